"""Quantiles from counts, with a bound on their error that is checked and not assumed."""

import numpy as np

from pepsim.summaries.binning import Grid
from pepsim.summaries.histogram import Histogram, new_grid
from pepsim.summaries.quantiles import between, ranks_for

TOLERANCE = 0.005
"""The greatest error of a quantile, as a share of its cell's 95% interval, or of its range if that is 0."""

_SPREAD = np.array([0, 0.025, 0.975, 1])
_FINER_BINS = (16, 2048)  # the least and the most into which a bracket is divided


class Search:
    """What is known of the order statistics that the quantiles of a histogram's cells need."""

    def __init__(self, counts: Histogram, probabilities: np.ndarray) -> None:
        self._cells, self._dtype = counts.grid.cell, counts.grid.low.dtype
        self._mean, self._count = counts.mean(), counts.count()
        self._ranks, self._weight = ranks_for(np.concatenate([_SPREAD, probabilities]), self._count)
        found = counts.brackets(np.arange(len(self._cells)), self._ranks.reshape(-1, len(self._cells)).T)
        self._brackets = found.swapaxes(1, 2).reshape(
            3, *self._ranks.shape
        )  # (bound, side, probability, cell)

    def next_grid(self) -> Grid | None:
        """Finer bins over each bracket that is still too wide, if there is one."""
        low, _, high = self._brackets
        spread = slice(len(_SPREAD))
        lower, upper = (between(bound[:, spread], self._weight[spread]) for bound in (low, high))
        narrowest, widest = lower[2] - upper[1], upper[2] - lower[1]
        allowed = TOLERANCE * np.where(widest > 0, np.maximum(narrowest, 0), upper[3] - lower[0])
        self._open = high - low > allowed
        cell, low, high = np.nonzero(self._open)[2], low[self._open], high[self._open]
        rounding = 2 * np.spacing(np.maximum(np.abs(low), np.abs(high)).astype(self._dtype))
        wide = high - low > rounding
        self._open[self._open.copy()] = wide
        if not wide.any():
            return None
        # The margin covers the rounding of the edges, so the value lies inside the new bins.
        margin = np.where(low == lower[0, cell], 0, (high - low) / 100 + rounding)
        brackets = np.stack([cell, low - margin, high + margin])[:, wide]
        (cell, low, high), self._row_of = np.unique(brackets, axis=1, return_inverse=True)
        cell = cell.astype(np.int64)
        with np.errstate(divide="ignore", over="ignore"):
            bins = np.clip(np.ceil(2 * (high - low) / allowed[cell]), *_FINER_BINS)
        return new_grid(self._cells[cell], low, high, bins, self._dtype)

    def narrow(self, counts: Histogram) -> None:
        """Take in the counts on the last grid."""
        self._brackets[:, self._open] = counts.brackets(self._row_of.ravel(), self._ranks[self._open, None])[
            ..., 0
        ]

    def table(self) -> np.ndarray:
        """Rows of the cells' quantiles, then of their means and their counts."""
        estimates = between(self._brackets[1], self._weight)
        mean = np.clip(self._mean, estimates[0], estimates[len(_SPREAD) - 1])
        return np.vstack([estimates[len(_SPREAD) :], mean, self._count])
