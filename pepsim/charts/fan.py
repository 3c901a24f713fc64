"""The fan chart: a measure's intervals over the years."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import xarray as xr

from pepsim.analysis import Question, no_path_meets
from pepsim.charts.drawing import (
    GREY,
    MEDIAN,
    OBSERVED,
    POINT,
    Area,
    Drawing,
    Intervals,
    Line,
    Mark,
    Pen,
    Scale,
)
from pepsim.charts.subject import Subject, for_place, no_values
from pepsim.charts.wording import capitalised, counted, heading_of, measure_scale, year_scale
from pepsim.errors import InputError, note
from pepsim.measures import Measure, excerpt

SAMPLE_PATHS = 5
MAX_PATHS = 200
CANDIDATES = 1000
"""The first paths, among which the sample paths are picked."""
_CANDIDATE_REGIONS = 20_000  # paths times regions, as each candidate may have to be simulated again
_LONE_YEAR = 0.2  # half the width of a fan that has a single year


@dataclass(frozen=True)
class Fan:
    intervals: Intervals
    years: np.ndarray
    quantiles: np.ndarray  # (probability, year), NaN where no path has a value
    point: np.ndarray
    scale: Scale
    paths: np.ndarray = field(default_factory=lambda: np.empty((0, 0)))  # (path, year)
    observed: pd.Series | None = None

    @property
    def known(self) -> np.ndarray:
        return np.isfinite(self.intervals.median(self.quantiles))

    def drawing(self, *sharing: "Fan") -> Drawing:
        """On a scale that also holds the fans that share it."""
        known = np.flatnonzero(self.known)
        at = known.repeat(2) if len(known) == 1 else slice(None)
        years = self.years[at] + (np.array([-_LONE_YEAR, _LONE_YEAR]) if len(known) == 1 else 0)
        quantiles = self.quantiles[:, at]
        bands = {b.name: Area(years, b.lower, b.upper, b.colour) for b in self.intervals.bands(quantiles)}
        lines: dict[str, Mark] = {"Median": Line(years, self.intervals.median(quantiles), MEDIAN)}
        if np.isfinite(self.point).any():
            lines["Point forecast"] = Line(years, self.point[at], POINT)
        marks = [*bands.values(), *lines.values()]
        if len(self.paths) and bands:
            faint = Pen(GREY, 0.6, layer=3, opacity=0.8 if len(self.paths) <= 10 else 0.3)
            marks += [Line(years, path[at], faint) for path in self.paths]
            lines[counted(len(self.paths), "sample path")] = marks[-1]
        if self.observed is not None:
            lines["Observed"] = Line(self.observed.index.to_numpy(), self.observed.to_numpy(), OBSERVED)
            marks.append(lines["Observed"])

        values = np.concatenate([fan._values() for fan in (self, *sharing)])
        low, high, limits = np.nanmin(values), np.nanmax(values), None
        if 0 < high - low < 1e-5 * abs(high):  # a level value, whose rounding errors must not fill the chart
            limits = (high - abs(high) / 20, high + abs(high) / 20)
        elif sharing and high > low:
            limits = (low - (high - low) / 20, high + (high - low) / 20)
        x = year_scale(self.years[0], 2 if len(known) == 1 and self.observed is None else 0.01)
        return Drawing(x, self.scale._replace(limits=limits), marks, [lines, dict(reversed(bands.items()))])

    def _values(self) -> np.ndarray:
        observed = [] if self.observed is None else self.observed.to_numpy()
        return np.concatenate([self.quantiles.ravel(), self.point, observed])


def fans_of(
    subject: Subject,
    measure: Measure,
    intervals: Intervals,
    paths: int,
    years: np.ndarray,
    observed: Sequence[pd.Series | None],
    given: str | None = None,
) -> list[Drawing]:
    """For each place. `observed` too has an entry for each."""
    run, probabilities = subject.run, intervals.probabilities
    _check_paths(paths)
    asked = Question.put(run, measure.text, years, given)
    tables = subject.tables(asked.stored_summary(run, probabilities) or run.summary(asked, probabilities))
    points = subject.by_place(asked.point(run))
    for name, (_, _, counts), point in zip(subject.names, tables, points, strict=True):
        if given is not None and (unmet := years[(counts == 0) & ~np.isnan(point)]).size:
            if not counts.any():
                raise no_path_meets(given, for_place(name))
            when = f"{counted(len(unmet), 'year')}{for_place(name)}, first in {unmet[0]}"
            note(f"No path meets '{excerpt(given)}' in {when}.")
        if not counts.any():
            raise no_values(measure, f"in any year{for_place(name)}")
    if measure.is_constant:
        raise InputError(
            f"'{excerpt(measure.text)}' is the same in every year, so it has no fan. "
            "Draw its histogram, with --kind histogram."
        )
    drawings, scale = [], measure_scale(measure)
    samples = _sample_paths(subject, asked, paths)
    for (quantiles, _, counts), point, shown, seen in zip(tables, points, samples, observed, strict=True):
        drawing = Fan(intervals, years, quantiles, point, scale, shown, seen).drawing()
        basis = subject.basis(counts, given)
        drawings.append(replace(drawing, heading=heading_of(measure), basis=basis, remarks=measure.remarks))
    return drawings


def _sample_paths(subject: Subject, asked: Question, count: int) -> list[np.ndarray]:
    """For each place, (path, year)."""
    if not count:
        return [np.empty((0, 0))] * len(subject.names)
    run, affordable = subject.run, max(_CANDIDATE_REGIONS // subject.regions, 3 * count)
    first = range(min(CANDIDATES, affordable, run.job.paths))
    candidates = list(subject.by_place(run.values(asked.measure, first), 1))
    if asked.given:
        met = subject.by_place(run.values(asked.given, first), 1)
        kept = (met != 0).all(axis=-1) & (met == 1).any(axis=-1)
        candidates = [values[rows] for values, rows in zip(candidates, kept, strict=True)]
    return [spread_out(values, count)[:, asked.years] for values in candidates]


def fan_of_array(
    values: xr.DataArray, intervals: Intervals, paths: int, units: str | None, observed: pd.Series | None
) -> Drawing:
    """From what `paths_by_year` returns."""
    _check_paths(paths)
    step, array = str(values.dims[1]), values.values
    counts = np.isfinite(array).sum(axis=0)
    if not counts.any():
        raise InputError("The array has no finite value, so it has no fan.")
    quantiles = np.full((len(intervals.probabilities), len(counts)), np.nan)
    quantiles[:, counts > 0] = np.nanquantile(array[:, counts > 0], intervals.probabilities, axis=0)
    scale = Scale(capitalised(units or "value"), "count" if np.nanmax(abs(quantiles)) >= 2e6 else "number")
    shown = spread_out(array[:CANDIDATES], paths)
    drawing = Fan(
        intervals, values[step].values, quantiles, counts * np.nan, scale, shown, observed
    ).drawing()
    least = counts[counts > 0].min()
    return replace(
        drawing,
        x=drawing.x if step == "year" else drawing.x._replace(label=capitalised(step)),
        heading=capitalised(str(values.attrs.get("long_name", values.name or ""))),
        basis=f"{least:,} to " * int(least < counts.max()) + counted(int(counts.max()), "path"),
    )


def paths_by_year(array: xr.DataArray | pd.DataFrame | np.ndarray, years: np.ndarray | None) -> xr.DataArray:
    """A user's array as floats of (path, year), by ascending year. The second axis may have any name."""
    if not isinstance(array, xr.DataArray):
        if array.ndim != 2:
            raise InputError(f"A fan needs an array of (path, year), and this one has {array.ndim} axes.")
        labels = {"year": array.columns.to_numpy()} if isinstance(array, pd.DataFrame) else {}
        array = xr.DataArray(np.asarray(array), labels, ("path", "year"))
    if array.ndim != 2 or "path" not in array.dims:
        raise InputError(
            f"A fan needs the dimensions (path, year), not ({', '.join(map(str, array.dims))}). "
            "Select from the others, or sum over them."
        )
    array = array.transpose("path", ...)
    step = array.dims[1]
    if years is not None and step not in array.coords:
        if len(years) != array.shape[1]:
            raise InputError(f"years: there are {len(years)}, and the array has {array.shape[1]} columns.")
        array = array.assign_coords({step: years})
    try:
        array = array.astype(float).assign_coords({step: array[step].values.astype(float)}).sortby(step)
    except (TypeError, ValueError):
        raise InputError(f"A fan needs numbers, both as the values and as each {step}.") from None
    if not array.indexes[step].is_unique:
        raise InputError(f"The array has the same {step} twice. A row is a path, and a column a year.")
    if years is not None:
        if len(missing := np.setdiff1d(years, array[step])):
            raise InputError(f"years: the array has no {missing[0]}.")
        array = array.sel({step: np.unique(years)})
    return array.where(np.isfinite(array))


def spread_out(values: np.ndarray, count: int) -> np.ndarray:
    """Some of the paths that end evenly apart. A handful taken at random would often huddle together."""
    values = values[~np.isnan(values).all(axis=1)]
    ranks = np.unique((np.arange(count) + 0.5) * len(values) // max(count, 1)).astype(int)[: len(values)]
    return values[np.argsort(values[:, -1], kind="stable")[ranks]]


def _check_paths(paths: int) -> None:
    if isinstance(paths, bool) or paths not in range(MAX_PATHS + 1):
        raise InputError(f"paths: a fan shows from 0 to {MAX_PATHS} sample paths, not {paths!r}.")
