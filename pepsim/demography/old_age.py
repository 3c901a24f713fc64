"""Death rates above a table's open age, which keep its life expectancy at that age."""

from collections.abc import Callable

import numpy as np

from pepsim.demography.ages import MAX_AGE
from pepsim.demography.life_table import person_years_from
from pepsim.demography.schedules import solve, standard_mortality

KANNISTO_AGE = 80  # from which the curve is fitted
_FEWEST_AGES = 15  # a table that ends early lends it some younger ages
_USUAL_SLOPE, _SLOPES = 0.11, (0.07, 0.16)  # of the logit, a year of age


def extend_death_rates(open_rate: np.ndarray, first_age: int) -> np.ndarray:
    """Rates from `first_age` on for open groups of (…, sex): the standard's, scaled to keep their rate.

    Mortality differs less and less between times and places as age rises, so the scaling fades to a tenth
    between ages 80 and 100, as the decline of 1985-2015 did on average in nine countries of the Human
    Mortality Database. Otherwise a fall in the rate at 85+ would be passed on to centenarians in full.
    """
    standard = standard_mortality()[:, first_age:]
    response = np.interp(first_age + np.arange(standard.shape[-1]), [80, 100], [1.0, 0.1])
    return _keeping(open_rate, lambda level: standard * np.exp(level[..., None] * response), limit=120.0)


def kannisto_rates(rates: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Rates from the open age on, for rates of (…, sex, group) whose last group is open: logit μ = a + b·x.

    The slope b is fitted to the closed groups, and the level a keeps the open group's rate.
    """
    first_age, closed, open_rate = int(edges[-2]), rates[..., :-1], rates[..., -1]
    middles, widths = (edges[:-2] + edges[1:-1]) / 2, np.diff(edges[:-1])
    usable = (closed > 0) & (closed < 1) & (edges[:-2] >= min(KANNISTO_AGE, first_age - _FEWEST_AGES))
    rate = np.where(usable, closed, 0.5)
    hazard = np.where(usable, closed * widths, 0.0)
    deaths = hazard * np.exp(hazard / 2 - hazard.cumsum(axis=-1))  # which the precision of a rate follows
    with np.errstate(divide="ignore", invalid="ignore"):
        centred = middles - (deaths @ middles / deaths.sum(axis=-1))[..., None]
        slope = (deaths * centred * np.log(rate / (1 - rate))).sum(axis=-1) / (deaths * centred**2).sum(
            axis=-1
        )
    slope = np.where(usable.sum(axis=-1) > 1, np.clip(slope, *_SLOPES), _USUAL_SLOPE)
    rise = slope[..., None] * np.arange(MAX_AGE + 1 - first_age)
    curve = _keeping(open_rate, lambda level: 1 / (1 + np.exp(1.5 - level[..., None] - rise)), limit=40.0)
    return np.where(open_rate[..., None] < 0.99, curve, open_rate[..., None])  # the curve stays below 1


def _keeping(open_rate: np.ndarray, rates_at: Callable[[np.ndarray], np.ndarray], limit: float) -> np.ndarray:
    """The rates at the level where their life expectancy is 1/`open_rate`. A zero or missing rate stays."""
    target = np.log(np.where(open_rate > 0, open_rate, np.nan))
    level = solve(lambda level: -np.log(person_years_from(rates_at(level)).sum(axis=-1)), target, limit)
    return np.where(open_rate[..., None] > 0, rates_at(level), open_rate[..., None])
