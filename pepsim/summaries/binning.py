"""Counting the values of many cells into bins, compiled."""

from typing import NamedTuple

import numpy as np

from pepsim.engine import (
    LANES,
    ceil,
    convert,
    entry_point,
    load,
    maximum,
    minimum,
    prefetch,
    rint,
    step,
    store,
    where,
)

SLOTS = 832  # 13 cache lines of bytes
BINS = SLOTS - 3
BELOW, ABOVE, MISSING = 0, BINS + 1, BINS + 2
"""A row's slots are BELOW (at most `low`), the equal bins 1 … BINS, ABOVE (at least `high`) and MISSING."""

AHEAD = 3
"""How many cells ahead values are fetched. Those of one cell lie too far apart for the processor to guess."""


class Grid(NamedTuple):
    """One entry for each row of counts."""

    cell: np.ndarray  # whose values the row counts
    low: np.ndarray
    high: np.ndarray
    density: np.ndarray  # bins per unit
    per_quantum: np.ndarray  # float64; values are summed as whole quanta above `low`, hence exactly


class Totals(NamedTuple):
    """A slot's count is `counts + recent`. The bytes of `recent` suit the cache, and carry when full."""

    counts: np.ndarray  # (row, slot), uint32
    recent: np.ndarray  # (row, slot), uint8
    least: np.ndarray  # (row, lane)
    greatest: np.ndarray  # (row, lane)
    quanta: np.ndarray  # (row, lane), float64


@entry_point
def count(values: np.ndarray, grid: Grid, totals: Totals, first: int, end: int, slots: np.ndarray) -> None:
    """Add `values`, (block, cell, lane), to the rows from `first` to `end`. `slots` is scratch."""
    for row in range(first, end):
        for slot in range(SLOTS // 4, 3 * SLOTS // 4, 64):
            prefetch(totals.recent, (row + AHEAD, slot))
        _place(values, grid, totals, row, slots)
        recent = totals.recent[row]
        for block in range(len(values)):
            for lane in range(LANES):
                index = np.uint32(slots[block, lane])
                tally = np.uint8(recent[index] + 1)
                recent[index] = tally
                if tally == 0:
                    totals.counts[row, index] += 256


@step
def _place(values: np.ndarray, grid: Grid, totals: Totals, row: int, slots: np.ndarray) -> None:
    """Find the slot of each of a row's values, and update its extremes and its sum."""
    cell, low, high, density = grid.cell[row], grid.low[row], grid.high[row], grid.density[row]
    per_quantum = grid.per_quantum[row]
    least, greatest, quanta = load(totals.least, row), load(totals.greatest, row), load(totals.quanta, row)
    for block in range(len(values)):
        prefetch(values, (block, cell + AHEAD, 0))
        value = load(values, (block, cell))
        known = value >= value
        inside = minimum(maximum(ceil((value - low) * density), 1.0), BINS)
        slot = where(value > low, where(value < high, inside, ABOVE), BELOW)
        store(slots, block, convert(where(known, slot, MISSING), np.int32))
        least, greatest = minimum(value, least), maximum(value, greatest)
        quanta += rint((convert(where(known, value, low), np.float64) - low) * per_quantum)
    store(totals.least, row, least)
    store(totals.greatest, row, greatest)
    store(totals.quanta, row, quanta)
