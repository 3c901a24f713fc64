"""The groups of regions on 16 paths: counts are summed, and rates are summed events over summed exposure."""

from typing import NamedTuple

import numpy as np

from pepsim.engine import moves
from pepsim.engine.memory import FEMALE, At, Model, Output, State
from pepsim.engine.moves import Exchange
from pepsim.engine.rates import record_fertility, record_life_expectancy
from pepsim.engine.regions import TRACE, Regions
from pepsim.engine.variables import OLD_AGE
from pepsim.engine.vectors.blocks import allocate
from pepsim.engine.vectors.compiler import step
from pepsim.engine.vectors.lanes import Lanes, add_to, clear, fma, full, load, rows_of, store, where

EXPOSED, EVENTS = range(2)


class Links(NamedTuple):
    """What ties regions together. Groups are counted from 0, the total last."""

    parent: np.ndarray  # (place,): the group that holds it
    mortality: np.ndarray  # (group, exposed or events, sex, age, lane)
    fertility: np.ndarray  # (group, exposed or events, childbearing age, lane)
    people: np.ndarray  # (group, working or old, lane)
    exchange: Exchange


def pack(regions: Regions, seed: int) -> Links:
    count = len(regions.places) - len(regions.names)
    return Links(
        np.array([place.parent - len(regions.names) for place in regions.places]),
        allocate((count, 2, 2, regions.open_age + 1), np.float32),
        allocate((count, 2, regions.members[0].fertility_rate.shape[1]), np.float32),
        allocate((count, 2), np.float64),
        moves.pack(regions, seed),
    )


@step
def begin_year(links: Links, year: int) -> None:
    clear(links.mortality)
    clear(links.fertility)
    clear(links.people)
    if year > 0:
        moves.begin_year(links.exchange)


@step
def _add(sums: np.ndarray, cell: tuple, exposed: Lanes, rate: Lanes) -> None:
    exposed += TRACE
    add_to(sums, (EXPOSED, *cell), exposed)
    store(sums, (EVENTS, *cell), fma(exposed, rate, load(sums, (EVENTS, *cell))))


@step
def expose(model: Model, state: State, links: Links, region: int, year: int) -> None:
    """Add those who enter the year. In the jump-off year the population itself weighs the rates."""
    population, sums = state.population[region], links.mortality[links.parent[region]]
    open_age, lag = population.shape[1] - 1, min(year, 1)
    for sex in range(2):
        for age in range(lag, open_age + 1):
            _add(sums, (sex, age), load(population, (sex, age - lag)), load(state.dying, (sex, age)))
        if year > 0:
            _add(sums, (sex, open_age), load(population, (sex, open_age)), load(state.dying, (sex, open_age)))
    if year == 0:
        for index in range(state.fertility_rate.shape[1]):
            women = load(population, (FEMALE, model.first_childbearing_age + index))
            _add(
                links.fertility[links.parent[region]],
                (index,),
                women,
                load(state.fertility_rate, (region, index)),
            )


@step
def expose_newborn(state: State, links: Links, region: int, girls: Lanes, boys: Lanes) -> None:
    """Add the year's mothers and their children."""
    group = links.parent[region]
    for sex in range(2):
        _add(
            links.mortality[group], (sex, 0), boys if sex else girls, load(state.infants_dying, (region, sex))
        )
    for index in range(state.fertility_rate.shape[1]):
        women = load(state.mothers, (region, 0, index)) + load(state.mothers, (region, 1, index))
        _add(links.fertility[group], (index,), 0.5 * women, load(state.fertility_rate, (region, index)))


@step
def add_counts(links: Links, place: int, working: Lanes, old: Lanes) -> None:
    add_to(links.people, (links.parent[place], 0), working)
    add_to(links.people, (links.parent[place], 1), old)


@step
def record_dependency(working: Lanes, old: Lanes, ages: int, out: Output, at: At) -> None:
    ratio = where(working > 0.0, old / working, np.nan) if ages > OLD_AGE else full(np.nan)
    store(out.old_age_dependency, at, ratio)


@step
def _add_all(sums: np.ndarray, parts: np.ndarray) -> None:
    into, rows = rows_of(sums), rows_of(parts)
    for row in range(len(rows)):
        add_to(into, row, load(rows, row))


@step
def _sum_places(links: Links, regions: int, values: np.ndarray, year: int) -> None:
    """Fill the groups' rows of (place, year, …, lane) in a year."""
    for place in range(regions, len(values)):
        clear(values[place, year])
    for place in range(len(values) - 1):
        _add_all(values[regions + links.parent[place], year], values[place, year])


@step
def sum_up(model: Model, state: State, links: Links, out: Output, block: int, year: int) -> None:
    """Record the year for every group, from the finest to the total."""
    regions, _, ages = model.population.shape
    for counts in (out.total_population, out.births, out.deaths, out.net_migration, out.net_moves):
        _sum_places(links, regions, counts[block], year)
    for by_age in (out.population, out.deaths_by_age):
        if len(by_age):
            _sum_places(links, regions, by_age[block], year)
    if len(out.births_by_age):
        _sum_places(links, regions, out.births_by_age[block], year)
    if year == len(model.death_rate) - 1:
        for place in range(len(links.parent) - 1):
            add_to(out.floored, (block, regions + links.parent[place]), load(out.floored, (block, place)))

    for group in range(len(links.people)):
        place, mortality, fertility = regions + group, links.mortality[group], links.fertility[group]
        at, working, old = (
            (block, place, year),
            load(links.people, (group, 0)),
            load(links.people, (group, 1)),
        )
        if links.parent[place] >= 0:
            _add_all(links.mortality[links.parent[place]], mortality)
            _add_all(links.fertility[links.parent[place]], fertility)
            add_counts(links, place, working, old)
        record_dependency(working, old, ages, out, at)
        for index in range(fertility.shape[1]):
            store(
                fertility,
                (EVENTS, index),
                load(fertility, (EVENTS, index)) / load(fertility, (EXPOSED, index)),
            )
        record_fertility(fertility[EVENTS], model.first_childbearing_age, out, at)
        for sex in range(2):
            for age in range(ages):
                dying = load(mortality, (EVENTS, sex, age)) / load(mortality, (EXPOSED, sex, age))
                store(state.dying, (sex, age), dying)
                if len(out.death_rate):
                    store(out.death_rate, (*at, sex, age), dying / fma(dying, -0.5, 1.0))
        record_life_expectancy(state.dying, out, at)
