"""A table of records with named columns, such as a fund's members or the groups of regions."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pepsim.demography import SEXES
from pepsim.errors import InputError
from pepsim.tables.containers.files import read_grid
from pepsim.tables.containers.grid import Grid
from pepsim.tables.labels.meanings import is_total, is_unit, phrase, role_of
from pepsim.tables.labels.numbers import is_number, witnesses
from pepsim.tables.layout.dimensions import Block, Dimension, listing, name_forms
from pepsim.tables.layout.outline import spread
from pepsim.tables.request import TableRequest, naming, origin_of
from pepsim.tables.selection.choices import select_labels, sex_key
from pepsim.tables.selection.values import read_values

_HEADER_ROWS = 100  # how far down the header is looked for


@dataclass(frozen=True)
class RecordTable:
    """Columns are found by the name in `request.columns`, or else by their own, whatever its case."""

    request: TableRequest
    block: Block
    footer: list[int]  # the rows below the last record that are not empty, from 1

    @property
    def origin(self) -> str:
        return origin_of(self.request)

    @property
    def names(self) -> list[str]:
        """As written, without the columns that have no name."""
        return list(filter(None, self.block.names))

    @property
    def rows(self) -> np.ndarray:
        """Each record's row in the file, from 1."""
        return self.block.rows + 1 - (self.block.grid.header_rows or 0)

    def __len__(self) -> int:
        return len(self.block.rows)

    def __contains__(self, name: str) -> bool:
        return bool(_matching(self.block.names, self.request.columns.get(name, name)))

    def texts(self, name: str) -> list[str]:
        """The cells as written, trimmed. A blank is empty, and `NA` is text."""
        with naming(self.request):
            return self.block.grid.texts[self.block.grid.cells[self.block.rows, self._index(name)]].tolist()

    def labels(self, name: str) -> tuple[list[str], np.ndarray]:
        """A column's distinct texts, and each record's index among them."""
        with naming(self.request):
            return self.block.grid.distinct(self.block.grid.cells[self.block.rows, self._index(name)])

    def sexes(self, name: str) -> np.ndarray:
        """Indices into `SEXES`, and -1 for any other label."""
        labels, codes = self.labels(name)
        key = sex_key(Dimension(self.heading(name), labels, codes), self.request)
        return np.array([SEXES.index(key[one]) if key.get(one) in SEXES else -1 for one in labels])[codes]

    def heading(self, name: str) -> str:
        """A column's name as written."""
        return self.block.names[self._index(name)]

    def others(self, names: Sequence[str]) -> list[str]:
        """The columns that are none of these."""
        known = {self.heading(name) for name in names if name in self}
        return [name for name in self.names if name not in known]

    def numbers(self, name: str, *, small: bool = False) -> np.ndarray:
        """NaN where missing, and not multiplied. With `small`, as for rates, 1.234 is not 1234."""
        grid, rows = self.block.grid, self.block.rows
        others = grid.cells[spread(rows, 500), :50].ravel()
        marks = set(witnesses(grid.texts[others[~grid.typed[others]]].tolist())) - {"?"}
        decimal = self.request.decimal or (marks.pop() if len(marks) == 1 else None)
        request = replace(self.request, decimal=decimal, kind="parameter" if small else None)
        with naming(request):
            return read_values(replace(self.block, columns=np.array([self._index(name)])), request)[:, 0]

    def _index(self, name: str) -> int:
        wanted = self.request.columns.get(name, name)
        found = _matching(self.block.names, wanted)
        if len(found) != 1:
            raise InputError(
                f"needs one column '{wanted}', and has {len(found) or 'none'} among: "
                f"{listing(self.names, 30)}. Correct the header."
            )
        return found[0]


def read_records(request: TableRequest, required: Sequence[str] = ()) -> RecordTable:
    """The rows below the header, after `where`. The header is the row with most of the `required` columns.

    Titles, blank rows, repeated headers, a row of units, comments after `#`, and a total and notes at the
    end are passed over.
    """
    with naming(request):
        grid = read_grid(request)
        filled = (grid.texts != "")[grid.cells]
        used = np.flatnonzero(filled.any(axis=1))
        if not len(used):
            raise InputError("is empty. Check the file.")
        wanted = [request.columns.get(name, name) for name in required]
        header = grid.header_rows - 1 if grid.header_rows else _header(grid, used, wanted)
        names = grid.row(header)
        rows = _record_rows(grid, filled, used[used > header], header)
        beyond = filled[rows, max((at + 1 for at, name in enumerate(names) if name), default=0) :].any(axis=1)
        if beyond.any() and grid.separator:
            raise InputError(
                f"row {rows[beyond][0] + 1} has more cells than the header. "
                f"Put quotation marks around a cell with '{grid.separator}' in it."
            )
        labels = [
            Dimension(name, *grid.distinct(grid.cells[rows, at]))
            for at, name in enumerate(names)
            if request.where
        ]
        block = select_labels(Block(grid, rows, np.arange(len(names)), names, labels, ""), request)
        table = RecordTable(request, block, (used[used > rows.max(initial=header)] + 1).tolist())
        for name in (*required, *(role for role in request.columns if role not in SEXES)):
            table._index(name)
    return table


def _matching(names: list[str], wanted: object) -> list[int]:
    exact = [at for at, name in enumerate(names) if name == str(wanted)]
    bare = [re.sub(r"\(.*\)|\[.*\]", "", name[:100]) for name in names]  # without a unit
    return (
        exact
        or [at for at, name in enumerate(names) if name and phrase(str(wanted)) in name_forms(name)]
        or [at for at, name in enumerate(bare) if name and phrase(str(wanted)) == phrase(name)]
        or [at for at, name in enumerate(names) if wanted in ("age", "sex") and role_of(name) == wanted]
    )


def _header(grid: Grid, used: np.ndarray, wanted: list[object]) -> int:
    def fitness(index: int) -> tuple[int, int, int]:
        row = grid.row(index)
        words = sum(bool(cell) and not is_number(cell) for cell in row)
        return sum(bool(_matching(row, name)) for name in wanted), words, -index

    return max(used[:_HEADER_ROWS].tolist(), key=fitness)


def _record_rows(grid: Grid, filled: np.ndarray, rows: np.ndarray, header: int) -> np.ndarray:
    if grid.header_rows:
        return rows
    lone = (filled[rows].sum(axis=1) == 1) & (filled[header].sum() > 1)
    first = grid.texts[grid.cells[rows, filled[rows].argmax(axis=1)]].tolist()
    lone |= np.array([text[-1] == ":" for text in first], bool)
    kept = ~(lone & np.array([text[0] == "#" for text in first], bool))
    repeats = np.arange(len(rows))
    for column, name in enumerate(grid.row(header)):
        repeats = repeats[grid.texts[grid.cells[rows[repeats], column]] == name]
    kept[repeats] = False
    if len(rows) > 1:
        top, foot = grid.row(rows[0]), grid.row(rows[-1])
        kept[0] &= not all(map(is_unit, top))
        kept[-1] &= any(map(str.isalnum, "".join(foot)))  # a rule, or a fence of Markdown
    # A sum has its word in the first column, and lacks some of a record's cells.
    for at in np.flatnonzero(kept & ~lone)[-1:]:
        short = filled[rows[at]].sum() < filled[header].sum()
        kept[at] = not (short and is_total(first[at]) and any(map(is_number, grid.row(rows[at]))))
    # A lone cell at the end is a note if a blank row or a colon sets it apart. Otherwise it lacks its values.
    in_notes = False
    for at in range(int(np.flatnonzero(~lone).max(initial=-1)) + 1, len(rows)):
        in_notes |= (at > 0 and rows[at] > rows[at - 1] + 1) or ":" in first[at] or len(first[at].split()) > 6
        kept[at] &= not in_notes
    return rows[kept]
