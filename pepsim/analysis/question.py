"""A measure as it is put to one run: in some years, and on the paths that meet a condition."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from pepsim.analysis import sampling_error
from pepsim.analysis.estimates import Estimates, Table, estimate, from_neighbours
from pepsim.analysis.paths.run import Run
from pepsim.errors import InputError, note
from pepsim.measures import Measure, excerpt


@dataclass(frozen=True)
class Question:
    """A quantity of (…[, region], chosen year), which is missing wherever `given` does not hold."""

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
        return run.point(self.measure)[..., self.years]

    def stored_summary(self, run: Run, probabilities: np.ndarray, *, counted: bool = True) -> Table | None:
        """The answer, if it is among the run's stored summaries. `counted` is as for the run's own method."""
        if self.given or not self.measure.stored_cell:
            return None
        name, index = self.measure.stored_cell
        positions: list[Any] = [self.years, *([at] for at in index)]
        axes = ((dim, axis) for dim, axis in run.labels(name).items() if dim != "region")
        labels = {dim: np.take(axis, at) for (dim, axis), at in zip(axes, positions, strict=True)}
        table = run.stored_summary(name, labels, probabilities, counted=counted)
        first: Any = (..., *[0] * len(index))
        return table and (table[0][first], table[1][first], table[2][first])

    def estimates(self, run: Run, probabilities: np.ndarray, shortfall: bool = False) -> Estimates:
        """By the cheapest way that gives right standard errors. Stored quantiles are given as they are."""
        grid = np.unique(run.job.quantiles)
        rows = np.searchsorted(grid, probabilities)
        stored = self.stored_summary(run, grid) if np.isin(probabilities, grid).all() else None
        if shortfall or sampling_error.reused(run.cycles, run.job.paths):
            slabs = (estimate(values, probabilities, run.cycles, shortfall) for values in run.slabs(self))
            found = Estimates.joined(slabs, self.point(run).shape)
        elif (
            stored and (slopes := sampling_error.slopes_from_grid(probabilities, grid, stored[0])) is not None
        ):
            errors = sampling_error.of_quantiles(probabilities, slopes, stored[2])
            return Estimates(stored[0][rows], errors, *stored[1:], errors[:0])
        else:
            table = run.summary(self, sampling_error.with_neighbours(probabilities))
            found = from_neighbours(table, probabilities)
        return found._replace(quantiles=stored[0][rows], mean=stored[1]) if stored else found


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
    years = answer["year"].values[unmet.reshape(-1, unmet.shape[-1]).all(axis=0)].tolist()
    if not answer["sample_size"].any():
        raise no_path_meets(answer.attrs["given"])
    if years and years_were_named:
        raise no_path_meets(answer.attrs["given"], f" in {years[0]}")
    where = "in some regions" if run.region_dims else "at some points of the sweep"
    if years:
        where = f"in {years[0]}" if len(years) == 1 else f"in {len(years)} of the years, first in {years[0]}"
    note(f"No path meets '{excerpt(answer.attrs['given'])}' {where}, so the answer is missing there.")


def check_whole_paths(given: Measure | None, run: Run, what: str) -> None:
    """Refuse a condition that would select paths anew in each year."""
    if given and not given.is_constant:
        raise InputError(
            f"given: '{excerpt(given.text)}' changes from year to year, and {what} is a whole path's. "
            f"Name the year, as in at(tfr, {run.job.inputs.years[-1]}) < 1.5."
        )


def no_path_meets(condition: str, when: str = "") -> InputError:
    return InputError(
        f"No path meets the condition '{excerpt(condition)}'{when}. "
        "Loosen it, or simulate more paths with `pepsim replay`."
    )
