"""The rules that give a point forecast. Each forecasts from many origins at once.

Years count from the last observation of the rates. docs/calibration.md has the equations.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pepsim.calibration.origins import USUAL_POSTPONEMENT, Origins

DECLINE_FADES = 25
"""The years over which a population's own decline of mortality gives way to the pooled one."""

_LOW_TFR, _HIGH_TFR = 1.8, 3.6
_LOW_EXPECTANCY, _HIGH_EXPECTANCY = 60, 80
_POSTPONEMENT_LASTS = 0.98  # a year


class FertilityRule(NamedTuple):
    level: float  # the TFR towards which all are pulled
    pull: float  # the share of the gap in the logarithm that closes in a year
    fastest: float  # the limit of that yearly change
    low_memory: float  # the share of a trend that is left after a year, where fertility is low
    high_memory: float  # and where it is high
    recovery: float  # the rise of the log level for each unit of postponement

    def log_tfr(self, known: Origins, years: int) -> np.ndarray:
        """(origin, year from 0)."""
        high = np.clip(np.log(known.tfr / _LOW_TFR) / np.log(_HIGH_TFR / _LOW_TFR), 0, 1)
        memory = self.low_memory + high * (self.high_memory - self.low_memory)
        recovery = self.recovery * (1 - high) * (known.postponement - USUAL_POSTPONEMENT)

        def pulled(log_tfr: np.ndarray, year: int) -> np.ndarray:
            gap = np.log(self.level) + recovery * _POSTPONEMENT_LASTS**year - log_tfr
            return self.fastest * np.tanh(self.pull * gap / self.fastest)

        path = [np.log(known.tfr)]
        momentum = known.trend_trust * (known.fertility_trend - pulled(path[0], 0))
        for year in range(1, years + 1):
            momentum = momentum * memory
            path.append(path[-1] + pulled(path[-1], year) + momentum)
        return np.array(path).T


class MortalityRule(NamedTuple):
    own_share: float  # of the initial decline
    closing: float  # the share of the way to the usual gap that the sexes' rates go in the first year
    usual_gap: float  # between men's and women's log rates
    low: list[float]  # the pooled decline by group where life expectancy is low
    high: list[float]  # and where it is high

    def declines(self, known: Origins) -> tuple[np.ndarray, np.ndarray]:
        """The initial and the ultimate one, each (origin, sex, group).

        The sexes differ only by a share of the way to the usual gap, so men's rates stay above women's.
        """
        high = high_expectancy(known)[:, None]
        pooled = (1 - high) * self.low + high * self.high
        shared = pooled + self.own_share * known.decline_trust[:, None] * (known.recent_decline - pooled)
        closing = self.closing * (known.sex_gap - self.usual_gap)
        initial = shared[:, None] + closing[:, None] * np.array([[-0.5], [0.5]])
        return initial, np.broadcast_to(pooled[:, None], initial.shape)


def high_expectancy(known: Origins) -> np.ndarray:
    """From 0 where life expectancy is low to 1 where it is high."""
    return np.clip((known.life_expectancy - _LOW_EXPECTANCY) / (_HIGH_EXPECTANCY - _LOW_EXPECTANCY), 0, 1)


class MigrationRule(NamedTuple):
    usual_share: float  # of the population's own usual rate in the long-run one
    intake: float  # the rate that is added where births equal deaths
    crowding: float  # the rate that is taken off for each unit of natural growth
    surge: float  # a departure from the long-run rate counts by its logarithm beyond about this
    memory: float  # the share of that departure that is left after a year

    def rates(self, known: Origins, years: int) -> np.ndarray:
        """Net migrants per thousand of the origin's population: (origin, year from 0)."""
        # Bounded by its own past flows, a closed country stays closed.
        pooled = self.intake - self.crowding * np.maximum(known.natural_growth, 0)
        level = self.usual_share * known.usual_migration + np.clip(pooled, -known.openness, known.openness)
        departure = self.surge * np.arcsinh((known.last_migration - level) / self.surge)
        return level[:, None] + departure[:, None] * self.memory ** np.arange(years + 1)


@dataclass(frozen=True)
class PooledRule:
    """A population's own trends fade into what the world's history has shown."""

    fertility: FertilityRule
    mortality: MortalityRule
    migration: MigrationRule

    def log_tfr(self, known: Origins, years: int) -> np.ndarray:
        return self.fertility.log_tfr(known, years)

    def declines(self, known: Origins) -> tuple[np.ndarray, np.ndarray]:
        return self.mortality.declines(known)

    def migration_rates(self, known: Origins, years: int) -> np.ndarray:
        return self.migration.rates(known, years)


class NaiveRule:
    """Fertility stays as it is. Mortality goes on falling as it has. Migration stays at its recent mean."""

    def log_tfr(self, known: Origins, years: int) -> np.ndarray:
        return np.repeat(np.log(known.tfr / known.fertility_factor)[:, None], years + 1, axis=1)

    def declines(self, known: Origins) -> tuple[np.ndarray, np.ndarray]:
        return known.long_decline, known.long_decline

    def migration_rates(self, known: Origins, years: int) -> np.ndarray:
        return np.repeat(known.mean_migration[:, None], years + 1, axis=1)


Rule = PooledRule | NaiveRule


def summed_decline(initial: np.ndarray, ultimate: np.ndarray, leads: np.ndarray) -> np.ndarray:
    """The fall of log death rates as the decline fades: from (origin, sex, age) to (origin, lead, …)."""
    left = np.append(0, np.maximum(1 - np.arange(1, leads.max() + 1) / DECLINE_FADES, 0).cumsum())[leads]
    return ultimate[:, None] * leads[:, None, None] + (initial - ultimate)[:, None] * left[:, None, None]
