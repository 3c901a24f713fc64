"""Answers as plain tables, for printing and for files."""

from collections.abc import Mapping

import pandas as pd
import xarray as xr


def as_frame(columns: Mapping[str, xr.DataArray], *, named_region: bool = False) -> pd.DataFrame:
    """Arrays of one shape as columns, after a column for each of their dimensions.

    With `named_region`, a single region gets its column too.
    """
    first = next(iter(columns.values()))
    frame = pd.DataFrame(
        {name: array.transpose(*first.dims).values.ravel() for name, array in columns.items()}
    )
    if first.dims:
        index = pd.MultiIndex.from_product([first[dim].values for dim in first.dims], names=first.dims)
        frame = pd.concat([index.to_frame(index=False), frame], axis=1)
    if named_region and "region" in first.coords and "region" not in first.dims:
        frame.insert(0, "region", first["region"].item())
    return frame


def by_quantile(array: xr.DataArray, prefix: str = "") -> dict[str, xr.DataArray]:
    """A column for each probability."""
    return {
        f"{prefix}{probability:.15g}": array.isel(quantile=at, drop=True)
        for at, probability in enumerate(array["quantile"].values)
    }
