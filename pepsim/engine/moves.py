"""Moves between regions, and the balance of their net migration, on 16 paths."""

from typing import NamedTuple

import numpy as np

from pepsim.engine.chance import rounded
from pepsim.engine.memory import MOVES, NET_MOVES, At, Model, State
from pepsim.engine.rates import set_migrants
from pepsim.engine.regions import TRACE, Regions
from pepsim.engine.streams import STATE_WORDS, STREAMS, draw_uniforms, seed_paths, stream_key
from pepsim.engine.vectors.blocks import allocate
from pepsim.engine.vectors.compiler import step
from pepsim.engine.vectors.lanes import (
    Lanes,
    add_to,
    clear,
    convert,
    entry,
    fma,
    full,
    load,
    minimum,
    rows_of,
    store,
)
from pepsim.engine.vectors.maths import exp2

MOVERS, MIGRANTS = range(2)


class Exchange(NamedTuple):
    """Without moves, `leaving`, `arriving` and `leavers` have no regions."""

    leaving: np.ndarray  # (region, sex, age)
    arriving: np.ndarray  # (destination, origin, sex, age); a pool is one origin
    balanced: bool
    whole_persons: bool
    key: np.ndarray
    generator: np.ndarray  # (word, lane)
    leavers: np.ndarray  # (region, sex, age, lane)
    pool: np.ndarray  # (1, sex, age, lane): the leavers of all regions
    arrivals: np.ndarray  # (sex, age, lane), in the region in hand
    excess: np.ndarray  # (sex, age, lane): the net migrants of all regions
    survivors: np.ndarray  # (sex, age, lane), of all regions
    carried: np.ndarray  # (movers or migrants, sex, age, lane): the fraction that the next region inherits
    rounded: np.ndarray  # the sum of the regions so far


def pack(regions: Regions, seed: int) -> Exchange:
    cells = (2, regions.open_age + 1)
    leaving, arriving = np.empty((0, *cells)), np.empty((0, 0, *cells))
    if regions.moves is not None:
        leaving, arriving = regions.moves.leaving, regions.moves.arriving
    scratch = [(len(leaving), *cells), (1, *cells), cells, cells, cells, (2, *cells), (2, *cells)]
    return Exchange(
        np.array(leaving, np.float32, order="C"),
        np.array(arriving, np.float32, order="C"),
        bool(regions.balance),
        bool(regions.members[0].chance),
        stream_key(seed, STREAMS.index("rounding"), ""),
        allocate((STATE_WORDS,), np.uint64),
        *(allocate(shape, np.float32) for shape in scratch),
    )


@step
def begin(exchange: Exchange, first_path: int) -> None:
    seed_paths(exchange.generator, exchange.key, first_path)


@step
def begin_year(exchange: Exchange) -> None:
    for sums in (exchange.pool[0], exchange.excess, exchange.survivors):
        clear(sums)
    if exchange.whole_persons:
        clear(exchange.rounded)
        draw_uniforms(exchange.generator, rows_of(exchange.carried))


@step
def leave(model: Model, state: State, exchange: Exchange, at: At, path: int, first: int, end: int) -> None:
    """Add a region's survivors of some ages to what the other regions must know of them."""
    region = at[1]
    population = state.population[region]
    if len(exchange.leaving):
        factor = exp2(load(state.errors[MOVES], (region, 0, 0)))
        for sex in range(2):
            for age in range(first, end):
                probability = minimum(factor * entry(exchange.leaving, (region, sex, age)), 1.0)
                leavers = load(population, (sex, age)) * probability
                store(exchange.leavers, (region, sex, age), leavers)
                add_to(exchange.pool, (0, sex, age), leavers)
    if exchange.balanced:
        set_migrants(model, state, at, path, first, end)
        for sex in range(2):
            for age in range(first, end):
                add_to(exchange.excess, (sex, age), load(state.migrants, (sex, age)))
                add_to(exchange.survivors, (sex, age), load(population, (sex, age)) + TRACE)


@step
def balance(state: State, exchange: Exchange, region: int, first: int, end: int) -> None:
    """Take the region's share of all regions' net migrants, by its survivors, from its own."""
    if exchange.balanced:
        for sex in range(2):
            for age in range(first, end):
                cell = (sex, age)
                share = (load(state.population, (region, sex, age)) + TRACE) / load(exchange.survivors, cell)
                migrants = load(state.migrants, cell) - share * load(exchange.excess, cell)
                store(state.migrants, cell, _whole(state, exchange, region, (MIGRANTS, sex, age), migrants))


@step
def arrive(state: State, exchange: Exchange, region: int, first: int, end: int) -> None:
    """Give a region its arrivals, and take its leavers."""
    if not len(exchange.leaving):
        return
    shares = exchange.arriving[region]
    origins = exchange.pool if len(shares) == 1 else exchange.leavers
    clear(exchange.arrivals)
    for origin in range(len(shares)):
        for sex in range(2):
            for age in range(first, end):
                cell = (origin, sex, age)
                arrivals = fma(load(origins, cell), entry(shares, cell), load(exchange.arrivals, (sex, age)))
                store(exchange.arrivals, (sex, age), arrivals)
    net = full(np.float64(0))
    for sex in range(2):
        for age in range(first, end):
            cell = (region, sex, age)
            movers = load(exchange.arrivals, (sex, age)) - load(exchange.leavers, cell)
            movers = _whole(state, exchange, region, (MOVERS, sex, age), movers)
            before = load(state.population, cell)
            store(state.population, cell, before + movers)
            if exchange.whole_persons:  # they must balance exactly, however the cell was rounded
                net += convert(before + movers, np.float64) - convert(before, np.float64)
            else:
                net += convert(movers, np.float64)
    add_to(state.flows, (region, NET_MOVES), net)


@step
def _whole(
    state: State, exchange: Exchange, region: int, cell: tuple[int, int, int], persons: Lanes
) -> Lanes:
    """With chance, round a cell systematically along the regions, so that it still sums to zero."""
    if not exchange.whole_persons:
        return persons
    if region == len(state.population) - 1:
        return 0.0 - load(exchange.rounded, cell)
    whole, carried = rounded(persons, load(exchange.carried, cell))
    store(exchange.carried, cell, carried)
    add_to(exchange.rounded, cell, whole)
    return whole
