"""Period and cohort life tables: of the point forecast, of single paths, or as quantiles."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import xarray as xr

from pepsim.analysis.paths.places import Region
from pepsim.analysis.paths.run import Run
from pepsim.analysis.result import Paths, Probabilities, opened, path_indices
from pepsim.config import part_of_year
from pepsim.demography import SEXES
from pepsim.engine import YEAR_END, Forecast
from pepsim.errors import InputError
from pepsim.measures import beyond, survival, year_index
from pepsim.progress import Progress, silent
from pepsim.results import ResultSource

_ATTRS = ("units", "long_name")


def life_table(
    result: ResultSource,
    *,
    year: int | None = None,
    cohort: int | None = None,
    by_year: bool = False,
    probs: Probabilities = None,
    paths: Paths = None,
    region: Region = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> xr.Dataset:
    """A period or a cohort life table, at exact ages. By default it is that of the forecast without error.

    Args:
        result: A dataset, or the path of its file.
        year: For the period life table of this year.
        cohort: For the life table of those born in this year. If they are alive at the jump-off, it starts at
            the age that they reached in that year.
        by_year: For the period `qx` of every year, as valuation software takes it.
        probs: For these quantiles over all paths, cell by cell.
        paths: For the tables of single paths: a number, for the first so many, or a list of indices.
        region: One region or group, whose answer has no region dimension, or a list. By default all.
        threads: By default all cores. The answer does not depend on it.
        progress: Called with a stage's name, the paths done and the paths in all.

    Returns:
        `mx`, `qx`, `lx`, `dx`, `Lx`, `Tx` and `ex` by ([quantile or path,] [region,] sex, age). With
        `by_year` it has `qx` alone, with the year before the sex.

    Raises:
        InputError: Not exactly one of `year`, `cohort` and `by_year` is given, or there is no such table.
    """
    if (year is not None) + (cohort is not None) + bool(by_year) != 1:
        raise InputError(
            "Give either a year, for a period life table, or a cohort's year of birth, or --by-year "
            "(by_year=True) for qx in all years."
        )
    if probs is not None and paths is not None:
        raise InputError(
            "A life table is either quantiles over all paths or single paths. Give one of the two."
        )
    with opened(result, threads, progress, region) as source:
        inputs = source.first.job.inputs
        axes: dict[str, np.ndarray] = {}
        table: _LifeTable | _ByYear
        if by_year:
            axes["year"] = source.years(None)
            table = _ByYear(tuple(axes["year"] - inputs.jump_off_year))
            attrs = {"long_name": "period probabilities of dying, by age and year"}
            if inputs.day != YEAR_END:
                attrs["comment"] = f"Each year is the twelve months to {inputs.day}."
        elif cohort is None:
            table = _LifeTable(year_index(year, inputs), 0, False)
            attrs = {"long_name": f"period life table for {_months_of(inputs.years[table.year], inputs)}"}
        else:
            table, born = _of_cohort(cohort, inputs)
            attrs = {"long_name": f"life table of the cohort born in {born}", "comment": beyond(inputs)}

        def of_run(run: Run) -> xr.Dataset:
            lead: dict[str, np.ndarray] = {}
            if probs is not None:
                lead["quantile"] = source.probabilities(probs)
                values = run.summary(table, lead["quantile"])[0]
            elif paths is not None:
                indices = path_indices(paths, run)
                values, lead["path"] = run.values(table, indices), np.asarray(indices)
            else:
                values = run.point(table)
            dims = (*lead, *run.region_dims, *axes, "sex", "age")
            columns = {
                name: (dims, values[..., at, :], dict(zip(_ATTRS, survival.COLUMNS[name], strict=True)))
                for at, name in enumerate(table.columns)
            }
            ages = np.arange(table.first_age, inputs.open_age + 1)
            open_group = {"long_name": f"exact age; {ages[-1]} is the open group", "units": "years"}
            coords = {**lead, **axes, "sex": list(SEXES), "age": ("age", ages, open_group)}
            return xr.Dataset(columns, coords, attrs)

        return source.answer(of_run)


@dataclass(frozen=True)
class _LifeTable:
    """A quantity of (…, sex, column, age)."""

    year: int  # an index
    first_age: int
    cohort: bool
    needs = ("death_rate",)
    columns = tuple(survival.COLUMNS)

    def __call__(self, values: Mapping[str, np.ndarray]) -> np.ndarray:
        tables = [
            survival.life_table(values["death_rate"], sex, self.year, self.first_age, self.cohort)
            for sex in range(len(SEXES))
        ]
        return np.stack(tables, axis=-3)


@dataclass(frozen=True)
class _ByYear:
    """A quantity of (…, year, sex, 1, age)."""

    years: tuple[int, ...]  # indices
    first_age = 0
    needs = ("death_rate",)
    columns = ("qx",)

    def __call__(self, values: Mapping[str, np.ndarray]) -> np.ndarray:
        column = [list(survival.COLUMNS).index("qx")]
        return np.stack([_LifeTable(year, 0, False)(values)[..., column, :] for year in self.years], axis=-4)


def _of_cohort(born: int, inputs: Forecast) -> tuple[_LifeTable, str]:
    """The model's cohorts are born between two counts. This is the one with most of that calendar year."""
    lead = int(part_of_year(inputs.day) < 0.5)
    births = range(inputs.jump_off_year - inputs.open_age - lead, inputs.years[-1] + 1 - lead)
    if isinstance(born, bool) or not isinstance(born, int | float | np.number) or born not in births:
        raise InputError(
            f"The forecast has no cohort {born!r}. Give a year of birth from {births[0]} to {births[-1]}."
        )
    age = inputs.jump_off_year - int(born) - lead
    return _LifeTable(max(-age, 0), max(age, 0), True), _months_of(int(born) + lead, inputs)


def _months_of(year: int, inputs: Forecast) -> str:
    return str(year) if inputs.day == YEAR_END else f"the twelve months to {inputs.day} {year}"
