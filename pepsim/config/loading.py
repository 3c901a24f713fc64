"""The one boundary at which a configuration is parsed, changed and validated."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from pepsim.config.forms import is_labelled_array
from pepsim.config.schema import Config
from pepsim.config.yaml_text import MAX_DEPTH, read_yaml
from pepsim.errors import InputError, suggestion

ConfigSource = Config | Mapping[str, Any] | str | os.PathLike[str]

EXAMPLES = ("finland", "toy")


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
            set_key(given, key, plain(value, name=key.rpartition(".")[2]))
        config = Config.model_validate(given)
    except (InputError, ValidationError) as error:
        cause = explain(error) if isinstance(error, ValidationError) else str(error)
        raise InputError(f"{origin}: {cause}" if origin else cause) from None
    config._given, config._origin, config._folder = given, origin, folder
    return config


def example_path(name: str) -> Path:
    if name not in EXAMPLES:
        raise InputError(f"There is no example '{name}'. {suggestion(name, EXAMPLES)}")
    installed = Path(__file__).parent / "examples"
    return (installed if installed.is_dir() else Path(__file__).parents[2] / "configs") / f"{name}.yaml"


def plain(value: Any, name: Any = None, depth: int = 0) -> Any:
    """A deep copy in YAML's own types. A DataFrame or DataArray stands in for a file."""
    if depth > MAX_DEPTH:
        raise InputError(f"nested more than {MAX_DEPTH} levels deep, or contains itself.")
    if is_labelled_array(value):
        return value if name == "file" else {"file": value}
    if isinstance(value, Mapping):
        return {plain(key): plain(item, key, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item, None, depth + 1) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if hasattr(value, "tolist") else value


def set_key(given: dict[Any, Any], dotted_key: str, value: Any) -> None:
    """Put the value under its key, making the sections that are missing."""

    def as_written(part: str) -> Any:  # the years of by_year, and single ages, are integers
        return int(part) if part.isdecimal() and part not in given else part

    *parents, last = dotted_key.split(".")
    for depth, part in enumerate(parents):
        key = as_written(part)
        if given.get(key) is None:
            given[key] = {}
        if not isinstance(given[key], dict):
            parent = ".".join(parents[: depth + 1])
            raise InputError(f"cannot set {dotted_key}, as {parent} has no keys. Set {parent} as a whole.")
        given = given[key]
    given[as_written(last)] = value


def explain(failure: ValidationError) -> str:
    """The first of pydantic's findings, in the configuration's own terms."""
    error = failure.errors()[0]
    key = ".".join(str(part) for part in error["loc"] if not any(mark in str(part) for mark in "<["))
    found = repr(error["input"])
    found = found if len(found) <= 60 else found[:57] + "..."
    demand = error["msg"].replace("Input should", "must").split(", unable to")[0]
    if error["type"] == "value_error":
        cause = str(error["ctx"]["error"])
    elif error["type"] == "missing":
        cause = "is missing. Add it."
    elif error["input"] is None:
        cause = "has no value. Give one, or leave the key out. Inside { } or [ ], a comma ends a value."
    elif error["type"] in ("model_type", "dict_type"):
        cause = f"must be a mapping of keys to values, not {found}."
    elif error["type"] in ("tuple_type", "list_type"):
        cause = f"must be a list in [ ], not {found}."
    elif error["type"] == "float_parsing":
        cause = f"must be a number such as 1500 or 0.06, not {found}. A data file is given as {{file: NAME}}."
    elif key == "output.keep_paths":
        cause = f"must be a whole number of at least 0, or all, not {found}."
    else:
        cause = f"{demand}, not {found}."
    return f"{key}: {cause}" if key else cause
