"""A grid of runs on common random numbers, in one result."""

import logging
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from pepsim.config import ConfigSource, load
from pepsim.engine import as_regions, split
from pepsim.errors import InputError, under
from pepsim.files import FilePath, check_writable
from pepsim.progress import Progress, silent
from pepsim.results import (
    FLOOR_EFFECT,
    Job,
    Layout,
    MemoryStore,
    Store,
    describe,
    file_size,
    file_store,
    library_name,
)
from pepsim.simulation.checkpoints import Checkpoints, fingerprint
from pepsim.simulation.cluster import Scheduler, start_workers
from pepsim.simulation.grids import Grid, Index, grid_over
from pepsim.simulation.planning import protect_inputs, settle
from pepsim.simulation.runs import floored_shares, simulate, warn_of_floor
from pepsim.simulation.workers import Workers

if TYPE_CHECKING:
    import xarray as xr

_COPIED_PATHS = 1024


def sweep(
    config: ConfigSource,
    vary: Mapping[str, Iterable[float] | str],
    *,
    paths: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    output: FilePath | None = None,
    force: bool = False,
    client: Scheduler = None,
    progress: Progress = silent,
) -> "xr.Dataset":
    """Run every combination of some keys' values, on the same random numbers.

    With `output`, an interrupted sweep resumes from its finished points when it is called again.

    Args:
        config: A YAML file, a dict or a `Config`.
        vary: Dotted keys, each with a list of numbers or a text "start:stop:count".
        paths: The number of sample paths, in place of the configuration's.
        seed: In place of the configuration's. If neither has one, a seed is drawn and recorded.
        threads: By default all cores. The result does not depend on it.
        output: A NetCDF file to write the result to as well.
        force: Replace `output` even if it is an input, read-only, or no result.
        client: A Dask client or a scheduler's address, to simulate on its workers.
        progress: Called with a stage's name, the paths done and the paths in all.

    Returns:
        A result like that of `run`, with a leading dimension for each key, named with underscores for its
        dots. It keeps no paths unless `output.keep_paths` asks for them.

    Raises:
        InputError: A point is no valid configuration, the points differ in their years or ages, or `output`
            cannot be written. All of that is checked before any path is simulated.
    """
    config = load(config)
    protect_inputs(config, output, force)
    drawn = seed is None and config.seed is None
    if drawn and output is not None:
        seed = Checkpoints(output).seed()
    grid = grid_over(settle(config, paths, seed), vary)
    for key, given in {"paths": paths, "seed": None if drawn else seed}.items():
        if given is not None and key in grid.axes:
            raise InputError(f"{key} is both given and varied. Keep one of the two.")
    with start_workers(threads, client) as workers:
        return run_grid(grid, workers, output, config.output.compress, progress)


def run_grid(
    grid: Grid,
    workers: Workers,
    output: FilePath | None = None,
    compress: bool = False,
    progress: Progress = silent,
) -> "xr.Dataset":
    from pepsim.results import open_written

    first, fingerprints = _validate(grid, progress)
    layout = describe(replace(first, config=grid.config)).swept(grid.axes)
    numbers = range(len(fingerprints))
    if output is None:
        store = MemoryStore(layout)
        indices = grid.indices
        for number, job, ready in _points(grid, numbers, fingerprints, workers, progress):
            _fill(store, indices[number], job, ready, workers, _of_point(progress, number, numbers))
        dataset = store.to_dataset()
    else:
        check_writable(output)
        checkpoints = Checkpoints(output)
        checkpoints.begin(first.seed, fingerprints)
        left = [number for number in numbers if not checkpoints.is_finished(number)]
        try:
            check_writable(output, file_size(layout) + len(left) * file_size(describe(first)))
        except InputError:
            if len(left) == len(numbers):
                checkpoints.remove()
            raise
        if len(left) < len(numbers):
            done = len(numbers) - len(left)
            logging.getLogger("pepsim").warning(
                f"Resuming: {done:,} of {len(numbers):,} points are finished."
            )
        for number, job, ready in _points(grid, left, fingerprints, workers, progress):
            with file_store(checkpoints.point(number), describe(job)) as file:
                _fill(file, (), job, ready, workers, _of_point(progress, number, numbers))
        _assemble(grid, layout, checkpoints, output, compress, progress)
        checkpoints.remove()
        dataset = open_written(output)
    floored = dataset[FLOOR_EFFECT].values
    worst = grid.indices[floored_shares(first, floored).max(axis=-1).argmax()]
    warn_of_floor(first, floored[*worst, ...], f" at {grid.label(worst)}")
    return dataset


def _validate(grid: Grid, progress: Progress) -> tuple[Job, list[str]]:
    """Check every point. Returns the first one's job, and the fingerprints of all."""
    first, fingerprints, indices = None, [], grid.indices
    for done, index in enumerate(indices, 1):
        with under(f"at {grid.label(index)}"):
            job = grid.job_at(index)
            job.ensemble()
            first = first or job
            if _axes_of(job) != _axes_of(first):
                raise InputError(
                    "the years, ages, regions or kept paths differ from the first point's, and the points "
                    "of a sweep share them. Make a separate run for each value of that key."
                )
        fingerprints.append(fingerprint(job))
        progress("Checking points", done, len(indices))
    assert first is not None
    return first, fingerprints


def _axes_of(job: Job) -> tuple:
    inputs = job.inputs
    return inputs.jump_off_year, inputs.childbearing_ages, as_regions(inputs).places, describe(job).sizes


def _points(
    grid: Grid, numbers: Iterable[int], fingerprints: list[str], workers: Workers, progress: Progress
) -> Iterator[tuple[int, Job, MemoryStore | None]]:
    """Each point's number and job, and its result if a remote worker has made the whole of it."""
    indices, numbers = grid.indices, list(numbers)

    def checked(number: int) -> tuple[int, Job]:
        job = grid.job_at(indices[number])
        if fingerprint(job) != fingerprints[number]:
            raise InputError("A data file changed while the sweep was running. Restore it, and run again.")
        return number, job

    # Whole points need no merging, so they suit a cluster best if there are enough to keep it busy.
    if workers.remote and len(numbers) >= workers.slots() and not grid.job_at(indices[0]).keep_paths:
        for done, ((number, job), ready) in enumerate(workers.map(_whole_point, map(checked, numbers)), 1):
            yield number, job, ready
            progress("Points", done, len(numbers))
    else:
        for number in numbers:
            yield (*checked(number), None)


def _whole_point(point: tuple[int, Job]) -> MemoryStore:
    store = MemoryStore(describe(point[1]))
    with Workers(1) as workers:
        simulate(point[1], store, workers)
    return store


def _of_point(progress: Progress, number: int, numbers: range) -> Progress:
    return lambda stage, done, total: progress(f"Point {number + 1} of {len(numbers)}: {stage}", done, total)


def _fill(
    store: Store, at: Index, job: Job, ready: MemoryStore | None, workers: Workers, progress: Progress
) -> None:
    if ready is None:
        simulate(job, store, workers, progress, at)
    else:
        for name, values in ready.items():
            store[name][*at, ...] = values


def _assemble(
    grid: Grid, layout: Layout, checkpoints: Checkpoints, output: FilePath, compress: bool, progress: Progress
) -> None:
    import netCDF4

    indices = grid.indices
    with file_store(output, layout, compress) as store:
        for number, at in enumerate(indices):
            with netCDF4.Dataset(library_name(checkpoints.point(number).absolute())) as point:
                point.set_auto_maskandscale(False)
                for name, field in layout.fields.items():
                    if "path" not in field.dims:
                        store[name][*at, ...] = np.asarray(point[name][...])
                        continue
                    for part in split(range(layout.sizes["path"]), _COPIED_PATHS):
                        store[name][*at, part.start : part.stop] = point[name][part.start : part.stop]
            progress("Joining points", number + 1, len(indices))
