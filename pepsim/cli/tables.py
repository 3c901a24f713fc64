"""pepsim table and schema."""

import sys
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from pepsim.cli import options
from pepsim.errors import InputError, note


class _Kind(StrEnum):
    counts = "counts"
    death_rates = "death_rates"
    fertility_rates = "fertility_rates"
    parameter = "parameter"


def table(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A data file.")],
    year: Annotated[int | None, typer.Option(metavar="Y", help="The year, by the file's own label.")] = None,
    *,
    reading: options.Reading,
    multiply: Annotated[float, typer.Option(metavar="X", help="Multiply the values by this.")] = 1.0,
    missing: Annotated[
        float | None, typer.Option(metavar="X", help="The value of blank cells and of marks for a gap.")
    ] = None,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="The text's encoding, if not as guessed.")
    ] = None,
    kind: Annotated[
        _Kind | None,
        typer.Option(
            "--kind",
            metavar="KIND",
            help="Read it as a forecast would: counts, death_rates, fertility_rates or parameter.",
        ),
    ] = None,
    exposure: Annotated[
        Path | None, typer.Option(metavar="FILE", help="With --kind, the person-years of deaths or births.")
    ] = None,
) -> None:
    """Print a data file as it is understood.

    The CSV has age,sex,value, and no sex if the file has none.

    Example: pepsim table population.xlsx --year 2024 --where region=Helsinki
    """
    from pepsim.tables import csv_lines, doubts, read_table

    for option, number in (("--multiply", multiply), ("--missing", missing)):
        if not abs(number or 0) <= 1e15:
            raise InputError(f"{option} {number}: must be a number between -1e15 and 1e15.")
    if exposure and kind not in (_Kind.death_rates, _Kind.fertility_rates):
        raise InputError("--exposure needs --kind death_rates or --kind fertility_rates.")
    request = reading.request(file)
    request = replace(request, years=None if year is None else (year, year), encoding=encoding)
    wanted: Any = kind and kind.value
    at_risk = replace(request, source=exposure, columns={}, sheet=None) if exposure else None
    found = read_table(replace(request, kind=wanted, multiply=multiply, missing=missing, exposure=at_risk))
    for doubt in doubts(found):
        note(f"{found.origin}: {doubt}")
    sys.stdout.writelines(csv_lines(found))


def schema() -> None:
    """Print the JSON Schema of a configuration.

    An editor can then complete and check the keys.

    Example: pepsim schema > pepsim.schema.json
    """
    from pepsim.config import schema_text

    sys.stdout.write(schema_text())
