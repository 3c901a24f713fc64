"""Text with a separator between its cells.

The csv module reads rows of any shape, and costs nothing to import. In a large file, each piece whose rows
are all alike goes to Arrow, which gives the same cells several times faster.
"""

import csv
import re
from collections.abc import Iterable, Iterator

import numpy as np

from pepsim.tables.decoding import lines_of
from pepsim.tables.grid import Grid, cell_text, check_shape, grid_of, stacked

LARGE = 5_000_000  # bytes
PIECE = 4_000_000
_LINE_END = re.compile(rb"\r\n|\n|\r")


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
        texts += map(str.strip if "".join(distinct).isprintable() else cell_text, distinct)
    return Grid(cells, np.array(texts, object), np.zeros(len(texts), bool))


def _spaces_before_quotes(piece: bytes, separator: str) -> bool:
    """The csv module skips them, and to Arrow they make the quotation marks a part of the text."""
    return b' "' in piece and bool(re.search(rb'(?:^|[\r\n%b]) +"' % re.escape(separator).encode(), piece))
