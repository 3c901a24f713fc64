"""From the years and periods of a file to the years of a forecast.

Time is counted in forecast years: the flows of year Y run from Y − ½ to Y + ½, whatever the day of the count.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from pepsim.config import part_of_year
from pepsim.tables import Period

_STEPS = 24  # a day of the count is placed to half a month


def spans(periods: Sequence[Period], day: str) -> np.ndarray:
    """(period, 2): where each begins and ends. A single year is the forecast's own year of that number."""
    wide = [period for period in periods if period[0] < period[1]]
    shared = any(earlier[1] == later[0] for earlier, later in pairwise(wide))
    shared |= len(wide) == 1 and (wide[0][1] - wide[0][0]) % 5 == 0
    bounds = np.array(periods, float)
    calendar = bounds + (0.5 if shared else np.array([0.0, 1.0])) + 0.5 - part_of_year(day)
    return np.where(bounds[:, :1] == bounds[:, 1:], bounds + np.array([-0.5, 0.5]), calendar)


def linear_weights(knots: Sequence[float] | np.ndarray, years: np.ndarray) -> np.ndarray:
    """(year, knot): linear between ascending knots, and level outside them."""
    position = np.interp(years, knots, np.arange(len(knots)))
    return np.maximum(1 - np.abs(position[:, None] - np.arange(len(knots))), 0.0)


def weights(bounds: np.ndarray, years: np.ndarray, counts: bool = False) -> np.ndarray:
    """(year, period). A rate holds at its period's middle, and a count all through its period."""
    wide = bounds[:, 1] - bounds[:, 0] > 1
    middles = bounds.mean(axis=1, keepdims=True)
    if not (counts and wide.any()):
        return linear_weights(middles[:, 0], years)
    moments = (years[:, None] + (np.arange(_STEPS) + 0.5) / _STEPS - 0.5).ravel()
    position = np.interp(moments, bounds.ravel(), np.arange(len(bounds)).repeat(2))
    earlier, rows = position.astype(int), np.arange(len(years)).repeat(_STEPS) * (len(bounds) + 1)
    size = len(years) * (len(bounds) + 1)
    summed = np.bincount(rows + earlier, 1 - position % 1, size) + np.bincount(
        rows + earlier + 1, position % 1, size
    )
    return summed.reshape(len(years), -1)[:, :-1] / _STEPS


def mixed(shares: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Values of (knot, …) as (year, …)."""
    return (shares @ values.reshape(len(values), -1)).reshape(len(shares), *values.shape[1:])


def mixed_in_logarithm(shares: np.ndarray, rates: np.ndarray) -> np.ndarray:
    """As `mixed`, for the rates' logarithms. Beside a rate of zero it is linear."""
    if (shares.max(axis=1) == 1).all():
        return rates[shares.argmax(axis=1)]
    if (rates > 0).all():
        return np.exp(mixed(shares, np.log(rates)))
    logarithmic = np.exp(mixed(shares, np.log(np.where(rates > 0, rates, 1.0))))
    return np.where(mixed(shares, 1.0 * (rates == 0)) > 0, mixed(shares, rates), logarithmic)
