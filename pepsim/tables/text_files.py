"""Text to cells: the separator is found from the text itself, never from the file's name."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from pepsim.errors import InputError
from pepsim.tables.aligned_text import aligned_rows
from pepsim.tables.decoding import as_utf8
from pepsim.tables.grid import Grid, grid_of
from pepsim.tables.numbers import is_datum

_SEPARATORS = "\t;|,"  # a comma comes last, as it also occurs in numbers and in Eurostat's keys
_SAMPLE_LINES = 300
_OTHER_FORMATS = {
    rb"%PDF": "a PDF document",
    rb"\s*<(?:!doctype|html|\?xml|table)": "a web page or XML",
    rb"\s*(?:\{\s*\"|\[\s*[{\[])": "JSON",
    rb"(?:CHARSET|AXIS-VERSION)=": "a PC-Axis file",
}


def text_grid(content: bytes, encoding: str | None) -> Grid:
    content, guessed = as_utf8(content, encoding)
    _check_is_table(content[:2000])
    content = content.replace(b"\r\r\n", b"\n")  # left by a second conversion to Windows line ends

    def lines() -> Iterator[str]:
        return io.TextIOWrapper(io.BytesIO(content), "utf-8", newline=None)

    sample = [line[:2000] for line in islice(filter(str.strip, islice(lines(), 100_000)), _SAMPLE_LINES)]
    declared = re.fullmatch(r'"?sep ?= ?([^\w"])"?\W*', sample[0], re.IGNORECASE) if sample else None
    separator = declared[1] if declared and declared[1] != "\n" else _separator(sample)
    if not separator:
        return replace(grid_of(aligned_rows(lines)), guessed_encoding=guessed)
    reader = _split(lines(), separator)
    try:
        grid = grid_of(reader, separator)
    except csv.Error:
        raise InputError(
            "has a cell of over 100,000 characters. Look for a quotation mark that is never closed."
        ) from None
    if b'"' in content:
        _check_quotes(grid)
    return replace(grid, guessed_encoding=guessed)


def _check_is_table(start: bytes) -> None:
    for pattern, name in _OTHER_FORMATS.items():
        if re.match(pattern, start, re.IGNORECASE):
            raise InputError(f"this is {name}, which pepsim does not read. Download the table as CSV.")
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", start)) > 5 + len(start) / 20:
        raise InputError("is neither text, a workbook, Parquet nor NetCDF. Save the table as CSV.")


def _split(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ")


def _separator(sample: list[str]) -> str:
    """The first separator that sets numbers apart in about as many lines as any other. Empty for spaces."""
    rows = {mark: [next(_split([line], mark)) for line in sample] for mark in _SEPARATORS}
    rows[""] = [line.split() for line in sample]
    data = {
        mark: [row for row in found if len(row) > 1 and any(is_datum(cell.strip()) for cell in row)]
        for mark, found in rows.items()
    }
    most = max(map(len, data.values()))
    for mark in _SEPARATORS:
        if not data[mark] or len(data[mark]) < 0.6 * most:
            continue
        widths = Counter(map(len, data[mark]))
        if mark == "\t" and len(widths) > 1 and _aligned_by_tabs(data[mark]):
            return ""
        if mark == "," and len(data[""]) >= 0.6 * most and not _names_have_commas(rows[mark], widths):
            return ""
        return mark
    # A table with no numbers at all is still split, so that the message about it makes sense.
    return "" if most else next((mark for mark in _SEPARATORS if any(mark in line for line in sample)), "")


def _aligned_by_tabs(rows: list[list[str]]) -> bool:
    """Whether the rows differ only in how many tabs stand between their cells."""
    inner_gaps = any("" in row[1:-1] and row[0] and row[-1] for row in rows)
    return inner_gaps and len({sum(map(bool, row)) for row in rows}) == 1


def _names_have_commas(rows: list[list[str]], widths: Counter[int]) -> bool:
    """Whether a comma stands elsewhere than in a number, in a line as wide as those of the data."""
    lines = [",".join(row) for row in rows if len(row) in widths]
    found = [line for line in lines if re.search(r"(?<!\d),|,(?!\d)", line)]
    return any(not re.search(r"\S\s{2,}[^\s,]", line) for line in found) and (
        len(found) > 1 or not all(re.search(r"\d\s{2,}\d", line) for line in lines[-3:])
    )


def _check_quotes(grid: Grid) -> None:
    """A quotation mark that is left open swallows rows, and the csv module does not object."""
    row_of_data = re.compile(rf"\n[^\n]{{0,200}}{re.escape(grid.separator)}\d[\d.,]*(?:\n|$)")
    for code in np.flatnonzero(np.strings.find(grid.texts, "\n") >= 0):
        if row_of_data.search(grid.texts[code]):
            row = np.argwhere(grid.cells == code)[0, 0]
            raise InputError(f"row {row + 1}: a quotation mark is never closed. Close it or remove it.")
