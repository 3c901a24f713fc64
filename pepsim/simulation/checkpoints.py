"""The finished points of a sweep, kept in a folder beside its result until that is complete."""

import json
import math
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import BinaryIO

import numpy as np

from pepsim.errors import InputError
from pepsim.files import FilePath, check_writable, replacing
from pepsim.results import Layout
from pepsim.simulation.runs import Arrays, Piece

_POINTS = "point-*.bin"
_CHECKSUM_BYTES, _READ_BYTES = 4, 2**22


class Checkpoints:
    """A point's file has the bytes of its arrays and a checksum, and appears only when it is whole.

    A NetCDF file for each point would take several times as long as a small point's simulation.
    """

    def __init__(self, output: FilePath) -> None:
        self.folder = Path(f"{Path(output).expanduser()}.points")
        self._manifest = self.folder / "sweep.json"

    def _point(self, number: int) -> Path:
        return self.folder / _POINTS.replace("*", f"{number:06}")

    def _record(self) -> dict:
        try:
            record = json.loads(self._manifest.read_bytes())
        except (OSError, ValueError):
            return {}
        return record if isinstance(record, dict) else {}

    def seed(self) -> int | None:
        """The seed of the interrupted sweep, which may have drawn it."""
        return self._record().get("seed")

    def begin(self, seed: int, fingerprints: list[str]) -> None:
        record = {"seed": seed, "points": fingerprints}
        if record != self._record() and any(self.folder.glob(_POINTS)):
            raise InputError(
                f"{self.folder}: holds points of an interrupted sweep, and the configuration, its data, the "
                "varied values or pepsim's version have changed since. Restore them to resume, delete that "
                "folder to start again, or choose another output."
            )
        with replacing(check_writable(self._manifest)) as temporary:
            temporary.write_text(json.dumps(record))

    def write(self, number: int, layout: Layout, summaries: Arrays, pieces: Iterable[Piece]) -> None:
        """`layout` is that of one point."""
        checksum = 0
        with replacing(self._point(number), checked=True) as temporary, temporary.open("wb") as file:
            for arrays in chain([summaries], (kept for _, kept in pieces)):
                for name in filter(arrays.__contains__, layout.fields):
                    values = np.ascontiguousarray(arrays[name], layout.fields[name].dtype).data
                    checksum = zlib.crc32(values, checksum)
                    file.write(values)
            file.write(checksum.to_bytes(_CHECKSUM_BYTES))

    def is_finished(self, number: int, layout: Layout) -> bool:
        """A crash of the machine may have cut a point short."""
        checksum, left = 0, layout.size
        try:
            with self._point(number).open("rb") as file:
                while block := file.read(min(left, _READ_BYTES)):
                    checksum, left = zlib.crc32(block, checksum), left - len(block)
                return file.read() == checksum.to_bytes(_CHECKSUM_BYTES)
        except OSError:
            return False

    def summaries(self, number: int, layout: Layout) -> Arrays:
        with self._point(number).open("rb") as file:
            return {name: _read(file, layout, name) for name in _names(layout, kept=False)}

    def kept_paths(self, number: int, layout: Layout, parts: Iterable[range]) -> Iterator[Piece]:
        """`parts` are those in which the paths were written."""
        with self._point(number).open("rb") as file:
            file.seek(sum(_size(layout, name) for name in _names(layout, kept=False)))
            for part in parts:
                yield part, {name: _read(file, layout, name, len(part)) for name in _names(layout, kept=True)}

    def remove(self) -> None:
        """Delete the sweep's own files, and the folder if it holds no others."""
        for file in (*self.folder.glob(_POINTS), self._manifest):
            file.unlink(missing_ok=True)
        with suppress(OSError):
            self.folder.rmdir()


def _names(layout: Layout, kept: bool) -> list[str]:
    return [name for name, field in layout.fields.items() if ("path" in field.dims) == kept]


def _size(layout: Layout, name: str) -> int:
    return math.prod(layout.shape(name)) * np.dtype(layout.fields[name].dtype).itemsize


def _read(file: BinaryIO, layout: Layout, name: str, paths: int | None = None) -> np.ndarray:
    shape, dtype = layout.shape(name), np.dtype(layout.fields[name].dtype)
    shape = shape if paths is None else (paths, *shape[1:])
    return np.frombuffer(file.read(math.prod(shape) * dtype.itemsize), dtype).reshape(shape)
