"""The probabilistic age pyramid."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from pepsim.analysis import Run, Table
from pepsim.charts.drawing import GREY, MEDIAN, VERMILION, Bars, Drawing, Intervals, Line, Mark, Pen, Scale
from pepsim.charts.subject import Subject
from pepsim.charts.wording import dated, named

PYRAMID_SIZE = (7.2, 6.0)


@dataclass(frozen=True)
class Population:
    """The population of (…, sex, age) in the year with this index."""

    year: int
    needs = ("population",)

    def __call__(self, values: Mapping[str, np.ndarray]) -> np.ndarray:
        return values["population"][..., self.year, :, :]

    def stored_summary(self, run: Run, probabilities: np.ndarray) -> Table | None:
        cells = {**run.labels("population"), "year": run.job.inputs.years[[self.year]]}
        table = run.stored_summary("population", cells, probabilities)
        return table and (table[0][..., 0, :, :], table[1][..., 0, :, :], table[2][..., 0, :, :])


def pyramids_of(
    subject: Subject, year: int, intervals: Intervals, table: Table | None = None
) -> list[Drawing]:
    """For each place. `table` is the year's summary, if that is at hand."""
    run, probabilities = subject.run, intervals.probabilities
    people = Population(year - run.job.inputs.jump_off_year)
    table = table or people.stored_summary(run, probabilities) or run.summary(people, probabilities)
    places = zip(subject.by_place(table[0], 1), subject.by_place(run.jump_off_population), strict=True)
    return [_pyramid(subject, year, intervals, quantiles, jump_off) for quantiles, jump_off in places]


def _pyramid(
    subject: Subject, year: int, intervals: Intervals, quantiles: np.ndarray, jump_off: np.ndarray
) -> Drawing:
    first = subject.run.job.inputs.jump_off_year
    open_age = jump_off.shape[1] - 1
    edges = np.arange(open_age + 2) - 0.5

    def steps(values: np.ndarray, pen: Pen) -> Line:
        return Line(values.repeat(2), edges.repeat(2)[1:-1], pen)

    marks: list[Mark] = []
    for sex, side in enumerate((1, -1)):
        median = side * intervals.median(quantiles[:, sex])
        bands = {
            name: Bars(edges, side * upper, colour, side * lower, horizontal=True)
            for name, colour, lower, upper in intervals.bands(quantiles[:, sex])
        }
        lines = {f"Median, {named(year)}": steps(median, MEDIAN._replace(width=1.2))}
        if year != first:
            lines[f"Jump-off, {named(first)}"] = steps(side * jump_off[sex], Pen(VERMILION, 0.9, layer=3))
        marks += [Bars(edges, median, "#f1f1f1", horizontal=True), *bands.values(), *lines.values()]

    reach = 1.04 * (max(quantiles.max(), jump_off.max()) or 1)
    step = next(step for step in (1, 2, 5, 10, 20) if open_age <= 13 * step)
    ages = {float(age): str(age) for age in range(0, open_age - step // 2, step)} | {open_age: f"{open_age}+"}
    return Drawing(
        Scale("Persons of each age", "count", (-reach, reach), signed=False),
        Scale("Age (years)", "whole", (edges[0], edges[-1] + 0.07 * len(edges)), ticks=ages),
        [*marks, Line([0, 0], edges[[0, -1]], Pen(GREY, 0.7))],
        [lines, dict(reversed(bands.items()))],
        heading=f"Population by age and sex on {dated(subject.day, year)}",
        basis=subject.basis(),
        corners={"right": "Women", "left": "Men"},
    )
