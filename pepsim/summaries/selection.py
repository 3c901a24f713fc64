"""The values at a few ranks of many cells, compiled.

That needs no full sort. A cell's values are chained into equal bins, whose counts show in which bins the
wanted ranks lie, and only those bins' values are sorted.
"""

from typing import NamedTuple

import numpy as np

from pepsim.engine import (
    LANES,
    Lanes,
    allocate,
    convert,
    end_streaming,
    entry,
    entry_point,
    full,
    lane,
    load,
    maximum,
    minimum,
    prefetch,
    step,
    store,
    stream,
    where,
)
from pepsim.summaries.binning import AHEAD

LEAST, GREATEST, TOTAL, COUNT, MOMENTS = range(5)

_BINS_PER_BLOCK, _MAX_BINS = 8, 2048  # more would not stay in the nearest cache
_MOVES_PER_VALUE = 8  # of the insertion sort, beyond which a library's sort is faster
_LOW_HALF, _HALF = np.uint64(2**32 - 1), np.uint64(32)


class Scratch(NamedTuple):
    bins: np.ndarray  # (2, lane), of the latest two blocks' values; missing values have the last
    chains: np.ndarray  # for each bin, its count in the high half of a word, and its last path in the low
    previous: np.ndarray  # for each path, the one before it in its bin
    ranked: np.ndarray  # the sorted values of the bin in hand


def new_scratch(blocks: int, dtype: np.dtype) -> Scratch:
    return Scratch(
        allocate((2,), np.int32),
        np.empty(min(_BINS_PER_BLOCK * blocks, _MAX_BINS) + 1, np.uint64),
        np.empty(blocks * LANES, np.uint32),
        np.empty(blocks * LANES, dtype),
    )


@entry_point
def gather(values: np.ndarray, cells: np.ndarray, rows: np.ndarray, first_block: int) -> None:
    """Copy some cells of (block, cell, lane) into rows of (row, block, lane)."""
    for row, cell in enumerate(cells):
        for block in range(len(values)):
            prefetch(values, (block, cell + AHEAD, 0))
            stream(rows, (row, first_block + block), load(values, (block, cell)))
    end_streaming()


@entry_point
def select(
    rows: np.ndarray,
    probabilities: np.ndarray,
    scratch: Scratch,
    moments: np.ndarray,
    sides: np.ndarray,
    found: np.ndarray,
) -> None:
    """Fill `moments`, (row, moment), and `sides`, (row, probability, side), with the ranks of `ranks_for`.

    The probabilities ascend, and NaN is left out. A row is not `found` if outliers crowd the rest into a bin.
    """
    for row in range(len(rows)):
        least, greatest, total = _chain(rows, row, scratch)
        count = rows.shape[1] * LANES - np.int64(scratch.chains[-1] >> _HALF)
        moments[row, LEAST], moments[row, GREATEST] = least, greatest
        moments[row, TOTAL], moments[row, COUNT] = total, count
        found[row] = least < greatest and _pick(rows[row], probabilities, count, scratch, sides[row])


@step
def _extremes(lows: Lanes, highs: Lanes) -> tuple[float, float]:
    least, greatest = np.inf, -np.inf
    for index in range(LANES):
        least, greatest = min(least, lane(lows, index)), max(greatest, lane(highs, index))
    return least, greatest


@step
def _chain(rows: np.ndarray, row: int, scratch: Scratch) -> tuple[float, float, float]:
    """Put each value at the end of its bin's chain. Returns the extremes and the sum."""
    bins, chains, previous, _ = scratch
    missing, blocks = len(chains) - 1, rows.shape[1]
    for index in range(len(chains)):
        chains[index] = 0
    # The bins span the first eighth of the values. The few that lie outside join the outer bins.
    some = load(rows, (row, 0))
    lows, highs, sums = minimum(some, np.inf), maximum(some, -np.inf), full(np.float64(0))
    for block in range(blocks // 8 + 1):
        some = load(rows, (row, block))
        lows, highs = minimum(some, lows), maximum(some, highs)
    low, high = _extremes(lows, highs)
    density = missing / (high - low)
    # Chaining lags a block behind, so that the processor's vector and scalar units work side by side.
    for block in range(blocks + 1):
        if block < blocks:
            prefetch(rows, (row + 1, block, 0))
            prefetch(rows, (row + 1, block, LANES // 2))
            some = load(rows, (row, block))
            inside = minimum(maximum((some - low) * density, 0.0), missing - 1)
            store(bins, block & 1, convert(where(some >= some, inside, missing), np.int32))
            lows, highs = minimum(some, lows), maximum(some, highs)
            sums += convert(where(some >= some, some, 0.0), np.float64)
        if block:
            for index in range(LANES):
                own = np.uint32(entry(bins, (~block & 1, index)))
                path = np.uint64((block - 1) * LANES + index)
                previous[path] = chain = chains[own]
                chains[own] = (chain | _LOW_HALF) + np.uint64(1) + path
    total = 0.0
    for index in range(LANES):
        total += lane(sums, index)
    low, high = _extremes(lows, highs)
    return low, high, total


@step
def _pick(
    values: np.ndarray, probabilities: np.ndarray, count: int, scratch: Scratch, sides: np.ndarray
) -> bool:
    """Walk up the bins, and sort those that hold a wanted rank. Gives up if that takes too long."""
    moves = _MOVES_PER_VALUE * count
    own, start, end = -1, 0, 0  # the bin in hand, and its ranks
    for index, probability in enumerate(probabilities):
        position = probability * (count - 1)
        for side, rank in enumerate((int(position), int(np.ceil(position)))):
            if rank < start:  # as the quantile before this one lies between the same two values
                sides[index, side] = sides[index - 1, side]
                continue
            if rank >= end:
                while rank >= end:
                    own += 1
                    start, end = end, end + int(np.int64(scratch.chains[np.uint64(own)] >> _HALF))
                moves = _sort_chain(values, scratch.chains[own], scratch, moves)
                if moves < 0:
                    return False
            sides[index, side] = scratch.ranked[rank - start]
    return True


@step
def _sort_chain(values: np.ndarray, chain: np.uint64, scratch: Scratch, moves: int) -> int:
    """Insert a bin's values into `ranked`. Returns how many of the allowed moves are left."""
    ranked, path = scratch.ranked, np.uint32(chain)
    for filled in range(np.int64(chain >> _HALF)):
        value, place = values[path // LANES, path % LANES], filled
        while place > 0 and ranked[np.uint64(place - 1)] > value:
            ranked[np.uint64(place)] = ranked[np.uint64(place - 1)]
            place -= 1
        ranked[np.uint64(place)], path = value, scratch.previous[path]
        moves -= filled - place
        if moves < 0:
            break
    return moves
