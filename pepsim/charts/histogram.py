"""The distribution of a measure in one year."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from pepsim import analysis
from pepsim.charts import style
from pepsim.charts.bands import MEDIAN, POINT, Intervals
from pepsim.charts.subject import Subject, no_values
from pepsim.charts.wording import Rounding, counted, measure_axis
from pepsim.errors import InputError
from pepsim.measures import Measure, excerpt

_FENCE = 4  # interquartile ranges beyond a quartile; paths further out would squeeze the rest


@dataclass(frozen=True)
class Histogram:
    measure: Measure
    intervals: Intervals
    year: int
    values: np.ndarray  # of the paths that have one
    point: float

    @classmethod
    def of(
        cls, subject: Subject, measure: Measure, year: int, intervals: Intervals, given: str | None = None
    ) -> "Histogram":
        def in_year(text: str) -> np.ndarray:
            return analysis.measure(subject.dataset, text, years=year, **subject.work).values[:, 0]

        met = np.array(True)
        if given is not None:
            if not subject.run.parse(given).is_condition:
                raise InputError(f"given: '{excerpt(given)}' is no condition. Write one such as tfr < 1.5.")
            if not (met := in_year(given) == 1).any():
                raise InputError(f"No path meets the condition '{excerpt(given)}' in {year}. Loosen it.")
        values = in_year(measure.text)
        if not len(values := values[met & ~np.isnan(values)]):
            raise no_values(measure, f"in {year}")
        point = subject.run.point(measure)[year - subject.run.job.inputs.jump_off_year]
        return cls(measure, intervals, year, values, float(point))

    def draw(self, ax: Axes) -> None:
        quantiles = np.quantile(self.values, self.intervals.probabilities)
        edges, median = self._edges(quantiles), float(self.intervals.median(quantiles))
        counts = np.histogram(self.values, edges)[0]
        shares, shown = counts / len(self.values), Rounding.of(quantiles, self.measure.units)

        ax.stairs(shares, edges, fill=True, color=style.GRID)
        bands = {}
        for band in self.intervals.bands(quantiles):
            cut = np.clip(edges, band.lower, band.upper)
            name = f"{band.name}: {shown(float(band.lower), float(band.upper))}"
            bands[name] = ax.stairs(shares, cut, fill=True, color=band.colour)
        ax.stairs(shares, edges, color=style.GREY, linewidth=0.7)
        key: dict[str, Any] = {f"Median: {shown(median)}": ax.axvline(median, **MEDIAN)}
        if np.isfinite(self.point):
            key[f"Point forecast: {shown(self.point)}"] = ax.axvline(self.point, **POINT)
        if outside := len(self.values) - int(counts.sum()):
            key[f"{counted(outside, 'path')} beyond the axis"] = ax.plot([], [], " ")[0]

        ax.margins(x=0.02 if len(counts) > 1 else 4)
        style.percent_axis(ax.yaxis)
        bins = f", in bins of {float(f'{edges[1] - edges[0]:.3g}'):,.15g}" * (len(counts) > 1)
        style.label(ax, x=measure_axis(ax.xaxis, self.measure) + bins, y="Share of paths")
        style.legend(ax, key, dict(reversed(bands.items())))

    def _edges(self, quantiles: np.ndarray) -> np.ndarray:
        """Bins of a round width, about as many as Rice's rule gives."""
        least, lower, upper, greatest = np.quantile(self.values, [0, 0.25, 0.75, 1])
        if greatest - least <= 1e-9 * abs(greatest):
            return least + np.array([-0.005, 0.005]) * (abs(least) or 1)
        if upper > lower:
            least = min(max(least, lower - _FENCE * (upper - lower)), quantiles[0])
            greatest = max(min(greatest, upper + _FENCE * (upper - lower)), quantiles[-1])
        bins = int(np.clip(3.5 * len(self.values) ** (1 / 3), 5, 100))
        margin = 1e-6 * (greatest - least)  # so that rounding leaves no path outside the outer edges
        locator = MaxNLocator(bins, steps=[1, 2, 2.5, 5, 10])
        return np.asarray(locator.tick_values(least - margin * bool(least), greatest + margin))
