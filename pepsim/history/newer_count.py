"""A population that was counted after a history's end."""

from dataclasses import replace

import numpy as np

from pepsim.demography import SEXES
from pepsim.errors import InputError, note
from pepsim.files import FilePath
from pepsim.forecast import single_ages
from pepsim.history.accounts import History
from pepsim.tables import AXES, AgeTable, TableRequest, naming, read_block, read_table

MAX_GAP = 15
_MAX_CHANGE = (0.1, 0.06)  # in the logarithm of the total: at once, and for each year since the history's end


def newer_population(file: FilePath, year: int, history: History) -> np.ndarray:
    """Persons by (sex, age) at the jump-off of `year`, with the history's ages."""
    gap = year - int(history.years[-1])
    if gap > MAX_GAP:
        raise InputError(
            f"jump_off: {year} is {gap} years after the history's end, and its rates serve for "
            f"{MAX_GAP} at most. "
            "Add later years to the history."
        )
    table = read_table(_of_country(TableRequest(file, kind="counts"), history.name), every_year=True)
    if table.sexes != SEXES:
        raise single_ages.refusal(table, "does not have women and men apart. Give a table by sex.")
    table = replace(table, years=(), values=table.values[[_row(table, year, history)]])
    people = single_ages.counts(table, history.closing.shape[-1] - 1)[0]
    last = history.closing[-1].sum()
    if not people.any() or abs(np.log(people.sum() / last)) > _MAX_CHANGE[0] + _MAX_CHANGE[1] * gap:
        raise single_ages.refusal(
            table,
            f"has {people.sum():,.0f} people, but {history.name} had {last:,.0f} in {history.years[-1]}. "
            "Give the same population, in persons.",
        )
    return people


def _of_country(request: TableRequest, name: str) -> TableRequest:
    with naming(request):
        block = read_block(request, AXES)
    for column in block.dimensions:
        if not column.role and len(column.labels) > 1 and name in column.labels:
            return replace(request, where={column.name: name})
    return request


def _row(table: AgeTable, year: int, history: History) -> int:
    """The end of a year may be labelled as that year, or as 1 January of the next."""
    yearly = history.step == 1
    if table.day and (table.day == "1 July") == yearly:
        cause = f"counts on {table.day}, but the forecast starts on {history.day}. Give that day's count."
        raise single_ages.refusal(table, cause)
    labels = [year + shift for shift in _shifts(table, history)] if yearly else [year]
    if table.year is None and not table.years:
        return 0
    years = table.years or (table.year,)
    if not (found := [label for label in labels if label in years]):
        raise single_ages.refusal(
            table,
            f"has no count for {history.day} {year}, which would be labelled "
            f"{' or '.join(map(str, labels))}. "
            f"Its last is {years[-1]}. Choose another jump-off.",
        )
    return years.index(found[0])


def _shifts(table: AgeTable, history: History) -> list[int]:
    """0 if the file counts on 31 December and 1 if on 1 January: as it says, or as the history shows."""
    if table.day:
        return [int(table.day == "1 January")]
    if len(table.years) < 2:
        return [0, 1]
    totals = dict(zip(table.years, np.nansum(table.values, axis=(1, 2)), strict=True))
    misses = [
        [abs(totals[year + shift] - counted) for shift in (0, 1)]
        for year, counted in zip(history.years, history.closing.sum(axis=(1, 2)), strict=True)
        if year in totals and year + 1 in totals
    ]
    if misses:
        return [int(np.median(misses, axis=0).argmin())]
    note(
        f"{table.origin}: its years are taken to mean 31 December. If it counts on 1 January, give "
        "a file with "
        "the one year after the jump-off."
    )
    return [0]
