"""Where a grid's title, header, data and footnotes are."""

import re
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from pepsim.demography import SEXES, AgeGroup
from pepsim.errors import InputError
from pepsim.tables.containers.grid import Grid
from pepsim.tables.labels.meanings import (
    SUMMARY,
    age_of,
    is_total,
    is_unit,
    mentions,
    parse_age,
    role_of,
    sex_of,
    year_of,
)
from pepsim.tables.labels.numbers import is_datum, is_number
from pepsim.tables.layout.dimensions import Dimension

_EDGE_ROWS = 300  # how far titles and footnotes are looked for
_METADATA_ROWS = 40
_SAMPLE_CELLS = 1500

Row = list[str]


@dataclass(frozen=True)
class Layout:
    grid: Grid
    filled: np.ndarray  # (row, column) of the whole grid
    title: list[str]  # the lines above the header
    header: list[Row]
    body: np.ndarray  # the grid's rows that hold data, or labels for the rows below them
    above: np.ndarray  # the grid's rows of the title and the header
    outer: tuple[Dimension, ...] = ()  # labels of whole tables that were joined, for each row of the grid

    @property
    def facts(self) -> dict[str, str]:
        """The lines of the title that are a name and its label, such as `Sex | Females`."""
        rows = (list(filter(None, self.grid.row(index))) for index in self.above[: len(self.title)])
        pairs = (row[0].split(":") if len(row) == 1 else row for row in rows)
        return {pair[0].strip(": "): pair[1].strip() for pair in pairs if len(pair) == 2}

    def name(self, column: int) -> str:
        """A column's lowest name, or one above it that gives it a role, as "Age" does above "(years)"."""
        names = [row[column] for row in reversed(self.header) if row[column]] or [""]
        if len(names) > 1 and is_unit(names[0]):
            del names[0]
        # "Sex" above "Males" names the row of labels, and not this column.
        if (
            _names_places(names[0])
            or sex_of(names[0]) in SEXES
            or parse_age(names[0])
            or year_of(names[0])
            or is_total(names[0])
        ):
            return names[0]
        return next((name for name in names if role_of(name)), names[0])


def _names_places(name: str) -> bool:
    return mentions(name.partition("(")[0], "geo")


def spread(items: np.ndarray, count: int) -> np.ndarray:
    """Up to `count` of the items in order, at uneven steps that no pattern in the rows can fall in with."""
    if len(items) <= count:
        return items
    return items[sorted({0, *(np.arange(count) * 0.6180339887 % 1 * len(items)).astype(int).tolist()})]


def find_layout(grid: Grid) -> Layout:
    filled = (grid.texts != "")[grid.cells]
    used = np.flatnonzero(filled.any(axis=1))
    if not len(used):
        raise InputError("is empty. Check the file.")
    if grid.header_rows is not None:
        header = [grid.row(index) for index in range(grid.header_rows)]
        return Layout(grid, filled, [], header, used[used >= grid.header_rows], np.arange(grid.header_rows))
    several = np.flatnonzero(filled.sum(axis=1, dtype=np.int16) > 1)
    sample = {index: grid.row(index) for index in spread(several, max(_SAMPLE_CELLS // filled.shape[1], 20))}
    sample = {index: row for index, row in sample.items() if any(map(is_number, row))}
    shape = _Shape(list(sample.values()))
    described = shape.metadata_rows(grid, used[:_METADATA_ROWS])
    used = used[np.isin(used, described, invert=True)] if described else used
    top = used[:_EDGE_ROWS]
    first, last, start = shape.find_header(grid, top, int(max(np.median(several), np.median(list(sample)))))
    header = [grid.row(index) for index in top[first:last]]
    title = [" ".join(filter(None, grid.row(index))) for index in top[:first]]
    end = shape.find_end(grid, used, start)
    body = used[last:end]
    near = used[last : end + 1]
    _check_rows_are_split(grid, near[np.isin(near, several, invert=True, kind="table")])
    return Layout(
        grid, filled, title, header, _without_asides(grid, body, top[first:last], shape.stub), top[:last]
    )


def _check_rows_are_split(grid: Grid, lone: np.ndarray) -> None:
    """A row of data with the wrong separator is one cell, and would pass for a caption or a footnote."""
    for index in lone[: _EDGE_ROWS * 10]:
        text = "".join(grid.row(index))
        words = re.split(r"[;,|\s]+", text.replace('"', ""))
        numbers = sum(map(is_number, words))
        like_data = 2 * numbers > len(words) > 1 and is_number(words[-1]) and not text.startswith("#")
        if like_data and not (parse_age(text) or is_number(text) or (year_of(text) and year_of(words[-1]))):
            raise InputError(
                f"row {index + 1}: '{text[:60]}' is not divided into cells as the other rows are. "
                "Use the same separator in every row."
            )


def _without_asides(grid: Grid, body: np.ndarray, header: np.ndarray, stub: int) -> np.ndarray:
    """The body less its comments and its repeats of the header, as at the top of each printed page."""
    labels, codes = grid.distinct(grid.cells[body, stub])
    aside = np.array([label[:1] == "#" and not is_datum(label) for label in labels], bool)[codes]
    for index in header:
        names, same = grid.row(index), body
        for column in np.argsort([not name for name in names], kind="stable"):
            same = same[grid.texts[grid.cells[same, column]] == names[column]]
        aside[np.searchsorted(body, same)] = True
    return body[~aside]


class _Shape:
    """Judges rows by what the bulk of the rows with numbers look like."""

    def __init__(self, sample: list[Row]) -> None:
        columns = [[cell for cell in column if cell] for column in zip(*sample, strict=True)]
        self.numeric = [c for c, cells in enumerate(columns) if 2 * sum(map(is_datum, cells)) > len(cells)]
        if not self.numeric:
            raise InputError(
                "has no rows with a label and a number. Check that it is a table, with one separator."
            )
        self.stub = next(c for c, cells in enumerate(columns) if cells)
        self.samples = columns

    def metadata_rows(self, grid: Grid, top: np.ndarray) -> list[int]:
        """Rows such as `Unit` and `Series ID`, between a name for every series and the first year or age."""
        columns = [column for column in self.numeric if column != self.stub][:50]
        found: list[int] | None = None
        worded = 0
        for index in top.tolist() if len(columns) > 1 else ():
            row = grid.row(index)
            stub, cells = row[self.stub], [row[column] for column in columns]
            words = all(cells) and not any(map(is_datum, cells))
            if found is not None and (year_of(stub) or parse_age(stub)) and any(map(is_datum, cells)):
                return found if 2 * worded >= len(found) else []
            if (
                found is not None
                and stub
                and not (role_of(stub) or age_of(stub) or sex_of(stub))
                and all(cells)
            ):
                # A row that has the years, ages or sexes of the columns is a part of the header.
                if not all(sex_of(c) in SEXES or (is_number(c) and year_of(c)) for c in cells[:2]):
                    found.append(index)
                    worded += words
            else:
                found, worded = [] if words and len(set(cells)) == len(cells) else None, 0
        return []

    def find_header(self, grid: Grid, top: np.ndarray, middle: int) -> tuple[int, int, int]:
        """Positions in `top`: the header's first row, one past its last, and the first row of data."""
        rows: list[Row] = []
        data: list[bool] = []
        has_names = False
        for index in top:  # up to where the data plainly run
            row = grid.row(index)
            rows.append(row)
            data.append(self._is_data(row) and not self._is_axis(row, has_names))
            names = {row[column] for column in self.numeric} - {""}
            has_names |= not data[-1] and len(names) == len(self.numeric) and bool(row[self.stub])
            if data[-5:] == [True] * 5:
                break
        named = [at for at, row in enumerate(rows) if top[at] <= middle and self._names_roles(row)]
        named = [at for at in named if not self._is_fact(rows, data, top, at)]
        anchor = max(named, key=lambda at: (sum(map(bool, rows[at])), rows.index(rows[at]), -at), default=-1)
        start = next((at for at in range(anchor + 1, len(rows)) if data[at]), None)
        if start is None:
            raise InputError("has no rows of data below its header. Check the file.")
        last = start
        while last > anchor + 1 and self._is_block_label(rows[last - 1], has_header=anchor >= 0):
            last -= 1
        first = anchor if anchor >= 0 else max(last - 1, 0)
        while first > 0 and self._continues_header(rows[first - 1], rows[first:last], top[first - 1 :]):
            first -= 1
        return first, last, start

    def _is_fact(self, rows: list[Row], data: list[bool], top: np.ndarray, at: int) -> bool:
        """Whether a row such as `Sex | Females` is set apart from a header that names every column."""
        if sum(map(bool, rows[at])) != 2:
            return False
        below = next((k for k in range(at + 1, len(rows)) if sum(map(bool, rows[k])) > 2 or data[k]), None)
        if below is None or data[below] or top[below] - top[at] == below - at:
            return False
        return bool(rows[below][self.stub]) and all(rows[below][column] for column in self.numeric)

    def find_end(self, grid: Grid, used: np.ndarray, start: int) -> int:
        """One past the position in `used` of the last row of data."""
        end = len(used)
        floor = max(start, end - _EDGE_ROWS)
        # Without an age or a year before its value, a row of data is known only by its likeness to the first.
        first = grid.row(used[start])
        is_data = self._is_surely_data if self._is_surely_data(first) else partial(self._is_like, first)
        while end - 1 > floor and not is_data(grid.row(used[end - 1])):
            end -= 1
        # A row that follows at once is kept, so that a label that is not understood is reported.
        while end < len(used) and used[end] == used[end - 1] + 1:
            cells = list(filter(None, grid.row(used[end])))
            if cells[0].endswith(":") or not (any(map(is_datum, cells[1:])) or parse_age(cells[0])):
                break
            end += 1
        return end

    def _is_like(self, first: Row, row: Row) -> bool:
        same_cells = list(map(bool, row)) == list(map(bool, first))
        has_values = all(is_datum(row[column]) for column in self.numeric)
        return self._is_surely_data(row) or (same_cells and has_values and not row[self.stub].endswith(":"))

    def _is_surely_data(self, row: Row) -> bool:
        cells = list(filter(None, row))
        values = [row[column] for column in self.numeric]
        if len(values) > 1 and all(is_datum(cell) or parse_age(cell) for cell in values):
            return True
        labelled = any(age_of(cell) not in (None, SUMMARY) or year_of(cell) for cell in cells[:-1])
        labelled |= bool(re.match(r"\d{2,3} \w", cells[0])) and len(cells) > 1  # an age in unknown words
        return labelled and is_datum(next(filter(None, reversed(values)), "")) and cells[0][-1] != ":"

    def _names_roles(self, row: Row) -> bool:
        numbers = [cell for cell in row if is_number(cell)]
        # Beside the word for year, whole numbers that ascend are those of samples.
        numbered = len(numbers) > 1 and all(map(str.isdecimal, numbers)) and "year" in map(role_of, row[:5])
        numbered = numbered and all(float(a) < float(b) for a, b in pairwise(numbers))
        if numbers and not (all(map(year_of, numbers)) or self._has_ages(row) or numbered):
            return self._has_codes(row, numbers)
        named = [cell for cell in row[:50] if role_of(cell) and not (numbers and is_datum(cell))]
        return bool(named) and not (numbers and parse_age(row[self.stub]))

    def _has_codes(self, row: Row, numbers: list[str]) -> bool:
        """Whether numbers head columns, as the codes of towns do beside "Age" above the ages."""
        if (
            not all(map(str.isdecimal, numbers))
            or len(set(numbers)) < len(numbers)
            or sum(map(bool, row)) < 3
        ):
            return False
        return any(
            role_of(name) == role and 2 * sum(bool(meaning(cell)) for cell in cells) > len(cells)
            for name, cells in zip(row[:9], self.samples, strict=False)
            for role, meaning in (("age", parse_age), ("sex", lambda cell: sex_of(cell) or len(cell) == 1))
        )

    def _has_ages(self, row: Row) -> bool:
        """Whether ages in steps of one or five stand where the numbers do in other rows."""
        found = [parse_age(row[column]) for column in self.numeric[:9] if column != self.stub]
        ages = [group.first for group in found if group]
        steps = {b - a for a, b in pairwise(ages)}
        return len(ages) >= max(3, len(found) - 2) and ages[0] <= 20 and steps in ({1}, {5}, {1, 4, 5})

    def _is_axis(self, row: Row, has_names: bool) -> bool:
        """Whether a row's numbers are years or ages that head the columns, which may have names already."""
        corner = row[self.stub]
        columns = [column for column in self.numeric if is_number(row[column])]
        years = [year_of(cell) or 0 for cell in row if cell]
        if len(columns) > 2 and not has_names and all(years) and len(set(np.diff(years))) == 1:
            return True
        if not columns or is_number(corner) or (corner and has_names):
            return False
        if any(age_of(row[column]) for column in range(columns[0]) if column not in self.numeric):
            return False
        return self._has_ages(row) or all(year_of(row[column]) for column in columns)

    def _is_data(self, row: Row) -> bool:
        if sum(map(bool, row)) < 2 or self._names_roles(row) or row[self.stub].startswith("#"):
            return False
        values = [row[column] for column in self.numeric if row[column]]
        words = sum(not is_datum(cell) for cell in values)
        if any(map(is_number, values)):
            return 2 * words <= len(values) + 1 and row[self.stub][-1:] != ":"
        labels = [cell for column, cell in enumerate(row) if column not in self.numeric]
        marks_only = bool(values) and not words and any(letter.isalnum() for letter in "".join(labels))
        ages = {age.first for age in map(age_of, labels) if isinstance(age, AgeGroup)}
        return marks_only or len(ages) == 1  # several are the captions of tables side by side

    def _is_block_label(self, row: Row, has_header: bool) -> bool:
        """Whether a row just above the data labels the rows below it, and not the columns."""
        cells = list(filter(None, row))
        if not any(row[column] for column in self.numeric if column != self.stub):
            return not (has_header and all(map(_names_places, cells)))
        alone = has_header and len(cells) == 1 and len(self.numeric) > 1
        return alone and bool(sex_of(cells[0]) or year_of(cells[0]))

    def _continues_header(self, row: Row, header: list[Row], positions: np.ndarray) -> bool:
        """Whether the row above the header is a part of it, and no title."""
        columns = [column for column in self.numeric if column != self.stub]
        if not header or not any(row[column] for column in columns):
            return False
        names = [tuple(lower[column] for lower in header) for column in columns]
        if len(set(names)) < len(names) or not any(map(any, names)):
            return True
        return positions[1] == positions[0] + 1 and (not row[self.stub] or bool(role_of(row[self.stub])))
