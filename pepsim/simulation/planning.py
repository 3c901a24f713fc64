"""From a configuration to the job that a run carries out."""

import secrets
from dataclasses import replace

from pepsim.config import Config, ConfigSource, load
from pepsim.engine import Forecast, Regions
from pepsim.errors import under
from pepsim.files import FilePath, check_output
from pepsim.forecast import data_files, resolve
from pepsim.results import Job

KEPT_PATHS = 3000
KEPT_BYTES = 256_000_000  # with regions


def settle(source: ConfigSource, paths: int | None = None, seed: int | None = None) -> Config:
    """The configuration with the given paths and seed in place of its own. A missing seed is drawn."""
    config = load(source)
    if seed is None and config.seed is None:
        seed = secrets.randbelow(2**31)
    return load(
        config, {key: value for key, value in {"paths": paths, "seed": seed}.items() if value is not None}
    )


def protect_inputs(config: Config, output: FilePath | None, force: bool = False) -> None:
    """Check the name for a result, which must not replace the configuration or one of its data files."""
    if output is not None:
        check_output(output, "result", config._origin, *data_files(config, config._folder), force=force)


def plan(config: Config) -> Job:
    """Read the data files of a settled configuration, and check everything."""
    return job_of(config, resolve(config), KEPT_PATHS, config.to_yaml())


def job_of(config: Config, inputs: Forecast, kept_by_default: int, record: str) -> Job:
    """The job of a settled configuration that is resolved. `record` is the YAML that its result stores."""
    assert config.seed is not None
    keep = kept_by_default if config.output.keep_paths is None else config.output.keep_paths
    job = Job(
        inputs=inputs,
        seed=config.seed,
        paths=config.paths,
        keep_paths=config.paths if keep == "all" else min(keep, config.paths),
        quantiles=tuple(sorted(set(config.output.quantiles))),
        detail=tuple(dict.fromkeys(config.output.detail)),
        measures=config.output.formulas,
        config=record,
        name=config.name,
        wording={name: (one.label or "", one.unit or "") for name, one in config.output.labelled.items()},
    )
    with under(config._origin):
        _ = job.derived
    if job.keep_paths and config.output.keep_paths is None and isinstance(job.inputs, Regions):
        return replace(job, keep_paths=min(job.keep_paths, KEPT_BYTES // job.path_bytes))
    return job
