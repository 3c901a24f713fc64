"""Tables by year with no age axis."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from pepsim.errors import InputError
from pepsim.tables.containers.grid import check_shape
from pepsim.tables.labels.meanings import quantity_of
from pepsim.tables.layout.dimensions import Block, Dimension
from pepsim.tables.request import TableRequest, naming
from pepsim.tables.selection import quantities, totals
from pepsim.tables.selection.choices import (
    check_one_place,
    check_unique,
    select_years,
    years_of,
)
from pepsim.tables.selection.parts import read_parts
from pepsim.tables.selection.values import read_values

if TYPE_CHECKING:
    import pandas as pd


def read_series(request: TableRequest) -> "pd.DataFrame":
    """An ascending integer `year` index, and one float column for each value column, NaN where missing.

    Of `request.years`, only some need be there. A repeated year is an `InputError`.
    """
    import pandas as pd

    with naming(request):
        block = read_parts(request, ("year",)).of(request.region)
        if block.with_role("year") is None:
            raise InputError("has no years. Name their column with `columns: {year: NAME}` (--column).")
        block, _ = select_years(block, request, complete=False)
        check_one_place(block, request)
        by_year = block.with_role("year")
        assert by_year is not None
        summed = [block.named(name, "sum_over") for name in request.sum_over]
        by_name = _series_names(block, by_year, summed)
        years = sorted(set(years_of(block)))
        year = block.per_cell(by_year, [years.index(year) for year in years_of(block)])
        part, first = totals.parts_of(block, summed)
        shape = (len(first), len(years), len(by_name.labels))
        check_shape(int(np.prod(shape)), 1)
        cells = (part * shape[1] + year) * shape[2] + block.per_cell(by_name)
        check_unique(block, cells, request, summed)
        values, given = np.zeros(shape), np.zeros(shape, bool)
        values.flat[cells.ravel()], given.flat[cells.ravel()] = read_values(block, request).ravel(), True
        if len(first) > 1:
            values = values[totals.true_parts(block, summed, first, values.reshape(len(first), -1), request)]
        quantities.note_doubts(block, None, "counts", replace(request, kind=None))
    result = np.where(given.any(axis=0), values.sum(axis=0), np.nan) * request.multiply
    return pd.DataFrame(result, pd.Index(years, name="year"), [name or "value" for name in by_name.labels])


def _series_names(block: Block, by_year: Dimension, summed: list[Dimension]) -> Dimension:
    """The value columns' names, or the labels of a column that says what each row counts."""
    headings = block.dimensions[-1]
    if len(headings.labels) == 1:
        for dimension in block.dimensions:
            free = not dimension.role and not any(dimension is other for other in summed)
            if (
                free
                and 1 < len(dimension.labels) <= 50
                and len(set(map(quantity_of, dimension.labels)) - {None}) > 1
            ):
                return dimension
    if any(headings is other for other in summed):
        return Dimension.of("", [""] * len(block.columns))
    return headings if by_year.across else Dimension.of("", [block.names[index] for index in block.columns])
