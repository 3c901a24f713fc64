"""The scaled model for error, a year at a time, for 16 paths."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pepsim.engine.inputs import MAX_TAIL_MULTIPLIER
from pepsim.engine.regions import Forecast, as_regions
from pepsim.engine.streams import STATE_WORDS, draw_normals, keys_of, seed_paths
from pepsim.engine.vectors.blocks import LANES, Room
from pepsim.engine.vectors.compiler import step
from pepsim.engine.vectors.lanes import Lanes, clear, entry, fma, full, load, minimum, store
from pepsim.engine.vectors.maths import exp2

_REACH, _KNOTS_PER_UNIT = 7, 128  # of the table of heavy tails; no normal exceeds 6.66

Mix = tuple[np.float32, np.float32]


class Process(NamedTuple):
    """One component's constants. With unit normals u and v, ε = lasting · u + passing · v."""

    active: np.ndarray  # (place,); a group is active if one of its regions is
    key: np.ndarray  # (place, word)
    parent: np.ndarray  # (place,), or −1
    weight: np.ndarray  # (place,), of its own draws beside those of the groups that hold it
    lasting: np.ndarray  # S √κ: (forecast year, region, sex, age)
    passing: np.ndarray  # S √(1 − κ)
    age_mix: np.ndarray  # (region, 2): ρ and √(1 − ρ²)
    sex_mix: np.ndarray  # r and √(1 − r²)
    memory: np.ndarray  # what stays of a sex's own X, and what it takes of the other's
    tail_key: np.ndarray  # (region, word)
    tail_row: np.ndarray  # (region,), or −1 for normal errors
    tails: np.ndarray  # (row, knot): the multiplier's binary logarithm along a normal


class ProcessState(NamedTuple):
    generator: np.ndarray  # (place, word, lane)
    draws: np.ndarray  # (draw, lane), ordered by age and then by sex
    shared: np.ndarray  # (group, draw, lane): the part of its regions' normals that is common to them
    multiplier: np.ndarray  # (region, lane)
    eta: np.ndarray  # u: (region, sex, age, lane)
    error: np.ndarray  # X, or ε if the process is not cumulative: (region, sex, age, lane)


def pack(forecast: Forecast, component: str, seed: int) -> Process:
    """The kernel's form of a component's processes. Errors of rates become binary logarithms."""
    regions = as_regions(forecast)
    processes, unit = regions.errors(component), 1.0 if component == "migration" else math.log(2)
    active = [process.active for process in processes]
    parent, weight = [-1], np.ones(1)
    if regions is forecast:
        parent, weight = [place.parent for place in regions.places], regions.weights(component)
        active += [False] * (len(parent) - len(active))
        for place, above in enumerate(parent[:-1]):
            active[above] |= active[place]

    def mix(correlations: list[float]) -> np.ndarray:
        return np.array([(rho, math.sqrt(1 - rho**2)) for rho in correlations], np.float32)

    years, *cells = processes[0].scale.shape
    lasting, passing = np.empty((2, years, len(processes), *cells), np.float32)
    memory = np.zeros((len(processes), 2), np.float32)
    for region, (process, accumulates) in enumerate(
        zip(processes, regions.accumulates(component), strict=True)
    ):
        lasting[:, region] = process.scale * np.sqrt(process.kappa) / unit
        passing[:, region] = process.scale * np.sqrt(1 - process.kappa) / unit
        kept = accumulates * (1 - process.reversion)
        memory[region] = kept * (1 - process.coherence / 2), kept * process.coherence / 2
    freedoms = [process.degrees_of_freedom for process in processes]
    heavy = sorted(set(freedoms) - {math.inf})
    return Process(
        np.array(active),
        keys_of(forecast, seed, component, len(parent) * any(active)),
        np.array(parent),
        weight.astype(np.float32),
        lasting,
        passing,
        mix([process.age_correlation for process in processes]),
        mix([process.sex_correlation for process in processes]),
        memory,
        keys_of(forecast, seed, f"{component}_tails", len(processes) * bool(heavy)),
        np.array([heavy.index(freedom) if freedom < math.inf else -1 for freedom in freedoms]),
        np.array([_tail_table(freedom) for freedom in heavy] or np.empty((0, 0)), np.float32),
    )


@lru_cache(64)
def _tail_table(freedom: float) -> np.ndarray:
    """log₂ √((ν − 2)/χ²), with χ² at the upper-tail probability Φ(z), for evenly spaced z."""
    from scipy.special import chdtri, ndtr

    z = np.linspace(-_REACH, _REACH, 2 * _REACH * _KNOTS_PER_UNIT + 1)
    return np.log2((freedom - 2) / chdtri(freedom, ndtr(z))) / 2


def new_state(process: Process, room: Room) -> ProcessState:
    _, regions, sexes, ages = process.lasting.shape
    places, draws = len(process.parent), sexes * ages + sexes * ages % 2
    return ProcessState(
        room.allocate((places, STATE_WORDS), np.uint64),
        room.allocate((draws,), np.float32),
        room.allocate((places - regions, draws), np.float32),
        room.allocate((regions,), np.float32),
        room.allocate((regions, sexes, ages), np.float32),
        room.allocate((regions, sexes, ages), np.float32),
    )


@step
def _draw(process: Process, state: ProcessState, place: int) -> None:
    """A place's own normals, weighted, plus those of the groups that hold it, which have drawn before."""
    out = state.draws if place < len(state.error) else state.shared[place - len(state.error)]
    weight, parent = process.weight[place], process.parent[place]
    if weight > 0:
        draw_normals(state.generator[place], out)
    else:
        clear(out)
    if parent >= 0:
        shared = state.shared[parent - len(state.error)]
        for row in range(len(out)):
            store(out, row, fma(load(out, row), weight, load(shared, row)))
    elif weight < 1:
        for row in range(len(out)):
            store(out, row, load(out, row) * weight)


@step
def _correlated(
    draws: np.ndarray, sexes: int, age: int, age_mix: tuple, sex_mix: Mix, younger: tuple[Lanes, Lanes]
) -> tuple[tuple[Lanes, Lanes], Lanes, Lanes]:
    """One age of two independent AR(1) chains: the chains, then the women's and the men's normals."""
    first = fma(younger[0], age_mix[0], load(draws, sexes * age) * age_mix[1])
    second = fma(younger[1], age_mix[0], load(draws, sexes * age + sexes - 1) * age_mix[1])
    return (first, second), first, fma(first, sex_mix[0], second * sex_mix[1])


@step
def _multiplier(process: Process, state: ProcessState, region: int, first_path: int) -> Lanes:
    """The one factor of all of a path's errors, which makes their tails heavy."""
    if process.tail_row[region] < 0:
        return full(np.float32(1))
    table, z = process.tails[process.tail_row[region]], state.draws[:2]
    seed_paths(state.generator[region], process.tail_key[region], first_path)
    draw_normals(state.generator[region], z)
    for lane in range(LANES):
        position = (z[0, lane] + _REACH) * _KNOTS_PER_UNIT
        knot = int(position)
        z[0, lane] = table[knot] + (position - knot) * (table[knot + 1] - table[knot])
    return minimum(exp2(load(z, 0)), MAX_TAIL_MULTIPLIER)


@step
def begin(process: Process, state: ProcessState, first_path: int) -> None:
    """Start 16 paths in every region: seed their generators, draw η, and clear the error."""
    regions, sexes, ages, _ = state.error.shape
    clear(state.error)
    for place in range(len(process.active) - 1, -1, -1):
        if not process.active[place]:
            continue
        if place < regions:
            store(state.multiplier, place, _multiplier(process, state, place, first_path))
        seed_paths(state.generator[place], process.key[place], first_path)
        _draw(process, state, place)
        if place < regions:
            youngest, older, sex_mix = _mixes(process, state, place)
            chains = (full(np.float32(0)), full(np.float32(0)))
            for age in range(ages):
                age_mix = older if age else youngest
                chains, women, men = _correlated(state.draws, sexes, age, age_mix, sex_mix, chains)
                store(state.eta, (place, 0, age), women)
                if sexes == 2:
                    store(state.eta, (place, 1, age), men)


@step
def _mixes(process: Process, state: ProcessState, region: int) -> tuple[tuple, tuple, Mix]:
    """The weights of the known and the fresh normal: at the first age, at later ones, and for men."""
    size = load(state.multiplier, region)
    older = (process.age_mix[region, 0], size * process.age_mix[region, 1])
    return (np.float32(0), size), older, (process.sex_mix[region, 0], process.sex_mix[region, 1])


@step
def _fade(error: np.ndarray, own: np.float32, other: np.float32) -> None:
    """Reversion and coherence: X goes part of the way to zero, and to the other sex's."""
    men_s = len(error) - 1
    for age in range(error.shape[1]):
        women, men = load(error, (0, age)), load(error, (men_s, age))
        store(error, (0, age), fma(women, own, men * other))
        store(error, (men_s, age), fma(men, own, women * other))


@step
def _add_increment(
    process: Process, state: ProcessState, year: int, region: int, sex: int, age: int, delta: Lanes
) -> None:
    cell, constant = (region, sex, age), (year, region, sex, age)
    error = fma(load(state.eta, cell), entry(process.lasting, constant), load(state.error, cell))
    store(state.error, cell, fma(delta, entry(process.passing, constant), error))


@step
def _add_increments(process: Process, state: ProcessState, year: int, region: int) -> None:
    _, sexes, ages, _ = state.error.shape
    if process.memory[region, 0] < 1:
        _fade(state.error[region], process.memory[region, 0], process.memory[region, 1])
    age_mix, older, sex_mix = _mixes(process, state, region)
    chains = (full(np.float32(0)), full(np.float32(0)))
    chains, women, men = _correlated(state.draws, sexes, 0, age_mix, sex_mix, chains)
    _add_increment(process, state, year, region, 0, 0, women)
    if sexes == 2:
        _add_increment(process, state, year, region, 1, 0, men)
    for age in range(1, ages):
        chains, women, men = _correlated(state.draws, sexes, age, older, sex_mix, chains)
        _add_increment(process, state, year, region, 0, age, women)
        if sexes == 2:
            _add_increment(process, state, year, region, 1, age, men)


@step
def advance(process: Process, state: ProcessState, year: int) -> None:
    """Draw δ, from the total down to the regions, and bring the errors to a forecast year, counted from 0."""
    for place in range(len(process.active) - 1, -1, -1):
        if process.active[place]:
            _draw(process, state, place)
            if place < len(state.error):
                _add_increments(process, state, year, place)
