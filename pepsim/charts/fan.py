"""The fan chart: a measure's intervals over the years."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from pepsim import analysis
from pepsim.charts import style
from pepsim.charts.bands import MEDIAN, POINT, Intervals
from pepsim.charts.subject import Subject, no_values
from pepsim.charts.wording import counted, is_calendar, measure_axis
from pepsim.errors import InputError
from pepsim.measures import Measure, excerpt

if TYPE_CHECKING:
    from pepsim.totals import SeriesSource

SAMPLE_PATHS = 5
MAX_PATHS = 200
_CANDIDATES = 1000  # the first paths, among which the sample paths are picked
_LONE_YEAR = 0.2  # half the width of a fan that has a single year


@dataclass(frozen=True)
class Fan:
    measure: Measure
    intervals: Intervals
    years: np.ndarray
    quantiles: np.ndarray  # (probability, year)
    point: np.ndarray
    counts: np.ndarray  # the paths that have a value, by year
    paths: np.ndarray  # (path, year)
    observed: pd.Series | None

    @classmethod
    def of(
        cls,
        subject: Subject,
        measure: Measure,
        intervals: Intervals,
        paths: int = 0,
        history: "SeriesSource | None" = None,
        given: str | None = None,
    ) -> "Fan":
        if isinstance(paths, bool) or paths not in range(MAX_PATHS + 1):
            raise InputError(f"paths: a fan shows from 0 to {MAX_PATHS} sample paths, not {paths!r}.")
        observed = None
        if history is not None:
            from pepsim.charts.observed import read_observed  # loads the aggregate models, and SciPy

            point = pd.Series(subject.run.point(measure), subject.run.job.inputs.years)
            observed = read_observed(history, measure, point)
        answer = analysis.quantiles(
            subject.dataset,
            measure.text,
            probs=intervals.probabilities,
            given=given,
            **subject.work,
        ).sortby("year")
        years = answer["year"].values
        shown = _sample_paths(subject, measure, int(paths), given)[
            :, years - subject.run.job.inputs.jump_off_year
        ]
        quantiles, point, counts = (answer[name].values for name in ("value", "point", "sample_size"))
        return cls(measure, intervals, years, quantiles, point, counts, shown, observed)

    def check(self) -> None:
        """Refuse what would be an empty chart, or a flat one."""
        if not self.counts.any():
            raise no_values(self.measure)
        if self.measure.is_constant:
            raise InputError(
                f"'{excerpt(self.measure.text)}' is the same in every year, so it has no fan. "
                "Draw its histogram, with --kind histogram."
            )

    def draw(self, ax: Axes, *, legend: bool = True) -> None:
        known = np.flatnonzero(self.counts)
        at = known.repeat(2) if len(known) == 1 else slice(None)
        years = self.years[at] + (np.array([-_LONE_YEAR, _LONE_YEAR]) if len(known) == 1 else 0)
        quantiles, bands = self.quantiles[:, at], {}
        for band in self.intervals.bands(quantiles):
            bands[band.name] = ax.fill_between(years, band.lower, band.upper, color=band.colour, linewidth=0)
        key: dict[str, Any] = {"Median": ax.plot(years, self.intervals.median(quantiles), **MEDIAN)[0]}
        if np.isfinite(self.point).any():
            key["Point forecast"] = ax.plot(years, self.point[at], **POINT)[0]
        if len(self.paths) and bands:
            faint = 0.8 if len(self.paths) <= 10 else 0.3
            lines = ax.plot(
                years, self.paths[:, at].T, color=style.GREY, linewidth=0.6, alpha=faint, zorder=3
            )
            key[counted(len(lines), "sample path")] = lines[0]
        if self.observed is not None:
            key["Observed"] = ax.plot(
                self.observed.index,
                self.observed,
                "o-",
                color=style.INK,
                linewidth=1,
                markersize=2.2,
                zorder=6,
            )[0]
        ax.margins(x=2 if len(known) == 1 and self.observed is None else 0.01)
        style.hold_open(ax.yaxis)
        style.year_axis(ax.xaxis)
        style.label(
            ax, x="" if is_calendar(self.years[0]) else "Year", y=measure_axis(ax.yaxis, self.measure)
        )
        if legend:
            style.legend(ax, key, dict(reversed(bands.items())))


def _sample_paths(subject: Subject, measure: Measure, count: int, given: str | None) -> np.ndarray:
    """(path, year): among the first paths that meet the condition throughout, some that end evenly apart.

    A handful taken at random would often huddle together, and belie the fan.
    """
    if not count:
        return np.empty((0, measure.years))
    first = range(min(_CANDIDATES, subject.run.job.paths))
    values = subject.run.values(measure, first)
    if given is not None:
        met = subject.run.values(subject.run.parse(given), first)
        values = values[(met != 0).all(axis=1) & (met == 1).any(axis=1)]
    values = values[~np.isnan(values).all(axis=1)]
    ranks = np.unique((np.arange(count) + 0.5) / count * len(values) // 1).astype(int)[: len(values)]
    return values[np.argsort(values[:, -1], kind="stable")[ranks]]
