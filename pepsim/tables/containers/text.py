"""Text to cells: the separator is found from the text itself, never from the file's name.

The csv module reads rows of any shape, and costs nothing to import. In a large file, each piece whose rows
are all alike goes to Arrow, which gives the same cells several times faster.
"""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from pepsim.errors import InputError
from pepsim.tables.containers.aligned_text import aligned_rows
from pepsim.tables.containers.decoding import as_utf8, lines_of
from pepsim.tables.containers.grid import Grid, cell_text, check_shape, grid_of, stacked
from pepsim.tables.labels.numbers import is_datum

_SEPARATORS = "\t;|,"  # a comma comes last, as it also occurs in numbers and in Eurostat's keys
_SAMPLE_LINES = 300
_OTHER_FORMATS = {
    rb"%PDF": "a PDF document",
    rb"\s*<(?:!doctype|html|\?xml|table)": "a web page or XML",
    rb"\s*(?:\{\s*\"|\[\s*[{\[])": "JSON",
    rb"(?:CHARSET|AXIS-VERSION)=": "a PC-Axis file",
}
LARGE = 5_000_000  # bytes
PIECE = 4_000_000
_LINE_END = re.compile(rb"\r\n|\n|\r")


def text_grid(content: bytes, encoding: str | None) -> Grid:
    content, guessed = as_utf8(content, encoding)
    _check_is_table(content[:2000])
    content = content.replace(b"\r\r\n", b"\n")  # left by a second conversion to Windows line ends

    sample = [
        line[:2000] for line in islice(filter(str.strip, islice(lines_of(content), 100_000)), _SAMPLE_LINES)
    ]
    declared = re.fullmatch(r'"?sep ?= ?([^\w"])"?\W*', sample[0], re.IGNORECASE) if sample else None
    separator = declared[1] if declared and declared[1] != "\n" else _separator(sample)
    _check_extent(content, separator)
    if not separator:
        return replace(grid_of(aligned_rows(content)), guessed_encoding=guessed)
    try:
        grid = delimited_grid(content, separator)
    except csv.Error:
        raise InputError(
            "has a cell of over 100,000 characters. Look for a quotation mark that is never closed."
        ) from None
    grid = replace(grid, separator=separator, guessed_encoding=guessed)
    if b'"' in content:
        _check_quotes(grid)
    return grid


def _check_extent(content: bytes, separator: str) -> None:
    """Refuse too many rows or cells before any is read."""
    rows = max(content.count(b"\n"), content.count(b"\r")) + 1
    cells = content.count(separator.encode()) + rows if separator else 0
    check_shape(rows, max(cells // rows, len(content) // rows // 100, 4))


def _check_is_table(start: bytes) -> None:
    for pattern, name in _OTHER_FORMATS.items():
        if re.match(pattern, start, re.IGNORECASE):
            raise InputError(f"this is {name}, which pepsim does not read. Download the table as CSV.")
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", start)) > 5 + len(start) / 40:
        raise InputError("is neither text, a workbook, Parquet nor NetCDF. Save the table as CSV.")


def _separator(sample: list[str]) -> str:
    """The first separator that sets numbers apart in about as many lines as any other. Empty for spaces."""
    rows = {mark: [next(split_lines([line], mark)) for line in sample] for mark in _SEPARATORS}
    data = {
        mark: [row for row in found if len(row) > 1 and any(is_datum(cell.strip()) for cell in row)]
        for mark, found in rows.items()
    }
    most = max(map(len, data.values()))
    if most <= len(sample) / 10 and not any(re.search(r"\s\s[-+]?\d", line) for line in sample):
        # A table of names alone, such as regions and their groups.
        for mark in _SEPARATORS:
            if 2 * sum(len(row) > 1 for row in rows[mark]) > len(sample):
                return mark
    spaced = [line for line in sample if re.search(r"\S\s+[-+]?\d[\d.,]*\s*$", line)]
    for mark in _SEPARATORS:
        if not data[mark] or len(data[mark]) < 0.6 * most:
            continue
        if sum(mark not in line for line in spaced) > len(data[mark]) + 1:
            continue
        if (mark == "\t" and _aligned_by_tabs(data[mark])) or (
            mark == "," and _in_numbers(rows[mark], data[mark])
        ):
            return ""
        return mark
    return ""


def _aligned_by_tabs(rows: list[list[str]]) -> bool:
    """Whether the rows differ only in how many tabs stand between their cells."""
    same_cells = len({sum(map(bool, row)) for row in rows}) == 1 and all(row[0] for row in rows)
    padded = sum("" in row[1:-1] and is_datum(row[-1]) for row in rows)
    return same_cells and 2 * padded >= len(rows) - 1 > 0 and len({len(row) for row in rows if row[-1]}) > 1


def _in_numbers(rows: list[list[str]], data: list[list[str]]) -> bool:
    """Whether the commas stand within numbers, and spaces between the columns."""

    def most_have(pattern: str) -> bool:
        return 2 * sum(bool(re.search(pattern, ",".join(row))) for row in data) > len(data)

    if most_have(r"(?<!\d),|,(?![\d ])") or not most_have(r"[^\s,] +-?[\d.\xa0]+,\d"):
        return False
    header = any(len(row) == len(data[-1]) and re.search(r"\D,", ",".join(row)) for row in rows)
    return most_have(r"[^\s,]  +-?\d") or not header


def _check_quotes(grid: Grid) -> None:
    """A quotation mark that is left open swallows rows, and the csv module does not object."""
    row_of_data = re.compile(rf"\n[^\n]{{0,200}}{re.escape(grid.separator)}\d[\d.,]*(?:\n|$)")
    for code, text in enumerate(grid.texts.tolist()):
        if "\n" in text and row_of_data.search(text):
            row = np.argwhere(grid.cells == code)[0, 0]
            raise InputError(f"row {row + 1}: a quotation mark is never closed. Close it or remove it.")


def split_lines(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ")


def delimited_grid(content: bytes, separator: str) -> Grid:
    if len(content) < LARGE:
        return grid_of(split_lines(lines_of(content), separator))
    return stacked(
        _regular_grid(piece, separator) or grid_of(split_lines(lines_of(piece), separator))
        for piece in _pieces(content)
    )


def _pieces(content: bytes) -> Iterator[bytes]:
    """Runs of whole rows. The first is short, as it has the titles. None ends inside quotation marks."""
    start, size = 0, PIECE // 100
    while start < len(content):
        end, quotes, skip = start, 0, size
        while end == start or (quotes % 2 and end < len(content)):
            found = _LINE_END.search(content, end + skip)
            cut = found.end() if found else len(content)
            quotes += content.count(b'"', end, cut)
            end, skip = cut, PIECE // 1000
        yield content[start:end]
        start, size = end, PIECE


def _regular_grid(piece: bytes, separator: str) -> Grid | None:
    """None unless all rows are equally long, and Arrow would split them as the csv module does."""
    import pyarrow as pa
    from pyarrow import csv as arrow_csv

    if not separator.isascii() or len(piece) > 2 * PIECE or _spaces_before_quotes(piece, separator):
        return None
    width = len(next(split_lines(lines_of(piece), separator)))
    check_shape(1, width)
    names = list(map(str, range(max(width, 1))))
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(piece),
            arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=len(piece) + 1),
            arrow_csv.ParseOptions(delimiter=separator, newlines_in_values=True, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    cells = np.empty((table.num_rows, len(names)), np.int32, order="F")
    texts = [""]
    for index, column in enumerate(table.columns):
        encoded = column.combine_chunks().dictionary_encode()
        cells[:, index] = np.from_dlpack(encoded.indices) + len(texts)
        distinct = encoded.dictionary.to_pylist()
        joined = "".join(distinct)
        texts += map(str.strip if joined.isascii() and joined.isprintable() else cell_text, distinct)
    return Grid(cells, np.array(texts, object), np.zeros(len(texts), bool))


def _spaces_before_quotes(piece: bytes, separator: str) -> bool:
    """The csv module skips them, and to Arrow they make the quotation marks a part of the text."""
    return b' "' in piece and bool(re.search(rb'(?:^|[\r\n%b]) +"' % re.escape(separator).encode(), piece))
