"""A block's cells as numbers. The decimal mark is settled by evidence, or the user is asked."""

import numpy as np

from pepsim.demography import SEXES
from pepsim.errors import InputError, note
from pepsim.tables.containers.grid import distinct_codes
from pepsim.tables.containers.memory import once
from pepsim.tables.labels.meanings import TOTAL, UNKNOWN, age_of, quantity_of, role_of, sex_of
from pepsim.tables.labels.numbers import groups_thousands, parse_number, parse_plain, witnesses
from pepsim.tables.layout.dimensions import Block, listing
from pepsim.tables.layout.outline import spread
from pepsim.tables.request import TableRequest, origin_of

_CHUNK = 100_000  # numbers that are held as Python objects at a time
_WORDS_FOR_GAPS = 20
_EVIDENCE = 5000


def read_values(block: Block, request: TableRequest) -> np.ndarray:
    """(row, column), NaN where missing, and not yet multiplied."""
    if request.decimal not in (None, ".", ","):
        raise InputError(f'decimal: must be "." or ",", not \'{request.decimal}\'.')
    grid = block.grid
    cells = grid.cells[np.ix_(block.rows, block.columns)]
    used, inverse = distinct_codes(cells, len(grid.texts))
    decimal = request.decimal or _decimal_mark_of_file(block, used, request)
    words: list[str] = []
    numbers = np.empty(len(used))
    for start in range(0, len(used), _CHUNK):
        codes = used[start : start + _CHUNK]
        texts = grid.texts[codes].tolist()
        parsed = parse_plain(texts) if decimal == "." else None
        if parsed is None:
            marks = np.where(grid.typed[codes], ".", decimal).tolist()
            found = list(map(parse_number, texts, marks))
            for at in [at for at, value in enumerate(found) if value is None][: _WORDS_FOR_GAPS + 1]:
                words.append(texts[at])
                if len(words) > _WORDS_FOR_GAPS or not _marks_gap(block, cells, texts[at], request):
                    raise _not_a_number(block, cells, codes[at], decimal)
            parsed = np.array(found, float)
        numbers[start : start + _CHUNK] = parsed
    if words:
        note(f"{origin_of(request)}: cells with {listing(dict.fromkeys(words))} are taken as missing.")
    values = numbers[inverse]
    return values if request.missing is None else np.where(np.isnan(values), request.missing, values)


def _is_word(text: str) -> bool:
    """Whether a text may say that a value is missing. A sex or a role would head another table."""
    named = sex_of(text) in SEXES or role_of(text) or quantity_of(text)
    return text[:1].isalpha() and not any(map(str.isdigit, text)) and not named


def _marks_gap(block: Block, cells: np.ndarray, text: str, request: TableRequest) -> bool:
    """A word does if it stands only at totals and unknown ages, or repeats while `missing` is set."""
    by_age = block.with_role("age")
    if by_age is None or not _is_word(text):
        return False
    found = (block.grid.texts == text)[cells]
    aside = block.per_cell(by_age, [age_of(label) in (UNKNOWN, TOTAL) for label in by_age.labels])
    return bool(aside[found].all() or (request.missing is not None and found.sum() > 1))


def _not_a_number(block: Block, cells: np.ndarray, code: int, decimal: str) -> InputError:
    row, column = np.argwhere(cells == code)[0]
    text = block.grid.texts[code]
    place = f"{block.row_place(row)}, column '{block.names[block.columns[column]]}'"
    other = "," if decimal == "." else "."
    if parse_number(text, other) is not None:
        texts = block.grid.texts[np.unique(cells[~block.grid.typed[cells]])]
        fits = all(parse_number(text, other) is not None for text in texts)
        remedy = f'Set `decimal: "{other}"` (--decimal).' if fits else "Write all numbers the same way."
        return InputError(
            f"{place}: '{text}' does not fit the decimal mark \"{decimal}\" of the table. {remedy}"
        )
    remedy = "Correct it, or leave it blank if it is missing."
    if block.with_role("age") and _is_word(text) and (block.grid.texts == text)[cells].sum() > 1:
        remedy += " If it stands for nobody, set `missing: 0` (--missing)."
    return InputError(f"{place}: '{text[:60]}' is not a number. {remedy}")


def _decimal_mark_of_file(block: Block, used: np.ndarray, request: TableRequest) -> str:
    """All regions of a file have one mark, whatever the numbers of each look like."""
    whole = block.whole
    if whole is None:
        return _decimal_mark(block, used, request)

    def mark() -> str:
        cells = block.grid.cells[np.ix_(whole.rows, block.columns)]
        return _decimal_mark(block, distinct_codes(cells, len(block.grid.texts))[0], request)

    return once(whole, (block.columns.tobytes(), request.kind), mark)


def _decimal_mark(block: Block, used: np.ndarray, request: TableRequest) -> str:
    grid = block.grid
    used = used[~grid.typed[used]]
    marked = np.array(["." in text or "," in text for text in grid.texts[used].tolist()], bool)
    found = witnesses(grid.texts[spread(used[marked], _EVIDENCE)].tolist())
    if set(found) != {"?"}:
        return next((mark for mark in found if mark != "?"), ".")
    # The rest of these columns, with its other years and places, may settle it.
    others = grid.cells[np.ix_(spread(np.arange(len(grid.cells)), _EVIDENCE), block.columns[:20])].ravel()
    codes = np.concatenate([spread(used, _EVIDENCE), others[~grid.typed[others]]])
    if len(settled := set(witnesses(grid.texts[codes].tolist())) - {"?"}) == 1:
        return settled.pop()
    example = found["?"]
    mark, other = (",", ".") if "," in example else (".", ",")
    if request.kind not in (None, "counts"):
        return mark  # no rate runs into thousands
    if groups_thousands(grid.texts[spread(used, _EVIDENCE)].tolist()):
        return other
    readings = {".": example.replace(",", ""), ",": example.replace(".", "").replace(",", ".")}
    if grid.separator != ",":
        raise InputError(
            f"the number '{example}' is ambiguous: it may be {readings['.']} or {readings[',']}. "
            'Set `decimal: "."` for the first, or `decimal: ","` for the second (--decimal).'
        )
    note(
        f"{origin_of(request)}: '{example}' is read as {readings['.']}, as is usual in a file with commas "
        f'between its cells. If it is {readings[","]}, set `decimal: ","` (--decimal).'
    )
    return "."
