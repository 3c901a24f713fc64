"""What a run is to compute and store."""

import re
import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from pepsim.config import Config, ConfigSource, load
from pepsim.engine.variables import FLOORED, INDICATORS, VARIABLES
from pepsim.errors import InputError
from pepsim.files import FilePath, check_distinct
from pepsim.forecast.inputs import Inputs
from pepsim.forecast.resolve import resolve
from pepsim.forecast.sources import data_files, under
from pepsim.simulation.ensemble import Ensemble

KEPT_PATHS = 3000
_TAKEN = {*VARIABLES, FLOORED, "path", "year", "sex", "age", "quantile", "seed", "paths", "source"}


@dataclass(frozen=True)
class Job:
    """All that a result depends on. It refers to no file, and a result file holds all of it."""

    inputs: Inputs
    seed: int
    paths: int
    keep_paths: int
    quantiles: tuple[float, ...]  # ascending
    detail: tuple[str, ...]
    measures: Mapping[str, str] = field(default_factory=dict)
    config: str = ""  # the YAML, as a record
    name: str = ""

    @cached_property
    def derived(self) -> dict[str, Any]:
        """The measures, parsed."""
        if not self.measures:
            return {}
        from pepsim.measures import parse_measures

        with under("output.measures"):
            for name in self.measures:
                _check_name(name)
            return parse_measures(self.measures, self.inputs)

    def ensemble(self, *extra: str) -> Ensemble:
        """The paths of every stored variable."""
        return Ensemble(self.inputs, self.seed, (*INDICATORS, *self.detail, *extra), self.derived)


def settle(source: ConfigSource, paths: int | None = None, seed: int | None = None) -> Config:
    """The configuration with the given paths and seed in place of its own. A missing seed is drawn."""
    config = load(source)
    if seed is None and config.seed is None:
        seed = secrets.randbelow(2**31)
    return load(
        config, {key: value for key, value in {"paths": paths, "seed": seed}.items() if value is not None}
    )


def protect_inputs(config: Config, output: FilePath | None) -> None:
    """Refuse an output that would replace the configuration or one of its data files."""
    if output is not None:
        check_distinct(output, config._origin, *data_files(config, config._folder))


def plan(config: Config, kept_by_default: int = KEPT_PATHS) -> Job:
    """Read the data files of a settled configuration, and check everything."""
    assert config.seed is not None
    keep = kept_by_default if config.output.keep_paths is None else config.output.keep_paths
    job = Job(
        inputs=resolve(config),
        seed=config.seed,
        paths=config.paths,
        keep_paths=config.paths if keep == "all" else min(keep, config.paths),
        quantiles=tuple(sorted(set(config.output.quantiles))),
        detail=tuple(dict.fromkeys(config.output.detail)),
        measures=config.output.measures,
        config=config.to_yaml(),
        name=config.name,
    )
    with under(config._origin):
        _ = job.derived
    return job


def _check_name(name: str) -> None:
    if not re.fullmatch(r"[^\W\d_]\w{0,59}", name) or not name.isidentifier():
        raise InputError(f"'{name}' is no name. Use up to 60 letters, digits and _, starting with a letter.")
    if name in _TAKEN or name.startswith("input_") or name.endswith(("_quantiles", "_mean", "_point")):
        raise InputError(
            f"the name '{name}' is taken in the result file. Choose one that is no variable or coordinate, "
            "does not start with input_ and does not end with _quantiles, _mean or _point."
        )
