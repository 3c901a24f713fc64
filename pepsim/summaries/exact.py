"""Exact summaries of simulated paths, from every value of every cell."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import cache

import numpy as np

from pepsim.engine import LANES, Chunk, allocate, blocks_for, split
from pepsim.summaries import selection
from pepsim.summaries.quantiles import between, ranks_for, summarise_array

_TASK_VALUES = 2_000_000


class Sample:
    """Collects all values of some cells, as (cell, block, lane). Missing values and padding are NaN.

    They are kept in `memory`, an array of bytes that is large enough, or else in fresh memory.
    """

    def __init__(
        self,
        cells: Mapping[str, np.ndarray],
        dtypes: Mapping[str, np.dtype],
        paths: range,
        memory: np.ndarray | None = None,
    ) -> None:
        self._cells, self._paths = cells, paths
        # Names of one type share an array, so that a small run pays for few calls.
        self._rows: dict[str, tuple[np.dtype, slice]] = {}
        sizes: dict[np.dtype, int] = {}
        for name, wanted in cells.items():
            first = sizes.get(dtype := dtypes[name], 0)
            sizes[dtype] = first + len(wanted)
            self._rows[name] = dtype, slice(first, sizes[dtype])
        self._values = {}
        for dtype, size in sizes.items():
            shape = (size, blocks_for(len(paths)))
            if memory is None:
                self._values[dtype] = allocate(shape, dtype)
            else:
                own, memory = np.split(memory, [math.prod(shape) * LANES * dtype.itemsize])
                self._values[dtype] = own.view(dtype).reshape(*shape, LANES)

    @staticmethod
    @cache
    def prepare(dtype: np.dtype) -> None:
        """Compile or load the code for a type in the calling thread, where Ctrl-C can interrupt that."""
        rows = allocate((0, 1), dtype)
        selection.gather(rows, np.arange(0), rows, 0)
        _select(rows, np.empty(0))

    def _first_block(self, paths: range) -> int:
        return (paths.start - self._paths.start) // LANES

    def add(self, chunk: Chunk) -> None:
        for name, (dtype, rows) in self._rows.items():
            into = self._values[dtype][rows]
            selection.gather(chunk.cells(name), self._cells[name], into, self._first_block(chunk.paths))

    def merge(self, other: "Sample") -> None:
        first = self._first_block(other._paths)
        for dtype, values in other._values.items():
            self._values[dtype][:, first : first + values.shape[1]] = values

    def tables(self, probabilities: np.ndarray, spread: Callable[..., Iterable]) -> dict[str, np.ndarray]:
        """For each name, rows of its cells' quantiles, then of their means and their counts.

        `spread` gives each item with a function's result, as `Workers.map_here` does.
        """
        tables = {
            dtype: np.empty((len(probabilities) + 2, len(rows))) for dtype, rows in self._values.items()
        }
        size = _TASK_VALUES // max(len(self._paths), 8 * len(probabilities)) + 1

        def summarise(task: tuple[np.dtype, range]) -> None:
            dtype, rows = task[0], slice(task[1].start, task[1].stop)
            tables[dtype][:, rows] = _table(self._values[dtype][rows], probabilities)

        tasks = [
            (dtype, part) for dtype, rows in self._values.items() for part in split(range(len(rows)), size)
        ]
        for _ in spread(summarise, tasks):
            pass
        return {name: tables[dtype][:, rows] for name, (dtype, rows) in self._rows.items()}


def _select(rows: np.ndarray, ascending: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    moments, sides = np.empty((len(rows), selection.MOMENTS)), np.zeros((len(rows), len(ascending), 2))
    found = np.empty(len(rows), bool)
    selection.select(rows, ascending, selection.new_scratch(rows.shape[1], rows.dtype), moments, sides, found)
    return moments.T, sides.T, found


def _table(rows: np.ndarray, probabilities: np.ndarray) -> np.ndarray:
    ascending, order = np.unique(probabilities, return_inverse=True)
    (least, greatest, total, count), sides, found = _select(rows, ascending)
    with np.errstate(invalid="ignore"):
        mean = np.clip(total / count, least, greatest)
    quantiles = np.where(found, between(sides, ranks_for(ascending, count)[1]), mean)
    if (crowded := ~found & (least < greatest)).any():
        values = rows[crowded].reshape(crowded.sum(), -1)
        quantiles[:, crowded] = summarise_array(values.T, ascending).quantiles
    return np.vstack([quantiles[order], mean, count])
