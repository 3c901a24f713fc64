"""The single ages inside the groups, which tell how many people age from each group into the next."""

from typing import NamedTuple

import numpy as np

from pepsim.demography import (
    AgeGroup,
    fold_totals,
    migration_schedule,
    person_years,
    split_totals,
    standard_mortality,
    thin_out,
)
from pepsim.totals.settlements.records import SIGNS

_OPEN_AGE = 100
_RECENT_YEARS = 5
_FEW_PEOPLE = 10.0  # added to both sides of a ratio, so that a handful cannot swing it


class Cohorts(NamedTuple):
    firsts: np.ndarray  # each group's first age
    intensity: np.ndarray  # (age, flow): how a flow falls on each person, relative to the others in the group
    correction: np.ndarray  # (age,): how many are really of this age, for each one that the split puts there

    def transfers(self, single: np.ndarray) -> np.ndarray:
        """Those who age into each group in the coming year, less those who age out of it."""
        leaving = np.minimum((single * self.correction)[self.firsts[1:] - 1], self._summed(single)[:-1])
        return -np.diff(leaving, prepend=0.0, append=0.0)

    def scaled(self, single: np.ndarray, totals: np.ndarray) -> np.ndarray:
        """Values of (age, …), rescaled within each group to its total."""
        weights = np.maximum(single, 0.0) + 1e-12
        widths = np.diff(self.firsts, append=len(single))
        return weights * np.repeat(totals / self._summed(weights), widths, axis=0)

    def a_year_on(self, single: np.ndarray, flows: np.ndarray, closing: np.ndarray) -> np.ndarray:
        """Everyone is a year older, each group's flows fall on its ages, and its total is `closing`."""
        older = np.append(flows[:, 0].sum(), (single * self.correction)[:-1])
        older[-1] += single[-1]
        by_age = self.scaled(older[:, None] * self.intensity, flows)
        return self.scaled(older + by_age[:, 1:] @ SIGNS[1:], closing)

    def _summed(self, single: np.ndarray) -> np.ndarray:
        return np.add.reduceat(single, self.firsts)


def past_cohorts(
    ages: tuple[AgeGroup, ...], population: np.ndarray, flows: np.ndarray
) -> tuple[np.ndarray, Cohorts]:
    """The population by (year + 1, single age), and what recent years show of each age.

    The arguments are by the file's own ages. Where those are groups, the first year's are split smoothly and
    then followed cohort by cohort, so that the births and the ageing that the data imply replace the guess.
    """
    firsts = np.array([age.first for age in ages])
    open_age, lasts = max(_OPEN_AGE, firsts[-1]), firsts[1:] - 1
    cohorts = Cohorts(firsts, _standard_intensity(open_age), np.ones(open_age + 1))
    oldest = thin_out(np.full(2, population[0, -1] / 2), firsts[-1]).sum(axis=0)
    single = [fold_totals(np.append(split_totals(population[0, :-1], firsts), oldest), open_age)]
    leaving, is_group = _ageing(population, flows), np.diff(firsts) > 1
    for year, (yearly, closing) in enumerate(zip(flows, population[1:], strict=True)):
        before = single[-1].copy()
        if year:  # the start of the first year is seldom counted
            before[lasts[is_group]] = leaving[year, is_group]
        single.append(cohorts.a_year_on(before, yearly, closing))

    recent, by_age = slice(-_RECENT_YEARS, None), np.array(single)
    found, split = (values[recent].sum(axis=0) + _FEW_PEOPLE for values in (leaving, by_age[:-1, lasts]))
    cohorts.correction[lasts[is_group]] = (found / split)[is_group]
    exposed = by_age[recent].sum(axis=0)[:, None] + 1.0
    events = cohorts.scaled(exposed * cohorts.intensity, flows[recent].sum(axis=0) + 1e-6)
    return by_age, cohorts._replace(intensity=events / exposed)


def _standard_intensity(open_age: int) -> np.ndarray:
    """Model rates of death and of migration. Births matter only in total."""
    mortality = standard_mortality()
    migration = (migration_schedule(open_age) / fold_totals(person_years(mortality), open_age)).mean(axis=0)
    deaths = mortality.mean(axis=0)[: open_age + 1]
    return np.column_stack([np.ones(open_age + 1), deaths, migration, migration])


def _ageing(population: np.ndarray, flows: np.ndarray) -> np.ndarray:
    """Those who left each group but the last for the next, by the balance of all younger ones."""
    surplus = flows[..., 1:] @ SIGNS[1:] - np.diff(population, axis=0)
    surplus[:, 0] += flows[..., 0].sum(axis=1)
    surplus -= surplus.sum(axis=1, keepdims=True) * population[1:] / population[1:].sum(axis=1, keepdims=True)
    return np.maximum(surplus.cumsum(axis=1)[:, :-1], 0.0)
