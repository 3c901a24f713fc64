"""A population's accounts: its counts, births and deaths, and the migration that those leave unexplained."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from pepsim.demography import survival_ratio, to_projective

CHILDBEARING_AGES = np.arange(15, 50)
LAST_MIGRATING_AGE = 89
"""Beyond it, the residual is the error of the counts and not migration."""

USUAL_SEX_RATIO = 1.055
_USUAL_BIRTHS = 20_000  # as many as tell the ratio to 0.015, about its spread among countries


class Reported(NamedTuple):
    """By period, what a history gives itself where its cohorts cannot be followed from year to year."""

    migrants: np.ndarray
    sex_ratio: np.ndarray


@dataclass(frozen=True)
class History:
    """Consecutive years or longer periods, without gaps. The last age is open."""

    name: str
    years: np.ndarray  # in which the periods end
    opening: np.ndarray  # persons at the start: (year, sex, age)
    closing: np.ndarray  # persons at the end, within the same borders
    deaths: np.ndarray
    exposure: np.ndarray  # person-years
    fertility: np.ndarray  # births per woman and year: (year, childbearing age)
    annexation: np.ndarray  # the factor by which new borders changed the population at the end of each year
    step: int = 1  # the years in a period
    reported: Reported | None = None

    @property
    def day(self) -> str:
        """On which the periods end."""
        return "31 December" if self.step == 1 else "1 July"

    @property
    def migrants(self) -> np.ndarray:
        """Net migrants in each period."""
        return self.reported.migrants if self.reported else net_migration(self).sum(axis=(1, 2))

    @property
    def mothers(self) -> np.ndarray:
        """Person-years of women: (year, childbearing age)."""
        return self.exposure[:, 0, CHILDBEARING_AGES]

    @property
    def births(self) -> np.ndarray:
        """By (year, mother's age)."""
        return self.fertility * self.mothers

    @property
    def territory_changes(self) -> dict[int, float]:
        """The years that began with new borders, and the factor of each."""
        return {
            int(year) + 1: float(f) for year, f in zip(self.years, self.annexation, strict=True) if f != 1
        }

    def periods(self, kept: np.ndarray) -> "History":
        """The history of some of the periods."""
        arrays: dict[str, Any] = {k: v[kept] for k, v in vars(self).items() if isinstance(v, np.ndarray)}
        return replace(self, **arrays, reported=self.reported and Reported(*(v[kept] for v in self.reported)))


def sex_ratio_at_birth(history: History, years: slice) -> float:
    """Boys per girl, among the infants alive at the year's end and those who died."""
    if history.reported:
        return float(history.reported.sex_ratio[years].mean())
    usual = _USUAL_BIRTHS * np.array([1, USUAL_SEX_RATIO]) / (1 + USUAL_SEX_RATIO)
    girls, boys = (history.closing[years, :, 0] + history.deaths[years, :, 0]).sum(axis=0) + usual
    return float(boys / girls)


def net_migration(history: History) -> np.ndarray:
    """Persons by (year, sex, age at the end of the year): the engine's own step, solved for migration."""
    rates = np.maximum(history.deaths / np.maximum(history.exposure, 1e-9), 1e-9)
    ratio = sex_ratio_at_birth(history, slice(None))
    entering = np.roll(history.opening, 1, axis=-1)
    entering[..., 0] = history.births.sum(axis=1)[:, None] * np.array([1, ratio]) / (1 + ratio)
    migrants = history.closing - entering * survival_ratio(to_projective(rates))
    migrants[..., min(LAST_MIGRATING_AGE + 1, migrants.shape[-1] - 1) :] = 0.0
    return migrants
