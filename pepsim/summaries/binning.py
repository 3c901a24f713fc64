"""Counting the values of many cells into bins, and finding ranks in the counts, compiled."""

from typing import NamedTuple

import numpy as np

from pepsim.engine import (
    LANES,
    any_lane,
    ceil,
    convert,
    entry,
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

OUTER_SLOTS = 3
"""A row has a slot for the values up to `low`, its bins, one for those from `high`, and one for NaN."""

AHEAD = 3
"""How many cells ahead values are fetched. Those of one cell lie too far apart for the processor to guess."""

_FETCHED_SLOTS = 1024  # of the next row


class Grid(NamedTuple):
    """One entry for each row of counts."""

    cell: np.ndarray  # whose values the row counts
    low: np.ndarray
    high: np.ndarray
    bins: np.ndarray
    density: np.ndarray  # bins per unit
    per_quantum: np.ndarray  # values are summed as whole quanta above `low`, hence exactly
    room: np.ndarray  # for the values above `high` themselves

    def rows(self, wanted: np.ndarray) -> "Grid":
        return Grid(*(column[wanted] for column in self))


class Counts(NamedTuple):
    """A slot's count is `carried + recent`. The short `recent` suit the cache, and seldom carry."""

    start: np.ndarray  # of each row's slots, and the end of the last
    carried: np.ndarray  # uint32
    recent: np.ndarray  # uint16
    least: np.ndarray  # (row, lane)
    greatest: np.ndarray  # (row, lane)
    quanta: np.ndarray  # (row, lane), float64


class Tails(NamedTuple):
    """The values above `high`, in no order. A row's are of no use if they are more than its room."""

    start: np.ndarray
    size: np.ndarray
    values: np.ndarray


@entry_point
def count(
    values: np.ndarray, grid: Grid, counts: Counts, tails: Tails, first: int, end: int, slots: np.ndarray
) -> None:
    """Add `values`, (block, cell, lane), to the rows from `first` to `end`. `slots` is scratch."""
    for row in range(first, end):
        if row + 1 < end:
            following = counts.start[row + 1]
            for slot in range(following, min(counts.start[row + 2], following + _FETCHED_SLOTS), 32):
                prefetch(counts.recent, (slot,))
        _count_row(values, grid, counts, row, slots)
        if grid.room[row]:
            _keep_tail(values, grid, tails, row)


@step
def _count_row(values: np.ndarray, grid: Grid, counts: Counts, row: int, slots: np.ndarray) -> None:
    """Find the slot of each of a row's values and count it, and update the row's extremes and sum."""
    cell, low, density, per_quantum = grid.cell[row], grid.low[row], grid.density[row], grid.per_quantum[row]
    above, start = grid.bins[row] + 1, counts.start[row]
    recent, carried = counts.recent[start:], counts.carried[start:]
    least, greatest, quanta = load(counts.least, row), load(counts.greatest, row), load(counts.quanta, row)
    # Counting lags a block behind, so that the processor's vector and scalar units work side by side.
    for block in range(len(values)):
        prefetch(values, (block, cell + AHEAD, 0))
        value = load(values, (block, cell))
        # With these orders of the operands, NaN passes the first two limits and becomes the third.
        slot = minimum(minimum(above, maximum(0.0, ceil((value - low) * density))), above + 1)
        store(slots, block, convert(slot, np.int32))
        least, greatest = minimum(value, least), maximum(value, greatest)
        quanta += convert(where(value >= value, rint((value - low) * per_quantum), 0.0), np.float64)
        if block:
            _tally(slots, block - 1, recent, carried)
    store(counts.least, row, least)
    store(counts.greatest, row, greatest)
    store(counts.quanta, row, quanta)
    if len(values):
        _tally(slots, len(values) - 1, recent, carried)


@step
def _tally(slots: np.ndarray, block: int, recent: np.ndarray, carried: np.ndarray) -> None:
    for lane in range(LANES):
        slot = np.uint32(entry(slots, (block, lane)))
        tally = np.uint16(recent[slot] + 1)
        recent[slot] = tally
        if tally == 0:
            carried[slot] += 2**16


@step
def _keep_tail(values: np.ndarray, grid: Grid, tails: Tails, row: int) -> None:
    cell, high, room, size = grid.cell[row], grid.high[row], grid.room[row], tails.size[row]
    kept = tails.values[tails.start[row] :]
    for block in range(len(values)):
        if any_lane(load(values, (block, cell)) > high):
            for lane in range(LANES):
                value = values[block, cell, lane]
                if value > high:
                    if size < room:
                        kept[size] = value
                    size += 1
    tails.size[row] = size


@entry_point
def locate(
    counts: Counts,
    rows: np.ndarray,
    ranks: np.ndarray,
    running: np.ndarray,
    slots: np.ndarray,
    shares: np.ndarray,
) -> None:
    """For each rank of its row, find the slot, and how far through that slot's values it lies.

    Ranks of one row stand together. `running` is scratch.
    """
    last = -1
    for index, row in enumerate(rows):
        start, size = counts.start[row], counts.start[row + 1] - counts.start[row] - 1
        if row != last:
            carried, recent, last, total = counts.carried[start:], counts.recent[start:], row, 0
            for slot in range(size):
                running[np.uint64(slot)] = total
                total += carried[np.uint64(slot)] + recent[np.uint64(slot)]
            running[size] = total
        slot, rank = 0, ranks[index]
        while size > 1:  # a binary search without branches
            half = size // 2
            slot += half * (running[np.uint64(slot + half)] <= rank)
            size -= half
        slots[index] = slot
        shares[index] = (rank - running[slot] + 0.5) / max(running[slot + 1] - running[slot], 1)
