"""From a file to its cells. The container is told by its first bytes, and parsed once in a process."""

import hashlib
import io
import json
import os
import stat
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

from pepsim.errors import InputError, note
from pepsim.tables.containers import frames
from pepsim.tables.containers.grid import MAX_BYTES, Grid, check_size, grid_of, several_sheets, stacked
from pepsim.tables.containers.memory import once
from pepsim.tables.containers.text import text_grid
from pepsim.tables.labels import vocabulary
from pepsim.tables.labels.meanings import mentions, phrase, phrases
from pepsim.tables.request import TableRequest, origin_of

MAX_WORKBOOK_BYTES = 400_000_000  # unpacked; a workbook is held in memory several times over
CACHE_BYTES = 250_000_000
CACHE_FILES = 64
_BEST_COMPRESSION = 1032  # of deflate

# Keyed by content, as a file can change twice within one tick of its clock. The last was used last.
_cache: dict[tuple[bytes, str, str | None], Grid] = {}
_cache_lock = threading.Lock()


def read_grid(request: TableRequest) -> Grid:
    """The cells of one table."""
    if (grid := read_sheets(request)).sheets:
        raise several_sheets(grid)
    return grid


def read_sheets(request: TableRequest) -> Grid:
    """The cells, with those of every sheet that has a table if none is chosen."""
    source = request.source
    if not isinstance(source, str | os.PathLike):
        return once(source, "grid", lambda: frames.labelled_array_grid(source))
    return once(None, (os.fspath(source), request.sheet, request.encoding), lambda: _file_grid(request))


def _file_grid(request: TableRequest) -> Grid:
    content = _content(request.source)
    sheet = "" if request.sheet is None else str(request.sheet)
    key = (hashlib.sha256(content).digest(), sheet, request.encoding)
    grid = _cache.get(key) or _parse(content, sheet, request.encoding)
    if sheet and not grid.is_chosen:
        note(f"{origin_of(request)}: it has no sheets, so `sheet` has no effect.")
    with _cache_lock:
        _cache.pop(key, None)
        if grid.nbytes <= CACHE_BYTES:
            _cache[key] = grid
        while len(_cache) > CACHE_FILES or sum(kept.nbytes for kept in _cache.values()) > CACHE_BYTES:
            del _cache[next(iter(_cache))]
    return grid


def _content(source: str | os.PathLike[str]) -> bytes:
    try:
        path = Path(source).expanduser()
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError("this is a folder. Give the name of a file in it.")
        check_size(status.st_size)
        with path.open("rb") as file:
            # A pipe has no size, so it is read up to the limit.
            content = file.read() if status.st_size else file.read(MAX_BYTES + 1)
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot be read ({getattr(error, 'strerror', error)}). Check the path.") from None
    check_size(len(content))
    return content


@contextmanager
def _reading(container: str) -> Iterator[None]:
    """Libraries raise all sorts of exceptions on a damaged file, and to the user they mean the same."""
    try:
        yield
    except (InputError, ImportError):
        raise
    except Exception as error:
        cause = (str(error).splitlines() or [type(error).__name__])[0][:100]
        raise InputError(f"this {container} file is damaged ({cause}). Download or save it again.") from None


def _parse(content: bytes, sheet: str, encoding: str | None, in_archive: bool = False) -> Grid:
    if content.startswith(b"\x1f\x8b"):
        with _reading("gzip"):
            content = _gunzip(content)
    if content.startswith(b"PK\x03\x04"):
        with _reading("zip, xlsx or ods"):
            if _is_workbook(content):
                return _workbook_grid(content, sheet)
            if in_archive:
                raise InputError("has one archive within another. Unpack it.")
            content, inner = _unzip(content, sheet)
        grid = _parse(content, inner, encoding, in_archive=True)
        if inner and not grid.is_chosen:
            raise InputError(f"the archive has no '{sheet}', and only one table. Remove `sheet`.")
        return replace(grid, is_chosen=True, member=f"{sheet}/" if sheet and not inner else "")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return _workbook_grid(content, sheet)
    if content.startswith(b"PAR1"):
        with _reading("Parquet"):
            return frames.parquet_grid(content)
    if content.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")):
        with _reading("NetCDF"):
            return replace(frames.netcdf_grid(content, sheet), is_chosen=True)
    return text_grid(content, encoding)


def _gunzip(content: bytes) -> bytes:
    import gzip

    # The size in the trailer is that of the last member only, modulo 4 GB, and is noise in a file that was
    # cut short. So it can refuse a file but not clear it: the data are counted before any are kept.
    declared = int.from_bytes(content[-4:], "little")
    if declared < _BEST_COMPRESSION * len(content):
        check_size(declared, " once unpacked, or its download was cut short")
    size = 0
    with gzip.GzipFile(fileobj=io.BytesIO(content)) as file:
        while piece := file.read(1 << 20):
            size += len(piece)
            check_size(size, " once unpacked")
        file.seek(0)
        return file.read(size)


def _is_workbook(content: bytes) -> bool:
    import zipfile

    members = zipfile.ZipFile(io.BytesIO(content)).infolist()
    if not any(member.filename.startswith(("xl/", "content.xml")) for member in members):
        return False
    check_size(sum(member.file_size for member in members), " once unpacked", MAX_WORKBOOK_BYTES)
    return True


def _unzip(content: bytes, wanted: str) -> tuple[bytes, str]:
    """The wanted file or the only one with data, and what is left of `wanted` to choose a sheet in it."""
    import zipfile

    archive = zipfile.ZipFile(io.BytesIO(content))
    names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
    chosen = [name for name in names if wanted in (name, name.rpartition("/")[2])]
    sheet = "" if chosen else wanted
    if not chosen and (chosen := [name for name in names if wanted.startswith(f"{name}/")]):
        sheet = wanted.removeprefix(f"{chosen[0]}/")
    about = f"{vocabulary.FRONT_MATTER}, pdf, html, md, docx"
    chosen = chosen or [name for name in names if not mentions(name.rpartition("/")[2], about)]
    chosen = chosen or [name for name in names if name.endswith((".csv", ".xlsx", ".xls", ".ods"))] or names
    if len(chosen) != 1:
        raise InputError(
            f"choose a file in the archive with `sheet`, or a workbook's sheet as FILE/SHEET. "
            f"It has: {', '.join(names[:30])}."
        )
    size = archive.getinfo(chosen[0]).file_size
    check_size(size, " once unpacked")
    with archive.open(chosen[0]) as file:
        return file.read(size + 1), sheet


def _workbook_grid(content: bytes, sheet: str) -> Grid:
    import subprocess

    check_size(len(content), limit=MAX_WORKBOOK_BYTES)
    program = [sys.executable, "-P", str(Path(__file__).with_name("workbook_process.py"))]
    done = subprocess.run([*program, sheet.replace("\0", "")], input=content, capture_output=True)
    if done.returncode:
        raise InputError(
            "this workbook is damaged, locked with a password, or has cells too far apart to hold in memory. "
            "Save the sheet as CSV."
        )
    book = json.loads(done.stdout)
    if not book["tables"]:
        problem = f"has no sheet '{sheet}'" if sheet else "has no single sheet with a table"
        raise InputError(f"{problem}. Choose with `sheet` from: {', '.join(book['names'])}.")
    names = list(book["tables"])
    # "Summary" is a list of contents, but "Summary by age" may be a table.
    names = [name for name in names if phrase(name) not in phrases(vocabulary.FRONT_MATTER)] or names
    grids = [grid_of(book["tables"][name]) for name in names]
    if len(grids) == 1:
        return replace(grids[0], is_chosen=True)
    starts = accumulate((len(grid.cells) for grid in grids), initial=0)
    return replace(stacked(grids), sheets=tuple(zip(names, starts, strict=False)), is_chosen=True)
