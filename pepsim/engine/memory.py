"""What the kernel reads, works in and writes, and how a forecast is packed into that."""

from typing import NamedTuple

import numpy as np

from pepsim.engine.inputs import SAMPLED
from pepsim.engine.regions import PROCESSES, Forecast, as_regions
from pepsim.engine.vectors.blocks import Room

FERTILITY, MORTALITY, MIGRATION, JUMP_OFF, MOVES = range(len(PROCESSES))
SAMPLED_FERTILITY, SAMPLED_MORTALITY, _, SAMPLED_MIGRATION = range(len(SAMPLED))
FEMALE, MALE = range(2)
BIRTHS, DEATHS, NET_MIGRATION, NET_MOVES, INTENDED, FLOWS = range(6)


class Model(NamedTuple):
    """The point forecast in float32; see `Inputs`."""

    population: np.ndarray  # (region, sex, age)
    fertility_rate: np.ndarray  # (year, region, childbearing age)
    first_childbearing_age: int
    birth_shares: np.ndarray  # (region, sex)
    death_rate: np.ndarray  # (year, region, sex, age)
    net_migration: np.ndarray
    migration_weight: np.ndarray  # (region, sex, age)
    migration_pattern: np.ndarray
    migrants_bear_children: np.ndarray  # (region,)
    samples: np.ndarray  # (year, sample): all regions' and kinds' shifts, side by side
    first_sample: np.ndarray  # (region, kind)
    sample_count: np.ndarray


class State(NamedTuple):
    """One block's working memory. For one population it fits the processor's near caches."""

    population: np.ndarray  # (region, sex, age, lane)
    fertility_rate: np.ndarray  # (region, childbearing age, lane)
    mothers: np.ndarray  # (region, start or end of the year, childbearing age, lane)
    births: np.ndarray  # (region, start or end, lane): those that the women of that moment would bear
    infants_dying: np.ndarray  # (region, sex, lane)
    flows: np.ndarray  # (region, flow, lane): the year's sums so far; float64 for whole persons
    errors: tuple[np.ndarray, ...]  # those of each `ProcessState`
    # For the region in hand:
    dying: np.ndarray  # 1 − s: (sex, age, lane)
    migrants: np.ndarray  # (sex, age, lane)
    shifted: np.ndarray  # (sex, age, lane): X with a sample's shift
    shift: np.ndarray  # (1, lane)


class Output(NamedTuple):
    """Arrays of (block, place, year, …, lane). A variable that is not wanted has no blocks."""

    total_population: np.ndarray
    births: np.ndarray
    deaths: np.ndarray
    net_migration: np.ndarray
    tfr: np.ndarray
    mean_age_at_childbearing: np.ndarray
    old_age_dependency: np.ndarray
    life_expectancy: np.ndarray
    net_moves: np.ndarray
    population: np.ndarray
    death_rate: np.ndarray
    fertility_rate: np.ndarray
    deaths_by_age: np.ndarray
    births_by_age: np.ndarray
    floored: np.ndarray  # (block, place, lane)


At = tuple[int, int, int]
"""A block, a place and a year: the start of an index into `Output`."""


def pack(forecast: Forecast) -> Model:
    members = as_regions(forecast).members

    def stacked(name: str, axis: int = 0) -> np.ndarray:
        arrays = [getattr(member, name) for member in members]
        return np.ascontiguousarray(np.stack(arrays, axis, dtype=np.float32))

    nobody, none = np.zeros_like(members[0].population), np.empty((0, len(forecast.years)))
    patterns = [nobody if one.migration_pattern is None else one.migration_pattern for one in members]
    shifts = [
        member.samples.get(kind, none) / (1 if kind == "migration" else np.log(2))
        for member in members
        for kind in SAMPLED
    ]
    counts = np.array([len(rows) for rows in shifts])
    return Model(
        stacked("population"),
        stacked("fertility_rate", 1),
        int(members[0].first_childbearing_age),
        stacked("birth_shares"),
        stacked("death_rate", 1),
        stacked("net_migration", 1),
        stacked("migration_weight"),
        np.array(patterns, np.float32),
        np.array([member.migrants_bear_children for member in members], bool),
        np.array(np.concatenate(shifts).T, np.float32, order="C"),
        (counts.cumsum() - counts).reshape(len(members), -1),
        counts.reshape(len(members), -1),
    )


def new_state(
    model: Model, errors: tuple[np.ndarray, ...], whole_persons: bool, by_mother: bool, room: Room
) -> State:
    """`by_mother` says whether births are needed by the mother's age."""
    regions, sexes, ages = model.population.shape
    mothers = model.fertility_rate.shape[-1]
    return State(
        room.allocate((regions, sexes, ages), np.float32),
        room.allocate((regions, mothers), np.float32),
        room.allocate((regions, 2, mothers if by_mother else 0), np.float32),
        room.allocate((regions, 2), np.float32),
        room.allocate((regions, sexes), np.float32),
        room.allocate((regions, FLOWS), np.float64 if whole_persons else np.float32),
        errors,
        room.allocate((sexes, ages), np.float32),
        room.allocate((sexes, ages), np.float32),
        room.allocate((sexes, ages), np.float32),
        room.allocate((1,), np.float32),
    )
