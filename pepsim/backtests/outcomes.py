"""The indicators that a backtest scores: along a forecast's paths, and as they turned out."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from pepsim.demography import SEXES, fold_totals, person_years
from pepsim.engine import OLD_AGE, Ensemble, Inputs
from pepsim.history import Records

AGE_GROUPS = {
    "population_0_14": slice(0, 15),
    "population_15_64": slice(15, 65),
    "population_65_plus": slice(65, None),
}
INDICATORS = ("total_population", *AGE_GROUPS, "tfr", *(f"life_expectancy_{sex}" for sex in SEXES))

_LAST_SINGLE_AGE = 95


@dataclass(frozen=True)
class _Persons:
    """The population of some ages, as a quantity of an ensemble."""

    ages: slice
    needs = ("population",)

    def __call__(self, values: Mapping[str, np.ndarray]) -> np.ndarray:
        return values["population"][..., self.ages].sum(axis=(-2, -1), dtype=np.float64)


def simulated(inputs: Inputs, seed: int, paths: int, leads: list[int]) -> dict[str, np.ndarray]:
    """Each indicator by (path, lead). The age groups are left out if the ages end too early for them."""
    groups = {name: _Persons(ages) for name, ages in AGE_GROUPS.items() if inputs.open_age >= OLD_AGE}
    ensemble = Ensemble(inputs, seed, ("total_population", "tfr", "life_expectancy"), groups)
    values = {name: array[:, leads] for name, array in ensemble.sample(range(paths)).items()}
    expectancy = values.pop("life_expectancy")
    return values | {f"life_expectancy_{sex}": expectancy[..., index] for index, sex in enumerate(SEXES)}


def observed(records: Records, years: np.ndarray, annexation: Mapping[int, float]) -> dict[str, np.ndarray]:
    """Each indicator in the given years, of which the first is the launch. NaN where the files lack it.

    `annexation` is the growth by new borders on 1 January of each year that had any. Populations are brought
    back to the borders of the forecast's first year.
    """
    growth = [
        np.prod([f for year, f in annexation.items() if years[0] + 1 < year <= end + 1]) for end in years
    ]
    people = records.population.at_present(years + 1).sum(axis=1) / np.array(growth)[:, None]
    values = {"total_population": people.sum(axis=1)}
    values |= {name: people[:, ages].sum(axis=1) for name, ages in AGE_GROUPS.items()}
    values["tfr"] = records.fertility.at(years).sum(axis=(1, 2))
    expectancy = _life_expectancy(records, years)
    return values | {f"life_expectancy_{sex}": expectancy[:, index] for index, sex in enumerate(SEXES)}


def _life_expectancy(records: Records, years: np.ndarray) -> np.ndarray:
    """By (year, sex). The oldest ages are taken together, as single ones may have nobody."""
    people = records.population
    exposure = (
        records.exposure.at_present(years)
        if records.exposure
        else (people.at_present(years) + people.at_present(years + 1)) / 2
    )
    deaths = records.deaths.at_present(years)
    open_age = min(_LAST_SINGLE_AGE, deaths.shape[-1] - 1)
    deaths, exposure = fold_totals(deaths, open_age), fold_totals(exposure, open_age)
    deaths[..., -1] = np.maximum(deaths[..., -1], 0.5)
    return person_years(deaths / np.maximum(exposure, np.maximum(deaths / 2, 1e-9))).sum(axis=-1)
