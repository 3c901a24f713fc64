"""pepsim table and schema, and the options of every command that reads a data file."""

import sys
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pepsim.cli import options
from pepsim.errors import InputError, note

if TYPE_CHECKING:
    from pepsim.tables import TableRequest

commands = typer.Typer()

Where = Annotated[
    list[str] | None,
    typer.Option("--where", metavar="COLUMN=VALUE", help="Keep the rows with this value. Repeatable."),
]
SumOver = Annotated[
    list[str] | None,
    typer.Option("--sum-over", metavar="COLUMN", help="Add up over this column's values. Repeatable."),
]
Column = Annotated[
    list[str] | None,
    typer.Option(
        "--column", metavar="ROLE=NAME", help="The column that has a role, such as year or value. Repeatable."
    ),
]
Sheet = Annotated[
    str | None, typer.Option("--sheet", metavar="SHEET", help="A workbook's sheet, by name or number from 1.")
]
Decimal = Annotated[
    str | None, typer.Option("--decimal", metavar="MARK", help="The decimal mark, if it is in doubt: . or ,")
]


def table_request(
    file: Path,
    where: list[str] | None = None,
    sum_over: list[str] | None = None,
    column: list[str] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
) -> "TableRequest":
    """The request that the options above make of a file."""
    from pepsim.tables import TableRequest

    return TableRequest(
        file,
        where=options.pairs("--where", where),
        sum_over=tuple(sum_over or ()),
        columns=options.pairs("--column", column),
        sheet=sheet,
        decimal=decimal,
    )


class _Kind(StrEnum):
    counts = "counts"
    death_rates = "death_rates"
    fertility_rates = "fertility_rates"
    parameter = "parameter"


@commands.command()
def table(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A data file.")],
    year: Annotated[int | None, typer.Option(metavar="Y", help="The year, by the file's own label.")] = None,
    where: Where = None,
    sum_over: SumOver = None,
    column: Column = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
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
    """Print a data file as it is understood: CSV with age,sex,value, and no sex if it has none."""
    from pepsim.tables import csv_lines, doubts, read_table

    for option, number in (("--multiply", multiply), ("--missing", missing)):
        if not abs(number or 0) <= 1e15:
            raise InputError(f"{option} {number}: must be a number between -1e15 and 1e15.")
    if exposure and kind not in (_Kind.death_rates, _Kind.fertility_rates):
        raise InputError("--exposure needs --kind death_rates or --kind fertility_rates.")
    request = table_request(file, where, sum_over, column, sheet, decimal)
    request = replace(request, years=None if year is None else (year, year), encoding=encoding)
    wanted: Any = kind and kind.value
    at_risk = replace(request, source=exposure, columns={}, sheet=None) if exposure else None
    found = read_table(replace(request, kind=wanted, multiply=multiply, missing=missing, exposure=at_risk))
    for doubt in doubts(found):
        note(f"{found.origin}: {doubt}")
    sys.stdout.writelines(csv_lines(found))


@commands.command()
def schema() -> None:
    """Print the JSON Schema of a configuration, for an editor."""
    from pepsim.config import schema_text

    sys.stdout.write(schema_text())
