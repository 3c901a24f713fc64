"""A program that reads one sheet of the workbook on standard input, and writes it as JSON.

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
    """The sheets' `names`, and the `rows` of the wanted sheet or of the only one with a table."""
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    names = book.sheet_names
    candidates = names
    if wanted:
        candidates = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
        if not candidates and wanted.isdecimal() and int(wanted) > 0:
            candidates = names[int(wanted) - 1 : int(wanted)]
    tables = []
    for name in candidates:
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        if len(candidates) == 1 or _holds_table(rows):
            tables.append(rows)
        if len(tables) > 1:
            break
    return {"names": names, "rows": tables[0] if len(tables) == 1 else None}


if __name__ == "__main__":
    with suppress(ImportError, ValueError, OSError):  # Windows has no such limit
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY, MAX_MEMORY))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    sys.stdout.write(json.dumps(_read(sys.stdin.buffer.read(), sys.argv[1]), default=str))
