"""Charts of a result, over all of its simulated paths.

Each function draws on `ax` or on a new figure, and returns the axes. Of a sweep, choose a point with `.sel`,
or draw all points with `sweep`.
"""

from collections.abc import Callable, Collection
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pepsim import charts
from pepsim.charts import LEVELS, SAMPLE_PATHS, Drawing, Intervals, Levels, Subject, pit_histograms, save
from pepsim.errors import InputError
from pepsim.measures import excerpt
from pepsim.progress import Progress, silent
from pepsim.results import ResultSource

if TYPE_CHECKING:
    from pepsim.totals import SeriesSource

__all__ = ["comparison", "fan", "histogram", "pit_histograms", "pyramid", "save", "sources", "sweep"]

_TOTAL = "total_population"


def fan(
    result: ResultSource | xr.DataArray | pd.DataFrame | np.ndarray,
    expression: str = _TOTAL,
    *,
    levels: Levels = LEVELS,
    paths: int = SAMPLE_PATHS,
    years: Collection[int] | None = None,
    history: "SeriesSource | None" = None,
    given: str | None = None,
    title: str | None = None,
    units: str | None = None,
    ax: Axes | None = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> Axes:
    """A measure's median and central intervals by year, with the point forecast and some sample paths.

    Args:
        result: A dataset or the path of its file. Or any array of (path, year), such as one that you
            computed from `pepsim.measure`, which then needs no `expression`.
        expression: A measure that is a number.
        levels: Up to five central intervals, as fractions.
        paths: How many sample paths to show, up to 200.
        years: The years to show, by default all. For an array without labels, those of its columns.
        history: Observed values: a data file's path, a pandas object or a mapping of years to values.
            Populations by year and age serve any measure that can be derived from them.
        given: A condition, which keeps the paths that meet it.
        title: Replaces the chart's own.
        units: Replaces the words on the measure's axis.
        ax: The axes to draw on, by default those of a new figure.
        threads: How many threads rebuild paths that were not kept.
        progress: Is called with a stage's name, the work done and the whole.

    Returns:
        The axes.
    """
    intervals, observed = Intervals.at(levels), None if history is None else charts.Observed.read(history)
    if isinstance(result, xr.DataArray | pd.DataFrame | np.ndarray):
        if expression != _TOTAL or given is not None:
            raise InputError(
                "An array is drawn as it is. For `expression` or `given`, pass the result itself."
            )
        values = charts.paths_by_year(result, None if years is None else np.array(list(years)))
        drawing = charts.fan_of_array(values, intervals, paths, units, observed.only() if observed else None)
        return charts.titled(charts.new_axes(ax), drawing, title)

    def of(subject: Subject) -> Drawing:
        measure, shown = subject.measure(expression, units), np.sort(subject.result.years(years))
        seen = observed.needed(subject.run, measure) if observed else None
        return charts.fan_of_measure(subject, measure, intervals, paths, shown, seen, given)

    with charts.subject_of(result, threads, progress) as subject:
        return _chart(subject, of, title, ax)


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
    """The median and intervals of each age and sex in one year, against the jump-off population.

    Args:
        result: A dataset or the path of its file.
        year: By default the last.
        levels, title, ax, threads, progress: As for `fan`.

    Returns:
        The axes.
    """

    def of(subject: Subject) -> Drawing:
        return charts.pyramid_of(subject, subject.year(year), Intervals.at(levels))

    with charts.subject_of(result, threads, progress) as subject:
        return _chart(subject, of, title, ax, charts.PYRAMID_SIZE)


def histogram(
    result: ResultSource,
    expression: str = _TOTAL,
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
    """A measure's distribution in one year, with its median and intervals in figures.

    Args:
        result: A dataset or the path of its file.
        year: By default the last.
        expression, levels, given, title, units, ax, threads, progress: As for `fan`.

    Returns:
        The axes.
    """

    def of(subject: Subject) -> Drawing:
        measure = subject.measure(expression, units)
        return charts.histogram_of_measure(subject, measure, subject.year(year), Intervals.at(levels), given)

    with charts.subject_of(result, threads, progress) as subject:
        return _chart(subject, of, title, ax)


def sweep(
    result: ResultSource,
    expression: str = _TOTAL,
    *,
    year: int | None = None,
    level: float = 0.8,
    show: str = "widths",
    title: str | None = None,
    units: str | None = None,
    ax: Axes | None = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> Axes:
    """A measure in one year, across a sweep of one or two keys.

    The key with more values runs along the axis, and the other has a line for each of its values.

    Args:
        result: A sweep: a dataset or the path of its file.
        year: By default the last.
        level: One central interval, as a fraction.
        show: `"widths"` for the interval's width, or `"levels"` for the median within the interval.
        expression, title, units, ax, threads, progress: As for `fan`.

    Returns:
        The axes.
    """

    def of(subject: Subject) -> Drawing:
        measure = subject.measure(expression, units)
        return charts.sweep_of(subject, measure, subject.year(year), Intervals.at(level), show)

    with charts.subject_of(result, threads, progress, sweep=True) as subject:
        return _chart(subject, of, title, ax)


def sources(
    result: ResultSource,
    expression: str = _TOTAL,
    *,
    paths: int | None = None,
    title: str | None = None,
    ax: Axes | None = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> Axes:
    """The shares of a measure's variance that each source of error causes, by year.

    Args:
        result: A dataset or the path of its file.
        paths: How many are simulated once more for each source, by default as many as the result has.
        expression, title, ax, threads, progress: As for `fan`.

    Returns:
        The axes.
    """

    def of(subject: Subject) -> Drawing:
        measure = subject.measure(expression)
        if drawing := charts.shares_of(charts.variance_shares(subject, measure, paths), measure):
            return drawing
        raise InputError(
            f"'{excerpt(measure.text)}' is the same on every path, so it has no variance to share. "
            "Choose another measure, or a run whose scales are not 0."
        )

    with charts.subject_of(result, threads, progress) as subject:
        return _chart(subject, of, title, ax)


def comparison(answer: xr.Dataset, *, title: str | None = None, units: str | None = None) -> Figure:
    """Two scenarios' fans over each other, above the fan of their difference.

    Args:
        answer: What `pepsim.compare` returned, with the median and at least one central interval.
        title, units: As for `fan`.

    Returns:
        A new figure.
    """
    return charts.comparison_figure(answer, title, units)


def _chart(
    subject: Subject,
    of: Callable[[Subject], Drawing],
    title: str | None,
    ax: Axes | None,
    size: tuple[float, float] = charts.style.SIZE,
) -> Axes:
    return charts.titled(charts.new_axes(ax, size), of(subject), title, subject.run.job.name, subject.point)
