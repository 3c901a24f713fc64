"""The resolved inputs of a simulation: all that a path depends on besides its seed and index."""

from dataclasses import dataclass, replace

import numpy as np

COMPONENTS = ("fertility", "mortality", "migration", "jump_off")
"""The independent sources of error. A component's position here keys its random stream."""


@dataclass(frozen=True)
class ErrorProcess:
    """The scaled model for error: ε(j,t) = S(j,t) · (η_j + δ(j,t)).

    Fertility has one sex, migration per thousand one age, and the jump-off one year.
    """

    scale: np.ndarray  # S: (forecast year, sex, age)
    kappa: np.ndarray  # Var η: (sex, age)
    age_correlation: float
    sex_correlation: float

    @property
    def active(self) -> bool:
        return bool(self.scale.any())


@dataclass(frozen=True)
class Inputs:
    """The point forecast and its errors. Year axes start at the jump-off year; women come first."""

    jump_off_year: int
    population: np.ndarray  # (sex, age), on 31 December of the jump-off year
    fertility_rate: np.ndarray  # (year, childbearing age), births per woman
    first_childbearing_age: int
    sex_ratio_at_birth: float
    death_rate: np.ndarray  # (year, sex, age), projective
    net_migration: np.ndarray  # (year, sex, age), persons
    migrants_bear_children: bool  # in the year of their arrival
    migration_weight: np.ndarray  # (sex, age), persons for each unit of migration error
    cumulative_migration: bool
    errors: dict[str, ErrorProcess]  # by component

    @property
    def years(self) -> np.ndarray:
        """Calendar years, the jump-off year first."""
        return self.jump_off_year + np.arange(len(self.death_rate))

    @property
    def open_age(self) -> int:
        return self.population.shape[1] - 1

    @property
    def childbearing_ages(self) -> slice:
        return slice(self.first_childbearing_age, self.first_childbearing_age + self.fertility_rate.shape[1])

    @property
    def birth_shares(self) -> np.ndarray:
        """The shares of girls and of boys among the newborn."""
        return np.array([1.0, self.sex_ratio_at_birth]) / (1.0 + self.sex_ratio_at_birth)

    def with_errors_in(self, *components: str) -> "Inputs":
        """The same inputs with the scales of all other components set to zero."""
        errors = {
            name: process if name in components else replace(process, scale=np.zeros_like(process.scale))
            for name, process in self.errors.items()
        }
        return replace(self, errors=errors)
