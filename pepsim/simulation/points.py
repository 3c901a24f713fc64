"""A sweep's points, checked before any of them runs, and then simulated one after another."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import fields
from functools import partial
from typing import NamedTuple

from pepsim.engine import FLOORED, Ensemble, ErrorProcess, as_regions
from pepsim.errors import InputError, under
from pepsim.progress import Progress
from pepsim.results import Job, to_variables
from pepsim.simulation.grids import Grid
from pepsim.simulation.runs import Arrays, Piece, kept_paths, summaries_of
from pepsim.simulation.workers import Workers
from pepsim.version import __version__

HELD_BYTES = 200_000_000
"""Of the points that are held from their check to their run. The others are resolved a second time."""

_SMALL_BYTES = 50_000_000  # of all the values of a point that one thread takes whole
_OF_ERRORS = (*(f"_{field.name}" for field in fields(ErrorProcess)), "input_correlation")


class Traits(NamedTuple):
    """What tells jobs apart. Comments and file names are not among that."""

    fingerprint: str  # a digest of all that the numbers depend on
    point_forecast: str  # a digest of all that the forecast without error depends on
    axes: tuple
    size: int  # of the inputs, in bytes


def traits_of(job: Job) -> Traits:
    inputs = {name: values for name, (_, values) in to_variables(job.inputs).items()}
    frame = (
        job.inputs.jump_off_year,
        job.inputs.day,
        job.inputs.childbearing_ages,
        as_regions(job.inputs).places,
    )
    axes = frame, job.keep_paths, job.quantiles, [(name, values.shape) for name, values in inputs.items()]
    digest = hashlib.sha256(repr((__version__, axes, job.detail, job.measures)).encode())

    def with_those(of_errors: bool) -> str:
        for name, values in inputs.items():
            if name.endswith(_OF_ERRORS) == of_errors:
                digest.update(values.tobytes())
        return digest.hexdigest()

    point_forecast = with_those(of_errors=False)
    digest.update(repr((job.seed, job.paths)).encode())
    return Traits(
        with_those(of_errors=True), point_forecast, axes, sum(one.nbytes for one in inputs.values())
    )


class Points:
    """Points that differ only in their errors share one projection of the forecast without error."""

    def __init__(self, grid: Grid, progress: Progress) -> None:
        self._grid, self._indices = grid, grid.indices
        self._held: dict[int, tuple[Job, Ensemble]] = {}
        self._projected: dict[str, Ensemble] = {}
        self._room = HELD_BYTES
        self.fingerprints: list[str] = []
        for number, index in enumerate(self._indices):
            with under(f"at {grid.label(index)}"):
                job = grid.job_at(index)
                traits = traits_of(job)
                if number == 0:
                    self.first, axes = job, traits.axes
                if traits.axes != axes:
                    raise InputError(
                        "the years, ages, regions or kept paths differ from the first point's, and the "
                        "points of a sweep share them. Make a separate run for each value of that key."
                    )
                ensemble = self._ensemble(job, traits)
            if self._has_room(traits.size + job.path_bytes):
                self._held[number] = job, ensemble
            self.fingerprints.append(traits.fingerprint)
            progress("Checking points", number + 1, len(self._indices))

    def __len__(self) -> int:
        return len(self._indices)

    def _has_room(self, size: int) -> bool:
        self._room -= size
        return self._room >= 0

    def _ensemble(self, job: Job, traits: Traits) -> Ensemble:
        if traits.point_forecast not in self._projected:
            if self._room < 0 and self._projected:
                self._projected.popitem()
            self._projected[traits.point_forecast] = job.ensemble(FLOORED)
        return self._projected[traits.point_forecast].with_errors(job.inputs, job.seed)

    def _take(self, number: int) -> tuple[Job, Ensemble]:
        if number in self._held:
            return self._held.pop(number)
        job = self._grid.job_at(self._indices[number])
        traits = traits_of(job)
        if traits.fingerprint != self.fingerprints[number]:
            raise InputError("A data file changed while the sweep was running. Restore it, and run again.")
        return job, self._ensemble(job, traits)

    def simulated(
        self, numbers: Sequence[int], workers: Workers, progress: Progress
    ) -> Iterator[tuple[int, Arrays, Iterator[Piece]]]:
        """Each point's number, its summaries, and its kept paths, which are simulated as they are taken."""
        # Whole points need no merging and no waiting, if there are enough to keep the workers busy.
        whole = len(numbers) >= workers.slots() and not self.first.keep_paths
        if not workers.remote:
            whole = whole and self.first.paths * self.first.path_bytes <= _SMALL_BYTES
        # On threads, the first point loads the compiled code where Ctrl-C can interrupt that.
        shared = len(numbers) if not whole else 0 if workers.remote else 1
        for number in numbers[:shared]:
            job, ensemble = self._take(number)
            report = partial(_of_point, progress, f"Point {number + 1} of {len(self)}")
            yield (
                number,
                summaries_of(job, ensemble, workers, report)[0],
                kept_paths(job, ensemble, workers, report),
            )
        made = workers.map(_whole_point, map(self._take, numbers[shared:]))
        for number, (_, summaries) in zip(numbers[shared:], made, strict=True):
            progress(f"Point {number + 1} of {len(self)}", number + 1, len(self))
            yield number, summaries, iter(())


def _of_point(progress: Progress, point: str, stage: str, done: int, total: int) -> None:
    progress(f"{point}: {stage}", done, total)


def _whole_point(point: tuple[Job, Ensemble]) -> Arrays:
    with Workers(1) as workers:
        return summaries_of(*point, workers)[0]
