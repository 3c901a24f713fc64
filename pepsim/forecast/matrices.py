"""The point forecast as Pop(t) = R(t) Pop(t−1) + N(t)."""

from typing import NamedTuple

import numpy as np

from pepsim.config import ConfigSource, load
from pepsim.demography import survival_ratio, two_sex_matrix
from pepsim.forecast.resolution import resolve_one


class LinearModel(NamedTuple):
    """The groups are the women's ages followed by the men's."""

    matrices: np.ndarray  # R(t): (forecast year, group, group)
    population: np.ndarray  # Pop(0): (group,)
    migration: np.ndarray  # N(t): (forecast year, group)


def leslie_matrices(config: ConfigSource) -> LinearModel:
    """The two-sex Leslie matrix of each forecast year, with the vectors that it is applied to.

    N(t) includes the children that migrants bear in their year of arrival. The product equals the point
    forecast as long as emigration empties no age group.
    """
    inputs = resolve_one(load(config))
    matrices, migration = [], []
    for year in range(1, len(inputs.years)):
        fertility = np.zeros(inputs.open_age + 1)
        fertility[inputs.childbearing_ages] = inputs.fertility_rate[year]
        matrix, newborn = two_sex_matrix(
            fertility, survival_ratio(inputs.death_rate[year]), inputs.birth_shares
        )
        migrants = inputs.net_migration[year]
        matrices.append(matrix)
        migration.append(migrants.ravel() + inputs.migrants_bear_children * newborn @ migrants[0])
    return LinearModel(np.stack(matrices), inputs.population.ravel(), np.stack(migration))
