"""One-time jumps, past or planned, and what they do to the model's series."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pepsim.demography import AgeGroup
from pepsim.errors import InputError
from pepsim.totals.settlements.records import FLOWS, IS_RATE, SERIES, Grouping, Records


class Event(NamedTuple):
    year: int
    series: str
    change: float  # persons
    changes_trend: bool = False
    ages: AgeGroup | None = None


class Effects(NamedTuple):
    """By (year, group, flow), but for the jumps."""

    jump: np.ndarray  # persons added to the population at the start of the year: (year, group)
    once: np.ndarray  # persons added to that year's flow
    shift: np.ndarray  # added to the curve, in its own unit
    factor: np.ndarray  # multiplies the curve

    def during(self, years: slice) -> "Effects":
        return Effects(*(values[years] for values in self))

    def of_group(self, group: int) -> "Effects":
        return Effects(*(values[:, group] for values in self))


class Schedule(NamedTuple):
    """Persons by (year, group, series)."""

    passing: np.ndarray
    lasting: np.ndarray

    @property
    def jumps(self) -> np.ndarray:
        return self.passing[..., 0] + self.lasting[..., 0]

    def effects(self, opening: np.ndarray) -> Effects:
        """`opening` is the population at the start of each year, (year, group), for as many as are wanted.

        A lasting change of births or deaths is one of their rate. A lasting jump of the population brings
        its own migration: arrivals and departures grow in the same proportion.
        """
        years = len(opening)
        jump, lasting = self.jumps[:years], self.lasting[:years]
        exposed = np.where(IS_RATE, np.maximum(opening + jump, 1.0)[..., None], 1.0)
        growth = np.maximum(1 + lasting[..., 0] / np.maximum(opening, 1.0), 0.0).cumprod(axis=0)
        shift = (lasting[..., 1:] / exposed).cumsum(axis=0)
        return Effects(jump, self.passing[:years, :, 1:], shift, np.where(IS_RATE, 1.0, growth[..., None]))


def schedule(events: Sequence[Event], years: np.ndarray, records: Records, grouping: Grouping) -> Schedule:
    """The events of these years. Each is shared among its ages as the series itself has been."""
    planned = np.zeros((2, len(years), len(grouping.groups), len(SERIES)))
    people = np.nansum(grouping.summed(records.population), axis=0)
    flows = np.nansum(grouping.summed(records.flows), axis=0)
    for event in events:
        if years[0] <= event.year <= years[-1]:
            inside = _groups_of(event, grouping.groups)
            usual = people if event.series == "population" else flows[:, FLOWS.index(event.series)]
            shares = next(weights for weights in (usual * inside, people * inside, inside) if weights.any())
            place = int(event.changes_trend), event.year - years[0], slice(None), SERIES.index(event.series)
            planned[place] += event.change * shares / shares.sum()
    return Schedule(*planned)


def _groups_of(event: Event, groups: tuple[AgeGroup, ...]) -> np.ndarray:
    if event.ages is None:
        return np.ones(len(groups))
    first, last = event.ages
    if first not in [group.first for group in groups] or last not in [group.last for group in groups]:
        raise InputError(
            f"The event of {event.year} is for ages {event.ages}, which are no whole groups of the model "
            f"({', '.join(map(str, groups))}). Change its ages, or the groups."
        )
    return np.array(
        [first <= group.first and (last is None or group.first <= last) for group in groups], float
    )
