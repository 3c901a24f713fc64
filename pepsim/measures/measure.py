"""A parsed measure: a list of steps, each a NumPy function of variables and of earlier steps."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pepsim.engine import VARIABLES


class Step(NamedTuple):
    """`function(*variables, *operands, *constants)` gives (…, year), or (…, 1) if all years are alike."""

    function: Callable[..., np.ndarray]
    variables: tuple[str, ...] = ()
    operands: tuple[int, ...] = ()  # the positions of earlier steps
    constants: tuple[Hashable, ...] = ()
    across_years: bool = False  # whether a year's result depends on other years


def cell(variable: np.ndarray, *index: int) -> np.ndarray:
    """A variable as it is, or its values for one sex or age."""
    return variable[..., *index]  # type: ignore[arg-type]


def variable_in_years(values: Mapping[str, np.ndarray], name: str, years: np.ndarray) -> np.ndarray:
    """A variable or a named measure in the years with these indices."""
    later_axes = len(VARIABLES[name].dims) - 1 if name in VARIABLES else 0
    return values[name][..., years, *[slice(None)] * later_axes]  # type: ignore[arg-type]


@dataclass(frozen=True)
class Measure:
    """One number for each path and year. A condition is 1 where it holds and 0 where it does not.

    A path's result has the same bits whatever the arrays' layout and whichever paths stand beside it.
    So the steps use elementwise operations in a fixed order, never `np.sum`, whose order varies.
    """

    text: str
    steps: tuple[Step, ...]  # the last is the result
    years: int
    units: str  # "1" for a ratio, and where no unit can be told
    long_name: str
    is_condition: bool
    is_constant: bool  # over the years of a path, as `at` makes it
    remarks: tuple[str, ...] = ()  # what a reader of the result must know

    @property
    def needs(self) -> frozenset[str]:
        return frozenset(name for step in self.steps for name in step.variables)

    @property
    def stored_cell(self) -> tuple[str, tuple] | None:
        """The variable and the index after its year axis, if the measure is no more than that."""
        last = self.steps[-1]
        return (last.variables[0], last.constants) if last.function is cell else None

    def __call__(self, values: Mapping[str, np.ndarray]) -> np.ndarray:
        """From arrays of (…, year[, sex][, age]) to float64 of (…, year), NaN where it is not finite."""
        result = self._evaluate(values)
        return result if result.shape[-1] == self.years else result.repeat(self.years, -1)

    def in_years(self, values: Mapping[str, np.ndarray], years: np.ndarray) -> np.ndarray:
        """The same for the years with these indices. If they are few, the others are not computed."""
        if 3 * len(years) > self.years or any(step.across_years for step in self.steps):
            return self(values)[..., years]
        result = self._evaluate({name: variable_in_years(values, name, years) for name in self.needs})
        return np.broadcast_to(result, (*result.shape[:-1], len(years)))

    def _evaluate(self, values: Mapping[str, np.ndarray]) -> np.ndarray:
        results: list[np.ndarray] = []
        with np.errstate(all="ignore"):
            for step in self.steps:
                variables = (values[name] for name in step.variables)
                result = step.function(*variables, *(results[at] for at in step.operands), *step.constants)
                result = result.astype(np.float64)  # a copy
                result[np.isinf(result)] = np.nan
                results.append(result)
        return results[-1]
