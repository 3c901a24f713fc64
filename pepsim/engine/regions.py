"""Several populations that are forecast together, the groups that they form, and moves between them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pepsim.engine.inputs import COMPONENTS, ErrorProcess, Inputs

ALL = "all"
"""The level of correlation that any two regions share."""

TRACE = 1e-10
"""Persons added to every weight, so that regions weigh alike in a cell where none has anybody."""

PROCESSES = (*COMPONENTS, "moves")
SOURCES = (*PROCESSES, "chance")


@dataclass(frozen=True)
class Moves:
    """Yearly probabilities of moving, by age at the end of the year. Give `rates`, or `out` and `into`."""

    errors: tuple[ErrorProcess, ...]  # of each region's leaving rates, with one sex and one age
    rates: np.ndarray | None = None  # (origin, destination, sex, age), zero on the diagonal
    out: np.ndarray | None = None  # (region, sex, age)
    into: np.ndarray | None = None  # (region, sex, age), summing to 1 over the regions

    @cached_property
    def leaving(self) -> np.ndarray:
        """(region, sex, age), before the cap at 1."""
        return np.asarray(self.out) if self.rates is None else self.rates.sum(axis=1)

    @cached_property
    def arriving(self) -> np.ndarray:
        """The shares in which leavers arrive, (destination, origin, sex, age). A pool is one origin."""
        if self.rates is None:
            return np.asarray(self.into)[:, None]
        leaving = self.leaving
        return self.rates.swapaxes(0, 1) / np.where(leaving > 0, leaving, 1.0)


class Place(NamedTuple):
    """A region, a group or the total."""

    name: str
    level: str  # "region", a level's name or "total"
    parent: int  # the position of the smallest place that holds it; the total has -1


@dataclass(frozen=True)
class Regions:
    """Regions share their years, ages, day and `chance`, and their errors' shapes. Places' names differ."""

    names: tuple[str, ...]
    members: tuple[Inputs, ...]
    levels: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """From the finest level to the coarsest, each region's group, or "" for none. The groups nest."""
    total: str = "Total"
    correlation: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """By component or "moves", and by `ALL` or level. A level that is left out has that of the one above."""
    moves: Moves | None = None
    balance: bool = False

    @property
    def jump_off_year(self) -> int:
        return self.members[0].jump_off_year

    @property
    def day(self) -> str:
        return self.members[0].day

    @property
    def years(self) -> np.ndarray:
        return self.members[0].years

    @property
    def open_age(self) -> int:
        return self.members[0].open_age

    @property
    def childbearing_ages(self) -> slice:
        return self.members[0].childbearing_ages

    @cached_property
    def places(self) -> tuple[Place, ...]:
        """A result's `region` axis: the regions, the groups from fine to coarse, and the total."""
        levels = dict.fromkeys(self.names, "region")
        levels |= {name: level for level, groups in self.levels.items() for name in groups if name}
        position = {name: index for index, name in enumerate([*levels, self.total])}
        parents: dict[str, int] = {}
        for lineage in zip(self.names, *self.levels.values(), strict=True):
            chain = [*filter(None, lineage), self.total]
            parents |= {name: position[parent] for name, parent in pairwise(chain)}
        places = (Place(name, level, parents[name]) for name, level in levels.items())
        return (*places, Place(self.total, "total", -1))

    def within(self, place: int) -> list[int]:
        """The positions of the regions that make up a place."""
        return self._within[place]

    @cached_property
    def _within(self) -> list[list[int]]:
        regions: list[list[int]] = [[] for _ in self.places]
        for region in range(len(self.names)):
            place = region
            while place >= 0:
                regions[place].append(region)
                place = self.places[place].parent
        return regions

    def correlations(self, component: str) -> np.ndarray:
        """For each place, the correlation of two regions that share no smaller one."""
        given = self.correlation.get(component, {})
        rho = {"region": 1.0, "total": given.get(ALL, 0.0)}
        above = rho["total"]
        for level in reversed(list(self.levels)):
            rho[level] = above = given.get(level, above)
        return np.array([rho[place.level] for place in self.places])

    def weights(self, component: str) -> np.ndarray:
        """For each place, the weight of its own draws in the normals of its regions."""
        shared = np.append(self.correlations(component), 0.0)
        return np.sqrt(shared[:-1] - shared[[place.parent for place in self.places]])

    def errors(self, component: str) -> tuple[ErrorProcess, ...]:
        """Each region's process of a component, or of "moves"."""
        if component != "moves":
            return tuple(member.errors[component] for member in self.members)
        none = ErrorProcess(np.zeros((len(self.years) - 1, 1, 1)), np.zeros((1, 1)), 0.0, 0.0)
        return self.moves.errors if self.moves else (none,) * len(self.names)

    def accumulates(self, component: str) -> list[bool]:
        """For each region, whether the component's error is X, and not ε."""
        return [component != "migration" or member.cumulative_migration for member in self.members]

    def stream_name(self, place: int) -> str:
        """What keys a place's random streams. The total's label can change and leave the paths alone."""
        return "" if self.places[place].parent < 0 else self.places[place].name

    @property
    def sources(self) -> tuple[str, ...]:
        """What differs between paths in any region."""
        varying = {name for member in self.members for name in member.sources}
        if any(process.active for process in self.errors("moves")):
            varying.add("moves")
        return tuple(name for name in SOURCES if name in varying)

    def with_errors_in(self, *sources: str) -> "Regions":
        """The same regions, in which all other sources are certain."""
        moves = self.moves
        if moves is not None and "moves" not in sources:
            moves = replace(moves, errors=tuple(process.certain() for process in moves.errors))
        return replace(self, members=tuple(one.with_errors_in(*sources) for one in self.members), moves=moves)


Forecast = Inputs | Regions
"""What the engine projects. With regions, its arrays have a region axis before the year's."""


def as_regions(forecast: Forecast) -> Regions:
    """One population as the simplest case of many."""
    return forecast if isinstance(forecast, Regions) else Regions(("region",), (forecast,))
