"""Death rates and their past decline from a file, with as much smoothing as its deaths call for.

A country's rates are taken as they are. A town's are mostly noise, which a forecast must not carry on.
"""

from dataclasses import replace

import numpy as np

from pepsim.demography import (
    SEXES,
    estimate_decline,
    noise_between_years,
    shrunk_decline,
    smooth_death_rates,
    standard_mortality,
    standard_person_years,
)
from pepsim.errors import note
from pepsim.forecast import single_ages
from pepsim.tables import AgeTable, implausible_death_rates

PLENTY = 2.5e6
"""A sex's yearly deaths times Σ(t − t̄)², from which its decline is fitted freely: 7,400 over 15 years.

With fewer, the noise in children's rates is carried on until it shows in life expectancy.
"""

_ADULT_AGES = (30, 95)  # at which a large population has deaths every year
_OLD_AGE = 85  # from which a missing rate means that nobody was at risk


def starting_rates(table: AgeTable, population: np.ndarray) -> AgeTable | None:
    """Period rates of one year from a file's chosen years, or None if their mean can serve as it is."""
    if not _is_usable(table):
        return None
    known = np.isfinite(table.values)
    mean = np.where(known, table.values, 0.0).sum(axis=0) / np.maximum(known.sum(axis=0), 1)
    firsts, open_age = np.array([group.first for group in table.groups]), population.shape[1] - 1
    in_open_group = np.append(firsts[1:], np.inf) > open_age
    gaps = ~known.any(axis=0) & ~in_open_group
    gaps |= in_open_group & ~mean[:, in_open_group].any(axis=1, keepdims=True)
    if (sparse := _is_sparse(mean, firsts)) or gaps.any():
        smooth = _smooth(table, population)
        done = (
            "some ages have no deaths, so the rates are smoothed over age"
            if sparse
            else f"the rate at age {table.groups[gaps.any(axis=0).argmax()]} is filled in from the others"
        )
        note(f"mortality.rates: {table.origin}: {done}.")
        given = np.where(known.any(axis=0), mean, np.nan)
        return replace(table, years=(), values=np.where(sparse | gaps, smooth, given)[None], exposure=None)
    return None


def past_decline(table: AgeTable, population: np.ndarray, period: bool) -> np.ndarray:
    """By (sex, single age), from consecutive years."""
    open_age = population.shape[1] - 1
    single = single_ages.death_rates(table, open_age, period, complete=False)
    if not single_ages.spans_a_life(table):
        return estimate_decline(single)
    deaths, exposure = _counts(table, population)
    noise = noise_between_years(np.where(exposure > 0, deaths, np.nan))
    # Counts far smoother than chance leaves them have been graduated, or are in thousands.
    worth = 1.0 if table.exposure is not None and noise > 0.3 else 1 / max(noise, 1e-12)
    years = np.arange(len(deaths))
    if worth * deaths.sum(axis=-1).mean() * years.var() * len(years) >= PLENTY:
        return estimate_decline(single)
    note(
        f"mortality.decline: {table.origin} has too few deaths to show each age's decline, so the estimate "
        "leans on the usual one. A larger area's decline may serve better."
    )
    ages = _typical_ages(table)
    by_group = shrunk_decline(worth * deaths, worth * exposure, ages)
    return np.broadcast_to(
        [np.interp(np.arange(open_age + 1), ages, row) for row in by_group], single.shape[1:]
    )


def _is_usable(table: AgeTable) -> bool:
    """Whether it is a whole table of human rates, in which only those of nobody are missing."""
    firsts = np.array([group.first for group in table.groups])
    nobody = firsts >= _OLD_AGE if table.exposure is None else table.exposure == 0
    missing = (~np.isfinite(table.values) & ~nobody).all(axis=0) & (firsts < _OLD_AGE)
    valid = not (table.values < 0).any() and (table.values > 0).any() and not implausible_death_rates(table)
    return bool(single_ages.spans_a_life(table) and valid and not missing.any())


def _is_sparse(rates: np.ndarray, firsts: np.ndarray) -> bool:
    """Whether ages that must have deaths have none, while younger ones past infancy have some."""
    scattered = (rates == 0) & ((rates > 0) & (firsts > 0)).cumsum(axis=-1).astype(bool)
    adult = (firsts >= _ADULT_AGES[0]) & (firsts < _ADULT_AGES[1])
    return bool((scattered & (adult | (rates[:, :1] == 0)) & (firsts < _ADULT_AGES[1])).any())


def _smooth(table: AgeTable, population: np.ndarray) -> np.ndarray:
    deaths, exposure = (counts.sum(axis=0, keepdims=True) for counts in _counts(table, population))
    ages = _typical_ages(table)
    sexes = [SEXES.index(sex) for sex in table.sexes] if table.sexes[0] in SEXES else None
    if table.exposure is not None:
        return smooth_death_rates(deaths, exposure, ages, sexes)
    # How many deaths lie behind the rates shows in their scatter about a first fit, made as if of 300.
    worth = 300 / deaths.sum()
    expected = smooth_death_rates(worth * deaths, worth * exposure, ages, sexes) * exposure
    worth = expected.sum() / max(((deaths - expected) ** 2).sum(), 1e-6 * expected.sum() / worth)
    return smooth_death_rates(worth * deaths, worth * exposure, ages, sexes)


def _counts(table: AgeTable, population: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Deaths and exposure by (year, sex, group). For rates alone, the jump-off population stands in."""
    exposure = table.exposure
    if exposure is None:
        # A tenth follows the standard life table, so that no age is without weight.
        standard, own = standard_person_years(), population[:, :-1]
        people = 0.1 * standard * population.sum() / standard.sum()
        people[:, : own.shape[1]] += own
        oldest = standard[:, own.shape[1] :]
        people[:, own.shape[1] :] += population[:, -1:] * oldest / oldest.sum(axis=1, keepdims=True)
        rows = people[[SEXES.index(sex) for sex in table.sexes]] if table.sexes[0] in SEXES else people.sum(0)
        exposure = np.add.reduceat(rows, [group.first for group in table.groups], axis=-1)
    exposure = np.where(np.isfinite(table.values), exposure, 0.0)
    return np.nan_to_num(table.values) * exposure, exposure


def _typical_ages(table: AgeTable) -> np.ndarray:
    """For each group, the age whose rate in the standard life table is nearest to the group's."""
    rates, lived = standard_mortality().mean(axis=0), standard_person_years().mean(axis=0)
    ages = []
    for group in table.groups:
        inside = slice(group.first, None if group.is_open else group.end)
        ages.append(
            group.first + np.abs(rates[inside] - np.average(rates[inside], weights=lived[inside])).argmin()
        )
    return np.array(ages, float)
