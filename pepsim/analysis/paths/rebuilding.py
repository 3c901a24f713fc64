"""Quantities from the engine's own arrays: without error, or on paths that are simulated again."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pepsim.engine import (
    BY_AGE,
    LANES,
    Ensemble,
    Forecast,
    Quantity,
    blocks_for,
    point_forecast,
    split,
)
from pepsim.measures import OTHER_PLACES, Cells, Measure, Places, Values
from pepsim.results import Job
from pepsim.simulation import Workers

_WIDE_BYTES = 2_000_000  # a path's value above this size is made by itself, and not with its neighbours


class PointForecast(dict[str, np.ndarray]):
    """The variables without error, projected when one is first read."""

    def __init__(self, inputs: Forecast) -> None:
        self._inputs = inputs

    def __missing__(self, name: str) -> np.ndarray:
        with np.errstate(all="ignore"):
            projected = point_forecast(self._inputs, [name] if name in BY_AGE else [])
        self.update(projected)
        return projected[name]


@dataclass(frozen=True)
class InPlaces:
    """A quantity of some places that may read named measures, as one of the engine's whole arrays."""

    quantity: Quantity
    places: Places
    named: Mapping[str, Measure]

    @property
    def needs(self) -> set[str]:
        behind = (self.named[name].needs if name in self.named else {name} for name in self.quantity.needs)
        return set().union(*behind) - {OTHER_PLACES}

    def __call__(self, values: Values) -> np.ndarray:
        return self.quantity(Cells(values, self.places, named=self.named))


def evaluated(quantity: Quantity, values: Values) -> np.ndarray:
    with np.errstate(all="ignore"):
        result = np.asarray(quantity(values), np.float64)
    return np.where(np.isinf(result), np.nan, result)


def rebuilt(
    quantity: InPlaces, path_bytes: int, job: Job, paths: Sequence[int], workers: Workers
) -> Iterator[np.ndarray]:
    """Arrays of (path, …) that make up these paths, in order."""
    if path_bytes > _WIDE_BYTES:
        yield from _one_by_one(quantity, job, paths)
        return
    ensemble = Ensemble(job.inputs, job.seed, (), {"value": quantity})
    workers.prepare(ensemble)
    size = min(ensemble.chunk_paths, LANES * -(-blocks_for(len(paths)) // workers.threads))
    for (_, wanted), sample in workers.map(lambda part: ensemble.sample(part[0]), _windows(paths, size)):
        yield sample["value"][wanted]


def _one_by_one(quantity: InPlaces, job: Job, paths: Sequence[int]) -> Iterator[np.ndarray]:
    ensemble = Ensemble(job.inputs, job.seed, sorted(quantity.needs))
    for window, wanted in _windows(paths, LANES):
        (chunk,) = ensemble.chunks(window)
        for lane in np.arange(len(window))[wanted]:
            yield evaluated(quantity, {name: blocks[:1, ..., lane] for name, blocks in chunk.values.items()})


def _windows(paths: Sequence[int], size: int) -> Iterator[tuple[range, slice | list[int]]]:
    """Ranges of up to `size` paths to simulate, each with the positions of the wanted ones in it."""
    if isinstance(paths, range) and paths.step == 1:
        yield from ((part, slice(None)) for part in split(paths, size))
        return
    first, offsets = paths[0], [0]
    for path in paths[1:]:
        if (
            offsets[-1] < path - first < min(size, offsets[-1] + LANES)
        ):  # the kernel makes 16 at a time anyway
            offsets.append(path - first)
            continue
        yield range(first, first + offsets[-1] + 1), offsets
        first, offsets = path, [0]
    yield range(first, first + offsets[-1] + 1), offsets
