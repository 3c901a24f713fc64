"""The resolved inputs of a simulation: all that a path depends on besides its seed and index."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

COMPONENTS = ("fertility", "mortality", "migration", "jump_off")
"""The independent sources of error. A component's position here keys its random stream."""

SAMPLED = {
    "fertility": "fertility",
    "female_mortality": "mortality",
    "male_mortality": "mortality",
    "migration": "migration",
}
"""What can follow another model's sample paths, and the component that it belongs to."""

YEAR_END = "31 December"
MAX_TAIL_MULTIPLIER = 4.0


@dataclass(frozen=True)
class ErrorProcess:
    """The scaled model for error: ε(j,t) = S(j,t) · (η_j + δ(j,t)), and X(j,t) = (1 − λ) X(j,t−1) + ε(j,t).

    Fertility has one sex, migration per thousand one age, and the jump-off one year.
    """

    scale: np.ndarray  # S: (forecast year, sex, age)
    kappa: np.ndarray  # Var η: (sex, age)
    age_correlation: float
    sex_correlation: float
    reversion: float = 0.0  # λ
    coherence: float = 0.0  # the share of the way that both sexes' X go to their mean in a year
    degrees_of_freedom: float = math.inf  # of the multiplier that gives a path's errors heavy tails

    @property
    def active(self) -> bool:
        return bool(self.scale.any())

    def certain(self) -> "ErrorProcess":
        return replace(self, scale=np.broadcast_to(0.0, self.scale.shape))


@dataclass(frozen=True)
class Inputs:
    """The point forecast and its errors. Year axes start at the jump-off year; women come first."""

    jump_off_year: int
    population: np.ndarray  # (sex, age), on `day` of the jump-off year
    fertility_rate: np.ndarray  # (year, childbearing age), births per woman
    first_childbearing_age: int
    sex_ratio_at_birth: float
    death_rate: np.ndarray  # (year, sex, age), projective
    net_migration: np.ndarray  # (year, sex, age), persons
    migrants_bear_children: bool  # in the year of their arrival
    migration_weight: np.ndarray  # (sex, age), persons for each unit of migration error
    cumulative_migration: bool
    errors: dict[str, ErrorProcess]  # by component
    day: str = YEAR_END  # on which populations are counted; a year's flows are those up to it
    chance: bool = False  # whether people are whole, and their births and deaths random
    samples: dict[str, np.ndarray] = field(default_factory=dict)
    """By key of `SAMPLED`, (sample, year): what is added to all of a year's log rates, or to its migrants.

    Path p takes sample p mod n. The jump-off year's column is not used.
    """
    migration_pattern: np.ndarray | None = None  # (sex, age), summing to 1: where sampled migrants go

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

    @property
    def sources(self) -> tuple[str, ...]:
        """The components that differ between paths, and chance if it does."""
        sampled = {SAMPLED[key] for key in self.samples}
        varying = [name for name in COMPONENTS if self.errors[name].active or name in sampled]
        return (*varying, *["chance"] * self.chance)

    def with_errors_in(self, *sources: str) -> "Inputs":
        """The same inputs, in which all other sources are certain."""
        return replace(
            self,
            errors={name: one if name in sources else one.certain() for name, one in self.errors.items()},
            chance=self.chance and "chance" in sources,
            samples={key: shifts for key, shifts in self.samples.items() if SAMPLED[key] in sources},
        )
