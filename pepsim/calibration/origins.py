"""A history as the past forecasts that could have been made from it: what each knew, and what followed."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from pepsim.calibration.starting_rates import (
    DECLINE_YEARS,
    MAX_DECLINE,
    StartingRates,
    recent,
    starting_rates,
)
from pepsim.demography import person_years
from pepsim.forecast import SHAPES, Traits
from pepsim.history import CHILDBEARING_AGES, History

LEADS = np.array([1, 2, 3, 5, 10, 15, 20, 25, 30])
"""The years after its last observation at which a past forecast is compared with the outcome."""

GROUPS = np.array([0, 1, *range(5, 101, 5)])
"""The first ages of the groups in which mortality is forecast."""
MIDDLES = np.array([0, 2.5, *range(7, 98, 5), 100])

MIGRATION_YEARS = 10
USUAL_MIGRATION_YEARS = 30
USUAL_POSTPONEMENT = 0.1  # the yearly rise of the mean age at childbearing, where fertility is low

# Standard deviations of real yearly changes. Beside Poisson noise, they say how far a count can be believed.
_FERTILITY_CHANGE, _MORTALITY_CHANGE = 0.03, 0.02
_FERTILITY_TREND, _POSTPONEMENT, _DECLINE = 0.02, 0.07, 0.007
_AGE_VARIANCE = 30.0  # of mothers
_USUAL_DECLINE = 0.015
_TREND_LIMITS = (-0.05, 0.02)  # faster changes of the TFR have been shocks
_MAX_RISE = 0.03  # of death rates, a year
_SHOCK, _SHOCK_YEARS = 0.04, 5  # deaths further above the trend of the last years are taken to pass


@dataclass(frozen=True)
class Origins:
    """Each array has the origin as its first axis. Migration is per thousand a year."""

    year: np.ndarray
    step: np.ndarray  # the years in one of the history's periods
    size: np.ndarray
    life_expectancy: np.ndarray

    tfr: np.ndarray
    fertility_factor: np.ndarray  # takes the last period's Poisson noise out of its rates
    fertility_doubt: np.ndarray  # the variance that is then left in their logarithm
    fertility_trend: np.ndarray  # of the logarithm, a year
    trend_trust: np.ndarray  # the share of the trend's variance that is not noise
    postponement: np.ndarray  # the yearly rise of the mean age
    fertility_unit: np.ndarray  # the standard deviation of the log TFR, if each age's is 1

    mortality_factor: np.ndarray  # takes out an epidemic too: (origin, sex)
    mortality_doubt: np.ndarray  # (origin, sex)
    long_decline: np.ndarray  # (origin, sex, group)
    recent_decline: np.ndarray  # of both sexes: (origin, group)
    decline_trust: np.ndarray
    sex_gap: np.ndarray  # the logarithm of men's rates over women's: (origin, group)

    last_migration: np.ndarray
    mean_migration: np.ndarray  # per thousand of the origin's population
    usual_migration: np.ndarray  # the median
    openness: np.ndarray  # the mean size of the net flow, whichever its sign
    natural_growth: np.ndarray

    # What followed, by (origin, lead, …). It is NaN where the history has no such year.
    later_tfr: np.ndarray
    later_fall: np.ndarray  # of the log death rates: (origin, lead, sex, group)
    later_effect: np.ndarray  # the years of life expectancy in a unit of that fall
    foreseen_effect: np.ndarray  # the same, had the rates gone on falling as before
    later_migrants: np.ndarray  # summed, per thousand of the origin's population
    births: np.ndarray  # in the origin's period
    deaths: np.ndarray  # (origin, sex)

    @property
    def traits(self) -> Traits:
        return Traits(self.size, self.tfr, self.life_expectancy)

    def __getitem__(self, rows: slice | np.ndarray) -> "Origins":
        return Origins(**{field.name: getattr(self, field.name)[rows] for field in fields(self)})

    @classmethod
    def joined(cls, parts: Sequence["Origins"]) -> "Origins":
        return cls(**{f.name: np.concatenate([getattr(part, f.name) for part in parts]) for f in fields(cls)})


def origins_of(history: History, rates: StartingRates | None = None) -> Origins:
    rates = rates or starting_rates(history)
    later = np.arange(len(rates.origins))[:, None] + LEADS // history.step
    known = np.where((LEADS % history.step == 0) & (later < len(later)), 1.0, np.nan)
    later = np.minimum(later, len(later) - 1)
    return Origins(
        year=history.years[rates.origins],
        step=np.full(len(later), history.step),
        **_fertility(history, rates, later, known),
        **_mortality(history, rates, later, known),
        **_migration(history, rates, later, known),
    )


def _fertility(
    history: History, rates: StartingRates, later: np.ndarray, known: np.ndarray
) -> dict[str, np.ndarray]:
    origins, step = rates.origins, history.step
    births, tfr = history.births.sum(axis=1), rates.fertility.sum(axis=1)
    factor, doubt = _steadied(births, rates.fertility @ history.mothers.T, rates, step * _FERTILITY_CHANGE**2)

    totals = np.maximum(history.fertility.sum(axis=1), 0.01)
    mean_age = history.fertility @ CHILDBEARING_AGES / totals

    def slope(
        values: np.ndarray, years: int, variance: float, signal: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """The yearly change over the last so many years, and how much of its variance is real."""
        before = origins - years // step
        noise = variance * (1 / (births[origins] + 1e-3) + 1 / (births[before] + 1e-3)) / years**2
        return (values[origins] - values[before]) / years, signal**2 / (signal**2 + noise)

    trend, trend_trust = slope(np.log(totals), max(step, 2), 1.0, _FERTILITY_TREND)
    rise, trust = slope(mean_age, 5, _AGE_VARIANCE, _POSTPONEMENT)
    return {
        "tfr": tfr * factor,
        "fertility_factor": factor,
        "fertility_doubt": doubt,
        "fertility_trend": np.clip(trend, *_TREND_LIMITS),
        "trend_trust": trend_trust,
        "postponement": np.clip(USUAL_POSTPONEMENT + trust * (rise - USUAL_POSTPONEMENT), 0, 0.3),
        "fertility_unit": overall_scale(
            rates.fertility / tfr[:, None], SHAPES["fertility"]["age_correlation"]
        ),
        "later_tfr": tfr[later] * known,
        "births": births[origins] + 0.5,
    }


def _mortality(
    history: History, rates: StartingRates, later: np.ndarray, known: np.ndarray
) -> dict[str, np.ndarray]:
    deaths, step = history.deaths.sum(axis=2), history.step
    expected = np.einsum("osa,ysa->soy", rates.mortality, history.exposure) * np.exp(
        _USUAL_DECLINE * rates.lag
    )
    steadied = [
        _steadied(*sex, rates, step * _MORTALITY_CHANGE**2) for sex in zip(deaths.T, expected, strict=True)
    ]
    factor, doubt = np.transpose(steadied, (1, 2, 0))
    if step == 1:
        factor = np.minimum(factor, _without_shock(deaths, expected, rates.origins))

    # A table that ends early has its open group stand for all the groups above.
    ages = np.minimum(np.arange(GROUPS[-1] + 1), rates.mortality.shape[-1] - 1)
    mortality = rates.mortality[..., ages]
    log_rates, long_decline = group_means(np.log(mortality)), group_means(rates.decline[..., ages])
    decline = long_decline.mean(axis=1)
    if step > 1:  # a period's change is no year's noise, and shows an epidemic's turn sooner
        before = group_means(np.log(history.deaths / history.exposure))[rates.origins - 1]
        decline = (decline + np.clip((before - log_rates) / step, -_MAX_RISE, MAX_DECLINE).mean(axis=1)) / 2
    window = recent(rates.lag, DECLINE_YEARS)
    information = window @ deaths.sum(axis=1) * (step * window.sum(axis=1)) ** 2 / 12
    effect = np.add.reduceat(years_lost(mortality), GROUPS, axis=-1)
    foreseen = mortality[:, None] * np.exp(-rates.decline[:, None, :, ages] * LEADS[:, None, None])
    start = log_rates + np.log(factor)[..., None]
    return {
        "life_expectancy": person_years(rates.mortality * factor[..., None]).sum(axis=-1).mean(axis=-1),
        "mortality_factor": factor,
        "mortality_doubt": doubt,
        "long_decline": long_decline,
        "recent_decline": decline,
        "decline_trust": information / (information + _DECLINE**-2),
        "sex_gap": start[:, 1] - start[:, 0],
        "later_fall": (start[:, None] - log_rates[later]) * known[..., None, None],
        "later_effect": (effect[:, None] + effect[later]) / 2,
        "foreseen_effect": np.add.reduceat(years_lost(foreseen), GROUPS, axis=-1),
        "deaths": deaths[rates.origins] + 0.5,
    }


def _migration(
    history: History, rates: StartingRates, later: np.ndarray, known: np.ndarray
) -> dict[str, np.ndarray]:
    origins, step, migrants = rates.origins, history.step, history.migrants
    opening, closing = history.opening.sum(axis=(1, 2)), history.closing.sum(axis=(1, 2))
    thousands = step * (opening + closing) / 2000  # of person-years
    decade = recent(rates.lag, MIGRATION_YEARS)
    usual = np.where(recent(rates.lag, USUAL_MIGRATION_YEARS), migrants / thousands, np.nan)
    summed = migrants.cumsum()[origins]
    return {
        "size": closing[origins],
        "last_migration": (migrants / thousands)[origins],
        "mean_migration": 1000 * (decade @ migrants) / MIGRATION_YEARS / closing[origins],
        "usual_migration": np.nanmedian(usual, axis=1),
        "openness": np.nanmean(np.abs(usual), axis=1),
        "natural_growth": decade @ (closing - opening - migrants) / (decade @ thousands),
        "later_migrants": 1000 * (summed[later] - summed[:, None]) / closing[origins, None] * known,
    }


def _steadied(
    events: np.ndarray, expected: np.ndarray, rates: StartingRates, change: float
) -> tuple[np.ndarray, np.ndarray]:
    """The factor that brings each origin's rates to their true level, and the variance of its logarithm.

    The level is a random walk whose steps have the variance `change`, seen through Poisson `events` by year.
    The best estimate weights the years geometrically (Muth 1960): a country's last one alone, and a village's
    over decades. `expected` is each year's events under each origin's rates.
    """
    decade = recent(rates.lag, MIGRATION_YEARS)
    usual = decade @ events / decade.sum(axis=1) + 0.5
    signal = change * usual
    gain = 2 / (1 + np.sqrt(1 + 4 / signal))
    back = rates.origins[:, None] - np.arange(len(events))
    weights = np.where(back >= 0, (1 - gain[:, None]) ** np.maximum(back, 0), 0.0)
    factor = np.maximum(weights @ events, 0.5) / np.maximum((weights * expected).sum(axis=1), 1e-9)
    return factor, np.maximum(gain, 1 / weights.sum(axis=1)) / usual


def _without_shock(deaths: np.ndarray, expected: np.ndarray, origins: np.ndarray) -> np.ndarray:
    """The highest factor of each origin's death rates that does not carry an epidemic on: (origin, sex).

    It is a little above the median level of the last five years. `expected` is by (sex, origin, year).
    """
    years = origins[:, None] - np.arange(_SHOCK_YEARS)
    usual = np.take_along_axis(expected, years[None], axis=-1)
    level = np.median((deaths.T[:, years] + 0.5) / usual, axis=-1)
    return (level * np.exp(np.sqrt(_SHOCK**2 + 4 / np.maximum(usual.mean(axis=-1), 1)))).T


def group_means(by_age: np.ndarray) -> np.ndarray:
    """From (…, age) to (…, group)."""
    return np.add.reduceat(by_age, GROUPS, axis=-1) / np.diff(GROUPS, append=GROUPS[-1] + 1)


def years_lost(rates: np.ndarray) -> np.ndarray:
    """−∂e₀/∂log μ(x), which is the deaths at x times the years that they had left: (…, sex, age)."""
    lived = person_years(rates)
    left = lived[..., ::-1].cumsum(axis=-1)[..., ::-1] - lived / 2
    return np.concatenate([(rates * left)[..., :-1], lived[..., -1:]], axis=-1)


def correlation_matrix(rho: float, ages: int) -> np.ndarray:
    """ρ^|i−j|."""
    return rho ** np.abs(np.arange(ages)[:, None] - np.arange(ages))


def overall_scale(effects: np.ndarray, correlation: float | np.ndarray) -> np.ndarray:
    """The standard deviation of a sum over the last axis, whose terms have those of `effects`.

    `correlation` is that of neighbouring ages, or the whole matrix.
    """
    if not isinstance(correlation, np.ndarray):
        correlation = correlation_matrix(correlation, effects.shape[-1])
    return np.sqrt((effects @ correlation * effects).sum(axis=-1))
