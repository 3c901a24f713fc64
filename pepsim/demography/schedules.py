"""Model age schedules, for users who have summary figures only."""

from collections.abc import Callable
from functools import cache, lru_cache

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


def solve(increasing: Callable[[np.ndarray], np.ndarray], target: np.ndarray, limit: float) -> np.ndarray:
    """As `bisect` in a sixth of the steps, for a smooth function: the secant method, inside a bracket."""
    low, high = np.full(np.shape(target), -limit), np.full(np.shape(target), limit)
    x = np.zeros(np.shape(target))
    before, missed_before = x, x
    with np.errstate(all="ignore"):
        for step in range(120):
            missed = increasing(x) - target
            low, high = np.where(missed < 0, x, low), np.where(missed < 0, high, x)
            unsolved = (np.abs(missed) > 1e-13 * (1 + np.abs(target))) & (high - low > 1e-13)
            if not unsolved.any():
                break
            proposal = x - (missed * (x - before) / (missed - missed_before) if step else np.sign(missed) / 4)
            trusted = (low < proposal) & (proposal < high) & (step < 20)
            before, missed_before = x, missed
            x = np.where(unsolved, np.where(trusted, proposal, (low + high) / 2), x)
    return x


def _read_only(values: np.ndarray) -> np.ndarray:
    values.flags.writeable = False
    return values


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


@cache
def standard_mortality() -> np.ndarray:
    """Period rates of (sex, age) up to the highest age, typical of a low-mortality country around 2000."""
    age = np.arange(MAX_AGE + 1) + 0.5
    childhood = 0.003 * (age < 1) + 0.0004 * np.exp(-0.6 * age) + 0.00005
    accidents = np.array([[0.0002], [0.0007]]) * np.exp(-((np.log(age / 23) / 0.3) ** 2))
    middle_age = np.array([[0.000022], [0.00005]]) * np.exp(0.085 * np.minimum(age, 90))
    senescence = 0.7 / (1 + np.exp(-0.18 * (age - np.array([[99.0], [98.0]]))))
    return _read_only(childhood + accidents + middle_age + senescence)


@cache
def standard_person_years() -> np.ndarray:
    """L(sex, age) of the standard life table."""
    return _read_only(person_years(standard_mortality()))


def mortality_response(ages: np.ndarray) -> np.ndarray:
    """How far log rates fall at each age as mortality improves: most in childhood, and least in old age."""
    return np.interp(ages, [0, 5, 25, 65, 100], [1.4, 1.6, 1.1, 0.8, 0.2])


def mortality_schedule(life_expectancy: np.ndarray, open_age: int) -> np.ndarray:
    """Period rates of (sex, age) with the given e₀ for each sex: the standard's, moved along the response."""
    return _mortality_schedule(tuple(life_expectancy.tolist()), open_age).copy()


@lru_cache(maxsize=256)
def _mortality_schedule(life_expectancy: tuple[float, ...], open_age: int) -> np.ndarray:
    response = mortality_response(np.arange(MAX_AGE + 1))

    def rates(gain: np.ndarray) -> np.ndarray:
        return fold_period_rates(standard_mortality() * np.exp(-gain[:, None] * response), open_age)

    return rates(solve(lambda gain: person_years(rates(gain)).sum(axis=-1), np.array(life_expectancy), 8.0))


@cache
def migration_schedule(open_age: int) -> np.ndarray:
    """Shares of gross migration by (sex, age), summing to 1.

    Rogers and Castro's standard schedule of rates, applied to the survivors of the standard life table.
    """
    age = np.arange(MAX_AGE + 1)
    labour = 0.06 * np.exp(-0.1 * (age - 20) - np.exp(-0.4 * (age - 20)))
    migrants = (0.02 * np.exp(-0.1 * age) + labour + 0.003) * standard_person_years().mean(axis=0)
    shares = np.append(migrants[:open_age], migrants[open_age:].sum()) / migrants.sum()
    return _read_only(np.stack([shares, shares]) / 2)
