"""Tables by year, from a file or from Python's own containers."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd
import xarray as xr

from pepsim.errors import InputError, note
from pepsim.tables import TableRequest, listing, origin_of, read_series

SeriesSource: TypeAlias = (
    str | os.PathLike[str] | pd.DataFrame | pd.Series | xr.DataArray | Mapping[Any, Any] | TableRequest
)
"""A path, a pandas or xarray object, a mapping of years to values, or one of columns to lists."""


def request_for(source: SeriesSource) -> TableRequest:
    if isinstance(source, TableRequest):
        return source
    if isinstance(source, str | os.PathLike):
        return TableRequest(Path(source).expanduser())
    if isinstance(source, xr.DataArray) and source.ndim == 1:
        source = source.to_series()
    if isinstance(source, Mapping):
        try:
            source = pd.DataFrame(source) if "year" in source else pd.Series(source)
        except ValueError as error:
            raise InputError(f"The table's columns must be lists of one length ({error}).") from None
    if isinstance(source, pd.Series):
        if isinstance(source.index, pd.RangeIndex) and source.index.start == 0:
            raise InputError("The series has no years. Index it by year: frame.set_index('year').")
        source = source.rename("population").rename_axis("year").reset_index()
    if not isinstance(source, pd.DataFrame):
        raise InputError(
            "A table by year is a path, a DataFrame, a Series or a mapping of years to values, "
            f"not {type(source).__name__}."
        )
    return TableRequest(source)


def read_totals(source: SeriesSource) -> pd.Series:
    """Positive totals by ascending year, at any spacing. The name of the series is the table's origin."""
    request = request_for(source)
    frame, origin = read_series(request), origin_of(request)
    named = [name for name in frame.columns if str(name).lower() == "population"]
    if len(frame.columns) != 1 and len(named) != 1:
        raise InputError(
            f"{origin}: none of its columns ({', '.join(map(str, frame.columns))}) is named population. "
            "Rename one, or choose it with --column value=NAME."
        )
    totals = frame[named[0] if named else frame.columns[0]]
    if totals.isna().any():
        note(f"{origin}: has no population for {listing(totals.index[totals.isna()])}. They are left out.")
        totals = totals.dropna()
    for year, value in totals.items():
        if not 0 < value < 1e15:
            raise InputError(
                f"{origin}: the population of {year} is {value:g}, but must be a positive number. "
                "Correct it, or leave the year out."
            )
    if totals.empty:
        raise InputError(f"{origin}: has no population in any year. Give rows of year,population.")
    return totals.rename(origin)
