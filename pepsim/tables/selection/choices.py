"""The part of a block that was asked for. Nothing is chosen on the user's behalf."""

import json
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from pepsim.demography import SEXES
from pepsim.errors import InputError, note
from pepsim.tables.containers.grid import several_sheets
from pepsim.tables.labels import vocabulary
from pepsim.tables.labels.dates import periods_of
from pepsim.tables.labels.meanings import (
    TOTAL,
    fold,
    is_total,
    mentions,
    parse_age,
    phrase,
    quantity_of,
    sex_letters,
    sex_of,
    year_of,
)
from pepsim.tables.labels.numbers import is_datum
from pepsim.tables.layout.dimensions import BLANK, HEADINGS, REGION, SHEET, Block, Dimension, listing
from pepsim.tables.request import Period, TableRequest, origin_of

_CODES = {"1": "male", "2": "female", "0": TOTAL, "3": TOTAL, "9": TOTAL}  # 1 and 2 as in ISO/IEC 5218


def select_labels(block: Block, request: TableRequest) -> Block:
    for name, values in request.where.items():
        dimension = block.named(name, "where")
        wanted = np.zeros(len(dimension.labels), bool)
        for value in values if isinstance(values, list | tuple | set) else [values]:
            wanted |= _matches(block, dimension, value)
        if not wanted.any():
            raise InputError(f"where: the list for '{name}' is empty. Give a value.")
        block = block.keeping(dimension, wanted.tolist())
    return block


def _matches(block: Block, dimension: Dimension, value: Any) -> list[bool]:
    text = str(value).strip()
    by_role: dict[str, Callable[[str], object]] = {"sex": sex_of, "age": parse_age, "year": year_of}
    meaning = by_role.get(dimension.role or "", _number)
    for fits in (
        lambda label: label == text,
        lambda label: listing([label]) == text,
        lambda label: fold(label) == fold(text),
        lambda label: meaning(text) is not None and meaning(label) == meaning(text),
    ):
        if any(found := list(map(fits, dimension.labels))):
            return found
    # Either the code or the name will do for a label such as "0580 Linköping" or "FI:Finland".
    found = [fold(text).lstrip("0") in _code_and_name(label) for label in dimension.labels]
    if sum(found) == 1:
        return found
    near = [label for label in dimension.labels if fold(text) in fold(label)]
    garbled = block.grid.guessed_encoding and not text.isascii()
    raise InputError(
        f"where: the column '{dimension.name}' has no value '{text}'. "
        f"Choose from: {listing(near or dimension.labels, 40)}."
        + (
            f" If the letters look wrong, the file is not {block.grid.guessed_encoding}: set `encoding`."
            if garbled
            else ""
        )
    )


def _number(label: str) -> float | None:
    return float(label) if re.fullmatch(r"[0-9]+(?:\.[0-9]*)?", label) else None


def _code_and_name(label: str) -> tuple[str, ...]:
    match = re.fullmatch(r"(\w+): ?(.+)|(\w*\d\w*) (.+)", fold(label))
    return tuple(half.lstrip("0") for half in match.groups() if half) if match else ()


def _year(label: str) -> int | None:
    return year_of(label) or (int(label) if re.fullmatch("[0-9]{1,4}", label) else None)


def years_of(block: Block) -> list[int]:
    """The year of each of the block's year labels, once `select_years` has checked them."""
    dimension = block.with_role("year")
    return [_year(label) or 0 for label in dimension.labels] if dimension else []


def periods_in(block: Block) -> tuple[Period, ...]:
    """The first and last year of each of the block's years, in ascending order."""
    dimension = block.with_role("year")
    found = zip(years_of(block), periods_of(dimension.labels if dimension else ()), strict=True)
    return tuple(sorted({year: period or (year, year) for year, period in found}.values()))


def select_years(block: Block, request: TableRequest, complete: bool) -> tuple[Block, tuple[int, ...]]:
    """The requested years, which must all be there if `complete`, and those with a change of territory."""
    dimension = block.with_role("year")
    if dimension is None:
        if request.years and not all(str(year) in block.title for year in request.years):
            raise InputError("has no years to choose from. Remove `year`, or set `columns: {year: NAME}`.")
        return block, ()
    years = [_year(label) for label in dimension.labels]
    for label, year in zip(dimension.labels, years, strict=True):
        # A column with no year in its name, such as a change or a share, is no part of a table by year.
        if year is None and not (is_total(label) or (dimension.across and not label)):
            raise InputError(
                f"{block.place(dimension, label)}: '{label}' in the column '{dimension.name}' is not a year. "
                "Correct it, or remove the row."
                + ("" if any(years) else " If another column has the years, set `columns: {year: NAME}`.")
            )
    present = sorted({year for year in years if year is not None})
    first, last = request.years or (0, 9999)
    absent = [year for year in range(first, last + 1) if year not in present] if request.years else []
    if not any(first <= year <= last for year in present) or (
        complete and absent and not request.keep_periods
    ):
        raise InputError(f"has no year {listing(absent[:1])}. It has {year_ranges(present) or 'none'}.")
    wanted = [year is not None and first <= year <= last for year in years]
    periods = [
        label for label, period in zip(dimension.labels, periods_of(dimension.labels), strict=True) if period
    ]
    periods = [label for label in periods if first <= (_year(label) or 0) <= last]
    if periods and not request.keep_periods:
        note(f"{origin_of(request)}: a period such as {periods[0]} stands under its first year.")

    changes = [year for year in present if {f"{year}-", f"{year}+"} <= set(dimension.labels)]
    changes = [year for year in changes if first <= year <= last]
    if changes and request.territory is None:
        note(
            f"{origin_of(request)}: the territory changed in {listing(changes)}. The rows within the new "
            f"borders ({changes[0]}+) are taken. For the old, choose {changes[0]}- with `where`."
        )
    unwanted = {f"{year}{'+' if request.territory == 'old' else '-'}" for year in changes}
    wanted = [kept and label not in unwanted for label, kept in zip(dimension.labels, wanted, strict=True)]
    return block.keeping(dimension, wanted), tuple(changes)


def year_ranges(years: list[int]) -> str:
    runs = np.split(years, np.flatnonzero(np.diff(years) > 1) + 1) if years else []
    return listing(f"{run[0]} to {run[-1]}" if len(run) > 1 else run[0] for run in runs)


def check_one_place(block: Block, request: TableRequest) -> None:
    """Two places are never joined into one table, even if their years or ages do not meet."""
    for dimension in block.dimensions if not request.sum_over else ():
        several = sum(map(bool, dimension.labels)) > 1 and not dimension.across
        is_place = dimension.name == SHEET or mentions(dimension.name, vocabulary.PLACES)
        if several and (dimension.role == REGION or (is_place and dimension.role is None)):
            raise choice_needed(block, [dimension], request)


def check_unique(block: Block, cells: np.ndarray, request: TableRequest, summed: list[Dimension]) -> None:
    """Refuse values that fall into the same cell. `cells` is (row, column), negative for those to skip."""
    flat = cells.ravel()
    repeated = np.flatnonzero(np.bincount(flat[flat >= 0]) > 1)
    if not len(repeated):
        return
    rows, columns = np.nonzero(cells == repeated[0])
    differing = [
        dimension
        for dimension in block.dimensions
        if len(set(dimension.codes[columns if dimension.across else rows].tolist())) > 1
        and not any(dimension is other for other in summed)
        and dimension.role != "age"
        and not _holds_flags(dimension)
    ]
    # Of a name and its code, or of a dimension and its flags, the message offers what people know.
    worded = [d for d in differing if all(d.labels) and not all(map(is_datum, d.labels))]
    if differing:
        raise choice_needed(block, worded or differing, request)
    if rows[0] == rows[1]:
        first, second = block.columns[columns[:2]] + 1
        alone = not any(d.role and d.across and len(d.labels) > 1 for d in block.dimensions)
        remedy = f"choose one by its number, as in `columns: {{value: {first}}}`" if alone else "remove it"
        raise InputError(f"columns {first} and {second} have the same name. Rename one, or {remedy}.")
    labels = [f"{d.role} {d.labels[d.codes[rows[0]]]}" for d in block.dimensions if d.role and not d.across]
    raise InputError(
        f"{block.row_place(rows[1])}: {', '.join(labels) or 'the row'} is repeated from "
        f"{block.row_place(rows[0])}. Remove one of them, or add a column that tells them apart."
    )


def _holds_flags(dimension: Dimension) -> bool:
    """Marks such as `p` stand on some rows of every part, so choosing one would leave no whole table."""
    marks = all(len(label) <= 3 and not label.isdecimal() for label in dimension.labels)
    return marks and dimension.role is None and mentions(dimension.name, vocabulary.FLAGS)


def _called_apart(block: Block, dimension: Dimension) -> Dimension:
    """Under its column's number, if its name would be taken for another column's."""
    if dimension.aliases and block.named(dimension.name, "where") is not dimension:
        return replace(dimension, name=dimension.aliases[-1])
    return dimension


def _as_yaml(text: str) -> str:
    """As a configuration must have it, to keep it as it is."""
    plain = re.fullmatch(r"[^\W\d][\w ()./-]*|[1-9]\d*", text) and text.lower() not in (
        "true",
        "false",
        "null",
    )
    return text if plain else json.dumps(text, ensure_ascii=False)


def choice_needed(block: Block, dimensions: list[Dimension], request: TableRequest) -> InputError:
    dimensions = [_called_apart(block, dimension) for dimension in dimensions]
    first = dimensions[0]
    if first.name == HEADINGS and first.across:
        remedy = "Choose one with `columns: {value: NAME}` (--column value=NAME)"
        # Deaths and births are not the parts of one count, nor are the quarters of a year.
        unlike = any(quantity_of(label) or re.search(r"\d", label) for label in first.labels)
        if request.kind in (None, "counts") and not unlike:
            remedy += f", or add them up with `sum_over: {HEADINGS}` (--sum-over)"
        if block.with_role("age") and not any(
            d.role == "sex" or (d.role and d.across) for d in block.dimensions
        ):
            remedy += ". If they are the sexes, set `columns: {female: NAME, male: NAME}`"
        return InputError(f"has several columns of values: {listing(first.labels, 20)}. {remedy}.")
    if first.name == SHEET and block.grid.sheets:
        return several_sheets(block.grid)
    found = "; ".join(
        f"the column '{d.name}' has several values: {listing(d.labels)}" for d in dimensions[:4]
    )
    name, example = _as_yaml(first.name), _as_yaml(next(filter(None, first.labels), BLANK))
    remedy = f"Choose one with `where: {{{name}: {example}}}` (--where)"
    if request.kind in (None, "counts") and first.role in (None, REGION):
        remedy += f", or add them up with `sum_over: {name}` (--sum-over)"
    return InputError(f"{found}. {remedy}.")


def sex_key(dimension: Dimension, request: TableRequest) -> dict[str, str]:
    """female, male, TOTAL or UNKNOWN for each label that is understood.

    Codes and letters mean something only beside each other, so this is asked before any rows are chosen.
    """
    words = {label: phrase(label.removesuffix(".0").partition(":")[0]) for label in dimension.labels}
    given = {phrase(str(request.columns[sex])): sex for sex in SEXES if sex in request.columns}
    key = {"": TOTAL, "f": "female"} | sex_letters(words.values())
    present = set(words.values())
    if not given and {"1", "2"} <= present <= set(_CODES) and not any(map(sex_of, words)):
        key |= _CODES
        note(
            f"{origin_of(request)}: in the column '{dimension.name}', 1 is taken as male and 2 as female. "
            "If it is the other way round, set `columns: {female: 1, male: 2}`."
        )
    elif len(given) == 2:
        # Whatever else there is can only be checked against the two.
        others = {word for label, word in words.items() if word not in given and not sex_of(label)}
        key |= {word: TOTAL for word in others if word.isdecimal() or len(others) == 1}
    elif present - {"t", "total"} == {"m"}:
        key["m"] = "male"
    given = {} if dimension.across else given
    found = {label: given.get(word) or sex_of(label) or key.get(word) for label, word in words.items()}
    return {label: sex for label, sex in found.items() if sex}


def sexes_of(block: Block, dimension: Dimension, key: dict[str, str]) -> list[str]:
    for label in dimension.labels:
        if label not in key:
            raise InputError(
                f"{block.place(dimension, label)}: '{listing([label])}' in the column '{dimension.name}' is "
                f"not a sex that pepsim knows. Say which of {listing(dimension.labels)} is which, with "
                "`columns: {female: LABEL, male: LABEL}`"
                + (", and keep just these with `where`." if len(dimension.labels) > 3 else ".")
            )
    return [key[label] for label in dimension.labels]
