"""One run, from a configuration to a dataset or a file."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from pepsim.config import ConfigSource
from pepsim.engine import FLOORED, INDICATORS, Ensemble, as_regions, point_forecast, split
from pepsim.errors import note
from pepsim.files import FilePath
from pepsim.progress import Progress, silent
from pepsim.results import (
    CHUNK_PATHS,
    FLOOR_EFFECT,
    REGIONAL_CHUNK_PATHS,
    Job,
    MemoryStore,
    Store,
    describe,
    file_store,
    to_variables,
)
from pepsim.simulation.cluster import Scheduler, start_workers
from pepsim.simulation.passes import summarise
from pepsim.simulation.planning import plan, protect_inputs, settle
from pepsim.simulation.workers import Workers

if TYPE_CHECKING:
    import xarray as xr

HEADLINE = (0.1, 0.5, 0.9)
_MATERIAL_FLOOR, _MATERIAL_IN_TAILS = 0.001, 0.02  # of the jump-off population
_KEPT_BYTES = 8_000_000  # of one piece of the kept paths

Arrays = dict[str, np.ndarray]
Piece = tuple[range, Arrays]
"""Some of the kept paths, with each variable as (path, …)."""


def run(
    config: ConfigSource,
    *,
    paths: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    output: FilePath | None = None,
    force: bool = False,
    client: Scheduler = None,
    progress: Progress = silent,
) -> "xr.Dataset":
    """Simulate a forecast.

    Args:
        config: A YAML file, a dict or a `Config`. docs/configuration.md lists the keys.
        paths: The number of sample paths, in place of the configuration's.
        seed: In place of the configuration's. If neither has one, a seed is drawn and recorded.
        threads: By default all cores. The result does not depend on it.
        output: A NetCDF file to write the result to as well.
        force: Replace `output` even if it is an input, read-only, or no result.
        client: A Dask client or a scheduler's address, to simulate on its workers.
        progress: Called with a stage's name, the paths done and the paths in all.

    Returns:
        The kept paths, each variable's quantiles, mean and point forecast, and the inputs from which any path
        can be rebuilt. docs/output.md lists the variables.

    Raises:
        InputError: The configuration or a data file is at fault, or `output` cannot be written.
    """
    settled = settle(config, paths, seed)
    protect_inputs(settled, output, force)
    job = plan(settled)
    with start_workers(threads, client) as workers:
        return run_job(job, workers, output, settled.output.compress, progress)


def run_job(
    job: Job,
    workers: Workers,
    output: FilePath | None = None,
    compress: bool = False,
    progress: Progress = silent,
) -> "xr.Dataset":
    from pepsim.results import open_written

    if output is not None:
        write_job(job, workers, output, compress, progress)
        return open_written(output)
    store = MemoryStore(describe(job))
    simulate(job, store, workers, progress)
    warn_of_floor(job, store[FLOOR_EFFECT])
    return store.to_dataset()


def write_job(
    job: Job, workers: Workers, output: FilePath, compress: bool = False, progress: Progress = silent
) -> Arrays:
    """Write a result file without loading xarray. Returns what `simulate` does."""
    with file_store(output, describe(job), compress) as store:
        headline = simulate(job, store, workers, progress)
        floored = np.asarray(store[FLOOR_EFFECT][...])
    warn_of_floor(job, floored)
    return headline


def simulate(job: Job, store: Store, workers: Workers, progress: Progress = silent) -> Arrays:
    """Fill the store. Returns the indicators' `HEADLINE` quantiles."""
    ensemble = job.ensemble(FLOORED)
    summaries, headline = summaries_of(job, ensemble, workers, progress)
    put(store, summaries, kept_paths(job, ensemble, workers, progress))
    return headline


def put(store: Store, summaries: Arrays, pieces: Iterable[Piece], at: tuple[int | slice, ...] = ()) -> None:
    """Write a run to its store, or to the point `at` of a sweep's. `summaries` is emptied, to free it."""
    for name in list(summaries):
        store[name][*at, ...] = summaries.pop(name)
    for part, kept in pieces:
        for name, values in kept.items():
            store[name][*at, part.start : part.stop] = values


def summaries_of(
    job: Job, ensemble: Ensemble, workers: Workers, progress: Progress = silent
) -> tuple[Arrays, Arrays]:
    """Every variable of the result but the kept paths, and the indicators' `HEADLINE` quantiles."""
    probabilities = sorted({*job.quantiles, *HEADLINE})
    stored, shown = np.searchsorted(probabilities, job.quantiles), np.searchsorted(probabilities, HEADLINE)
    summaries = summarise(ensemble, job.paths, probabilities, workers, progress, mean_only=[FLOORED])

    arrays = {name: values for name, (_, values) in to_variables(job.inputs).items()}
    arrays[FLOOR_EFFECT] = summaries.pop(FLOORED).mean
    for name, summary in summaries.items():
        arrays[f"{name}_quantiles"] = summary.quantiles[stored]
        arrays[f"{name}_mean"], arrays[f"{name}_point"] = summary.mean, ensemble.point[name]
        if job.is_counted(name):
            arrays[f"{name}_sample_size"] = summary.paths
    return arrays, {name: summaries[name].quantiles[shown] for name in INDICATORS}


def kept_parts(job: Job) -> Iterator[range]:
    least = REGIONAL_CHUNK_PATHS if job.region_dims else CHUNK_PATHS
    return split(range(job.keep_paths), least * max(_KEPT_BYTES // job.path_bytes // least, 1))


def kept_paths(
    job: Job, ensemble: Ensemble, workers: Workers, progress: Progress = silent
) -> Iterator[Piece]:
    """Simulating these a second time costs less than writing them, and lets summaries take any order."""
    stored = ensemble.part(job.variables, len(job.inputs.years))
    for part, kept in workers.map(stored.sample, kept_parts(job)):
        yield part, kept
        progress("Storing paths", part.stop, job.keep_paths)


def floored_shares(job: Job, floored: np.ndarray) -> np.ndarray:
    """A stored floor effect over each region's jump-off population, as (…, region)."""
    people = np.array([max(member.population.sum(), 1.0) for member in as_regions(job.inputs).members])
    return (floored[..., : len(people)] if job.region_dims else floored[..., None]) / people


def _is_material(job: Job, shares: np.ndarray) -> np.ndarray:
    """Under heavy tails a few paths make the mean, which is no fault unless the point forecast has it too."""
    heavy = np.isfinite([errors.degrees_of_freedom for errors in as_regions(job.inputs).errors("migration")])
    material = shares > _MATERIAL_FLOOR
    if (doubtful := material & heavy & (shares <= _MATERIAL_IN_TAILS)).any():
        assumed = floored_shares(job, point_forecast(job.inputs, [])[FLOORED])
        material &= ~doubtful | (assumed > _MATERIAL_FLOOR)
    return material


def warn_of_floor(job: Job, floored: np.ndarray, where: str = "") -> None:
    shares = floored_shares(job, floored)
    shares = shares * _is_material(job, shares)
    worst, count = shares.argmax(), np.count_nonzero(shares)
    if job.region_dims:
        others = f"{count} regions, most in " * bool(count > 1)
        where = f" of {others}{as_regions(job.inputs).names[worst]}{where}"
    if count:
        note(
            f"Emigration exceeded the people present in some age groups{where}. The floor at zero cancelled "
            f"{floored.flat[worst]:,.0f} emigrants on the average path ({shares[worst]:.1%} of the jump-off "
            "population). Stored net migration is what was realised. "
            "Check migration.net and uncertainty.migration."
        )
