"""One run of a result: its paths, read if they were kept and rebuilt if not, and their summaries."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from pepsim.analysis.estimates import Table
from pepsim.analysis.paths.places import Region, region_coordinates, select_places
from pepsim.analysis.paths.rebuilding import InPlaces, PointForecast, evaluated, rebuilt
from pepsim.analysis.paths.slabs import by_cells, gathered
from pepsim.analysis.paths.stored import Labels, locate, lookup, read
from pepsim.demography import SEXES
from pepsim.engine import COMPUTED, Ensemble, Quantity, as_regions
from pepsim.errors import InputError
from pepsim.measures import OTHER_PLACES, Cells, Measure, Places, parse_measure
from pepsim.progress import Progress
from pepsim.results import CHUNK_PATHS, Job
from pepsim.simulation import Workers
from pepsim.summaries import summarise_array

SORTED_BYTES = 256_000_000
"""Values up to this size are sorted. The rule ignores the kept paths, so that they change no answer."""

_READ_BYTES = 8_000_000
_ROUNDING = 1e-5  # between a stored point forecast and the same one computed again


@dataclass(frozen=True)
class Whole:
    """A variable or a named measure as a quantity, with all its axes."""

    name: str

    @property
    def needs(self) -> tuple[str]:
        return (self.name,)

    def __call__(self, values: Mapping[str, np.ndarray]) -> np.ndarray:
        return values[self.name]


class Run:
    """It is asked about some of the forecast's places, if that has regions: by default those of the dataset.

    Quantities see only these places. Their arrays have a region axis before the year's, unless the place is
    a single one that was given by itself, as with xarray's `sel`.
    """

    def __init__(self, dataset: xr.Dataset, job: Job, workers: Workers, progress: Progress) -> None:
        self.dataset, self.job, self.workers, self._progress = dataset, job, workers, progress
        self._point = PointForecast(job.inputs)
        self._axes: Labels = {
            "year": job.inputs.years,
            "sex": SEXES,
            "age": np.arange(job.inputs.open_age + 1),
        }
        self.places = select_places(
            dataset["region"].values if "region" in dataset.coords else None, job.inputs
        )
        years = np.unique(dataset["year"]) if "year" in dataset.coords else job.inputs.years
        total = self._lookup("total_population_point", {"year": years})
        if not np.isin(years, job.inputs.years).all() or (
            total is not None and not self._is_as_written("total_population", {"year": years})
        ):
            raise InputError(
                "its values no longer agree with its stored inputs. Use the result as it was written, "
                "and put any arithmetic into the measure."
            )

    def in_region(self, region: Region) -> "Run":
        """The same run, asked about other places. None keeps the present ones."""
        other = copy(self)
        if region is not None:
            other.places = select_places(region, self.job.inputs)
        return other

    def everywhere(self) -> "Run":
        """The same run, asked about all its places."""
        other = copy(self)
        other.places = select_places(None, self.job.inputs)
        return other

    @property
    def region_dims(self) -> tuple[str, ...]:
        return () if self.places is None or isinstance(self.places, int) else ("region",)

    @property
    def coordinates(self) -> dict[str, xr.Variable]:
        """`region` and `region_level`, if the forecast has regions."""
        return region_coordinates(self.places, self.job.inputs)

    @property
    def jump_off_population(self) -> np.ndarray:
        """([region,] sex, age)."""
        return self.point(Whole("population"))[..., 0, :, :]

    @property
    def cycles(self) -> list[int]:
        """The sizes of the sets of another model's samples, which the paths take in turn."""
        members = as_regions(self.job.inputs).members
        return sorted({len(shifts) for member in members for shifts in member.samples.values()})

    def parse(self, text: str) -> Measure:
        """A measure that reads the run's named measures as variables, so that their stored values serve."""
        inputs, named = self.job.inputs, self.job.derived
        whole = parse_measure(text, inputs, named)
        same = [name for name in named if named[name].steps == whole.steps and not whole.stored_cell]
        return replace(whole, steps=parse_measure(same[0] if same else text, inputs, named, named).steps)

    def labels(self, name: str) -> Labels:
        """All the labels of a variable or of a named measure, in the places that are asked about."""
        regions = {dim: self.coordinates[dim].values for dim in self.region_dims}
        return regions | {dim: self._axes[dim] for dim in self._dims(name)}

    def point(self, quantity: Quantity) -> np.ndarray:
        """The forecast without error."""
        return evaluated(self._from_engine(quantity), self._point)

    def pieces(self, quantity: Quantity, paths: Sequence[int] | None = None) -> Iterator[np.ndarray]:
        """Float64 arrays of (path, …) that make up the given paths, by default all, in order."""
        paths, done = range(self.job.paths) if paths is None else paths, 0
        stage, pieces = "Reading paths", self._kept(quantity, paths)
        if pieces is None:
            stage, size = "Rebuilding paths", self.point(quantity).nbytes
            pieces = rebuilt(self._from_engine(quantity), size, self.job, paths, self.workers)
        for piece in pieces:
            done += len(piece)
            self._progress(stage, done, len(paths))
            yield piece

    def values(self, quantity: Quantity, paths: Sequence[int] | None = None) -> np.ndarray:
        """(path, …)."""
        count = self.job.paths if paths is None else len(paths)
        return gathered(self.pieces(quantity, paths), count, self.point(quantity).shape)

    def slabs(self, quantity: Quantity, paths: int | None = None) -> Iterator[np.ndarray]:
        """The first paths' values as arrays of (path, cell), for as many cells at a time as fit in memory."""
        count = paths or self.job.paths
        return by_cells(self.pieces(quantity, range(count)), count, self.point(quantity).size)

    def summary(self, quantity: Quantity, probabilities: np.ndarray) -> Table:
        """Over all paths, with missing values left out."""
        if self.point(quantity).nbytes * self.job.paths <= SORTED_BYTES:
            return summarise_array(self.values(quantity), probabilities)
        from pepsim.simulation import summarise  # loads numba

        ensemble = Ensemble(self.job.inputs, self.job.seed, (), {"value": self._from_engine(quantity)})
        return summarise(ensemble, self.job.paths, probabilities.tolist(), self.workers, self._progress)[
            "value"
        ]

    def stored_summary(
        self, name: str, labels: Labels, probabilities: np.ndarray, *, counted: bool = True
    ) -> Table | None:
        """What the run wrote for these cells of a variable, if the dataset still has it.

        Early files do not say on how many paths a ratio has a value. They answer only if not `counted`.
        """
        if not self._is_as_written(name, labels):
            return None
        mean = self._lookup(f"{name}_mean", labels)
        quantiles = self._lookup(f"{name}_quantiles", labels, quantile=probabilities)
        if mean is None or quantiles is None:
            return None
        count: np.ndarray | None = np.where(np.isnan(mean), 0, self.job.paths)
        if counted and self.job.may_be_missing(name):
            count = self._lookup(f"{name}_sample_size", labels)
        return (
            None if count is None else (quantiles.astype(float), mean.astype(float), count.astype(np.int64))
        )

    def _from_engine(self, quantity: Quantity) -> InPlaces:
        return InPlaces(quantity, self.places, self.job.derived)

    def _dims(self, name: str) -> tuple[str, ...]:
        return COMPUTED[name].dims if name in COMPUTED else ("year",)

    def _with_region(self, labels: Labels) -> Labels:
        """Labels as the dataset has them, in which even a single place has its axis."""
        if self.places is None:
            return labels
        others = {dim: wanted for dim, wanted in labels.items() if dim != "region"}
        return {"region": np.atleast_1d(self.coordinates["region"].values), **others}

    def _lookup(self, name: str, labels: Labels, **lead: np.ndarray) -> np.ndarray | None:
        values = lookup(self.dataset, name, {**lead, **self._with_region(labels)})
        return values.squeeze(len(lead)) if values is not None and isinstance(self.places, int) else values

    def _kept(self, quantity: Quantity, paths: Sequence[int]) -> Iterator[np.ndarray] | None:
        """The quantity's pieces, if the dataset has all that it reads for all of these paths."""
        if len(paths) > self.dataset.sizes.get("path", 1):
            return None
        reader = self
        places: Places = 0 if isinstance(self.places, int) else self.places and range(len(self.places))
        if OTHER_PLACES in quantity.needs and self.places is not None:
            reader, places = self.everywhere(), self.places
        kept = {}
        for name in set(quantity.needs) - {OTHER_PLACES}:
            labels = {"path": paths, **reader._with_region(reader.labels(name))}
            variable = locate(self.dataset, name, labels)
            if variable is None or not reader._is_as_written(name, reader.labels(name)):
                return None
            kept[name] = variable, list(labels)
        path_bytes = sum(variable.nbytes for variable, _ in kept.values()) // len(paths)
        size = CHUNK_PATHS * max(_READ_BYTES // path_bytes // CHUNK_PATHS, 1)
        size = min(size, max(4 * _READ_BYTES // path_bytes, 1))  # a path of many regions is large
        chunks = (  # read here, as the NetCDF library takes one thread at a time
            {
                name: read(variable.isel(path=slice(start, start + size)), dims)
                for name, (variable, dims) in kept.items()
            }
            for start in range(0, len(paths), size)
        )
        pieces = self.workers.map(lambda chunk: evaluated(quantity, Cells(chunk, places)), chunks)
        return (piece for _, piece in pieces)

    def _is_as_written(self, name: str, labels: Labels) -> bool:
        """Whether the stored point forecast is the true one. After a sum over ages, say, it is not."""
        stored = self._lookup(f"{name}_point", labels)
        if stored is None:
            return False
        cells = (np.searchsorted(self._axes[dim], labels[dim]) for dim in self._dims(name))
        true = self.point(Whole(name))[..., *np.ix_(*cells)]  # type: ignore[arg-type]
        return np.allclose(stored, true, rtol=_ROUNDING, equal_nan=True)
