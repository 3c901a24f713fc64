"""One run of a result: its paths, read if they were kept and rebuilt if not, and their summaries."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import xarray as xr

from pepsim.analysis.stored import Labels, locate, lookup, read
from pepsim.demography import SEXES
from pepsim.engine import LANES, VARIABLES, Ensemble, Quantity, blocks_for, point_forecast, split
from pepsim.errors import InputError
from pepsim.files import size_in_words
from pepsim.measures import Measure, parse_measure
from pepsim.progress import Progress
from pepsim.results import CHUNK_PATHS, Job
from pepsim.simulation import Workers
from pepsim.summaries import ranks_for

SORTED_BYTES = 256_000_000
"""Values up to this size are sorted. The rule ignores the kept paths, so that they change no answer."""

_READ_BYTES = 8_000_000
_ROUNDING = 1e-5  # between a stored point forecast and the same one computed again

Table = tuple[np.ndarray, np.ndarray, np.ndarray]
"""Quantiles of (probability, …), means, and the number of paths that have a value."""


@dataclass(frozen=True)
class Whole:
    """A variable or a named measure as a quantity, with all its axes."""

    name: str

    @property
    def needs(self) -> tuple[str]:
        return (self.name,)

    def __call__(self, values: Mapping[str, np.ndarray]) -> np.ndarray:
        return values[self.name]


@dataclass(frozen=True)
class _FromEngine:
    """A quantity that reads named measures, as one that reads the engine's variables alone."""

    quantity: Quantity
    named: Mapping[str, Measure]

    @property
    def needs(self) -> set[str]:
        return {need for name in self.quantity.needs for need in self._behind(name)}

    def _behind(self, name: str) -> frozenset[str]:
        return self.named[name].needs if name in self.named else frozenset([name])

    def __call__(self, values: Mapping[str, np.ndarray]) -> np.ndarray:
        named = {name: self.named[name](values) for name in self.quantity.needs if name in self.named}
        return self.quantity({**values, **named})


class Run:
    def __init__(self, dataset: xr.Dataset, job: Job, workers: Workers, progress: Progress) -> None:
        self.dataset, self.job, self._workers, self._progress = dataset, job, workers, progress
        self._axes: Labels = {
            "year": job.inputs.years,
            "sex": SEXES,
            "age": np.arange(job.inputs.open_age + 1),
        }
        years = np.unique(dataset["year"]) if "year" in dataset.coords else job.inputs.years
        total = lookup(dataset, "total_population_point", {"year": years})
        if not np.isin(years, job.inputs.years).all() or (
            total is not None and not self._is_as_written("total_population", {"year": years})
        ):
            raise InputError(
                "its values no longer agree with its stored inputs. Use the result as it was written, "
                "and put any arithmetic into the measure."
            )

    def parse(self, text: str) -> Measure:
        """A measure that reads the run's named measures as variables, so that their stored values serve."""
        inputs, named = self.job.inputs, self.job.derived
        whole = parse_measure(text, inputs, named)
        same = [name for name in named if named[name].steps == whole.steps and not whole.stored_cell]
        return replace(whole, steps=parse_measure(same[0] if same else text, inputs, named, named).steps)

    def labels(self, name: str) -> Labels:
        """All the labels of a variable or of a named measure."""
        return {dim: self._axes[dim] for dim in (VARIABLES[name].dims if name in VARIABLES else ("year",))}

    def point(self, quantity: Quantity) -> np.ndarray:
        """The forecast without error."""
        return _evaluated(_FromEngine(quantity, self.job.derived), self._point)

    def pieces(self, quantity: Quantity, paths: Sequence[int] | None = None) -> Iterator[np.ndarray]:
        """Float64 arrays of (path, …) that make up the given paths, by default all, in order."""
        paths = range(self.job.paths) if paths is None else paths
        if kept := self._kept(quantity, paths):
            path_bytes = sum(variable.nbytes for variable in kept.values()) // len(paths)
            size = CHUNK_PATHS * max(_READ_BYTES // path_bytes // CHUNK_PATHS, 1)
            chunks = (  # read here, as the NetCDF library takes one thread at a time
                {
                    name: read(variable.isel(path=slice(start, start + size)), ["path", *self.labels(name)])
                    for name, variable in kept.items()
                }
                for start in range(0, len(paths), size)
            )
            stage = "Reading paths"
            pieces = (piece for _, piece in self._workers.map(lambda c: _evaluated(quantity, c), chunks))
        else:
            ensemble = self._ensemble(quantity)
            self._workers.prepare(ensemble)
            size = min(ensemble.chunk_paths, LANES * -(-blocks_for(len(paths)) // self._workers.threads))
            parts = (part for stretch in _stretches(paths) for part in split(stretch, size))
            stage = "Rebuilding paths"
            pieces = (sample["value"] for _, sample in self._workers.map(ensemble.sample, parts))
        done = 0
        for piece in pieces:
            done += len(piece)
            self._progress(stage, done, len(paths))
            yield piece

    def values(self, quantity: Quantity, paths: Sequence[int] | None = None) -> np.ndarray:
        """(path, …)."""
        point, count = self.point(quantity), self.job.paths if paths is None else len(paths)
        try:
            values = np.empty((count, *point.shape))
        except MemoryError:
            raise InputError(
                f"The values of {count:,} paths need {size_in_words(count * point.nbytes)} of memory. "
                "Ask for fewer paths or years, or for quantiles."
            ) from None
        done = 0
        for piece in self.pieces(quantity, paths):
            values[done : done + len(piece)] = piece
            done += len(piece)
        return values

    def summary(self, quantity: Quantity, probabilities: np.ndarray) -> Table:
        """Over all paths, with missing values left out."""
        point = self.point(quantity)
        if point.nbytes * self.job.paths > SORTED_BYTES:
            from pepsim.simulation import summarise  # loads numba

            ensemble, listed = self._ensemble(quantity), probabilities.tolist()
            return summarise(ensemble, self.job.paths, listed, self._workers, self._progress)["value"]
        values = self.values(quantity).reshape(self.job.paths, -1)
        values.sort(axis=0)  # NaN goes last
        known, cells = ~np.isnan(values), np.arange(point.size)
        count = known.sum(axis=0)
        ranks, weight = ranks_for(probabilities, count)
        below, above = values[ranks, cells]
        with np.errstate(invalid="ignore"):
            mean = np.clip(values.sum(axis=0, where=known) / count, values[0], values[count - 1, cells])
        quantiles = (below + weight * (above - below)).reshape(len(probabilities), *point.shape)
        return quantiles, mean.reshape(point.shape), count.reshape(point.shape)

    def stored_summary(self, name: str, labels: Labels, probabilities: np.ndarray) -> Table | None:
        """What the run wrote for these cells of a variable, if the dataset still has it.

        A run stores no counts, so a cell with a mean counts as having a value on every path.
        """
        if not self._is_as_written(name, labels):
            return None
        mean = lookup(self.dataset, f"{name}_mean", labels)
        quantiles = lookup(self.dataset, f"{name}_quantiles", {"quantile": probabilities, **labels})
        if mean is None or quantiles is None:
            return None
        return quantiles.astype(float), mean.astype(float), np.where(np.isnan(mean), 0, self.job.paths)

    @cached_property
    def _point(self) -> dict[str, np.ndarray]:
        with np.errstate(all="ignore"):
            return point_forecast(self.job.inputs)

    def _ensemble(self, quantity: Quantity) -> Ensemble:
        return Ensemble(
            self.job.inputs, self.job.seed, (), {"value": _FromEngine(quantity, self.job.derived)}
        )

    def _kept(self, quantity: Quantity, paths: Sequence[int]) -> dict[str, xr.DataArray]:
        """The variables that the quantity reads, if all are there for all of these paths."""
        kept = {}
        for name in quantity.needs:
            if len(paths) > self.dataset.sizes.get("path", 1):
                return {}
            variable = locate(self.dataset, name, {"path": paths, **self.labels(name)})
            if variable is None or not self._is_as_written(name, self.labels(name)):
                return {}
            kept[name] = variable
        return kept

    def _is_as_written(self, name: str, labels: Labels) -> bool:
        """Whether the stored point forecast is the true one. After a sum over ages, say, it is not."""
        stored = lookup(self.dataset, f"{name}_point", labels)
        if stored is None:
            return False
        true = self._point[name] if name in self._point else self.job.derived[name](self._point)
        true = true[np.ix_(*(np.searchsorted(self._axes[dim], wanted) for dim, wanted in labels.items()))]
        return np.allclose(stored, true, rtol=_ROUNDING, equal_nan=True)


def _evaluated(quantity: Quantity, values: Mapping[str, np.ndarray]) -> np.ndarray:
    with np.errstate(all="ignore"):
        result = np.asarray(quantity(values), np.float64)
    return np.where(np.isinf(result), np.nan, result)


def _stretches(paths: Sequence[int]) -> list[range]:
    """The paths as ranges of consecutive ones."""
    if isinstance(paths, range) and paths.step == 1:
        return [paths]
    runs = np.split(np.asarray(paths), np.flatnonzero(np.diff(paths) != 1) + 1)
    return [range(run[0], run[-1] + 1) for run in runs]
