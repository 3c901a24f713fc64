"""A settlement's statistics as arrays, and its age groups."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pepsim.demography import AgeGroup
from pepsim.errors import InputError
from pepsim.tables import parse_age

FLOWS = ("births", "deaths", "arrivals", "departures")
SERIES = ("population", *FLOWS)
SIGNS = np.array([1.0, -1.0, 1.0, -1.0])
IS_RATE = np.array([True, True, False, False])  # whether the flow's curve is per person
BANDS = ("younger", "working", "older")
ALL_AGES = (AgeGroup(0, None),)
MIN_YEARS = 8

_USUAL_OPEN_AGE = 90


@dataclass(frozen=True)
class Records:
    """Consecutive years, NaN where a value is missing.

    Stocks have one more row than flows: the start of the first year, and then the end of each year.
    """

    origin: str
    years: np.ndarray
    ages: tuple[AgeGroup, ...]  # as in the file
    population: np.ndarray  # (year + 1, age)
    flows: np.ndarray  # (year, age, flow); births by the mother's age
    bands: np.ndarray | None = None  # (year + 1, band): younger than, of and older than working age

    def ending(self, last_year: int, length: int | None) -> "Records":
        """The `length` years up to `last_year`, or with None all of them."""
        end = int(last_year - self.years[0]) + 1
        start = 0 if length is None else max(end - length, 0)
        return replace(
            self,
            years=self.years[start:end],
            population=self.population[start : end + 1],
            flows=self.flows[start:end],
            bands=None if self.bands is None else self.bands[start : end + 1],
        )

    def check_enough(self) -> None:
        span = f"from {self.years[0]} to {self.years[-1]}"
        known = np.isfinite(self.flows).any(axis=1).sum(axis=0)
        if known.min() < MIN_YEARS:
            raise InputError(
                f"{self.origin}: too few points: {FLOWS[known.argmin()]} are known for {known.min()} years "
                f"{span}, and a curve of four parameters needs {MIN_YEARS}. Add years."
            )
        if not np.isfinite(self.population).all(axis=1).any():
            raise InputError(f"{self.origin}: no year {span} has its whole population. Add one at least.")


@dataclass(frozen=True)
class Grouping:
    """The age groups that have an equation each. Every one is a run of the file's ages."""

    groups: tuple[AgeGroup, ...]
    starts: np.ndarray  # the place of each group's first age among the file's

    def summed(self, by_age: np.ndarray) -> np.ndarray:
        """(year, age, …) to (year, group, …)."""
        return np.add.reduceat(by_age, self.starts, axis=1)


def grouping(ages: tuple[AgeGroup, ...], labels: Sequence[str] | None) -> Grouping:
    """The groups named. By default the file's own, with single ages joined in fives."""
    firsts = [age.first for age in ages]
    if labels is not None:
        chosen = _first_ages(labels, firsts)
    elif len(ages) > 20 and firsts == list(range(len(ages))):
        chosen = [first for first in firsts if first % 5 == 0 and first <= _USUAL_OPEN_AGE]
    else:
        chosen = firsts
    lasts = [*(first - 1 for first in chosen[1:]), None]
    return Grouping(tuple(map(AgeGroup, chosen, lasts)), np.searchsorted(firsts, chosen))


def _first_ages(labels: Sequence[str], known: list[int]) -> list[int]:
    groups = [parse_age(label) for label in labels]
    expected: int | None = 0
    for label, group in zip(labels, groups, strict=True):
        if group is None or group.first != expected:
            raise InputError(
                f"groups: '{label}' does not fit. Cover all ages once and in order, such as 0-14,15-64,65+."
            )
        if group.first not in known:
            raise InputError(
                f"groups: {group} starts inside one of the file's age groups. Join whole groups."
            )
        expected = None if group.is_open else group.end
    if expected is not None:
        raise InputError(
            f"groups: the ages from {expected} are left out. End with an open group: {expected}+."
        )
    return [group.first for group in groups if group]
