"""A table as a block of values with labels along its rows and columns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches

import numpy as np

from pepsim.errors import InputError
from pepsim.tables.containers.grid import Grid, distinct_codes
from pepsim.tables.labels.meanings import phrase

HEADINGS = "column"  # the dimension of what is left of the columns' names without years, sexes and ages
SHEET, PANEL = "sheet", "table"  # tell apart the sheets of a workbook, and tables that stand side by side
BLANK = "(blank)"
REGION = "region"  # the role of the labels that a caller reads one by one


@dataclass(frozen=True)
class Dimension:
    name: str
    labels: list[str]
    codes: np.ndarray  # an index into `labels` for each row, or for each column if `across`
    across: bool = False
    role: str | None = None  # age, year, sex, sample or REGION
    aliases: tuple[str, ...] = ()  # the other names above its column

    @classmethod
    def of(cls, name: str, texts: Sequence[str], role: str | None = None) -> "Dimension":
        """A dimension across the columns, from each column's label."""
        numbering = {label: code for code, label in enumerate(dict.fromkeys(texts))}
        return cls(name, list(numbering), np.array([numbering[text] for text in texts], int), True, role)

    def part(self, kept: np.ndarray) -> "Dimension":
        """Only these rows or columns, and only the labels that they have."""
        used, codes = distinct_codes(self.codes[kept], len(self.labels))
        return Dimension(
            self.name,
            [self.labels[code] for code in used.tolist()],
            codes,
            self.across,
            self.role,
            self.aliases,
        )


@dataclass(frozen=True)
class Block:
    grid: Grid
    rows: np.ndarray  # of the grid
    columns: np.ndarray  # of the grid: those that hold values
    names: list[str]  # of all the grid's columns
    dimensions: list[Dimension]
    title: str
    whole: "Block | None" = None  # the table of all regions, if this is one of them

    def with_role(self, role: str) -> Dimension | None:
        return next((dimension for dimension in self.dimensions if dimension.role == role), None)

    def named(self, name: object, setting: str) -> Dimension:
        for fits in (
            lambda dimension: dimension.name == str(name),
            lambda dimension: phrase(str(name)) in name_forms(dimension.name),
            lambda dimension: dimension.role == phrase(str(name)),
            lambda dimension: phrase(str(name)) in map(phrase, dimension.aliases),
        ):
            if found := next(filter(fits, self.dimensions), None):
                return found
        names = [dimension.name for dimension in self.dimensions]
        raise InputError(f"{setting}: there is no column of labels '{name}'. Choose from: {listing(names)}.")

    def keeping(self, dimension: Dimension, wanted: Sequence[bool]) -> "Block":
        """The rows or columns whose label in this dimension is wanted."""
        if all(wanted):
            return self
        return self.taking(dimension, np.flatnonzero(np.array(wanted, bool)[dimension.codes]))

    def taking(self, dimension: Dimension, kept: np.ndarray) -> "Block":
        """These positions along the rows, or along the columns if the dimension runs across."""
        dimensions = [d.part(kept) if d.across == dimension.across else d for d in self.dimensions]
        if dimension.across:
            return replace(self, columns=self.columns[kept], dimensions=dimensions)
        return replace(self, rows=self.rows[kept], dimensions=dimensions)

    def per_cell(self, dimension: Dimension, meanings: Sequence[int] | None = None) -> np.ndarray:
        """Each cell's code in a dimension, or that label's entry in `meanings`: (row, column)."""
        codes = dimension.codes if meanings is None else np.array(meanings, np.int32)[dimension.codes]
        shape = (len(self.rows), len(self.columns))
        return np.broadcast_to(codes if dimension.across else codes[:, None], shape)

    def place(self, dimension: Dimension, label: str) -> str:
        """Where a label first stands, for a message."""
        first = np.argmax(dimension.codes == dimension.labels.index(label))
        if dimension.across:
            return f"column '{self.names[self.columns[first]]}'"
        return self.row_place(int(first))

    def row_place(self, position: int) -> str:
        return self.grid.place(int(self.rows[position]))


def name_forms(name: str) -> set[str]:
    """The phrases by which a user may call a name, as either half of `geo:Geopolitical entity`."""
    return {phrase(form) for form in (name, *name.split(":", 1), name.partition(" (")[0] or name)}


def nearest(name: str, known: list[str]) -> str:
    """The likeliest spelling of a name: one that has all its words or the reverse, or else the most alike."""
    forms = {phrase(other): other for other in reversed(known)}
    words = set(phrase(name).split())
    akin = [form for form in forms if form and (words <= set(form.split()) or set(form.split()) <= words)]
    return forms[get_close_matches(phrase(name), akin or forms, n=1, cutoff=0)[0]]


def listing(labels: Iterable[object], most: int = 12) -> str:
    texts = [" ".join(str(label).split()) or BLANK for label in labels]
    texts = [text if len(text) <= 60 else text[:57] + "..." for text in texts]
    if len(texts) > most:
        return f"{', '.join(texts[: most - 1])}, …, {texts[-1]} ({len(texts):,} in all)"
    return ", ".join(texts)
