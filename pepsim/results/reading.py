"""Opening a result file, and recovering the jobs that made it."""

import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xarray as xr

from pepsim.engine import DETAIL, YEAR_END
from pepsim.errors import InputError
from pepsim.file_kinds import HDF5_MARK
from pepsim.files import FilePath
from pepsim.results.job import Job
from pepsim.results.layout import FORMAT, RANDOM_STREAM, WORDING
from pepsim.results.netcdf import FAILURES, check_whole, library_name, unreadable
from pepsim.results.stored_inputs import PLACE, from_variables

ResultSource = xr.Dataset | FilePath

_LOADED_BYTES = 256_000_000
_REQUIRED_ATTRS = ("random_stream", "seed", "paths_simulated", "config")


def open(path: FilePath) -> xr.Dataset:
    """Open a result file, after checking its format and its checksums.

    Args:
        path: A file that `run`, `sweep` or `replay` wrote, in this or any earlier version of pepsim.

    Returns:
        The result, as docs/output.md describes it. Values are read when they are used, so close the dataset,
        or use it in a `with` block, before a run replaces its file.

    Raises:
        InputError: The file is missing, damaged, locked by another program, or no result.
    """
    path = Path(path).expanduser()
    check_whole(path)
    try:
        name = library_name(path.absolute())
        dataset = xr.open_dataset(name, engine="netcdf4", decode_times=False, decode_timedelta=False)
    except FAILURES as error:
        raise unreadable(path, error) from None
    dataset.encoding["source"] = str(path.absolute())
    try:
        return _checked(dataset, str(path))
    except InputError:
        dataset.close()
        raise


def open_written(path: FilePath) -> xr.Dataset:
    """Open a file that was just written. If it is small it is loaded, so a later run may replace it."""
    dataset = open(path)
    if dataset.nbytes <= _LOADED_BYTES:
        dataset.load().close()
    return dataset


def is_result(source: object) -> bool:
    """Whether this is a dataset or a NetCDF file's path, and so no configuration."""
    if not isinstance(source, str | os.PathLike):
        return isinstance(source, xr.Dataset)
    try:
        with Path(source).expanduser().open("rb") as file:
            return file.read(len(HDF5_MARK)).startswith((HDF5_MARK, b"CDF\x01", b"CDF\x02", b"CDF\x05"))
    except OSError:
        return False


def as_result(source: ResultSource) -> xr.Dataset:
    """A result, given as a dataset or as the path of its file."""
    if isinstance(source, xr.Dataset):
        return _checked(source, "The dataset")
    if isinstance(source, str | os.PathLike):
        return open(source)
    raise InputError(f"A result is a dataset or the path of its file, not {type(source).__name__}.")


def _checked(dataset: xr.Dataset, origin: str) -> xr.Dataset:
    found = dataset.attrs.get("pepsim_format")
    if not isinstance(found, int | np.integer) or found < 1:
        raise InputError(
            f"{origin}: not a pepsim result, as it has no pepsim_format attribute. "
            "Give a file that `pepsim run` or `pepsim sweep` wrote."
        )
    if found > FORMAT:
        raise InputError(
            f"{origin}: has format {found}, from pepsim {dataset.attrs.get('pepsim_version', '(unknown)')}. "
            f"This version reads formats up to {FORMAT}. Upgrade pepsim."
        )
    if missing := [name for name in _REQUIRED_ATTRS if name not in dataset.attrs]:
        raise InputError(
            f"{origin}: the attribute {missing[0]} is missing. Use the result as it was written."
        )
    return dataset


def sweep_dimensions(dataset: xr.Dataset) -> list[str]:
    """The dimensions that a sweep varied, in order. A single run has none."""
    return [str(dim) for dim in _variable(dataset, "input_jump_off_year").dims]


def points(dataset: xr.Dataset) -> Iterator[tuple[tuple[int, ...], xr.Dataset]]:
    """Each point of a sweep, with its index, as a single run's dataset. A single run is its own one point."""
    dims = sweep_dimensions(dataset)
    for index in np.ndindex(*(dataset.sizes[dim] for dim in dims)):
        yield index, dataset.isel(dict(zip(dims, index, strict=True)))


def stored_job(dataset: xr.Dataset) -> Job:
    """The job that made a single run or one point of a sweep, from the dataset alone."""
    if dims := sweep_dimensions(dataset):
        raise InputError(f"This is a sweep over {', '.join(dims)}. Choose one of its points.")
    if (stream := dataset.attrs["random_stream"]) != RANDOM_STREAM:
        raise InputError(
            f"The result has the random stream '{stream}', which is unknown here. Upgrade pepsim."
        )

    def setting(key: str, attribute: str) -> int:
        return int(dataset.coords[key] if key in dataset.coords else dataset.attrs[attribute])

    def read(name: str, dims: tuple[str, ...]) -> np.ndarray:
        try:
            return _variable(dataset, name).transpose(*dims).values
        except (OSError, RuntimeError) as error:
            raise InputError(
                f"The result is damaged: {name} cannot be read ({error}). Copy it again."
            ) from None

    measures = {
        str(name).removesuffix("_point"): variable.attrs["pepsim_measure"]
        for name, variable in dataset.data_vars.items()
        if "pepsim_measure" in variable.attrs
    }
    words = {name: [str(dataset[f"{name}_point"].attrs.get(key, "")) for key in WORDING] for name in measures}
    day = str(dataset.attrs.get("jump_off_day", YEAR_END))
    return Job(
        inputs=from_variables(read, int(dataset.attrs["pepsim_format"]), day, PLACE in dataset.dims),
        seed=setting("seed", "seed"),
        paths=setting("paths", "paths_simulated"),
        keep_paths=dataset.sizes.get("path", 0),
        quantiles=tuple(np.atleast_1d(_variable(dataset, "quantile").values).tolist()),
        detail=tuple(name for name in DETAIL if f"{name}_point" in dataset),
        measures=measures,
        config=dataset.attrs["config"],
        name=dataset.attrs.get("title", ""),
        wording={name: (label, unit) for name, (label, unit) in words.items() if label or unit},
    )


def _variable(dataset: xr.Dataset, name: str) -> xr.DataArray:
    if name not in dataset:
        raise InputError(f"The result has no variable {name}. Use the whole result, as it was written.")
    return dataset[name]
