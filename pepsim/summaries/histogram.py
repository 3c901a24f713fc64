"""Mergeable counts that bracket any order statistic of each cell."""

import threading
from collections.abc import Mapping
from typing import Any

import numpy as np

from pepsim.engine import LANES, Chunk, allocate, split
from pepsim.summaries import binning
from pepsim.summaries.binning import OUTER_SLOTS, Counts, Grid, Tails

SLOT_BYTES = 6
_STRIPE = 2048  # rows under one lock


def new_grid(cells: np.ndarray, low: np.ndarray, high: np.ndarray, bins: np.ndarray, dtype: np.dtype) -> Grid:
    """So many equal bins from `low` to `high` for each of the cells."""
    largest = np.finfo(dtype).max / 4
    low, high = np.clip([low, high], -largest, largest).astype(dtype)
    with np.errstate(divide="ignore", over="ignore"):
        # Rounded up, so that a mass at `high` lies beyond the bins.
        density = np.minimum(bins / (high.astype(np.float64) - low) * (1 + 4 * np.finfo(dtype).eps), largest)
    cells, bins = np.ascontiguousarray(cells, np.int64), bins.astype(np.int64)
    return Grid(cells, low, high, bins, density.astype(dtype), np.ones_like(low), np.zeros_like(bins))


def row_bytes(grid: Grid) -> np.ndarray:
    """The memory that each row's histogram takes."""
    return SLOT_BYTES * (grid.bins + OUTER_SLOTS) + grid.low.itemsize * (grid.room + 2 * LANES) + 8 * LANES


def _starts(sizes: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], sizes.cumsum()])


def _runs(starts: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """The positions in runs of these starts and sizes, one run after another."""
    return np.repeat(starts - _starts(sizes)[:-1], sizes) + np.arange(sizes.sum())


class Histogram:
    """One variable's counts, extremes and sums. Threads share it, as it is too large to copy for each."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        rows, dtype = len(grid.cell), grid.low.dtype
        start = _starts(grid.bins + OUTER_SLOTS)
        self._counts = Counts(
            start,
            np.zeros(start[-1], np.uint32),
            np.zeros(start[-1], np.uint16),
            *(allocate((rows,), kind) for kind in (dtype, dtype, np.float64)),
        )
        for array, empty in zip(self._counts[3:], (np.inf, -np.inf, 0.0), strict=True):
            array[...] = empty
        self._tails = Tails(_starts(grid.room), np.zeros(rows, np.int64), np.zeros(grid.room.sum(), dtype))
        self._stripes = [(part, threading.Lock()) for part in split(range(rows), _STRIPE)]
        self._paths = 0

    @classmethod
    def prepare(cls, grid: Grid) -> None:
        """Compile or load the counting code in the calling thread, where Ctrl-C can interrupt that."""
        cls(grid.rows(np.arange(1))).add(allocate((0, 1), grid.low.dtype))

    def add(self, values: np.ndarray) -> None:
        """Count (block, cell, lane). A stripe that another thread is in is left for later."""
        slots = allocate((len(values),), np.int32)
        waiting = list(self._stripes)
        while waiting:
            rows, lock = waiting.pop(next((i for i, (_, lock) in enumerate(waiting) if not lock.locked()), 0))
            with lock:
                binning.count(values, self.grid, self._counts, self._tails, rows.start, rows.stop, slots)
                if rows.start == 0:
                    self._paths += len(values) * LANES

    def merge(self, other: "Histogram") -> None:
        mine, theirs = self._counts, other._counts  # theirs may be read-only, after their journey
        np.add(mine.carried, theirs.carried, out=mine.carried)
        np.add(mine.carried, theirs.recent, out=mine.carried)
        np.minimum(mine.least, theirs.least, out=mine.least)
        np.maximum(mine.greatest, theirs.greatest, out=mine.greatest)
        np.add(mine.quanta, theirs.quanta, out=mine.quanta)
        self._paths += other._paths

        tails, arriving = self._tails, other._tails
        moved = np.where(tails.size + arriving.size <= self.grid.room, arriving.size, 0)
        values = arriving.values[_runs(arriving.start[:-1], moved)]
        tails.values[_runs(tails.start[:-1] + tails.size, moved)] = values
        np.add(tails.size, arriving.size, out=tails.size)

    def count(self) -> np.ndarray:
        """The values of each row that are not missing."""
        missing = self._counts.start[1:] - 1
        return self._paths - self._counts.carried[missing].astype(np.int64) - self._counts.recent[missing]

    def mean(self) -> np.ndarray:
        with np.errstate(invalid="ignore"):
            return self.grid.low + self._counts.quanta.sum(axis=1) / self.grid.per_quantum / self.count()

    def brackets(self, rows: np.ndarray, ranks: np.ndarray) -> np.ndarray:
        """A lower bound, an estimate and an upper bound of the values at some ranks, from 0, of some rows.

        `ranks` is (row, rank), and so is each of the three.
        """
        grid, ranks = self.grid, np.ascontiguousarray(ranks)
        slot, share = np.empty(ranks.shape, np.int64), np.empty(ranks.shape)
        running = np.empty(grid.bins.max() + OUTER_SLOTS, np.int64)
        each = np.repeat(rows, ranks.shape[1])
        binning.locate(self._counts, each, ranks.ravel(), running, slot.ravel(), share.ravel())

        least, greatest = self._counts.least.min(axis=1), self._counts.greatest.max(axis=1)
        low, high, bins, count, least, greatest = (
            column[rows, None].astype(np.float64)
            for column in (grid.low, grid.high, grid.bins, self.count(), least, greatest)
        )
        step, above = (high - low) / bins, slot > bins
        lower = np.where(slot == 0, -np.inf, np.where(above, high, low + (slot - 1) * step))
        upper = np.where(above, np.inf, low + slot * step)
        bounds = np.clip([lower, upper], least, greatest)
        self._read_tails(rows, above, count.astype(np.int64) - ranks, bounds)
        bounds = np.where(ranks == 0, least, np.where(ranks == count - 1, greatest, bounds))
        lower, upper = np.where(count > 0, bounds, np.nan)
        return np.stack([lower, lower + share * (upper - lower), upper])

    def _read_tails(
        self, rows: np.ndarray, above: np.ndarray, from_top: np.ndarray, bounds: np.ndarray
    ) -> None:
        """Close the bounds on the values that were kept. The others of the upper slot are at `high`."""
        start, size, values = self._tails
        whole = (self.grid.room > 0) & (size <= self.grid.room)
        usable = above & whole[rows, None]
        for row in np.unique(rows[usable.any(axis=1)]):
            values[start[row] : start[row] + size[row]].sort()
        row = rows[np.nonzero(usable)[0]]
        place = size[row] - from_top[usable]
        bounds[:, usable] = np.where(place >= 0, values[start[row] + np.maximum(place, 0)], bounds[0, usable])

    def __getstate__(self) -> dict[str, Any]:
        """Without the locks and the unused room: a histogram that has travelled is only merged."""
        start, size, values = self._tails
        kept = np.minimum(size, self.grid.room)
        tails = Tails(_starts(kept), size, values[_runs(start[:-1], kept)])
        return {"_counts": self._counts, "_tails": tails, "_paths": self._paths}


class Histograms(dict[str, Histogram]):
    """Collects the histograms of several variables."""

    @classmethod
    def on(cls, grids: Mapping[str, Grid], paths: range) -> "Histograms":
        return cls({name: Histogram(grid) for name, grid in grids.items()})

    def add(self, chunk: Chunk) -> None:
        for name, histogram in self.items():
            histogram.add(chunk.cells(name))

    def merge(self, other: "Histograms") -> None:
        for name, histogram in self.items():
            histogram.merge(other[name])
