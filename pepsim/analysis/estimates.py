"""Quantiles, means and shortfalls of values that are all in memory, with their standard errors."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from pepsim.analysis import sampling_error
from pepsim.summaries import summarise_array

Table = tuple[np.ndarray, np.ndarray, np.ndarray]
"""Quantiles of (probability, …), means, and the number of paths that have a value."""


class Estimates(NamedTuple):
    """Missing values are left out."""

    quantiles: np.ndarray  # (probability, …)
    errors: np.ndarray  # of the quantiles
    mean: np.ndarray
    paths: np.ndarray  # how many have a value
    shortfall: np.ndarray  # (probability, …), if it was asked for

    @classmethod
    def joined(cls, slabs: Iterable["Estimates"], shape: tuple[int, ...]) -> "Estimates":
        """Those of consecutive cells, as those of an array of this shape."""
        fields = (np.concatenate(parts, axis=-1) for parts in zip(*slabs, strict=True))
        return cls(*(field.reshape((*field.shape[:-1], *shape)) for field in fields))


def estimate(
    values: np.ndarray, probabilities: np.ndarray, cycles: Sequence[int], shortfall: bool = False
) -> Estimates:
    """From the first paths' values, (path, cell). `cycles` are as for `sampling_error.design_effect`."""
    reused = sampling_error.reused(cycles, len(values))
    table = summarise_array(values, sampling_error.with_neighbours(probabilities))
    found = from_neighbours(table, probabilities)
    if reused:
        below = (np.where(np.isnan(values), np.nan, values <= quantile) for quantile in found.quantiles)
        effective = found.paths / np.array([sampling_error.design_effect(one, reused) for one in below])
        slopes = sampling_error.slopes_from_neighbours(table[0])
        found = found._replace(errors=sampling_error.of_quantiles(probabilities, slopes, effective))
    if shortfall:
        beyond = [_mean_beyond(values, *pair) for pair in zip(probabilities, found.quantiles, strict=True)]
        found = found._replace(shortfall=np.array(beyond))
    return found


def from_neighbours(table: Table, probabilities: np.ndarray) -> Estimates:
    """From a summary of independent paths at `sampling_error.with_neighbours`."""
    quantiles, mean, paths = table
    errors = sampling_error.of_quantiles(
        probabilities, sampling_error.slopes_from_neighbours(quantiles), paths
    )
    return Estimates(quantiles[: len(probabilities)], errors, mean, paths, quantiles[:0])


def _mean_beyond(values: np.ndarray, probability: float, quantile: np.ndarray) -> np.ndarray:
    """Of the values at the quantile or farther from the median. For the median itself, the upper ones."""
    beyond = values >= quantile if probability >= 0.5 else values <= quantile
    with np.errstate(invalid="ignore"):
        return values.sum(axis=0, where=beyond) / beyond.sum(axis=0)
