"""pepsim settlement."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pepsim.cli import options
from pepsim.cli.printing import Format, figure, print_frame
from pepsim.cli.totals import outputs
from pepsim.errors import InputError

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

_VALUES = ("actual", "point", "lower", "upper")
_SCORES = ("mae", "mape", "max_ape", "coverage")


class Show(StrEnum):
    indicators = "indicators"
    ages = "ages"
    repairs = "repairs"
    parameters = "parameters"


def settlement(
    flows: Annotated[
        Path | None,
        typer.Argument(
            metavar="FLOWS", help="year,population,births,deaths,arrivals,departures; perhaps age."
        ),
    ] = None,
    example: Annotated[bool, typer.Option("--example", help="Use a made-up town, with its events.")] = False,
    until: Annotated[
        int | None, typer.Option(metavar="YEAR", help="The last year. Default: ten years on.")
    ] = None,
    events: Annotated[
        Path | None, typer.Option(metavar="FILE", help="One-time jumps: year,indicator,change,changes_trend.")
    ] = None,
    level: outputs.Level = 0.9,
    on_1_january: Annotated[
        bool, typer.Option("--on-1-january", help="The population is of 1 January, not of 31 December.")
    ] = False,
    groups: Annotated[
        str | None,
        typer.Option(metavar="AGES,…", help="The age groups of the model, such as 0-14,15-64,65+."),
    ] = None,
    working_age: Annotated[str, typer.Option(metavar="AGES", help="For a table by age.")] = "15-64",
    window: Annotated[
        int | None,
        typer.Option(metavar="N", help="Fit the last N years. Default: all, and 20 in a backtest."),
    ] = None,
    backtest: outputs.Backtest = False,
    show: Annotated[Show | None, typer.Option(help="Print this table alone, whole.")] = None,
    *,
    to: outputs.Destinations,
    reading: options.Reading,
) -> None:
    """Forecast a town from its past totals and flows.

    The flows are births, deaths, arrivals and departures.

    Example: pepsim settlement --example --level 0.8
    """
    from pepsim import totals
    from pepsim.totals import TOWN, TOWN_EVENTS, score_table

    file = outputs.input_file(flows, example, TOWN, "a file of flows")
    to.check_plot(file, events)
    result = totals.settlement(
        reading.request(file),
        until=until,
        events=events or (TOWN_EVENTS if example else None),
        level=level,
        on_1_january=on_1_january,
        groups=groups,
        working_age=working_age,
        window=window,
        backtest=backtest,
        output=to.output,
        force=to.force,
    )
    if example:
        result.attrs["title"] = "A made-up town: these are no real data"
    to.save_plot("settlement_chart", result)
    if show is None and to.form == Format.table:
        _print_summary(result)
    elif show is None and backtest:
        print_frame(score_table(result, "indicator", _SCORES), to.form)
    else:
        outputs.print_mixed(_table(result, show or Show.indicators), to.form)


def _table(result: "xr.Dataset", show: Show) -> "pd.DataFrame":
    from pepsim.totals import repairs_table

    if show == Show.repairs:
        return repairs_table(result)
    if show == Show.parameters:
        return result[["estimate", "standard_error"]].to_dataframe(result["estimate"].dims).reset_index()
    if show == Show.indicators:
        return result[list(_VALUES)].to_dataframe(["indicator", "year"]).reset_index()
    if "age" not in result.dims:
        raise InputError("--show ages: the model has one age group only. Give a table with an age column.")
    names = {f"{name}_by_age": name for name in _VALUES}
    frame = result[list(names)].to_dataframe(["indicator", "age", "year"]).rename(columns=names)
    return frame.dropna(subset="point").reset_index()


def _print_summary(result: "xr.Dataset") -> None:
    import pandas as pd

    attrs, until = result.attrs, int(result["year"][-1])
    last = attrs["last_observed_year"]
    years = sorted({last + 1, min(last + 5, until), until})
    model = f"Level II, {result.sizes['age']} age groups" if "age" in result.dims else "Level I"
    print(attrs["title"])
    print(f"{model}, fitted to {int(result['year'][0])}-{last}; population on {attrs['population_date']}")
    rows = []
    for name in result["indicator"].values:
        series, decimals = result.sel(indicator=name), 1 if name.endswith("_rate") else 0
        row = {"indicator": name, str(last): figure(float(series["used"].sel(year=last)), decimals)}
        for year in years:
            point, lower, upper = (
                figure(float(series[value].sel(year=year)), decimals) for value in _VALUES[1:]
            )
            row[str(year)] = point if lower == upper else f"{point} ({lower} to {upper})"
        rows.append(row)
    title = f"Forecast, with {100 * attrs['level']:g}% corridors. Rates are per thousand."
    outputs.print_section(title, pd.DataFrame(rows), 0, texts=1)
    if "age" in result.dims:
        people = result.sel(indicator="population", year=[last, *years], drop=True)
        outputs.print_by("Population by age", people["used_by_age"].fillna(people["point_by_age"]), "age", 0)
    if len(repairs := _table(result, Show.repairs)):
        shown = repairs.head(20)
        more = f": the first {len(shown)} of {len(repairs)}" if len(shown) < len(repairs) else ""
        outputs.print_section(f"Restored and corrected values{more}", shown, 0)
    if "launch" in result.dims:
        trial = f"Backtest, {result.sizes['launch']} windows of {attrs['backtest_window']} years, by horizon"
        for name, words, decimals in (
            ("mape", "mean absolute error, %", 2),
            ("coverage", "inside the corridor, %", 0),
        ):
            outputs.print_by(f"{trial}: {words}", result[f"{name}_by_horizon"], "indicator", decimals)
