"""How much of a forecast's variance each source of error causes.

Y is the forecast with all errors, and Y_c the one with only the errors of component c, on the same random
numbers. The additive part of Y is A = Σ Y_c. Its share Var A / Var Y is divided among the components in
proportion to Var Y_c, and the rest is interaction. The components are independent, so in the limit each
share is Var Y_c / Var Y. Going through A cancels the chance covariances of a finite sample.
"""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from pepsim.arguments import whole
from pepsim.config import MAX_PATHS, ConfigSource
from pepsim.demography import SEXES
from pepsim.engine import COMPONENTS, LANES, Ensemble, Regions, indicators_of, split
from pepsim.errors import InputError
from pepsim.measures import place_index
from pepsim.progress import Progress, silent
from pepsim.results import Job, as_result, is_result, stored_job
from pepsim.simulation.cluster import Scheduler, start_workers
from pepsim.simulation.planning import plan, settle

# Fixed, as the order of summation must not depend on the workers.
_TASK_PATHS, _TASK_BYTES = 1024, 16_000_000


def sources(
    forecast: xr.Dataset | ConfigSource,
    *,
    region: str | None = None,
    paths: int | None = None,
    threads: int | None = None,
    client: Scheduler = None,
    progress: Progress = silent,
) -> xr.Dataset:
    """Share out each indicator's variance among fertility, mortality, migration and their interaction.

    Args:
        forecast: A result or its file, or a configuration.
        region: The one region or group to answer for. By default all.
        paths: How many paths to simulate, by default as many as the forecast has.
        threads: By default all cores. The shares do not depend on it.
        client: A Dask client or a scheduler's address, to simulate on its workers.
        progress: Called with a stage's name, the paths done and the paths in all.

    Returns:
        A variable on (source[, region], year[, sex]) for each indicator and stored measure. The shares sum
        to 1, and are NaN where there is no variance. Chance and moves are sources where a forecast has them.
    """
    job = stored_job(as_result(forecast)) if is_result(forecast) else plan(settle(forecast))  # type: ignore[arg-type]
    if paths is not None:
        job = replace(job, paths=whole("paths", paths, 2, MAX_PATHS))
    if region is None:
        return sources_of(job, threads, client, progress)
    place = place_index(region, job.inputs)
    return sources_of(job, threads, client, progress).isel(region=place)


def sources_of(
    job: Job, threads: int | None = None, client: Scheduler = None, progress: Progress = silent
) -> xr.Dataset:
    if job.paths < 2:
        raise InputError("paths: a variance needs at least 2. Give more.")
    active = job.inputs.sources
    rows = [*dict.fromkeys([*COMPONENTS, *active]), "interaction"]
    ensembles = [_with_errors(job, *only) for only in ((), active, *([name] for name in active))]
    sums: dict[str, np.ndarray] = {}
    size = min(_TASK_PATHS, LANES * max(_TASK_BYTES // ensembles[0].path_bytes // LANES, 1))
    with start_workers(threads, client) as workers:
        workers.prepare(ensembles[0])
        for part, found in workers.map(partial(_moments, ensembles), split(range(job.paths), size)):
            sums = {name: sums.get(name, 0) + moments for name, moments in found.items()}
            progress("Simulating", part.stop, job.paths)

    stored = job.variables
    variables = {}
    for name, moments in sums.items():
        attrs = {"units": "1", "long_name": f"{stored[name].long_name}, share of variance"}
        variables[name] = (("source", *stored[name].dims), _shares(moments, active, rows), attrs)
    coordinates: dict[str, Any] = {"source": rows, "year": job.inputs.years, "sex": list(SEXES)}
    if isinstance(job.inputs, Regions):
        names, levels, _ = zip(*job.inputs.places, strict=True)
        coordinates |= {"region": list(names), "region_level": ("region", list(levels))}
    return xr.Dataset(variables, coordinates, {"seed": job.seed, "paths_simulated": job.paths})


def _with_errors(job: Job, *components: str) -> Ensemble:
    return Ensemble(job.inputs.with_errors_in(*components), job.seed, indicators_of(job.inputs), job.derived)


def _moments(ensembles: list[Ensemble], paths: range) -> dict[str, np.ndarray]:
    """Sums of the powers 0, 1 and 2 of A, Y and each Y_c, measured from the forecast without error."""
    centre = ensembles[0].sample(range(1))
    samples = [ensemble.sample(paths) for ensemble in ensembles[1:]]
    moments = {}
    for name in centre:
        errors = np.stack([sample[name] - centre[name] for sample in samples])
        errors = np.concatenate([errors[1:].sum(axis=0, keepdims=True), errors])
        known = np.broadcast_to(np.isfinite(errors).all(axis=0), errors.shape)
        errors = np.where(known, errors, 0.0)
        moments[name] = np.stack([known.sum(axis=1), errors.sum(axis=1), (errors**2).sum(axis=1)])
    return moments


def _shares(moments: np.ndarray, active: tuple[str, ...], rows: list[str]) -> np.ndarray:
    count, first, second = moments
    shares = np.zeros((len(rows), *count.shape[1:]))
    with np.errstate(divide="ignore", invalid="ignore"):
        variance = np.maximum(second / count - (first / count) ** 2, 0.0)
        additive, total, alone = variance[0], variance[1], variance[2:]
        among = np.where(alone > 0, alone / alone.sum(axis=0), 0.0)
        shares[[rows.index(name) for name in active]] = among * additive / total
        shares[-1] = 1 - shares[:-1].sum(axis=0)
    return np.where(total > 0, shares, np.nan)
