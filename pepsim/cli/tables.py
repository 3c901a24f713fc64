"""pepsim table and schema, and the options of every command that reads a data file."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pepsim.cli import options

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
