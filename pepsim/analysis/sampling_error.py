"""Monte Carlo standard errors: how far an answer would move with another seed.

A quantile's is √(p(1 − p)/n) · dQ/dp. The slope comes from neighbouring quantiles, on the scale of normal
scores z, where a forecast's quantiles lie nearly on a line: dQ/dp = (dQ/dz)/φ(z).
"""

from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

_NORMAL = NormalDist()
_REACH = 0.2  # in z; wider is steadier, and the bias of a central difference stays below 1%
_WIDEST_STEP = 0.7  # in z, between stored quantiles; across a wider one a skewed measure bends too much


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


def slopes_from_grid(probabilities: np.ndarray, grid: np.ndarray, quantiles: np.ndarray) -> np.ndarray | None:
    """dQ/dz at some of the ascending probabilities in `grid`, from all their quantiles, if they are close.

    The logarithm of the slope is taken to be linear through two adjoining secants, as a lognormal's is.
    """
    inner = (grid > 0) & (grid < 1)
    scores, quantiles = np.array(_scores(grid[inner])), quantiles[inner]
    slopes = np.full((len(probabilities), *quantiles.shape[1:]), np.nan)
    for row in np.flatnonzero((probabilities > 0) & (probabilities < 1)):
        at = int(np.searchsorted(grid[inner], probabilities[row]))
        if not (points := _three_points(scores, at)):
            return None
        z = scores[points]
        lower, upper = (np.diff(quantiles[points], axis=0).T / np.diff(z)).T
        part = (2 * scores[at] - z[0] - z[1]) / (z[2] - z[0])  # of the way between the secants' middles
        with np.errstate(divide="ignore", invalid="ignore"):
            curved = lower * (upper / lower) ** part
        near, weight = lower if part < 0.5 else upper, np.clip(part, 0, 1)
        curved = curved if weight == part else np.clip(curved, near / 2, near * 2)
        slopes[row] = np.where((lower > 0) & (upper > 0), curved, lower + weight * (upper - lower))
    return slopes


def of_quantiles(probabilities: np.ndarray, slopes: np.ndarray, paths: np.ndarray) -> np.ndarray:
    """(probability, …). NaN where less than one independent path is expected beyond the quantile."""
    p = probabilities.reshape(-1, *[1] * (slopes.ndim - 1))
    density = np.reshape([_NORMAL.pdf(score) for score in _scores(probabilities)], p.shape)
    with np.errstate(invalid="ignore"):
        errors = of_probability(p, paths) * np.abs(slopes) / density
    return np.where(np.minimum(p, 1 - p) * paths >= 1, errors, np.nan)


def reused(cycles: Sequence[int], paths: int) -> list[int]:
    """The sizes of the sets of samples that so many paths use more than once.

    Paths that share one of 2n samples also share one of n, so the smaller set stands for both.
    """
    sizes = sorted(size for size in set(cycles) if 1 < size < paths)
    return [size for at, size in enumerate(sizes) if all(size % smaller for smaller in sizes[:at])]


def design_effect(values: np.ndarray, cycles: Sequence[int]) -> np.ndarray:
    """How many times greater the variance of each cell's mean is than if its paths were independent.

    `values` is (path, cell), from path 0 on. For each n in `cycles`, the paths with the same index modulo n
    share a sample from another model, and so form a cluster. Cells without variation get the worst case.
    """
    known = ~np.isnan(values)
    with np.errstate(divide="ignore", invalid="ignore"):
        centred = np.where(known, values - values.sum(axis=0, where=known) / known.sum(axis=0), 0.0)
        independent, effect = np.einsum("pc,pc->c", centred, centred), np.ones(values.shape[1])
        for size in cycles:
            rounds, rest = divmod(len(values), size)
            sums = centred[: rounds * size].reshape(rounds, size, -1).sum(axis=0)
            sums[:rest] += centred[rounds * size :]
            clustered = np.einsum("sc,sc->c", sums, sums) * size / (size - 1)
            effect += np.where(independent > 0, np.maximum(clustered / independent - 1, 0), rounds - 1)
    return effect


def _three_points(scores: np.ndarray, at: int) -> list[int] | None:
    """The position `at` with its neighbour on each side, or else with the next two on one side."""

    def beside(position: int, side: int) -> list[int]:
        distance = side * (scores - scores[position])
        usable = np.flatnonzero((distance >= _REACH) & (distance <= _WIDEST_STEP))
        return usable[::side][:1].tolist()

    below, above = beside(at, -1), beside(at, 1)
    if below and not above:
        below = beside(below[0], -1) + below
    elif above and not below:
        above += beside(above[0], 1)
    points = [*below, at, *above]
    return points if len(points) == 3 else None


def _scores(probabilities: np.ndarray) -> list[float]:
    return [_NORMAL.inv_cdf(p) for p in np.clip(probabilities, 1e-15, 1 - 1e-15)]
