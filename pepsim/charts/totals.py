"""Charts of the aggregate models. Each takes the dataset that its model returns."""

from typing import Any

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pepsim.charts import style
from pepsim.charts.lettering import literal

_TRENDS = ("gompertz", "logistic", "exponential", "quadratic", "cubic", "linear", "naive")
_SETTLEMENT_PANELS = ("population", "births", "deaths", "net_migration", "arrivals", "departures")


def trend_chart(result: xr.Dataset, ax: Axes | None = None) -> Axes:
    """The observed totals and each curve. A single curve is drawn with its prediction interval."""
    ax = style.new_axes(ax)
    single, level = result.sizes["model"] == 1, f"{100 * result.attrs['level']:g}%"
    for model, curve in _each(result, "model"):
        look = _trend_look(model)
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
    """The trend forecasts over the simulated fan. The key gives each one's percentile in the last year."""
    ax = style.new_axes(ax)
    future = check.sel(year=slice(check.attrs["jump_off_year"], None))
    fan = future["simulated"]
    _band(ax, fan.sel(quantile=0.025), fan.sel(quantile=0.975), style.GREY, 0.13, "Simulated, 95%")
    _band(ax, fan.sel(quantile=0.1), fan.sel(quantile=0.9), style.GREY, 0.28, "Simulated, 80%")
    ax.plot(fan["year"], fan.sel(quantile=0.5), color="white", linewidth=2.5)
    _observed(ax, check["actual"])
    low, high = ax.get_ylim()
    for model, curve in _each(future, "model"):
        name = f"{model.capitalize()} ({float(curve['percentile'][-1]):.0f}%)"
        ax.plot(curve["year"], curve["point"], label=name, **_trend_look(model))
    # A curve that runs far away must not flatten the fan.
    bottom, top = ax.get_ylim()
    ax.set_ylim(max(bottom, low - (high - low) / 2), min(top, high + (high - low) / 2))
    subtitle = (
        f"Trend curves against the simulated total, whose median is white. In brackets: the share of the "
        f"{check.attrs['paths_simulated']:,} paths that are below the curve in {int(future['year'][-1])}."
    )
    _frame(ax, check.attrs["title"], subtitle, "Persons")
    style.legend(ax)
    return ax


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
            (lines["Cohort-component"],) = left.plot(
                result["year"], result["cohort_component"], color=style.INK
            )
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
    figure.suptitle(literal(result.attrs["title"], width=11, lines=2), x=0.01, ha="left", color=style.GREY)
    return figure


def _settlement_panel(ax: Axes, series: xr.Dataset, corridor: str) -> None:
    """The forecast goes on from the last value, and not from the fitted curve."""
    past = series.isel(year=series["status"] != "forecast")
    last = past["year"][-1]
    coming = series[["point", "lower", "upper"]].sel(year=slice(last, None))
    coming = coming.where(coming["year"] > last, past["used"][-1].item())
    _band(ax, coming["lower"], coming["upper"], style.BLUE, 0.2, corridor)
    ax.plot(coming["year"], coming["point"], label="Forecast", **_look(0))
    ax.plot(past["year"], past["point"], color=style.SKY, linewidth=1.6, label="Fitted")
    _observed(ax, past["actual"])
    for status, marker, colour in (("restored", "s", style.GREEN), ("corrected", "D", style.VERMILION)):
        if (marked := past["status"] == status).any():
            used = past["used"][marked]
            ax.plot(used["year"], used, marker, color=colour, markersize=4.5, label=status.capitalize())
    for year in series["year"].values[series["event"].values != 0]:
        ax.axvline(year, color=style.GREY, linewidth=0.8, linestyle=":", label="Event")


def _each(dataset: xr.Dataset, dim: str) -> list[tuple[str, xr.Dataset]]:
    return [(str(name), dataset.sel({dim: name})) for name in dataset[dim].values]


def _look(place: int) -> dict[str, Any]:
    return {
        "color": style.PALETTE[place % len(style.PALETTE)],
        "linestyle": style.DASHES[place % len(style.DASHES)],
        "linewidth": 1.6,
    }


def _trend_look(model: str) -> dict[str, Any]:
    """A curve looks the same whichever others are drawn."""
    return _look(_TRENDS.index(model)) | ({"color": style.INK, "linewidth": 1.1} if model == "naive" else {})


def _band(
    ax: Axes, lower: xr.DataArray, upper: xr.DataArray, colour: str, strength: float, name: str
) -> None:
    ax.fill_between(lower["year"], lower, upper, color=style.tint(colour, strength), linewidth=0, label=name)


def _observed(ax: Axes, actual: xr.DataArray) -> None:
    ax.plot(actual["year"], actual, "o", color=style.INK, markersize=2.8, zorder=3, label="Observed")


def _frame(ax: Axes, title: str, subtitle: str = "", noun: str = "Population") -> None:
    style.year_axis(ax.xaxis)
    style.label(ax, title=title, subtitle=subtitle, y=style.count_axis(ax.yaxis, noun))
