"""A parsed measure: a list of steps, each a NumPy function of variables and of earlier steps."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pepsim.measures.cells import OTHER_PLACES, Cells, Values
from pepsim.measures.operators import NO_UNIT


class Step(NamedTuple):
    """`function(*variables, *operands, *constants)` gives (…, year), or (…, 1) if all years are alike."""

    function: Callable[..., np.ndarray]
    variables: tuple[str, ...] = ()
    operands: tuple[int, ...] = ()  # the positions of earlier steps
    constants: tuple[Hashable, ...] = ()
    across_years: bool = False  # whether a year's result depends on other years
    across_places: bool = False  # whether it takes, and gives, the whole region axis
    place: int | None = None  # whose variables it reads, if not those of the place asked about


class Term(NamedTuple):
    """A part of a measure that is being parsed."""

    position: int  # of its step
    units: str | None = NO_UNIT  # None for a plain number
    is_condition: bool = False
    long_name: str = ""


def cell(variable: np.ndarray, *index: int) -> np.ndarray:
    """A variable as it is, or its values for one sex or age."""
    return variable[..., *index]  # type: ignore[arg-type]


@dataclass(frozen=True)
class Measure:
    """One number for each path, place and year. A condition is 1 where it holds and 0 where it does not.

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
    places: int = 0  # the length of the region axis, if there is one

    @property
    def needs(self) -> frozenset[str]:
        others = any(step.across_places or step.place is not None for step in self.steps)
        return frozenset(
            [*(name for step in self.steps for name in step.variables), *[OTHER_PLACES] * others]
        )

    @property
    def stored_cell(self) -> tuple[str, tuple] | None:
        """The variable and the index after its year axis, if the measure is no more than that."""
        last = self.steps[-1]
        return (last.variables[0], last.constants) if last.function is cell and last.place is None else None

    def __call__(self, values: Values) -> np.ndarray:
        """From arrays of (…, year[, sex][, age]) to float64 of (…, year), NaN where it is not finite."""
        result = self._cells(values).in_groups(self._evaluate)
        return result if result.shape[-1] == self.years else result.repeat(self.years, -1)

    def in_years(self, values: Values, years: np.ndarray) -> np.ndarray:
        """The same for the years with these indices. If they are few, the others are not computed."""
        if 3 * len(years) > self.years or any(step.across_years for step in self.steps):
            return self(values)[..., years]
        result = replace(self._cells(values), years=years).in_groups(self._evaluate)
        return np.broadcast_to(result, (*result.shape[:-1], len(years)))

    def _cells(self, values: Values) -> Cells:
        return values if isinstance(values, Cells) else Cells(values, range(self.places) or None)

    def _evaluate(self, cells: Cells) -> np.ndarray:
        results: list[np.ndarray] = []
        with np.errstate(all="ignore"):
            for step in self.steps:
                own = cells.of(step.place)
                variables = (
                    (own.everywhere() if step.across_places else own)[name] for name in step.variables
                )
                result = step.function(*variables, *(results[at] for at in step.operands), *step.constants)
                result = (own.at_places(result) if step.across_places else result).astype(
                    np.float64
                )  # a copy
                result[np.isinf(result)] = np.nan
                results.append(result)
        return results[-1]


def together(measures: Sequence[Measure], values: Values, years: np.ndarray) -> np.ndarray:
    """(…, measure, year), of measures that look at no other year. Each variable is cut only once."""

    def side_by_side(cells: Cells) -> np.ndarray:
        return np.concatenate([measure._evaluate(cells) for measure in measures], axis=-1)

    result = replace(measures[0]._cells(values), years=years).in_groups(side_by_side)
    return result.reshape(*result.shape[:-1], len(measures), len(years))
