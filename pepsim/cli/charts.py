"""pepsim plot and report."""

import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pepsim.cli import options
from pepsim.cli.printing import progress_bar
from pepsim.errors import InputError

if TYPE_CHECKING:
    import xarray as xr

    from pepsim.tables import TableRequest


class Kind(StrEnum):
    fan = "fan"
    pyramid = "pyramid"
    histogram = "histogram"
    sweep = "sweep"
    sources = "sources"


class Shown(StrEnum):
    widths = "widths"
    levels = "levels"


_TAKEN_BY = {
    "expression": (Kind.fan, Kind.histogram, Kind.sweep, Kind.sources),
    "year": (Kind.pyramid, Kind.histogram, Kind.sweep),
    "years": (Kind.fan,),
    "show": (Kind.sweep,),
    "levels": (Kind.fan, Kind.pyramid, Kind.histogram, Kind.sweep),
    "paths": (Kind.fan, Kind.sources),
    "given": (Kind.fan, Kind.histogram),
    "units": (Kind.fan, Kind.histogram, Kind.sweep),
    "history": (Kind.fan,),
}

Point = Annotated[
    list[str] | None,
    typer.Option("--point", metavar="KEY=VALUE", help="Of a sweep, take this value of a key. Repeatable."),
]
Title = Annotated[str | None, typer.Option(metavar="TEXT", help="A title of your own.")]


def plot(
    file: options.ResultFile,
    measure: Annotated[
        str | None, typer.Argument(metavar="MEASURE", help="Such as tfr. Default: total_population.")
    ] = None,
    output: Annotated[Path | None, options.output(".png, .svg or .pdf. Default: a PNG beside FILE.")] = None,
    force: options.Force = False,
    kind: Annotated[Kind, typer.Option(help="The chart.")] = Kind.fan,
    year: Annotated[
        int | None, typer.Option(metavar="Y", help="Of a pyramid, histogram or sweep. Default: the last.")
    ] = None,
    years: Annotated[str | None, typer.Option(metavar="Y1-Y2", help="Of a fan. Default: all.")] = None,
    show: Annotated[
        Shown | None,
        typer.Option(help="Of a sweep: the interval's width (default), or the median within it."),
    ] = None,
    levels: Annotated[
        str | None,
        typer.Option(metavar="L1,L2", help="Of the intervals. Default: 0.5,0.8,0.95; for a sweep 0.8."),
    ] = None,
    paths: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="Paths that a fan shows (default 5), or that sources uses (default all)."
        ),
    ] = None,
    given: Annotated[
        str | None, typer.Option(metavar="CONDITION", help="Keep the paths that meet this condition.")
    ] = None,
    region: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A region or group. Repeatable. Default: all, if 30 or fewer."),
    ] = None,
    title: Title = None,
    units: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Your words for the measure's axis.")
    ] = None,
    point: Point = None,
    history: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Observed values by year, for a fan.")
    ] = None,
    *,
    reading: options.Reading,
    threads: options.Threads = None,
) -> None:
    """Draw a fan chart, a pyramid or another chart.

    Example: pepsim plot finland.nc tfr -o tfr.svg
    """
    chosen: dict[str, Any] = {
        "expression": measure,
        "year": year,
        "years": options.years(years),
        "show": show,
        "levels": None if levels is None else options.numbers("--levels", levels),
        "paths": paths,
        "given": given,
        "units": units,
        "history": _history(history, reading),
    }
    chosen = {name: value for name, value in chosen.items() if value is not None}
    for name in chosen:
        if kind not in _TAKEN_BY[name]:
            raise InputError(
                f"{'MEASURE' if name == 'expression' else f'--{name}'} does not apply to --kind {kind}. "
                f"Remove it, or choose another kind: {', '.join(_TAKEN_BY[name])}."
            )
    if kind == Kind.sweep and levels is not None:
        chosen["level"] = chosen.pop("levels")

    import pepsim.plot
    from pepsim.results import origins

    with _result(file, point) as dataset, progress_bar() as progress:
        output = output or _beside(
            file, ".png", kind, show, measure, year, years, given, *region or (), *point or ()
        )
        options.check_chart(output, history, *origins(dataset, output), force=force)
        ax = getattr(pepsim.plot, kind)(
            dataset if point else file,
            region=region,
            title=title,
            threads=threads,
            progress=progress,
            **chosen,
        )
    pepsim.plot.save(ax, output, force=force)
    print(f"Wrote {output}")


def report(
    file: options.ResultFile,
    output: Annotated[Path | None, options.output("The page. Default: beside FILE, ending in .html.")] = None,
    force: options.Force = False,
    years: Annotated[
        str | None,
        typer.Option(metavar="Y1,Y2", help="Of the tables. The summary and the pyramid are for the last."),
    ] = None,
    region: Annotated[
        str | None, typer.Option(metavar="NAME", help="The region or group to report on. Default: the total.")
    ] = None,
    title: Title = None,
    point: Point = None,
    history: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="What was observed: totals or indicators by year, or ages by year."
        ),
    ] = None,
    trends: Annotated[
        bool, typer.Option("--trends", help="Compare with trend curves through the history.")
    ] = False,
    *,
    reading: options.Reading,
    threads: options.Threads = None,
) -> None:
    """Write one HTML page with figures and charts.

    Example: pepsim report finland.nc -o finland.html
    """
    from pepsim.report import html_report

    past, chosen = _history(history, reading), options.years(years)
    with _result(file, point) as dataset, progress_bar() as progress:
        output = output or _beside(file, ".html", region, *point or ())
        html_report(
            dataset if point else file,
            output=output,
            history=past,
            trends=trends,
            years=chosen,
            region=region,
            title=title,
            force=force,
            threads=threads,
            progress=progress,
        )
    print(f"Wrote {output}")


@contextmanager
def _result(file: Path, point: list[str] | None) -> Iterator["xr.Dataset"]:
    """The part of a sweep that --point chooses. Without it, pass on the path, which messages can name."""
    from pepsim.charts import at_point
    from pepsim.errors import under
    from pepsim.results import open

    with open(file) as dataset:
        with under(str(file)):
            chosen = at_point(dataset, options.pairs("--point", point))
        yield chosen


def _history(file: Path | None, reading: options.Reading) -> "TableRequest | None":
    if file is None and reading != options.Reading():
        raise InputError(
            "--where, --sum-over, --column, --sheet and --decimal say how to read --history FILE. "
            "Give that file, or remove them."
        )
    return None if file is None else reading.request(file)


def _beside(file: Path, suffix: str, *parts: object) -> Path:
    """A name such as finland-fan-pop-65plus.png, so that one chart does not replace another."""
    words = "-".join(str(part) for part in parts if part is not None)
    for sign, word in {"+": "plus", "/": " per ", "*": " times ", "<": " below ", ">": " above "}.items():
        words = words.replace(sign, word)
    slug = re.sub(r"[^\w.]+", "-", words, flags=re.ASCII)[:100].strip("-.")
    if len(words) > 100 or not words.isascii():  # else two regions could lose the letters that differ
        slug = f"{slug}-{zlib.crc32(words.encode(errors='replace')):08x}".lstrip("-")
    return file.with_name(f"{file.stem}{'-' * bool(slug)}{slug}{suffix}")
