"""The scaled model for error, a year at a time, for 16 paths."""

from typing import NamedTuple

import numpy as np

from pepsim.engine.inputs import ErrorProcess
from pepsim.engine.streams import STATE_WORDS, draw_normals, seed_paths
from pepsim.engine.vectors.blocks import allocate
from pepsim.engine.vectors.compiler import step
from pepsim.engine.vectors.lanes import Lanes, fma, full, load, store


class Process(NamedTuple):
    """One component's constants. With unit normals u and v, ε = lasting · u + passing · v."""

    active: bool
    key: np.ndarray
    lasting: np.ndarray  # S √κ: (forecast year, sex, age)
    passing: np.ndarray  # S √(1 − κ)
    age_mix: tuple[np.float32, np.float32]  # ρ and √(1 − ρ²)
    sex_mix: tuple[np.float32, np.float32]  # r and √(1 − r²)
    cumulative: bool


class ProcessState(NamedTuple):
    generator: np.ndarray  # (word, lane)
    draws: np.ndarray  # (draw, lane), ordered by age and then by sex
    eta: np.ndarray  # u: (sex, age, lane)
    error: np.ndarray  # X, or ε if the process is not cumulative: (sex, age, lane)


def pack(process: ErrorProcess, key: np.ndarray, unit: float, cumulative: bool) -> Process:
    """The kernel's form of a process, with errors counted in multiples of `unit`."""

    def mix(correlation: float) -> tuple[np.float32, np.float32]:
        return np.float32(correlation), np.float32(np.sqrt(1 - correlation**2))

    def scaled(variance: np.ndarray) -> np.ndarray:
        return np.array(process.scale * np.sqrt(variance) / unit, np.float32, order="C")

    return Process(
        process.active,
        key,
        scaled(process.kappa),
        scaled(1 - process.kappa),
        mix(process.age_correlation),
        mix(process.sex_correlation),
        cumulative,
    )


def new_state(process: Process) -> ProcessState:
    _, sexes, ages = process.lasting.shape
    draws = sexes * ages
    return ProcessState(
        allocate((STATE_WORDS,), np.uint64),
        allocate((draws + draws % 2,), np.float32),
        allocate((sexes, ages), np.float32),
        allocate((sexes, ages), np.float32),
    )


@step
def _mixed(weights: tuple[np.float32, np.float32], known: Lanes, fresh: Lanes) -> Lanes:
    """A unit normal with the correlation `weights[0]` to `known`."""
    return fma(known, weights[0], fresh * weights[1])


@step
def _correlated(
    process: Process, draws: np.ndarray, age: int, younger: tuple[Lanes, Lanes]
) -> tuple[tuple[Lanes, Lanes], Lanes, Lanes]:
    """One age of two independent AR(1) chains: the chains, then the women's and the men's normals."""
    sexes = process.lasting.shape[1]
    first, second = load(draws, sexes * age), load(draws, sexes * age + sexes - 1)
    if age > 0:
        first = _mixed(process.age_mix, younger[0], first)
        second = _mixed(process.age_mix, younger[1], second)
    return (first, second), first, _mixed(process.sex_mix, first, second)


@step
def begin(process: Process, state: ProcessState, first_path: int) -> None:
    """Start 16 paths: seed their generators, draw η, and clear the error."""
    sexes, ages, _ = state.error.shape
    zero = full(np.float32(0))
    for sex in range(sexes):
        for age in range(ages):
            store(state.error, (sex, age), zero)
    if process.active:
        seed_paths(state.generator, process.key, first_path)
        draw_normals(state.generator, state.draws)
        chains = (zero, zero)
        for age in range(ages):
            chains, women, men = _correlated(process, state.draws, age, chains)
            store(state.eta, (0, age), women)
            if sexes == 2:
                store(state.eta, (1, age), men)


@step
def _add_increment(
    process: Process, state: ProcessState, year: int, sex: int, age: int, delta: Lanes
) -> None:
    so_far = load(state.error, (sex, age)) if process.cumulative else full(np.float32(0))
    error = fma(load(state.eta, (sex, age)), process.lasting[year, sex, age], so_far)
    store(state.error, (sex, age), fma(delta, process.passing[year, sex, age], error))


@step
def advance(process: Process, state: ProcessState, year: int) -> None:
    """Draw δ and bring the error to a forecast year, counted from 0."""
    if process.active:
        _, sexes, ages = process.lasting.shape
        draw_normals(state.generator, state.draws)
        chains = (full(np.float32(0)), full(np.float32(0)))
        for age in range(ages):
            chains, women, men = _correlated(process, state.draws, age, chains)
            _add_increment(process, state, year, 0, age, women)
            if sexes == 2:
                _add_increment(process, state, year, 1, age, men)
