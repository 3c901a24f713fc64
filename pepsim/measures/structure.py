"""Measures of persons and events by age, from arrays of (…, year, sex, age).

Partial sums stay in the array's own precision, as the kernel's do. That costs about one part in 10⁷.
"""

import numpy as np

from pepsim.demography import stable

_WIDE_TERMS = 4  # so many last terms of a sum are added in double precision


def people(population: np.ndarray, sexes: range, ages: range) -> np.ndarray:
    part = population[..., ages.start : ages.stop]
    return sum((_total(part[..., sex, :]) for sex in sexes), np.zeros(()))


def births(by_age: np.ndarray, ages: range) -> np.ndarray:
    return _total(by_age[..., ages.start : ages.stop])


def median_age(population: np.ndarray, sexes: range) -> np.ndarray:
    """The exact age that halves the population, linear within a year of age. Missing in the open group."""
    by_age = np.moveaxis(population, (-1, -2), (0, 1))
    younger = np.zeros((len(by_age) + 1, *by_age.shape[2:]), population.dtype)  # than each exact age
    for age, group in enumerate(by_age):
        np.add(
            younger[age], group[sexes[0]] if len(sexes) == 1 else group[0] + group[1], out=younger[age + 1]
        )
    half = younger[-1] / 2
    age_at = (younger[1:-1] < half).sum(axis=0, dtype=np.uint8)[None].astype(np.intp)
    start, end = (np.take_along_axis(younger, age_at + side, 0)[0].astype(np.float64) for side in (0, 1))
    return np.where(age_at[0] < len(by_age) - 1, age_at[0] + (half - start) / (end - start), np.nan)


def demographic_potential(population: np.ndarray, sex_ratio: float | np.ndarray) -> np.ndarray:
    """By the standard potentials. Summing each sex to one group first is several times faster."""
    potentials = stable.standard_potentials(population.shape[-1] - 1).astype(population.dtype)
    ages = np.flatnonzero(potentials.any(axis=0))[-1] + 1
    totals = _total(population[..., :ages] * potentials[:, :ages])
    return stable.demographic_potential(totals[..., None], sex_ratio, np.ones(1))


def _total(by_age: np.ndarray) -> np.ndarray:
    """The sum over the last axis. Halving keeps NumPy's inner loops long, in any layout."""
    spare = []
    while (count := by_age.shape[-1]) > _WIDE_TERMS:
        if count % 2:
            spare.append(by_age[..., -1])
        by_age = by_age[..., : count // 2] + by_age[..., count // 2 : count // 2 * 2]
    total = by_age[..., 0].astype(np.float64)
    for term in (*np.moveaxis(by_age[..., 1:], -1, 0), *spare):
        total += term
    return total
