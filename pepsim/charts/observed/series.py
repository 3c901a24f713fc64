"""One population's history, as the values of a measure on the forecast's day."""

import math
import os
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pepsim.analysis import Run
from pepsim.config import part_of_year
from pepsim.demography import SEXES
from pepsim.engine import OLD_AGE, WORKING_AGE
from pepsim.errors import InputError, note
from pepsim.measures import Measure, excerpt, parse_measure
from pepsim.tables import (
    AXES,
    BOTH_SEXES,
    AgeTable,
    TableRequest,
    listing,
    origin_of,
    read_block,
    read_series,
    read_table,
)
from pepsim.totals import SeriesSource, request_for

_TOTAL = ("total_population", ())
_MULTIPLES = {1e3: "thousands", 1e6: "millions"}
_LIKE = math.log(2)  # values within this of each other on the log scale may be of one quantity


@dataclass(frozen=True)
class Observed:
    """A table by year, or populations by age, from which measures of the population are derived."""

    origin: str
    table: pd.DataFrame | AgeTable
    is_sum: bool = False  # of several regions, so that only its counts mean anything

    @classmethod
    def read(cls, source: SeriesSource) -> "Observed":
        request, day = history_request(source)
        return cls.of_request(request, day, is_by_age(request))

    @classmethod
    def of_request(cls, request: TableRequest, day: str | None, by_age: bool) -> "Observed":
        if not by_age:
            return cls(origin_of(request), read_series(request))
        table = read_table(replace(request, kind="counts"), every_year=True)
        if not table.years:
            raise InputError(f"{table.origin}: has no years. Name their column with --column year=NAME.")
        if table.groups[0].first or any(
            a.end != b.first for a, b in zip(table.groups, table.groups[1:], strict=False)
        ):
            raise InputError(f"{table.origin}: some ages are missing. Give the population of all ages.")
        return cls(table.origin, replace(table, day=table.day or day))

    @property
    def names(self) -> list[str]:
        """Of its columns, in lower case."""
        return [] if isinstance(self.table, AgeTable) else [str(name).lower() for name in self.table]

    def only(self) -> pd.Series:
        """The values of a table that has one column."""
        if isinstance(self.table, AgeTable) or len(self.table.columns) > 1:
            raise InputError(f"{self.origin}: has several values in a year. Give rows of year,value.")
        return self.table.iloc[:, 0].dropna()

    def needed(self, run: Run, measure: Measure) -> pd.Series:
        """The values of the one measure that is charted, for which a single column may have any name."""
        series = self.of(run, measure, any_name=True)
        if series is not None:
            return series
        if isinstance(self.table, AgeTable):
            raise InputError(
                f"{self.origin}: is read as populations by age, which do not give '{excerpt(measure.text)}'. "
                "Give its values by year, or add up other counts with --sum-over age --sum-over sex."
            )
        if self.is_sum and measure.units != "persons":
            raise InputError(
                f"{self.origin}: has only the regions' values, and '{excerpt(measure.text)}' cannot be added "
                "up. Give rows for the whole too, or choose regions with --region."
            )
        raise InputError(
            f"{self.origin}: which of its columns ({listing(self.table.columns)}) holds "
            f"'{excerpt(measure.text)}'? Choose one with --column value=NAME, or in Python pass that column."
        )

    def of(self, run: Run, measure: Measure, any_name: bool = False) -> pd.Series | None:
        """A measure's values by year, on the forecast's day and in its units, if the table gives them."""
        if isinstance(self.table, AgeTable):
            return self._derived(
                self.table, run, parse_measure(measure.text, run.job.inputs, run.job.derived)
            )
        names = {measure.text.lower(), *["population"] * (measure.stored_cell == _TOTAL)}
        any_name &= len(self.table.columns) == 1
        columns = [name for name in self.table if any_name or str(name).lower() in names]
        if len(columns) != 1 or (self.is_sum and measure.units != "persons"):
            return None
        series = self._known(self.table[columns[0]])
        series = series * self._multiple(series, run, measure)
        return (
            self._on_the_day(series, self._day(series, run), run) if measure.stored_cell == _TOTAL else series
        )

    def _derived(self, table: AgeTable, run: Run, measure: Measure) -> pd.Series | None:
        """A table with broad ages or without sexes gives a measure that does not depend on what it hides."""
        variables = {"population", "total_population", "old_age_dependency"}
        if not measure.needs or not measure.needs <= variables or any(s.across_years for s in measure.steps):
            return None
        if table.sexes not in (SEXES, (BOTH_SEXES,)):
            raise InputError(f"{self.origin}: has one sex only. Give the whole population.")
        totals = self._known(pd.Series(table.values.sum(axis=(1, 2)), table.years))
        multiple = self._multiple(totals, run, run.parse("total_population"))
        open_age, extremes = run.job.inputs.open_age, []
        for oldest, sex in ((False, 0), (True, 0), (False, 1)):
            people = np.zeros((len(table.years), 2, open_age + 1))
            sexes = slice(None) if table.sexes == SEXES else slice(sex, sex + 1)
            for group, counts in zip(table.groups, np.moveaxis(table.values, -1, 0), strict=True):
                age = (open_age if group.is_open else group.end - 1) if oldest else group.first
                people[:, sexes, min(age, open_age)] += multiple * counts
            by_age = people.sum(axis=1)
            with np.errstate(all="ignore"):
                dependency = by_age[:, OLD_AGE:].sum(axis=1) / by_age[:, WORKING_AGE:OLD_AGE].sum(axis=1)
            values = {
                "population": people,
                "total_population": by_age.sum(axis=1),
                "old_age_dependency": dependency,
            }
            extremes.append(replace(measure, years=len(table.years), places=0)(values))
        settled = np.isclose(extremes, extremes[0], rtol=1e-9, atol=0).all(axis=0)
        series = pd.Series(extremes[0], table.years)[settled]
        day = table.day or self._day(multiple * totals, run)
        return None if series.empty else self._on_the_day(series, day, run)

    def _known(self, series: pd.Series) -> pd.Series:
        if series.isna().all():
            raise InputError(f"{self.origin}: has no value in any year. Give rows of year,value.")
        return series.dropna()

    def _multiple(self, series: pd.Series, run: Run, measure: Measure) -> float:
        """Compare with the forecast where the two meet: a series of something else is drawn as readily."""
        forecast = pd.Series(run.point(measure), run.job.inputs.years).dropna()
        if forecast.empty or measure.stored_cell == ("net_migration", ()):  # that one swings through zero
            return 1
        year = series.index[abs(series.index - forecast.index[0]).argmin()]
        seen, start = series[year], forecast.iloc[0]

        def alike(multiple: float) -> bool:
            return seen * start > 0 and abs(math.log(seen * multiple / start)) < _LIKE

        if alike(1) or not start:
            return 1
        finding = (
            f"{self.origin}: has {seen:,.7g} in {year}, and the forecast {start:,.7g} in {forecast.index[0]}."
        )
        for multiple, words in _MULTIPLES.items():
            if measure.units == "persons" and alike(multiple):
                note(f"{finding} The series is taken to be in {words}.")
                return multiple
        note(f"{finding} Check that it holds '{excerpt(measure.text)}', in the same unit.")
        return 1

    def _day(self, totals: pd.Series, run: Run) -> str:
        """For a table that names no day: the forecast's, unless the jump-off stands under the next year."""
        inputs = run.job.inputs
        gaps = abs(
            totals.reindex(inputs.years[:2]) / run.point(run.parse("total_population"))[0] - 1
        ).to_numpy()
        if part_of_year(inputs.day) == 1 and gaps[1] < 0.001 and gaps[1] < gaps[0] / 4:
            note(
                f"{self.origin}: has the jump-off's total under {inputs.years[1]}, "
                "so it is taken to count on 1 January."
            )
            return "1 January"
        return inputs.day

    def _on_the_day(self, series: pd.Series, day: str, run: Run) -> pd.Series:
        """Counts of another day are moved to the forecast's, along straight lines if it is not the eve."""
        wanted = run.job.inputs.day
        dates = series.index.to_numpy() + part_of_year(day) - part_of_year(wanted)
        if (dates == dates.round()).all():
            return series.set_axis(dates.astype(int))
        years = np.arange(math.ceil(dates[0]), math.floor(dates[-1]) + 1)
        if not len(years):
            raise InputError(
                f"{self.origin}: counts once, on {day}, and the forecast on {wanted}. Give more years."
            )
        note(f"{self.origin}: counts on {day}. Its values are interpolated to {wanted}, the forecast's day.")
        return pd.Series(np.interp(years, dates, series), years)


def history_request(source: SeriesSource) -> tuple[TableRequest, str | None]:
    """The table, and its day if that is known beforehand. A folder is a history as `calibrate` takes it."""
    request = request_for(source)
    if isinstance(request.source, os.PathLike) and os.path.isdir(request.source):
        from pepsim.history import history_files

        return replace(request, source=history_files(request.source)["population"]), "1 January"
    return request, None


def is_by_age(request: TableRequest) -> bool:
    try:
        block = read_block(request, AXES, (request.region_column,) if request.region_column else ())
    except InputError:
        return False  # reading it as a series tells what is wrong
    ages, years = block.with_role("age"), block.with_role("year")
    if ages is None or {"age", ages.name.lower()} & {name.lower() for name in request.sum_over}:
        return False
    # With a single row for each year, what looks like ages is a column of small counts.
    return years is None or ages.across or years.across or len(years.labels) < len(years.codes)
