"""What a summary is, and the exact one of an array. This needs no compiled code."""

from typing import NamedTuple

import numpy as np

_SORTED_VALUES = 250_000  # at a time, which stay in the cache


class Summary(NamedTuple):
    """Missing values are left out, and a cell that has only those is NaN."""

    quantiles: np.ndarray  # (probability, …)
    mean: np.ndarray
    paths: np.ndarray  # how many have a value

    @classmethod
    def of_table(cls, table: np.ndarray, shape: tuple[int, ...]) -> "Summary":
        """From rows of the cells' quantiles, then of their means and their counts."""
        table = table.reshape(len(table), *shape)
        return cls(table[:-2], table[-2], table[-1].astype(np.int64))


def ranks_for(probabilities: np.ndarray, count: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The order statistics on either side of each quantile, (2, probability, cell), and the upper's weight.

    This is NumPy's and R's default rule, Hyndman and Fan's type 7.
    """
    position = probabilities[:, None] * np.maximum(count - 1, 0)
    ranks = np.stack([np.floor(position), np.ceil(position)]).astype(np.int64)
    return ranks, position - ranks[0]


def between(sides: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """The quantiles, from the values at the ranks of `ranks_for`."""
    return sides[0] + weight * (sides[1] - sides[0])


def summarise_array(values: np.ndarray, probabilities: np.ndarray) -> Summary:
    """The exact summary of (path, …), by sorting. The values are not changed."""
    cells, probabilities = values.reshape(len(values), -1), np.asarray(probabilities, float)
    table = np.empty((len(probabilities) + 2, cells.shape[1]))
    step = max(_SORTED_VALUES // len(values), 8)
    for first in range(0, cells.shape[1], step):
        rows = np.array(cells[:, first : first + step].T, np.float64, order="C")
        rows.sort()  # NaN goes last
        known, cell = ~np.isnan(rows), np.arange(len(rows))
        count = known.sum(axis=1)
        ranks, weight = ranks_for(probabilities, count)
        with np.errstate(invalid="ignore"):
            mean = np.clip(rows.sum(axis=1, where=known) / count, rows[:, 0], rows[cell, count - 1])
        table[:, first : first + step] = np.vstack([between(rows[cell, ranks], weight), mean, count])
    return Summary.of_table(table, values.shape[1:])
