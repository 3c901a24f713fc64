"""Period and cohort life tables: of the point forecast, of single paths, or as quantiles."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import xarray as xr

from pepsim.analysis.result import Paths, Probabilities, opened, path_indices
from pepsim.analysis.run import Run
from pepsim.demography import SEXES
from pepsim.engine import Inputs
from pepsim.errors import InputError
from pepsim.measures import beyond, survival, year_index
from pepsim.progress import Progress, silent
from pepsim.results import ResultSource


def life_table(
    result: ResultSource,
    *,
    year: int | None = None,
    cohort: int | None = None,
    probs: Probabilities = None,
    paths: Paths = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> xr.Dataset:
    """The period life table of a `year`, or the cohort life table of those born in the year `cohort`.

    Has `mx`, `qx`, `lx`, `dx`, `Lx`, `Tx` and `ex` by (sex, age), at exact ages, for the forecast without
    error. With `probs` they are quantiles over all paths, cell by cell. With `paths` they are those paths'
    own. A cohort that is alive at the jump-off starts at the age that it reached in that year.
    """
    if (year is None) == (cohort is None):
        raise InputError("Give either a year, for a period life table, or a cohort's year of birth.")
    if probs is not None and paths is not None:
        raise InputError(
            "A life table is either quantiles over all paths or single paths. Give one of the two."
        )
    with opened(result, threads, progress) as source:
        inputs = source.first.job.inputs
        table = (
            _LifeTable(year_index(year, inputs), 0, False) if cohort is None else _of_cohort(cohort, inputs)
        )
        attrs = {"long_name": f"period life table for {inputs.years[table.year]}"}
        if cohort is not None:
            attrs = {
                "long_name": f"life table of the cohort born in {int(cohort)}",
                "comment": beyond(inputs),
            }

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
            columns = {
                name: ((*lead, "sex", "age"), values[..., at, :], {"units": units, "long_name": meaning})
                for at, (name, (units, meaning)) in enumerate(survival.COLUMNS.items())
            }
            ages = np.arange(table.first_age, inputs.open_age + 1)
            open_group = {"long_name": f"exact age; {ages[-1]} is the open group", "units": "years"}
            return xr.Dataset(columns, {**lead, "sex": list(SEXES), "age": ("age", ages, open_group)}, attrs)

        return source.answer(of_run)


@dataclass(frozen=True)
class _LifeTable:
    """A quantity of (…, sex, column, age)."""

    year: int  # an index
    first_age: int
    cohort: bool
    needs = ("death_rate",)

    def __call__(self, values: Mapping[str, np.ndarray]) -> np.ndarray:
        tables = [
            survival.life_table(values["death_rate"], sex, self.year, self.first_age, self.cohort)
            for sex in range(len(SEXES))
        ]
        return np.stack(tables, axis=-3)


def _of_cohort(born: int, inputs: Inputs) -> _LifeTable:
    births = range(inputs.jump_off_year - inputs.open_age, inputs.years[-1] + 1)
    if isinstance(born, bool) or not isinstance(born, int | float | np.number) or born not in births:
        raise InputError(
            f"The forecast has no cohort {born!r}. Give a year of birth from {births[0]} to {births[-1]}."
        )
    age = inputs.jump_off_year - int(born)
    return _LifeTable(max(-age, 0), max(age, 0), True)
