"""The lettering of charts: users' text as it was typed, fitted to the room, and the numbers on axes."""

import re
import unicodedata
import warnings
from bisect import bisect_right

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.ticker import Formatter

_MOST_CHARACTERS = 200  # more than any line of a chart holds


def printable(text: object) -> str:
    """One line without control characters, which no font draws and XML forbids."""
    kept = (" " if unicodedata.category(c) in ("Cc", "Cs") or c in "\ufffe\uffff" else c for c in str(text))
    return re.sub(" +", " ", "".join(kept)).strip()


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


class Numbers(Formatter):
    """Thousands set apart, as many decimals as tell the ticks apart, and never an offset."""

    def __init__(self, unit: float, signed: bool, suffix: str = "") -> None:
        self._unit, self._signed, self._suffix = unit, signed, suffix

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.format_ticks([x])[0]

    def format_ticks(self, values: list[float]) -> list[str]:
        shown = [(value if self._signed else abs(value)) / self._unit for value in values]
        largest = max(map(abs, shown), default=0)
        if largest >= 1e12 or 0 < largest < 1e-6:
            return [self.fix_minus(f"{value:.4g}") for value in shown]
        exact = (d for d in range(12) if all(abs(round(v, d) - v) <= 1e-9 * largest for v in shown))
        decimals = next(exact, 12)
        return [self.fix_minus(f"{value:z,.{decimals}f}{self._suffix}") for value in shown]
