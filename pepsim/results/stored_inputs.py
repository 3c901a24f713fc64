"""The resolved inputs as variables of a result file, and back.

They lie on dimensions of their own, so that selecting years or ages of a dataset leaves them whole.
"""

from collections.abc import Callable

import numpy as np

from pepsim.engine import COMPONENTS, ErrorProcess, Inputs, Variable

_YEAR, _SEX, _AGE = "input_year", "input_sex", "input_age"
_MOTHERS_AGE = "input_childbearing_age"

_POINT = {
    "jump_off_year": Variable((), "i4", "year", "year at whose end the jump-off population is counted"),
    "population": Variable((_SEX, _AGE), "f8", "persons", "jump-off population"),
    "fertility_rate": Variable((_YEAR, _MOTHERS_AGE), "f8", "births per woman", "fertility without error"),
    "first_childbearing_age": Variable((), "i4", "years", "age of the first fertility rate"),
    "sex_ratio_at_birth": Variable((), "f8", "1", "boys born per girl"),
    "death_rate": Variable((_YEAR, _SEX, _AGE), "f8", "1/year", "projective death rate without error"),
    "net_migration": Variable((_YEAR, _SEX, _AGE), "f8", "persons", "net migration without error"),
    "migrants_bear_children": Variable((), "i1", "1", "whether migrants bear children in their first year"),
    "migration_weight": Variable((_SEX, _AGE), "f8", "persons", "migrants for each unit of migration error"),
    "cumulative_migration": Variable((), "i1", "1", "whether migration errors add up over the years"),
}


def _of_errors(component: str) -> dict[str, Variable]:
    year, sex, age = (f"input_{component}_error_{axis}" for axis in ("year", "sex", "age"))
    of = f"of the {component.replace('_', '-')} error"
    return {
        "scale": Variable((year, sex, age), "f8", "1", f"scale {of}"),
        "kappa": Variable((sex, age), "f8", "1", f"kappa {of}"),
        "age_correlation": Variable((), "f8", "1", f"correlation between neighbouring ages {of}"),
        "sex_correlation": Variable((), "f8", "1", f"correlation between the sexes {of}"),
    }


def to_variables(inputs: Inputs) -> dict[str, tuple[Variable, np.ndarray]]:
    groups: list[tuple[str, object, dict[str, Variable]]] = [("input_", inputs, _POINT)]
    groups += [(f"input_{name}_", inputs.errors[name], _of_errors(name)) for name in COMPONENTS]
    return {
        prefix + name: (variable, np.asarray(getattr(owner, name), variable.dtype))
        for prefix, owner, variables in groups
        for name, variable in variables.items()
    }


def from_variables(read: Callable[[str, tuple[str, ...]], np.ndarray]) -> Inputs:
    """`read` gives a variable's values with its dimensions in the stated order."""

    def fields(prefix: str, variables: dict[str, Variable]) -> dict:
        kinds = {"i1": bool, "i4": int, "f8": float}
        found = {name: read(prefix + name, variable.dims) for name, variable in variables.items()}
        return {
            name: np.array(found[name], np.float64) if variable.dims else kinds[variable.dtype](found[name])
            for name, variable in variables.items()
        }

    errors = {name: ErrorProcess(**fields(f"input_{name}_", _of_errors(name))) for name in COMPONENTS}
    return Inputs(**fields("input_", _POINT), errors=errors)
