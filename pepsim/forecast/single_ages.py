"""From labelled tables to checked arrays by single age. Each kind of quantity splits and folds its own way.

Results have the table's own year axis in front.
"""

from dataclasses import replace

import numpy as np

from pepsim.demography import (
    MAX_AGE,
    SEXES,
    AgeGroup,
    extend_death_rates,
    fold_period_rates,
    fold_projective_rates,
    fold_totals,
    kannisto_rates,
    split_death_rates,
    split_infants,
    split_totals,
    thin_out,
)
from pepsim.errors import InputError
from pepsim.tables import (
    BOTH_SEXES,
    AgeTable,
    childbearing_groups,
    implausible_death_rates,
    implausible_fertility,
)

A_LIFE = 60
"""A table whose ages end below this is a toy, to which nothing that is known of humans applies."""

_WIDEST_CHILDHOOD = 15  # ages in a first group whose deaths are still mostly infants'


def spans_a_life(table: AgeTable) -> bool:
    return table.groups[0].first == 0 and A_LIFE <= table.groups[-1].first <= MAX_AGE


def refusal(table: AgeTable, cause: str) -> InputError:
    return InputError(f"{table.origin}: {cause}" if table.origin else cause)


def check_cells(table: AgeTable, bad: np.ndarray, cause: str) -> None:
    """Refuse the table, naming its first bad cell. `cause` may mention the cell's `{value}`."""
    if bad.any():
        raise refusal(table, f"{table.first_cell(bad)}: {cause.format(value=table.values[bad][0])}")


def check_values(table: AgeTable, signed: bool = False, needed: np.ndarray | bool = True) -> None:
    if np.isfinite(table.values).all() and (signed or (table.values >= 0).all()):
        return
    missing = ~np.isfinite(table.values) & needed
    remedy = "Fill it in, or add `missing: 0` if a gap means nobody." if table.origin else "Fill it in."
    check_cells(table, missing, f"the value is missing or not a number (NaN). {remedy}")
    if not signed:
        check_cells(table, table.values < 0, "the value {value:g} is negative. It must be 0 or more.")


def edges(table: AgeTable, first_age: int, last_age: int) -> np.ndarray:
    """The groups' edges, if they leave no gap and cover the ages from `first_age` to `last_age`."""
    expected = min(first_age, table.groups[0].first)
    ending = [] if table.groups[-1].is_open else [AgeGroup(last_age + 1, None)]
    for group in (*table.groups, *ending):
        if group.first > expected:
            raise refusal(
                table,
                f"age {AgeGroup(expected, group.first - 1)} is missing. "
                f"Give every age from {first_age} to {last_age}, or end with an open group such as 85+.",
            )
        expected = group.end
    return np.array([*(group.first for group in table.groups), table.groups[-1].end])


def with_zeros_in_gaps(table: AgeTable, first_age: int, last_age: int) -> AgeTable:
    groups, columns, expected = [], [], first_age
    ending = [] if table.groups[-1].is_open else [AgeGroup(last_age + 1, None)]
    for index, group in enumerate((*table.groups, *ending)):
        if group.first > expected:
            groups.append(AgeGroup(expected, group.first - 1))
            columns.append(np.zeros(table.values.shape[:2]))
        if index < len(table.groups):
            groups.append(group)
            columns.append(table.values[..., index])
        expected = group.end
    return replace(table, groups=tuple(groups), values=np.stack(columns, axis=-1))


def for_one_sex(table: AgeTable, sex: str) -> AgeTable:
    """One sex's column, or the table's only column if it does not name the other sex."""
    if sex not in table.sexes and table.sexes != (BOTH_SEXES,):
        raise refusal(table, f"has no values for the {sex} sex. Check the file and `where`.")
    index = table.sexes.index(sex) if sex in table.sexes else 0
    exposure = None if table.exposure is None else table.exposure[:, index : index + 1]
    return replace(table, sexes=(sex,), values=table.values[:, index : index + 1], exposure=exposure)


def for_sex(table: AgeTable, sex: str | None = None) -> AgeTable:
    """The table of one sex, or with None one that serves both."""
    if sex is not None:
        return for_one_sex(table, sex)
    if len(table.sexes) == 1 and table.sexes[0] in SEXES:
        cause = f"has values for the {table.sexes[0]} sex only. Give both, or {{female: …, male: …}}."
        raise refusal(table, cause)
    return table


def _for_both_sexes(table: AgeTable) -> np.ndarray:
    return np.broadcast_to(table.values, (len(table.values), 2, len(table.groups)))


def counts(table: AgeTable, open_age: int, signed: bool = False) -> np.ndarray:
    """Persons by (year, sex, age). A table with one column is repeated for both sexes."""
    check_values(table, signed)
    totals, bounds = _for_both_sexes(table), edges(table, 0, open_age)
    if _is_extended(table, open_age):
        totals, bounds = _with_older(totals, bounds, thin_out(totals[..., -1], table.groups[-1].first))
    return fold_totals(split_totals(totals, bounds), open_age)


def _is_extended(table: AgeTable, open_age: int) -> bool:
    """Whether the open group is laid out over single ages. As one age, it would bend a group below it."""
    last = table.groups[-1]
    return last.is_open and (last.first < open_age or any(g.end > g.first + 1 for g in table.groups))


def _with_older(values: np.ndarray, bounds: np.ndarray, older: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The values and edges with single ages in place of the open group."""
    added = bounds[-1] + np.arange(1, older.shape[-1])
    return np.concatenate([values[..., :-1], older], axis=-1), np.append(bounds, added)


def death_rates(
    table: AgeTable, open_age: int, period: bool, complete: bool = True, kannisto: bool = False
) -> np.ndarray:
    """Death rates by (year, sex, age). Unless `complete` is asked for, missing rates stay NaN.

    An open group goes on along the standard life table, or with `kannisto` along the table's own curve.
    """
    bounds = edges(table, 0, open_age)
    check_values(table, needed=complete & ((bounds[:-1] < open_age) | (not period)))
    if cause := implausible_death_rates(table):
        raise refusal(table, cause)
    rates, last, oldest = _for_both_sexes(table), table.groups[-1], None
    if _is_extended(table, open_age):
        oldest = kannisto_rates(rates, bounds) if kannisto else None
        rates, bounds = _with_older(rates, bounds, extend_death_rates(rates[..., -1], last.first))
    if 1 < bounds[1] <= _WIDEST_CHILDHOOD and spans_a_life(table) and (rates[..., 0] != rates[..., 1]).any():
        rates = np.concatenate([split_infants(rates[..., 0], bounds[1]), rates[..., 1:]], axis=-1)
        bounds = np.insert(bounds, 1, 1)
    single = split_death_rates(rates, bounds)
    if oldest is not None:  # put in last, so that it does not bend the closed group below it
        single[..., last.first :] = oldest
    return fold_period_rates(single, open_age) if period else fold_projective_rates(single, open_age)


def fertility_rates(table: AgeTable, ages: np.ndarray) -> np.ndarray:
    """Births per woman by (year, childbearing age). Rates at other ages go to the first and the last."""
    table = for_one_sex(table, "female")
    if cause := implausible_fertility(table):
        raise refusal(table, cause)
    edges(table, ages[0], ages[-1])
    groups = childbearing_groups(table.groups)
    bounds = np.array([*(group.first for group in groups), groups[-1].end])
    check_values(table, needed=(bounds[1:] > ages[0]) & (bounds[:-1] <= ages[-1]))
    single = split_totals(np.nan_to_num(table.values[:, 0]) * np.diff(bounds), bounds)
    target = np.clip(np.arange(bounds[0], bounds[-1]), ages[0], ages[-1])
    return single @ (target[:, None] == ages)


def levels(table: AgeTable, ages: np.ndarray) -> np.ndarray:
    """A parameter by (year, sex, age), which has its group's value at every age of the group."""
    bounds = edges(table, ages[0], ages[-1])
    check_values(table, signed=True, needed=(bounds[1:] > ages[0]) & (bounds[:-1] <= ages[-1]))
    return _for_both_sexes(table)[..., np.searchsorted(bounds[:-1], ages, side="right") - 1]
