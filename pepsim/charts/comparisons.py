"""Two scenarios' fans, above that of their difference."""

from dataclasses import replace

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from pepsim.charts import style
from pepsim.charts.drawing import (
    BLUE,
    GREY,
    MEDIAN,
    VERMILION,
    Area,
    Drawing,
    Intervals,
    Line,
    Mark,
    Pen,
    Rule,
    Scale,
)
from pepsim.charts.fan import Fan
from pepsim.charts.figures import draw, headed
from pepsim.charts.wording import capitalised, counted, percent, scale_for, shortened
from pepsim.errors import InputError, note

_MOST_REGIONS = 4


def comparison_figure(answer: xr.Dataset, title: str | None, units: str | None) -> Figure:
    """A column of two charts, for each region if there are several."""
    if not isinstance(answer, xr.Dataset) or not {"first", "second", "difference"} <= set(answer.data_vars):
        raise InputError("The chart of a comparison takes what `pepsim.compare` returns.")
    if others := set(answer["difference"].dims) - {"quantile", "year", "region"}:
        raise InputError(f"The comparison varies by {min(map(str, others))}. Select one value to chart.")
    if answer.sizes.get("region", 1) > _MOST_REGIONS:
        advice = f"A comparison's chart has room for {_MOST_REGIONS} regions. Choose them with --region."
        answer = answer.isel(region=answer["region_level"].values == "total")
        if not answer.sizes["region"]:
            raise InputError(advice)
        note(f"{advice} This one is of {answer['region'].item()}.")
    count = answer.sizes.get("region", 1)
    answer = answer.sortby("year")
    intervals = _intervals(answer["quantile"].values)
    answer = answer.sel(quantile=intervals.probabilities, method="nearest")
    heading, measure = str(answer.attrs["long_name"]), answer.attrs["measure"]
    heading = heading if heading == measure else capitalised(heading)
    scale = scale_for(units or answer.attrs["units"], answer.attrs["long_name"])

    figure = style.new_figure((max(7.2, 4.4 * count), 8.0))
    given = f", given {answer.attrs['given']}" if "given" in answer.attrs else ""
    basis = (
        f"{counted(answer.attrs['paths_simulated'], 'simulated path')} of each, on the same random numbers"
    )
    subtitle = [heading if title else "", basis + given, answer.attrs.get("comment", "")]
    headed(figure, heading if title is None else title, list(filter(None, subtitle)))
    for column, axes in enumerate(figure.subplots(2, count, squeeze=False).T):
        part = answer.isel(region=column) if "region" in answer.dims else answer
        region = f"{part['region'].item()}: " if "region" in part.coords else ""
        for ax, drawing in zip(axes, _drawings(part, intervals, scale), strict=True):
            draw(drawing, style.new_axes(ax))
            style.label(ax, title=region + drawing.heading, title_size=style.TEXT_SIZE)
    return figure


def _drawings(answer: xr.Dataset, intervals: Intervals, scale: Scale) -> tuple[Drawing, Drawing]:
    def fan(name: str) -> Fan:
        quantiles = answer[name].transpose("quantile", "year").values
        point = answer["point"].values if name == "difference" else np.nan * quantiles[0]
        return Fan(intervals, answer["year"].values, quantiles, point, scale)

    if not fan("difference").known.any():
        raise InputError("The comparison has no value in these years, so there is nothing to chart.")
    level = min(intervals.levels, key=lambda level: abs(level - 0.8))
    marks: list[Mark] = []
    key: list[dict[str, Mark]] = []
    for name, colour, dashes in (("first", BLUE, ()), ("second", VERMILION, (4, 1.5))):
        shapes = fan(name).drawing().key
        median, band = shapes[0]["Median"], shapes[1].get(f"{percent(level)} interval")
        assert isinstance(median, Line)
        run = shortened(str(answer.attrs.get(name, "")), 60) * (
            answer.attrs["first"] != answer.attrs["second"]
        )
        label = f"{name.capitalize()}{f' ({run})' * bool(run)}"
        key.append({f"{label}: median": median._replace(pen=MEDIAN._replace(colour=colour, dashes=dashes))})
        if isinstance(band, Area):
            key[-1][f"{name.capitalize()}: {percent(level)} interval"] = band._replace(
                colour=colour, opacity=0.2
            )
        marks += key[-1].values()
    difference = fan("difference").drawing()
    return (
        Drawing(difference.x, scale, marks, key, heading="The two forecasts"),
        replace(
            difference,
            marks=[*difference.marks, Rule(Pen(GREY, 0.8))],
            y=scale,
            heading="Second minus first, path by path",
        ),
    )


def _intervals(probabilities: np.ndarray) -> Intervals:
    """The central intervals that these quantiles give: the usual ones, or else the three widest."""
    have = set(np.round(probabilities, 12).tolist())
    levels = [round(1 - 2 * p, 12) for p in have if 0 < p < 0.5 and round(1 - p, 12) in have]
    if 0.5 not in have or not levels:
        raise InputError(
            "A comparison's chart needs the median and an interval, as with --probs 0.1,0.5,0.9."
        )
    usual = [level for level in (0.5, 0.8, 0.95) if level in levels]
    return Intervals.at(usual or sorted(levels)[-3:])
