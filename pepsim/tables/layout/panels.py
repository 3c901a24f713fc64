"""Tables that stand side by side: joined if they have one header, and otherwise chosen by number."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from pepsim.errors import InputError
from pepsim.tables.containers.grid import Grid
from pepsim.tables.labels.meanings import role_of
from pepsim.tables.labels.numbers import is_datum, is_number
from pepsim.tables.layout import joining
from pepsim.tables.layout.dimensions import PANEL, Dimension, listing
from pepsim.tables.layout.outline import Layout, find_layout

_TOP_ROWS = 100  # how far down a table beside another may begin


def joined_layout(grid: Grid, split_panels: bool, chosen: str) -> Layout:
    """The one table that a grid holds. `chosen` is the number of one among unlike tables, or empty."""
    if grid.sheets:
        return joining.join_sheets(grid, lambda sheet: not (split_panels and _panel_starts(sheet)))
    split_panels &= grid.header_rows is None
    if split_panels and (starts := _starts_out_of_line(grid)):
        return _laid_out_apart(grid, starts, chosen)
    layout = find_layout(grid)
    if split_panels and (starts := _panel_starts(layout)):
        return _join_panels(layout, starts) or _laid_out_apart(grid, starts, chosen)
    return joining.with_facts(layout)


def _starts_out_of_line(grid: Grid) -> list[int]:
    """The first columns of tables between empty columns, if their rows do not correspond."""
    top = grid.texts[grid.cells[:_TOP_ROWS]]
    edges = np.flatnonzero(np.diff((top != "").any(axis=0), prepend=False, append=False)).tolist()
    spans = list(zip(edges[::2], edges[1::2], strict=True))
    corners = {span: _corner(top[:, slice(*span)]) for span in spans if len(spans) > 1}
    tables = {span: corner for span, corner in corners.items() if corner}
    if len(tables) < 2 or spans[0] not in tables:
        return []
    filled = grid.texts != ""
    lengths = {filled[grid.cells[:, first + 1 : end]].any(axis=1).sum() for first, end in tables}
    roles, rows = map(set, zip(*tables.values(), strict=True))
    unlike = len(lengths) > 1 if len(roles) > 1 else len(rows) > 1 and roles != {""}
    return [first for first, _ in tables] if unlike else []


def _corner(cells: np.ndarray) -> tuple[str, int] | None:
    """The role of a first column of labels, if any, and the row of its name. None if this is no table."""
    rows = [at for at, row in enumerate(cells[:, :20].tolist()) if row[0] and any(map(is_number, row[1:]))]
    if len(rows) < 2:
        return None
    labels = cells[rows, 0].tolist()
    for at, role in enumerate(map(role_of, cells[: rows[-1], 0])):
        if role in ("age", "year") and 2 * sum(map(bool, map(joining.MEANINGS[role], labels))) > len(labels):
            return role, at
    return None if any(map(is_datum, labels)) else ("", rows[0])


def _laid_out_apart(grid: Grid, starts: list[int], chosen: str) -> Layout:
    numbers = [str(at + 1) for at in range(len(starts))]
    tables = []
    for first, end in pairwise([*starts, grid.cells.shape[1]]):
        table = find_layout(replace(grid, cells=grid.cells[:, first:end]))
        tables.append(joining.only_columns(table, np.flatnonzero(table.filled.any(axis=0)).tolist()))
    if all(table.header == tables[0].header for table in tables):
        captions = ["".join(table.title[-1:]) for table in tables]
        return _stacked(tables, tables[0].title[:-1], captions)
    if chosen not in numbers:
        raise InputError(
            f"has unlike tables side by side, from the columns {listing(start + 1 for start in starts)}. "
            f"Choose one of the {len(starts)} by its number, as in `where: {{{PANEL}: 1}}` (--where)."
        )
    itself = Dimension(PANEL, [chosen], np.zeros(len(grid.cells), np.int32))
    return replace(tables[numbers.index(chosen)], outer=(itself,))


def _panel_starts(layout: Layout) -> list[int]:
    """The first column of each table, where a column of labels stands again after the values."""
    width = layout.filled.shape[1]
    names = [layout.name(column) for column in range(width)] + [""]
    first = next((column for column in range(width) if layout.filled[layout.body, column].any()), 0)

    def holds(column: int, role: str) -> bool:
        texts = joining.sample_of(layout, column)
        return 5 * sum(bool(joining.MEANINGS[role](text)) for text in texts) > 3 * len(texts)

    def follows_gap(column: int) -> bool:
        return not (names[column - 1] or joining.sample_of(layout, column - 1))

    for role in ("age", "year"):
        stubs = [column for column in range(width) if role_of(names[column]) == role]
        if not stubs and layout.header:  # without a name, it is known by the name that follows it
            stubs = [column for column in range(width) if not names[column] and names[column + 1]]
            stubs = [column for column in stubs if names[column + 1] == names[stubs[0] + 1]]
        stubs = [column for column in stubs if len(stubs) == 1 or holds(column, role)]
        # AgeGroup and AgeStart are two columns of one table.
        stubs = [column for column in stubs if names[column] == names[stubs[0]] or follows_gap(column)]
        if len(stubs) > 1 and min(np.diff(stubs)) > 1 and stubs[-1] < width - 1:
            before = stubs[0] - first
            return [stub - before for stub in stubs] if min(np.diff(stubs)) > before + 1 else []
        if stubs and names[stubs[0]]:
            return []
    stubs = [column for column in range(width) if names[column] == names[first] != ""]
    if len(stubs) < 2 or min(np.diff([*stubs, width])) < 2:
        return []
    return [] if any(all(map(is_datum, joining.sample_of(layout, stub))) for stub in stubs) else stubs


def _join_panels(layout: Layout, starts: list[int]) -> Layout | None:
    """None if the tables have neither their header nor their rows in common."""
    spans = list(pairwise([*starts, layout.filled.shape[1]]))
    used = layout.filled[layout.body].any(axis=0)
    lowest = layout.header[-1]
    # A column of flags may be empty in some of the tables.
    offsets = {c - first for first, end in spans for c in range(first, end) if used[c] or lowest[c]}
    columns = [[c for c in range(first, end) if c - first in offsets] for first, end in spans]
    panels = [joining.only_columns(layout, kept) for kept in columns]
    shared = [len({tuple(panel.header[at]) for panel in panels}) == 1 for at in range(len(layout.header))]
    depth = [*reversed(shared), False].index(False)  # the rows at the foot of the header that all share
    if not depth:
        # With the same rows throughout it is one table, whose labels are repeated.
        stubs = {tuple(layout.grid.texts[layout.grid.cells[layout.body, kept[0]]]) for kept in columns}
        return layout if len(stubs) == 1 else None
    title, captions = [], [""] * len(panels)
    for index in layout.above[: len(layout.above) - depth]:
        row = layout.grid.row(index)
        lines = [" ".join(filter(None, row[first:end])) for first, end in spans]
        if len(set(lines) - {""}) > 1:
            for at in range(len(panels)):  # a table without a caption continues the one before it
                captions[at] += f" {next(filter(None, lines[at::-1]), '')}"
        else:
            title.append(max(lines))
    panels = [replace(panel, header=panel.header[-depth:]) for panel in panels]
    return _stacked(panels, title, [caption.strip() for caption in captions])


def _stacked(panels: list[Layout], title: list[str], captions: list[str]) -> Layout:
    numbers = [str(at + 1) for at in range(len(panels))]
    captioned = len(set(captions)) > 1
    outer = joining.from_captions(captions, PANEL) if captioned else [Dimension.of(PANEL, numbers)]
    return joining.stack(panels, [f"{PANEL} {number}" for number in numbers], title, outer)
