"""The labels of each row, also those that stand only on a block's first row or on a row of their own."""

from dataclasses import replace

import numpy as np

from pepsim.demography import MAX_AGE, SEXES
from pepsim.tables.labels import vocabulary
from pepsim.tables.labels.meanings import TOTAL, is_total, mentions, parse_age, sex_of, year_of
from pepsim.tables.labels.numbers import is_datum
from pepsim.tables.layout.dimensions import Dimension
from pepsim.tables.layout.headings import are_worded_ages, caption_meanings, heading_dimensions, spelt_out
from pepsim.tables.layout.outline import Layout
from pepsim.tables.layout.roles import Column, key_part

_FEW = 1000


def row_dimensions(
    layout: Layout, labels: list[Column], values: list[Column], free_roles: set[str], outer: list[Dimension]
) -> tuple[np.ndarray, list[Dimension]]:
    """The grid's rows that hold data, and their labels."""
    grid, body = layout.grid, layout.body
    filled = layout.filled[body]
    alone = np.flatnonzero(filled.sum(axis=1, dtype=np.int16) == 1)
    columns = filled[alone].argmax(axis=1)
    texts = grid.texts[grid.cells[body[alone], columns]].tolist()
    captions = {int(at): (int(column), text) for at, column, text in zip(alone, columns, texts, strict=True)}
    indices = [column.index for column in values]
    is_data = filled[:, indices].any(axis=1)
    for at, (index, text) in list(captions.items()):
        is_data[at] = index in indices and is_datum(text) and not year_of(text)
        if is_data[at]:
            del captions[at]

    dimensions = []
    has_values = is_data.copy()
    marker, subtotals = _marked_subtotals(labels, filled, has_values)
    has_values &= ~subtotals
    redundant = np.zeros(len(body), bool)
    new_block = np.zeros(len(body), bool)
    for column in labels:
        given = filled[:, column.index]
        if column is marker or not given.any():
            continue
        dimension = _dimension(layout, column)
        if (summed := subtotals & ~given).any():
            if len(set(dimension.codes[has_values].tolist())) == 1:
                redundant |= summed
            codes = np.where(summed, len(dimension.labels), dimension.codes)
            dimension = replace(dimension, labels=[*dimension.labels, "Total"], codes=codes)
        inner = [
            other.index
            for other in labels
            if other.index > column.index
            and (other.role or not (other.is_numeric or column.index < indices[0] < other.index))  # no flags
        ]
        if _is_staircase(given[has_values], dimension.codes[has_values], filled[:, inner][has_values]):
            new_block |= given  # a new outer label ends the inner ones too
            dimension = replace(dimension, codes=dimension.codes[_latest(new_block)])
            # A caption is one of these labels, unless the next row has its own.
            replaced = np.append((given & has_values)[1:], False)
            captions = {
                at: found for at, found in captions.items() if found[0] != column.index or replaced[at]
            }
            if not column.sample:
                dimension = _with_captions_role(dimension, free_roles)
                free_roles = free_roles - {dimension.role}
        elif column.role == ("year" if "age" not in free_roles and not _has_ages(labels) else "age"):
            # A row with its age and no values says that they are missing.
            meant = parse_age if column.role == "age" else year_of
            is_data |= np.array([bool(meant(label)) for label in dimension.labels])[dimension.codes]
        if len(dimension.labels) < _FEW:  # a total does not belong to the block above it
            opens = np.array(list(map(is_total, dimension.labels)))[dimension.codes] & given
            new_block[1:] |= opens[1:] & (np.diff(dimension.codes) != 0) & (column.role is None)
        dimensions.append(dimension)

    sections = {at: text for at, (_, text) in captions.items() if not is_data[at]}
    if "sex" in free_roles:
        dimensions = [_with_sexes_as_totals(dimension, sections) for dimension in dimensions]
    dimensions += _section_dimensions(sections, layout.title, len(body), free_roles)
    dimensions += [replace(dimension, codes=dimension.codes[body]) for dimension in outer]
    kept = np.flatnonzero(is_data & ~redundant)
    dimensions = [dimension.part(kept) for dimension in dimensions]
    dimensions = [_with_ends(d, dimensions) if d.role == "age" else d for d in dimensions]
    return body[kept], dimensions + _packed(dimensions, free_roles - {d.role for d in dimensions})


def _marked_subtotals(
    labels: list[Column], filled: np.ndarray, rows: np.ndarray
) -> tuple[Column | None, np.ndarray]:
    """A column that only says "Total", on rows that lack the labels they sum over; and those rows."""
    for column in labels:
        if column.role is None and column.sample and all(map(is_total, set(column.sample))):
            marked = rows & filled[:, column.index]
            full = [other.index for other in labels if filled[rows & ~marked, other.index].all()]
            if (rows & ~marked).any() and not filled[marked][:, full].all(axis=1).any():
                return column, marked
    return None, np.zeros(len(rows), bool)


def _is_staircase(given: np.ndarray, codes: np.ndarray, inner: np.ndarray) -> bool:
    """Whether a column's blanks repeat the label above.

    They are subtotals among the innermost labels, and where the column writes its repeats out.
    """
    if 3 * np.count_nonzero(~given) < len(given):
        return False
    adjacent = given[1:] & given[:-1]
    if np.count_nonzero(adjacent & (np.diff(codes) == 0)) >= max(np.count_nonzero(given) / 3, 2):
        return False
    in_runs = 3 * np.count_nonzero(adjacent) >= np.count_nonzero(given) > 0
    return bool(inner[~given].any()) or not in_runs


def _with_captions_role(dimension: Dimension, free_roles: set[str]) -> Dimension:
    """A column whose labels all stand on rows of their own may be that of the sexes or the years."""
    found = [caption_meanings(label) for label in dimension.labels]
    for role in ("sex", "year"):
        labels = [meant.get(role, "") for meant in found]
        complete = list(map(bool, labels)) == list(map(bool, dimension.labels))
        if role in free_roles and complete and set(labels) - {"", TOTAL} and len(set(labels)) == len(labels):
            return replace(dimension, labels=labels, role=role)
    return dimension


def _with_ends(ages: Dimension, dimensions: list[Dimension]) -> Dimension:
    """Groups from a column of first ages and another of last ages or of widths."""
    for other in dimensions if all(map(str.isdecimal, ages.labels)) else ():
        is_width = mentions(other.name, vocabulary.AGE_WIDTHS)
        about_ages = mentions(other.name, vocabulary.COLUMN_NAMES["age"]) and len(other.labels) < _FEW
        if other is ages or not about_ages or not (is_width or mentions(other.name, vocabulary.AGE_ENDS)):
            continue
        pairs, codes = np.unique(ages.codes * len(other.labels) + other.codes, return_inverse=True)
        labels = []
        for first, end in zip(*np.divmod(pairs, len(other.labels)), strict=True):
            start, given = ages.labels[first][:9], other.labels[end][:9]
            last = int(given) + is_width * (int(start) - 1) if given.isdecimal() else MAX_AGE
            labels.append(f"{start}-{last}" if last < MAX_AGE else f"{start}+")
        return replace(ages, labels=labels, codes=codes)
    return ages


def _packed(dimensions: list[Dimension], free_roles: set[str]) -> list[Dimension]:
    """If nothing else has the ages, those in labels such as `Females 0-4`, with their sexes."""
    for dimension in dimensions if "age" in free_roles else ():
        if (
            dimension.role is None
            and 1 < len(dimension.labels) < _FEW
            and not all(map(is_datum, dimension.labels))
        ):
            *found, _ = heading_dimensions(dimension.labels, free_roles - {"year"})
            if any(part.role == "age" for part in found):
                return [replace(part, codes=part.codes[dimension.codes], across=False) for part in found]
    return []


def _has_ages(labels: list[Column]) -> bool:
    return any(column.role == "age" for column in labels)


def _latest(marked: np.ndarray) -> np.ndarray:
    """For each row, the last marked row up to it, or the first row."""
    return np.maximum.accumulate(np.where(marked, np.arange(len(marked), dtype=np.int32), 0))


def _dimension(layout: Layout, column: Column) -> Dimension:
    labels, codes = layout.grid.distinct(layout.grid.cells[layout.body, column.index])
    if column.part is not None:
        parts = Dimension.of("", [key_part(label, column.part) for label in labels])
        labels, codes = parts.labels, parts.codes[codes]
    aliases = (*filter(None, (row[column.index] for row in layout.header)), str(column.index + 1))
    return Dimension(column.title, labels, codes, role=column.role, aliases=aliases)


def _with_sexes_as_totals(dimension: Dimension, sections: dict[int, str]) -> Dimension:
    """A row among the ages that is labelled `Males` opens a section, and holds that section's total."""
    if dimension.role != "age":
        return dimension
    opening = [code for code, label in enumerate(dimension.labels) if sex_of(label) in SEXES]
    if not opening:
        return dimension
    for at in np.flatnonzero(np.isin(dimension.codes, opening)):
        sections[int(at)] = dimension.labels[dimension.codes[at]]
    return replace(
        dimension,
        labels=[
            TOTAL if sex_of(label) == TOTAL or sex_of(label) in SEXES else label for label in dimension.labels
        ],
    )


def _section_dimensions(
    sections: dict[int, str], title: list[str], length: int, free_roles: set[str]
) -> list[Dimension]:
    places = sorted(sections)
    texts = [*title, *(sections[at] for at in places)]
    texts = spelt_out(texts) if "sex" in free_roles and places else texts
    title, texts = texts[: len(title)], texts[len(title) :]
    by_age = "age" in free_roles and are_worded_ages([*title[-1:], *texts])
    starts: dict[str, dict[int, str]] = {}
    for at, caption in zip(places, texts, strict=True):
        roles = {role: label for role, label in caption_meanings(caption).items() if role in free_roles}
        if by_age and "year" not in roles and roles.get("sex") not in SEXES:
            roles = {"age": caption}  # a total too, or a label that is judged by its place
        for name, label in roles.items():
            starts.setdefault(name, {})[at] = label
        if not roles or ("age" not in roles and len(caption.split()) > len(roles) + 1):
            starts.setdefault("section", {})[at] = caption
    dimensions = []
    for name, captions in starts.items():
        # The first block's caption may stand above the header.
        verbatim = name == "section" or (name == "age" and by_age)
        above = [line if verbatim else caption_meanings(line).get(name) for line in title]
        opening = Dimension.of(name, [next(filter(None, reversed(above)), ""), *captions.values()])
        section = np.searchsorted(list(captions), np.arange(length), side="right")
        role = None if name == "section" else name
        dimensions.append(Dimension(name, opening.labels, opening.codes[section], role=role))
    return dimensions
