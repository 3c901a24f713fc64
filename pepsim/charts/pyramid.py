"""The probabilistic age pyramid."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from pepsim.charts import style
from pepsim.charts.bands import MEDIAN, Intervals
from pepsim.charts.subject import Subject
from pepsim.charts.wording import named, year_end

SIZE = (7.2, 6.0)
_SIDES = ((0, 1, "Women", "right"), (1, -1, "Men", "left"))  # the sex, its direction, its name and its corner


@dataclass(frozen=True)
class _Population:
    """The population of (…, sex, age) in the year with this index."""

    year: int
    needs = ("population",)

    def __call__(self, values: Mapping[str, np.ndarray]) -> np.ndarray:
        return values["population"][..., self.year, :, :]


@dataclass(frozen=True)
class Pyramid:
    intervals: Intervals
    year: int
    quantiles: np.ndarray  # (probability, sex, age)
    jump_off_year: int
    jump_off: np.ndarray  # (sex, age)

    @classmethod
    def of(cls, subject: Subject, year: int, intervals: Intervals) -> "Pyramid":
        run, inputs = subject.run, subject.run.job.inputs
        cells = {**run.labels("population"), "year": [year]}
        if stored := run.stored_summary("population", cells, intervals.probabilities):
            quantiles = stored[0][:, 0]
        else:
            quantiles = run.summary(_Population(year - inputs.jump_off_year), intervals.probabilities)[0]
        return cls(intervals, year, quantiles, inputs.jump_off_year, inputs.population)

    @property
    def heading(self) -> str:
        return f"Population by age and sex on {year_end(self.year)}"

    def draw(self, ax: Axes) -> None:
        open_age = self.jump_off.shape[1] - 1
        edges = np.arange(open_age + 2) - 0.5
        key, bands = {}, {}

        def steps(values: np.ndarray, **look: Any) -> Any:
            return ax.plot(values.repeat(2), edges.repeat(2)[1:-1], **look)[0]

        for sex, side, name, corner in _SIDES:
            quantiles = self.quantiles[:, sex]
            median = side * self.intervals.median(quantiles)
            ax.stairs(median, edges, orientation="horizontal", fill=True, color="#f1f1f1", zorder=0.4)
            for band in self.intervals.bands(quantiles):
                ends: dict[str, Any] = {"values": side * band.upper, "baseline": side * band.lower}
                bands[band.name] = ax.stairs(
                    edges=edges, orientation="horizontal", fill=True, color=band.colour, **ends
                )
            key[f"Median, {named(self.year)}"] = steps(median, **MEDIAN | {"linewidth": 1.2})
            if self.year != self.jump_off_year:
                key[f"Jump-off, {named(self.jump_off_year)}"] = steps(
                    side * self.jump_off[sex], color=style.VERMILION, linewidth=0.9, zorder=3
                )
            place: dict[str, Any] = {"transform": ax.transAxes, "ha": corner, "va": "top"}
            ax.text(
                0.5 + 0.48 * side, 0.99, name, size=style.TEXT_SIZE, weight="bold", color=style.INK, **place
            )

        reach = 1.04 * (max(self.quantiles.max(), self.jump_off.max()) or 1)
        ax.set(xlim=(-reach, reach), ylim=(edges[0], edges[-1] + 0.07 * len(edges)))
        ax.axvline(0, ymax=1 / 1.07, color=style.GREY, linewidth=0.7)
        step = next(step for step in (1, 2, 5, 10, 20) if open_age <= 13 * step)
        ages = [*range(0, open_age - step // 2, step), open_age]
        ax.set_yticks(ages, [*map(str, ages[:-1]), f"{open_age}+"])
        units = style.count_axis(ax.xaxis, "Persons of each age", signed=False)
        ax.locator_params("x", nbins=10 if style.room(ax)[0] > 4 else 6, steps=[1, 2, 2.5, 5, 10])
        style.label(ax, x=units, y="Age (years)")
        style.legend(ax, key, dict(reversed(bands.items())))
