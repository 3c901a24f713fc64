"""err(t), the standard error behind the corridor.

A curve's own residuals understate its forecast errors, because it was drawn through them. So err(t) comes
from how far the series itself has moved in one to five years, trend included: what moved it then may move
it again, in either direction.

Each year brings a shock of standard deviation σ, of which a share ψ lasts. A flow's error h years ahead has
the variance σ² (1 + (h − 1) ψ²), and the population's error is the sum of its flows' errors.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

PARAMETERS = 4  # of a curve
_LONGEST_LAG = 5
_LEAST_LASTING = 0.3  # a few calm years do not show that a level is fixed


class Spread(NamedTuple):
    """Standard errors for each forecast year."""

    flow: np.ndarray
    accumulated: np.ndarray


def spread(series: np.ndarray, horizons: int, known: float = 1.0) -> Spread:
    """From a yearly series, of which the share `known` was observed and the rest interpolated."""
    lags = np.arange(1, _longest_lag(len(series)) + 1)
    first, *later = (np.mean((series[lag:] - series[:-lag]) ** 2) / known for lag in lags)
    # The mean square change grows by ψ² of its first value with each further year.
    growth = (np.array(later) - first) / ((lags[1:] - 1) * first + 1e-300)
    lasting = np.sqrt(max(growth.max(), _LEAST_LASTING**2))
    # A year's change holds its own shock, and the passing part of the last one.
    shock, since = np.sqrt(first / (1 + max(1 - lasting, 0) ** 2)), np.arange(horizons)
    return Spread(
        shock * np.sqrt(1 + since * lasting**2), shock * np.sqrt(np.cumsum((1 + since * lasting) ** 2))
    )


def scatter(deviations: np.ndarray, known: float = 1.0) -> np.ndarray:
    """The standard error in each fitted year."""
    freedom = max(known * len(deviations) - PARAMETERS, 2)
    return np.full(len(deviations), np.sqrt(np.sum(deviations**2) / freedom))


def quantiles(level: float, years: int, horizons: int) -> np.ndarray:
    """Student's z for each fitted and forecast year.

    The changes over h years overlap, and are worth about 1.5 (n/h − 1) independent ones.
    """
    lags = np.minimum(np.append(np.ones(years), np.arange(1, horizons + 1)), _longest_lag(years))
    return stdtrit(np.minimum(1.5 * (years / lags - 1), years - PARAMETERS), (1 + level) / 2)


def bounds(
    point: np.ndarray, error: np.ndarray, z: np.ndarray, signed: bool
) -> tuple[np.ndarray, np.ndarray]:
    """point · exp(∓ z · err) with err = error / point, or point ∓ z · error for a series that changes sign.

    An error as large as the value is no useful relative one, so err stops at 1. The corridor then goes
    from zero to at least the additive bound.
    """
    if signed:
        return point - z * error, point + z * error
    relative = error < point
    factor = np.exp(z * np.where(relative, error / np.where(relative, point, 1.0), 1.0))
    return np.where(relative, point / factor, 0 * point), np.maximum(
        point * factor, ~relative * (point + z * error)
    )


def _longest_lag(years: int) -> int:
    return min(max(years // 3, 2), _LONGEST_LAG)
