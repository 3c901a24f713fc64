"""Exact summaries, from every value of every cell, sorted."""

from collections.abc import Iterator, Mapping

import numpy as np

from pepsim.engine.blocks import LANES, blocks_for
from pepsim.simulation.ensemble import Chunk, split
from pepsim.simulation.workers import Workers

SLAB_BYTES = 512_000_000
_SORT_BYTES = 1_000_000  # a piece that is still in the cache when it is summed


def slabs(point: Mapping[str, np.ndarray], paths: int) -> Iterator[dict[str, range]]:
    """Groups of cells, by name, whose values fit in memory together. Each takes one pass over the paths."""
    slab: dict[str, range] = {}
    room = SLAB_BYTES
    for name, values in point.items():
        cells, cell_bytes = range(values.size), values.itemsize * paths
        while cells:
            if room < cell_bytes and slab:
                yield slab
                slab, room = {}, SLAB_BYTES
            slab[name] = cells[: max(room // cell_bytes, 1)]
            room -= len(slab[name]) * cell_bytes
            cells = cells[len(slab[name]) :]
    yield slab


class Sample:
    """Collects all values of some cells, as rows of (cell, path). Missing values and padding are NaN."""

    def __init__(self, cells: Mapping[str, range], dtypes: Mapping[str, np.dtype], paths: range) -> None:
        self._cells, self._paths = cells, paths
        width = blocks_for(len(paths)) * LANES
        self._rows = {name: np.empty((len(part), width), dtypes[name]) for name, part in cells.items()}

    def add(self, chunk: Chunk) -> None:
        first = (chunk.paths.start - self._paths.start) // LANES
        for name, part in self._cells.items():
            rows = self._rows[name]
            row_of_lanes = np.dtype((np.void, LANES * rows.itemsize))  # copied as one item
            blocks = chunk.cells(name).view(row_of_lanes)[:, part.start : part.stop, 0]
            rows.view(row_of_lanes)[:, first : first + len(blocks)] = blocks.T

    def merge(self, other: "Sample") -> None:
        first = other._paths.start - self._paths.start
        for name, rows in other._rows.items():
            self._rows[name][:, first : first + rows.shape[1]] = rows

    def summary(self, name: str, probabilities: np.ndarray, workers: Workers) -> np.ndarray:
        """Rows of each cell's quantiles, then of its mean and its count of values. Sorts in place."""
        rows = self._rows[name][:, : len(self._paths)]
        out = np.empty((len(probabilities) + 2, len(rows)))
        piece = max(_SORT_BYTES // rows[0].nbytes, 1)

        def summarise(cells: range) -> None:
            for part in split(cells, piece):
                out[:, part.start : part.stop] = _summary(rows[part.start : part.stop], probabilities)

        for _ in workers.map_here(summarise, split(range(len(rows)), 8 * piece)):
            pass
        return out


def _summary(rows: np.ndarray, probabilities: np.ndarray) -> np.ndarray:
    rows.sort(axis=1)  # NaN goes last
    count, total = np.full(len(rows), rows.shape[1]), np.einsum("ij->i", rows, dtype=np.float64)
    for row in np.flatnonzero(np.isnan(rows[:, -1])):
        count[row] = np.searchsorted(rows[row], np.nan)
        total[row] = rows[row, : count[row]].sum(dtype=np.float64)
    ranks, weight = ranks_for(probabilities, count)
    below, above = rows[np.arange(len(rows)), ranks].astype(np.float64)
    with np.errstate(invalid="ignore"):
        mean = np.clip(total / count, rows[:, 0], rows[np.arange(len(rows)), count - 1])
    return np.vstack([below + weight * (above - below), mean, count])


def ranks_for(probabilities: np.ndarray, count: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The order statistics on either side of each quantile, (2, probability, cell), and the upper's weight.

    This is NumPy's and R's default rule, Hyndman and Fan's type 7.
    """
    position = probabilities[:, None] * np.maximum(count - 1, 0)
    ranks = np.stack([np.floor(position), np.ceil(position)]).astype(np.int64)
    return ranks, position - ranks[0]
