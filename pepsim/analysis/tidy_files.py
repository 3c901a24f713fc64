"""The tidy table as CSV, Parquet or xlsx. In each, a user's text stays text."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import pyarrow as pa

from pepsim.analysis.tidy import TidyTable
from pepsim.spreadsheets import as_text

SHEET_ROWS = 1_048_575  # below the header


def _write_csv(table: TidyTable, path: Path) -> None:
    from pyarrow import csv

    column = table.schema.get_field_index("variable")  # the only one with a user's text; one value a piece
    with path.open("wb") as file:
        file.write(",".join(table.schema.names).encode() + b"\n")
        for piece in table.pieces():
            safe = pa.repeat(as_text(piece[column][0].as_py()), len(piece))
            csv.write_csv(
                piece.set_column(column, "variable", safe), file, csv.WriteOptions(include_header=False)
            )


def _write_parquet(table: TidyTable, path: Path) -> None:
    from pyarrow import parquet

    with path.open("wb") as file, parquet.ParquetWriter(file, table.schema) as writer:
        for piece in table.pieces():
            writer.write_table(piece)


@contextmanager
def _workbook(path: Path) -> Iterator[Any]:
    """A workbook of any size, whose rows wait in a folder that is removed whatever happens."""
    import xlsxwriter
    from xlsxwriter.exceptions import FileCreateError

    with tempfile.TemporaryDirectory(prefix="pepsim-") as folder:
        book = xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": folder, "use_zip64": True})
        try:
            yield book
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None  # the OSError
        finally:
            for sheet in book.worksheets():
                with suppress(OSError):
                    sheet.row_data_fh.close()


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
    with _workbook(path) as book:
        values, notes = book.add_worksheet("forecast"), book.add_worksheet("about")
        for sheet in (values, notes):
            # Left to itself, the library turns texts such as =…, {=…} and http://… into formulas and links.
            sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell))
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
