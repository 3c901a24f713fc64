"""Leslie matrices. The kernel never builds them; they are for analysis and teaching."""

import numpy as np
from numpy.typing import ArrayLike

from pepsim.errors import InputError


def leslie_matrix(fertility: ArrayLike, survival: ArrayLike) -> np.ndarray:
    """The one-sex Leslie matrix: `fertility` on its first row and `survival` below its diagonal.

    For n ages, `fertility` has n values and `survival` n − 1, or n if the last group is open and keeps
    that share of its members. A leading year axis on either gives one matrix for each year.
    """
    fertility, survival = np.atleast_1d(np.asarray(fertility, float), np.asarray(survival, float))
    ages = fertility.shape[-1]
    if survival.shape[-1] not in (ages - 1, ages):
        raise InputError(f"survival: {ages} ages need {ages - 1} or {ages} values, not {survival.shape[-1]}.")
    if not ((fertility >= 0).all() and ((survival >= 0) & (survival <= 1)).all()):
        raise InputError("Fertility must be at least 0, and survival between 0 and 1.")
    matrix = np.zeros((*np.broadcast_shapes(fertility.shape[:-1], survival.shape[:-1]), ages, ages))
    source = np.arange(survival.shape[-1])
    matrix[..., np.minimum(source + 1, ages - 1), source] = survival
    matrix[..., 0, :] += fertility
    return matrix


def leslie_projection(
    matrices: ArrayLike, population: ArrayLike, years: int | None = None, migration: ArrayLike = 0.0
) -> np.ndarray:
    """Pop(t) = R(t) Pop(t−1) + N(t) as (year, group), starting with the given population.

    `matrices` is one matrix for each year, or a single one to be applied `years` times.
    """
    matrices, states = np.asarray(matrices, float), [np.asarray(population, float).ravel()]
    groups = len(states[0])
    if matrices.ndim not in (2, 3) or matrices.shape[-2:] != (groups, groups):
        raise InputError(f"matrices: {groups} groups need {groups} by {groups}, not {matrices.shape}.")
    if matrices.ndim == 2 and years is None:
        raise InputError("years: say how many times to apply the single matrix.")
    years = len(matrices) if years is None else years
    if matrices.ndim == 3 and years > len(matrices):
        raise InputError(f"years: there are matrices for {len(matrices)} years, not {years}.")
    migrants = np.broadcast_to(np.asarray(migration, float), (years, groups))
    for year in range(years):
        states.append((matrices[year] if matrices.ndim == 3 else matrices) @ states[-1] + migrants[year])
    return np.stack(states)


def two_sex_matrix(
    fertility: np.ndarray, survival: np.ndarray, birth_shares: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """R(t) on the vector of women's ages followed by men's, and the newborn that each woman adds.

    `fertility` is by age and `survival` by (sex, age), both indexed by age at the end of the year. The
    second result, (2 · age, age), maps the women present at one end of the year to surviving newborn.
    """
    ages = len(fertility)
    matrix, newborn = np.zeros((2 * ages, 2 * ages)), np.zeros((2 * ages, ages))
    for sex, ratios in enumerate(survival):
        own = slice(sex * ages, (sex + 1) * ages)
        matrix[own, own] = leslie_matrix(np.zeros(ages), np.append(ratios[1:], ratios[-1]))
        newborn[sex * ages] = birth_shares[sex] * ratios[0] * fertility / 2
    matrix[:, :ages] += newborn @ (np.eye(ages) + matrix[:ages, :ages])
    return matrix, newborn
