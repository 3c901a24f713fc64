"""Options that several commands share, and the parsing of their values."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pepsim.cli.printing import Format
from pepsim.errors import InputError

if TYPE_CHECKING:
    from pepsim.config import Config

ConfigFile = Annotated[Path | None, typer.Argument(metavar="CONFIG", help="A YAML configuration.")]
Example = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="A built-in configuration in place of CONFIG: finland, toy."),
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
