"""What a population's potential tells: its momentum, the parts of its growth, and its losses."""

import numpy as np
import xarray as xr

from pepsim.demography import SEXES, stable, survival_ratio
from pepsim.totals.potentials.by_age import Potentials, Rates, projection_matrix
from pepsim.totals.potentials.models import PUBLISHED

_YOUNG = 30  # Kim, Schoen and Sarma's stand-in for the mean age at childbearing

VARIABLES = {
    "scenario": ("scenario", "1"),
    "sex": ("sex", "1"),
    "age": ("age; the last is open", "years"),
    "age_before": ("age a year earlier", "years"),
    "population": ("total population", "persons"),
    "population_by_age": ("population by sex and age", "persons"),
    "cohort_component": ("total population of the cohort-component forecast without error", "persons"),
    "potential": ("demographic potential of both sexes, in newborn", "persons"),
    "mean_potential": ("potential per person", "1"),
    "stable_potential": ("mean potential of the stable equivalent, exact", "1"),
    "stable_potential_regression": ("mean potential of the stable equivalent, by regression", "1"),
    "intrinsic_rate": ("growth rate of the potential without migration", "year-1"),
    "lotka_rate": ("Lotka's r of the fertility and death rates", "year-1"),
    "nrr": ("net reproduction rate", "1"),
    "life_expectancy": ("life expectancy at birth, both sexes", "years"),
    "net_migration": ("net migration", "persons"),
    "momentum": ("Keyfitz's momentum, from reproductive values", "1"),
    "momentum_if_stable": ("Keyfitz's momentum of the stable population with these rates", "1"),
    "momentum_under_30": ("momentum from the share under 30", "1"),
    "momentum_by_potential": ("mean potential over that of the stationary population", "1"),
    "momentum_by_regression": ("momentum of the stable population, from r and life expectancy", "1"),
    "growth": ("growth of the population since the first year", "percent"),
    "growth_intrinsic": ("part of the growth that the potential shares, migration included", "percent"),
    "growth_age_structure": ("part of the growth from the change of the age structure", "percent"),
    "growth_joint": ("part of the growth from both together", "percent"),
    "population_loss": ("undisturbed population less this one", "persons"),
    "potential_loss": ("undisturbed potential less this one", "persons"),
    "model_i": ("population in one continuous run of Model I", "persons"),
    "model_ii": ("population in one continuous run of Model II", "persons"),
    "age_potential": ("potential of one person, in newborn", "1"),
    "reproductive_value": ("Fisher's reproductive value of women", "1"),
    "projection_matrix": ("women's projection matrix from their potentials, at Lotka's r", "1"),
}


def reproduction(population: np.ndarray, rates: Rates, potentials: Potentials) -> dict[str, np.ndarray]:
    """Lotka's r, the NRR, and five estimates of the momentum if fertility moved to replacement at once."""
    size = population.sum(axis=(-2, -1))
    rate, nrr = stable.lotka_rate(*rates.arguments), stable.net_reproduction_rate(*rates.arguments)
    stationary = stable.stable_population(rates.death_rate, rates.sex_ratio, 0.0)
    expectancy = stationary.sum(axis=(-2, -1))
    with np.errstate(divide="ignore", invalid="ignore"):
        young = population[..., :_YOUNG].sum(axis=(-2, -1)) / stationary[..., :_YOUNG].sum(axis=(-2, -1))
        regression = PUBLISHED["II"].stable_mean
        return {
            "lotka_rate": rate,
            "nrr": nrr,
            "momentum": stable.momentum(population, *rates.arguments),
            "momentum_if_stable": _keyfitz(rates, rate, nrr, stationary),
            "momentum_under_30": young * expectancy / size,
            "momentum_by_potential": potentials.total(population)
            / size
            / potentials.stable_mean(rates.death_rate, 0.0),
            "momentum_by_regression": regression(rate, expectancy) / regression(0.0, expectancy),
        }


def _keyfitz(rates: Rates, rate: np.ndarray, nrr: np.ndarray, stationary: np.ndarray) -> np.ndarray:
    """b e₀ (R₀ − 1)/(r μ R₀), which tends to 1 at replacement."""
    maternity = rates.fertility * stationary[..., 0, :]
    mean_age = maternity @ (np.arange(maternity.shape[-1]) + 0.5) / maternity.sum(axis=-1)
    # The stable population is that of the year's end, half a year of growth after its births.
    at_year_end = stable.stable_population(rates.death_rate, rates.sex_ratio, rate).sum(axis=(-2, -1))
    birth_rate = np.exp(rate / 2) / at_year_end
    ratio = np.where(abs(rate) > 1e-10, (nrr - 1) / (rate * mean_age * nrr), 1.0)
    return birth_rate * stationary.sum(axis=(-2, -1)) * ratio


def age_schedules(rates: Rates, potentials: Potentials) -> xr.Dataset:
    """The potentials in use, and the reproductive values and projection matrix of one year's rates."""
    ages = np.arange(rates.fertility.shape[-1])
    by_age, rate = potentials.by_age(len(ages)), float(stable.lotka_rate(*rates.arguments))
    matrix = projection_matrix(by_age[0], survival_ratio(rates.death_rate[0]), rate)
    return xr.Dataset(
        {
            "age_potential": (("sex", "age"), by_age.copy()),
            "reproductive_value": ("age", stable.reproductive_values(*rates.arguments)),
            "projection_matrix": (("age", "age_before"), matrix),
        },
        {"sex": list(SEXES), "age": ages, "age_before": ages},
    )


def growth_parts(population: xr.DataArray, potential: xr.DataArray) -> dict[str, xr.DataArray]:
    """N = C/c, so growth since the first year is that of C, that of 1/c, and their product. In percent."""
    total, intrinsic = (values / values.isel(year=0, drop=True) for values in (population, potential))
    structure = total / intrinsic
    return {
        "growth": 100 * (total - 1),
        "growth_intrinsic": 100 * (intrinsic - 1),
        "growth_age_structure": 100 * (structure - 1),
        "growth_joint": 100 * (intrinsic - 1) * (structure - 1),
    }
