"""A history of several regions, shared out among a forecast's places."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, reduce
from typing import Any

import numpy as np
import pandas as pd

from pepsim.charts.observed.series import Observed, history_request, is_by_age
from pepsim.charts.subject import Subject
from pepsim.charts.wording import counted
from pepsim.engine import Regions
from pepsim.errors import InputError, holding_notes, note
from pepsim.tables import AXES, AgeTable, TableRequest, naming, nearest, origin_of, parsing_once, read_block
from pepsim.totals import SeriesSource

_MOST_NOTES = 3


def observed_by_place(source: SeriesSource, subject: Subject) -> dict[str, Observed]:
    """Of the subject's places, those that the table has. A group that it lacks is its regions' sum.

    A table without the regions' column is of the first place, which must hold any others.
    """
    inputs, column = subject.run.job.inputs, str(subject.stated.get("regions.column", "region"))
    if not isinstance(inputs, Regions):
        return {"": Observed.read(source)}
    within = {
        place.name: [inputs.names[one] for one in inputs.within(at)] for at, place in enumerate(inputs.places)
    }
    request, day = history_request(source)
    if column.lower() not in map(str.lower, [*request.where, *request.sum_over]):
        request = replace(request, region_column=column)
    with parsing_once(), few_notes():
        by_age = is_by_age(request)
        read = cache(lambda name: Observed.of_request(replace(request, region=name), day, by_age))
        if not (listed := _regions_in(request, by_age)):
            first, *others = subject.names
            if not {region for name in others for region in within[name]} <= set(within[first]):
                raise InputError(
                    f"{origin_of(request)}: is the history of one population, and the chart is of several. "
                    f"Choose one region, or name each row's in a column '{column}'."
                )
            return {first: read(None)}
        found, whole = {}, "regions.only" not in subject.stated  # else the file's sums hold other regions too
        for name in subject.names:
            parts = [name] if name in listed and whole else within[name]
            if missing := [part for part in parts if part not in listed]:
                note(
                    f"{origin_of(request)}: has no {column} '{missing[0]}', so no past is shown for it or "
                    "for its groups."
                )
            else:
                found[name] = _sum([read(part) for part in parts])
        if not found:
            raise InputError(
                f"{origin_of(request)}: has no {column} '{missing[0]}'. The nearest is "
                f"'{nearest(missing[0], sorted(listed))}'. Spell the regions as the forecast does."
            )
    return found


@contextmanager
def few_notes() -> Iterator[None]:
    """Of the notes on each of many regions, give only the first ones."""
    with holding_notes() as held:
        yield
    notes = list(dict.fromkeys(held))
    for text in notes[:_MOST_NOTES]:
        note(text)
    if rest := notes[_MOST_NOTES:]:
        note(f"The history has {counted(len(rest), 'more note')}. With --region you see a region's own.")


def _regions_in(request: TableRequest, by_age: bool) -> set[str]:
    if request.region_column is None:
        return set()
    with naming(request):
        block = read_block(request, AXES if by_age else ("year",), (request.region_column,))
    regions = block.with_role("region")
    return set(regions.labels) if regions else set()


def _sum(parts: Sequence[Observed]) -> Observed:
    """In the years that all have."""
    first = parts[0]
    tables: list[Any] = [part.table for part in parts]
    if len(parts) == 1:
        return first
    if not isinstance(first.table, AgeTable):
        return Observed(first.origin, reduce(pd.DataFrame.add, tables), is_sum=True)
    years = sorted(set.intersection(*(set(table.years) for table in tables)))
    if not years or len({(table.sexes, table.groups) for table in tables}) > 1:
        raise InputError(
            f"{first.origin}: its regions differ in their years, sexes or ages, so they cannot be added up. "
            "Give all the same, or add rows for their sum."
        )
    values = np.sum([table.values[np.searchsorted(table.years, years)] for table in tables], axis=0)
    return Observed(first.origin, replace(first.table, years=tuple(years), periods=(), values=values))
