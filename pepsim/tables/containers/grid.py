"""The cells of a table, whatever held them."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, count, islice
from typing import Any

import numpy as np

from pepsim.errors import InputError
from pepsim.files import size_in_words

MAX_BYTES = 1_000_000_000  # of a file, also once unpacked
MAX_CELLS = 150_000_000
MAX_COLUMNS = 20_000

_BATCH = 500  # rows; few enough that the garbage collector seldom has to walk them
_POOL = 200_000  # distinct texts in one dictionary, which takes more memory than they do
_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00\x1a\u200b\u200e\u200f\ufeff]")


@dataclass(frozen=True)
class Grid:
    """Each cell is an index into `texts`, so that a label repeated a million times is examined once."""

    cells: np.ndarray  # (row, column)
    texts: np.ndarray  # of Python strings, trimmed; the first is empty; a text may occur more than once
    typed: np.ndarray  # for each text, whether it was stored as a number, and so has a decimal point
    separator: str = ""
    header_rows: int | None = None  # if the container says so
    guessed_encoding: str = ""
    sheets: tuple[tuple[str, int], ...] = ()  # if several stand below each other, their names and first rows
    is_chosen: bool = False  # whether its container had sheets, files or variables to choose from
    member: str = ""  # its name in an archive and a slash, if `sheet` had to give that

    @cached_property
    def nbytes(self) -> int:
        return self.cells.nbytes + 70 * len(self.texts) + sum(map(len, self.texts.tolist()))

    @cached_property
    def layouts(self) -> dict[Hashable, tuple[Any, list[str]]]:
        """What has been made of these cells, with the notes that came of it."""
        return {}

    def row(self, index: int) -> list[str]:
        return self.texts[self.cells[index]].tolist()

    def sliced(self, start: int, end: int) -> tuple["Grid", np.ndarray]:
        """Some rows as a grid with only their own texts, and the codes that those texts have here."""
        used, cells = distinct_codes(np.append(self.cells[start:end], 0), len(self.texts))
        return Grid(cells[:-1].reshape(end - start, -1), self.texts[used], self.typed[used]), used

    def place(self, index: int) -> str:
        """A row as the user knows it."""
        for name, start in reversed(self.sheets):
            if index >= start:
                return f"row {index - start + 1} of '{name}'"
        return f"row {index + 1 - (self.header_rows or 0)}"

    def distinct(self, cells: np.ndarray) -> tuple[list[str], np.ndarray]:
        """The distinct texts of some cells, and each cell's index among them."""
        used, inverse = distinct_codes(cells, len(self.texts))
        numbering: dict[str, int] = defaultdict(count().__next__)
        codes = np.fromiter(map(numbering.__getitem__, self.texts[used].tolist()), np.int32, len(used))
        return list(numbering), codes[inverse]


def distinct_codes(codes: np.ndarray, limit: int) -> tuple[np.ndarray, np.ndarray]:
    """The distinct codes, which lie below `limit`, and each code's index among them."""
    if codes.size < limit // 16:
        used, inverse = np.unique(codes, return_inverse=True)
        return used, inverse.reshape(codes.shape)
    present = np.zeros(limit, bool)  # marking takes linear time, which sorting does not
    present[codes] = True
    return np.flatnonzero(present), (present.cumsum(dtype=np.int32) - 1)[codes]


def several_sheets(grid: Grid) -> InputError:
    names = ", ".join(grid.member + name for name, _ in grid.sheets[:40])
    return InputError(f"has several sheets with a table. Choose with `sheet` from: {names}.")


def check_size(size: int, state: str = "", limit: int | None = None) -> None:
    limit = limit or MAX_BYTES
    if size > limit:
        raise InputError(
            f"is larger than the limit of {size_in_words(limit)}{state}. "
            "Save only the countries and years that you need."
        )


def check_shape(rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS or columns > MAX_COLUMNS:
        raise InputError(
            f"has more than the limit of {MAX_CELLS:,} cells or {MAX_COLUMNS:,} columns. "
            "Save only the countries and years that you need."
        )


def cell_text(value: Any) -> str:
    if isinstance(value, str):
        if not value.isprintable():
            value = re.sub("\r\n?", "\n", _INVISIBLE.sub("", value))
        return value.strip() if value.isascii() else unicodedata.normalize("NFC", value.strip())
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return value.decode(errors="replace").strip() if isinstance(value, bytes) else str(value)


def grid_of(rows: Iterable[Sequence[Any]]) -> Grid:
    """The grid of rows of texts and numbers. Short rows are padded."""
    rows = iter(rows)
    return stacked(iter(lambda: _next_rows(rows), None))


def _next_rows(rows: Iterator[Sequence[Any]]) -> Grid | None:
    """As many of the rows as fill one pool of texts."""
    blocks: list[np.ndarray] = []
    pool: dict[Any, int] = defaultdict(count(1).__next__)
    height = width = 0
    while len(pool) < _POOL and height * max(width, 4) < 10 * _POOL and (batch := list(islice(rows, _BATCH))):
        lengths = np.fromiter(map(len, batch), int, len(batch))
        height, width = height + len(batch), max(width, int(lengths.max()))
        check_shape(height, width)
        blocks.append(np.zeros((len(batch), lengths.max()), np.int32))
        codes = np.fromiter(map(pool.__getitem__, chain.from_iterable(batch)), np.int32, lengths.sum())
        blocks[-1][np.arange(lengths.max()) < lengths[:, None]] = codes
    if not blocks:
        return None
    texts = np.array(["", *map(cell_text, pool)], object)
    typed = np.array([False, *(isinstance(value, float) for value in pool)])
    return Grid(_padded(blocks), texts, typed)


def stacked(grids: Iterable[Grid]) -> Grid:
    """Grids one below the other. They are made one at a time, so that too many are refused early."""
    blocks, texts, typed = [], [np.array([""], object)], [np.zeros(1, bool)]
    height = width = 0
    for grid in grids:
        height, width = height + len(grid.cells), max(width, grid.cells.shape[1])
        check_shape(height, max(width, 4))  # an empty line costs as much time as a few cells
        blocks.append(grid.cells + np.int32(sum(map(len, texts))))
        texts.append(grid.texts)
        typed.append(grid.typed)
    return Grid(_padded(blocks), np.concatenate(texts), np.concatenate(typed))


def _padded(blocks: list[np.ndarray]) -> np.ndarray:
    width = max((block.shape[1] for block in blocks), default=0)
    cells = np.zeros((sum(map(len, blocks)), width), np.int32, order="F")
    start = 0
    for block in blocks:
        cells[start : start + len(block), : block.shape[1]] = block
        start += len(block)
    return cells
