"""Models I and II: the potential grows at the intrinsic rate, and the mean potential drifts to c*."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pepsim.errors import InputError, note

MIGRANT_POTENTIAL = 1.2
"""A migrant's potential, over the mean potential of the population."""


@dataclass(frozen=True)
class Coefficients:
    """c(t+1) − c(t) = a (c(t) − c*) + b (c(t) − c(t−1)), with c* = k_r r + k_e e₀ + k_0."""

    a: float
    b: float = 0.0
    k_r: float = 8.86
    k_e: float = -0.00325
    k_0: float = 0.619
    rates: tuple[float, float] = (-0.03, 0.03)  # where the regression for c* holds
    expectancies: tuple[float, float] = (30.0, 80.0)

    def stable_mean(self, rate: np.ndarray | float, life_expectancy: np.ndarray) -> np.ndarray:
        return self.k_r * rate + self.k_e * life_expectancy + self.k_0

    def note_range(self, subject: str, years: np.ndarray, rate: np.ndarray, expectancy: np.ndarray) -> None:
        """Warn where the regression is used beyond its range."""
        checks = (("intrinsic rate", rate, self.rates), ("life expectancy", expectancy, self.expectancies))
        for name, values, (low, high) in checks:
            excess = np.maximum(low - values, values - high)
            if (excess > 1e-9).any():
                note(
                    f"{subject}: the {name} reaches {values[np.nanargmax(excess)]:.4g} in "
                    f"{years[np.nanargmax(excess)]}, outside the range of {low:.3g} to {high:.3g} in which "
                    "the regression for the stable mean potential holds. `--stable-equivalent exact` has no "
                    "such limit."
                )


# The paper prints a = −0.35 for Model I. Its own errors, and Model II's a/(1 − b), show a slipped decimal.
PUBLISHED = {"I": Coefficients(a=-0.035), "II": Coefficients(a=-0.0126, b=0.683)}


class State(NamedTuple):
    potential: float
    mean: float
    change: float  # of the mean, in the past year


class Drivers(NamedTuple):
    """One value for each yearly step."""

    rate: np.ndarray
    stable_mean: np.ndarray
    migration_rate: np.ndarray  # net migrants over the population at the start of the year
    migrants: np.ndarray  # persons, on top of that

    def during(self, steps: slice) -> "Drivers":
        return Drivers(*(values[steps] for values in self))


class Run(NamedTuple):
    """From the starting year on."""

    population: np.ndarray
    potential: np.ndarray


def run(
    model: Coefficients, start: State, drivers: Drivers, migrant_potential: float = MIGRANT_POTENTIAL
) -> Run:
    potential, mean, change = start
    path = [(potential / mean, potential)]
    for rate, stable_mean, migration_rate, migrants in zip(*drivers, strict=True):
        potential = potential * np.exp(rate) + migrant_potential * (
            potential * migration_rate + mean * migrants
        )
        change = model.a * (mean - stable_mean) + model.b * change
        mean += change
        path.append((potential / mean if mean > 0 else np.nan, potential))
    return Run(*np.array(path).T)


def intrinsic_rate(potential: np.ndarray, migration_rate: np.ndarray, migrant_potential: float) -> np.ndarray:
    """Each step's r: the growth of the observed potential less the migrants' share, as `run` adds it."""
    return np.log(potential[1:] / potential[:-1] - migrant_potential * migration_rate)


def fitted_regression(rate: np.ndarray, life_expectancy: np.ndarray, exact: np.ndarray) -> Coefficients:
    """The regression of the exact c* on r and e₀. Its range is that of the data, widened by half."""
    design = np.column_stack([rate, life_expectancy, np.ones_like(rate)])
    k_r, k_e, k_0 = np.linalg.lstsq(design, exact)[0]
    rates, expectancies = (
        (values.min() - np.ptp(values) / 4, values.max() + np.ptp(values) / 4) for values in design.T[:2]
    )
    return Coefficients(np.nan, np.nan, k_r, k_e, k_0, rates, expectancies)


def fitted_ageing(
    model: str, regression: Coefficients, mean: np.ndarray, stable_mean: np.ndarray
) -> Coefficients:
    """a, and b for Model II, by least squares on the yearly changes of the mean potential."""
    change, gap = np.diff(mean), mean[:-1] - stable_mean
    design = np.column_stack([gap[1:], change[:-1] * (model == "II")])
    a, b = np.linalg.lstsq(design, change[1:])[0]
    if not (a < 0 and abs(b) < 1):
        raise InputError(
            f"the fitted Model {model} (a = {a:.3g}, b = {b:.3g}) does not converge to a stable population. "
            "Fit more years, or use the published coefficients."
        )
    return replace(regression, a=a, b=b)
