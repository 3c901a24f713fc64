"""Exact quantiles of many cells, compiled.

A few quantiles need no full sort. A cell's values are counted into equal bins, which shows in which bins
the wanted ranks lie, and only those bins' values are sorted.
"""

from typing import NamedTuple

import numpy as np

from pepsim.engine import (
    LANES,
    allocate,
    convert,
    entry_point,
    lane,
    load,
    maximum,
    minimum,
    prefetch,
    step,
    store,
    where,
)
from pepsim.summaries.binning import AHEAD

CROWDED = -1.0
"""In place of the count of a cell whose outliers crowd the rest into a bin. It has no quantiles yet."""

_BINS_PER_BLOCK = 3
_MOVES_PER_VALUE = 32  # of the insertion sort, beyond which a library's sort is faster
_UNWANTED = -1


class Scratch(NamedTuple):
    values: np.ndarray  # (block, lane)
    bins: np.ndarray  # (block, lane); missing values have the last
    starts: np.ndarray  # the rank of each bin's first value
    cursors: np.ndarray  # the rank that a wanted bin's next value gets
    ranked: np.ndarray  # by rank, filled within the wanted bins only


def new_scratch(blocks: int, dtype: np.dtype) -> Scratch:
    by_bin = np.empty((2, _BINS_PER_BLOCK * blocks + 2), np.int32)
    values, bins = allocate((blocks,), dtype), allocate((blocks,), np.int32)
    return Scratch(values, bins, by_bin[0], by_bin[1], np.empty(blocks * LANES, dtype))


@entry_point
def summarise(
    values: np.ndarray, probabilities: np.ndarray, first: int, end: int, scratch: Scratch, out: np.ndarray
) -> None:
    """Write the quantiles, mean and count of the cells from `first` to `end` to those rows of `out`.

    `values` is (block, cell, lane), and NaN is left out.
    """
    for cell in range(first, end):
        least, greatest, total = _fetch(values, cell, scratch)
        count = _count(scratch, least, greatest)
        out[cell, -2] = min(max(total / count, least), greatest) if count else np.nan
        out[cell, -1] = count
        if least < greatest and not _rank(scratch, probabilities, count):
            out[cell, -1] = CROWDED
            continue
        for index in range(len(probabilities)):
            if least < greatest:
                position = probabilities[index] * (count - 1)
                below = np.float64(scratch.ranked[int(position)])
                above = scratch.ranked[int(np.ceil(position))]
                out[cell, index] = below + (position - int(position)) * (above - below)
            else:
                out[cell, index] = out[cell, -2]


@step
def _fetch(values: np.ndarray, cell: int, scratch: Scratch) -> tuple[float, float, float]:
    """Copy a cell's values next to each other. Returns their extremes and their sum."""
    some = load(values, (0, cell))
    lows, highs = minimum(some, np.inf), maximum(some, -np.inf)
    sums = convert(where(some >= some, some, 0.0), np.float64)
    store(scratch.values, 0, some)
    for block in range(1, len(values)):
        prefetch(values, (block, cell + AHEAD, 0))
        some = load(values, (block, cell))
        store(scratch.values, block, some)
        lows, highs = minimum(some, lows), maximum(some, highs)
        sums += convert(where(some >= some, some, 0.0), np.float64)
    least, greatest, total = np.inf, -np.inf, 0.0
    for index in range(LANES):
        least, greatest = min(least, lane(lows, index)), max(greatest, lane(highs, index))
        total += lane(sums, index)
    return least, greatest, total


@step
def _count(scratch: Scratch, least: float, greatest: float) -> int:
    """Give each value its bin, and each bin its first rank. Returns how many values are not missing."""
    starts, missing = scratch.starts, len(scratch.starts) - 2
    density = missing / (greatest - least)
    for block in range(len(scratch.values)):
        some = load(scratch.values, block)
        inside = minimum(maximum((some - least) * density, 0.0), missing - 1)
        store(scratch.bins, block, convert(where(some >= some, inside, missing), np.int32))
    for index in range(len(starts)):
        starts[index] = 0
    for block in range(len(scratch.values)):
        for index in range(LANES):
            starts[np.uint32(scratch.bins[block, index])] += 1
    before = 0
    for index in range(len(starts)):
        starts[index], before = before, before + starts[index]
    return starts[missing]


@step
def _rank(scratch: Scratch, probabilities: np.ndarray, count: int) -> bool:
    """Fill `ranked` on either side of each quantile. Gives up if that takes too long."""
    starts, cursors, ranked = scratch.starts, scratch.cursors, scratch.ranked
    for index in range(len(cursors)):
        cursors[index] = _UNWANTED
    for probability in probabilities:
        position = probability * (count - 1)
        for rank in (int(position), int(np.ceil(position))):
            wanted = _bin_of(starts, rank)
            cursors[wanted] = starts[wanted]
    for block in range(len(scratch.values)):
        for index in range(LANES):
            own = np.uint32(scratch.bins[block, index])
            if cursors[own] != _UNWANTED:
                ranked[cursors[own]] = scratch.values[block, index]
                cursors[own] += 1
    moves = _MOVES_PER_VALUE * count
    for wanted in range(len(cursors)):
        if cursors[wanted] == _UNWANTED:
            continue
        for rank in range(starts[wanted] + 1, cursors[wanted]):
            value, place = ranked[rank], rank
            while place > starts[wanted] and ranked[place - 1] > value:
                ranked[place] = ranked[place - 1]
                place -= 1
            ranked[place] = value
            moves -= rank - place
            if moves < 0:
                return False
    return True


@step
def _bin_of(starts: np.ndarray, rank: int) -> int:
    """The last bin that starts at or before the rank."""
    low, high = 0, len(starts) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if starts[middle] <= rank else (low, middle)
    return low
