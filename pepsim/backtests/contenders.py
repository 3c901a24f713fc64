"""The specifications of uncertainty that a backtest compares on one point forecast."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from pepsim.calibration import Pool, preset_of
from pepsim.config import Config, ConfigSource, load, read_yaml
from pepsim.errors import InputError, suggestion, under

NAMED = ("calibrated", "default", "pooled")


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


def with_scales(keys: dict[str, Any], contender: Contender, pool: Pool) -> Config:
    """A calibrated configuration, with the contender's uncertainty in place of its own."""
    if isinstance(contender, str):
        sections = {"calibrated": keys["uncertainty"], "default": {}, "pooled": preset_of(pool)}
        return load(keys | {"uncertainty": sections[contender]})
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
