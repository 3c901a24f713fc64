"""The simple forecast rule, applied at the end of every year of a history to what was known by then.

Fertility stays as it is. Mortality goes on falling as it has. Net migration stays at its recent mean.
"""

from dataclasses import dataclass

import numpy as np

from pepsim.calibration.smoothing import smooth_rates
from pepsim.demography import fertility_schedule, standard_mortality
from pepsim.history import CHILDBEARING_AGES, History, net_migration

DECLINE_YEARS = 20
MIGRATION_YEARS = 10
SHAPE_YEARS = 5
SHORTEST_BASE = 10
"""Past forecasts start once this many years are known."""

MAX_DECLINE = 0.06
_DECLINE_BANDWIDTH = 4.0  # years of age
_LEANING = 0.015**-2  # of an age with few deaths on all ages, from which it differs by about 1.5% a year


@dataclass(frozen=True)
class Forecasts:
    """The rule's assumptions for each origin, which is a year of the history. The last is the jump-off."""

    origins: np.ndarray  # positions in the history's years
    fertility: np.ndarray  # births per woman: (origin, childbearing age)
    mortality: np.ndarray  # period rates: (origin, sex, age)
    decline: np.ndarray  # a year: (origin, sex, age)
    migration: np.ndarray  # persons a year: (origin, sex, age)

    def death_rates(self, leads: np.ndarray) -> np.ndarray:
        """Period rates by (origin, lead, sex, age)."""
        return self.mortality[:, None] * np.exp(-self.decline[:, None] * leads[:, None, None])


def apply_rule(history: History) -> Forecasts:
    origins = np.arange(SHORTEST_BASE - 1, len(history.years))
    lag = origins[:, None] - np.arange(len(history.years))

    def recent(years: int) -> np.ndarray:
        """1 for the last so many years up to each origin, and else 0: (origin, year)."""
        return ((lag >= 0) & (lag < years)).astype(float)

    def summed(weights: np.ndarray, values: np.ndarray) -> np.ndarray:
        return np.tensordot(weights, values, axes=1)

    def starting_rates(
        events: np.ndarray, exposure: np.ndarray, guide: np.ndarray, roughness: np.ndarray
    ) -> np.ndarray:
        """The last few years give the age pattern, and the last year its level."""
        window = recent(SHAPE_YEARS)
        pattern = smooth_rates(summed(window, events), summed(window, exposure), guide, roughness)
        return smooth_rates(events[origins], exposure[origins], pattern, roughness / 4)

    ages = history.deaths.shape[-1]
    roughness = np.pad(
        np.full(ages - 3, 0.06), 1, constant_values=1.0
    )  # infants and the open group stand apart
    window = recent(MIGRATION_YEARS)
    return Forecasts(
        origins=origins,
        fertility=starting_rates(
            history.births,
            history.mothers,
            fertility_schedule(1.0, 29.0, CHILDBEARING_AGES),
            np.full(len(CHILDBEARING_AGES) - 1, 0.2),
        ),
        mortality=starting_rates(history.deaths, history.exposure, standard_mortality()[:, :ages], roughness),
        decline=_decline(history, recent(DECLINE_YEARS), lag),
        migration=summed(window / window.sum(axis=1, keepdims=True), net_migration(history)),
    )


def _decline(history: History, window: np.ndarray, lag: np.ndarray) -> np.ndarray:
    """The slope of a Poisson regression of deaths on time, with a level for each age: (origin, sex, age).

    Neighbouring ages share their evidence, each in proportion to its deaths, so years without any do no harm.
    """
    age = np.arange(history.deaths.shape[-1])
    kernel = np.exp(-0.5 * ((age[:, None] - age) / _DECLINE_BANDWIDTH) ** 2)
    kernel[0, 1:] = kernel[1:, 0] = 0.0  # infants die of other causes than children do
    deaths, lagged = (np.tensordot(weights, history.deaths, axes=1) for weights in (window, window * lag))
    back = np.arange(int(window.sum(axis=1).max()))
    rows = lag[:, :1] - back
    exposure = history.exposure[np.maximum(rows, 0)] * (rows >= 0)[..., None, None] + 1e-9
    back = back[:, None, None]
    decline = np.zeros_like(deaths)
    for _ in range(3):  # Newton's steps
        weights = exposure * np.exp(decline[:, None] * back)
        weights /= weights.sum(axis=1, keepdims=True)
        mean = (weights * back).sum(axis=1)
        information = deaths * ((weights * back**2).sum(axis=1) - mean**2)
        evidence = lagged - deaths * mean + information * decline
        overall = evidence.sum(axis=-1, keepdims=True) / (information.sum(axis=-1, keepdims=True) + 1e-9)
        decline = (evidence @ kernel + overall * _LEANING) / (information @ kernel + _LEANING)
        decline = np.clip(decline, -MAX_DECLINE, MAX_DECLINE)
    return np.maximum(decline, 0.0)  # rises have been crises that passed, and are not carried on for decades
