"""Mergeable counts that bracket any order statistic of each cell."""

import threading
from collections.abc import Mapping
from typing import Any

import numpy as np

from pepsim.engine import Chunk, allocate, split
from pepsim.summaries import binning
from pepsim.summaries.binning import ABOVE, BELOW, BINS, MISSING, SLOTS, Grid, Totals

_STRIPE = 2048  # rows under one lock


def new_grid(cells: np.ndarray, low: np.ndarray, high: np.ndarray, dtype: np.dtype) -> Grid:
    """Equal bins from `low` to `high` for each of the cells."""
    largest = np.finfo(dtype).max / 4
    low, high = np.clip([low, high], -largest, largest).astype(dtype)
    width = high.astype(np.float64) - low
    with np.errstate(divide="ignore", over="ignore"):
        density = np.minimum(BINS / width, largest).astype(dtype)
    return Grid(np.ascontiguousarray(cells, np.int64), low, high, density, np.ones(len(cells)))


class Histogram:
    """One variable's counts, extremes and sums. Threads share it, as it is too large to copy for each."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        rows = len(grid.cell)
        self._totals = Totals(
            np.zeros((rows, SLOTS), np.uint32),
            np.zeros((rows, SLOTS), np.uint8),
            *(allocate((rows,), dtype) for dtype in (grid.low.dtype, grid.low.dtype, np.float64)),
        )
        for array, start in zip(self._totals[2:], (np.inf, -np.inf, 0.0), strict=True):
            array[...] = start
        self._stripes = [(part, threading.Lock()) for part in split(range(rows), _STRIPE)]

    @classmethod
    def prepare(cls, grid: Grid) -> None:
        """Compile or load the counting code in the calling thread, where Ctrl-C can interrupt that."""
        cls(Grid(*(column[:1] for column in grid))).add(allocate((0, 1), grid.low.dtype))

    def add(self, values: np.ndarray) -> None:
        """Count (block, cell, lane). A stripe that another thread is in is left for later."""
        slots = allocate((len(values),), np.int32)
        waiting = list(self._stripes)
        while waiting:
            rows, lock = waiting.pop(next((i for i, (_, lock) in enumerate(waiting) if not lock.locked()), 0))
            with lock:
                binning.count(values, self.grid, self._totals, rows.start, rows.stop, slots)

    def merge(self, other: "Histogram") -> None:
        mine, theirs = self._totals, other._totals  # theirs may be read-only, after their journey
        np.add(mine.counts, theirs.counts, out=mine.counts)
        np.add(mine.counts, theirs.recent, out=mine.counts)
        np.minimum(mine.least, theirs.least, out=mine.least)
        np.maximum(mine.greatest, theirs.greatest, out=mine.greatest)
        np.add(mine.quanta, theirs.quanta, out=mine.quanta)

    def _counts(self) -> np.ndarray:
        """(row, slot), with the recent ones carried over."""
        counts, recent = self._totals.counts, self._totals.recent
        if recent.any():
            counts += recent
            recent[...] = 0
        return counts

    def count(self) -> np.ndarray:
        """The values of each row that are not missing."""
        return self._counts()[:, :MISSING].sum(axis=1, dtype=np.uint32).astype(np.int64)

    def mean(self) -> np.ndarray:
        with np.errstate(invalid="ignore"):
            return self.grid.low + self._totals.quanta.sum(axis=1) / self.grid.per_quantum / self.count()

    def brackets(self, ranks: np.ndarray) -> np.ndarray:
        """For ranks of (rank, row), from 0: a lower bound, an estimate and an upper bound of their values."""
        slot, before, through = np.empty((3, *ranks.shape), np.int64)
        count, counts = self.count(), self._counts()
        for part in split(range(ranks.shape[1]), 256):
            rows = slice(part.start, part.stop)
            # One running sum through all rows, so that one search finds every rank.
            running = np.concatenate([[0], counts[rows].cumsum(dtype=np.int64)])
            start = np.arange(len(part)) * SLOTS
            found = np.searchsorted(running, running[start] + ranks[:, rows], side="right") - 1
            slot[:, rows] = np.minimum(found - start, ABOVE)
            before[:, rows] = running[start + slot[:, rows]] - running[start]
            through[:, rows] = running[start + slot[:, rows] + 1] - running[start]

        least, greatest = self._totals.least.min(axis=1), self._totals.greatest.max(axis=1)
        low, high = self.grid.low.astype(np.float64), self.grid.high.astype(np.float64)
        step = (high - low) / BINS
        lower = np.where(slot == BELOW, -np.inf, np.where(slot == ABOVE, high, low + (slot - 1) * step))
        upper = np.where(slot == ABOVE, np.inf, low + slot * step)
        bounds = np.clip([lower, upper], least, greatest)
        bounds = np.where(ranks == 0, least, np.where(ranks == count - 1, greatest, bounds))
        lower, upper = np.where(count > 0, bounds, np.nan)
        share = (ranks - before + 0.5) / np.maximum(through - before, 1)
        return np.stack([lower, lower + share * (upper - lower), upper])

    def __getstate__(self) -> dict[str, Any]:
        """Without the locks: a histogram that has travelled is only merged."""
        return {"grid": self.grid, "_totals": self._totals}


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
