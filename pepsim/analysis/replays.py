"""A run or a sweep once more, from its result alone."""

from dataclasses import replace

import xarray as xr

from pepsim.analysis.result import Result, opened
from pepsim.arguments import whole
from pepsim.config import MAX_PATHS, dump_yaml, parse_yaml, set_key
from pepsim.errors import InputError
from pepsim.files import FilePath
from pepsim.progress import Progress, silent
from pepsim.results import Job, ResultSource, stored_job
from pepsim.simulation import KEPT_PATHS, Grid, Index, Scheduler, start_workers


def replay(
    result: ResultSource,
    *,
    paths: int | None = None,
    threads: int | None = None,
    output: FilePath | None = None,
    force: bool = False,
    client: Scheduler = None,
    progress: Progress = silent,
) -> xr.Dataset:
    """Repeat a run or a sweep from its stored inputs and seed. No configuration or data file is read.

    With more `paths`, the first ones are the original's. The other keywords are those of `run`.
    """
    from pepsim.simulation import (
        run_grid,
        run_job,  # these load numba, which most questions do not need
    )

    with opened(result) as source:
        source.check_output(output, "result", force=force)
        work, compress = repetition(source, paths)
        with start_workers(threads, client) as workers:
            if isinstance(work, Grid):
                return run_grid(work, workers, output, compress, progress)
            return run_job(work, workers, output, compress, progress)


def repetition(source: Result, paths: int | None) -> tuple[Job | Grid, bool]:
    """The work that a new run of the stored configuration would be, and whether its file is compressed."""
    dataset = source.dataset
    keys = {
        dim: axis.attrs["pepsim_key"] for dim, axis in dataset.coords.items() if "pepsim_key" in axis.attrs
    }
    config = parse_yaml(str(dataset.attrs["config"]), f"{source.origin}: the attribute config")
    if not isinstance(config, dict) or not set(source.sweep) <= set(keys):
        raise InputError(f"{source.origin}: its attributes were changed. Use the result as it was written.")

    changes = {key: dataset[dim].item() for dim, key in keys.items() if dim not in source.sweep}
    if paths is not None:
        if "paths" in source.sweep:
            raise InputError(
                f"{source.origin}: this sweep varies paths itself. Replay it without that option."
            )
        changes["paths"] = paths = whole("paths", paths, 1, MAX_PATHS)
    for key, value in changes.items():
        set_key(config, key, value)
    text = dump_yaml(config) if changes else dataset.attrs["config"]
    wanted = config.get("output") or {}
    keep = wanted.get("keep_paths")
    if keep is None:
        keep = 0 if keys else KEPT_PATHS

    def job_at(index: Index) -> Job:
        job = stored_job(dataset.isel(dict(zip(source.sweep, index, strict=True))))
        count = paths or job.paths
        kept = count if keep == "all" else min(int(float(keep)), count)
        return replace(job, paths=count, keep_paths=kept, config=text)

    axes = {keys[dim]: dataset[dim].values for dim in source.sweep}
    return Grid(axes, job_at, text) if axes else job_at(()), wanted.get("compress") is True
