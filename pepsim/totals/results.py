"""The conventions of the aggregate models' datasets and files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from pepsim.errors import InputError
from pepsim.files import FilePath, check_output
from pepsim.results import cf_attrs, write_dataset
from pepsim.version import __version__

AS_INPUT = "as the input"
"""The unit of values that are in persons, thousands or millions, as the user gave them."""

_SHARED = {
    "year": ("calendar year", "year"),
    "model": ("model", "1"),
    "parameter": ("parameter", "1"),
    "actual": ("observed value", AS_INPUT),
    "point": ("fitted value or point forecast", AS_INPUT),
    "lower": ("lower end of the interval", AS_INPUT),
    "upper": ("upper end of the interval", AS_INPUT),
}


def check_netcdf(output: FilePath | None, *inputs: object, force: bool) -> None:
    """The rule for outputs, and a name that promises no other format."""
    if isinstance(output, str | Path) and Path(output).suffix.lower() in (
        ".csv",
        ".json",
        ".xlsx",
        ".txt",
        ".png",
        ".svg",
        ".pdf",
    ):
        raise InputError(
            f"{output}: the output is NetCDF, so end its name in .nc. "
            "For other forms use --format csv > FILE, or --plot FILE."
        )
    check_output(output, "result", *inputs, force=force)


def described(dataset: xr.Dataset, descriptions: Mapping[str, tuple[str, str]]) -> xr.Dataset:
    """Give each variable that has none its `long_name` and `units`."""
    for name, variable in dataset.variables.items():
        if "long_name" not in variable.attrs:
            long_name, units = {**_SHARED, **descriptions}[str(name)]
            variable.attrs.update(long_name=long_name, units=units)
    return dataset


def finished(dataset: xr.Dataset, command: str, output: FilePath | None, **attrs: Any) -> xr.Dataset:
    """Record how the dataset was made, and write it if asked to."""
    whole_numbers = {
        name: dataset[name].astype("i4") for name in dataset.coords if dataset[name].dtype.kind == "i"
    }
    dataset = dataset.assign_coords(whole_numbers)  # R has no longer integers
    dataset.attrs = {"Conventions": "CF-1.11", "pepsim_command": command, "pepsim_version": __version__}
    dataset.attrs |= attrs
    dataset.attrs["history"] = f"Made by pepsim {__version__}: {command}"
    for variable in dataset.variables.values():
        if "units" in variable.attrs:
            variable.attrs |= cf_attrs(variable.attrs["units"], variable.attrs.get("long_name", ""))
    if output is not None:
        write_dataset(dataset, output)
    return dataset
