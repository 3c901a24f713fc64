"""From a grid to a block of values with its dimensions."""

from dataclasses import replace
from typing import Any

import numpy as np

from pepsim.demography import SEXES
from pepsim.errors import InputError, note
from pepsim.tables.containers.files import read_sheets
from pepsim.tables.containers.memory import with_grid
from pepsim.tables.labels.meanings import phrase, role_of
from pepsim.tables.layout import roles
from pepsim.tables.layout.dimensions import HEADINGS, PANEL, REGION, Block, Dimension, listing
from pepsim.tables.layout.headings import heading_dimensions, heading_texts
from pepsim.tables.layout.outline import Layout
from pepsim.tables.layout.panels import joined_layout
from pepsim.tables.layout.roles import Column
from pepsim.tables.layout.rows import row_dimensions
from pepsim.tables.request import TableRequest, origin_of


def read_block(request: TableRequest, axes: tuple[str, ...], regions: tuple[str, ...] = ()) -> Block:
    """`axes` are the roles to look for, among age, year, sex and sample. `regions` name columns whose
    cells are names, whatever they look like."""
    layout = _layout(request)
    rows = layout.body[layout.filled.sum(axis=1, dtype=np.int16)[layout.body] > 1]
    if not len(rows):
        raise InputError("has no rows of data. Check the file.")
    columns = roles.columns_of(layout, rows)
    _check_row_lengths(layout, columns, rows)
    for column in filter(None, (roles.find_column(columns, name) for name in regions)):
        column.role = REGION
    roles.assign_given_roles(columns, dict(request.columns), axes)
    named = [c for name in (*request.sum_over, *request.where) for c in roles.columns_called(columns, name)]
    chosen = _given_values(columns, request)
    others = [column for column in columns if column not in chosen.values()]
    roles.guess_roles(others, axes)

    def free_roles() -> set[str]:
        return set(axes) - {column.role for column in columns}

    def values_and_headings() -> tuple[list[Column], list[Dimension]]:
        found = roles.value_columns(others, named, one_value=len(axes) > 1)
        values = _with_companions(chosen, found)
        if not values:
            raise InputError(
                f"has no column of values among: {listing(column.title for column in columns)}. "
                "Name it with `columns: {value: NAME}`."
            )
        return values, _headings(layout, values, chosen, free_roles())

    values, across = values_and_headings()
    by_age = "age" in axes and all(dimension.role != "age" for dimension in across)
    outer = _outer_labels(layout, free_roles() - {dimension.role for dimension in across}, regions)
    if missing := free_roles() - {dimension.role for dimension in across + outer} - {"sex", "sample"}:
        for column in roles.guess_bare_roles(columns, [*chosen.values()] or values[-1:], missing, by_age):
            if column.name or layout.grid.header_rows is None:
                name = column.name or column.index + 1
                note(f"{origin_of(request)}: the column '{name}' is taken to hold the ages.")
        values, across = values_and_headings()
    if "sample" in free_roles() and across[0].role == "year" and columns[0].sample and not columns[0].name:
        columns[0].role = "sample"  # an index
        values, across = values_and_headings()
    labels = [column for column in columns if column not in values]
    kept, down = row_dimensions(
        layout, labels, values, free_roles() - {d.role for d in across + outer}, outer
    )
    if not len(kept):
        raise InputError("has no values. Check the file.")
    indices = [column.index for column in values]
    names = [f"column {index + 1}" for index in range(layout.filled.shape[1])]
    for index, name in zip(indices, _short_names(layout, values), strict=True):
        names[index] = name or names[index]
    block = Block(layout.grid, kept, np.array(indices), names, down + across, " ".join(layout.title))
    return _with_given_heading(block, columns, request) if "value" not in chosen else block


def _layout(request: TableRequest) -> Layout:
    """Tables side by side are joined, unless a column is given by its number in the sheet as it stands."""
    grid, panel = read_sheets(request), str(request.where.get(PANEL, ""))

    def laid_out(split: bool) -> Layout:
        return with_grid(grid, ("layout", split, panel), lambda: joined_layout(grid, split, panel))

    numbers = {
        str(name) for role, name in request.columns.items() if role not in SEXES and str(name).isdecimal()
    }
    if numbers and numbers.difference(*(whole := laid_out(split=False)).header):
        return whole
    return laid_out(split=True)


def _outer_labels(layout: Layout, free_roles: set[str], regions: tuple[str, ...]) -> list[Dimension]:
    """The labels that stand above the header. Those in the table come first for each role."""
    dimensions = []
    for dimension in layout.outer:
        role = dimension.role if dimension.role in free_roles else None
        free_roles = free_roles - {role}
        if phrase(dimension.name) in map(phrase, regions):
            role = REGION
        if role or len(dimension.labels) > 1 or dimension.name == PANEL:
            dimensions.append(replace(dimension, role=role))
    return dimensions


def _check_row_lengths(layout: Layout, columns: list[Column], rows: np.ndarray) -> None:
    """Refuse numbers beyond the last name: a comma within a number has split it in two."""
    named = [column.index for column in columns if column.name]
    for column in columns:
        if named and column.index > max(named) and column.is_numeric:
            filled = rows[layout.filled[rows, column.index]]
            if layout.grid.separator == ",":
                raise InputError(
                    f"row {filled[0] + 1} has more cells than the header. Put quotation marks around any "
                    "number or label with a comma in it, or save the file with semicolons."
                )
            if not layout.grid.separator and 2 * len(filled) < len(rows):
                column.sample = []  # a sum at the side of a sheet


def _given_values(columns: list[Column], request: TableRequest) -> dict[str, Column]:
    """The value columns that the user names. Other names are those of labels."""
    has_sexes = any(c.role == "sex" or role_of(c.name) == "sex" for c in columns)
    given = {
        role: roles.find_column(columns, name, shared=role == "value")
        for role, name in request.columns.items()
        if role not in (*roles.AXES, "sample") and not (role in SEXES and has_sexes)
    }
    return {role: column for role, column in given.items() if column and column.role is None}


def _with_companions(chosen: dict[str, Column], found: list[Column]) -> list[Column]:
    """The named columns. Events that are named alone still need their exposure, and the reverse."""
    alone = len(chosen) == 1 and set(chosen) < {"deaths", "births", "exposure"}
    values = [*chosen.values(), *(found if alone or not chosen else ())]
    return sorted({column.index: column for column in values}.values(), key=lambda column: column.index)


def _headings(
    layout: Layout, values: list[Column], chosen: dict[str, Column], free_roles: set[str]
) -> list[Dimension]:
    texts = heading_texts(layout.header, [column.index for column in values])
    unnamed = [not text for text in texts] if len(set(texts)) < len(texts) else [False] * len(texts)
    if set(chosen) & set(SEXES):
        sexes = {column.index: role for role, column in chosen.items() if role in SEXES}
        texts, unnamed = [sexes.get(column.index, "") for column in values], [False] * len(texts)
    *dimensions, rest = heading_dimensions(texts, free_roles)
    measures = {column.index: role for role, column in chosen.items() if role in roles.MEASURES}
    # "column 3" is given only now, or its number would be taken for an age.
    left = [
        measures.get(column.index, column.title if bare else rest.labels[code])
        for column, code, bare in zip(values, rest.codes, unnamed, strict=True)
    ]
    return [*dimensions, Dimension.of(HEADINGS, left)]


def _short_names(layout: Layout, values: list[Column]) -> list[str]:
    """Names without a row of units or of groups, if the others tell the columns apart."""
    indices = [column.index for column in values]
    named = [row for row in layout.header if any(role_of(name) for name in row[:50])]
    for row in named[-1:]:
        names = [row[index] for index in indices]
        if all(names) and len(set(names)) == len(names):
            return names
    return heading_texts(layout.header, indices)


def _with_given_heading(block: Block, columns: list[Column], request: TableRequest) -> Block:
    """`columns` may also name what several headings share, or a label in a column of indicators."""
    columns_at = {column.index: column for column in columns}
    known = {phrase(label) for d in block.dimensions if len(d.labels) < 1000 for label in d.labels}
    for role, name in request.columns.items():
        if role == "value":
            rest = block.dimensions[-1]
            whole = Dimension.of("", [block.names[index] for index in block.columns])
            for dimension in (rest, whole):
                if any(
                    wanted := [
                        str(name) == listing([label]) or phrase(label) == phrase(str(name))
                        for label in dimension.labels
                    ]
                ):
                    return block.keeping(dimension, wanted)
            if any(
                wanted := [phrase(str(name)) == phrase(columns_at[index].name) for index in block.columns]
            ):
                return block.taking(whole, np.flatnonzero(wanted))
        if role == "value" or _is_unknown(columns, name, known):
            raise roles.no_such_column(columns, role, name)
    return block


def _is_unknown(columns: list[Column], name: Any, labels: set[str]) -> bool:
    return phrase(str(name)) not in labels and roles.find_column(columns, name) is None
