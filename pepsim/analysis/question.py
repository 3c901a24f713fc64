"""A measure as it is put to one run: in some years, and on the paths that meet a condition."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from pepsim.analysis.run import Run, Table
from pepsim.errors import InputError, note
from pepsim.measures import Measure, excerpt


@dataclass(frozen=True)
class Question:
    """A quantity of (…, chosen year), which is missing wherever `given` does not hold."""

    measure: Measure
    years: np.ndarray  # indices
    given: Measure | None

    @classmethod
    def put(cls, run: Run, text: str, years: np.ndarray, given: str | None = None) -> "Question":
        condition = None if given is None else parse_condition(run, given)
        return cls(run.parse(text), years - run.job.inputs.jump_off_year, condition)

    @property
    def needs(self) -> frozenset[str]:
        return self.measure.needs | (self.given.needs if self.given else frozenset())

    def __call__(self, values: Mapping[str, np.ndarray]) -> np.ndarray:
        result = self.measure.in_years(values, self.years)
        return (
            np.where(self.given.in_years(values, self.years) == 1, result, np.nan) if self.given else result
        )

    @property
    def attrs(self) -> dict[str, str]:
        """What was asked, and the assumptions behind the answer."""
        remarks = dict.fromkeys([*self.measure.remarks, *(self.given.remarks if self.given else ())])
        attrs = {
            "long_name": self.measure.long_name,
            "measure": self.measure.text,
            "given": self.given.text if self.given else "",
            "comment": " ".join(remarks),
        }
        return {name: text for name, text in attrs.items() if text}

    @property
    def value_attrs(self) -> dict[str, str]:
        return {"units": self.measure.units} | self.attrs

    def point(self, run: Run) -> np.ndarray:
        """The forecast without error, whatever is given."""
        return run.point(self.measure)[self.years]

    def stored_summary(self, run: Run, probabilities: np.ndarray) -> Table | None:
        """The answer, if it is among the run's stored summaries."""
        if self.given or not self.measure.stored_cell:
            return None
        name, index = self.measure.stored_cell
        positions: list[Any] = [self.years, *([at] for at in index)]
        axes = zip(run.labels(name).items(), positions, strict=True)
        table = run.stored_summary(name, {dim: np.take(axis, at) for (dim, axis), at in axes}, probabilities)
        first: Any = (..., *[0] * len(index))
        return table and (table[0][first], table[1][first], table[2][first])


def parse_condition(run: Run, text: str) -> Measure:
    condition = run.parse(text)
    if not condition.is_condition:
        raise InputError(
            f"'{excerpt(text)}' is a number, and a condition is needed. Compare it with something, as in "
            "tfr < 1.5. In a shell, put the whole in quotes."
        )
    return condition


def check_met(answer: xr.Dataset, run: Run, years_were_named: bool) -> None:
    """Refuse a condition that leaves no path at all, or none in a year that was asked for by name."""
    if "given" not in answer.attrs:
        return
    # Births are missing in the jump-off year on every path, which is no fault of the condition.
    defined = ~np.isnan(Question.put(run, answer.attrs["measure"], answer["year"].values).point(run))
    unmet = (answer["sample_size"].values == 0) & defined
    if not unmet.any():
        return
    years = answer["year"].values[unmet.reshape(-1, len(defined)).all(axis=0)].tolist()
    if not answer["sample_size"].any():
        raise no_path_meets(answer.attrs["given"])
    if years and years_were_named:
        raise no_path_meets(answer.attrs["given"], f" in {years[0]}")
    where = "at some points of the sweep"
    if years:
        where = f"in {years[0]}" if len(years) == 1 else f"in {len(years)} of the years, first in {years[0]}"
    note(f"No path meets '{excerpt(answer.attrs['given'])}' {where}, so the answer is missing there.")


def no_path_meets(condition: str, when: str = "") -> InputError:
    return InputError(
        f"No path meets the condition '{excerpt(condition)}'{when}. "
        "Loosen it, or simulate more paths with `pepsim replay`."
    )
