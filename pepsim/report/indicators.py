"""The figures behind a report, gathered in as few passes over the paths as can be."""

from dataclasses import dataclass, replace

import numpy as np

from pepsim.analysis import Question, Table
from pepsim.charts import (
    CANDIDATES,
    LEVELS,
    SAMPLE_PATHS,
    Fan,
    Intervals,
    Observed,
    Population,
    Subject,
    spread_out,
)
from pepsim.engine import OLD_AGE, WORKING_AGE
from pepsim.measures import Measure
from pepsim.report.assumptions import is_closed

INTERVALS = Intervals.at(LEVELS)
TOTAL, DEPENDENCY = "Total population", "Old-age dependency ratio"
WOMEN, MEN = "Life expectancy at birth, women", "Life expectancy at birth, men"
_OLDEST = 85
_RATES = {
    DEPENDENCY: "old_age_dependency",
    "Total fertility rate": "tfr",
    "Mean age at childbearing": "mean_age_at_childbearing",
    WOMEN: 'life_expectancy(0, "female")',
    MEN: 'life_expectancy(0, "male")',
    "Births": "births",
    "Deaths": "deaths",
    "Net migration": "net_migration",
}


@dataclass(frozen=True)
class Indicator:
    measure: Measure
    fan: Fan
    mean: np.ndarray  # by year; of a condition, its probability
    definition: str = ""  # of a measure that the configuration names


@dataclass(frozen=True)
class Figures:
    indicators: dict[str, Indicator]  # by their names on the page; only those that have a value
    pyramid: Table
    totals: np.ndarray  # of each path, in the year in question
    growth: float  # the share of the paths on which that exceeds the jump-off's

    @classmethod
    def of(cls, subject: Subject, year: int, observed: Observed | None) -> "Figures":
        run, probabilities = subject.run, INTERVALS.probabilities
        years, measures = run.job.inputs.years, _measures(subject)
        asked: dict[str, Question | Population] = {
            name: Question.put(run, measure.text, years) for name, measure in measures.items()
        }
        asked[""] = Population(year - years[0])
        tables = {
            name: table for name, one in asked.items() if (table := one.stored_summary(run, probabilities))
        }
        rest = [name for name in asked if name not in tables]
        tables |= zip(rest, subject.summaries([asked[name] for name in rest], probabilities), strict=True)

        first, ends = np.empty((0, len(years))), []
        for piece in run.pieces(measures[TOTAL]):
            first = np.concatenate([first, piece[: CANDIDATES - len(first)]])
            ends.append(piece[:, [0, year - years[0]]])
        starts, totals = np.concatenate(ends).T

        indicators = {}
        for name, measure in measures.items():
            fan = Fan.of(subject, measure, INTERVALS, tables[name])
            if name == TOTAL:
                fan = replace(fan, paths=spread_out(first, SAMPLE_PATHS))
            if observed and not measure.is_condition:
                fan = replace(
                    fan,
                    observed=observed.of(
                        run, measure, any_name=name == TOTAL and _is_plain(observed, measures)
                    ),
                )
            if fan.known.any():
                indicators[name] = Indicator(
                    measure, fan, tables[name][1], run.job.measures.get(measure.text, "")
                )
        return cls(indicators, tables[""], totals, float((totals > starts).mean()))


def _is_plain(observed: Observed, measures: dict[str, Measure]) -> bool:
    """Whether no column is named after a measure, so that a single one can only be the total."""
    return not set(observed.names) & {measure.text.lower() for measure in measures.values()}


def _measures(subject: Subject) -> dict[str, Measure]:
    job, open_age = subject.run.job, subject.run.job.inputs.open_age
    groups = [f"0-{WORKING_AGE - 1}", f"{WORKING_AGE}-{OLD_AGE - 1}", f"{OLD_AGE}+"] * (open_age >= OLD_AGE)
    groups += [f"{_OLDEST}+"] * (open_age >= _OLDEST)
    texts = {TOTAL: "total_population"} | {
        f"Aged {ages}".replace("-", "–"): f'pop("{ages}")' for ages in groups
    }
    texts |= _RATES
    if open_age < OLD_AGE:
        del texts[DEPENDENCY]
    if is_closed(job.inputs):
        del texts["Net migration"]
    for name in job.measures:
        label = name
        while label in texts:
            label += f" ({name})"
        texts[label] = name
    return {label: subject.run.parse(text) for label, text in texts.items()}
