"""A program that reads sheets of the workbook on standard input, and writes them as JSON.

It is a process of its own because calamine aborts, with no exception to catch, on a damaged workbook or on
one whose farthest cell makes its range larger than memory. It imports nothing of pepsim, to start quickly.
"""

import io
import json
import re
import sys
from contextlib import suppress
from typing import Any

MAX_MEMORY = 4_000_000_000


def _holds_table(rows: list[list[Any]]) -> bool:
    def has_data(row: list[Any]) -> bool:
        filled = [cell for cell in row if cell != ""]
        return len(filled) > 1 and any(re.fullmatch(r"-?\d[\d\s.,e-]*", str(cell)) for cell in filled[1:])

    return sum(map(has_data, rows[:200])) >= 2


def _read(content: bytes, wanted: str) -> dict[str, Any]:
    """The sheets' `names`, and as `tables` the rows of the wanted sheet, or of each that has a table."""
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    names = book.sheet_names
    candidates = names
    if wanted:
        candidates = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
        if not candidates and wanted.isdecimal() and int(wanted) > 0:
            candidates = names[int(wanted) - 1 : int(wanted)]
    sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in candidates}
    tables = {name: rows for name, rows in sheets.items() if _holds_table(rows)}
    # With no numbers anywhere, the only sheet that is not empty is a table of names.
    filled = {name: rows for name, rows in sheets.items() if rows or len(sheets) == 1}
    return {"names": names, "tables": tables or (filled if len(filled) == 1 else {})}


if __name__ == "__main__":
    with suppress(ImportError, ValueError, OSError):  # Windows has no such limit
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY, MAX_MEMORY))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    sys.stdout.write(json.dumps(_read(sys.stdin.buffer.read(), sys.argv[1]), default=str))
