"""Values that come a few paths at a time, handed on a few cells at a time."""

import math
import tempfile
from collections.abc import Iterable, Iterator

import numpy as np

from pepsim.errors import InputError
from pepsim.files import size_in_words

SLAB_BYTES = 128_000_000


def by_cells(pieces: Iterable[np.ndarray], paths: int, cells: int) -> Iterator[np.ndarray]:
    """From float64 arrays of (path, …) that make up all paths, arrays of (all paths, cell).

    What does not fit in one waits in a temporary file, since to simulate it again would take far longer.
    """
    width = max(SLAB_BYTES // (8 * paths), 1)
    if cells <= width:
        yield gathered(pieces, paths, (cells,))
        return
    spans = [(first, min(width, cells - first)) for first in range(0, cells, width)]
    try:
        with tempfile.TemporaryFile(prefix="pepsim-") as file:
            done = 0
            for piece in pieces:
                rows = piece.reshape(len(piece), cells)
                for first, count in spans:
                    file.seek(8 * (first * paths + done * count))
                    file.write(rows[:, first : first + count].tobytes())
                done += len(piece)
            for first, count in spans:
                file.seek(8 * first * paths)
                yield np.fromfile(file, np.float64, paths * count).reshape(paths, count)
    except OSError as error:
        raise InputError(
            f"The answer needs {size_in_words(8 * paths * cells)} in {tempfile.gettempdir()} "
            f"({error.strerror}). Ask for fewer regions or years, or set TMPDIR to a folder with room."
        ) from None


def gathered(pieces: Iterable[np.ndarray], paths: int, shape: tuple[int, ...]) -> np.ndarray:
    """The pieces as one array of (path, …)."""
    values, done = allocate(paths, shape), 0
    for piece in pieces:
        values[done : done + len(piece)] = piece.reshape(len(piece), *shape)
        done += len(piece)
    return values


def allocate(paths: int, shape: tuple[int, ...]) -> np.ndarray:
    try:
        return np.empty((paths, *shape))
    except MemoryError:
        raise InputError(
            f"The values of {paths:,} paths need {size_in_words(8 * paths * math.prod(shape))} of memory. "
            "Ask for fewer paths, regions or years, or for quantiles."
        ) from None
