"""Charts of the aggregate models. Each takes the dataset that its model returns."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pepsim.charts import style
from pepsim.charts.drawing import (
    BLUE,
    GREEN,
    GREY,
    INK,
    OBSERVED,
    SKY,
    VERMILION,
    Area,
    Drawing,
    Line,
    Mark,
    Pen,
    Scale,
    pen_for,
    tint,
)
from pepsim.charts.figures import draw, look_of
from pepsim.charts.lettering import literal

_DOTS = OBSERVED._replace(width=0, marker_size=2.8)
_TRENDS = ("gompertz", "logistic", "exponential", "quadratic", "cubic", "linear", "naive")
_SETTLEMENT_PANELS = ("population", "births", "deaths", "net_migration", "arrivals", "departures")


def trend_chart(result: xr.Dataset, ax: Axes | None = None) -> Axes:
    """The observed totals and each curve. A single curve is drawn with its prediction interval."""
    ax = style.new_axes(ax)
    single, level = result.sizes["model"] == 1, f"{100 * result.attrs['level']:g}%"
    for model, curve in _each(result, "model"):
        look = look_of(_trend_pen(model))
        ax.plot(curve["year"], curve["point"], label=model.capitalize(), **look)
        if single:
            _band(ax, curve["lower"], curve["upper"], look["color"], 0.2, f"{level} prediction interval")
    _observed(ax, result["actual"])
    _frame(
        ax,
        "Trend forecasts",
        f"Least-squares curves through the totals up to {result.attrs['last_observed_year']}",
    )
    style.legend(ax)
    return ax


def cross_check_chart(check: xr.Dataset, ax: Axes | None = None) -> Axes:
    ax, drawing = style.new_axes(ax), cross_check_drawing(check)
    draw(drawing, ax)
    style.label(ax, title=drawing.heading, subtitle=drawing.basis)
    return ax


def cross_check_drawing(check: xr.Dataset) -> Drawing:
    """The trend forecasts over the simulated fan. The key gives each one's percentile in the last year."""
    future = check.sel(year=slice(check.attrs["jump_off_year"], None))
    years, (least, lower, median, upper, greatest) = future["year"].values, future["simulated"].values
    actual = check["actual"].dropna("year")
    key: dict[str, Mark] = {
        "Simulated, 95%": Area(years, least, greatest, tint(GREY, 0.13)),
        "Simulated, 80%": Area(years, lower, upper, tint(GREY, 0.28)),
        "Observed": Line(actual["year"].values, actual.values, _DOTS),
    }
    for model, curve in _each(future, "model"):
        name = f"{model.capitalize()} ({float(curve['percentile'][-1]):.0f}%)"
        key[name] = Line(years, curve["point"].values, _trend_pen(model))
    # A curve that runs far away must not flatten the fan.
    seen = np.concatenate([least, greatest, actual.values])
    reach = np.array([seen.min(), seen.max()]) + np.ptp(seen) * np.array([-0.55, 0.55])
    shown = np.append(seen, np.clip(future["point"].values, *reach))
    low, high = np.nanmin(shown), np.nanmax(shown)
    return Drawing(
        Scale(kind="whole", margin=0.02),
        Scale(
            "Persons", "count", (low - (high - low) / 25, high + (high - low) / 25) if high > low else None
        ),
        [Line(years, median, Pen("#ffffff", 2.5, layer=1.9)), *key.values()],
        [key],
        heading=check.attrs["title"],
        basis="Trend curves against the simulated total, whose median is white. In brackets: the share "
        f"of the {check.attrs['paths_simulated']:,} paths that are below the curve in {years[-1]}.",
    )


def potential_chart(result: xr.Dataset) -> Figure:
    """The population beside its potential: of each scenario, or of a history and the models' runs on it."""
    figure = style.new_figure((10.5, 4.8))
    left, right = (style.new_axes(ax) for ax in figure.subplots(1, 2))
    lines: dict[str, Any] = {}
    if "scenario" in result.dims:
        for place, (name, scenario) in enumerate(_each(result, "scenario")):
            (lines[name],) = left.plot(result["year"], scenario["population"], **_look(place))
            right.plot(result["year"], scenario["potential"], **_look(place))
        if "cohort_component" in result:
            (lines["Cohort-component"],) = left.plot(result["year"], result["cohort_component"], color=INK)
    else:
        for place, (name, words) in enumerate((("model_ii", "Model II"), ("model_i", "Model I"))):
            left.plot(result["year"], result[name], label=words, **_look(place))
        for ax, name in ((left, "population"), (right, "potential")):
            _observed(ax, result[name])
            if f"{name}_loss" in result:
                ax.plot(
                    result["year"], result[name] + result[f"{name}_loss"], label="Undisturbed", **_look(2)
                )
    _frame(left, result.attrs["title"] or "Scenarios", "Total population", "Persons")
    _frame(right, "", "Demographic potential", "Newborn")
    style.legend(left, lines or None)
    return figure


def settlement_chart(result: xr.Dataset) -> Figure:
    """The population and the flows: observed, fitted and forecast, with their corridors."""
    figure = style.new_figure((11.5, 6.6))
    corridor = f"{100 * result.attrs['level']:g}% corridor"
    for ax, name in zip(figure.subplots(2, 3).flat, _SETTLEMENT_PANELS, strict=True):
        _settlement_panel(style.new_axes(ax), result.sel(indicator=name), corridor)
        _frame(ax, name.replace("_", " ").capitalize(), noun="Persons")
    entries = {
        name: artist
        for ax in figure.axes
        for artist, name in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=7, frameon=False)
    figure.suptitle(literal(result.attrs["title"], width=11, lines=2), x=0.01, ha="left", color=GREY)
    return figure


def _settlement_panel(ax: Axes, series: xr.Dataset, corridor: str) -> None:
    """The forecast goes on from the last value, and not from the fitted curve."""
    past = series.isel(year=series["status"] != "forecast")
    last = past["year"][-1]
    coming = series[["point", "lower", "upper"]].sel(year=slice(last, None))
    coming = coming.where(coming["year"] > last, past["used"][-1].item())
    _band(ax, coming["lower"], coming["upper"], BLUE, 0.2, corridor)
    ax.plot(coming["year"], coming["point"], label="Forecast", **_look(0))
    ax.plot(past["year"], past["point"], color=SKY, linewidth=1.6, label="Fitted")
    _observed(ax, past["actual"])
    for status, marker, colour in (("restored", "s", GREEN), ("corrected", "D", VERMILION)):
        if (marked := past["status"] == status).any():
            used = past["used"][marked]
            ax.plot(used["year"], used, marker, color=colour, markersize=4.5, label=status.capitalize())
    for year in series["year"].values[series["event"].values != 0]:
        ax.axvline(year, color=GREY, linewidth=0.8, linestyle=":", label="Event")


def _each(dataset: xr.Dataset, dim: str) -> list[tuple[str, xr.Dataset]]:
    return [(str(name), dataset.sel({dim: name})) for name in dataset[dim].values]


def _look(place: int) -> dict[str, Any]:
    return look_of(pen_for(place))


def _trend_pen(model: str) -> Pen:
    """A curve looks the same whichever others are drawn."""
    pen = pen_for(_TRENDS.index(model))
    return pen._replace(colour=INK, width=1.1) if model == "naive" else pen


def _band(
    ax: Axes, lower: xr.DataArray, upper: xr.DataArray, colour: str, strength: float, name: str
) -> None:
    ax.fill_between(lower["year"], lower, upper, color=tint(colour, strength), linewidth=0, label=name)


def _observed(ax: Axes, actual: xr.DataArray) -> None:
    ax.plot(actual["year"], actual, label="Observed", **look_of(_DOTS))


def _frame(ax: Axes, title: str, subtitle: str = "", noun: str = "Population") -> None:
    style.year_axis(ax.xaxis)
    style.label(ax, title=title, subtitle=subtitle, y=style.count_axis(ax.yaxis, noun))
