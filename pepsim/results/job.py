"""What a run is to compute and store."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from pepsim.engine import FLOORED, INDICATORS, VARIABLES, Ensemble, Inputs
from pepsim.errors import InputError, under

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
    wording: Mapping[str, tuple[str, str]] = field(
        default_factory=dict
    )  # a user's label and unit, by measure

    @cached_property
    def derived(self) -> dict[str, Any]:
        """The measures, parsed."""
        if not self.measures:
            return {}
        from pepsim.measures import parse_measures

        with under("output.measures"):
            for name in self.measures:
                _check_name(name)
            return parse_measures(self.measures, self.inputs, self.wording)

    def may_be_missing(self, name: str) -> bool:
        """Whether a stored variable can lack a value on only some paths."""
        return name in self.measures or name == "old_age_dependency"

    def is_counted(self, name: str) -> bool:
        """Whether NAME_sample_size counts its paths with a value. A measure may have taken that name."""
        return self.may_be_missing(name) and f"{name}_sample_size" not in self.measures

    def ensemble(self, *extra: str) -> Ensemble:
        """The paths of every stored variable."""
        return Ensemble(self.inputs, self.seed, (*INDICATORS, *self.detail, *extra), self.derived)


def _check_name(name: str) -> None:
    if not re.fullmatch(r"[^\W\d_]\w{0,59}", name) or not name.isidentifier():
        raise InputError(f"'{name}' is no name. Use up to 60 letters, digits and _, starting with a letter.")
    if name in _TAKEN or name.startswith("input_") or name.endswith(("_quantiles", "_mean", "_point")):
        raise InputError(
            f"the name '{name}' is taken in the result file. Choose one that is no variable or coordinate, "
            "does not start with input_ and does not end with _quantiles, _mean or _point."
        )
