"""The kernel's memory layout: arrays of (block, …, lane), where path = 16 · block + lane."""

import math

import numpy as np
from numpy.typing import DTypeLike

LANES = 16
_CACHE_LINE = 64
_ROOM_ROWS = 4096  # enough for one population


def blocks_for(paths: int) -> int:
    return -(-paths // LANES)


def allocate(shape: tuple[int, ...], dtype: DTypeLike) -> np.ndarray:
    """An uninitialised array of (*shape, lane) in which no row of lanes straddles a cache line."""
    size = math.prod(shape) * LANES * np.dtype(dtype).itemsize
    memory = np.empty(size + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    return memory[start : start + size].view(dtype).reshape(*shape, LANES)


class Room:
    """Allocates working arrays side by side.

    Scattered ones can by chance compete for the same places in the cache, and slow a run by a third.
    """

    def __init__(self) -> None:
        self._left = np.empty((0, LANES), np.float32)

    def allocate(self, shape: tuple[int, ...], dtype: DTypeLike) -> np.ndarray:
        rows = math.prod(shape) * np.dtype(dtype).itemsize // self._left.itemsize
        if rows > len(self._left):
            self._left = allocate((max(rows, _ROOM_ROWS),), np.float32)
        taken, self._left = self._left[:rows], self._left[rows:]
        return taken.reshape(-1).view(dtype).reshape(*shape, LANES)


def lanes_first(blocks: np.ndarray) -> np.ndarray:
    """A view of (block, lane, …)."""
    return np.moveaxis(blocks, -1, 1)


def by_path(blocks: np.ndarray, paths: int) -> np.ndarray:
    """A copy of the first paths, as (path, …)."""
    used = lanes_first(blocks[: blocks_for(paths)]).copy()
    return used.reshape(len(used) * LANES, *used.shape[2:])[:paths]
