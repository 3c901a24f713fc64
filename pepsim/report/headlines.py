"""A report's headline table, and the sentences that sum it up."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pepsim.charts import Fan, Intervals, Rounding, Subject, named
from pepsim.engine import OLD_AGE, WORKING_AGE
from pepsim.measures import Measure

HEADLINE = Intervals((0.8,))
TOTAL, DEPENDENCY = "Total population", "Old-age dependency ratio"
_SUMMARISED = {
    TOTAL: "The population",
    f"Aged {OLD_AGE}+": f"The number aged {OLD_AGE} and over",
    DEPENDENCY: f"The old-age dependency ratio, {OLD_AGE}+ over {WORKING_AGE}–{OLD_AGE - 1},",
}
_OLDEST = 85


class Cell(NamedTuple):
    median: str
    interval: str


class Row(NamedTuple):
    name: str
    unit: str
    cells: list[Cell]


@dataclass(frozen=True)
class _Together:
    """Several measures in some years, as (…, measure, year), so that one pass over the paths serves all."""

    measures: tuple[Measure, ...]
    years: np.ndarray  # indices

    @property
    def needs(self) -> set[str]:
        return {name for measure in self.measures for name in measure.needs}

    def __call__(self, values: Mapping[str, np.ndarray]) -> np.ndarray:
        return np.stack([measure(values)[..., self.years] for measure in self.measures], axis=-2)


@dataclass(frozen=True)
class Headlines:
    years: list[int]
    figures: dict[str, np.ndarray]  # by name, the 10%, 50% and 90% quantiles of (probability, year)
    measures: dict[str, Measure]
    chances: dict[str, np.ndarray]  # of each named condition, by year
    growth: float  # the chance that the last year's total exceeds the first's

    @classmethod
    def of(cls, subject: Subject, fans: Mapping[str, Fan]) -> "Headlines":
        """The table has the measure of each fan, with age groups after the total."""
        run, inputs = subject.run, subject.run.job.inputs
        horizon = len(inputs.years) - 1
        shown = np.unique([0, max(horizon // 5, 1), max(horizon // 2, 1), horizon])
        groups = {
            f"Aged {ages}".replace("-", "–"): run.parse(f'pop("{ages}")') for ages in _ages(inputs.open_age)
        }
        growth = run.parse(f"total_population > at(total_population, {inputs.jump_off_year})")
        conditions = {name: measure for name, measure in run.job.derived.items() if measure.is_condition}
        quantiles, means, _ = run.summary(
            _Together((*groups.values(), *conditions.values(), growth), shown), HEADLINE.probabilities
        )

        figures = {}
        for name, fan in fans.items():
            figures[name] = fan.quantiles[np.isin(fan.intervals.probabilities, HEADLINE.probabilities)][
                :, shown
            ]
            if name == TOTAL:
                figures |= {group: quantiles[:, at] for at, group in enumerate(groups)}
        measures = groups | {name: fan.measure for name, fan in fans.items()}
        chances = dict(zip(conditions, means[len(groups) : -1], strict=True))
        return cls(inputs.years[shown].tolist(), figures, measures, chances, float(means[-1, -1]))

    def rows(self) -> Iterator[Row]:
        for name, quantiles in self.figures.items():
            units = self.measures[name].units
            shown = Rounding.of(quantiles, units, thousands=True)
            if name.startswith("Aged "):  # the parts are read against the whole
                shown = shown.in_multiples_of(Rounding.of(self.figures[TOTAL], units, thousands=True))
            cells = [
                Cell(
                    shown.bare(median), f"{shown.bare(lower)} to {shown.bare(upper)}" if upper > lower else ""
                )
                for lower, median, upper in quantiles.T
            ]
            yield Row(name, f"{shown.suffix}s" if shown.suffix else units * (units != "1"), cells)
        for name, chances in self.chances.items():
            yield Row(
                name, "probability, %", [Cell(Rounding(1).bare(100 * chance), "") for chance in chances]
            )

    def summary(self) -> Iterator[str]:
        """A statement on the total, and on its ageing if the forecast has those ages."""
        first, last = named(self.years[0]), named(self.years[-1])
        for name, noun in _SUMMARISED.items():
            if name not in self.figures or np.isnan(self.figures[name][:, [0, -1]]).any():
                continue
            quantiles = self.figures[name]
            shown = Rounding.of(quantiles, self.measures[name].units)
            (lower, median, upper), start = quantiles[:, -1], quantiles[1, 0]
            words = f"{noun} goes from {shown(start)} in {first} to "
            if not upper > lower:
                yield f"{words}{shown(median)} in {last}."
                continue
            words += f"a median of {shown(median)} in {last} (80% interval: {shown(lower, upper)})."
            yield words + f" It ends larger than it began on {_share(self.growth)} of the paths." * (
                name == TOTAL
            )


def _ages(open_age: int) -> list[str]:
    if open_age < OLD_AGE:
        return []
    groups = [f"0-{WORKING_AGE - 1}", f"{WORKING_AGE}-{OLD_AGE - 1}", f"{OLD_AGE}+"]
    return groups + [f"{_OLDEST}+"] * (open_age >= _OLDEST)


def _share(share: float) -> str:
    if share in (0, 1):
        return "all" if share else "none"
    return "under 1%" if share < 0.01 else "over 99%" if share > 0.99 else f"{share:.0%}"
