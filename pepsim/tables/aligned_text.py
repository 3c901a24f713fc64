"""Text whose columns are set apart by spaces, as that of the Human Mortality Database is."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from pepsim.tables.numbers import is_datum, is_number

_WORD = re.compile(r'"[^"]*"|[^ \t\n]+')
_CHUNK = re.compile(r"[^ \t\n]+(?: [^ \t\n]+)*")  # words with single spaces between them
_SAMPLE_LINES = 600

Span = tuple[int, int]


def aligned_rows(lines: Callable[[], Iterator[str]]) -> Iterator[list[str]]:
    """The cells of each line. `lines` starts the text again.

    Where every word is a cell, lines are split at spaces. Otherwise, and for any line with more or fewer
    words than the rest, a cell is placed by its position, so that a blank never shifts its neighbours.
    """
    sample = [line[:20_000].expandtabs() for line in islice(lines(), _SAMPLE_LINES)]
    is_data = [_ends_in_datum(line) for line in sample]
    body = [line for line, datum in zip(sample, is_data, strict=True) if datum]
    words = _usual_count(body, _WORD)
    by_words = _words_are_cells(sample, body, words)
    pattern = _WORD if by_words else _CHUNK
    usual = _usual_count(body, pattern)
    spans = _spans([line for line in body if len(pattern.findall(line)) >= usual], pattern)
    for line in lines():
        if by_words:
            cells = line.split() if line.isascii() and '"' not in line else _unquoted(line)
            if len(cells) == words:
                yield cells
                continue
        elif len(cells := _CHUNK.findall(line)) == len(spans):
            yield cells
            continue
        yield _placed(line.expandtabs(), spans)


def _unquoted(line: str) -> list[str]:
    return [word.strip('"') for word in _WORD.findall(line)]


def _ends_in_datum(line: str) -> bool:
    words = _unquoted(line)
    return len(words) > 1 and any(map(is_datum, words[-2:])) and any(map(is_number, words))


def _usual_count(lines: list[str], pattern: re.Pattern[str]) -> int:
    counts = Counter(len(pattern.findall(line)) for line in reversed(lines))
    return counts.most_common(1)[0][0] if counts else 0


def _words_are_cells(sample: list[str], body: list[str], words: int) -> bool:
    chunks = _usual_count(body, _CHUNK)
    if chunks <= 1:
        return True
    full = [line for line in body if len(_WORD.findall(line)) == words]
    if chunks == words or not full:
        return False if len(full) < 0.9 * len(body) else bool(full)
    # Single spaces are within a label or a number, unless the header has a name for each word.
    above = [line for line in sample[: sample.index(full[0])] if re.search(r"\w", line)][-1:]
    return any(len(_WORD.findall(line)) == words and len(_CHUNK.findall(line)) != chunks for line in above)


def _spans(lines: list[str], pattern: re.Pattern[str]) -> list[Span]:
    """The usual first and last position of each column, from the lines that have them all."""
    found = [[match.span() for match in pattern.finditer(line)] for line in lines]
    counts = Counter(map(len, found))
    # Labels may stand on a block's first row only, so the fullest rows count even if they are few.
    width = max((n for n, rows in counts.items() if rows >= min(2, len(found))), default=0)
    full = np.array([spans for spans in found if len(spans) == width])
    return [(int(first), int(last)) for first, last in np.median(full, axis=0)] if width else []


def _placed(line: str, spans: list[Span]) -> list[str]:
    chunks = list(_CHUNK.finditer(line))
    if len(chunks) == len(spans) or not spans or len(chunks) > len(spans):
        texts = [chunk[0] for chunk in chunks]
        return texts if len(chunks) == len(spans) else [" ".join(texts)]
    cells = [""] * len(spans)
    for chunk in chunks:
        start, end = chunk.span()
        overlaps = [min(end, last) - max(start, first) for first, last in spans]
        column = 0 if len(chunks) == 1 and start <= spans[0][1] else overlaps.index(max(overlaps))
        cells[column] = f"{cells[column]}  {chunk[0]}"
    return cells
