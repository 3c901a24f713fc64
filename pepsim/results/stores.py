"""Where a result goes as it is made: memory, or a NetCDF file."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from pepsim.engine import LANES, split
from pepsim.errors import InputError
from pepsim.files import FilePath, check_writable, size_in_words
from pepsim.results.layout import Layout
from pepsim.results.netcdf import writing

if TYPE_CHECKING:
    import xarray as xr

CHUNK_PATHS = 64
"""A stored chunk by age holds so many paths for one year, which suits reading by year and by path."""

REGIONAL_CHUNK_PATHS = LANES
"""With regions a path is large, so few are written at a time, and no chunk holds more."""

_INDICATOR_CHUNK_PATHS = 1024
_CHUNK_VALUES = 32_768  # of the variables that have no paths
_OVERHEAD_BYTES = 500_000


class Store(Protocol):
    def __getitem__(self, name: str) -> Any:
        """A variable, which is indexed like an array."""


class MemoryStore(dict[str, np.ndarray]):
    def __init__(self, layout: Layout) -> None:
        if layout.size > (memory := _physical_memory()):
            raise InputError(
                f"The result needs {size_in_words(layout.size)}, and there is {size_in_words(memory)} "
                "of memory. Give `output` to write it to a file, or lower output.keep_paths."
            )
        super().__init__({name: np.empty(layout.shape(name), f.dtype) for name, f in layout.fields.items()})
        self._layout = layout

    def to_dataset(self) -> "xr.Dataset":
        import xarray as xr

        layout = self._layout
        return xr.Dataset(
            {name: (field.dims, self[name], field.attrs) for name, field in layout.fields.items()},
            {name: (dim, _array(values), attrs) for name, (dim, values, attrs) in layout.coordinates.items()},
            layout.attrs,
        )


def file_size(layout: Layout) -> int:
    """An upper estimate of the file's bytes, with its last chunks filled up."""
    size = _OVERHEAD_BYTES
    for name, field in layout.fields.items():
        shape = layout.shape(name)
        chunks = _chunks(field.dims, layout) or shape
        filled = math.prod(-(-length // chunk) * chunk for length, chunk in zip(shape, chunks, strict=True))
        size += filled * np.dtype(field.dtype).itemsize + 100 * (filled // math.prod(chunks))
    return size + size // 4096 + 4 * layout.sizes.get("path", 0)  # with the seal


@contextmanager
def file_store(path: FilePath, layout: Layout, compress: bool = False) -> Iterator[Store]:
    """A new NetCDF file, which takes the name `path` only once the block has succeeded."""
    import netCDF4

    check_writable(path, file_size(layout))
    with writing(path) as name:
        file = netCDF4.Dataset(name, "w", format="NETCDF4")
        try:
            _define(file, layout, compress)
            yield file
        except BaseException:
            with suppress(RuntimeError):
                file.close()
            raise
        file.close()


def _define(file: Any, layout: Layout, compress: bool) -> None:
    file.setncatts(layout.attrs)
    for dim, size in layout.sizes.items():
        file.createDimension(dim, size)
    for name, (dim, values, attrs) in layout.coordinates.items():
        dtype = _array(values[:1]).dtype
        text = dtype.kind == "U"
        file.createVariable(name, str if text else dtype, (dim,), fletcher32=not text).setncatts(attrs)
    for name, field in layout.fields.items():
        chunks = _chunks(field.dims, layout)
        variable = file.createVariable(
            name,
            field.dtype,
            field.dims,
            chunksizes=chunks,
            compression="zlib" if compress and field.dims else None,
            complevel=1,
            fletcher32=bool(field.dims),
            fill_value=np.nan if field.dtype.startswith("f") else None,
        )
        variable.setncatts(field.attrs)
        labels = [label for label, one in layout.coordinates.items() if label != one.dim in field.dims]
        if labels:
            variable.coordinates = " ".join(labels)
        variable.set_auto_maskandscale(False)
        if chunks:
            # Too small for chunks of paths by age, which are written whole and need no second copy.
            variable.set_var_chunk_cache(size=1024 if {"path", "age"} <= set(field.dims) else 2_000_000)
    for name, (_, values, _) in layout.coordinates.items():
        for part in split(range(len(values)), 1_000_000):
            file[name][part.start : part.stop] = _array(values[part.start : part.stop])


def _array(values: np.ndarray | range) -> np.ndarray:
    return np.arange(values.start, values.stop, dtype="i4") if isinstance(values, range) else values


def _chunks(dims: tuple[str, ...], layout: Layout) -> tuple[int, ...] | None:
    """Checksums need chunks, which only a scalar cannot have."""
    sizes = layout.sizes
    if "path" not in dims:
        chunks = [sizes[dim] for dim in dims]
        for axis in range(len(dims)):  # the leading axes are cut until a chunk is small
            if math.prod(chunks) > _CHUNK_VALUES:
                parts = math.ceil(chunks[axis] / max(_CHUNK_VALUES // math.prod(chunks[axis + 1 :]), 1))
                chunks[axis] = math.ceil(chunks[axis] / parts)
        return tuple(chunks) or None

    def about(length: int, dim: str) -> int:
        """Even parts, as a last chunk takes its full room."""
        return math.ceil(sizes[dim] / math.ceil(sizes[dim] / length))

    if "age" in dims:
        limits = {"path": CHUNK_PATHS, "year": 1}
    else:
        limits = {"path": _INDICATOR_CHUNK_PATHS, "year": about(16, "year")}
    if "region" in dims:
        limits |= {"path": REGIONAL_CHUNK_PATHS, "region": about(32, "region")}
    leading = dims.index("path")
    return (1,) * leading + tuple(min(sizes[dim], limits.get(dim, sizes[dim])) for dim in dims[leading:])


def _physical_memory() -> float:
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError):
        return math.inf
