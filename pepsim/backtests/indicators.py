"""The indicators that a backtest scores: along a forecast's paths, and as they turned out."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from pepsim.demography import SEXES, fold_totals, person_years
from pepsim.engine import OLD_AGE, Ensemble, Inputs
from pepsim.history import CHILDBEARING_AGES, History, Records

AGE_GROUPS = {
    "population_0_14": slice(0, 15),
    "population_15_64": slice(15, 65),
    "population_65_plus": slice(65, None),
}
INDICATORS = ("total_population", *AGE_GROUPS, "tfr", *(f"life_expectancy_{sex}" for sex in SEXES), "births")

_LAST_SINGLE_AGE = 95


@dataclass(frozen=True)
class _Persons:
    """The population of some ages, as a quantity of an ensemble."""

    ages: slice
    needs = ("population",)

    def __call__(self, values: Mapping[str, np.ndarray]) -> np.ndarray:
        return values["population"][..., self.ages].sum(axis=(-2, -1), dtype=np.float64)


def simulated(inputs: Inputs, seed: int, paths: int, leads: list[int], period: int) -> dict[str, np.ndarray]:
    """Each indicator by (path, lead). The age groups are left out if the ages end too early for them.

    Births and rates are the means of the `period` of years that ends at the lead.
    """
    groups = {name: _Persons(ages) for name, ages in AGE_GROUPS.items() if inputs.open_age >= OLD_AGE}
    flows = ("tfr", "life_expectancy", "births")
    sample = Ensemble(inputs, seed, ("total_population", *flows), groups).sample(range(paths))
    years = np.array(leads, int)[:, None] - np.arange(period)
    values = {name: a[:, years].mean(axis=2) if name in flows else a[:, leads] for name, a in sample.items()}
    expectancy = values.pop("life_expectancy")
    return values | _by_sex(expectancy)


def observed(records: Records, years: np.ndarray, annexation: Mapping[int, float]) -> dict[str, np.ndarray]:
    """Each indicator in the given years, of which the first is the launch. NaN where the files lack it.

    `annexation` is the growth by new borders on 1 January of each year that had any. Populations and births
    are brought back to the borders of the forecast's first year.
    """

    def growth(ends: np.ndarray) -> np.ndarray:
        return np.array(
            [np.prod([f for year, f in annexation.items() if years[0] + 1 < year <= end]) for end in ends]
        )

    opening, closing = (records.population.at_present(years + later) for later in (0, 1))
    exposure = records.exposure.at_present(years) if records.exposure else (opening + closing) / 2
    fertility = records.fertility.at(years)[:, 0]
    # The oldest ages are taken together, as single ones may have nobody.
    open_age = min(_LAST_SINGLE_AGE, exposure.shape[-1] - 1)
    deaths, lived = fold_totals(records.deaths.at_present(years), open_age), fold_totals(exposure, open_age)
    deaths[..., -1] = np.maximum(deaths[..., -1], 0.5)
    return _indicators(
        closing / growth(years + 1)[:, None, None],
        fertility,
        deaths / np.maximum(lived, np.maximum(deaths / 2, 1e-9)),
        (fertility * exposure[:, 0, CHILDBEARING_AGES]).sum(axis=1) / growth(years),
    )


def observed_in_periods(history: History, years: np.ndarray) -> dict[str, np.ndarray]:
    """The same for the periods that end in the given years."""
    rates, births = history.deaths / history.exposure, history.births.sum(axis=1) / history.step
    values = _indicators(history.closing, history.fertility, rates, births)
    rows = np.minimum(np.searchsorted(history.years, years), len(history.years) - 1)
    return {name: np.where(history.years[rows] == years, one[rows], np.nan) for name, one in values.items()}


def _indicators(
    people: np.ndarray, fertility: np.ndarray, mortality: np.ndarray, births: np.ndarray
) -> dict[str, np.ndarray]:
    values = {name: people[..., ages].sum(axis=(1, 2)) for name, ages in AGE_GROUPS.items()}
    values |= {"total_population": people.sum(axis=(1, 2)), "tfr": fertility.sum(axis=1), "births": births}
    return values | _by_sex(person_years(mortality).sum(axis=-1))


def _by_sex(expectancy: np.ndarray) -> dict[str, np.ndarray]:
    return {f"life_expectancy_{sex}": expectancy[..., index] for index, sex in enumerate(SEXES)}
