"""The tidy table as CSV, Parquet or xlsx. In each, a user's text stays text."""

from collections.abc import Callable
from pathlib import Path

from pepsim.analysis.exports.tidy import TidyTable
from pepsim.analysis.workbooks import new_sheet, workbook
from pepsim.spreadsheets import as_text


def _write_csv(table: TidyTable, path: Path) -> None:
    from pyarrow import csv

    with path.open("wb") as file:
        file.write(",".join(table.schema.names).encode() + b"\n")
        for piece in table.pieces(as_text):
            csv.write_csv(piece, file, csv.WriteOptions(include_header=False))


def _write_parquet(table: TidyTable, path: Path) -> None:
    from pyarrow import parquet

    with path.open("wb") as file, parquet.ParquetWriter(file, table.schema) as writer:
        for piece in table.pieces():
            writer.write_table(piece)


def _write_xlsx(table: TidyTable, path: Path) -> None:
    attrs = table.source.dataset.attrs
    about = [
        [name, str(attrs.get(name, ""))] for name in ("title", "seed", "paths_simulated", "pepsim_version")
    ]
    about += [
        [],
        ["variable", "units", "meaning"],
        *([text, *meaning] for text, meaning in table.meanings.items()),
    ]
    with workbook(path) as book:
        values, notes = new_sheet(book, "forecast"), new_sheet(book, "about")
        for sheet in (values, notes):
            sheet.set_column(0, len(table.schema), 14)
        values.set_column(*[table.schema.get_field_index("variable")] * 2, 28)
        notes.set_column(0, 1, 28)
        values.freeze_panes(1, 0)
        values.write_row(0, 0, table.schema.names, book.add_format({"bold": True}))
        rows = (row for piece in table.pieces() for row in zip(*piece.to_pydict().values(), strict=True))
        for number, row in enumerate(rows, 1):
            values.write_row(number, 0, row)
        for number, cells in enumerate(about):
            notes.write_row(number, 0, cells)


WRITERS: dict[str, Callable[[TidyTable, Path], None]] = {
    "csv": _write_csv,
    "parquet": _write_parquet,
    "xlsx": _write_xlsx,
}
