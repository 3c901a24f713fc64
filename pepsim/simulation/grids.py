"""The points of a sweep."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from pepsim.config import Config, load
from pepsim.engine import Forecast
from pepsim.errors import InputError, under
from pepsim.forecast import resolve, with_uncertainty
from pepsim.results import Job
from pepsim.simulation.planning import job_of

MAX_POINTS = 100_000
_AFTER_THE_POINT_FORECAST = ("uncertainty", "seed", "paths")

Index = tuple[int, ...]


@dataclass(frozen=True)
class Grid:
    """Jobs are made when they are needed, so that a large grid takes no memory."""

    axes: Mapping[str, np.ndarray]  # the values of each dotted key
    job_at: Callable[[Index], Job]
    config: str  # the YAML that the points vary

    @property
    def indices(self) -> list[Index]:
        return list(np.ndindex(*(len(values) for values in self.axes.values())))

    def label(self, index: Index) -> str:
        return ", ".join(f"{key}={value}" for key, value in _settings(self.axes, index).items())


def grid_over(config: Config, vary: Mapping[str, Iterable[float] | str]) -> Grid:
    """Every combination of the keys' values, put into a settled configuration."""
    if not isinstance(vary, Mapping) or not vary:
        raise InputError("A sweep needs a key to vary and its values, such as uncertainty.fertility.scale.")
    axes = {}
    for key, values in vary.items():
        if not isinstance(key, str):
            raise InputError(f"{key!r} is no dotted key, such as uncertainty.fertility.scale.")
        with under(key):
            axes[key] = _axis(values)
    if (count := math.prod(len(values) for values in axes.values())) > MAX_POINTS:
        raise InputError(
            f"The sweep has {count:,} points, and the limit is {MAX_POINTS:,}. Vary fewer values."
        )
    for key in axes:
        if inner := [other for other in axes if other.startswith(f"{key}.")]:
            raise InputError(f"{key} and {inner[0]} cannot both be varied, as one holds the other. Keep one.")
    record = config.to_yaml()
    shaping = [at for at, key in enumerate(axes) if key.split(".")[0] not in _AFTER_THE_POINT_FORECAST]
    latest: dict[Index, Forecast] = {}

    def job_at(index: Index) -> Job:
        own, point = load(config, _settings(axes, index)), tuple(index[at] for at in shaping)
        inputs = with_uncertainty(latest[point], own) if point in latest else resolve(own)
        latest.clear()
        latest[point] = inputs
        return job_of(own, inputs, 0, record)

    return Grid(axes, job_at, record)


def _settings(axes: Mapping[str, np.ndarray], index: Index) -> dict[str, float]:
    return {key: values[at].item() for (key, values), at in zip(axes.items(), index, strict=True)}


def _axis(given: Any) -> np.ndarray:
    if isinstance(given, str):
        given = [value for part in given.split(",") for value in _parse(part)]
    values = given.tolist() if hasattr(given, "tolist") else given
    if not isinstance(values, Iterable) or not (values := list(values)):
        raise InputError("needs a list of values, or a range start:stop:count.")
    for value in values:
        if (
            isinstance(value, bool)
            or not isinstance(value, int | float | np.number)
            or not -(2**63) < value < 2**63
        ):
            raise InputError(f"a sweep varies finite numbers, and {value!r} is none.")
    if len(set(values)) < len(values):
        raise InputError("has the same value twice. Keep one.")
    if any(value != int(value) for value in values):
        return np.array(values, np.float64)
    return np.array([int(value) for value in values], "i4" if max(map(abs, values)) < 2**31 else "i8")


def _parse(text: str) -> list[float]:
    """A number, or start:stop:count with both ends included."""
    try:
        if ":" not in text:
            return [int(text) if text.strip().isdecimal() else float(text)]
        start, stop, count = text.split(":")
        if not (2 <= int(count) <= MAX_POINTS and math.isfinite(float(start) - float(stop))):
            raise ValueError
    except ValueError:
        raise InputError(
            f"'{text}' is neither a number nor a range start:stop:count with a whole count from 2 to "
            f"{MAX_POINTS:,}. Write 0.03,0.06,0.12 or 0.02:0.1:5."
        ) from None
    values = np.linspace(float(start), float(stop), int(count))
    # Rounded, so that a point can be selected as it would be typed: 0.06 and not 0.060000000000000005.
    decimals = 12 - math.floor(math.log10(np.abs(values).max() or 1))
    return [round(value, decimals) + 0.0 for value in values.tolist()]
