"""pepsim init, check and run."""

import math
import time
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pepsim.cli import options
from pepsim.cli.printing import a_few_years, figure, print_table, progress_bar
from pepsim.files import check_output, replacing, size_in_words

if TYPE_CHECKING:
    import numpy as np

    from pepsim.engine import Regions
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
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="Default: finland.yaml, or NAME.yaml.")
    ] = None,
    example: Annotated[
        str | None, typer.Option(metavar="NAME", help="Write a built-in example: finland, toy or regions.")
    ] = None,
    force: options.Force = False,
) -> None:
    """Write a commented configuration to start from.

    Example: pepsim init my-town.yaml
    """
    source = options.config_path(None, example or "starter")
    file = file or Path(f"{example or 'finland'}.yaml")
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
    from pepsim.engine import Regions, as_regions
    from pepsim.results import describe, file_size
    from pepsim.simulation import plan, settle

    path = options.config_path(config, example)
    job = plan(settle(options.configuration(path, settings), paths))
    point, years = job.ensemble().point, job.inputs.years
    shown = sorted({0, 1, len(years) // 2, len(years) - 1})
    print(f"{job.name or path}: the configuration is valid. The forecast without error:\n")
    if isinstance(job.inputs, Regions):
        _print_places(job.inputs, point)
        point = {name: values[-1] for name, values in point.items()}
    rows = [
        [label, *(figure(point[name][index, *sex], decimals) for index in shown)]
        for label, name, sex, decimals in _ROWS
    ]
    print_table([_total_name(job), *(str(years[index]) for index in shown)], rows)
    size = size_in_words(file_size(describe(job)))
    print(f"\nAges 0 to {job.inputs.open_age}+; {job.paths:,} paths, {job.keep_paths:,} of them kept.")
    print(f"Populations are counted on {job.inputs.day}. {_uncertainty(as_regions(job.inputs))}")
    print(f"The output file takes about {size}.")


def _total_name(job: "Job") -> str:
    return getattr(job.inputs, "total", "")


def _print_places(regions: "Regions", point: Mapping[str, "np.ndarray"]) -> None:
    """A line for each region and group, from the jump-off year to the last."""
    first, last = regions.years[[0, -1]]
    columns = {
        f"Population {first}": (point["total_population"][:, 0], 0),
        f"in {last}": (point["total_population"][:, -1], 0),
        f"TFR {last}": (point["tfr"][:, -1], 2),
        f"e0 women {last}": (point["life_expectancy"][:, -1, 0], 1),
        f"e0 men {last}": (point["life_expectancy"][:, -1, 1], 1),
        "Net migration a year": (point["net_migration"][:, 1:].mean(axis=1), 0),
    }
    rows = [
        [place.name, place.level, *(figure(values[at], decimals) for values, decimals in columns.values())]
        for at, place in enumerate(regions.places)
    ]
    print_table(["Region", "Level", *columns], rows, 2)
    print()


def _uncertainty(regions: "Regions") -> str:
    """What differs between paths, and the further keys that are in force in any region."""
    from pepsim.engine import SAMPLED

    parts = []
    for source in regions.sources:
        processes = [] if source == "chance" else [one for one in regions.errors(source) if one.active]
        counts = {
            len(shifts)
            for member in regions.members
            for kind, shifts in member.samples.items()
            if SAMPLED[kind] == source
        }
        settings: dict[str, Collection[float]] = {
            "{} samples": counts,
            "reversion {}": {one.reversion for one in processes} - {0},
            "coherence {}": {one.coherence for one in processes} - {0},
            "{} degrees of freedom": {one.degrees_of_freedom for one in processes} - {math.inf},
        }
        details = [words.format(_span(values)) for words, values in settings.items() if values]
        parts.append(source.replace("_", "-") + f" ({', '.join(details)})" * bool(details))
    return f"Uncertain: {'; '.join(parts)}." if parts else "Nothing is uncertain, so all paths are the same."


def _span(values: Collection[float]) -> str:
    return " to ".join(dict.fromkeys(f"{value:,.4g}" for value in (min(values), max(values))))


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
    if job.region_dims:
        headline = {name: quantiles[:, -1] for name, quantiles in headline.items()}
    _print_headline(headline, job.inputs.years, _total_name(job) or "Indicator")
    size = size_in_words(output.expanduser().stat().st_size)
    print(
        f"\nWrote {output} ({size}, {job.keep_paths:,} paths kept) in {time.perf_counter() - started:.1f} s."
    )


def _print_headline(quantiles: Mapping[str, "np.ndarray"], years: "np.ndarray", subject: str) -> None:
    shown = a_few_years(len(years))
    rows = []
    for label, name, sex, decimals in _ROWS:
        if name in _HEADLINE and figure(quantiles[name][1, -1, *sex], 0) != "-":
            for index in shown:
                low, median, high = (figure(value, decimals) for value in quantiles[name].T[*sex, index])
                rows.append(
                    [label if index == shown[0] else "", str(years[index]), median, f"{low} to {high}"]
                )
    print_table([subject, "Year", "Median", "80% interval"], rows)
