"""The distribution of a measure in one year."""

import math
from dataclasses import replace

import numpy as np

from pepsim.analysis import Question, no_path_meets
from pepsim.charts.drawing import (
    GREY,
    GRID,
    MEDIAN,
    POINT,
    Bars,
    Drawing,
    Intervals,
    Line,
    Mark,
    Pen,
    Rule,
    Scale,
    round_step,
)
from pepsim.charts.subject import Subject, for_place, no_values
from pepsim.charts.wording import Rounding, counted, heading_in, measure_scale
from pepsim.errors import InputError
from pepsim.measures import Measure, excerpt

_FENCE = 4  # interquartile ranges beyond a quartile; paths further out would squeeze the rest


def histograms_of(
    subject: Subject, measure: Measure, year: int, intervals: Intervals, given: str | None = None
) -> list[Drawing]:
    """For each place."""
    run, drawings = subject.run, []
    if given is not None and not run.parse(given).is_condition:
        raise InputError(f"given: '{excerpt(given)}' is no condition. Write one such as tfr < 1.5.")
    asked = Question.put(run, measure.text, np.array([year]), given)
    every, points = subject.by_place(run.values(asked)[..., 0], 1), subject.by_place(asked.point(run))
    for name, values, (point,) in zip(subject.names, every, points.tolist(), strict=True):
        if not len(values := values[~np.isnan(values)]):
            when, unmet = f"in {year}{for_place(name)}", given is not None and not math.isnan(point)
            raise no_path_meets(str(given), f" {when}") if unmet else no_values(measure, when)
        drawings.append(
            replace(
                histogram_of(values, point, measure, intervals),
                heading=heading_in(measure, subject.day, year),
                basis=subject.basis(np.array([len(values)]), given),
                remarks=measure.remarks,
            )
        )
    return drawings


def histogram_of(values: np.ndarray, point: float, measure: Measure, intervals: Intervals) -> Drawing:
    quantiles = np.quantile(values, intervals.probabilities)
    edges, median = _edges(values, quantiles), float(intervals.median(quantiles))
    counts = np.histogram(values, edges)[0]
    shares, shown = counts / len(values), Rounding.of(quantiles, measure.units)

    bands = {
        f"{name}: {shown(float(lower), float(upper))}": Bars(np.clip(edges, lower, upper), shares, colour)
        for name, colour, lower, upper in intervals.bands(quantiles)
    }
    outline = Line(edges.repeat(2), np.pad(shares.repeat(2), 1), Pen(GREY, 0.7))
    rules = {f"Median: {shown(median)}": Rule(MEDIAN, median)}
    if np.isfinite(point):
        rules[f"Point forecast: {shown(point)}"] = Rule(POINT, point)
    key: dict[str, Mark | None] = {**rules}
    if outside := len(values) - int(counts.sum()):
        key[f"{counted(outside, 'path')} beyond the axis"] = None
    bins = f", in bins of {float(f'{edges[1] - edges[0]:.3g}'):,.15g}" * (len(counts) > 1)
    return Drawing(
        measure_scale(measure)._replace(margin=0.02 if len(counts) > 1 else 4, remark=bins),
        Scale("Share of paths", "percent", (0, 1.05 * shares.max())),
        [Bars(edges, shares, GRID), *bands.values(), outline, *rules.values()],
        [key, dict(reversed(bands.items()))],
    )


def _edges(values: np.ndarray, quantiles: np.ndarray) -> np.ndarray:
    """Bins of a round width, about as many as Rice's rule gives."""
    least, lower, upper, greatest = np.quantile(values, [0, 0.25, 0.75, 1])
    if greatest - least <= 1e-9 * abs(greatest):
        return least + np.array([-0.005, 0.005]) * (abs(least) or 1)
    if upper > lower:
        least = min(max(least, lower - _FENCE * (upper - lower)), quantiles[0])
        greatest = max(min(greatest, upper + _FENCE * (upper - lower)), quantiles[-1])
    bins = int(np.clip(3.5 * len(values) ** (1 / 3), 5, 100))
    step = round_step(greatest - least, bins, (1, 2, 2.5, 5, 10))
    if (values == values.round()).all():  # whole persons, of whom each bin must have as many values
        step = math.floor(max(step, 1))
    margin = 1e-6 * step  # so that rounding leaves no path outside the outer edges
    first, last = (least - margin * bool(least)) // step, (greatest + margin) // step
    return step * np.arange(first, last + 2)
