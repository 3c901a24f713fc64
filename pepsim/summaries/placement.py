"""Where a cell's bins go, judged from its first paths, so that one pass over all paths nearly always does.

The tolerance is the same for every quantile of a cell, so equal bins are the fewest that meet it. Only in a
long tail are the values fewer than the bins that would cover them. There the values themselves are kept.
"""

import math

import numpy as np

from pepsim.summaries.binning import Grid
from pepsim.summaries.histogram import SLOT_BYTES, new_grid
from pepsim.summaries.search import TOLERANCE

PILOT_PATHS = 1024
_TAIL_STARTS = np.array([0.94, 0.975, 0.99, 0.999])
PILOT = np.array([0, 0.01, 0.025, 0.06, 0.1, 0.9, *_TAIL_STARTS, 1])
"""The probabilities of the pilot's quantiles."""

_MAX_ROW_BYTES = 64_000
_COARSE_BINS = 2048  # of a cell that would need more memory than that, and is left to a second pass


def first_grid(pilot: np.ndarray, dtype: np.dtype, paths: int, probabilities: np.ndarray | None) -> Grid:
    """A row for each cell of the `pilot`, (probability, cell). With no probabilities it serves the mean."""
    at = dict(zip(PILOT.tolist(), np.nan_to_num(pilot[: len(PILOT)]), strict=True))
    least, greatest = at[0], at[1]
    # However skewed a cell is, the pilot's 88% interval lies six standard errors inside the true 95% one.
    interval = at[0.975] - at[0.025]
    spread = np.where(
        interval > 0, np.maximum(at[0.94] - at[0.06], 0.15 * interval), 0.7 * (greatest - least)
    )
    step = np.where(spread > 0, 0.98 * TOLERANCE * spread, np.inf)

    inner = np.zeros(0) if probabilities is None else probabilities[(probabilities > 0) & (probabilities < 1)]
    low = np.minimum(least, at[0.025] - _reach(inner) * (at[0.1] - at[0.025]))
    high = np.maximum(greatest, at[0.975] + _reach(1 - inner) * (at[0.975] - at[0.9]))
    # A mass at either end, such as the zeros of an emptied age group, gets the outer slot and stays exact.
    low = np.where(least == at[0.01], least, np.where(least >= 0, np.maximum(low, 0), low))
    high = np.where((greatest == at[0.99]) | (greatest == 1), greatest, high)

    # Whole numbers add up exactly, in any order, while below 2^53. This quantum leaves room for a mean that
    # is 32 times as far out as anything the pilot saw.
    _, exponent = np.frexp(np.where(high > low, high - low, np.abs(low) + 2.0**-30))
    limit = np.finfo(dtype).maxexp * 3 // 4
    per_quantum = np.ldexp(1.0, np.clip(48 - exponent - paths.bit_length(), -limit, limit)).astype(dtype)

    bins, room = np.ones_like(low), np.zeros(len(low), np.int64)
    if probabilities is not None:
        high, bins, room = _cheapest(low, [high, *(at[p] for p in _TAIL_STARTS)], step, paths, dtype)
    return new_grid(np.arange(len(low)), low, high, bins, dtype)._replace(per_quantum=per_quantum, room=room)


def _reach(tails: np.ndarray) -> float:
    """How far an exponential tail runs past its 2.5% point, until a tenth of the least share is left.

    The unit is the distance from its 10% point to its 2.5% point.
    """
    return math.log(0.025 / (tails.min(initial=0.025) / 10), 4)


def _cheapest(
    low: np.ndarray, highs: list[np.ndarray], step: np.ndarray, paths: int, dtype: np.dtype
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The end, the bins and the room that take the least memory: bins all the way, or to a tail's start."""
    beyond = (1 - _TAIL_STARTS) * PILOT_PATHS + 1
    rooms = np.array([0, *np.ceil((beyond + 5 * np.sqrt(beyond) + 8) / PILOT_PATHS * paths)], np.int64)
    with np.errstate(over="ignore"):
        bins = np.clip(np.ceil((np.array(highs) - low) / step), 1, _MAX_ROW_BYTES)
    size = SLOT_BYTES * bins + dtype.itemsize * rooms[:, None]
    cells = np.arange(len(low))
    fits = size.min(axis=0) <= _MAX_ROW_BYTES
    best = np.where(fits, size.argmin(axis=0), 0)
    return np.array(highs)[best, cells], np.where(fits, bins[best, cells], _COARSE_BINS), rooms[best]
