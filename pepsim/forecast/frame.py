"""The years and ages of a forecast, and tables and trajectories laid out on them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from pepsim.config import BySex, ByYear, FileTable, Ramp
from pepsim.demography import SEXES
from pepsim.errors import InputError, under
from pepsim.forecast import single_ages
from pepsim.forecast.sources import labelled, read_years
from pepsim.tables import AgeTable, Kind


@dataclass(frozen=True)
class Frame:
    years: np.ndarray  # the jump-off year first
    open_age: int
    childbearing_ages: np.ndarray
    folder: Path

    @property
    def ages(self) -> np.ndarray:
        return np.arange(self.open_age + 1)

    def table(self, form: Any, kind: Kind, ages: np.ndarray | None = None) -> AgeTable:
        """A list, mapping or file. A list as long as `ages` covers just those; any other starts at age 0."""
        covers = ages is not None and isinstance(form, list) and len(form) == len(ages)
        return labelled(form, self.folder, kind, int(ages[0]) if ages is not None and covers else 0)

    def by_sex(self, form: Any, convert: Callable[[Any, str | None], np.ndarray]) -> np.ndarray:
        """(sex, age). `convert` gives that for one form and the sex that it is for, or None for both."""
        if not isinstance(form, BySex):
            return convert(form, None)
        rows = []
        for index, sex in enumerate(SEXES):
            with under(sex):
                rows.append(convert(getattr(form, sex), sex)[index])
        return np.stack(rows)

    def table_for(self, form: Any, kind: Kind, sex: str | None, ages: np.ndarray | None = None) -> AgeTable:
        """The table of one sex, or with None one that serves both."""
        table = self.table(form, kind, ages)
        return for_both(table) if sex is None else single_ages.for_one_sex(table, sex)

    def levels(self, form: Any, ages: np.ndarray, low: float, high: float) -> np.ndarray:
        """A parameter by (sex, age), within limits."""

        def convert(form: Any, sex: str | None) -> np.ndarray:
            if isinstance(form, float):
                return np.full((2, len(ages)), form)
            return single_ages.levels(self.table_for(form, "parameter", sex, ages), ages)[0]

        values = self.by_sex(form, convert)
        outside = values[(values < low) | (values > high)]
        if outside.size:
            remedy = " Give a percentage as a fraction: 0.05 for 5%." if high <= 1 < outside[0] else ""
            raise InputError(f"must lie between {low:g} and {high:g}, not {outside[0]:g}.{remedy}")
        return values

    def every_year(self, form: FileTable, kind: Kind) -> AgeTable:
        """A file's table for each year. The first forecast year stands in for an absent jump-off year."""
        if form.period is not None:
            raise InputError("takes the forecast's own years. Remove `year` or `years`.")
        table = read_years(form, self.folder, kind, None)
        if missing := [year for year in self.years[1:] if year not in table.years]:
            cause = (
                f"has no rates for {missing[0]}. Give every year from {self.years[1]} to {self.years[-1]}."
            )
            raise single_ages.refusal(table, cause)
        years = [int(year if year in table.years else year + 1) for year in self.years]
        return replace(table, years=tuple(years), values=table.values[[table.years.index(y) for y in years]])

    def trajectory(
        self, form: Any, convert: Callable[[Any], np.ndarray], implied: np.ndarray | None = None
    ) -> np.ndarray:
        """Values for every year, linear between the form's own. `convert` is called on those in order.

        `implied` is the jump-off value where other inputs give one, as the rates do for the TFR.
        """
        start = int(self.years[0])
        knots = {} if implied is None else {start: implied}
        for year, (key, value) in sorted(self._knots(form, implied is not None).items()):
            with under(key):
                knots[year] = convert(value)
        unit = np.eye(len(knots))
        weights = np.array([np.interp(self.years, list(knots), row) for row in unit])
        return np.tensordot(weights.T, np.array(list(knots.values())), axes=1)

    def _knots(self, form: Any, has_initial: bool) -> dict[int, tuple[str, Any]]:
        """The key and the value that a trajectory gives for each of its years."""
        start = int(self.years[0])
        if isinstance(form, ByYear):
            if min(form.by_year) < start:
                raise InputError(
                    f"by_year: {min(form.by_year)} is before the jump-off year. Use calendar years."
                )
            return {year: (f"by_year.{year}", value) for year, value in form.by_year.items()}
        if not isinstance(form, Ramp):
            return {start + 1: ("", form)}
        until = int(self.years[-1]) if form.until is None else form.until
        if until <= start:
            raise InputError(
                f"until: {until} is not after the jump-off year. Give a calendar year after {start}."
            )
        if form.initial is None and not has_initial:
            raise InputError("initial: is missing. Give the value of the jump-off year.")
        if form.ultimate is None and form.until is not None:
            raise InputError("ultimate: is missing. Give the value of the year `until`.")
        ends = {start: ("initial", form.initial), until: ("ultimate", form.ultimate)}
        return {year: end for year, end in ends.items() if end[1] is not None}


def for_both(table: AgeTable) -> AgeTable:
    """The table, unless it is for one sex alone."""
    if len(table.sexes) == 1 and table.sexes[0] in SEXES:
        cause = f"has values for the {table.sexes[0]} sex only. Give both, or {{female: …, male: …}}."
        raise single_ages.refusal(table, cause)
    return table
