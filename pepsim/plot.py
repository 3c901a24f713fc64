"""Charts of a result, over all of its simulated paths. docs/charts.md shows them.

Each function takes a dataset or the path of its file, draws on `ax` or on a new figure, and returns the axes.
`title` replaces the chart's own, and `units` the words on the measure's axis. `threads` and `progress` serve
paths that have to be rebuilt. Of a sweep, choose a point with `.sel`, or draw all points with `sweep`.
"""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from pepsim.charts import (
    LEVELS,
    SAMPLE_PATHS,
    SIZE,
    Fan,
    Histogram,
    Intervals,
    Levels,
    Pyramid,
    Shares,
    Widths,
    counted,
    heading_in,
    heading_of,
    new_axes,
    pit_histograms,
    save,
    subject_of,
)
from pepsim.progress import Progress, silent
from pepsim.results import ResultSource

if TYPE_CHECKING:
    from pepsim.totals import SeriesSource

__all__ = ["fan", "histogram", "pit_histograms", "pyramid", "save", "sources", "sweep"]


def fan(
    result: ResultSource,
    expression: str = "total_population",
    *,
    levels: Levels = LEVELS,
    paths: int = SAMPLE_PATHS,
    history: "SeriesSource | None" = None,
    given: str | None = None,
    title: str | None = None,
    units: str | None = None,
    ax: Axes | None = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> Axes:
    """A measure's median and central intervals by year, with the point forecast and `paths` sample paths.

    `history` adds observed values: a data file's path, a pandas Series or a mapping of years to values.
    `given` keeps the paths that meet a condition.
    """
    with subject_of(result, threads, progress) as subject:
        measure = subject.measure(expression, units)
        chart = Fan.of(subject, measure, Intervals.at(levels), paths, history, given)
        chart.check()
        chart.draw(ax := new_axes(ax))
        basis = subject.basis(chart.counts, given)
        subject.title(ax, heading_of(chart.measure), title, basis, *chart.measure.remarks)
    return ax


def pyramid(
    result: ResultSource,
    *,
    year: int | None = None,
    levels: Levels = LEVELS,
    title: str | None = None,
    ax: Axes | None = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> Axes:
    """The median and intervals of each age and sex in `year`, by default the last, against the jump-off."""
    with subject_of(result, threads, progress) as subject:
        chart = Pyramid.of(subject, subject.year(year), Intervals.at(levels))
        chart.draw(ax := new_axes(ax, SIZE))
        subject.title(ax, chart.heading, title, subject.basis())
    return ax


def histogram(
    result: ResultSource,
    expression: str = "total_population",
    *,
    year: int | None = None,
    levels: Levels = LEVELS,
    given: str | None = None,
    title: str | None = None,
    units: str | None = None,
    ax: Axes | None = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> Axes:
    """A measure's distribution in `year`, by default the last, with its median and intervals in figures."""
    with subject_of(result, threads, progress) as subject:
        measure = subject.measure(expression, units)
        chart = Histogram.of(subject, measure, subject.year(year), Intervals.at(levels), given)
        chart.draw(ax := new_axes(ax))
        basis = subject.basis(np.array([len(chart.values)]), given)
        subject.title(ax, heading_in(chart.measure, chart.year), title, basis, *chart.measure.remarks)
    return ax


def sweep(
    result: ResultSource,
    expression: str = "total_population",
    *,
    year: int | None = None,
    level: float = 0.8,
    title: str | None = None,
    units: str | None = None,
    ax: Axes | None = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> Axes:
    """The width of a measure's interval in `year`, by default the last, across a sweep of one or two keys.

    The key with more values runs along the axis, and the other has a line for each of its values.
    """
    with subject_of(result, threads, progress, sweep=True) as subject:
        measure = subject.measure(expression, units)
        chart = Widths.of(subject, measure, subject.year(year), Intervals.at(level))
        chart.draw(ax := new_axes(ax))
        subject.title(ax, chart.heading, title, chart.basis, *chart.measure.remarks)
    return ax


def sources(
    result: ResultSource,
    expression: str = "total_population",
    *,
    paths: int | None = None,
    title: str | None = None,
    ax: Axes | None = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> Axes:
    """The shares of a measure's variance that fertility, mortality, migration and the jump-off cause.

    The paths, by default as many as the result has, are simulated once more for each source.
    """
    with subject_of(result, threads, progress) as subject:
        chart = Shares.of(subject, subject.measure(expression), paths)
        chart.check()
        chart.draw(ax := new_axes(ax))
        subject.title(
            ax, chart.heading, title, counted(chart.paths, "simulated path"), *chart.measure.remarks
        )
    return ax
