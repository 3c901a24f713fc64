"""The lettering of charts: users' text as it was typed and fitted to the room, keys, and ticks."""

import warnings
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.ticker import Formatter

from pepsim.charts.wording import printable, tick_labels

Columns = list[list[str | None]]

_MOST_CHARACTERS = 200  # more than any line of a chart holds


def literal(text: object, *, width: float = 3.0, lines: int = 1, size: float = 10, bold: bool = False) -> str:
    """A label that shows `text` as typed, in at most `lines` lines of `width` inches at `size` points.

    What does not fit gives way to an ellipsis. Matplotlib would take text between two $ for a formula.
    """
    font = FontProperties(size=size, weight="bold" if bold else "normal")

    def fitting(line: str, ending: str = "") -> int:
        """How many of the line's first characters fit."""
        ends = range(1, min(len(line), _MOST_CHARACTERS) + 1)
        if _inches(line[: ends.stop] + ending, font) <= width:
            return len(ends)
        return max(bisect_right(ends, width, key=lambda end: _inches(line[:end] + ending, font)), 1)

    rest = printable(text)
    wrapped: list[str] = []
    while rest:
        end = fitting(rest)
        if end < len(rest) and len(wrapped) == lines - 1:
            wrapped.append(rest[: fitting(rest, "…")].rstrip() + "…")
            break
        if end < len(rest) and (space := rest.rfind(" ", 0, end + 1)) > end // 3:
            end = space
        wrapped.append(rest[:end])
        rest = rest[end:].lstrip()
    return "\n".join(wrapped).replace("$", r"\$")


def text_width(text: str, size: float) -> float:
    """Inches, of the longest line."""
    return max(_inches(line, FontProperties(size=size)) for line in text.split("\n"))


def _inches(line: str, font: FontProperties) -> float:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")  # saving tells once
        return text_to_path.get_text_width_height_descent(line, font, ismath=False)[0] / 72


def columns_for(groups: Sequence[Sequence[str]], widths: Mapping[str, float], room: float) -> Columns:
    """A key's columns, with None in the gaps. Each group gets a row or a column, if that fits."""

    def fits(columns: Columns) -> bool:
        return sum(max(widths[name] for name in column if name is not None) for column in columns) <= room

    names: list[str | None] = [name for group in groups for name in group]
    return next(filter(fits, _layouts(groups, names)), [names])


def _layouts(groups: Sequence[Sequence[str]], names: list[str | None]) -> Iterator[Columns]:
    yield _transposed([names])
    if len(groups) > 1:
        yield _transposed(groups)
        yield _transposed(_transposed(groups))
    for rows in range(2, len(names)):
        across = -(-len(names) // rows)
        yield _transposed([names[start : start + across] for start in range(0, len(names), across)])


def _transposed(rows: Sequence[Sequence[str | None]]) -> Columns:
    return [list(column) for column in zip_longest(*rows)]


class Numbers(Formatter):
    def __init__(self, unit: float, signed: bool, suffix: str = "") -> None:
        self._unit, self._signed, self._suffix = unit, signed, suffix

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.format_ticks([x])[0]

    def format_ticks(self, values: list[float]) -> list[str]:
        return tick_labels(values, self._unit, self._signed, self._suffix)
