"""The HTML report: one page that needs no other file."""

from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
from matplotlib.axes import Axes

from pepsim.charts import (
    LEVELS,
    SAMPLE_PATHS,
    SIZE,
    Fan,
    Histogram,
    Intervals,
    Pyramid,
    Rounding,
    Shares,
    Subject,
    counted,
    named,
    printable,
    shortened,
    subject_of,
    year_end,
)
from pepsim.engine import OLD_AGE, point_forecast
from pepsim.errors import InputError
from pepsim.files import FilePath, check_distinct, check_writable, replacing
from pepsim.progress import Progress, silent
from pepsim.report import assumptions
from pepsim.report.headlines import DEPENDENCY, TOTAL, Headlines
from pepsim.report.pictures import PANEL, Picture, image, responsive
from pepsim.report.trend_check import TrendCheck
from pepsim.results import FLOOR_EFFECT, ResultSource
from pepsim.totals import SeriesSource, request_for
from pepsim.version import __version__

SOURCE_PATHS = 20_000
"""The most paths behind the sources of uncertainty, which take a run for each source."""

_INTERVALS = Intervals.at(LEVELS)
_TITLE_CHARACTERS = 160
_WOMEN, _MEN = "Life expectancy at birth, women", "Life expectancy at birth, men"
_INDICATORS = {
    TOTAL: "total_population",
    DEPENDENCY: "old_age_dependency",
    "Total fertility rate": "tfr",
    "Mean age at childbearing": "mean_age_at_childbearing",
    _WOMEN: 'life_expectancy(0, "female")',
    _MEN: 'life_expectancy(0, "male")',
    "Births": "births",
    "Deaths": "deaths",
    "Net migration": "net_migration",
}
_PAIRS = ((_WOMEN, _MEN), ("Births", "Deaths"))  # stand side by side, on one scale
_PANELS = [name for name in dict.fromkeys(chain(*_PAIRS, _INDICATORS)) if name != TOTAL]


def html_report(
    result: ResultSource,
    *,
    output: FilePath | None = None,
    history: SeriesSource | None = None,
    title: str | None = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> str:
    """A page with a run's headline figures, charts, assumptions and provenance, also written to `output`.

    `history` is the same population's past totals by year. They are drawn in the fan chart, and the page
    then compares the forecast with trend curves through them.
    """
    with subject_of(result, threads, progress) as subject:
        if len(subject.result.years(None)) < len(subject.run.job.inputs.years):
            raise InputError("A report is of the whole forecast. Give the dataset with all of its years.")
        if output is not None:
            past = None if history is None else request_for(history).source
            _check_output(output, subject.dataset.encoding.get("source"), past)
        trends = None if history is None else TrendCheck.of(subject, history)
        content = _content(subject, trends)
    name = printable(subject.run.job.name if title is None else title) or "Stochastic population forecast"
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


def _check_output(output: FilePath, *inputs: object) -> None:
    if Path(output).suffix.lower() not in (".html", ".htm"):
        raise InputError(
            f"{output}: the report is a web page, so end its name in .html. A browser prints it as PDF."
        )
    check_distinct(check_writable(output), *inputs)


def _content(subject: Subject, trends: TrendCheck | None) -> dict[str, Any]:
    job, inputs = subject.run.job, subject.run.job.inputs
    last, fans = int(inputs.years[-1]), _fans(subject, trends)
    headlines, total = Headlines.of(subject, fans), fans[TOTAL]
    pyramid = Pyramid.of(subject, last, _INTERVALS)
    errors = assumptions.error_rows(inputs)
    content = {
        "job": job,
        "first": named(inputs.jump_off_year),
        "second": named(inputs.jump_off_year + 1),
        "last": named(last),
        "paths": counted(job.paths, "simulated path"),
        "point": subject.point,
        "uncertain": bool(errors) and job.paths > 1,
        "headlines": headlines,
        "total": responsive("Total population on 31 December", _described(TOTAL, total), total.draw),
        "pyramid": responsive(
            pyramid.heading, f"Age pyramid for {last}, with intervals", pyramid.draw, SIZE[1]
        ),
        "panels": [_panel(name, fans) for name in _PANELS if name in fans],
        "own_panels": [
            (_panel(name, fans), job.measures[fan.measure.text], fan.measure.remarks)
            for name, fan in fans.items()
            if name not in _INDICATORS and not fan.measure.is_constant
        ],
        "colours": {f"{level:.0%}": colour for level, colour in _INTERVALS.colours.items()},
        "in_words": assumptions.point_forecast_in_words(inputs, point_forecast(inputs, ())),
        "errors": errors,
        "certain": assumptions.certain_components(inputs),
        "floored": round(float(subject.dataset.get(FLOOR_EFFECT, 0))),
        "trends": trends,
        "provenance": _provenance(subject),
        "histogram": None,
        "sources": None,
    }
    if content["uncertain"]:
        histogram = Histogram.of(subject, total.measure, last, _INTERVALS)
        heading = f"Total population on {year_end(last)}"
        content["histogram"] = responsive(heading, f"Histogram of the total in {last}", histogram.draw, 3.9)
        shares = Shares.of(subject, total.measure, min(job.paths, SOURCE_PATHS))
        if shares.shares.size:
            heading = "Sources of the total population’s variance"
            content["sources"] = responsive(heading, "Each source’s share, by year", shares.draw, 3.7)
            content["source_paths"] = shares.paths
    return content


def _fans(subject: Subject, trends: TrendCheck | None) -> dict[str, Fan]:
    """Of each indicator and named measure that has a value, in all years."""
    job = subject.run.job
    texts = dict(_INDICATORS)
    if job.inputs.open_age < OLD_AGE:
        del texts[DEPENDENCY]
    if assumptions.is_closed(job.inputs):
        del texts["Net migration"]
    for name, measure in job.derived.items():
        if not measure.is_condition:
            texts[f"{name} (own measure)" if name in _INDICATORS else name] = name
    fans = {
        name: Fan.of(subject, subject.measure(text), _INTERVALS, SAMPLE_PATHS * (name == TOTAL))
        for name, text in texts.items()
    }
    if trends:
        fans[TOTAL] = replace(fans[TOTAL], observed=trends.observed)
    return {name: fan for name, fan in fans.items() if fan.counts.any()}


def _panel(name: str, fans: dict[str, Fan]) -> Picture:
    pair = next((pair for pair in _PAIRS if name in pair), ())

    def draw(ax: Axes) -> None:
        for other in pair:
            known = fans[other].quantiles[np.isfinite(fans[other].quantiles)]
            ax.update_datalim([(0, known.min()), (0, known.max())], updatex=False)
        fans[name].draw(ax, legend=False)

    return Picture(name, _described(name, fans[name]), image(draw, PANEL))


def _described(name: str, fan: Fan) -> str:
    shown, median = Rounding.of(fan.quantiles, fan.measure.units), fan.intervals.median(fan.quantiles)
    return f"{name}: fan chart, with a median of {shown(median[-1])} in {fan.years[-1]}"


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
