"""One table from several with the same header, such as the sheets of a workbook."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from pepsim.demography import SEXES
from pepsim.errors import InputError
from pepsim.tables.containers.grid import Grid, check_shape, several_sheets
from pepsim.tables.labels.meanings import age_of, phrase, role_of, sex_of, year_of
from pepsim.tables.labels.numbers import is_number
from pepsim.tables.layout.dimensions import SHEET, Dimension
from pepsim.tables.layout.headings import are_worded_ages, caption_meanings, spelt_out
from pepsim.tables.layout.outline import Layout, find_layout, spread

_WIDE = 200  # columns; old workbooks held 256
MEANINGS: dict[str, Callable[[str], object]] = {"age": age_of, "sex": sex_of, "year": year_of}


def with_facts(layout: Layout) -> Layout:
    """`Sex | Females` above a table holds for all of it."""
    stated = [d for d in _from_facts([layout.facts]) if d.role in ("age", "sex")]
    everywhere = np.zeros(len(layout.grid.cells) if stated else 0, np.int32)
    return replace(layout, outer=tuple(replace(d, codes=everywhere, across=False) for d in stated))


def _from_facts(facts: list[dict[str, str]]) -> list[Dimension]:
    """A dimension over the tables for each name that all have above them."""
    dimensions = []
    for name in facts[0]:
        if all(name in stated for stated in facts):
            labels = [stated[name] for stated in facts]
            labels = spelt_out(labels) if role_of(name) == "sex" else labels
            roles = [role for role, meaning in MEANINGS.items() if all(map(meaning, labels))]
            roles += ["age"] * are_worded_ages(labels)  # the others are judged by their place
            # A name in an unknown language will do, if the labels leave no doubt.
            plain = {"sex": set(map(sex_of, labels)) >= set(SEXES), "age": are_worded_ages(labels)}
            role = next((role for role in roles if role_of(name) == role or plain.get(role)), None)
            dimensions.append(Dimension.of(name, labels, role))
    return dimensions


def from_captions(captions: list[str], name: str) -> list[Dimension]:
    """The sexes, years or ages of the tables, and the captions themselves if they differ in other words."""
    if are_worded_ages(captions):
        return [Dimension.of(name, captions, "age")]
    spelt = spelt_out(captions)
    found = list(map(caption_meanings, spelt))
    roles = [role for role in ("sex", "year") if all(role in meant for meant in found)]
    dimensions = [Dimension.of(role, [meant[role] for meant in found], role) for role in roles]
    rest = {" ".join(w for w in re.sub(r"\d", "", phrase(c)).split() if not sex_of(w)) for c in spelt}
    told_apart = len({tuple(meant[role] for role in roles) for meant in found}) == len(set(captions))
    if told_apart and len(rest - {"both sexes", ""}) <= 1:
        return dimensions
    return [*dimensions, Dimension.of(name, captions)]


def stack(parts: list[Layout], names: list[str], title: list[str], outer: list[Dimension]) -> Layout:
    """Tables with one header below each other. `outer` has a label for each."""
    heights = [len(part.grid.cells) for part in parts]
    check_shape(sum(heights), parts[0].grid.cells.shape[1])
    starts = np.cumsum([0, *heights[:-1]]).tolist()
    cells = np.asfortranarray(np.concatenate([part.grid.cells for part in parts]))
    grid = replace(parts[0].grid, cells=cells, sheets=tuple(zip(names, starts, strict=True)))
    body = np.concatenate([part.body + start for part, start in zip(parts, starts, strict=True)])
    by_row = tuple(replace(d, codes=np.repeat(d.codes, heights), across=False) for d in outer)
    filled = np.concatenate([part.filled for part in parts])
    return Layout(grid, filled, title, parts[0].header, body, parts[0].above, by_row)


def only_columns(layout: Layout, columns: list[int]) -> Layout:
    header = [[row[column] for column in columns] for row in layout.header]
    grid = replace(layout.grid, cells=layout.grid.cells[:, columns])
    filled = layout.filled[:, columns]
    return replace(
        layout, grid=grid, filled=filled, header=header, body=layout.body[filled[layout.body].any(axis=1)]
    )


def sample_of(layout: Layout, column: int) -> list[str]:
    rows = layout.body[layout.filled[layout.body, column]]
    return layout.grid.texts[layout.grid.cells[spread(rows, 40), column]].tolist()


def join_sheets(grid: Grid, is_whole: Callable[[Layout], bool]) -> Layout:
    """`is_whole` says whether a sheet holds just one table."""
    names, starts = map(list, zip(*grid.sheets, strict=True))
    pieces = [grid.sliced(start, end) for start, end in pairwise([*starts, len(grid.cells)])]
    try:
        layouts = [find_layout(piece) for piece, _ in pieces]
    except InputError:
        raise several_sheets(grid) from None
    if not is_whole(layouts[0]):
        raise several_sheets(grid)
    # Each sheet was laid out among its own few texts, and now gets the workbook's codes back.
    sheets = [
        replace(sheet, grid=replace(grid, cells=codes[sheet.grid.cells], sheets=()))
        for sheet, (_, codes) in zip(map(_without_flags, layouts), pieces, strict=True)
    ]
    if any(sheet.header != sheets[0].header or not sheet.header for sheet in sheets):
        return _join_wide(sheets, grid)
    outer = _from_facts([layout.facts for layout in layouts])
    if len(set(zip(*(d.codes.tolist() for d in outer), strict=True))) < len(sheets):
        named = from_captions(names, SHEET)
        titled = from_captions([" ".join(sheet.title) for sheet in sheets], SHEET)
        by_title = all(d.role for d in titled) and any(len(d.labels) == len(sheets) for d in titled)
        outer += titled if by_title and not all(d.role for d in named) else named
    shared = [line for line in sheets[0].title if all(line in sheet.title for sheet in sheets)]
    return stack(sheets, names, shared, outer)


def _without_flags(layout: Layout) -> Layout:
    """Only some sheets may have columns of flags, which have no names and stand after the values."""
    width = layout.filled.shape[1]
    numeric = [any(map(is_number, sample_of(layout, column))) for column in range(width)]
    start = numeric.index(True) if any(numeric) else 0
    return only_columns(layout, [c for c in range(width) if c < start or numeric[c] or layout.name(c)])


def _join_wide(sheets: list[Layout], grid: Grid) -> Layout:
    """A table that was too wide for one sheet: Data1 and Data2 have the same rows, and other columns."""
    first = sheets[0]
    names = [tuple(name) for sheet in sheets for name in list(zip(*sheet.header, strict=True))[1:]]
    stubs = {
        (tuple(sheet.title), len(sheet.header), *grid.texts[sheet.grid.cells[sheet.body, 0]])
        for sheet in sheets
    }
    numbered = len({re.sub(r"\d", "", name) for name, _ in grid.sheets}) == 1
    if len(stubs) > 1 or not numbered or len(set(names)) < len(names) or first.filled.shape[1] < _WIDE:
        raise several_sheets(grid)
    more = np.zeros((len(first.grid.cells), len(names) + 1), np.int32, order="F")
    blocks = [sheet.grid.cells[sheet.body, at > 0 :] for at, sheet in enumerate(sheets)]
    more[first.body] = np.concatenate(blocks, axis=1)
    header = [[row[0], *(name[level] for name in names)] for level, row in enumerate(first.header)]
    return replace(
        first, grid=replace(first.grid, cells=more), filled=(grid.texts != "")[more], header=header
    )
