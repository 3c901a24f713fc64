"""A forecast's sample paths, made on demand, a chunk at a time."""

import copy
import math
import threading
from collections.abc import Collection, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from pepsim.engine.reference import point_forecast
from pepsim.engine.regions import Forecast
from pepsim.engine.variables import BY_AGE, indicators_of
from pepsim.engine.vectors.blocks import LANES, blocks_for, by_path, lanes_first
from pepsim.errors import InputError

if TYPE_CHECKING:
    from pepsim.engine.sampler import Packed, Sampler

CHUNK_BYTES = 24_000_000
MAX_CHUNK_PATHS = 1024
_AMPLE_PATHS = 320  # to pay for fetching a cell's counts; a chunk may take twice the bytes for them


class Quantity(Protocol):
    """A function of one path, applied to many at once. To run on a cluster it must be picklable."""

    @property
    def needs(self) -> Collection[str]:
        """The engine's variables that it reads."""

    def __call__(self, values: Mapping[str, np.ndarray]) -> np.ndarray:
        """From arrays of (…, [region, ]year[, sex][, age]) to one array with the same leading axes."""


class Chunk(NamedTuple):
    """Consecutive paths. The arrays are (block, …, lane), NaN past the last path, and soon overwritten."""

    paths: range
    values: dict[str, np.ndarray]

    def cells(self, name: str) -> np.ndarray:
        """(block, cell, lane)."""
        return self.values[name].reshape(blocks_for(len(self.paths)), -1, LANES)


def split(paths: range, size: int) -> Iterator[range]:
    return (paths[start : start + size] for start in range(0, len(paths), size))


class Ensemble:
    """The paths of some of the engine's variables and of quantities derived from them.

    It holds no path, is safe to share between threads, and is small when pickled.
    """

    def __init__(
        self,
        inputs: Forecast,
        seed: int,
        variables: Collection[str] = (),
        derived: Mapping[str, Quantity] | None = None,
    ) -> None:
        self.inputs, self.seed, self._years = inputs, seed, len(inputs.years)
        self._variables, self.derived = tuple(variables), dict(derived or {})
        needed = {*variables, *(name for quantity in self.derived.values() for name in quantity.needs)}
        self._detail = [name for name in BY_AGE if name in needed]
        self._threads = threading.local()
        self._packed: Packed | None = None  # on first use, for all threads

        with np.errstate(over="ignore", invalid="ignore"):
            point = point_forecast(inputs, self._detail)
        _check_finite(point["total_population"])
        self.point = {name: point[name].astype(_dtype(name)) for name in variables} | self._derive(point)
        """The forecast without error, which also gives each name's shape and type."""

        path_bytes = sum(4 * point[name].size for name in self._detail)
        path_bytes += sum(point[name].nbytes for name in indicators_of(inputs))
        path_bytes += sum(self.point[name].nbytes for name in self.derived)
        fitting = CHUNK_BYTES // max(path_bytes, 1)
        fitting = max(fitting, min(2 * fitting, _AMPLE_PATHS))
        self.chunk_paths = LANES * max(1, min(fitting, MAX_CHUNK_PATHS) // LANES)

    @property
    def path_bytes(self) -> int:
        return sum(values.nbytes for values in self.point.values())

    def with_errors(self, inputs: Forecast, seed: int) -> "Ensemble":
        """The same names for inputs that have the same point forecast, which is not projected again."""
        other = copy.copy(self)
        other.inputs, other.seed = inputs, seed
        return other

    def part(self, names: Collection[str], years: int) -> "Ensemble":
        """Some of the names in their first years, the jump-off's among them. Later years have any values."""
        part = copy.copy(self)
        part._variables = tuple(name for name in self._variables if name in names)
        part.derived = {name: quantity for name, quantity in self.derived.items() if name in names}
        part.point = {name: values for name, values in self.point.items() if name in names}
        part._years, part._threads, part._packed = years, self._threads, self._packed
        return part

    def _sampler(self, capacity: int) -> "Sampler":
        from pepsim.engine.sampler import Sampler  # loads numba, which checking a job does not need

        sampler = Sampler(self.inputs, self.seed, self._detail, capacity, self._packed)
        self._packed = sampler.packed
        return sampler

    def prepare(self) -> None:
        """Compile or load the kernel in the calling thread, where Ctrl-C can interrupt that."""
        self._sampler(0).sample(0, 0)

    def chunks(self, paths: range) -> Iterator[Chunk]:
        if not hasattr(self._threads, "sampler"):
            self._threads.sampler = self._sampler(self.chunk_paths)
        for part in split(paths, self.chunk_paths):
            simulated = self._threads.sampler.sample(part.start, len(part), self._years)
            _check_finite(by_path(simulated["total_population"][..., self._years - 1, :], len(part)))
            values = {name: simulated[name] for name in self._variables}
            if self.derived:
                derived = self._derive({name: lanes_first(blocks) for name, blocks in simulated.items()})
                values |= {name: np.moveaxis(array, 1, -1).copy() for name, array in derived.items()}
            if len(part) % LANES:
                for blocks in values.values():
                    blocks[-1, ..., len(part) % LANES :] = np.nan
            yield Chunk(part, values)

    def sample(self, paths: range) -> dict[str, np.ndarray]:
        """New arrays of (path, …)."""
        out = {name: np.empty((len(paths), *one.shape), one.dtype) for name, one in self.point.items()}
        for chunk in self.chunks(paths):
            rows = slice(chunk.paths.start - paths.start, chunk.paths.stop - paths.start)
            for name, blocks in chunk.values.items():
                out[name][rows] = by_path(blocks, len(chunk.paths))
        return out

    def _derive(self, values: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
        with np.errstate(all="ignore"):
            derived = {name: np.asarray(make(values), np.float64) for name, make in self.derived.items()}
        return {name: np.where(np.abs(array) < math.inf, array, np.nan) for name, array in derived.items()}

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("_threads", "_packed")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _threads=threading.local(), _packed=None)


def _check_finite(totals: np.ndarray) -> None:
    if not (totals < 1e37).all():  # float32 ends at 3.4e38
        raise InputError(
            "The population grows beyond 10^37 on some paths. "
            "Lower the fertility, uncertainty.fertility.scale or its kappa, or shorten `years`."
        )


def _dtype(name: str) -> str:
    return BY_AGE[name].dtype if name in BY_AGE else "f8"
