"""What a dataset still holds of a run, after whatever selections its user has made."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from pepsim.errors import InputError

Labels = Mapping[str, Sequence[Any] | np.ndarray]
"""The wanted coordinate values of each dimension, in the wanted order."""


def locate(dataset: xr.Dataset, name: str, labels: Labels) -> xr.DataArray | None:
    """A variable at these labels, not yet read, or None unless the dataset has them all."""
    if name not in dataset:
        return None
    variable = dataset[name]
    if selected := [dim for dim in labels if dim in variable.coords and variable[dim].ndim == 0]:
        variable = variable.expand_dims(selected)
    if set(variable.dims) != set(labels):
        return None
    positions = {}
    for dim, wanted in labels.items():
        if dim not in variable.indexes or not variable.indexes[dim].is_unique:
            return None
        found = variable.indexes[dim].get_indexer(np.asarray(wanted))
        if (found < 0).any():
            return None
        # A file reads a slice far faster than a list of positions.
        positions[dim] = slice(found[0], found[-1] + 1) if (np.diff(found) == 1).all() else found
    return variable.isel(positions)


def read(variable: xr.DataArray, dims: Sequence[str]) -> np.ndarray:
    try:
        return variable.values.transpose(variable.get_axis_num(dims))
    except (OSError, RuntimeError) as error:
        origin = variable.encoding.get("source", "The result")
        raise InputError(
            f"{origin}: the file is damaged, and {variable.name} cannot be read ({error}). "
            "Copy it again, or repeat the run."
        ) from None


def lookup(dataset: xr.Dataset, name: str, labels: Labels) -> np.ndarray | None:
    """A variable's values at these labels, with the axes in their order."""
    variable = locate(dataset, name, labels)
    return None if variable is None else read(variable, list(labels))
