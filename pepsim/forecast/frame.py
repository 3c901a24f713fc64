"""The years and ages of a forecast, and tables and trajectories laid out on them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pepsim.config import BySex, ByYear, Config, DataFile, FileTable, Ramp
from pepsim.demography import SEXES
from pepsim.engine import YEAR_END
from pepsim.errors import InputError, note, under
from pepsim.forecast import periods, single_ages
from pepsim.forecast.sources import Files, some_years
from pepsim.tables import AgeTable, Kind, Period

_RECENT_YEARS = 4  # rates from so many years before the jump-off need no note


@dataclass(frozen=True)
class Frame:
    years: np.ndarray  # the jump-off year first
    open_age: int
    childbearing_ages: np.ndarray
    files: Files
    day: str = YEAR_END

    @property
    def ages(self) -> np.ndarray:
        return np.arange(self.open_age + 1)

    def table(self, form: Any, kind: Kind, ages: np.ndarray | None = None) -> AgeTable:
        """A list, mapping or file. A list as long as `ages` covers just those; any other starts at age 0."""
        covers = ages is not None and isinstance(form, list) and len(form) == len(ages)
        first_age = int(ages[0]) if ages is not None and covers else 0
        return self.files.table(form, kind, first_age, needs_ages=kind != "parameter")

    def note_the_year(self, table: AgeTable, key: str) -> None:
        """Of a table that is to describe the jump-off year."""
        first, last = (table.periods[0][0], table.periods[-1][1]) if table.periods else (table.year,) * 2
        if first and last and not first - 1 <= self.years[0] <= last + _RECENT_YEARS:
            note(
                f"{key}: {table.origin} is of {first}{f'-{last}' * (last > first)}, but stands for "
                f"jump_off.year, {self.years[0]}. Check the two years."
            )

    def by_sex(self, form: Any, convert: Callable[[Any, str | None], np.ndarray]) -> np.ndarray:
        """(sex, age). `convert` gives that for one form and the sex that it is for, or None for both."""
        if not isinstance(form, BySex):
            return convert(form, None)
        rows = []
        for index, sex in enumerate(SEXES):
            with under(sex):
                rows.append(convert(getattr(form, sex), sex)[index])
        return np.stack(rows)

    def levels(self, form: Any, ages: np.ndarray, low: float, high: float) -> np.ndarray:
        """A parameter by (sex, age), within limits."""
        if isinstance(form, float) and low <= form <= high:
            return np.full((2, len(ages)), form)

        def convert(form: Any, sex: str | None) -> np.ndarray:
            if isinstance(form, float):
                return np.full((2, len(ages)), form)
            return single_ages.levels(single_ages.for_sex(self.table(form, "parameter", ages), sex), ages)[0]

        values = self.by_sex(form, convert)
        outside = values[(values < low) | (values > high)]
        if outside.size:
            remedy = " Give a percentage as a fraction: 0.05 for 5%." if high <= 1 < outside[0] else ""
            raise InputError(f"must lie between {low:g} and {high:g}, not {outside[0]:g}.{remedy}")
        return values

    def factors(self, form: Any, ages: np.ndarray) -> np.ndarray:
        """What multiplies rates, by (year, sex, age). It is 1 in the jump-off year."""
        factors = self.trajectory(form, lambda form: self.levels(form, ages, 0, 100), np.ones((2, len(ages))))
        factors[0] = 1.0
        return factors

    def every_year(self, form: FileTable, kind: Kind, key: str) -> tuple[AgeTable, np.ndarray]:
        """The years of a file that the forecast needs, and their weights by (forecast year, file's year)."""
        table = self.files.read_all_years(form, kind)
        bounds = self._spans(table)
        first, last = table.periods[0][0], table.periods[-1][1]
        if missing := [year for year in self.years[[1, -1]] if not first <= year <= last]:
            cause = f"has no rates for {min(missing[0], last + 1)}"
            if len(table.years) == last - first + 1:
                remedy = f"Give every year from {self.years[1]} to {self.years[-1]}."
                raise single_ages.refusal(table, f"{cause}. {remedy}")
            note(f"{key}: {table.origin} {cause}. They are level before {first} and after {last}.")
        return _needed(table, periods.weights(bounds, self.years))

    def trajectory(
        self, form: Any, convert: Callable[[Any], np.ndarray], implied: np.ndarray | None = None
    ) -> np.ndarray:
        """Values for every year, linear between the form's own. `convert` is called on those in order.

        `implied` is the jump-off value where other inputs give one, as the rates do for the TFR.
        """
        if isinstance(form, ByYear) and isinstance(form.by_year, DataFile):
            with under("by_year"):
                table = self.files.read_all_years(form.by_year, "parameter", needs_ages=False)
                table, shares = _needed(table, self.shares(self._spans(table), implied is not None))
                values = []
                for index, year in enumerate(table.years):
                    with under(str(year)):
                        values.append(convert(one_year(table, index)))
            return self.from_shares(shares, np.array(values), implied)
        knots = {} if implied is None else {int(self.years[0]): implied}
        for year, (key, value) in sorted(self._knots(form, implied is not None).items()):
            with under(key):
                knots[year] = convert(value)
        if len(knots) == 1:
            return np.array(list(knots.values())).repeat(len(self.years), axis=0)
        return periods.mixed(periods.linear_weights(list(knots), self.years), np.array(list(knots.values())))

    def counts_by_year(self, form: FileTable, key: str) -> tuple[AgeTable, np.ndarray]:
        """As `every_year`, for persons a year."""
        table = self.files.read_all_years(form, "counts", needs_ages=False)
        self.note_sums(table.origin, table.periods, form.multiply, key)
        return _needed(table, periods.weights(self._spans(table), self.years, counts=True))

    def note_sums(self, origin: str, labels: Sequence[Period], multiply: float, key: str) -> None:
        """Of counts for periods, unless `multiply` divides them by the periods' length."""
        width = round(np.diff(periods.spans(labels, self.day)[-1]).item())
        if width > 1 and abs(math.remainder(math.log10(abs(multiply) * width or 1), 1)) > 0.01:
            note(
                f"{key}: {origin} has periods of {width} years, and its counts are taken as per year. "
                f"If they are sums over a period, set `multiply: {multiply / width:g}`."
            )

    def shares(self, bounds: np.ndarray, has_initial: bool, counts: bool = False) -> np.ndarray:
        """The weights of periods by (year, period). What a year's leave of 1 goes to the jump-off value."""
        shares = periods.weights(bounds, self.years, counts)
        if has_initial and bounds[0, 0] > self.years[0] - 0.5:
            reached = self.years[1] if bounds[0, 0] <= self.years[1] else bounds[0].mean()
            shares *= np.interp(self.years, [self.years[0], reached], [0.0, 1.0])[:, None]
        return shares

    def from_shares(self, shares: np.ndarray, values: np.ndarray, implied: np.ndarray | None) -> np.ndarray:
        found = periods.mixed(shares, values)
        return found if implied is None else found + np.multiply.outer(1 - shares.sum(axis=1), implied)

    def _spans(self, table: AgeTable) -> np.ndarray:
        bounds = periods.spans(table.periods, self.day)
        if (overlaps := np.flatnonzero(bounds[1:, 0] < bounds[:-1, 1] - 0.5)).size:
            one, other = ("-".join(map(str, dict.fromkeys(p))) for p in table.periods[overlaps[0] :][:2])
            raise single_ages.refusal(table, f"the years {one} and {other} overlap. Keep one with `where`.")
        if table.periods[-1][1] < self.years[0]:
            cause = f"ends in {table.periods[-1][1]}, before the jump-off year. Give the forecast's years."
            raise single_ages.refusal(table, cause)
        return bounds

    def _knots(self, form: Any, has_initial: bool) -> dict[int, tuple[str, Any]]:
        """The key and the value that a trajectory gives for each of its years."""
        start = int(self.years[0])
        if isinstance(form, ByYear) and isinstance(form.by_year, dict):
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


def frame_of(config: Config, files: Files, open_age: int) -> Frame:
    first, last = config.fertility.ages
    if last > open_age:
        raise InputError(
            f"fertility.ages: they end at {last}, beyond the population's highest age, {open_age}. "
            "Lower them, or raise jump_off.highest_age."
        )
    years = config.jump_off.year + np.arange(config.years + 1)
    return Frame(years, open_age, np.arange(first, last + 1), files, config.jump_off.day)


def one_year(table: AgeTable, index: int) -> AgeTable:
    return replace(table, years=(), periods=(), values=table.values[index : index + 1], exposure=None)


def _needed(table: AgeTable, shares: np.ndarray) -> tuple[AgeTable, np.ndarray]:
    """Without the years that have no weight, whose gaps then do no harm."""
    kept = np.flatnonzero(shares.any(axis=0))
    return some_years(table, kept), shares[:, kept]
