"""The one boundary at which a configuration is parsed, changed and validated."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from pepsim.config.explanations import explain
from pepsim.config.schema import Config
from pepsim.config.section import plain
from pepsim.config.yaml_text import read_yaml
from pepsim.errors import InputError, suggestion

ConfigSource = Config | Mapping[str, Any] | str | os.PathLike[str]

EXAMPLES = ("finland", "toy", "regions", "starter")


def load(source: ConfigSource, changes: Mapping[str, Any] | None = None) -> Config:
    """Validate a configuration given as a YAML file, a dict or a `Config`.

    `changes` maps dotted keys to values that replace their own: `{"uncertainty.fertility.scale": 0.1}`.
    File names are relative to the YAML file, or for a dict to the working directory.
    """
    if isinstance(source, Config):
        if not changes:
            return source
        given, origin, folder = source._given, source._origin, source._folder
    elif isinstance(source, Mapping):
        given, origin, folder = dict(source), "", Path.cwd()
    elif isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        given, origin, folder = read_yaml(path), str(path), path.absolute().parent
    else:
        raise InputError(f"A configuration is a path, a dict or a Config, not {type(source).__name__}.")

    try:
        if not isinstance(given, dict):
            raise InputError("is not a mapping of keys to values. `pepsim init` writes one to start from.")
        given = plain(given)
        for key, value in (changes or {}).items():
            set_key(given, key, plain(value, name=key))
        config = Config.model_validate(given, context="plain")
    except (InputError, ValidationError) as error:
        cause = explain(error) if isinstance(error, ValidationError) else str(error)
        raise InputError(f"{origin}: {cause}" if origin else cause) from None
    config._origin, config._folder = origin, folder
    return config


def example_path(name: str) -> Path:
    if name not in EXAMPLES:
        raise InputError(f"There is no example '{name}'. {suggestion(name, EXAMPLES)}")
    installed = Path(__file__).parent / "examples"
    return (installed if installed.is_dir() else Path(__file__).parents[2] / "configs") / f"{name}.yaml"


def set_key(given: dict[Any, Any], dotted_key: str, value: Any) -> None:
    """Put the value under its key, making the sections that are missing."""

    def as_written(part: str) -> Any:  # the years of by_year, and single ages, are integers
        return int(part) if part.isdecimal() and part not in given else part

    *parents, last = _parts(dotted_key)
    for depth, part in enumerate(parents):
        key = as_written(part)
        if given.get(key) is None:
            given[key] = {}
        if not isinstance(given[key], dict):
            parent = ".".join(parents[: depth + 1])
            raise InputError(f"cannot set {dotted_key}, as {parent} has no keys. Set {parent} as a whole.")
        given = given[key]
    given[as_written(last)] = value


def _parts(dotted_key: str) -> list[str]:
    """What follows a name in `regions.each` is one key, and the name may have dots in it too."""
    rest = dotted_key.removeprefix("regions.each.")
    if rest == dotted_key:
        return dotted_key.split(".")
    sections = "|".join(Config.model_fields)
    found = re.fullmatch(rf"(.+?)\.((?:{sections})(?:\..+)?)", rest)
    return ["regions", "each", *(found.groups() if found else [rest])]
