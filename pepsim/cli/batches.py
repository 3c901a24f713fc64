"""pepsim sweep, replay and sources."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pepsim.cli import options
from pepsim.cli.forecasts import run_and_report
from pepsim.cli.printing import Format, a_few_years, figure, print_frame, print_table, progress_bar
from pepsim.errors import InputError
from pepsim.files import size_in_words

if TYPE_CHECKING:
    import xarray as xr


_PRINTED_POINTS = 50


def sweep(
    config: options.ConfigFile = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUES", help="Values as 0.03,0.06 or as start:stop:count. Repeatable."),
    ] = None,
    *,
    setup: options.Setup,
    output: Annotated[Path | None, options.output("Default: outputs/CONFIG-sweep.nc.")] = None,
    force: options.Force = False,
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
    compress: options.Compress = False,
) -> None:
    """Run a grid of settings into one file.

    Repeat the command to resume an interrupted sweep.

    Example: pepsim sweep --example finland --vary uncertainty.fertility.scale=0.03,0.06
    """
    if not vary:
        raise InputError("Say what to vary, for instance --vary uncertainty.fertility.scale=0.03,0.06,0.12.")
    from pepsim.config import load
    from pepsim.simulation import sweeps

    output = output or setup.default_output(config, "-sweep")
    base = load(setup.load(config), {"output.compress": True} if compress else None)
    with progress_bar() as progress:
        grid = sweeps.sweep(
            base,
            options.pairs("--vary", vary),
            paths=setup.paths,
            seed=setup.seed,
            threads=threads,
            output=output,
            force=force,
            client=scheduler,
            progress=progress,
        )
    with grid:
        _report_sweep(grid, output)


def replay(
    file: options.ResultFile,
    output: Annotated[Path | None, options.output("Default: outputs/FILE-replay.nc.")] = None,
    force: options.Force = False,
    paths: options.Paths = None,
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
    compress: options.Compress = False,
) -> None:
    """Repeat a run or a sweep from its result file alone.

    Example: pepsim replay finland.nc --paths 100000 -o more.nc
    """
    from pepsim.analysis import opened, repetition
    from pepsim.results import Job
    from pepsim.simulation import run_grid, start_workers

    output = output or Path("outputs") / f"{file.stem}-replay.nc"
    with opened(file) as source:
        source.check_output(output, "result", force=force)
        work, was_compressed = repetition(source, paths)
        if isinstance(work, Job):
            return run_and_report(work, output, threads, scheduler, compress or was_compressed)
        with start_workers(threads, scheduler) as workers, progress_bar() as progress:
            grid = run_grid(work, workers, output, compress or was_compressed, progress)
    with grid:
        _report_sweep(grid, output)


def _report_sweep(grid: "xr.Dataset", output: Path) -> None:
    import numpy as np

    from pepsim.results import sweep_dimensions
    from pepsim.simulation import HEADLINE

    dims, last = sweep_dimensions(grid), grid.isel(year=-1)
    stored = [probability for probability in HEADLINE if probability in grid["quantile"].values]
    columns = {"Mean": last["total_population_mean"].values}
    columns |= {f"{p:.0%}": last["total_population_quantiles"].sel(quantile=p).values for p in stored}
    indices = list(np.ndindex(columns["Mean"].shape))
    rows = [
        [str(grid[dim].values[at]) for dim, at in zip(dims, index, strict=True)]
        + [figure(values.item(index), 0) for values in columns.values()]
        for index in indices[:_PRINTED_POINTS]
    ]
    seed = "" if "seed" in dims else f", seed {grid.attrs['seed']}"
    print(f"{grid.attrs['title']}: total population in {int(last['year'])}{seed}\n")
    print_table([*(grid[dim].attrs["pepsim_key"] for dim in dims), *columns], rows, len(dims))
    if len(indices) > len(rows):
        print(f"and {len(indices) - len(rows):,} more")
    print(f"\nWrote {output} ({size_in_words(output.expanduser().stat().st_size)}, {len(indices):,} points).")


def sources(
    file: Annotated[
        Path | None, typer.Argument(metavar="FILE", help="A result file or a YAML configuration.")
    ] = None,
    *,
    setup: options.Setup,
    years: Annotated[
        str | None, typer.Option(metavar="Y1,Y2", help="Default: all, or in a table a few of them.")
    ] = None,
    region: Annotated[
        str | None, typer.Option(metavar="NAME", help="One region or group. Default: all of them.")
    ] = None,
    form: options.OutputFormat = Format.table,
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Share out the variance among the sources of error.

    Example: pepsim sources finland.nc --years 2030,2050
    """
    import pandas as pd

    from pepsim.results import is_result
    from pepsim.simulation import settle, variance

    path = options.config_path(file, setup.example)
    if is_result(path) and (setup.settings or setup.seed is not None):
        raise InputError(
            f"{path}: --set and --seed change a configuration, and this is a result. Remove them."
        )
    wanted = None if years is None else options.numbers("--years", years, int)
    forecast = path if is_result(path) else settle(setup.load(file), seed=setup.seed)
    with progress_bar() as progress:
        shares = variance.sources(
            forecast, region=region, paths=setup.paths, threads=threads, client=scheduler, progress=progress
        )

    known = shares["year"].values.tolist()
    if outside := [year for year in wanted or () if year not in known]:
        raise InputError(f"--years: {outside[0]} is outside the forecast, {known[0]} to {known[-1]}.")
    if wanted is None:
        wanted = [known[at] for at in a_few_years(len(known))] if form == Format.table else known
    places = [[name] for name in shares["region"].values.tolist()] if "region" in shares.dims else [[]]
    rows: list[list[Any]] = [
        [*place, name, sex, year, *by_year[known.index(year)]]
        for place in places
        for name, values in (shares.sel(region=place[0]) if place else shares).items()
        for sex in (values["sex"].values.tolist() if "sex" in values.dims else [""])
        for by_year in [(values.sel(sex=sex) if sex else values).values.T]
        for year in wanted
    ]
    labels = [*["region"] * len(places[0]), "indicator", "sex", "year"]
    header = [*labels, *shares["source"].values.tolist()]
    if form == Format.table:
        print(
            f"Percent of variance: {shares.attrs['paths_simulated']:,} paths, seed {shares.attrs['seed']}\n"
        )
        first = len(labels)
        shown = [[*map(str, row[:first]), *(figure(100 * share, 1) for share in row[first:])] for row in rows]
        print_table(header, shown, first - 1)
    else:
        print_frame(pd.DataFrame(rows, columns=header), form)
