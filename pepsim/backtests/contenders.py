"""The forecasts that a backtest compares: other methods, or other errors on the calibrated point forecast."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from pepsim.calibration import Estimates, Method, Pool, configuration
from pepsim.config import Config, ConfigSource, load, read_yaml
from pepsim.demography import person_years
from pepsim.errors import InputError, suggestion, under
from pepsim.forecast import Traits, world_preset

NAMED = ("calibrated", "default", "pooled", "world", "naive", "lee-carter")


class OwnScales(NamedTuple):
    """The user's `uncertainty` section."""

    keys: Any
    jump_off: int | None  # the year from which its calendar years count
    origin: str
    folder: Path


Contender = str | OwnScales


def contenders(scales: ConfigSource | Sequence[ConfigSource]) -> dict[str, Contender]:
    """By the label that each has in the results."""
    found: dict[str, Contender] = {}
    for source in scales if isinstance(scales, list | tuple) else [scales]:
        label, contender = (source, source) if isinstance(source, str) and source in NAMED else _own(source)
        found[label if label not in found else f"{label}_{len(found) + 1}"] = contender
    if not found:
        raise InputError(f"scales: is empty. Give a YAML file, or any of {', '.join(NAMED)}.")
    return found


def method_for(contender: Contender, pooled_years: int) -> Method:
    return Method("naive" if contender == "naive" else "pooled", contender == "lee-carter", pooled_years)


def configured(contender: Contender, estimates: Estimates, years: int, pool: Pool) -> Config:
    """The configuration of the contender's method, with its own uncertainty if it has one."""
    keys = configuration(estimates, years)
    if contender == "world":
        expectancy = person_years(estimates.mortality).sum(axis=1).mean()
        traits = Traits(estimates.population.sum(), estimates.tfr[0], expectancy)
        return load(keys | {"uncertainty": world_preset(traits, pool.laws)})
    if isinstance(contender, str):
        sections = {"default": {}, "pooled": {"preset": "pooled"}}
        return load(keys | {"uncertainty": sections.get(contender, keys["uncertainty"])})
    shift = 0 if contender.jump_off is None else keys["jump_off"]["year"] - contender.jump_off
    with under(contender.origin):
        config = load(keys | {"uncertainty": _shifted(contender.keys, shift)})
    config._origin, config._folder = contender.origin, contender.folder
    return config


def _own(source: Any) -> tuple[str, OwnScales]:
    given: Any
    if isinstance(source, Config):
        label, given, origin, folder = "own", source._given, source._origin, source._folder
    elif isinstance(source, Mapping):
        label, given, origin, folder = "own", source, "", Path.cwd()
    elif isinstance(source, str | os.PathLike) and (path := Path(source).expanduser()).exists():
        label, given, origin, folder = path.stem, read_yaml(path), str(path), path.absolute().parent
    else:
        raise InputError(
            f"scales: '{source}' is neither a YAML file nor a known name. {suggestion(source, NAMED)}"
        )
    if not isinstance(given, Mapping) or "uncertainty" not in given:
        raise InputError(f"{origin or 'scales'}: has no `uncertainty` key. Put the scales under it.")
    jump_off = given.get("jump_off")
    year = jump_off.get("year") if isinstance(jump_off, Mapping) else None
    return label, OwnScales(given["uncertainty"], year if isinstance(year, int) else None, origin, folder)


def _shifted(keys: Any, years: int) -> Any:
    """The keys with their calendar years moved, so that each scale keeps its lead time."""
    if not isinstance(keys, Mapping):
        return keys
    moved = {key: _shifted(value, years) for key, value in keys.items()}
    if isinstance(moved.get("until"), int):
        moved["until"] += years
    if isinstance(moved.get("by_year"), Mapping):
        moved["by_year"] = {
            int(year) + years if str(year).isdecimal() else year: value
            for year, value in moved["by_year"].items()
        }
    return moved
