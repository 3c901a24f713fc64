"""Options that several commands share, and the parsing of their values.

A dataclass here is a group of options, which a command takes as one keyword-only parameter.
"""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

from pepsim.cli.printing import Format
from pepsim.errors import InputError
from pepsim.file_kinds import Kind
from pepsim.files import check_output

if TYPE_CHECKING:
    from pepsim.config import Config
    from pepsim.tables import TableRequest

ConfigFile = Annotated[Path | None, typer.Argument(metavar="CONFIG", help="A YAML configuration.")]
Example = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="A built-in configuration in place of CONFIG: finland, toy, regions."),
]
Paths = Annotated[int | None, typer.Option(metavar="N", help="The number of sample paths.")]
Seed = Annotated[int | None, typer.Option(metavar="S", help="The seed of the random numbers.")]
Threads = Annotated[int | None, typer.Option(metavar="T", help="Threads to use. Default: all cores.")]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Replace a dotted key's value with this YAML. Repeatable."
    ),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Simulate on the workers of this Dask scheduler.")
]
ResultFile = Annotated[Path, typer.Argument(metavar="FILE", help="A result file.")]
OutputFormat = Annotated[Format, typer.Option("--format", help="A table for people, or CSV or JSON.")]
Compress = Annotated[
    bool, typer.Option("--compress", help="Compress the file. Slow, and saves about a third.")
]
Force = Annotated[
    bool, typer.Option("--force", help="Replace a file even if it is an input, read-only or of another kind.")
]
Plot = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE", help="Also draw a chart: .png, .svg or .pdf.")
]
Country = Annotated[
    str | None, typer.Option(metavar="CODE", help="The country to take from files of several, such as FIN.")
]


def output(text: str, metavar: str = "FILE") -> Any:
    """The option -o, with this help. A command that has it also has `Force`, and calls `check_output`."""
    return typer.Option("--output", "-o", metavar=metavar, help=text)


def check_chart(path: Path, *inputs: object, force: bool) -> None:
    """Before any work: the rule for outputs, and a name that tells a chart's format."""
    from pepsim.charts import chart_format

    check_output(path, cast(Kind, chart_format(path).upper()), *inputs, force=force)


@dataclass(frozen=True)
class Setup:
    """What is to be simulated: an example in place of a file, and changes to the configuration."""

    example: Example = None
    paths: Paths = None
    seed: Seed = None
    settings: Settings = None

    def load(self, file: Path | None) -> "Config":
        """The configuration with its --set values. The paths and the seed are left to the command."""
        return configuration(config_path(file, self.example), self.settings)

    def default_output(self, file: Path | None, ending: str = "") -> Path:
        return Path("outputs") / f"{config_path(file, self.example).stem}{ending}.nc"


@dataclass(frozen=True)
class Reading:
    """How a data file is to be read."""

    where: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN=VALUE", help="Keep the rows with this value. Repeatable."),
    ] = None
    sum_over: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN", help="Add up over this column's values. Repeatable.")
    ] = None
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="ROLE=NAME", help="The column that has a role, such as year. Repeatable."),
    ] = None
    sheet: Annotated[
        str | None,
        typer.Option("--sheet", metavar="SHEET", help="A workbook's sheet, by name or number from 1."),
    ] = None
    decimal: Annotated[
        str | None, typer.Option(metavar="MARK", help="The decimal mark, if it is in doubt: . or ,")
    ] = None

    def request(self, file: Path) -> "TableRequest":
        from pepsim.tables import TableRequest

        return TableRequest(
            file,
            where=pairs("--where", self.where),
            sum_over=tuple(self.sum_over or ()),
            columns=pairs("--column", self.column),
            sheet=self.sheet,
            decimal=self.decimal,
        )


def pairs(option: str, texts: list[str] | None) -> dict[str, str]:
    """The values of a repeatable KEY=VALUE option."""
    found: dict[str, str] = {}
    for text in texts or ():
        key, sign, value = text.partition("=")
        if not sign or not key.strip():
            raise InputError(f"{option} {text}: write it as KEY=VALUE.")
        if key.strip() in found:
            raise InputError(f"{option}: {key.strip()} is given twice. Keep one.")
        found[key.strip()] = value
    return found


def numbers(option: str, text: str, kind: type = float) -> list[Any]:
    """The values of a comma-separated list."""
    try:
        return [kind(item) for item in text.split(",")]
    except ValueError:
        wanted = "whole numbers" if kind is int else "numbers"
        raise InputError(f"{option} {text}: must be {wanted}, separated by commas.") from None


def years(text: str | None) -> list[int] | None:
    """The value of --years."""
    if text is None:
        return None
    found: list[int] = []
    for part in text.split(","):
        span = re.fullmatch(r"\s*(-?\d{1,5})\s*(?:-\s*(-?\d{1,5})\s*)?", part)
        if not span or int(span[2] or span[1]) < int(span[1]):
            raise InputError(f"--years {text}: must be years or spans, separated by commas: 2030,2040-2045.")
        found += range(int(span[1]), int(span[2] or span[1]) + 1)
    return found


def config_path(file: Path | None, example: str | None) -> Path:
    from pepsim.config import example_path

    if file is not None and example is None:
        return file
    if file is None and example is not None:
        return example_path(example)
    raise InputError(
        "Give either a configuration file or --example NAME. `pepsim init` writes a configuration."
    )


def configuration(path: Path, settings: list[str] | None) -> "Config":
    from pepsim.config import load, parse_yaml

    changes = {key: parse_yaml(text, f"--set {key}") for key, text in pairs("--set", settings).items()}
    return load(path, changes)
