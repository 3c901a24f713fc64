"""pepsim calibrate and backtest."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pepsim.cli import options
from pepsim.cli.printing import Format, figure, print_frame, print_table, progress_bar
from pepsim.errors import InputError
from pepsim.files import check_output, replacing
from pepsim.spreadsheets import write_csv

if TYPE_CHECKING:
    import pandas as pd


_FOLDER = (
    "population.csv, deaths.csv, exposure.csv and fertility.csv; the HMD's and HFD's own files; or "
    "in five-year "
    "periods population.csv, mortality.csv, fertility.csv and net_migration.csv."
)
PooledYears = Annotated[
    int, typer.Option(metavar="N", help="The pooled errors count for as much as N years of a history's own.")
]
_HEADINGS = {
    "coverage_80": ("In 80%", 1),
    "coverage_95": ("In 95%", 1),
    "crps": ("CRPS", 3),
    "bias": ("Bias", 2),
    "absolute_error": ("Abs. error", 2),
}


def calibrate(
    history: Annotated[Path, typer.Argument(metavar="HISTORY", help=f"A folder with {_FOLDER}")],
    jump_off: Annotated[
        int | None, typer.Option(metavar="YEAR", help="The year to start in. Default: the files' last.")
    ] = None,
    years: Annotated[int, typer.Option(metavar="N", help="Years to forecast.")] = 50,
    output: Annotated[Path | None, options.output("The YAML file. Default: print it.", "CONFIG")] = None,
    force: options.Force = False,
    country: options.Country = None,
    since: Annotated[
        int | None, typer.Option(metavar="YEAR", help="The first year to use. Default: 1950.")
    ] = None,
    territory_changes: Annotated[
        str | None,
        typer.Option(
            metavar="YEARS", help="The years that began with new borders, or none. Default: as found."
        ),
    ] = None,
    pooled_years: PooledYears = 20,
    rule: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="pooled: own trends fade into the world's. naive: all stays as it is."
        ),
    ] = "pooled",
    mortality: Annotated[
        str | None, typer.Option(metavar="MODEL", help="lee-carter, for that model's mortality and errors.")
    ] = None,
    population: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The population of a --jump-off after the history's end."),
    ] = None,
) -> None:
    """Estimate a whole configuration from history.

    A differing file of the same name is kept as CONFIG.bak.

    Example: pepsim calibrate finland/ --years 40 -o finland.yaml
    """
    from pepsim.calibration import calibration, method_of

    territory = None
    if territory_changes is not None:
        territory = (
            []
            if territory_changes == "none"
            else options.numbers("--territory-changes", territory_changes, int)
        )
    found = calibration(
        history,
        jump_off=jump_off,
        years=years,
        output=output,
        country=country,
        since=since,
        territory_changes=territory,
        method=method_of(rule, mortality, pooled_years),
        population=population,
        force=force,
    )
    if output is None:
        print(found.text, end="")
    else:
        print(*found.findings, f"\nWrote {output}. Next: pepsim run {shlex.quote(str(output))}", sep="\n")


def backtest(
    histories: Annotated[list[Path], typer.Argument(metavar="HISTORY...", help=f"Folders with {_FOLDER}")],
    launch: Annotated[
        str | None,
        typer.Option(metavar="YEARS", help="Forecast from these years. Default: every fifth."),
    ] = None,
    horizons: Annotated[str, typer.Option(metavar="YEARS", help="Score so many years ahead.")] = "5,10,20",
    scales: Annotated[
        str | None,
        typer.Option(
            metavar="NAMES",
            help="The forecasts to compare: calibrated, the methods naive and lee-carter, and the errors of "
            "default, pooled, world or a YAML file. Default: calibrated,default.",
        ),
    ] = None,
    result: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Score this result file against one history instead.")
    ] = None,
    pool: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="The pooled constants: shipped ones to which the country was unseen (the default), "
            "as shipped, "
            "or fitted on the others given, or on what those showed earlier than the launch.",
        ),
    ] = None,
    pooled_years: PooledYears = 20,
    by: Annotated[
        str | None, typer.Option(metavar="NAMES", help="Split by country, launch or horizon.")
    ] = None,
    pit: Annotated[
        bool, typer.Option("--pit", help="Print the PIT histograms in place of the scores.")
    ] = False,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the PIT histograms, as PNG, SVG or PDF.")
    ] = None,
    output: Annotated[Path | None, options.output("Write every case to this CSV file.")] = None,
    force: options.Force = False,
    paths: options.Paths = None,
    seed: options.Seed = None,
    threads: options.Threads = None,
    country: options.Country = None,
    form: options.OutputFormat = Format.table,
) -> None:
    """Score past forecasts against what then happened.

    Example: pepsim backtest finland/ sweden/ --horizons 5,10 --by horizon
    """
    import pepsim
    from pepsim.backtests import groupings
    from pepsim.history import input_files
    from pepsim.results import origins

    keys = groupings([] if by is None else _names(by))
    if keys and pit:
        raise InputError("--pit: the histograms cannot be split with --by. Write the cases with -o instead.")
    compared = None if scales is None else _names(scales)
    inputs = [result, *(compared or ())]
    if output or plot:
        inputs += [file for folder in histories for file in input_files(folder, country)]
    if output and result:
        with pepsim.open(result) as dataset:
            inputs += origins(dataset, output)
    check_output(output, "CSV", *inputs, force=force)
    if output is not None and output.suffix.lower() != ".csv":
        raise InputError(f"{output}: the cases are written as CSV. Give a name that ends in .csv.")
    if plot is not None:
        options.check_chart(plot, *inputs, force=force)
    with progress_bar() as progress:
        scored = pepsim.backtest(
            histories,
            launch=None if launch is None else options.numbers("--launch", launch, int),
            horizons=options.numbers("--horizons", horizons, int),
            scales=compared,
            result=result,
            pool=pool,  # type: ignore[arg-type]  # the function checks it
            pooled_years=pooled_years,
            paths=paths,
            seed=seed,
            country=country,
            threads=threads,
            progress=progress,
        )
    if output is not None:
        with replacing(output) as temporary:
            write_csv(scored.cases, temporary)
    if plot is not None:
        from pepsim.charts import pit_histograms, save

        save(pit_histograms(scored), plot, force=force)
    frame = scored.pit_histogram() if pit else scored.summary(by=keys)
    if form != Format.table:
        print_frame(frame, form)
    elif pit:
        _print_histograms(frame)
    else:
        _print_scores(frame, ["indicator", *keys, "scales"])


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _print_scores(summary: "pd.DataFrame", keys: list[str]) -> None:
    rows = [
        [
            *(str(row[key]) for key in (*keys, "cases")),
            *(figure(100 * row[name], decimals) for name, (_, decimals) in _HEADINGS.items()),
        ]
        for _, row in summary.iterrows()
    ]
    header = [
        *(key.capitalize() for key in (*keys, "cases")),
        *(heading for heading, _ in _HEADINGS.values()),
    ]
    print_table(header, rows, len(keys))
    print(
        "\nIn percent: of the cases for the intervals, and of the outcome for CRPS and the median's errors."
    )


def _print_histograms(histogram: "pd.DataFrame") -> None:
    groups = histogram.groupby(["indicator", "scales"], sort=False)["share"]
    rows = [[*key, *(figure(100 * share, 0) for share in shares)] for key, shares in groups]
    print_table(["Indicator", "Scales", *(f"{edge:.1f}" for edge in histogram["upper"].unique())], rows, 2)
    print("\nPercent of the outcomes in each tenth of the forecast distribution, headed by its upper end.")
