"""pepsim init, check and run."""

import time
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pepsim.cli import options
from pepsim.cli.printing import a_few_years, figure, print_table, progress_bar
from pepsim.files import check_output, replacing, size_in_words

if TYPE_CHECKING:
    import numpy as np

    from pepsim.results import Job


# The label, the variable, the sex and the decimals of each row.
_ROWS = (
    ("Population", "total_population", (), 0),
    ("Births", "births", (), 0),
    ("Deaths", "deaths", (), 0),
    ("Net migration", "net_migration", (), 0),
    ("TFR", "tfr", (), 2),
    ("Mean age at childbearing", "mean_age_at_childbearing", (), 1),
    ("Life expectancy, women", "life_expectancy", (0,), 2),
    ("Life expectancy, men", "life_expectancy", (1,), 2),
    ("Old-age dependency", "old_age_dependency", (), 3),
)
_HEADLINE = ("total_population", "tfr", "life_expectancy", "old_age_dependency")


def init(
    file: Annotated[Path | None, typer.Argument(metavar="[FILE]", help="Default: NAME.yaml.")] = None,
    example: Annotated[str, typer.Option(metavar="NAME", help="finland or toy.")] = "finland",
    force: options.Force = False,
) -> None:
    """Write a commented configuration to start from.

    Example: pepsim init my-town.yaml
    """
    source = options.config_path(None, example)
    file = file or Path(source.name)
    check_output(file, "new", force=force)
    with replacing(file) as temporary:
        temporary.write_bytes(source.read_bytes())
    print(f"Wrote {file}. Edit it, then: pepsim run {file}")


def check(
    config: options.ConfigFile = None,
    example: options.Example = None,
    paths: options.Paths = None,
    settings: options.Settings = None,
) -> None:
    """Validate a configuration, and show what it implies.

    Example: pepsim check my-town.yaml --set years=30
    """
    from pepsim.results import describe, file_size
    from pepsim.simulation import plan, settle

    path = options.config_path(config, example)
    job = plan(settle(options.configuration(path, settings), paths))
    point, years = job.ensemble().point, job.inputs.years
    shown = sorted({0, 1, len(years) // 2, len(years) - 1})
    print(f"{job.name or path}: the configuration is valid. The forecast without error:\n")
    rows = [
        [label, *(figure(point[name][index, *sex], decimals) for index in shown)]
        for label, name, sex, decimals in _ROWS
    ]
    print_table(["", *(str(years[index]) for index in shown)], rows)
    size = size_in_words(file_size(describe(job)))
    print(f"\nAges 0 to {job.inputs.open_age}+; {job.paths:,} paths, {job.keep_paths:,} of them kept.")
    print(f"The output file takes about {size}.")


def run(
    config: options.ConfigFile = None,
    *,
    setup: options.Setup,
    output: Annotated[Path | None, options.output("The NetCDF file. Default: outputs/CONFIG.nc.")] = None,
    force: options.Force = False,
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
    compress: options.Compress = False,
) -> None:
    """Simulate a forecast, and write it to NetCDF.

    Example: pepsim run --example finland --paths 10000 -o finland.nc
    """
    from pepsim.simulation import plan, protect_inputs, settle

    output = output or setup.default_output(config)
    settled = settle(setup.load(config), setup.paths, setup.seed)
    protect_inputs(settled, output, force)
    run_and_report(plan(settled), output, threads, scheduler, compress or settled.output.compress)


def run_and_report(
    job: "Job", output: Path, threads: int | None, scheduler: str | None, compress: bool
) -> None:
    from pepsim.simulation import start_workers, write_job

    started = time.perf_counter()
    with start_workers(threads, scheduler) as workers, progress_bar() as progress:
        headline = write_job(job, workers, output, compress, progress)
    print(f"{job.name or 'Forecast'}: {job.paths:,} paths, seed {job.seed}\n")
    _print_headline(headline, job.inputs.years)
    size = size_in_words(output.expanduser().stat().st_size)
    print(
        f"\nWrote {output} ({size}, {job.keep_paths:,} paths kept) in {time.perf_counter() - started:.1f} s."
    )


def _print_headline(quantiles: Mapping[str, "np.ndarray"], years: "np.ndarray") -> None:
    shown = a_few_years(len(years))
    rows = []
    for label, name, sex, decimals in _ROWS:
        if name in _HEADLINE and figure(quantiles[name][1, -1, *sex], 0) != "-":
            for index in shown:
                low, median, high = (figure(value, decimals) for value in quantiles[name].T[*sex, index])
                rows.append(
                    [label if index == shown[0] else "", str(years[index]), median, f"{low} to {high}"]
                )
    print_table(["Indicator", "Year", "Median", "80% interval"], rows)
