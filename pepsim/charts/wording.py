"""Names and numbers as a reader wants them."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from pepsim.charts.drawing import Scale

if TYPE_CHECKING:
    from pepsim.measures import Measure

NO_UNIT = "1"
_COUNTS = ("persons", "newborn equivalents")
_FIRST_CALENDAR_YEAR = 1000  # a smaller number does not read as a year on its own


def printable(text: object) -> str:
    """One line without control characters, which no font draws and XML forbids."""
    kept = (" " if unicodedata.category(c) in ("Cc", "Cs") or c in "\ufffe\uffff" else c for c in str(text))
    return re.sub(" +", " ", "".join(kept)).strip()


def named(year: int) -> str:
    return str(year) if is_calendar(year) else f"year {year}"


def dated(day: str, year: int) -> str:
    return f"{day} {'' if is_calendar(year) else 'of '}{named(year)}"


def is_calendar(year: int) -> bool:
    return year >= _FIRST_CALENDAR_YEAR


def heading_of(measure: "Measure") -> str:
    """Its name in words if it has one, and otherwise its text as typed."""
    name = measure.long_name
    return name if name == measure.text else capitalised(name)


def heading_in(measure: "Measure", day: str, year: int) -> str:
    name = heading_of(measure)
    if measure.is_constant:
        return name
    for timing, words in (("during the year", f"in {named(year)}"), (day, dated(day, year))):
        if timing in name:
            return name.replace(timing, words, 1)
    return f"{name}, {named(year)}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def measure_scale(measure: "Measure") -> Scale:
    return scale_for(measure.units, measure.long_name)


def scale_for(units: str, long_name: str) -> Scale:
    if units != NO_UNIT:
        words = "Deaths per person-year" if units == "1/year" else capitalised(units)
        return Scale(words, "count" if units in _COUNTS else "number")
    if long_name.startswith("old-age dependency"):
        return Scale("Aged 65+ per person aged 15–64")
    return Scale("Value of 1 a year" if long_name.startswith("annuity at") else "Value")


def year_scale(first: float, margin: float = 0.01) -> Scale:
    return Scale("" if is_calendar(int(first)) else "Year", "whole", margin=margin)


def multiple_for(*ends: float) -> tuple[float, str]:
    """What an axis of counts with these ends is counted in, and the words for its label."""
    multiples = ((1e9, 2e9, " (billions)"), (1e6, 2e6, " (millions)"), (1e3, 2e4, " (thousands)"), (1, 0, ""))
    return next((unit, words) for unit, least, words in multiples if max(map(abs, ends)) >= least)


def tick_labels(values: Sequence[float], unit: float = 1, signed: bool = True, suffix: str = "") -> list[str]:
    """Thousands set apart, as many decimals as tell the ticks apart, and never an offset."""
    shown = [(value if signed else abs(value)) / unit for value in values]
    largest = max(map(abs, shown), default=0)
    if largest >= 1e12 or 0 < largest < 1e-6:
        return [f"{value:.4g}".replace("-", "−") for value in shown]
    exact = (d for d in range(12) if all(abs(round(v, d) - v) <= 1e-9 * largest for v in shown))
    decimals = next(exact, 12)
    return [f"{value:z,.{decimals}f}{suffix}".replace("-", "−") for value in shown]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def percent(share: float) -> str:
    return f"{100 * share:.6g}%"


def shortened(text: str, characters: int) -> str:
    return text if len(text) <= characters else text[: characters - 1].rstrip() + "…"


def joined(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


@dataclass(frozen=True)
class Rounding:
    """One precision for numbers that are read side by side."""

    decimals: int  # negative for tens, hundreds and so on
    unit: float = 1
    suffix: str = ""

    @classmethod
    def of(cls, values: np.ndarray, units: str = NO_UNIT) -> "Rounding":
        """Three digits of the largest, and up to five if it takes those to show two of the range."""
        known = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
        sizes = np.abs(known[known != 0]) if known.any() else np.ones(1)
        middle = np.sort(sizes)[(len(sizes) - 1) // 2]
        largest = min(sizes.max(), 10 * middle)  # a far tail must not round the rest to 0
        decimals = 2 - math.floor(math.log10(largest))
        if np.ptp(known) > 1e-6 * largest:
            decimals = min(max(decimals, 1 - math.floor(math.log10(np.ptp(known)))), decimals + 2)
        if units in _COUNTS and known.min() > 0:  # the least keeps two digits, and the middle one three
            decimals = max(
                decimals, 1 - math.floor(math.log10(known.min())), 2 - math.floor(math.log10(middle))
            )
        for power, suffix in ((9, "billion"), (6, "million")):
            if sizes.min() >= 10**power:  # nobody says "0.84 million"
                return cls(decimals + power, 10**power, suffix)
        return cls(min(decimals, 0) if units in _COUNTS else decimals)

    def bare(self, value: float) -> str:
        if not math.isfinite(value):
            return "–"
        value = float(value) / self.unit
        form = f"z,.{max(self.decimals, 0)}f" if abs(self.decimals) < 10 else ".3g"
        return format(round(value, self.decimals), form).replace("-", "−")

    def __call__(self, *values: float) -> str:
        """One value, or a range, with its multiple: "4.53 to 6.75 million"."""
        return f"{' to '.join(map(self.bare, values))} {self.suffix}".strip()
