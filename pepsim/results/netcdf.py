"""The NetCDF library at arm's length: any file name, checksums, and failures in the user's terms."""

import atexit
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from pepsim.errors import InputError
from pepsim.file_kinds import HDF5_MARK
from pepsim.files import FilePath, replacing, write_failure
from pepsim.results import seals

if TYPE_CHECKING:
    import xarray as xr

FAILURES = (OSError, RuntimeError, ValueError, AttributeError)
"""What the library raises on a damaged file."""


@cache
def library_name(path: Path) -> str:
    """A name by which the library finds an absolute path: a link, if the locale cannot encode the path."""
    try:
        str(path).encode(sys.getfilesystemencoding())
    except UnicodeEncodeError:
        folder = tempfile.TemporaryDirectory(prefix="pepsim-")
        atexit.register(folder.cleanup)
        os.symlink(path, link := os.path.join(folder.name, "link.nc"))
        return link
    return str(path)


@contextmanager
def writing(path: FilePath) -> Iterator[str]:
    """Yield a name for the library to write. Once the block has succeeded, that file is sealed as `path`."""
    with replacing(path) as temporary:
        try:
            yield library_name(temporary)
        except RuntimeError as error:
            if type(error) is RuntimeError and str(error).startswith("NetCDF"):
                raise write_failure(path, str(error)) from None
            raise
        seals.seal(temporary)


def write_dataset(dataset: "xr.Dataset", path: FilePath) -> None:
    arrays = (name for name, one in dataset.variables.items() if one.ndim and one.dtype.kind in "biuf")
    encoding = {name: {"fletcher32": True} for name in arrays if dataset[name].size}
    # A title may be a file's name, with bytes that are no text.
    texts = {key: value for key, value in dataset.attrs.items() if isinstance(value, str)}
    readable = {
        key: text.encode(errors="surrogateescape").decode(errors="replace") for key, text in texts.items()
    }
    with writing(path) as name:
        dataset.assign_attrs(readable).to_netcdf(name, engine="netcdf4", encoding=encoding)


def check_whole(path: Path) -> None:
    """Refuse a file that is no NetCDF file, or whose seal is broken, before the library sees it."""
    try:
        with path.open("rb") as file:
            mark, broken = file.read(len(HDF5_MARK)), seals.is_broken(file)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    if broken:
        raise unreadable(path, "its checksums do not match")
    if not (HDF5_MARK.startswith(mark) or mark.startswith(b"CDF")):
        raise InputError(f"{path}: not a NetCDF file. Give a result file, which `pepsim run` writes.")


def unreadable(path: Path, cause: object) -> InputError:
    if _is_locked(path):
        return InputError(f"{path}: another program has the file locked. Close it there, and try again.")
    cause = getattr(cause, "strerror", None) or cause
    return InputError(
        f"{path}: the file is truncated or damaged ({cause}). Copy it again, or repeat the run."
    )


def _is_locked(path: Path) -> bool:
    try:
        import fcntl

        with path.open("rb") as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except (ImportError, OSError) as error:
        return isinstance(error, BlockingIOError)
    return False
