"""A table by age from a user's file."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pepsim.errors import InputError, note
from pepsim.tables.layout.blocks import read_block
from pepsim.tables.layout.dimensions import Block, listing
from pepsim.tables.layout.roles import AXES
from pepsim.tables.request import BOTH_SEXES, AgeTable, TableRequest, naming, origin_of
from pepsim.tables.selection import quantities
from pepsim.tables.selection.choices import select_labels, select_years, sex_key, year_ranges, years_of
from pepsim.tables.selection.counting import assemble
from pepsim.tables.selection.rates import rates_from_events, rates_from_probabilities
from pepsim.tables.selection.values import read_values


def read_table(request: TableRequest, every_year: bool = False) -> AgeTable:
    """Read the requested years, which must all be there. With none requested, the file must have at most
    one, unless `every_year` is set. `TableRequest` says how a change of territory is read."""
    with naming(request):
        block = read_block(request, AXES)
        _check_has_ages(block)
        by_sex = block.with_role("sex")
        sexes = sex_key(by_sex, request) if by_sex else {}
        block, changes = select_years(select_labels(block, request), request, complete=True)
        years = sorted(set(years_of(block)))
        if len(years) > 1 and not (request.years or every_year):
            raise InputError(f"has several years: {year_ranges(years)}. Choose one with `year` (--year).")
        parts = quantities.choose_quantities(block, request)
        if len(parts) == 1 and request.exposure is None:
            table = _table(parts[0], sexes, request)
        else:
            table = _rates(parts, sexes, request)
    return replace(table, territory_changes=changes)


def _check_has_ages(block: Block) -> None:
    if block.with_role("age") is None:
        names = [d.name for d in block.dimensions if not d.across] + [block.names[c] for c in block.columns]
        raise InputError(
            f"has no ages, neither in a column nor in the columns' names ({listing(names)}). "
            "Name the column with `columns: {age: NAME}` (--column age=NAME)."
        )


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
    events, *others = (assemble(part, read_values(part, counting), sexes, counting) for part in parts)
    exposure = others[0] if request.exposure is None else _exposure(request.exposure, events)
    return rates_from_events(replace(events, values=events.values * request.multiply), exposure, request.kind)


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
