"""A report's headline table, and the sentences that sum it up."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pepsim.charts import Fan, Rounding, named
from pepsim.engine import OLD_AGE, WORKING_AGE
from pepsim.report.indicators import DEPENDENCY, TOTAL, Figures, Indicator, Indicators

_MOST_COLUMNS = 4  # as many as a phone has room for
_SUMMARISED = {
    TOTAL: "The population",
    f"Aged {OLD_AGE}+": f"The number aged {OLD_AGE} and over",
    DEPENDENCY: f"The old-age dependency ratio, {OLD_AGE}+ over {WORKING_AGE}–{OLD_AGE - 1},",
}


class Cell(NamedTuple):
    median: str
    interval: str = ""


class Row(NamedTuple):
    name: str
    unit: str
    cells: list[Cell]


def headline(fan: Fan, years: Sequence[int], level: float = 0.8) -> np.ndarray:
    """The lower end, the median and the upper end of an interval, by year."""
    at = fan.intervals.levels.index(level)
    return fan.quantiles[[at, len(fan.intervals.levels), -1 - at]][:, np.searchsorted(fan.years, years)]


def cells_of(quantiles: np.ndarray, shown: Rounding) -> list[Cell]:
    """From what `headline` returns."""
    cells = []
    for lower, median, upper in (map(shown.bare, column) for column in quantiles.T.tolist()):
        cells.append(Cell(median, f"{lower} to {upper}" if lower != upper else ""))
    return cells


def _row(name: str, quantiles: np.ndarray, units: str) -> Row:
    shown = Rounding.of(quantiles, units)
    unit = {"1": "", "1/year": "per person-year"}.get(units, units)
    return Row(name, f"{shown.suffix} {unit}".strip(), cells_of(quantiles, shown))


def rows_of(indicators: Indicators, years: Sequence[int]) -> Iterator[Row]:
    for name, one in indicators.items():
        if one.measure.is_condition:
            chances = 100 * one.mean[np.searchsorted(one.fan.years, years)]
            yield Row(name, "probability, %", [Cell(Rounding(1).bare(chance)) for chance in chances])
        else:
            yield _row(name, headline(one.fan, years), one.measure.units)


def columns_of(years: Sequence[int]) -> list[slice]:
    """The years in even parts, each of which fits across a page."""
    parts = np.array_split(np.arange(len(years)), -(-len(years) // _MOST_COLUMNS))
    return [slice(part[0], part[-1] + 1) for part in parts]


def summary(figures: Figures, first: int, last: int) -> Iterator[str]:
    """A statement on the total, and on its ageing if the forecast has those ages."""
    for name, noun in _SUMMARISED.items():
        one = figures.indicators.get(name)
        if one is None or np.isnan(quantiles := headline(one.fan, [first, last])).any():
            continue
        before, shown = (Rounding.of(part, one.measure.units) for part in quantiles.T)
        if before.unit == shown.unit:  # else each end has its own: from 830,000 to 1.48 million
            before = shown = Rounding.of(quantiles, one.measure.units)
        (lower, median, upper), start = quantiles[:, -1], quantiles[1, 0]
        words = f"{noun} goes from {before(start)} in {named(first)} to "
        if not upper > lower:
            yield f"{words}{shown(median)} in {named(last)}."
            continue
        words += f"a median of {shown(median)} in {named(last)} (80% interval: {shown(lower, upper)})."
        yield words + f" It ends larger than it began on {_share(figures.growth)} of the paths." * (
            name == TOTAL
        )


def described(name: str, indicator: Indicator) -> str:
    """Its fan, for those who cannot see it."""
    fan = indicator.fan
    median, year = fan.intervals.median(fan.quantiles)[fan.known][-1:], fan.years[fan.known][-1]
    shown = Rounding.of(median, indicator.measure.units)
    return f"{name}: fan chart, with a median of {shown(*median)} in {year}"


def _share(share: float) -> str:
    if share in (0, 1):
        return "all" if share else "none"
    return "under 1%" if share < 0.01 else "over 99%" if share > 0.99 else f"{share:.0%}"
