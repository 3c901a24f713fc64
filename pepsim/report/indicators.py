"""The figures behind a report, gathered in as few passes over the paths as can be."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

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
    measure_scale,
    printable,
    spread_out,
)
from pepsim.engine import OLD_AGE, WORKING_AGE
from pepsim.measures import Measure
from pepsim.report.assumptions import is_closed

INTERVALS = Intervals.at(LEVELS)
TOTAL, DEPENDENCY = "Total population", "Old-age dependency ratio"
WOMEN, MEN = "Life expectancy at birth, women", "Life expectancy at birth, men"
FERTILITY, MIGRATION = "Total fertility rate", "Net migration"
_REGIONAL = (TOTAL, DEPENDENCY, FERTILITY, WOMEN, MEN, MIGRATION)
_OLDEST = 85
_RATES = {
    DEPENDENCY: "old_age_dependency",
    FERTILITY: "tfr",
    "Mean age at childbearing": "mean_age_at_childbearing",
    WOMEN: 'life_expectancy(0, "female")',
    MEN: 'life_expectancy(0, "male")',
    "Births": "births",
    "Deaths": "deaths",
    MIGRATION: "net_migration",
}


@dataclass(frozen=True)
class Indicator:
    measure: Measure
    fan: Fan
    mean: np.ndarray  # by year; of a condition, its probability
    definition: str = ""  # of a measure that the configuration names


Indicators = dict[str, Indicator]
"""Of one place, by their names on the page. Only those that have a value."""


@dataclass(frozen=True)
class Figures:
    """Of the place that a report leads with."""

    indicators: Indicators
    pyramid: Table
    totals: np.ndarray  # of each path, in the year in question
    growth: float  # the share of the paths on which that exceeds the jump-off's

    @classmethod
    def of(cls, subject: Subject, year: int, observed: Observed | None) -> "Figures":
        years, measures = subject.run.job.inputs.years, _measures(subject)
        asked = {**_questions(subject, measures), "": Population(year - years[0])}
        tables, pieces = _summaries(subject, asked, measures[TOTAL])
        first, ends = np.empty((0, len(years))), []
        for piece in pieces:
            first = np.concatenate([first, piece[: CANDIDATES - len(first)]])
            ends.append(piece[:, [0, year - years[0]]])
        starts, totals = np.concatenate(ends).T

        (indicators,) = _indicators(subject, measures, tables)
        for name, one in indicators.items():
            seen = _seen(observed, subject, name, measures)
            paths = spread_out(first, SAMPLE_PATHS if name == TOTAL else 0)
            indicators[name] = replace(one, fan=replace(one.fan, paths=paths, observed=seen))
        return cls(indicators, tables[""], totals, float((totals > starts).mean()))


def regional_indicators(subject: Subject, past: Mapping[str, Observed]) -> Iterator[Indicators]:
    """For each place, some that a run stores, so that as a rule no path is needed."""
    every = _measures(subject)
    own = subject.run.job.measures
    measures = {name: one for name, one in every.items() if name in _REGIONAL or one.text in own}
    tables, _ = _summaries(subject, _questions(subject, measures))
    for name, indicators in zip(subject.names, _indicators(subject, measures, tables), strict=True):
        if name in past:
            total, seen = indicators[TOTAL], _seen(past[name], subject.at(name), TOTAL, every)
            indicators[TOTAL] = replace(total, fan=replace(total.fan, observed=seen))
        yield indicators


def _questions(subject: Subject, measures: Mapping[str, Measure]) -> dict[str, Question | Population]:
    years = subject.run.job.inputs.years
    return {name: Question.put(subject.run, measure.text, years) for name, measure in measures.items()}


def _summaries(
    subject: Subject, asked: Mapping[str, Question | Population], also: Measure | None = None
) -> tuple[dict[str, Table], Iterable[np.ndarray]]:
    """The stored ones, and the rest from one pass over the paths."""
    run, probabilities = subject.run, INTERVALS.probabilities
    tables = {name: table for name, one in asked.items() if (table := one.stored_summary(run, probabilities))}
    rest = [name for name in asked if name not in tables]
    found, pieces = subject.summaries([asked[name] for name in rest], probabilities, also)
    return tables | dict(zip(rest, found, strict=True)), pieces


def _indicators(
    subject: Subject, measures: Mapping[str, Measure], tables: Mapping[str, Table]
) -> list[Indicators]:
    job = subject.run.job
    years, places = job.inputs.years, [Indicators() for _ in subject.names]
    for name, measure in measures.items():
        scale, points = measure_scale(measure), subject.by_place(subject.run.point(measure))
        for indicators, table, point in zip(places, subject.tables(tables[name]), points, strict=True):
            if (fan := Fan(INTERVALS, years, table[0], point, scale)).known.any():
                indicators[name] = Indicator(measure, fan, table[1], job.measures.get(measure.text, ""))
    return places


def _seen(
    observed: Observed | None, subject: Subject, name: str, measures: Mapping[str, Measure]
) -> pd.Series | None:
    if observed is None or measures[name].is_condition:
        return None
    # A single column that is named after no measure can only be the total.
    plain = not set(observed.names) & {measure.text.lower() for measure in measures.values()}
    return observed.of(subject.run, measures[name], any_name=name == TOTAL and plain)


def _measures(subject: Subject) -> dict[str, Measure]:
    job, open_age = subject.run.job, subject.run.job.inputs.open_age
    groups = [f"0-{WORKING_AGE - 1}", f"{WORKING_AGE}-{OLD_AGE - 1}", f"{OLD_AGE}+"] * (open_age >= OLD_AGE)
    groups += [f"{_OLDEST}+"] * (open_age >= _OLDEST)
    texts = {TOTAL: "total_population"}
    texts |= {f"Aged {ages}".replace("-", "–"): f'pop("{ages}")' for ages in groups} | _RATES
    taken = set(texts)
    if open_age < OLD_AGE:
        del texts[DEPENDENCY]
    if is_closed(subject):
        del texts[MIGRATION]
    for name in job.measures:
        label = printable(job.wording.get(name, ("", ""))[0]) or name
        while label in taken or label in texts:
            label += f" ({name})"
        texts[label] = name
    return {label: subject.run.parse(text) for label, text in texts.items()}
