"""Exact summaries, from every value of every cell."""

from collections.abc import Callable, Iterable, Iterator, Mapping

import numpy as np

from pepsim.engine import LANES, Chunk, allocate, blocks_for, split
from pepsim.summaries import selection

SLAB_BYTES = 512_000_000
_TASK_VALUES = 4_000_000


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
    """Collects all values of some cells, as (block, cell, lane). Missing values and padding are NaN."""

    def __init__(self, cells: Mapping[str, range], dtypes: Mapping[str, np.dtype], paths: range) -> None:
        self._cells, self._paths = cells, paths
        blocks = blocks_for(len(paths))
        self._values = {name: allocate((blocks, len(part)), dtypes[name]) for name, part in cells.items()}

    def _put(self, name: str, paths: range, blocks: np.ndarray) -> None:
        first = (paths.start - self._paths.start) // LANES
        self._values[name][first : first + len(blocks)] = blocks

    def add(self, chunk: Chunk) -> None:
        for name, part in self._cells.items():
            self._put(name, chunk.paths, chunk.cells(name)[:, part.start : part.stop])

    def merge(self, other: "Sample") -> None:
        for name, blocks in other._values.items():
            self._put(name, other._paths, blocks)

    def summary(
        self, name: str, probabilities: np.ndarray, spread: Callable[..., Iterable] = map
    ) -> np.ndarray:
        """Rows of each cell's quantiles, then of its mean and its count of values. `spread` is a `map`."""
        values = self._values[name]
        out = np.empty((values.shape[1], len(probabilities) + 2))

        def summarise(cells: range) -> None:
            scratch = selection.new_scratch(len(values), values.dtype)
            selection.summarise(values, probabilities, cells.start, cells.stop, scratch, out)
            for cell in cells.start + np.flatnonzero(out[cells.start : cells.stop, -1] == selection.CROWDED):
                known = values[:, cell][~np.isnan(values[:, cell])].astype(np.float64)
                out[cell, :-2], out[cell, -1] = np.quantile(known, probabilities), len(known)

        summarise(range(0))  # compiles in the calling thread, where Ctrl-C can interrupt that
        for _ in spread(summarise, split(range(len(out)), _TASK_VALUES // len(self._paths))):
            pass
        return out.T
