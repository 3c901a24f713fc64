"""Potentials by age, and the projection matrix that they imply."""

from dataclasses import dataclass

import numpy as np

from pepsim.demography import (
    leslie_matrix,
    life_expectancy_at_birth,
    migration_schedule,
    stable,
    survival_ratio,
)
from pepsim.errors import InputError

KINDS = ("standard", "own")


@dataclass(frozen=True)
class Rates:
    """The engine's arrays, perhaps with a leading year axis."""

    fertility: np.ndarray  # (…, age)
    death_rate: np.ndarray  # (…, sex, age), projective
    sex_ratio: float

    def of_year(self, index: int) -> "Rates":
        return Rates(self.fertility[index], self.death_rate[index], self.sex_ratio)

    @property
    def arguments(self) -> tuple[np.ndarray, np.ndarray, float]:
        """As the functions of `demography.stable` take them."""
        return self.fertility, self.death_rate, self.sex_ratio

    @property
    def life_expectancy(self) -> np.ndarray:
        """Of both sexes together."""
        return np.average(life_expectancy_at_birth(self.death_rate), axis=-1, weights=[1, self.sex_ratio])


@dataclass(frozen=True)
class Potentials:
    """The US 1991 standard for each sex, or the women's own reproductive values.

    Men's fertility is seldom recorded, so own values count the women alone, each with the γ men who are
    born beside her. That total grows at exactly Lotka's r.
    """

    sex_ratio: float
    own: np.ndarray | None = None

    @classmethod
    def of(cls, kind: str, rates: Rates) -> "Potentials":
        if kind == "standard":
            return cls(rates.sex_ratio)
        if not rates.fertility.any():
            raise InputError("potentials: own needs fertility rates that are not all zero. Use standard.")
        return cls(rates.sex_ratio, stable.reproductive_values(*rates.arguments))

    def by_age(self, ages: int) -> np.ndarray:
        """(sex, age). Men have no own values."""
        if self.own is None:
            return stable.standard_potentials(ages - 1)
        return np.stack([np.pad(self.own, (0, ages))[:ages], np.full(ages, np.nan)])

    def total(self, population: np.ndarray) -> np.ndarray:
        """The potential of a population of (…, sex, age)."""
        if self.own is None:
            return stable.demographic_potential(population, self.sex_ratio)
        return (1 + self.sex_ratio) * population[..., 0, :] @ self.by_age(population.shape[-1])[0]

    def stable_mean(self, death_rate: np.ndarray, rate: np.ndarray | float) -> np.ndarray:
        """c*, the mean potential of the stable population with this mortality and growth rate."""
        population = stable.stable_population(death_rate, self.sex_ratio, rate)
        with np.errstate(invalid="ignore"):
            return self.total(population) / population.sum(axis=(-2, -1))


def projection_matrix(potentials: np.ndarray, survival: np.ndarray, rate: float) -> np.ndarray:
    """The one-sex matrix under which Σ c(x) n(x) grows at `rate`: births make up what ageing takes away.

    `survival` is the ratio s(x) by age at the end of the year, with the last age open.
    """
    matrix = leslie_matrix(np.zeros(len(potentials)), np.append(survival[1:], survival[-1]))
    matrix[0] = (np.exp(rate) * potentials - potentials @ matrix) / potentials[0]
    return matrix


def a_year_on(
    population: np.ndarray, potentials: Potentials, death_rate: np.ndarray, rate: float, migrants: float
) -> np.ndarray:
    """The population of (sex, age) a year later, by the women's projection matrix."""
    survival, ages = survival_ratio(death_rate), population.shape[-1]
    matrices = [projection_matrix(potentials.by_age(ages)[0], ratios, rate) for ratios in survival]
    following = np.stack([matrix @ people for matrix, people in zip(matrices, population, strict=True)])
    following[1, 0] = following[0, 0] * potentials.sex_ratio * survival[1, 0] / survival[0, 0]
    return np.maximum(following + migrants * migration_schedule(ages - 1), 0.0)
