"""pepsim potential."""

import re
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pepsim.cli import options
from pepsim.cli.printing import Format, print_frame
from pepsim.cli.totals import outputs
from pepsim.errors import InputError

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

_DECIMALS = {
    "mean_potential": 3,
    "stable_potential": 3,
    "intrinsic_rate": 4,
    "life_expectancy": 1,
    "momentum": 2,
    "growth": 1,
    "growth_intrinsic": 1,
    "growth_age_structure": 1,
    "growth_joint": 1,
}


class Show(StrEnum):
    years = "years"
    ages = "ages"


def potential(
    config: Annotated[
        Path | None, typer.Argument(metavar="CONFIG", help="Scenarios, or a cohort-component configuration.")
    ] = None,
    example: Annotated[
        bool, typer.Option("--example", help="Project Russia-style recovery scenarios.")
    ] = False,
    history: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Analyse this history folder, in place of CONFIG.")
    ] = None,
    country: options.Country = None,
    model: Annotated[str | None, typer.Option(metavar="NAME", help="I, II (the default) or matrix.")] = None,
    potentials: Annotated[
        str | None, typer.Option(metavar="KIND", help="standard (the US in 1991), or own: from your rates.")
    ] = None,
    stable_equivalent: Annotated[
        str | None, typer.Option(metavar="HOW", help="regression, or exact: from a life table.")
    ] = None,
    fit: Annotated[bool, typer.Option("--fit", help="Fit the models' coefficients to the history.")] = False,
    since: Annotated[int | None, typer.Option(metavar="YEAR", help="The history's first year.")] = None,
    until: Annotated[int | None, typer.Option(metavar="YEAR", help="The history's last year.")] = None,
    disturbed: Annotated[
        str | None,
        typer.Option(metavar="FIRST-LAST,…", help="Count the losses of these years of the history."),
    ] = None,
    backtest: outputs.Backtest = False,
    show: Annotated[Show | None, typer.Option(help="Print this table alone, whole.")] = None,
    *,
    to: outputs.Destinations,
) -> None:
    """Project a total by its demographic potential.

    With --history, analyse the potential of the past.

    Example: pepsim potential --example --plot recovery.png
    """
    from pepsim import totals
    from pepsim.totals import POTENTIAL_SCORES, RECOVERY, score_table

    if (config is not None) + example + (history is not None) != 1:
        raise InputError("Give one of CONFIG, --history DIR and --example, which takes no name.")
    to.check_plot(config)
    result = totals.potential(
        RECOVERY if example else config,
        history=history,
        country=country,
        model=model,
        potentials=potentials,
        stable_equivalent=stable_equivalent,
        fit=fit,
        since=since,
        until=until,
        disturbed=[_period(text) for text in disturbed.split(",")] if disturbed else (),
        backtest=backtest,
        output=to.output,
        force=to.force,
    )
    to.save_plot("potential_chart", result)
    if show == Show.ages:
        print_frame(_by_age(result), to.form)
    elif show is None and to.form == Format.table:
        _print_summary(result)
    elif show is None and backtest:
        print_frame(score_table(result, "model", POTENTIAL_SCORES), to.form)
    else:
        print_frame(_by_year(result), to.form)


def _period(text: str) -> tuple[int, int]:
    if not (years := re.fullmatch(r"\s*(\d{1,4})(?:\s*[-–]\s*(\d{1,4}))?\s*", text)):
        raise InputError(f"--disturbed {text}: write a year, or the first and last, such as 1991-2006.")
    return int(years[1]), int(years[2] or years[1])


def _by_year(result: "xr.Dataset") -> "pd.DataFrame":
    dims = tuple(dim for dim in ("scenario", "year") if dim in result.dims)
    names = [name for name, values in result.items() if values.dims in (dims, ("year",))]
    return result[names].to_dataframe(dims).reset_index()


def _by_age(result: "xr.Dataset") -> "pd.DataFrame":
    if "reproductive_value" not in result:
        raise InputError("--show ages: needs rates. Give a history, or a cohort-component configuration.")
    frame = result["age_potential"].to_dataset("sex").to_dataframe().add_prefix("potential_")
    return frame.assign(reproductive_value=result["reproductive_value"]).reset_index()


def _print_summary(result: "xr.Dataset") -> None:
    frame, years = _by_year(result), result["year"].values
    step = next(
        step
        for step in (1, 2, 5, 10, 25, 50, 100, 10_000)
        if len(years) / step <= (5 if "scenario" in frame else 16)
    )
    frame = frame[(frame["year"] % step == 0) | frame["year"].isin(years[[0, -1]])]
    size = outputs.decimals_for(frame["population"].max())

    def section(title: str, *names: str) -> None:
        columns = [name for name in ("scenario", "year", *names) if name in frame]
        outputs.print_section(title, frame[columns], {name: _DECIMALS.get(name, size) for name in columns})

    attrs = result.attrs
    settings = [
        f"{key} = {attrs[key]:.4g}" for key in ("a_i", "a_ii", "b_ii", "k_r", "k_e", "k_0") if key in attrs
    ]
    model = {None: "", "matrix": "projection matrix, "}.get(
        attrs.get("model"), f"Model {attrs.get('model')}, "
    )
    print(f"{attrs['title'] or 'Scenarios'}: {model}{attrs['potentials']} potentials")
    if settings:
        print(f"Stable equivalent: {attrs['stable_equivalent']}. Coefficients: {', '.join(settings)}")
    main = ("population", "potential", "mean_potential", "intrinsic_rate", "life_expectancy")
    if "scenario" in frame:
        section("Projection", *main, "cohort_component")
        frame = frame[frame["year"] == years[-1]]
    else:
        section("On 1 January", *main, "momentum", "model_ii")
    parts = ("growth", "growth_intrinsic", "growth_age_structure", "growth_joint")
    section(f"Growth since {years[0]}, and its parts, %", *parts)
    if "population_loss" in frame:
        section("Losses against the undisturbed scenario", "population_loss", "potential_loss")
    if scalars := [name for name, values in result.items() if not values.dims]:
        rows = result[scalars].to_pandas().rename_axis("measure").rename("value").reset_index()
        outputs.print_section(f"The rates and the age structure of {years[0]}", rows, 4)
    if "launch" in result.dims:
        for name, words, decimals in (
            ("r_squared", "R²", 3),
            ("mape", "MAPE, %", 2),
            ("max_ape", "MaxAPE, %", 2),
        ):
            table: pd.DataFrame = result[f"{name}_by_horizon"].to_pandas().T
            table.loc["continuous"] = result[f"{name}_continuous"].to_pandas()
            outputs.print_section(f"Backtest: {words}", table.reset_index(), decimals)
