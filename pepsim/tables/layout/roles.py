"""Which columns hold values and which hold labels, and which labels are the ages, years and sexes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from pepsim.demography import SEXES, AgeGroup
from pepsim.errors import InputError, suggestion
from pepsim.tables.labels import vocabulary
from pepsim.tables.labels.meanings import (
    age_of,
    mentions,
    phrase,
    phrases,
    quantity_of,
    role_of,
    sex_letters,
    sex_of,
    spaced,
    year_of,
)
from pepsim.tables.labels.numbers import is_datum, is_number
from pepsim.tables.layout.dimensions import listing, name_forms
from pepsim.tables.layout.outline import Layout, spread

AXES = ("age", "year", "sex")
MEASURES = ("mx", "qx", "deaths", "births", "exposure")
ROLES = (*AXES, "value", *SEXES, *MEASURES)
_ABOUT_AN_AXIS = f"{vocabulary.AGE_ENDS}, {vocabulary.AGE_WIDTHS}, mid, open"  # AgeGrpSpan, MidPeriod


@dataclass(eq=False)
class Column:
    index: int  # in the grid
    name: str
    sample: list[str]  # of its filled cells, in order
    cells: np.ndarray | None  # the grid's codes for each row, unless some are blank
    has_numbers: bool
    part: int | None = None  # its place in a key column that packs several labels
    role: str | None = None

    @property
    def title(self) -> str:
        return self.name or f"column {self.index + 1}"

    @property
    def is_numeric(self) -> bool:
        return self.part is None and 2 * sum(map(is_datum, self.sample)) > len(self.sample)

    def share(self, fits: Callable[[str], object]) -> float:
        return sum(map(bool, map(fits, self.sample))) / max(len(self.sample), 1)


def columns_of(layout: Layout, rows: np.ndarray) -> list[Column]:
    """The columns, with Eurostat's `unit,age,sex,geo\\TIME_PERIOD` as one for each of its parts."""
    columns = []
    size = min(max(20_000 // layout.filled.shape[1], 12), 120)
    for index in range(layout.filled.shape[1]):
        filled = rows[layout.filled[rows, index]]
        if not len(filled) and layout.name(index):  # its labels may all stand on rows of their own
            filled = layout.body[layout.filled[layout.body, index]]
        cells = layout.grid.cells[rows, index] if layout.filled[rows, index].all() else None
        sample = layout.grid.texts[layout.grid.cells[spread(filled, size), index]].tolist()
        column = Column(index, layout.name(index), sample, cells, any(map(is_number, sample)))
        if column.is_numeric and not column.has_numbers:
            column.has_numbers = any(
                map(is_number, layout.grid.distinct(layout.grid.cells[filled, index])[0])
            )
        names = column.name.partition("\\")[0].split(",")
        packed = sum(text.count(",") == len(names) - 1 for text in column.sample) > 0.9 * len(column.sample)
        if len(names) > 1 and packed and not column.is_numeric:
            for part, name in enumerate(names):
                sample = [key_part(text, part) for text in column.sample]
                columns.append(Column(index, name.strip(), sample, cells, False, part))
        else:
            columns.append(replace(column, name=column.name.partition("\\")[0].strip()))
    return columns


def key_part(key: str, part: int) -> str:
    return "".join(key.split(",")[part : part + 1]).strip()


def columns_called(columns: list[Column], name: Any) -> list[Column]:
    """The columns of this name, or else the one of this number from 1."""
    for fits in (
        lambda column: column.title == str(name),
        lambda column: column.name and phrase(str(name)) in name_forms(column.name),
        lambda column: str(column.index + 1) == str(name),
    ):
        if found := list(filter(fits, columns)):
            return found
    return []


def find_column(columns: list[Column], name: Any, shared: bool = False) -> Column | None:
    """The one column that is so called. With `shared`, None if several are."""
    found = columns_called(columns, name)
    if len(found) > 1 and not shared:
        numbers = listing(column.index + 1 for column in found)
        raise InputError(f"several columns are called '{name}'. Give the number of one: {numbers}.")
    return found[0] if len(found) == 1 else None


def assign_given_roles(columns: list[Column], given: dict[str, Any], axes: tuple[str, ...]) -> None:
    for role, name in given.items():
        if role not in (*ROLES, *axes):
            raise InputError(f"columns: there is no role '{role}'. {suggestion(role, ROLES)}")
        if role in (*AXES, *axes):
            if (column := find_column(columns, name)) is None:
                raise no_such_column(columns, role, name)
            column.role = role


def no_such_column(columns: list[Column], role: str, name: Any) -> InputError:
    known = listing((column.title for column in columns if column.name or column.sample), 30)
    return InputError(f"columns.{role}: there is no column '{name}'. Choose from: {known}.")


def _is_age_group(text: str) -> bool:
    return isinstance(age_of(text), AgeGroup)


def _holds(column: Column, role: str) -> bool:
    """Whether a column's labels alone show that it has this role."""
    if column.is_numeric:
        return False
    if role == "age":
        return column.share(age_of) > 0.8 and column.share(_is_age_group) > 0.5
    letters = sex_letters(map(phrase, column.sample))
    sexes = [letters.get(phrase(text)) or sex_of(text) for text in set(column.sample)]
    return set(SEXES) <= set(sexes) or (all(sexes) and bool(set(SEXES) & set(sexes)))


def guess_roles(columns: list[Column], roles: tuple[str, ...]) -> None:
    """Give each role that is still free to a column by its name, or else by its labels."""
    for role in roles:
        if any(column.role == role for column in columns):
            continue
        free = [column for column in columns if column.role is None and column.sample]
        named = [column for column in free if role_of(column.name) == role]
        if role == "sample":
            named = [column for column in free if _names_samples(column.name)]
        elif role == "year":
            named = [column for column in named if column.share(year_of) > 0.5]
            if "sample" in roles:  # bayesTFR has a Period, and a Year in its middle
                named.sort(key=lambda column: column.is_numeric)
        elif role == "age":
            named = [column for column in named if len(column.name) > 1 or column.share(age_of) > 0.5]
            # Of AgeLabel and AgeStart, the first says more.
            named.sort(
                key=lambda c: (
                    c.share(age_of) < 0.5,
                    c.is_numeric,
                    mentions(c.name, "start, from, lower, min"),
                )
            )
        else:
            named.sort(key=lambda column: column.is_numeric)
        found = named or [column for column in free if role in ("age", "sex") and _holds(column, role)]
        if found:
            found[0].role = role


def guess_bare_roles(
    columns: list[Column], values: list[Column], roles: set[str], by_age: bool
) -> list[Column]:
    """The last resort: plain numbers that look like years or ages. Returns any column taken for ages.

    `values` are the columns that must hold values.
    """
    free = [column for column in columns if column.role is None and column.sample]
    free = [column for column in free if column not in values]
    free = [c for c in free if not _names_values(c.name) and not mentions(c.name, vocabulary.COHORTS)]
    if "year" in roles:
        years = [c for c in free if c.share(year_of) > 0.9 and (not c.name or c.is_numeric)]
        years = [column for column in years if _repeats_as_years(column, columns, by_age)]
        years.sort(key=lambda column: not column.name)
        if "age" not in roles:  # the years of a toy example
            years += [c for c in free if phrase(c.name) == "year" and c.share(str.isdecimal) == 1]
        if years:
            years[0].role = "year"
    free = [column for column in free if column.role is None]
    ages = [column for column in free if _counts_up(column) and not _is_identifier(column)]
    ages = [column for column in ages if column.name or not _numbers_the_rows(column, columns)]
    # Beside labels with digits that were not understood, a run of numbers may only count the rows.
    rivals = [c for c in free if not c.is_numeric and len(set(c.sample)) > 5 and c.share(_has_digit) > 0.8]
    if "age" not in roles or not ages or rivals:
        return []
    ages[-1 if not ages[0].name and ages[-1].name else 0].role = "age"
    return [column for column in ages if column.role]


def _repeats_as_years(column: Column, columns: list[Column], by_age: bool) -> bool:
    """A year stays the same from one age to the next, and a count near 2000 does not."""
    if by_age and (
        column.name or (all(other.role != "age" for other in columns) and any(map(_counts_up, columns)))
    ):
        return column.cells is None or len(set(column.sample)) < (0.6 if column.name else 1) * len(
            column.sample
        )
    return bool(column.name) or not _numbers_the_rows(column, columns)


def _numbers_the_rows(column: Column, columns: list[Column]) -> bool:
    """Whether each value goes with hardly more than one label of an axis, as a DataFrame's index does."""
    axes = sorted((c for c in columns if c.role and len(set(c.sample)) > 1), key=lambda c: c.role != "age")
    axes += [c for c in columns if mentions(c.name, vocabulary.PLACES) and len(set(c.sample)) > 1]
    if column.cells is None:
        return False
    if not axes:
        return len(column.cells) == 1 and any(other.role == "age" for other in columns)
    own = len(np.unique(column.cells))
    if axes[0].cells is None:
        return own == len(column.cells)
    pairs = len(np.unique(column.cells.astype(np.int64) << 32 | axes[0].cells))
    return 2 * pairs <= own * min(len(set(axes[0].sample)), 4)


def _names_samples(name: str) -> bool:
    words = set(phrase(spaced(name)).split()) - phrases(f"{vocabulary.IDENTIFIERS}, number, no, nr")
    return len(words) == 1 and words <= phrases(vocabulary.SAMPLES)


def _has_digit(text: str) -> bool:
    return any(map(str.isdecimal, text))


def _counts_up(column: Column) -> bool:
    ages = sorted({age.first for age in map(age_of, column.sample) if isinstance(age, AgeGroup)})
    regular = len(ages) > 20 or {b - a for a, b in pairwise(ages)} in ({1}, {5}, {1, 4, 5})
    return column.share(age_of) > 0.9 and regular and ages[0] <= 20


def _names_values(name: str) -> bool:
    words = phrase(spaced(name)).split()
    return bool(quantity_of(name)) or any(word.isdecimal() or (word[1:] and sex_of(word)) for word in words)


def _is_identifier(column: Column) -> bool:
    words = phrase(spaced(column.name)).split()
    if not words or _names_values(column.name):
        return False
    if _names_samples(column.name):
        return True
    axes = phrases(",".join(vocabulary.COLUMN_NAMES[role] for role in AXES)) | phrases(_ABOUT_AN_AXIS)
    if set(words) & axes and set(words) <= axes | phrases(f"{vocabulary.NAME_FILLERS},{vocabulary.COHORTS}"):
        return True
    coded = words[-1] in phrases(vocabulary.IDENTIFIERS) or set(words) <= phrases(
        f"{vocabulary.PLACES},{vocabulary.COHORTS}"
    )
    return coded and not any("." in text.strip(".") for text in column.sample)


def value_columns(columns: list[Column], labels: list[Column], one_value: bool) -> list[Column]:
    """The columns of numbers that are no codes. `labels` are those that the user treats as labels.

    With `one_value`, a column called `value` is the only one.
    """
    free = [column for column in columns if column.role is None and column not in labels]
    if any(column.has_numbers and not _is_identifier(column) for column in free if column.name):
        # A column of nothing but marks holds the flags.
        free = [
            column
            for column in free
            if column.has_numbers or _names_values(column.name) or phrase(column.name) == "value"
        ]
    if one_value and (called := [c for c in free if role_of(c.name) == "value" and c.part is None]):
        return called
    # An empty or spoilt column under a name such as "female" holds values too, and must be reported.
    numeric = [
        column
        for column in free
        if column.is_numeric or (column.part is None and _is_void(column) and _names_values(column.name))
    ]
    last_label = max((c.index for c in columns if c.role or (c.sample and not c.is_numeric)), default=-1)
    values = [column for column in numeric if not _is_identifier(column)]
    # Row numbers, as a DataFrame's index, must not stand in for a named column whose numbers are spoilt.
    spoilt = [c for c in free if c.name and c.part is None and not c.is_numeric and c.share(_has_digit) > 0.9]
    if spoilt and all(not c.name and c.index < spoilt[-1].index and _looks_coded(c) for c in numeric):
        return spoilt[-1:]
    beside_labels = [column for column in values if column.index < last_label and _looks_coded(column)]
    return [column for column in values if column not in beside_labels] or values or numeric[-1:]


def _is_void(column: Column) -> bool:
    return not column.sample or (len(set(column.sample)) > 1 and column.share(lambda t: t[0].isdigit()) > 0.9)


def _looks_coded(column: Column) -> bool:
    """Whole numbers under no name, or that stay the same over many rows."""
    repeats = len(set(column.sample)) <= len(column.sample) / 3
    return (
        column.share(str.isdecimal) == 1 and not _names_values(column.name) and (repeats or not column.name)
    )
