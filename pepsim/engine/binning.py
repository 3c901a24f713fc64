"""Counting the values of many cells into bins, compiled."""

from typing import NamedTuple

import numpy as np

from pepsim.engine.blocks import LANES
from pepsim.engine.compiler import entry_point, step
from pepsim.engine.lanes import Lanes, ceil, convert, load, maximum, minimum, rint, store, where

# 53 cache lines a row: a stride that spreads the busy middles of neighbouring rows over the cache's sets.
SLOTS = 848
BINS = SLOTS - 3
BELOW, ABOVE, MISSING = 0, BINS + 1, BINS + 2
"""A row's slots are BELOW (at most `low`), the equal bins 1 … BINS, ABOVE (at least `high`) and MISSING."""

TILE = 16
"""The rows that are counted together: their counts fit the first cache, and their values are adjacent."""


class Grid(NamedTuple):
    """One entry for each row of counts."""

    cell: np.ndarray  # whose values the row counts
    low: np.ndarray
    high: np.ndarray
    density: np.ndarray  # bins per unit
    per_quantum: np.ndarray  # float64; values are summed as whole quanta above `low`, hence exactly


class Totals(NamedTuple):
    counts: np.ndarray  # (row, slot)
    least: np.ndarray  # (row, lane)
    greatest: np.ndarray  # (row, lane)
    quanta: np.ndarray  # (row, lane), float64


@entry_point
def count(values: np.ndarray, grid: Grid, totals: Totals, first: int, end: int, slots: np.ndarray) -> None:
    """Add `values`, (block, cell, lane), to the rows from `first` to `end`. `slots` is scratch space."""
    for start in range(first, end, TILE):
        rows = min(TILE, end - start)
        for block in range(len(values)):
            for index in range(rows):
                value = load(values, (block, grid.cell[start + index]))
                store(slots, index, _slot(grid, start + index, value))
                _add(grid, totals, start + index, value)
            for index in range(rows):
                counts = totals.counts[start + index]
                for lane in range(LANES):
                    counts[np.uint32(slots[index, lane])] += np.uint32(1)


@step
def _slot(grid: Grid, row: int, value: Lanes) -> Lanes:
    inside = minimum(maximum(ceil((value - grid.low[row]) * grid.density[row]), 1.0), BINS)
    slot = where(value > grid.low[row], where(value < grid.high[row], inside, ABOVE), BELOW)
    return convert(where(value >= value, slot, MISSING), np.int32)


@step
def _add(grid: Grid, totals: Totals, row: int, value: Lanes) -> None:
    store(totals.least, row, minimum(value, load(totals.least, row)))
    store(totals.greatest, row, maximum(value, load(totals.greatest, row)))
    excess = convert(where(value >= value, value, grid.low[row]), np.float64) - grid.low[row]
    store(totals.quanta, row, load(totals.quanta, row) + rint(excess * grid.per_quantum[row]))
