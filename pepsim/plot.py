"""Charts of a result, over all of its simulated paths.

Each function draws on `ax` or on a new figure, and returns the axes. Of a sweep, choose a point with `.sel`,
or draw all points with `sweep`. Several regions are drawn as small multiples, each on its own scale, and the
first panel's axes are returned.
"""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pepsim import charts
from pepsim.analysis import Region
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
    region: Region = None,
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
            Populations by year and age serve any measure that can be derived from them. With the column
            that `regions.column` names, it serves each region.
        given: A condition, which keeps the paths that meet it.
        region: A region, a group or the total, or a list of up to 30. By default the total and all others,
            or the total alone if they are more than that or `ax` is given.
        title: Replaces the chart's own.
        units: Replaces the words on the measure's axis.
        ax: The axes to draw on, by default those of a new figure.
        threads: How many threads rebuild paths that were not kept.
        progress: Is called with a stage's name, the work done and the whole.

    Returns:
        The axes.
    """
    intervals = Intervals.at(levels)
    if isinstance(result, xr.DataArray | pd.DataFrame | np.ndarray):
        if expression != _TOTAL or given is not None or region is not None:
            raise InputError(
                "An array is drawn as it is. For `expression`, `given` or `region`, pass the result itself."
            )
        values = charts.paths_by_year(result, None if years is None else np.array(list(years)))
        seen = None if history is None else charts.Observed.read(history).only()
        return charts.titled(
            charts.new_axes(ax), charts.fan_of_array(values, intervals, paths, units, seen), title
        )

    def of(subject: Subject) -> list[Drawing]:
        measure, shown = subject.measure(expression, units), np.sort(subject.result.years(years))
        past = {} if history is None else charts.observed_by_place(history, subject)
        with charts.few_notes():
            observed = [
                past[name].needed(subject.at(name or None).run, measure) if name in past else None
                for name in subject.names
            ]
        return charts.fans_of(subject, measure, intervals, paths, shown, observed, given)

    with charts.subject_of(result, threads, progress) as subject:
        return _chart(subject, of, region, title, ax)


def pyramid(
    result: ResultSource,
    *,
    year: int | None = None,
    levels: Levels = LEVELS,
    region: Region = None,
    title: str | None = None,
    ax: Axes | None = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> Axes:
    """The median and intervals of each age and sex in one year, against the jump-off population.

    Args:
        result: A dataset or the path of its file.
        year: By default the last.
        levels, region, title, ax, threads, progress: As for `fan`.

    Returns:
        The axes.
    """

    def of(subject: Subject) -> list[Drawing]:
        return charts.pyramids_of(subject, subject.year(year), Intervals.at(levels))

    with charts.subject_of(result, threads, progress) as subject:
        return _chart(subject, of, region, title, ax, charts.PYRAMID_SIZE)


def histogram(
    result: ResultSource,
    expression: str = _TOTAL,
    *,
    year: int | None = None,
    levels: Levels = LEVELS,
    given: str | None = None,
    region: Region = None,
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
        expression, levels, given, region, title, units, ax, threads, progress: As for `fan`.

    Returns:
        The axes.
    """

    def of(subject: Subject) -> list[Drawing]:
        measure = subject.measure(expression, units)
        return charts.histograms_of(subject, measure, subject.year(year), Intervals.at(levels), given)

    with charts.subject_of(result, threads, progress) as subject:
        return _chart(subject, of, region, title, ax)


def sweep(
    result: ResultSource,
    expression: str = _TOTAL,
    *,
    year: int | None = None,
    level: float = 0.8,
    show: str = "widths",
    region: Region = None,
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
        expression, region, title, units, ax, threads, progress: As for `fan`.

    Returns:
        The axes.
    """

    def of(subject: Subject) -> list[Drawing]:
        measure = subject.measure(expression, units)
        return charts.sweeps_of(subject, measure, subject.year(year), Intervals.at(level), show)

    with charts.subject_of(result, threads, progress, sweep=True) as subject:
        return _chart(subject, of, region, title, ax)


def sources(
    result: ResultSource,
    expression: str = _TOTAL,
    *,
    paths: int | None = None,
    region: Region = None,
    title: str | None = None,
    ax: Axes | None = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> Axes:
    """The shares of a measure's variance that each source of error causes, by year.

    Args:
        result: A dataset or the path of its file.
        paths: How many are simulated once more for each source, by default as many as the result has.
        expression, region, title, ax, threads, progress: As for `fan`.

    Returns:
        The axes.
    """

    def of(subject: Subject) -> list[Drawing]:
        measure, drawings = subject.measure(expression), []
        for name, shares in zip(subject.names, charts.variance_shares(subject, measure, paths), strict=True):
            if not (drawing := charts.shares_of(shares, measure)):
                raise InputError(
                    f"'{excerpt(measure.text)}' is the same on every path{charts.for_place(name)}, so it has "
                    "no variance to share. Choose another measure, or a run whose scales are not 0."
                )
            drawings.append(drawing)
        return drawings

    with charts.subject_of(result, threads, progress) as subject:
        return _chart(subject, of, region, title, ax)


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
    of: Callable[[Subject], list[Drawing]],
    region: Region,
    title: str | None,
    ax: Axes | None,
    size: tuple[float, float] = charts.style.SIZE,
) -> Axes:
    subject = subject.charted(region, alone=ax is not None)
    drawings, facts = (
        dict(zip(subject.names, of(subject), strict=True)),
        (subject.run.job.name, subject.point),
    )
    if len(drawings) > 1:
        return charts.multiples(drawings, size, title, *facts)
    ((name, drawing),) = drawings.items()
    heading = f"{name}: {drawing.heading}" if name else drawing.heading
    return charts.titled(charts.new_axes(ax, size), replace(drawing, heading=heading), title, *facts)
