"""What a run is to compute and store."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from pepsim.engine import (
    FLOORED,
    REGIONAL,
    VARIABLES,
    Ensemble,
    Forecast,
    Regions,
    Variable,
    indicators_of,
    on_day,
    region_shape,
)
from pepsim.errors import InputError, under

_TAKEN = {*VARIABLES, FLOORED, "path", "year", "sex", "age", "quantile", "seed", "paths", "source"}
_TAKEN_BY_REGIONS = {*REGIONAL, "region", "region_level"}


@dataclass(frozen=True)
class Job:
    """All that a result depends on. It refers to no file, and a result file holds all of it."""

    inputs: Forecast
    seed: int
    paths: int
    keep_paths: int
    quantiles: tuple[float, ...]  # ascending
    detail: tuple[str, ...]
    measures: Mapping[str, str] = field(default_factory=dict)
    config: str = ""  # the YAML, as a record
    name: str = ""
    wording: Mapping[str, tuple[str, str]] = field(default_factory=dict)  # a measure's own label and unit

    @cached_property
    def derived(self) -> dict[str, Any]:
        """The measures, parsed."""
        if not self.measures:
            return {}
        from pepsim.measures import parse_measures

        with under("output.measures"):
            for name in self.measures:
                _check_name(name, _TAKEN | _TAKEN_BY_REGIONS if self.region_dims else _TAKEN)
            return parse_measures(self.measures, self.inputs, self.wording)

    @property
    def region_dims(self) -> tuple[str, ...]:
        return ("region",) if isinstance(self.inputs, Regions) else ()

    @cached_property
    def variables(self) -> dict[str, Variable]:
        """What is stored of each path."""
        variables = indicators_of(self.inputs) | {name: VARIABLES[name] for name in self.detail}
        for name, one in variables.items():
            variables[name] = one._replace(long_name=on_day(one.long_name, self.inputs))
        for name, measure in self.derived.items():
            label = self.wording.get(name, ("", ""))[0]
            variables[name] = Variable(("year",), "f8", measure.units, label or self.measures[name])
        return {name: one._replace(dims=(*self.region_dims, *one.dims)) for name, one in variables.items()}

    @property
    def path_bytes(self) -> int:
        """The room that a kept path takes."""
        sizes = {"year": len(self.inputs.years), "sex": 2, "age": self.inputs.open_age + 1}
        sizes |= zip(self.region_dims, region_shape(self.inputs), strict=True)
        return sum(
            math.prod(sizes[dim] for dim in one.dims) * np.dtype(one.dtype).itemsize
            for one in self.variables.values()
        )

    def may_be_missing(self, name: str) -> bool:
        """Whether a stored variable can lack a value on only some paths."""
        return name in self.measures or name == "old_age_dependency"

    def is_counted(self, name: str) -> bool:
        """Whether NAME_sample_size counts its paths with a value. A measure may have taken that name."""
        return self.may_be_missing(name) and f"{name}_sample_size" not in self.measures

    def ensemble(self, *extra: str) -> Ensemble:
        """The paths of every stored variable."""
        return Ensemble(
            self.inputs, self.seed, (*indicators_of(self.inputs), *self.detail, *extra), self.derived
        )


def _check_name(name: str, taken: set[str]) -> None:
    if not re.fullmatch(r"[^\W\d_]\w{0,59}", name) or not name.isidentifier():
        raise InputError(f"'{name}' is no name. Use up to 60 letters, digits and _, starting with a letter.")
    if name in taken or name.startswith("input_") or name.endswith(("_quantiles", "_mean", "_point")):
        raise InputError(
            f"the name '{name}' is taken in the result file. Choose one that is no variable or coordinate, "
            "does not start with input_ and does not end with _quantiles, _mean or _point."
        )
