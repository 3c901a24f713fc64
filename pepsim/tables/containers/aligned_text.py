"""Text whose columns are set apart by spaces, as that of the Human Mortality Database is."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

import numpy as np

from pepsim.tables.containers.decoding import lines_of
from pepsim.tables.labels.meanings import role_of
from pepsim.tables.labels.numbers import is_datum, is_number

_WORD = re.compile(r'"[^"]*"|[^ \t\n]+')
_CHUNK = re.compile(r"[^ \t\n]+(?: [^ \t\n]+)*")  # words with single spaces between them
_SAMPLE_LINES = 600

Span = tuple[int, int]


def aligned_rows(content: bytes) -> Iterator[list[str]]:
    """The cells of each line.

    Where every word is a cell, lines are split at spaces. Otherwise, and for any line with more or fewer
    words than the rest, a cell is placed by its position, so that a blank never shifts its neighbours.
    """
    sample = [line[:20_000].expandtabs() for line in islice(lines_of(content), _SAMPLE_LINES)]
    body = list(filter(_ends_in_datum, sample))
    padded = 2 * sum(map(_is_set_out, body)) >= len(body)
    body = list(filter(_is_set_out, body)) if padded else body
    words = _usual_count(body, _WORD)
    by_words = _words_are_cells(sample, body, words)
    pattern = _WORD if by_words else _CHUNK
    spans = _spans(body, sample, pattern)
    by_words &= len(spans) == words
    for line in lines_of(content):
        if not by_words:
            cells = _CHUNK.findall(line)
            yield cells if len(cells) == len(spans) else _placed(line.expandtabs(), spans)
            continue
        cells = line.split() if line.isascii() and '"' not in line else _unquoted(line)
        if cells[:1] == ["#"] and any(map(role_of, cells[1:2])):  # NumPy writes its header as a comment
            del cells[0]
        fits = len(cells) == words > 0 and not (padded and "  " not in line and _is_sentence(line, cells))
        if fits and padded and not cells[-1][-1:].isdigit():
            fits = len(line) - len(line.lstrip(" ")) <= spans[0][1]  # or it heads the later columns only
        yield cells if fits else _placed(line.expandtabs(), spans)


def _is_sentence(line: str, words: list[str]) -> bool:
    """Whether a line with single spaces is a title or a footnote, and only by chance as long as a row."""
    if "\t" in line or 2 * sum(map(is_datum, words)) >= len(words):
        return False
    return any(word[-1:] in ",:)" for word in words) or not any(map(role_of, words))


def _unquoted(line: str) -> list[str]:
    return [word.strip('"') for word in _WORD.findall(line)]


def _ends_in_datum(line: str) -> bool:
    words = _unquoted(line)
    ends = len(words) > 1 and (is_datum(words[-1]) or is_datum(" ".join(words[-2:])))
    return ends and any(map(is_number, words))


def _usual_count(lines: list[str], pattern: re.Pattern[str]) -> int:
    counts = Counter(len(pattern.findall(line)) for line in reversed(lines))
    return counts.most_common(1)[0][0] if counts else 0


def _words_are_cells(sample: list[str], body: list[str], words: int) -> bool:
    chunks = _usual_count(body, _CHUNK)
    if chunks <= 1:
        return True
    full = [line for line in body if len(_WORD.findall(line)) == words]
    if len(full) < 0.9 * len(body) - 1 or chunks == words:
        return len(full) >= 0.9 * len(body) - 1
    # Single spaces are within a label or a number, unless the header has a name for each word.
    above = [line for line in sample[: sample.index(body[0])] if re.search(r"\w", line)][-1:]
    width = len(_spans(body, sample, _CHUNK))
    return any(
        _is_set_out(line) and len(_WORD.findall(line)) == words and len(_CHUNK.findall(line)) != width
        for line in above
    )


def _spans(body: list[str], sample: list[str], pattern: re.Pattern[str]) -> list[Span]:
    """The usual first and last position of each column, from the lines that have them all."""
    found = [[match.span() for match in pattern.finditer(line)] for line in body]
    # Labels may stand on a block's first row only. So the fullest rows count, if any two agree.
    counts = Counter(len(_CHUNK.findall(line)) for line in sample if _is_set_out(line))
    usual = _usual_count(body, pattern)
    width = max([usual, *(len(spans) for spans in found if counts[len(spans)] > 1)])
    full = np.array([spans for spans in found if len(spans) == width])
    return [(int(first), int(last)) for first, last in np.median(full, axis=0)] if width else []


def _is_set_out(line: str) -> bool:
    return "  " in line.strip()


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
