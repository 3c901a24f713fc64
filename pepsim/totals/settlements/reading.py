"""From a user's table of flows to `Records`."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pepsim.demography import AgeGroup
from pepsim.errors import InputError, note, under
from pepsim.tables import (
    TableRequest,
    find_layout,
    listing,
    naming,
    origin_of,
    read_grid,
    read_series,
    read_table,
    role_of,
)
from pepsim.totals.settlements.records import ALL_AGES, BANDS, FLOWS, SERIES, SIGNS, Records

_MOST_YEARS = 500


def read_flows(request: TableRequest, on_1_january: bool) -> Records:
    """The table's columns are the five series, and perhaps an age or the three working-age bands."""
    given = {role: str(name) for role, name in request.columns.items() if role in (*SERIES, *BANDS)}
    request = replace(
        request, columns={role: name for role, name in request.columns.items() if role not in given}
    )
    with naming(request):
        layout = find_layout(read_grid(request))
    names = [name for row in layout.header for name in row]
    age_names = {str(request.columns.get("age", name)).lower() for name in names if role_of(name) == "age"}
    set_aside = {str(name).lower() for name in (*request.sum_over, *request.where)}
    if (age_names or "age" in request.columns) and not age_names & set_aside:
        with naming(request):
            columns = _columns(names, given, SERIES)
        ages, tables = _by_age(request, columns)
    else:
        ages, frame = ALL_AGES, read_series(request)
        has_bands = any(_found(list(frame), given.get(band, band)) or band in given for band in BANDS)
        with naming(request):
            columns = _columns(list(frame), given, (*SERIES, *BANDS) if has_bands else SERIES)
        tables = {series: frame[[name]] for series, name in columns.items()}
    with naming(request):
        return _records(origin_of(request), ages, tables, on_1_january)


def _found(names: list[str], wanted: str) -> list[str]:
    return [name for name in names if name.lower() == wanted.strip().lower()]


def _columns(names: list[str], given: dict[str, str], wanted: tuple[str, ...]) -> dict[str, str]:
    for series in wanted:
        if len(_found(names, given.get(series, series))) != 1:
            raise InputError(
                f"needs one column '{given.get(series, series)}', and has: {listing(filter(None, names))}. "
                f"Add it, or name it with --column {series}=NAME."
            )
    return {series: _found(names, given.get(series, series))[0] for series in wanted}


def _by_age(
    request: TableRequest, columns: dict[str, str]
) -> tuple[tuple[AgeGroup, ...], dict[str, pd.DataFrame]]:
    tables = {}
    for series, name in columns.items():
        table = read_table(replace(request, columns={**request.columns, "value": name}, kind="counts"), True)
        if not table.years:
            raise InputError(f"{table.origin}: has no years. Name their column with --column year=NAME.")
        tables[series] = pd.DataFrame(
            table.values.sum(axis=1), table.years, [age.first for age in table.groups]
        )
        if series == "population":
            ages = table.groups
    with under(origin_of(request)):
        ends = [0, *(age.end for age in ages[:-1])]
        if gaps := [end for end, age in zip(ends, ages, strict=True) if age.first != end]:
            raise InputError(
                f"has no rows for age {gaps[0]}. Give all ages from 0, with zeros where there is nobody."
            )
    firsts = [age.first for age in ages]
    if not ages[-1].is_open:
        note(f"{origin_of(request)}: the last age, {ages[-1]}, is taken to mean {firsts[-1]} and over.")
    return (*ages[:-1], AgeGroup(firsts[-1], None)), {
        name: table.reindex(columns=firsts) for name, table in tables.items()
    }


def _records(
    origin: str, ages: tuple[AgeGroup, ...], tables: dict[str, pd.DataFrame], on_1_january: bool
) -> Records:
    for series, table in tables.items():
        _check_values(series, table, ages)
    if on_1_january:  # from here on, a stock is labelled with the year that it ends
        tables = {
            name: table if name in FLOWS else table.set_axis(table.index - 1)
            for name, table in tables.items()
        }
    filled = {name: tables[name].dropna(how="all").index for name in SERIES}
    if empty := [name for name, years in filled.items() if not len(years)]:
        raise InputError(f"the column of {empty[0]} has no values. Fill it in, with 0 where there were none.")
    first, last = min(filled[name][0] for name in FLOWS), max(years[-1] for years in filled.values())
    if last - first >= _MOST_YEARS:
        raise InputError(f"the years run from {first} to {last}. Correct the one that is mistyped.")
    years = np.arange(first, last + 1)

    def stock(name: str) -> np.ndarray:
        return tables[name].reindex(np.append(first - 1, years)).to_numpy(float)

    flows = np.stack([tables[name].reindex(years).to_numpy(float) for name in FLOWS], axis=-1)
    flows[:, np.isnan(flows[..., 0]).all(axis=0), 0] = 0.0  # ages at which nobody gives birth
    bands = np.hstack([stock(band) for band in BANDS]) if BANDS[0] in tables else None
    records = Records(origin, years, ages, stock("population"), flows, bands)
    _check_sizes(records)
    _note_other_date(records, on_1_january)
    return records


def _check_values(series: str, table: pd.DataFrame, ages: tuple[AgeGroup, ...]) -> None:
    for row, column in np.argwhere(table.to_numpy() < 0)[:1]:
        age = f", age {ages[column]}," if len(ages) > 1 else ""
        raise InputError(
            f"{series} in {table.index[row]}{age} is {table.iat[row, column]:g}, but a count is never "
            "negative. Correct it, or leave it blank to have it restored."
        )
    if series == "population" and (empty := table.sum(axis=1, skipna=False) == 0).any():
        raise InputError(
            f"the population of {empty.idxmax()} is 0, but must be positive. Correct it, or leave it blank."
        )


def _check_sizes(records: Records) -> None:
    """Refuse columns in different units."""
    people = np.nansum(records.population, axis=1)
    people = np.median(people[people > 0]) if people.any() else np.inf
    for name, flow in zip(FLOWS[:2], np.median(np.nansum(records.flows, axis=1), axis=0), strict=False):
        if flow > 0.3 * people:
            raise InputError(
                f"has about {flow:,.0f} {name} a year among {people:,.6g} people. Give all in persons."
            )
    if records.bands is not None:
        for row in np.flatnonzero(np.abs(records.bands.sum(axis=1) / records.population[:, 0] - 1) > 0.02)[
            :1
        ]:
            raise InputError(
                f"younger, working and older add up to {records.bands[row].sum():,.6g}, where the population "
                f"is {records.population[row, 0]:,.10g}. Give them in persons, for the same day."
            )


def _note_other_date(records: Records, on_1_january: bool) -> None:
    """Say so if the flows add up far better with the counts a year earlier or later."""
    change, balance = np.diff(records.population.sum(axis=1)), records.flows.sum(axis=1) @ SIGNS
    misfits = pd.Series(change) - balance, pd.Series(change).shift(1 if on_1_january else -1) - balance
    as_read, shifted = (misfit.abs().dropna() for misfit in misfits)
    if min(len(as_read), len(shifted)) >= 4 and 3 * shifted.median() + 1 < as_read.median():
        date, remedy = ("31 December", "leave out") if on_1_january else ("1 January", "add")
        note(
            f"{records.origin}: the flows fit a population of {date} better. If so, {remedy} --on-1-january."
        )
