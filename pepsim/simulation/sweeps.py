"""A grid of runs on common random numbers, in one result."""

import logging
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from pepsim.config import ConfigSource, load
from pepsim.errors import InputError
from pepsim.files import FilePath, check_writable
from pepsim.progress import Progress, silent
from pepsim.results import FLOOR_EFFECT, Job, Layout, MemoryStore, Store, describe, file_size, file_store
from pepsim.simulation.checkpoints import Checkpoints
from pepsim.simulation.cluster import Scheduler, start_workers
from pepsim.simulation.grids import Grid, grid_over
from pepsim.simulation.planning import protect_inputs, settle
from pepsim.simulation.points import Points
from pepsim.simulation.runs import floored_shares, kept_parts, put, warn_of_floor
from pepsim.simulation.workers import Workers
from pepsim.tables import parsing_once

if TYPE_CHECKING:
    import xarray as xr

_JOINED_BYTES = 32_000_000  # of the points that are written to the result in one go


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

    with parsing_once():
        points = Points(grid, progress)
        first, indices = points.first, grid.indices
        of_point = describe(replace(first, config=grid.config))
        layout = of_point.swept(grid.axes)
        if output is None:
            memory = MemoryStore(layout)
            for number, summaries, pieces in points.simulated(range(len(points)), workers, progress):
                put(memory, summaries, pieces, indices[number])
            dataset = memory.to_dataset()
        else:
            checkpoints = Checkpoints(output)
            left = _resume(checkpoints, points, of_point, output, file_size(layout))
            for number, summaries, pieces in points.simulated(left, workers, progress):
                checkpoints.write(number, of_point, summaries, pieces)
            with file_store(output, layout, compress) as file:
                _join(grid, first, of_point, checkpoints, file, progress)
            checkpoints.remove()
            dataset = open_written(output)
    floored = dataset[FLOOR_EFFECT].values
    worst = indices[floored_shares(first, floored).max(axis=-1).argmax()]
    warn_of_floor(first, floored[*worst, ...], f" at {grid.label(worst)}")
    return dataset


def _resume(
    checkpoints: Checkpoints, points: Points, of_point: Layout, output: FilePath, size: int
) -> list[int]:
    """The points that are left. The disk must have room for them, and for the result's `size`."""
    check_writable(output)
    checkpoints.begin(points.first.seed, points.fingerprints)
    left = [number for number in range(len(points)) if not checkpoints.is_finished(number, of_point)]
    done = len(points) - len(left)
    try:
        check_writable(output, size + len(left) * of_point.size)
    except InputError:
        if not done:
            checkpoints.remove()
        raise
    if done:
        logging.getLogger("pepsim").warning(f"Resuming: {done:,} of {len(points):,} points are finished.")
    return left


def _join(
    grid: Grid, first: Job, of_point: Layout, checkpoints: Checkpoints, store: Store, progress: Progress
) -> None:
    """Neighbours along the last axis go together, as each write to a NetCDF file is slow."""
    indices, together = grid.indices, max(_JOINED_BYTES // of_point.size, 1)
    for _, group in groupby(range(len(indices)), lambda at: (indices[at][:-1], indices[at][-1] // together)):
        numbers = list(group)
        *lead, start = indices[numbers[0]]
        read = [checkpoints.summaries(number, of_point) for number in numbers]
        stacked = {name: np.stack([one.pop(name) for one in read]) for name in list(read[0])}
        put(store, stacked, (), (*lead, slice(start, start + len(numbers))))
        for number in numbers if first.keep_paths else ():
            put(store, {}, checkpoints.kept_paths(number, of_point, kept_parts(first)), indices[number])
        progress("Joining points", numbers[-1] + 1, len(indices))
