"""Names and numbers as a reader wants them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axis import Axis

from pepsim.charts import style
from pepsim.measures import NO_UNIT, Measure

_FIRST_CALENDAR_YEAR = 1000  # a smaller number does not read as a year on its own


def named(year: int) -> str:
    return str(year) if is_calendar(year) else f"year {year}"


def year_end(year: int) -> str:
    return f"31 December {'' if is_calendar(year) else 'of '}{named(year)}"


def is_calendar(year: int) -> bool:
    return year >= _FIRST_CALENDAR_YEAR


def heading_of(measure: Measure) -> str:
    """Its name in words if it has one, and otherwise its text as typed."""
    name = measure.long_name
    return name if name == measure.text else capitalised(name)


def heading_in(measure: Measure, year: int) -> str:
    name = heading_of(measure)
    if measure.is_constant:
        return name
    for timing, dated in (("31 December", year_end(year)), ("during the year", f"in {named(year)}")):
        if timing in name:
            return name.replace(timing, dated, 1)
    return f"{name}, {named(year)}"


def units_of(measure: Measure) -> str:
    if measure.units == NO_UNIT:
        if measure.long_name.startswith("old-age dependency"):
            return "Aged 65+ per person aged 15–64"
        return "Value of 1 a year" if measure.long_name.startswith("annuity at") else "Value"
    return "Deaths per person-year" if measure.units == "1/year" else capitalised(measure.units)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def measure_axis(axis: Axis, measure: Measure) -> str:
    """Set the ticks, once all is drawn. Returns the label."""
    if measure.units in ("persons", "newborn equivalents"):
        return style.count_axis(axis, units_of(measure))
    style.number_axis(axis)
    return units_of(measure)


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
    def of(cls, values: np.ndarray, units: str = NO_UNIT, *, thousands: bool = False) -> "Rounding":
        """Three digits of the largest, and up to five if it takes those to show two of the range."""
        known = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
        sizes = np.abs(known[known != 0]) if known.any() else np.ones(1)
        largest = min(sizes.max(), 10 * np.median(sizes))  # a far tail must not round the rest to 0
        decimals = 2 - math.floor(math.log10(largest))
        if np.ptp(known) > 1e-6 * largest:
            decimals = min(max(decimals, 1 - math.floor(math.log10(np.ptp(known)))), decimals + 2)
        if units != "persons":
            return cls(decimals)
        for power, suffix in ((9, "billion"), (6, "million"), (3, "thousand")):
            if largest >= 10**power and (power > 3 or (thousands and largest >= 10_000)):
                return cls(decimals + power, 10**power, suffix)
        return cls(min(decimals, 0))

    def in_multiples_of(self, other: "Rounding") -> "Rounding":
        return Rounding(self.decimals + round(math.log10(other.unit / self.unit)), other.unit, other.suffix)

    def bare(self, value: float) -> str:
        if not math.isfinite(value):
            return "–"
        value = float(value) / self.unit
        form = f"z,.{max(self.decimals, 0)}f" if abs(self.decimals) < 10 else ".3g"
        return format(round(value, self.decimals), form).replace("-", "−")

    def __call__(self, *values: float) -> str:
        """One value, or a range, with its multiple: "4.53 to 6.75 million"."""
        return f"{' to '.join(map(self.bare, values))} {self.suffix}".strip()
