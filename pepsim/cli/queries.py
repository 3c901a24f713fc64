"""The commands that put a question to a result file: quantiles, probability, life-table and their like."""

import re
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from pepsim.cli import answers, options
from pepsim.cli.printing import Format, progress_bar
from pepsim.errors import InputError

_FAN = (0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975)

Measure = Annotated[
    str, typer.Argument(metavar="MEASURE", help='Such as tfr or \'pop("65+") / pop("20-64")\'.')
]
Years = Annotated[
    str | None, typer.Option(metavar="Y1,Y2", help="Years, or spans as 2030-2040. Default: all.")
]
Given = Annotated[
    str | None,
    typer.Option(metavar="CONDITION", help="Use only the paths that meet it, such as 'at(tfr, 2030) < 1.5'."),
]
Probs = Annotated[
    str | None, typer.Option(metavar="P1,P2", help="Probabilities. Default: those of the stored quantiles.")
]
Full = Annotated[
    bool, typer.Option("--full", help="In CSV, add standard errors, point, mean and sample size.")
]
Regions = Annotated[
    list[str] | None,
    typer.Option(
        "--region", metavar="NAME", help="A region, a group or the total. Repeatable. Default: all."
    ),
]


def quantiles(
    file: options.ResultFile,
    measure: Measure,
    years: Years = None,
    probs: Probs = None,
    given: Given = None,
    region: Regions = None,
    shortfall: Annotated[
        bool, typer.Option("--shortfall", help="Add the mean beyond each quantile, away from the median.")
    ] = False,
    form: options.OutputFormat = Format.table,
    full: Full = False,
    threads: options.Threads = None,
) -> None:
    """Quantiles of a measure, over all simulated paths.

    Example: pepsim quantiles finland.nc 'pop("65+")' --years 2030,2050
    """
    from pepsim import analysis

    with progress_bar() as progress:
        answer = analysis.quantiles(
            file,
            measure,
            probs=parse_probs(probs),
            years=options.years(years),
            shortfall=shortfall,
            given=given,
            region=region,
            threads=threads,
            progress=progress,
        )
    answers.print_quantiles(answer, form, full)


def probability(
    file: options.ResultFile,
    condition: Annotated[str, typer.Argument(metavar="CONDITION", help="Such as 'total_population > 6e6'.")],
    years: Years = None,
    given: Given = None,
    region: Regions = None,
    form: options.OutputFormat = Format.table,
    threads: options.Threads = None,
) -> None:
    """The probability of a condition, by year.

    Example: pepsim probability finland.nc 'total_population > 6e6'
    """
    from pepsim import analysis

    with progress_bar() as progress:
        answer = analysis.probability(
            file,
            condition,
            years=options.years(years),
            given=given,
            region=region,
            threads=threads,
            progress=progress,
        )
    answers.print_probabilities(answer, form, f"Probability that {answer.attrs['measure']}")


def peak_year(
    file: options.ResultFile,
    measure: Annotated[str, typer.Argument(metavar="MEASURE", help="What is to peak.")] = "total_population",
    given: Given = None,
    region: Regions = None,
    form: options.OutputFormat = Format.table,
    threads: options.Threads = None,
) -> None:
    """When the population, or a measure, peaks.

    Example: pepsim peak-year finland.nc 'pop("20-64")'
    """
    from pepsim import analysis

    with progress_bar() as progress:
        answer = analysis.peak_year(
            file, measure, given=given, region=region, threads=threads, progress=progress
        )
    last = answer["year"].values[-1]
    heading = f"The year in which {answer.attrs['measure']} peaks; {last} means then or later"
    answers.print_probabilities(answer, form, heading)


def life_table(
    file: options.ResultFile,
    year: Annotated[int | None, typer.Option(metavar="Y", help="The period life table of this year.")] = None,
    cohort: Annotated[
        int | None, typer.Option(metavar="Y", help="The table of those born in this year.")
    ] = None,
    by_year: Annotated[
        bool, typer.Option("--by-year", help="qx by age and year, as valuation software takes it.")
    ] = False,
    path: Annotated[
        int | None, typer.Option(metavar="N", help="Path N, from 0, in place of the forecast without error.")
    ] = None,
    region: Regions = None,
    sex: Annotated[str | None, typer.Option(metavar="female|male", help="Default: each in turn.")] = None,
    probs: Annotated[
        str | None, typer.Option(metavar="P1,P2", help="Quantiles in place of the forecast without error.")
    ] = None,
    form: options.OutputFormat = Format.table,
    threads: options.Threads = None,
) -> None:
    """A period or cohort life table.

    Example: pepsim life-table finland.nc --year 2040 --sex female
    pepsim life-table finland.nc --by-year --path 7 --format csv
    """
    from pepsim import analysis
    from pepsim.measures import sex_index

    sexes = slice(None) if sex is None else [sex_index(sex)]
    with progress_bar() as progress:
        answer = analysis.life_table(
            file,
            year=year,
            cohort=cohort,
            by_year=by_year,
            paths=None if path is None else [path],
            region=region,
            probs=parse_probs(probs),
            threads=threads,
            progress=progress,
        )
    answers.print_life_table(answer.isel(sex=sexes), form)


def representative_paths(
    file: options.ResultFile,
    measure: Measure,
    year: Annotated[
        int | None, typer.Option(metavar="Y", help="Rank in this year. Default: the last.")
    ] = None,
    probs: Annotated[str, typer.Option(metavar="P1,P2", help="The quantiles to stand for.")] = "0.1,0.5,0.9",
    given: Given = None,
    region: Regions = None,
    form: options.OutputFormat = Format.table,
    threads: options.Threads = None,
) -> None:
    """Pick whole paths at quantiles of a measure.

    Example: pepsim representative-paths finland.nc total_population --year 2050
    """
    from pepsim import analysis

    with progress_bar() as progress:
        answer = analysis.representative_paths(
            file,
            measure,
            year=year,
            detail=False,
            probs=parse_probs(probs),
            given=given,
            region=region,
            threads=threads,
            progress=progress,
        )
    answers.print_scenarios(answer, form)


def compare(
    first: Annotated[Path, typer.Argument(metavar="FIRST", help="The baseline's result file.")],
    second: Annotated[Path, typer.Argument(metavar="SECOND", help="A result with the same seed and years.")],
    measure: Measure,
    years: Years = None,
    probs: Probs = None,
    given: Annotated[
        str | None, typer.Option(metavar="CONDITION", help="Use only the paths that meet it in FIRST.")
    ] = None,
    region: Regions = None,
    form: options.OutputFormat = Format.table,
    full: Full = False,
    plot: options.Plot = None,
    force: options.Force = False,
    threads: options.Threads = None,
) -> None:
    """The difference between two scenarios, path by path.

    Example: pepsim compare base.nc reform.nc 'pop("65+")' --years 2040,2060 --plot both.png
    """
    from pepsim import analysis
    from pepsim.results import origins

    if plot is not None:
        for file in (first, second):
            with analysis.opened(file) as source:
                options.check_chart(plot, *origins(source.dataset, plot), force=force)
    with progress_bar() as progress:
        ask = partial(
            analysis.compare,
            first,
            second,
            measure,
            given=given,
            region=region,
            threads=threads,
            progress=progress,
        )
        answer = ask(probs=parse_probs(probs), years=options.years(years))
        # A fan needs every year, and intervals of its own.
        whole = None if plot is None else ask(probs=_FAN)
    answers.print_comparison(answer, form, full)
    if plot is not None and whole is not None:
        from pepsim.plot import comparison, save

        save(comparison(whole), plot, force=force)


def tabulate(
    file: options.ResultFile,
    ages: Annotated[
        str | None,
        typer.Option(metavar="A1,A2", help="Groups such as 0-14,15-64,65+. Default: of five years."),
    ] = None,
    years: Annotated[str | None, typer.Option(metavar="Y1,Y2", help="Default: every fifth year.")] = None,
    level: Annotated[float, typer.Option(metavar="P", help="The probability of the interval.")] = 0.8,
    given: Given = None,
    region: Regions = None,
    title: Annotated[str | None, typer.Option(metavar="TEXT", help="Default: the forecast's name.")] = None,
    output: Annotated[Path | None, options.output("An .xlsx, .csv or .md file. Default: print it.")] = None,
    form: options.OutputFormat = Format.table,
    force: options.Force = False,
    threads: options.Threads = None,
) -> None:
    """A table by age group, ready to publish.

    Example: pepsim tabulate finland.nc --ages 0-14,15-64,65+ --years 2030,2040,2050 -o table.xlsx
    """
    from pepsim import analysis

    if output is not None and form != Format.table and output.suffix.lower() != f".{form}":
        raise InputError(f"--format {form}: a file's format is told by its name. Leave out one of the two.")
    with progress_bar() as progress:
        table = analysis.tabulate(
            file,
            ages=ages,
            years=options.years(years),
            level=level,
            given=given,
            region=region,
            title=title,
            output=output,
            force=force,
            threads=threads,
            progress=progress,
        )
    if output is None:
        return answers.print_published(table, form)
    print(f"Wrote {output}.")


def export(
    file: options.ResultFile,
    output: Annotated[Path, options.output("A .csv, .parquet or .xlsx file; for pep, a folder.")],
    variables: Annotated[
        list[str] | None,
        typer.Argument(metavar="VARIABLE", help="Variables or measures. Default: all that are stored."),
    ] = None,
    paths: Annotated[
        str | None, typer.Option(metavar="N|all", help="The first N paths, in place of the summaries.")
    ] = None,
    pick: Annotated[str | None, typer.Option(metavar="I1,I2", help="The paths with these indices.")] = None,
    years: Years = None,
    probs: Probs = None,
    region: Regions = None,
    form: Annotated[
        str | None,
        typer.Option("--format", metavar="csv|parquet|xlsx|pep", help="Default: by the extension."),
    ] = None,
    force: options.Force = False,
    threads: options.Threads = None,
) -> None:
    """Write a tidy table, or PEP's own files.

    Example: pepsim export finland.nc total_population tfr -o finland.xlsx
    """
    from pepsim import analysis

    if paths is not None and pick is not None:
        raise InputError("--paths and --pick both choose paths. Keep one.")
    if paths not in (None, "all") and not re.fullmatch(r"\d{1,10}", paths or ""):
        raise InputError(f"--paths {paths}: must be a whole number or all. For a list of paths, use --pick.")
    chosen: Any = int(paths) if paths and paths != "all" else paths
    with progress_bar() as progress:
        analysis.export(
            file,
            output,
            variables=variables or None,
            paths=chosen if pick is None else options.numbers("--pick", pick, int),
            years=options.years(years),
            probs=parse_probs(probs),
            region=region[0] if region and len(region) == 1 else region,  # PEP's files need no inner folder
            format=form,
            force=force,
            threads=threads,
            progress=progress,
        )
    print(f"Wrote {output}.")


def parse_probs(text: str | None) -> list[float] | None:
    return None if text is None else options.numbers("--probs", text)
