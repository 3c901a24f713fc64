"""The single ages inside the groups, which tell how many people age from each group into the next."""

from typing import NamedTuple

import numpy as np

from pepsim.aggregate.settlements.records import SIGNS
from pepsim.demography.ages import AgeGroup
from pepsim.demography.schedules import standard_mortality
from pepsim.demography.splitting import fold_totals, split_totals, thin_out

_OPEN_AGE = 100
_RECENT_YEARS = 5


class Cohorts(NamedTuple):
    """Where groups start among the single ages, and how each flow falls on the people of each age."""

    firsts: np.ndarray
    intensity: np.ndarray  # (age, flow), relative to the other ages of the group

    def transfers(self, single: np.ndarray) -> np.ndarray:
        """Those who age into each group in the coming year, less those who age out of it."""
        return -np.diff(single[self.firsts[1:] - 1], prepend=0.0, append=0.0)

    def scaled(self, single: np.ndarray, totals: np.ndarray) -> np.ndarray:
        """Values of (age, …), rescaled within each group to its total."""
        weights = np.maximum(single, 0.0) + 1e-12
        factors = totals / np.add.reduceat(weights, self.firsts)
        return weights * np.repeat(factors, np.diff(self.firsts, append=len(single)), axis=0)

    def a_year_on(self, single: np.ndarray, flows: np.ndarray, closing: np.ndarray) -> np.ndarray:
        """Everyone is a year older, each group's flows fall on its ages, and its total is `closing`."""
        older = np.append(flows[:, 0].sum(), single[:-1])
        older[-1] += single[-1]
        by_age = self.scaled(older[:, None] * self.intensity, flows)
        return self.scaled(older + by_age[:, 1:] @ SIGNS[1:], closing)


def past_cohorts(
    ages: tuple[AgeGroup, ...], population: np.ndarray, flows: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The population by (year + 1, single age), and the recent intensity of each flow, (age, flow).

    The arguments are by the file's own ages. Where those are groups, the first year's are split smoothly
    and then followed cohort by cohort, so that known births and totals gradually replace the guess.
    """
    firsts = np.array([age.first for age in ages])
    open_age = max(_OPEN_AGE, firsts[-1])
    shape = np.ones((open_age + 1, len(SIGNS)))
    shape[:, 1] = standard_mortality().mean(axis=0)[: open_age + 1]
    cohorts = Cohorts(firsts, shape)
    oldest = thin_out(np.full(2, population[0, -1] / 2), firsts[-1]).sum(axis=0)
    single = [fold_totals(np.append(split_totals(population[0, :-1], firsts), oldest), open_age)]
    for yearly, closing in zip(flows, population[1:], strict=True):
        single.append(cohorts.a_year_on(single[-1], yearly, closing))
    exposed = np.sum(single[-_RECENT_YEARS:], axis=0)[:, None] + 1.0
    recent = cohorts.scaled(exposed * shape, flows[-_RECENT_YEARS:].sum(axis=0) + 1e-6)
    return np.array(single), recent / exposed
