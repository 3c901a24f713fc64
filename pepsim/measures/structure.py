"""Measures of the population by age, from arrays of (…, year, sex, age)."""

import numpy as np


def people(population: np.ndarray, sexes: range, ages: range) -> np.ndarray:
    """Persons, summed in double precision."""
    total = _by_age(population, sexes, ages)
    # Halving keeps NumPy's inner loops long, whether ages or paths lie next to each other in memory.
    while (count := total.shape[-1]) > 1:
        halves = np.add(total[..., : count // 2], total[..., count - count // 2 :], dtype=np.float64)
        if count % 2:
            halves[..., 0] += total[..., count // 2]
        total = halves
    return total[..., 0]


def median_age(population: np.ndarray, sexes: range) -> np.ndarray:
    """The exact age that halves the population, linear within a year of age. Missing in the open group."""
    by_age = _by_age(population, sexes, range(population.shape[-1]))
    ages = by_age.shape[-1]
    left = people(by_age[..., None, :], range(1), range(ages)) / 2
    median = np.zeros_like(left)
    for age in range(ages - 1):
        group = by_age[..., age].astype(np.float64)
        median += np.fmax(np.minimum(left / group, 1.0), 0.0)
        left -= group
        if age % 8 == 7 and (left < 0).all():  # the older ages would add exact zeros
            break
    return np.where((left <= 0) & (median > 0), median, np.nan)


def _by_age(population: np.ndarray, sexes: range, ages: range) -> np.ndarray:
    """(…, year, age). The sexes are added in the array's own precision, as the kernel adds them."""
    part = population[..., ages.start : ages.stop]
    return part[..., sexes[0], :] if len(sexes) == 1 else part[..., 0, :] + part[..., 1, :]
