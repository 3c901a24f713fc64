"""A table by age from a user's file."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from pepsim.errors import InputError, note
from pepsim.tables.labels.dates import reference_day, year_named_in
from pepsim.tables.layout.dimensions import Block, Dimension, listing
from pepsim.tables.layout.roles import AXES
from pepsim.tables.request import BOTH_SEXES, AgeTable, TableRequest, naming, origin_of
from pepsim.tables.selection import quantities
from pepsim.tables.selection.age_groups import without_summaries
from pepsim.tables.selection.choices import (
    periods_in,
    select_years,
    year_ranges,
    years_of,
)
from pepsim.tables.selection.counting import assemble
from pepsim.tables.selection.parts import Parts, read_parts
from pepsim.tables.selection.rates import rates_from_events, rates_from_probabilities
from pepsim.tables.selection.values import read_values


def read_table(request: TableRequest, every_year: bool = False) -> AgeTable:
    """Read the requested years, which must all be there. With none requested, the file must have at most
    one, unless `every_year` is set. `TableRequest` says how a change of territory is read."""
    with naming(request):
        parts = parts_by_age(request)
        block, changes = select_years(parts.of(request.region), request, complete=True)
        years = sorted(set(years_of(block)))
        if len(years) > 1 and not (request.years or every_year):
            raise InputError(f"has several years: {year_ranges(years)}. Choose one with `year` (--year).")
        chosen = quantities.choose_quantities(
            without_summaries(with_ages(block), origin_of(request)), request
        )
        if len(chosen) == 1 and request.exposure is None:
            table = _table(chosen[0], parts.sexes, request)
        else:
            table = _rates(chosen, parts.sexes, request)
    return replace(
        table,
        territory_changes=changes,
        periods=periods_in(block),
        has_ages=block.with_role("age") is not None,
        title_year=None if years else year_named_in(block.title),
        day=_day(chosen[0], request),
    )


def parts_by_age(request: TableRequest, regions: tuple[str, ...] = ()) -> Parts:
    parts = read_parts(request, AXES, regions)
    block = parts.whole
    if block.with_role("age"):
        return parts
    if not request.needs_ages:
        return read_parts(request, ("year", "sex"), regions)
    names = [d.name for d in block.dimensions if not d.across] + [block.names[c] for c in block.columns]
    raise InputError(
        f"has no ages, neither in a column nor in the columns' names ({listing(names)}). "
        "Name the column with `columns: {age: NAME}` (--column age=NAME)."
    )


def with_ages(block: Block) -> Block:
    """A table without ages has everyone in one group."""
    if block.with_role("age"):
        return block
    everyone = Dimension("age", ["0+"], np.zeros(len(block.rows), int), role="age")
    return replace(block, dimensions=[everyone, *block.dimensions])


def _day(block: Block, request: TableRequest) -> str | None:
    by_year = block.with_role("year")
    labels = [by_year.name, *by_year.labels] if by_year else []
    labels += [block.names[column] for column in block.columns]
    constant = [d.labels[0] for d in block.dimensions if len(d.labels) == 1 and not d.role]
    constant = [label for label in constant if any(map(str.isalpha, label))]  # a bare date is a download's
    return reference_day(labels, [block.title, *constant], [PurePath(origin_of(request)).stem])


def _table(block: Block, sexes: dict[str, str], request: TableRequest) -> AgeTable:
    stated = quantities.stated_quantity(block, request)
    values = read_values(block, replace(request, kind=request.kind or quantities.KINDS.get(stated)))
    kind = request.kind or quantities.judged_kind(block, values, stated)
    quantities.note_doubts(block, stated, kind, request)
    table = assemble(block, values, sexes, replace(request, kind=kind))
    table = replace(table, values=table.values * request.multiply)
    if kind == "death_rates" and stated == "qx":
        return rates_from_probabilities(table)
    if kind == "death_rates" and stated is None and np.allclose(table.values[..., -1], 1, rtol=0, atol=1e-9):
        note(
            f"{table.origin}: the values end in exactly 1, as probabilities of death do, but are read as "
            "death rates. If they are probabilities, set `columns: {qx: NAME}`."
        )
    return table


def _rates(parts: list[Block], sexes: dict[str, str], request: TableRequest) -> AgeTable:
    if request.kind not in ("death_rates", "fertility_rates"):
        raise InputError("`exposure` goes only with death rates or fertility rates. Remove it.")
    counting = replace(request, kind="counts")
    events, *others = (
        assemble(part, read_values(part, counting), sexes, counting, part is not parts[0]) for part in parts
    )
    exposure = others[0] if request.exposure is None else _exposure(_same_part(request), events)
    return rates_from_events(replace(events, values=events.values * request.multiply), exposure, request.kind)


def _same_part(request: TableRequest) -> TableRequest:
    """The request for the exposure, of the events' region."""
    assert request.exposure is not None
    exposure = replace(request.exposure, keep_periods=request.keep_periods, needs_ages=request.needs_ages)
    if request.region is None:
        return exposure
    return replace(exposure, region_column=request.region_column, region=request.region)


def _exposure(request: TableRequest, events: AgeTable) -> AgeTable:
    """The events' own years of it, unless it names others. Their mean is then the exposure."""
    try:
        table = read_table(replace(request, kind="counts"), every_year=bool(events.years))
    except InputError as error:
        raise InputError(f"exposure: {error}") from None
    if request.years is None or (len(events.years) > 1 and table.years == events.years):
        return table
    if len(events.years) > 1:
        raise InputError(
            f"exposure: {origin_of(request)} has years of its own, which cannot serve several of events. "
            "Remove its `year` or `years`."
        )
    return replace(table, years=(), values=table.values.mean(axis=0, keepdims=True))


def csv_lines(table: AgeTable) -> Iterator[str]:
    """One year as CSV: no totals and no overlapping groups. A missing value is blank."""
    by_sex = table.sexes != (BOTH_SEXES,)
    yield "age,sex,value\n" if by_sex else "age,value\n"
    for group, values in zip(table.groups, table.values[0].T, strict=True):
        for sex, value in zip(table.sexes, values, strict=True):
            # Fifteen digits are all that a file can have given; beyond them lies the noise of sums.
            text = "" if math.isnan(value) else f"{value:z.15g}"
            yield f"{group},{sex},{text}\n" if by_sex else f"{group},{text}\n"
