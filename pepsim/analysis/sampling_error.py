"""Monte Carlo standard errors: how far an answer would move with another seed.

A quantile's is √(p(1 − p)/n) · dQ/dp. The slope comes from neighbouring quantiles, on the scale of normal
scores z, where a forecast's quantiles lie nearly on a line: dQ/dp = (dQ/dz)/φ(z).
"""

from statistics import NormalDist

import numpy as np

_NORMAL = NormalDist()
_REACH = 0.2  # in z; wider is steadier, and the bias of a central difference stays below 1%


def of_probability(probability: np.ndarray, paths: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.sqrt(probability * (1 - probability) / paths)


def with_neighbours(probabilities: np.ndarray) -> np.ndarray:
    """The probabilities at which to take quantiles: those given, then one below each, then one above."""
    scores = _scores(probabilities)
    beside = [_NORMAL.cdf(score + side * _REACH) for side in (-1, 1) for score in scores]
    return np.concatenate([probabilities, beside])


def slopes_from_neighbours(quantiles: np.ndarray) -> np.ndarray:
    """dQ/dz, from the quantiles of (probability, …) at `with_neighbours`."""
    _, below, above = np.split(quantiles, 3)
    return (above - below) / (2 * _REACH)


def slopes_from_grid(probabilities: np.ndarray, quantiles: np.ndarray) -> np.ndarray:
    """dQ/dz at each of some ascending probabilities, from their own quantiles. One alone gives NaN."""
    slopes = np.full(quantiles.shape, np.nan)
    inner = (probabilities > 0) & (probabilities < 1)
    if inner.sum() > 1:
        slopes[inner] = np.gradient(quantiles[inner], _scores(probabilities[inner]), axis=0)
    return slopes


def of_quantiles(probabilities: np.ndarray, slopes: np.ndarray, paths: np.ndarray) -> np.ndarray:
    """(probability, year). NaN where less than one path is expected beyond the quantile."""
    p = probabilities[:, None]
    density = np.array([[_NORMAL.pdf(score)] for score in _scores(probabilities)])
    with np.errstate(invalid="ignore"):
        errors = of_probability(p, paths) * np.abs(slopes) / density
    return np.where(np.minimum(p, 1 - p) * paths >= 1, errors, np.nan)


def _scores(probabilities: np.ndarray) -> list[float]:
    return [_NORMAL.inv_cdf(p) for p in np.clip(probabilities, 1e-15, 1 - 1e-15)]
