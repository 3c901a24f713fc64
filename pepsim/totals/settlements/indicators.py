"""The 13 indicators, of the whole settlement or of some of its age groups."""

from typing import NamedTuple

import numpy as np

from pepsim.totals.settlements.corridor import bounds, scatter, spread
from pepsim.totals.settlements.projection import Projection
from pepsim.totals.settlements.records import SIGNS
from pepsim.totals.settlements.repairs import OBSERVED


class Balance(NamedTuple):
    rate: str
    weights: tuple[int, int, int, int]  # of births, deaths, arrivals and departures


BALANCES = {
    "births": Balance("birth_rate", (1, 0, 0, 0)),
    "deaths": Balance("death_rate", (0, 1, 0, 0)),
    "arrivals": Balance("arrival_rate", (0, 0, 1, 0)),
    "departures": Balance("departure_rate", (0, 0, 0, 1)),
    "natural_increase": Balance("natural_increase_rate", (1, -1, 0, 0)),
    "net_migration": Balance("net_migration_rate", (0, 0, 1, -1)),
}


class Indicator(NamedTuple):
    """By year, NaN where there is no such value. A stock has the start of the first year in front."""

    actual: np.ndarray
    used: np.ndarray  # after the repairs
    point: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    status: np.ndarray


def indicators(projection: Projection, members: np.ndarray, z: np.ndarray) -> dict[str, Indicator]:
    """`members` tells for each group whether it counts."""
    records, repaired, summed = projection.records, projection.repaired, projection.grouping.summed
    ahead = len(projection.forecast.flows)
    people = summed(repaired.population)[:, members].sum(axis=1)
    fitted, forecast = (
        path.population[:, members].sum(axis=1) for path in (projection.fitted, projection.forecast)
    )
    error = population_error(projection, members)
    error[: len(people)] = scatter(people - fitted)
    status = np.maximum.reduceat(repaired.population_status, projection.grouping.starts, axis=1)[
        :, members
    ].max(axis=1)
    stock = np.append(fitted, forecast[1:])
    actual = summed(records.population)[:, members].sum(axis=1)
    found = {
        "population": indicator(
            actual, people, status, stock, *bounds(stock, error, np.append(z[0], z), False)
        )
    }

    observed_exposure = _per_thousand(people)
    exposure = np.append(_per_thousand(fitted), _per_thousand(forecast))
    size_error = (error[1:] + error[:-1]) / np.maximum(stock[1:] + stock[:-1], 1.0)
    size_error[: len(observed_exposure)] = 0.0
    flows = np.concatenate([projection.fitted.flows, projection.forecast.flows])
    for name, (rate, weights) in BALANCES.items():
        cells = np.outer(members, weights)
        actual, used, point, deviations, trend = (
            values[:, cells != 0] @ cells[cells != 0]
            for values in (
                summed(records.flows),
                repaired.flows,
                flows,
                projection.deviations,
                projection.trends,
            )
        )
        statuses = repaired.flow_status[:, cells != 0]
        known = _known(statuses)
        own = np.append(scatter(deviations, known), spread(trend + deviations, ahead, known).flow)
        # The population's error reaches the number of births and deaths, and the rate of migration.
        both, vital, signed = np.hypot(own, point * size_error), any(weights[:2]), min(weights) < 0
        status = statuses.max(axis=1)
        found[name] = indicator(
            actual, used, status, point, *bounds(point, both if vital else own, z, signed)
        )
        limits = bounds(point / exposure, (own if vital else both) / exposure, z, signed)
        found[rate] = indicator(
            actual / observed_exposure, used / observed_exposure, status, point / exposure, *limits
        )
    return found


def population_error(projection: Projection, members: np.ndarray) -> np.ndarray:
    """The standard error of these groups' population: 0 up to the last count."""
    repaired, ahead = projection.repaired, len(projection.forecast.flows)
    cells = np.outer(members, SIGNS)
    cells[:, 0] = members[0]  # every group's births enter the youngest
    growth = np.tensordot(projection.trends + projection.deviations, cells)
    error = spread(growth, ahead, _known(repaired.flow_status)).accumulated
    # The published flows may not quite add up to the published population.
    people = projection.grouping.summed(repaired.population)
    horizons = np.arange(1, ahead + 1)
    unexplained = np.hypot(repaired.slack.mean() * horizons, repaired.slack.std() * np.sqrt(horizons))
    return np.append(
        np.zeros(len(people)), np.hypot(error, unexplained * (people[-1] @ members) / people[-1].sum())
    )


def indicator(actual: np.ndarray, used: np.ndarray, status: np.ndarray, *model: np.ndarray) -> Indicator:
    """The past values, continued with NaN for as long as the point, lower and upper values of the `model`."""
    ahead = len(model[0]) - len(actual)
    actual, used, status = (np.append(values, np.full(ahead, np.nan)) for values in (actual, used, status))
    return Indicator(actual, used, model[0], model[1], model[2], status)


def _known(statuses: np.ndarray) -> float:
    """The share of observed values. Even a series that is all restored has some of its parts."""
    return max(float((statuses == OBSERVED).mean()), 0.25)


def _per_thousand(population: np.ndarray) -> np.ndarray:
    """Each year's mean population in thousands. Nobody has no rates."""
    mean = (population[1:] + population[:-1]) / 2000
    return np.where(mean > 0, mean, np.nan)
