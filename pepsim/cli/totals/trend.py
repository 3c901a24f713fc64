"""pepsim trend and cross-check."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pepsim.cli import options
from pepsim.cli.printing import Format, figure, print_frame, progress_bar
from pepsim.cli.totals import outputs
from pepsim.errors import InputError

if TYPE_CHECKING:
    import xarray as xr

Model = Annotated[
    str,
    typer.Option(
        metavar="NAME,…", help="gompertz, logistic, exponential, quadratic, cubic, linear, naive or all."
    ),
]
_SERIES_HELP = "A table of year,population, in any unit and at any spacing."


class Show(StrEnum):
    forecast = "forecast"
    fitted = "fitted"
    parameters = "parameters"


def trend(
    series: Annotated[Path | None, typer.Argument(metavar="SERIES", help=_SERIES_HELP)] = None,
    example: Annotated[bool, typer.Option("--example", help="Use the US censuses of 1790 to 2010.")] = False,
    model: Model = "all",
    until: Annotated[
        int | None, typer.Option(metavar="YEAR", help="The last year. Default: five steps ahead.")
    ] = None,
    level: outputs.Level = 0.99,
    backtest: outputs.Backtest = False,
    first_launch: Annotated[
        int | None, typer.Option(metavar="YEAR", help="Of the backtest. Default: the middle of the series.")
    ] = None,
    show: Annotated[
        Show | None, typer.Option(help="Print this table alone. Fitted has the past years too.")
    ] = None,
    *,
    to: outputs.Destinations,
    reading: options.Reading,
) -> None:
    """Continue past totals with growth curves.

    Example: pepsim trend --example --model gompertz --until 2100
    """
    from pepsim import totals
    from pepsim.totals import SCORES, US_CENSUSES, forecast_table, parameter_table, score_table

    file = outputs.input_file(series, example, US_CENSUSES, "a file of year,population")
    to.check_plot(file)
    result = totals.trend(
        reading.request(file),
        model=model,
        until=until,
        level=level,
        backtest=backtest,
        first_launch=first_launch,
        output=to.output,
        force=to.force,
    )
    to.save_plot("trend_chart", result)
    if show == Show.parameters:
        outputs.print_mixed(parameter_table(result), to.form)
    elif show is None and to.form == Format.table:
        print("US censuses, in millions (US Census Bureau, after Pflaumer)" if example else file)
        _print_trend(result)
    elif show is None and backtest:
        print_frame(score_table(result, "model", SCORES), to.form)
    else:
        print_frame(forecast_table(result, fitted=show == Show.fitted), to.form)


def _print_trend(result: "xr.Dataset") -> None:
    from pepsim.totals import forecast_table, parameter_table

    decimals = outputs.decimals_for(float(result["actual"].max()))
    curves = result[["equation", "saturation", "inflection_year", "r_squared"]].to_dataframe().reset_index()
    curves["inflection_year"] = [figure(year, 0).replace(",", "") for year in curves["inflection_year"]]
    outputs.print_section("Curves", curves, {"saturation": decimals, "r_squared": 4})
    parameters = parameter_table(result).drop(columns="standard_error")
    parameters = parameters[parameters["parameter"].isin(result["parameter"].values)]
    parameters["estimate"] = parameters["estimate"].map(outputs.significant)
    outputs.print_section("Parameters", parameters, 2, texts=2)
    title = f"Forecast, with {100 * result.attrs['level']:g}% prediction intervals"
    outputs.print_section(title, forecast_table(result), decimals)
    if "launch" in result.dims:
        for by, words in (("horizon", "horizon"), ("launch", "launch year")):
            for name in ("bias", "rmse"):
                title = f"{name.upper()} of the annual growth rate by {words}, in percentage points"
                outputs.print_by(title, result[f"{name}_by_{by}"], by, 3)
        outputs.print_by("Outcomes inside the interval, %", result["coverage_by_horizon"], "horizon", 0)


def cross_check(
    file: options.ResultFile,
    series: Annotated[Path, typer.Argument(metavar="SERIES", help="Its past totals: year,population.")],
    model: Model = "all",
    years: Annotated[
        str | None,
        typer.Option(metavar="YEAR,…", help="The years to print. Default: five, or all in CSV and JSON."),
    ] = None,
    level: outputs.Level = 0.8,
    region: Annotated[
        str | None, typer.Option(metavar="NAME", help="The series' region or group. Default: the total.")
    ] = None,
    *,
    to: outputs.Destinations,
    reading: options.Reading,
) -> None:
    """Place trend forecasts among a result's paths.

    Example: pepsim cross-check finland.nc totals.csv --years 2050
    """
    from pepsim import totals
    from pepsim.totals import cross_check_table, milestones

    chosen = None if years is None else options.numbers("--years", years, int)
    to.check_plot(file, series)
    request = reading.request(series)
    with progress_bar() as progress:
        check = totals.cross_check(
            file,
            request,
            model=model,
            level=level,
            output=to.output,
            force=to.force,
            progress=progress,
            region=region,
        )
    table = cross_check_table(check)
    if outside := [year for year in chosen or () if year not in set(table["year"])]:
        raise InputError(
            f"--years: {outside[0]} is no forecast year. "
            f"Choose from {table['year'].min()} to {table['year'].max()}."
        )
    to.save_plot("cross_check_chart", check)
    if to.form != Format.table:
        print_frame(cross_check_table(check, chosen), to.form)
        return
    shown = check.sel(year=chosen or milestones(check))
    print(f"{check.attrs['title']}: {check.attrs['paths_simulated']:,} paths, against the trends of {series}")
    simulated = shown["simulated"].assign_coords(quantile=[f"{p:.1%}" for p in shown["quantile"].values])
    outputs.print_by("Simulated total population", simulated, "quantile", 0)
    outputs.print_by("Trend forecasts", shown["point"], "model", 0)
    outputs.print_by("Paths below each trend forecast, %", shown["percentile"], "model", 1)
