"""A file's regions, those among them that only sum up others, and tables between pairs of regions."""

from dataclasses import replace

import numpy as np

from pepsim.errors import InputError
from pepsim.tables.by_age import parts_by_age, with_ages
from pepsim.tables.labels.meanings import is_total
from pepsim.tables.layout.dimensions import REGION
from pepsim.tables.plausibility import last_digit
from pepsim.tables.request import AgeTable, TableRequest, naming
from pepsim.tables.selection import quantities
from pepsim.tables.selection.choices import select_years
from pepsim.tables.selection.counting import assemble_apart
from pepsim.tables.selection.parts import check_names
from pepsim.tables.selection.totals import parts_of, sum_of_others
from pepsim.tables.selection.values import read_values


def list_regions(request: TableRequest) -> tuple[str, ...] | None:
    """The names in `request.region_column` after `where`, in the file's order. None without that column."""
    with naming(replace(request, region=None)):
        parts = parts_by_age(replace(request, needs_ages=False))
        return tuple(parts.positions) if parts.by_region else None


def summary_regions(request: TableRequest) -> tuple[str, ...]:
    """In a table of counts, the regions that are called a total or equal the sum of others.

    A subtotal is found if it stands next to its parts.
    """
    request = replace(request, region=None, kind="counts", needs_ages=False, keep_periods=True)
    with naming(request):
        parts = parts_by_age(request)
        if parts.by_region is None:
            return ()
        block, _ = select_years(parts.whole, request, complete=False)
        by_region = block.named(parts.by_region.name, "regions.column")
        cell, first = parts_of(block, [d for d in block.dimensions if d.role in ("age", "sex") or d.across])
        values = np.nan_to_num(read_values(block, request))
        sums = np.zeros((len(by_region.labels), len(first)))
        np.add.at(sums, (block.per_cell(by_region), cell), values)
        codes = {name: code for code, name in enumerate(by_region.labels)}
        names = [name for name in parts.positions if name in codes]
    kept = [name for name in names if not is_total(name)] or names[:]
    unit = last_digit(values)
    while (found := sum_of_others(sums[[codes[name] for name in kept]], unit)[0]) is not None:
        del kept[found]
    regions = set(kept)
    return tuple(name for name in names if name not in regions)


def read_pairs(
    request: TableRequest, origin: str = "origin", destination: str = "destination"
) -> dict[tuple[str, str], AgeTable]:
    """A table for each pair of regions that the file has. All share their years, sexes and groups.

    An age that a pair has no row for is 0. `columns` may give other names for the two columns.
    """
    columns = dict(request.columns)
    names = (str(columns.pop("origin", origin)), str(columns.pop("destination", destination)))
    request = replace(request, columns=columns, kind=request.kind or "parameter", region=None)
    with naming(request):
        if request.sum_over or request.exposure:
            raise InputError("a table between regions takes neither `sum_over` nor `exposure`. Remove it.")
        parts = parts_by_age(request, names)
        block, _ = select_years(parts.whole, request, complete=True)
        if sum(dimension.role == REGION for dimension in block.dimensions) < 2:
            raise InputError(
                f"needs the columns '{names[0]}' and '{names[1]}'. "
                "Give their names with `columns: {origin: NAME, destination: NAME}`."
            )
        has_ages = block.with_role("age") is not None
        block = quantities.choose_quantities(with_ages(block), replace(request, kind="parameter"))[0]
        ends = [block.named(name, "columns") for name in names]
        check_names(block, ends)
        tables = assemble_apart(block, read_values(block, request), parts.sexes, ends, request)
    return {(start, end): replace(table, has_ages=has_ages) for (start, end), table in tables.items()}
