"""One table from several: the sheets of a workbook, or tables that stand side by side."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from pepsim.demography import SEXES
from pepsim.errors import InputError
from pepsim.tables.containers.grid import Grid, check_shape, several_sheets
from pepsim.tables.labels.meanings import age_of, parse_age, phrase, role_of, sex_letters, sex_of, year_of
from pepsim.tables.labels.numbers import is_datum, is_number
from pepsim.tables.layout.dimensions import PANEL, SHEET, Dimension, listing
from pepsim.tables.layout.headings import caption_meanings
from pepsim.tables.layout.outline import Layout, find_layout, spread

_WIDE = 200  # columns; old workbooks held 256
_MEANINGS: dict[str, Callable[[str], object]] = {"age": age_of, "sex": sex_of, "year": year_of}


def joined_layout(grid: Grid, split_panels: bool) -> Layout:
    if grid.sheets:
        return _join_sheets(grid)
    layout = find_layout(grid)
    starts = _panel_starts(layout) if split_panels and grid.header_rows is None else []
    if len(starts) > 1:
        return _join_panels(layout, starts)
    # `Sex | Females` above a table holds for all of it.
    stated = [d for d in _from_facts([layout.facts]) if d.role in ("age", "sex")]
    everywhere = np.zeros(len(grid.cells) if stated else 0, np.int32)
    return replace(layout, outer=tuple(replace(d, codes=everywhere, across=False) for d in stated))


def _from_facts(facts: list[dict[str, str]]) -> list[Dimension]:
    """A dimension over the tables for each name that all have above them."""
    dimensions = []
    for name in facts[0]:
        if all(name in stated for stated in facts):
            labels = [stated[name] for stated in facts]
            letters = sex_letters(map(phrase, labels)) if role_of(name) == "sex" else {}
            labels = [letters.get(phrase(label), label) for label in labels]
            roles = [role for role, meaning in _MEANINGS.items() if all(map(meaning, labels))]
            roles += ["age"] * _are_worded_ages(labels)  # the others are judged by their place
            # A name in an unknown language will do, if the labels leave no doubt.
            plain = {"sex": set(map(sex_of, labels)) >= set(SEXES), "age": _are_worded_ages(labels)}
            role = next((role for role in roles if role_of(name) == role or plain.get(role)), None)
            dimensions.append(Dimension.of(name, labels, role))
    return dimensions


def _are_worded_ages(labels: list[str]) -> bool:
    groups = filter(None, (parse_age(label) for label in labels if not is_number(label)))
    return len({group.first for group in groups}) > 2


def _from_captions(captions: list[str], name: str) -> list[Dimension]:
    """The sexes, years or ages of the tables, and the captions themselves if they differ in other words."""
    if _are_worded_ages(captions):  # a bare "1" numbers a sheet
        return [Dimension.of(name, captions, "age")]
    letters = sex_letters(map(phrase, captions))
    found = [caption_meanings(letters.get(phrase(caption), caption)) for caption in captions]
    roles = [role for role in ("sex", "year") if all(role in meant for meant in found)]
    dimensions = [Dimension.of(role, [meant[role] for meant in found], role) for role in roles]
    rest = {" ".join(w for w in re.sub(r"\d", "", phrase(c)).split() if not sex_of(w)) for c in captions}
    rest -= set(letters)
    told_apart = len({tuple(meant[role] for role in roles) for meant in found}) == len(set(captions))
    if told_apart and len(rest - {"both sexes", ""}) <= 1:
        return dimensions
    return [*dimensions, Dimension.of(name, captions)]


def _stack(parts: list[Layout], names: list[str], title: list[str], outer: list[Dimension]) -> Layout:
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


def _only(layout: Layout, columns: list[int]) -> Layout:
    header = [[row[column] for column in columns] for row in layout.header]
    grid = replace(layout.grid, cells=layout.grid.cells[:, columns])
    filled = layout.filled[:, columns]
    return replace(
        layout, grid=grid, filled=filled, header=header, body=layout.body[filled[layout.body].any(axis=1)]
    )


def _texts(layout: Layout, column: int) -> list[str]:
    rows = layout.body[layout.filled[layout.body, column]]
    return layout.grid.texts[layout.grid.cells[spread(rows, 40), column]].tolist()


def _join_sheets(grid: Grid) -> Layout:
    names, starts = map(list, zip(*grid.sheets, strict=True))
    pieces = [grid.sliced(start, end) for start, end in pairwise([*starts, len(grid.cells)])]
    try:
        layouts = [find_layout(piece) for piece, _ in pieces]
    except InputError:
        raise several_sheets(grid) from None
    # Each sheet was laid out among its own few texts, and now gets the workbook's codes back.
    sheets = [
        replace(sheet, grid=replace(grid, cells=codes[sheet.grid.cells], sheets=()))
        for sheet, (_, codes) in zip(map(_without_flags, layouts), pieces, strict=True)
    ]
    if any(sheet.header != sheets[0].header or not sheet.header for sheet in sheets):
        return _join_wide(sheets, grid)
    outer = _from_facts([layout.facts for layout in layouts])
    if len(set(zip(*(d.codes.tolist() for d in outer), strict=True))) < len(sheets):
        named = _from_captions(names, SHEET)
        titled = _from_captions([" ".join(sheet.title) for sheet in sheets], SHEET)
        by_title = all(d.role for d in titled) and any(len(d.labels) == len(sheets) for d in titled)
        outer += titled if by_title and not all(d.role for d in named) else named
    shared = [line for line in sheets[0].title if all(line in sheet.title for sheet in sheets)]
    return _stack(sheets, names, shared, outer)


def _without_flags(layout: Layout) -> Layout:
    """Only some sheets may have columns of flags, which have no names and stand after the values."""
    width = layout.filled.shape[1]
    numeric = [any(map(is_number, _texts(layout, column))) for column in range(width)]
    start = numeric.index(True) if any(numeric) else 0
    return _only(layout, [c for c in range(width) if c < start or numeric[c] or layout.name(c)])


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


def _panel_starts(layout: Layout) -> list[int]:
    """The first column of each table, where a column of labels stands again after the values."""
    width = layout.filled.shape[1]
    names = [layout.name(column) for column in range(width)] + [""]

    def holds(column: int, role: str) -> bool:
        texts = _texts(layout, column)
        return 5 * sum(bool(_MEANINGS[role](text)) for text in texts) > 3 * len(texts)

    for role in ("age", "year"):
        stubs = [column for column in range(width) if role_of(names[column]) == role]
        if not stubs and layout.header:  # without a name, it is known by the name that follows it
            stubs = [column for column in range(width) if not names[column] and names[column + 1]]
            stubs = [column for column in stubs if names[column + 1] == names[stubs[0] + 1]]
        stubs = [column for column in stubs if holds(column, role)]
        # AgeGroup and AgeStart are two columns of one table.
        stubs = [
            c for c in stubs if names[c] == names[stubs[0]] or not (names[c - 1] or _texts(layout, c - 1))
        ]
        if len(stubs) > 1 and min(np.diff(stubs)) > 1 and stubs[-1] < width - 1:
            before = stubs[0] - int(layout.filled[layout.body].any(axis=0).argmax())
            return [stub - before for stub in stubs] if min(np.diff(stubs)) > before + 1 else []
        if stubs:
            return []
    first = int(layout.filled[layout.body].any(axis=0).argmax())
    stubs = [column for column in range(width) if names[column] == names[first] != ""]
    worded = all(not all(map(is_datum, _texts(layout, column))) for column in stubs)
    return stubs if len(stubs) > 1 and worded and min(np.diff([*stubs, width])) > 1 else []


def _join_panels(layout: Layout, starts: list[int]) -> Layout:
    spans = list(pairwise([*starts, layout.filled.shape[1]]))
    used = layout.filled[layout.body].any(axis=0)
    lowest = layout.header[-1]
    # A column of flags may be empty in some of the tables.
    offsets = {c - first for first, end in spans for c in range(first, end) if used[c] or lowest[c]}
    columns = [[c for c in range(first, end) if c - first in offsets] for first, end in spans]
    panels = [_only(layout, kept) for kept in columns]
    shared = [len({tuple(panel.header[at]) for panel in panels}) == 1 for at in range(len(layout.header))]
    depth = [*reversed(shared), False].index(False)  # the rows at the foot of the header that all share
    title, captions = [], [""] * len(panels)
    for index in layout.above[: len(layout.above) - max(depth, 1)]:
        row = layout.grid.row(index)
        lines = [" ".join(filter(None, row[first:end])) for first, end in spans]
        if len(set(lines) - {""}) > 1:
            for at in range(len(panels)):  # a table without a caption continues the one before it
                captions[at] += f" {next(filter(None, lines[at::-1]), '')}"
        else:
            title.append(max(lines))
    if not depth:
        if len({tuple(layout.grid.texts[layout.grid.cells[layout.body, kept[0]]]) for kept in columns}) == 1:
            return layout  # the same rows throughout: one table, whose labels are repeated
        stub = f"{role_of(layout.name(starts[0])) or 'age'}: {starts[0] + 1}"
        raise InputError(
            f"has unlike tables side by side, from the columns {listing(start + 1 for start in starts)}. "
            "Choose one by the numbers of its columns, "
            f"as in `columns: {{{stub}, value: {max(c for c in columns[0] if used[c]) + 1}}}`."
        )
    panels = [replace(panel, header=panel.header[-depth:]) for panel in panels]
    numbers = [str(at + 1) for at in range(len(panels))]
    captions = [caption.strip() for caption in captions]
    outer = _from_captions(captions, PANEL) if any(captions) else [Dimension.of(PANEL, numbers)]
    return _stack(panels, [f"{PANEL} {number}" for number in numbers], title, outer)
