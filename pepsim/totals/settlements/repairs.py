"""Restoring missing values and correcting anomalous ones.

The balance, population change = births − deaths + arrivals − departures, is the witness. It gives a value
that is the only doubtful one of its year, and it tells a wrong population from a real jump.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pepsim.totals.settlements.events import Schedule
from pepsim.totals.settlements.records import SIGNS, Grouping, Records

OBSERVED, RESTORED, CORRECTED = range(3)
STATUSES = ("observed", "restored", "corrected")

_SPIKE = 5.0  # standard deviations from the running median
_SD_PER_MEDIAN = 1.4826  # of the absolute value of a normal variable
_LEAST_BREAK = 0.003  # of the population


class Repaired(NamedTuple):
    flows: np.ndarray  # (year, group, flow)
    flow_status: np.ndarray
    population: np.ndarray  # (year + 1, the file's age)
    population_status: np.ndarray
    breaks: np.ndarray  # (year,): the jumps of the population that no flow or event explains
    excess: np.ndarray  # (year,): the net flow that was real, but too unusual to shape the curves
    slack: np.ndarray  # (year,): the small imbalance that remains


def repair(records: Records, grouping: Grouping, planned: Schedule) -> Repaired:
    years = len(records.years)
    once, jumps = planned.passing[:years, :, 1:], planned.jumps[:years].sum(axis=1)
    missing = np.isnan(grouping.summed(records.flows))
    # Events are taken out, so that they neither look anomalous nor leak into a neighbour's restored value.
    usual = grouping.summed(interpolated(records.flows)) - once
    wholly = grouping.summed(np.isfinite(records.flows).astype(int)) == 0
    usual = interpolated(np.where(wholly, np.nan, usual))
    median, limit = _running_median(usual)
    anomalous = (np.abs(usual - median) > limit) & ~wholly
    smooth = np.where(anomalous | wholly, interpolated(np.where(anomalous | wholly, np.nan, usual)), usual)

    total = records.population.sum(axis=1)
    flows = np.maximum(smooth + once, 0.0)
    doubtful = anomalous | missing
    for year in np.flatnonzero(doubtful.sum(axis=(1, 2)) == 1):
        ((group, flow),) = np.argwhere(doubtful[year])
        change = SIGNS[flow] * _imbalance(total, flows, jumps)[year]
        if abs(change) < limit[year, group, flow] / (2 if anomalous[year, group, flow] else 1):
            flows[year, group, flow] = max(flows[year, group, flow] + change, 0.0)

    imbalance = _imbalance(total, flows, jumps)
    known = np.abs(imbalance[np.isfinite(imbalance)])
    typical = _SD_PER_MEDIAN * np.median(known) if known.size else 0.0
    tolerance = max(_SPIKE * typical, _LEAST_BREAK * np.nanmedian(total), 5.0)
    wrong = np.pad(_there_and_back(imbalance, tolerance), 1)
    balanced = _by_balance(np.where(wrong, np.nan, total), flows.sum(axis=1) @ SIGNS + jumps)
    population, population_status = _shared_out(records.population, balanced, wrong)

    imbalance = _imbalance(population.sum(axis=1), flows, jumps)
    removed = np.where(anomalous, usual + once - flows, 0.0).sum(axis=1) @ SIGNS
    excess = np.where(np.abs(imbalance - removed) < np.abs(imbalance), removed, 0.0)
    breaks = np.where(np.abs(imbalance - excess) > tolerance, imbalance - excess, 0.0)
    flow_status = np.select([anomalous, missing], [CORRECTED, RESTORED], OBSERVED)
    return Repaired(
        flows, flow_status, population, population_status, breaks, excess, imbalance - excess - breaks
    )


def interpolated(values: np.ndarray) -> np.ndarray:
    """Gaps along the first axis filled linearly, and level at the ends. Zero where nothing is known."""
    filled, places = values.copy(), np.arange(len(values))
    for cell in np.argwhere(np.isnan(values).any(axis=0)):
        column = filled[:, *cell]
        known = ~np.isnan(column)
        column[:] = np.interp(places, places[known], column[known]) if known.any() else 0.0
    return filled


def _running_median(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The median of five years, and how far from it a value may lie.

    A rise or a step is its own running median, so only a spike of one or two years stands out.
    """
    median = values.copy()
    median[2:-2] = np.median(sliding_window_view(values, 5, axis=0), axis=-1)
    for end, beside, inner, further in ((0, 1, 2, 3), (-1, -2, -3, -4)):
        slope = median[inner] - median[further]
        median[beside] = np.median([values[end], values[beside], median[inner]], axis=0)
        # Tukey's rule for an end point: it may go on in its neighbours' direction.
        onward = 3 * median[beside] - 2 * median[inner]
        median[end] = np.median([values[end], median[beside] + slope, onward], axis=0)
    noise = _SD_PER_MEDIAN * np.median(np.abs(np.diff(values, axis=0)), axis=0)
    return median, _SPIKE * np.maximum(
        noise, np.sqrt(np.maximum(median, 0.0) + 1)
    )  # counts vary as Poisson's


def _imbalance(total: np.ndarray, flows: np.ndarray, jumps: np.ndarray) -> np.ndarray:
    return np.diff(total) - flows.sum(axis=1) @ SIGNS - jumps


def _there_and_back(imbalance: np.ndarray, tolerance: float) -> np.ndarray:
    """The counts between two years whose imbalances are large and cancel."""
    smaller = np.minimum(np.abs(imbalance[:-1]), np.abs(imbalance[1:]))
    return (smaller > tolerance) & (np.abs(imbalance[:-1] + imbalance[1:]) < smaller / 2)


def _by_balance(total: np.ndarray, change: np.ndarray) -> np.ndarray:
    """Missing totals from the known ones and the flows. What a gap's flows leave over is spread evenly."""
    accumulated = np.append(0.0, change.cumsum())
    return np.maximum(accumulated + interpolated((total - accumulated)[:, None])[:, 0], 1.0)


def _shared_out(by_age: np.ndarray, total: np.ndarray, wrong: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The population by age with the given totals, changed only where it is missing or out of line."""
    missing = np.isnan(by_age)
    filled = interpolated(np.where(wrong[:, None], np.nan, by_age))
    status = np.where(missing, RESTORED, OBSERVED)
    for year in np.flatnonzero(wrong | missing.any(axis=1)):
        doubtful = missing[year]
        if wrong[year]:
            out_of_line = np.abs(by_age[year] - filled[year]) / np.sqrt(filled[year] + 1)
            doubtful = out_of_line >= out_of_line.max() / 4
            status[year, doubtful] = CORRECTED
        left = max(total[year] - by_age[year, ~doubtful].sum(), 0.0)
        weights = doubtful * (filled[year] + 1e-9)
        filled[year] = np.where(doubtful, left * weights / weights.sum(), by_age[year])
    return filled, status
