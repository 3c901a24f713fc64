"""The settlement model, from the records to the fitted and the forecast path."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pepsim.errors import InputError, under
from pepsim.totals.settlements.cohorts import Cohorts, past_cohorts
from pepsim.totals.settlements.corridor import PARAMETERS
from pepsim.totals.settlements.equation import Path, at_both_ends, sigmoid, step, yearly_flows
from pepsim.totals.settlements.events import Effects, Event, Schedule, schedule
from pepsim.totals.settlements.fitting import GroupFit, fit_group
from pepsim.totals.settlements.records import MIN_YEARS, SIGNS, Grouping, Records
from pepsim.totals.settlements.repairs import OBSERVED, Repaired, interpolated, repair

_MOST_PERSISTENT = 0.9


@dataclass(frozen=True)
class Projection:
    records: Records
    grouping: Grouping
    years: np.ndarray  # observed and forecast
    planned: Schedule
    repaired: Repaired
    fits: list[GroupFit]  # by group
    fitted: Path
    forecast: Path  # starts from the last population of the records
    trends: np.ndarray  # (year, group, flow): the curves in persons, at the last year's size
    deviations: np.ndarray  # of the flows from them
    single_ages: np.ndarray  # (year + 1, age), over all years; a guess if the records have no ages


def project(records: Records, grouping: Grouping, events: Sequence[Event], until: int) -> Projection:
    records.check_enough()
    past, years = len(records.years), np.arange(records.years[0], until + 1)
    planned = schedule(events, years, records, grouping)
    repaired = repair(records, grouping, planned)
    population = grouping.summed(repaired.population)
    effects, transfers = _past_forcing(repaired, population, planned)
    with under(records.origin):
        fits = _fit(repaired, population, effects, transfers)
    t = np.arange(1.0, len(years) + 2)
    curves = np.moveaxis(sigmoid(np.stack([fit.parameters for fit in fits]), t), -1, 0)
    fitted = _fitted(np.array([fit.first_population for fit in fits]), curves[: past + 1], effects, transfers)

    last = population[-1]
    trends = effects.factor[-1] * yearly_flows(curves[:past], curves[1 : past + 1], last, last)
    usual = np.maximum(fitted.flows - effects.once, 0.0) + 1
    deviations = (repaired.flows - fitted.flows) * np.sqrt(usual[-1] / usual)
    # The last year's deviation from each curve fades as past ones did.
    fading = deviations[-1] * _persistence(deviations) ** np.arange(1, len(years) - past + 1)[:, None, None]

    single, cohorts = past_cohorts(records.ages, repaired.population, interpolated(records.flows))
    cohorts = cohorts._replace(firsts=np.array([group.first for group in grouping.groups]))
    # What a planned change does to a rate depends on the population of its year. Each pass refines that.
    opening = np.vstack([population, np.tile(last, (len(years) - past - 1, 1))])
    for _ in range(4 if planned.lasting[past:].any() else 1):
        coming = planned.effects(opening).during(slice(past, None))
        coming = coming._replace(once=coming.once + fading)
        forecast, later = _forecast(last, curves[past:], coming, cohorts, single[-1], years[past:])
        opening[past:] = forecast.population[:-1]
    single = np.vstack([single, later])
    return Projection(
        records, grouping, years, planned, repaired, fits, fitted, forecast, trends, deviations, single
    )


def _persistence(deviations: np.ndarray) -> np.ndarray:
    """The autocorrelation from year to year, with what fitting a curve takes from it added back."""
    found = (deviations[1:] * deviations[:-1]).sum(axis=0) / np.maximum((deviations**2).sum(axis=0), 1e-12)
    return np.clip(found + 2 * PARAMETERS / len(deviations), 0.0, _MOST_PERSISTENT)


def _past_forcing(
    repaired: Repaired, population: np.ndarray, planned: Schedule
) -> tuple[Effects, np.ndarray]:
    """The events with the jumps that the repairs found, and the ageing that each group's balance implies."""
    effects = planned.effects(population[:-1])
    shares = population[1:] / population[1:].sum(axis=1, keepdims=True)
    effects = effects._replace(jump=effects.jump + shares * (repaired.breaks + repaired.excess)[:, None])
    unexplained = np.diff(population, axis=0) - effects.jump - repaired.flows[..., 1:] @ SIGNS[1:]
    unexplained[:, 0] -= repaired.flows[..., 0].sum(axis=1)
    return effects, unexplained - shares * unexplained.sum(axis=1, keepdims=True)


def _fit(
    repaired: Repaired, population: np.ndarray, effects: Effects, transfers: np.ndarray
) -> list[GroupFit]:
    """The youngest group comes last, as the others' fitted births enter it."""
    trusted = repaired.flow_status == OBSERVED
    trusted |= trusted.sum(axis=0) < MIN_YEARS - 2  # restored values are better than none
    fits: list[GroupFit] = []
    for group in reversed(range(population.shape[1])):
        entering = transfers[:, group] + (0 if group else sum(fit.births for fit in fits))
        series = population[:, group], repaired.flows[:, group], trusted[:, group]
        fits.append(fit_group(*series, effects.of_group(group), entering, youngest=group == 0))
    return fits[::-1]


def _fitted(first: np.ndarray, curves: np.ndarray, effects: Effects, transfers: np.ndarray) -> Path:
    stocks, flows = [first], []
    for year, ends in enumerate(zip(*at_both_ends(curves, effects), strict=True)):
        closing, yearly = step(stocks[-1] + effects.jump[year], *ends, effects.once[year], transfers[year])
        stocks.append(closing)
        flows.append(yearly)
    return Path(np.array(stocks), np.array(flows), transfers)


def _forecast(
    last: np.ndarray,
    curves: np.ndarray,
    effects: Effects,
    cohorts: Cohorts,
    single: np.ndarray,
    years: np.ndarray,
) -> tuple[Path, np.ndarray]:
    """The path from the last population, and its single ages at the end of each year."""
    stocks, flows, transfers, ages = [last], [], [], [single]
    for year, ends in enumerate(zip(*at_both_ends(curves, effects), strict=True)):
        opening = stocks[-1] + effects.jump[year]
        if (opening < 0).any():
            raise InputError(f"The event of {years[year]} takes away more people than there are. Reduce it.")
        before = cohorts.scaled(ages[-1], opening)
        transfers.append(cohorts.transfers(before))
        closing, yearly = step(opening, *ends, effects.once[year], transfers[-1])
        stocks.append(closing)
        flows.append(yearly)
        ages.append(cohorts.a_year_on(before, yearly, closing))
    return Path(np.array(stocks), np.array(flows), np.array(transfers)), np.array(ages[1:])
