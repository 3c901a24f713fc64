"""Cells from containers that know their own columns: DataFrames, DataArrays, Parquet and NetCDF."""

import io
import math
from typing import TYPE_CHECKING, Any

import numpy as np

from pepsim.errors import InputError
from pepsim.tables.containers.grid import Grid, cell_text, check_shape, check_size

if TYPE_CHECKING:
    import pandas as pd


def labelled_array_grid(source: Any) -> Grid:
    import pandas as pd

    if isinstance(source, pd.Series):
        return _frame_grid(source.to_frame("value" if source.name is None else source.name))
    if isinstance(source, pd.DataFrame):
        return _frame_grid(source)
    if not hasattr(source, "to_dataframe"):
        raise InputError(f"a table is a path, a DataFrame or a DataArray, not {type(source).__name__}.")
    if not source.sizes:
        raise InputError("is a single number. Give values by age or by year.")
    check_shape(math.prod(source.sizes.values()), len(source.sizes) + 1)
    if hasattr(source, "data_vars"):
        return _frame_grid(source.to_dataframe())
    name = "value" if source.name is None or source.name in source.coords else source.name
    return _frame_grid(source.to_dataframe(name=name))


def parquet_grid(content: bytes) -> Grid:
    from pyarrow import parquet

    file = parquet.ParquetFile(io.BytesIO(content))
    check_shape(file.metadata.num_rows, file.metadata.num_columns)
    groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
    check_size(sum(group.total_byte_size for group in groups), " once unpacked")
    # A label that fills millions of rows is stored once, and must not be unpacked for each.
    table = parquet.ParquetFile(io.BytesIO(content), read_dictionary=file.schema.names).read()
    return _frame_grid(table.to_pandas())


def netcdf_grid(content: bytes, variable: str) -> Grid:
    """The named variable, or all of them if they have the same dimensions."""
    import netCDF4
    import xarray as xr

    with netCDF4.Dataset("table.nc", memory=content) as file:
        # Coordinates are loaded on opening, so their size is checked first.
        check_shape(max(map(len, file.dimensions.values()), default=0), 2)
        store = xr.backends.NetCDF4DataStore(file)
        dataset = xr.open_dataset(store, decode_timedelta=False)
        arrays = {str(name): array for name, array in dataset.data_vars.items() if array.ndim}
        if variable in arrays:
            return labelled_array_grid(arrays[variable])
        if variable or len({frozenset(array.dims) for array in arrays.values()}) != 1:
            raise InputError(f"choose a variable with `sheet`. It has: {', '.join(arrays) or 'none'}.")
        return labelled_array_grid(dataset[list(arrays)])


def _frame_grid(frame: "pd.DataFrame") -> Grid:
    """The index becomes the first columns, and each level of the column names a row of the header."""
    import pandas as pd

    check_shape(len(frame), frame.shape[1] + frame.index.nlevels)
    depth = frame.columns.nlevels
    columns = [
        ([""] * (depth - 1) + ["" if name is None else name], frame.index.get_level_values(level))
        for level, name in enumerate(frame.index.names)
        if name is None or name not in list(frame.columns)
    ]
    columns += [(list(name) if depth > 1 else [name], column) for name, column in frame.items()]
    cells = np.zeros((depth + len(frame), len(columns)), np.int32, order="F")
    texts, typed = [np.array([""], object)], [np.zeros(1, bool)]
    for position, (names, column) in enumerate(columns):
        codes, distinct = pd.factorize(column.astype(str) if _holds_lists(column) else column)
        values = [*names, *distinct.tolist()]
        start = sum(map(len, texts))
        cells[:depth, position] = start + np.arange(depth)
        cells[depth:, position] = np.where(codes < 0, 0, start + depth + codes)
        texts.append(np.array(list(map(cell_text, values)), object))
        typed.append(np.array([not isinstance(value, str | bytes) for value in values], bool))
    return Grid(cells, np.concatenate(texts), np.concatenate(typed), header_rows=depth)


def _holds_lists(column: Any) -> bool:
    return column.dtype == object and any(isinstance(cell, list | dict | set | np.ndarray) for cell in column)
