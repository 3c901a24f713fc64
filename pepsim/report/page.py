"""The HTML report: one page that needs no other file."""

from collections.abc import Collection
from itertools import chain
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from pepsim.charts import (
    Subject,
    counted,
    dated,
    histogram_of,
    named,
    observed_by_place,
    printable,
    pyramids_of,
    shares_of,
    shortened,
    subject_of,
    variance_shares,
)
from pepsim.engine import as_regions
from pepsim.errors import InputError
from pepsim.files import FilePath, replacing
from pepsim.progress import Progress, silent
from pepsim.report import assumptions, headlines, past, regions
from pepsim.report.indicators import INTERVALS, MEN, TOTAL, WOMEN, Figures, Indicator
from pepsim.report.pictures import Picture, picture
from pepsim.results import FLOOR_EFFECT, ResultSource
from pepsim.totals import SeriesSource, request_for
from pepsim.version import __version__

SOURCE_PATHS = 20_000
"""The most paths, times regions, behind the sources of uncertainty, which take a run for each source."""

_FEWEST_SOURCE_PATHS = 200  # with fewer, a share is uncertain by more than a tenth of itself
_TITLE_CHARACTERS = 160
_PAIRS = ((WOMEN, MEN), ("Births", "Deaths"))  # stand side by side, on one scale


def html_report(
    result: ResultSource,
    *,
    output: FilePath | None = None,
    history: SeriesSource | None = None,
    trends: bool = False,
    years: int | Collection[int] | None = None,
    region: str | None = None,
    title: str | None = None,
    force: bool = False,
    threads: int | None = None,
    progress: Progress = silent,
) -> str:
    """One web page with a run's headline figures, charts, assumptions and provenance.

    Args:
        result: A run, or one point of a sweep: a dataset or the path of its file.
        output: A file to write the page to, ending in `.html`.
        history: What was observed of the same population: totals or indicators by year, or populations by
            year and age. The fans show it, and the page remarks on outcomes outside the intervals.
        trends: Whether to compare the forecast with trend curves through the history's totals.
        years: The years that the tables show after the jump-off's. The summary, the histogram and the
            pyramid are for the last of them. The default is a fifth, a half and all of the forecast.
        region: The region or group that the page leads with, by default the total. Each place within it
            gets a table and a fan.
        title: The heading, in place of the forecast's name.
        force: Whether `output` may replace a file that is an input, read-only or no web page.
        threads: How many threads rebuild paths that were not kept.
        progress: Is called with a stage's name, the work done and the whole.

    Returns:
        The page.
    """
    with subject_of(result, threads, progress) as subject:
        if len(subject.result.years(None)) < len(subject.run.job.inputs.years):
            raise InputError("A report is of the whole forecast. Give the dataset with all of its years.")
        if output is not None:
            _check_output(subject, output, history, force)
        content = _content(_leading(subject, region), _years(subject, years), history, trends)
    name = printable(subject.run.job.name if title is None else title) or "Population forecast"
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("pepsim.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = templates.get_template("report.html").render(title=shortened(name, _TITLE_CHARACTERS), **content)
    if output is not None:
        with replacing(output) as temporary:
            temporary.write_text(page, encoding="utf-8", errors="replace")
    return page


def _check_output(subject: Subject, output: FilePath, history: SeriesSource | None, force: bool) -> None:
    if Path(output).suffix.lower() not in (".html", ".htm"):
        raise InputError(
            f"{output}: the report is a web page, so end its name in .html. A browser prints it as PDF."
        )
    source = None if history is None else request_for(history).source
    subject.result.check_output(output, "HTML", source, force=force)


def _leading(subject: Subject, region: str | None) -> Subject:
    """In the one place that the report is about."""
    if region is not None and not isinstance(region, str | int):
        raise InputError("region: a report leads with one region or group. Give its name.")
    if region is None and subject.run.region_dims:
        total = as_regions(subject.run.job.inputs).total
        if len(subject.names) > 1 and total not in subject.names:
            raise InputError(f"The dataset's selection of regions lacks {total}. Choose one with `region`.")
        region = total if total in subject.names else subject.names[0]
    return subject.at(region)


def _years(subject: Subject, chosen: int | Collection[int] | None) -> list[int]:
    """The jump-off year, and the later ones that the tables show."""
    every = subject.run.job.inputs.years
    horizon = len(every) - 1
    default = every[[max(horizon // 5, 1), max(horizon // 2, 1), horizon]]
    years = np.union1d(every[:1], default if chosen is None else subject.result.years(chosen))
    if len(years) == 1:
        raise InputError(f"years: the report always has the jump-off. Give a later year, up to {every[-1]}.")
    return years.tolist()


def _content(
    subject: Subject, years: list[int], history: SeriesSource | None, trends: bool
) -> dict[str, Any]:
    job, inputs, year, (place,) = subject.run.job, subject.run.job.inputs, years[-1], subject.names
    within = regions.places_within(subject)
    pasts = (
        {} if history is None else observed_by_place(history, subject.at([place, *within] if place else None))
    )
    observed = pasts.get(place)
    figures = Figures.of(subject, year, observed)
    indicators, total = figures.indicators, figures.indicators[TOTAL]
    uncertain = bool(inputs.sources) and job.paths > 1
    (pyramid,) = pyramids_of(subject, year, INTERVALS, figures.pyramid)
    content = {
        "job": job,
        "first": named(years[0]),
        "second": named(years[0] + 1),
        "last": named(inputs.years[-1]),
        "paths": counted(job.paths, "simulated path"),
        "point": subject.point,
        "place": printable(place),
        "uncertain": uncertain,
        "summary": list(headlines.summary(figures, years[0], year)),
        "years": years,
        "columns": headlines.columns_of(years),
        "rows": list(headlines.rows_of(indicators, years)),
        "total": picture(
            total.fan.drawing(), f"Total population on {inputs.day}", headlines.described(TOTAL, total)
        ),
        "pyramid": picture(pyramid, pyramid.heading, f"Age pyramid for {named(year)}"),
        "panels": _panels(indicators),
        "gap": past.check_history(figures, observed.origin) if observed else "",
        "outcomes": past.outcomes(figures),
        "trends": past.TrendCheck.of(subject, total.fan.observed) if trends else None,
        "cards": regions.cards(subject, within, years, pasts),
        "in_words": assumptions.point_forecast_in_words(subject),
        "errors": assumptions.error_rows(subject),
        "errors_in_words": assumptions.errors_in_words(subject),
        "certain": assumptions.certain_components(subject),
        "floored": _floored(subject),
        "provenance": _provenance(subject),
        "histogram": None,
        "sources": None,
        "sources_left_out": False,
    }
    if uncertain:
        histogram = histogram_of(figures.totals, total.fan.point[year - years[0]], total.measure, INTERVALS)
        heading = f"Total population on {dated(inputs.day, year)}"
        content["histogram"] = picture(histogram, heading, f"Histogram of the total in {named(year)}")
        paths = min(job.paths, SOURCE_PATHS // subject.regions)
        if paths < min(job.paths, _FEWEST_SOURCE_PATHS):
            content["sources_left_out"] = True
        elif shares := shares_of(variance_shares(subject, total.measure, paths)[0], total.measure):
            heading = "Sources of the total population’s variance"
            content["sources"] = picture(shares, heading, "Each source’s share, by year")
            content["source_paths"] = paths
    return content


def _panels(indicators: dict[str, Indicator]) -> dict[str, list[tuple[Picture, str, str]]]:
    """The small fans of each section, with the definitions of the user's own and any remarks."""
    panels: dict[str, list[tuple[Picture, str, str]]] = {"ages": [], "standard": [], "own": []}
    for name in dict.fromkeys(chain(*_PAIRS, indicators)):
        one = indicators.get(name)
        if one is None or name == TOTAL or one.measure.is_constant or one.measure.is_condition:
            continue
        pair = [
            indicators[other].fan for pair in _PAIRS if name in pair for other in pair if other in indicators
        ]
        drawn = picture(one.fan.drawing(*pair), name, headlines.described(name, one), rows=6)
        section = "own" if one.definition else "ages" if name.startswith("Aged ") else "standard"
        panels[section].append((drawn, one.definition, " ".join(one.measure.remarks)))
    return panels


def _floored(subject: Subject) -> int:
    """The emigrants of an average path who were not there to leave."""
    floored = subject.dataset.get(FLOOR_EFFECT)
    if floored is not None and "region" in floored.coords:
        return round(float(floored.where(floored["region"] == subject.names[0]).sum()))
    return 0 if floored is None else round(float(floored))


def _provenance(subject: Subject) -> dict[str, str]:
    job, attrs = subject.run.job, subject.dataset.attrs
    facts = {
        "Forecast": shortened(printable(job.name), 2 * _TITLE_CHARACTERS),
        "Result file": printable(Path(subject.dataset.encoding.get("source", "")).name),  # not its folder
        "Point of the sweep": subject.point,
        "Paths": f"{job.paths:,} simulated, {job.keep_paths:,} kept in the result",
        "Seed": str(job.seed),
        "Random stream": attrs["random_stream"],
        "Simulated with": f"pepsim {attrs.get('pepsim_version', '')}, file format {attrs['pepsim_format']}",
        "Reported with": f"pepsim {__version__}",
    }
    return {name: value for name, value in facts.items() if value}
