"""Model age schedules, for users who have summary figures only."""

from collections.abc import Callable

import numpy as np

from pepsim.demography.ages import MAX_AGE
from pepsim.demography.life_table import fold_period_rates, person_years

_MEAN_AGE_TOLERANCE = 1e-10


def bisect(increasing: Callable[[np.ndarray], np.ndarray], target: np.ndarray, limit: float) -> np.ndarray:
    """Solve increasing(x) = target for each element, with x between −limit and limit."""
    x = np.zeros(np.shape(target))
    for halving in range(1, 46):
        x = x + np.where(increasing(x) < target, limit, -limit) / 2**halving
    return x


def mean_age(rates: np.ndarray, ages: np.ndarray) -> float:
    """Σ (x + ½) F(x) / Σ F(x)."""
    return float((ages + 0.5) @ rates / rates.sum())


def tilted(weights: np.ndarray, ages: np.ndarray, gamma: float) -> np.ndarray:
    """w(x) · exp(γx), normalised."""
    exponent = np.where(weights > 0, gamma * ages, -np.inf)
    shifted = weights * np.exp(exponent - exponent.max())
    return shifted / shifted.sum()


def tilt_for_mean_age(weights: np.ndarray, ages: np.ndarray, target: float) -> float:
    """The γ that gives the weights the mean age `target`, by Newton's method kept inside a bracket.

    Raises ValueError unless the target lies strictly between the first and last age that has a weight.
    """
    if abs(mean_age(weights, ages) - target) < _MEAN_AGE_TOLERANCE:
        return 0.0
    youngest, oldest = ages[weights > 0][[0, -1]] + 0.5
    if not youngest < target < oldest:
        raise ValueError(f"with these rates it must lie strictly between {youngest:g} and {oldest:g}")
    gamma, low, high = 0.0, -1000.0, 1000.0
    for _ in range(200):
        shifted = tilted(weights, ages, gamma)
        mean = mean_age(shifted, ages)
        if abs(mean - target) < _MEAN_AGE_TOLERANCE:
            break
        low, high = (gamma, high) if mean < target else (low, gamma)
        slope = max(float(shifted @ (ages + 0.5 - mean) ** 2), 1e-100)  # the variance of age
        newton = gamma - (mean - target) / slope
        gamma = newton if low < newton < high else (low + high) / 2
    return gamma


def fertility_schedule(tfr: float, mean: float, ages: np.ndarray) -> np.ndarray:
    """A beta(4, 5) curve over the childbearing ages, tilted to the mean age and scaled to the TFR."""
    position = (np.arange(len(ages)) + 0.5) / len(ages)
    weights = position**3 * (1 - position) ** 4
    return tfr * tilted(weights, ages, tilt_for_mean_age(weights, ages, mean))


def standard_mortality() -> np.ndarray:
    """Period rates of (sex, age) up to the highest age, typical of a low-mortality country around 2000."""
    age = np.arange(MAX_AGE + 1) + 0.5
    childhood = 0.003 * (age < 1) + 0.0004 * np.exp(-0.6 * age) + 0.00005
    accidents = np.array([[0.0002], [0.0007]]) * np.exp(-((np.log(age / 23) / 0.3) ** 2))
    middle_age = np.array([[0.000022], [0.00005]]) * np.exp(0.085 * np.minimum(age, 90))
    senescence = 0.7 / (1 + np.exp(-0.18 * (age - np.array([[99.0], [98.0]]))))
    return childhood + accidents + middle_age + senescence


def mortality_schedule(life_expectancy: np.ndarray, open_age: int) -> np.ndarray:
    """Period rates of (sex, age) with the given e₀ for each sex.

    The standard's log rates are shifted, most in childhood and least in old age, as in real declines.
    """
    standard = standard_mortality()
    response = np.interp(np.arange(MAX_AGE + 1), [0, 5, 25, 65, 100], [1.4, 1.6, 1.1, 0.8, 0.2])

    def rates(gain: np.ndarray) -> np.ndarray:
        return fold_period_rates(standard * np.exp(-gain[:, None] * response), open_age)

    return rates(bisect(lambda gain: person_years(rates(gain)).sum(axis=-1), life_expectancy, limit=8.0))


def migration_schedule(open_age: int) -> np.ndarray:
    """Shares of gross migration by (sex, age), summing to 1.

    Rogers and Castro's standard schedule of rates, applied to the survivors of the standard life table.
    """
    age = np.arange(MAX_AGE + 1)
    labour = 0.06 * np.exp(-0.1 * (age - 20) - np.exp(-0.4 * (age - 20)))
    migrants = (0.02 * np.exp(-0.1 * age) + labour + 0.003) * person_years(standard_mortality()).mean(axis=0)
    shares = np.append(migrants[:open_age], migrants[open_age:].sum()) / migrants.sum()
    return np.stack([shares, shares]) / 2
