"""Writing xlsx files of any size, in which a user's text stays text."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

SHEET_ROWS = 1_048_575  # below the header


@contextmanager
def workbook(path: Path, *, streamed: bool = True) -> Iterator[Any]:
    """The rows of a `streamed` one are written in order, and wait in a folder that is removed in any case."""
    import xlsxwriter
    from xlsxwriter.exceptions import FileCreateError

    with tempfile.TemporaryDirectory(prefix="pepsim-") as folder:
        book = xlsxwriter.Workbook(path, {"constant_memory": streamed, "tmpdir": folder, "use_zip64": True})
        try:
            yield book
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None  # the OSError
        finally:
            for sheet in book.worksheets() if streamed else ():
                with suppress(OSError):
                    sheet.row_data_fh.close()


def new_sheet(book: Any, name: str) -> Any:
    sheet = book.add_worksheet(name)
    # Left to itself, the library turns texts such as =…, {=…} and http://… into formulas and links.
    sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell))
    return sheet
