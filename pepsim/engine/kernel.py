"""The cohort-component projection, compiled, for 16 paths at a time.

Cells are float32; the population is summed in float64. Errors of rates are binary logarithms.
"""

from typing import NamedTuple

import numpy as np

from pepsim.engine.scaled_error import Process, ProcessState, advance, begin
from pepsim.engine.variables import OLD_AGE, WORKING_AGE
from pepsim.engine.vectors.blocks import LANES
from pepsim.engine.vectors.compiler import entry_point, step
from pepsim.engine.vectors.lanes import Lanes, convert, fma, full, load, maximum, minimum, store, where
from pepsim.engine.vectors.maths import exp2

FERTILITY, MORTALITY, MIGRATION, JUMP_OFF = range(4)
FEMALE, MALE = range(2)


class Model(NamedTuple):
    """The point forecast in float32; see `Inputs`."""

    population: np.ndarray
    fertility_rate: np.ndarray
    first_childbearing_age: int
    birth_shares: np.ndarray
    death_rate: np.ndarray
    net_migration: np.ndarray
    migration_weight: np.ndarray
    migrants_bear_children: bool
    processes: tuple[Process, ...]


class State(NamedTuple):
    """One block's working memory, small enough for the processor's near caches."""

    population: np.ndarray  # (sex, age, lane)
    dying: np.ndarray  # 1 − s: (sex, age, lane)
    fertility_rate: np.ndarray  # (childbearing age, lane)
    processes: tuple[ProcessState, ...]


class Output(NamedTuple):
    """Arrays of (block, year, …, lane). A variable by age that is not wanted has no blocks."""

    total_population: np.ndarray
    births: np.ndarray
    deaths: np.ndarray
    net_migration: np.ndarray
    tfr: np.ndarray
    mean_age_at_childbearing: np.ndarray
    old_age_dependency: np.ndarray
    life_expectancy: np.ndarray
    population: np.ndarray
    death_rate: np.ndarray
    fertility_rate: np.ndarray
    floored: np.ndarray  # (block, lane)


Flows = tuple[Lanes, Lanes, Lanes]
"""Running sums of deaths, of net migration, and of the part of it that the floor at zero added."""


@entry_point
def project(model: Model, state: State, first_path: int, out: Output) -> None:
    """Fill `out` with consecutive paths."""
    for block in range(len(out.births)):
        for component in range(4):
            begin(model.processes[component], state.processes[component], first_path + block * LANES)
        floored = full(np.float32(0))
        for year in range(len(model.death_rate)):
            for component in range(4):
                if (year == 0) == (component == JUMP_OFF):
                    advance(model.processes[component], state.processes[component], max(year - 1, 0))
            _set_fertility(model, state, out, block, year)
            _set_mortality(model, state, out, block, year)
            births = deaths = net_migration = full(np.float32(np.nan))
            if year == 0:
                _jump_off(model, state)
            else:
                births, (deaths, net_migration, added) = _one_year(model, state, year)
                floored += added
            store(out.births, (block, year), births)
            store(out.deaths, (block, year), deaths)
            store(out.net_migration, (block, year), net_migration)
            _count(state, out, block, year)
        store(out.floored, block, floored)


@step
def _jump_off(model: Model, state: State) -> None:
    for sex in range(2):
        for age in range(model.population.shape[1]):
            factor = exp2(load(state.processes[JUMP_OFF].error, (sex, age)))
            store(state.population, (sex, age), factor * model.population[sex, age])


@step
def _set_fertility(model: Model, state: State, out: Output, block: int, year: int) -> None:
    """F · exp(X), and the TFR and mean age that it implies."""
    tfr = moment = full(np.float32(0))
    for index in range(len(state.fertility_rate)):
        age = model.first_childbearing_age + index
        rate = exp2(load(state.processes[FERTILITY].error, (0, index))) * model.fertility_rate[year, index]
        store(state.fertility_rate, index, rate)
        tfr += rate
        moment = fma(rate, age, moment)
        if len(out.fertility_rate):
            store(out.fertility_rate, (block, year, age), rate)
    store(out.tfr, (block, year), tfr)
    store(out.mean_age_at_childbearing, (block, year), moment / tfr + 0.5)


@step
def _set_mortality(model: Model, state: State, out: Output, block: int, year: int) -> None:
    """m · exp(X), the share that dies, and the life expectancy that it implies."""
    ages = model.population.shape[1]
    for sex in range(2):
        for age in range(ages):
            rate = exp2(load(state.processes[MORTALITY].error, (sex, age))) * model.death_rate[year, sex, age]
            # 2m/(2 + m) keeps its precision at young ages, where 1 − s would not.
            store(state.dying, (sex, age), minimum(rate / fma(rate, 0.5, 1.0), 1.0))
            if len(out.death_rate):
                store(out.death_rate, (block, year, sex, age), rate)

    # e₀ = s₀(1 + s₁(1 + … s_ω/(1 − s_ω))), from the inside out and for both sexes side by side.
    women = 1.0 / load(state.dying, (FEMALE, ages - 1)) - 1.0
    men = 1.0 / load(state.dying, (MALE, ages - 1)) - 1.0
    for age in range(ages - 2, -1, -1):
        survival = 1.0 - load(state.dying, (FEMALE, age))
        women = fma(survival, women, survival)
        survival = 1.0 - load(state.dying, (MALE, age))
        men = fma(survival, men, survival)
    store(out.life_expectancy, (block, year, FEMALE), women)
    store(out.life_expectancy, (block, year, MALE), men)


@step
def _one_year(model: Model, state: State, year: int) -> tuple[Lanes, Flows]:
    """Move the population on by a year. Returns the births and the other flows."""
    zero = full(np.float32(0))
    births = _births_to_present_women(model, state)
    if not model.migrants_bear_children:
        births += _births_to_surviving_women(model, state)
    flows = (zero, zero, zero)
    open_age = model.population.shape[1] - 1
    for sex in range(2):
        oldest = load(state.population, (sex, open_age - 1)) + load(state.population, (sex, open_age))
        flows = _enter(model, state, year, sex, open_age, oldest, flows)
        for age in range(open_age - 1, 0, -1):
            flows = _enter(model, state, year, sex, age, load(state.population, (sex, age - 1)), flows)
    if model.migrants_bear_children:
        births += _births_to_present_women(model, state)
    births *= 0.5
    for sex in range(2):
        flows = _enter(model, state, year, sex, 0, births * model.birth_shares[sex], flows)
    return births, flows


@step
def _enter(model: Model, state: State, year: int, sex: int, age: int, cohort: Lanes, flows: Flows) -> Flows:
    """Take a cohort through the year's deaths and migration, to `age`."""
    error = state.processes[MIGRATION].error
    dead = cohort * load(state.dying, (sex, age))
    survivors = cohort - dead
    unit_error = load(error, (sex, age if error.shape[1] > 1 else 0))
    migrants = fma(unit_error, model.migration_weight[sex, age], model.net_migration[year, sex, age])
    realised = maximum(migrants, 0.0 - survivors)
    store(state.population, (sex, age), survivors + realised)
    return flows[0] + dead, flows[1] + realised, flows[2] + (realised - migrants)


@step
def _births_to_present_women(model: Model, state: State) -> Lanes:
    births = full(np.float32(0))
    for index in range(len(state.fertility_rate)):
        women = load(state.population, (FEMALE, model.first_childbearing_age + index))
        births = fma(women, load(state.fertility_rate, index), births)
    return births


@step
def _births_to_surviving_women(model: Model, state: State) -> Lanes:
    """Births to the women who will have each age at the year's end, if none were to migrate."""
    births = full(np.float32(0))
    for index in range(len(state.fertility_rate)):
        age = model.first_childbearing_age + index
        women = load(state.population, (FEMALE, age - 1))
        if age == model.population.shape[1] - 1:
            women += load(state.population, (FEMALE, age))
        births = fma(
            women - women * load(state.dying, (FEMALE, age)), load(state.fertility_rate, index), births
        )
    return births


@step
def _people(state: State, first_age: int, end_age: int) -> Lanes:
    total = full(np.float64(0))
    for age in range(first_age, min(end_age, state.population.shape[1])):
        total += convert(
            load(state.population, (FEMALE, age)) + load(state.population, (MALE, age)), np.float64
        )
    return total


@step
def _count(state: State, out: Output, block: int, year: int) -> None:
    """Record the population at the year's end."""
    ages = state.population.shape[1]
    working, old = _people(state, WORKING_AGE, OLD_AGE), _people(state, OLD_AGE, ages)
    store(out.total_population, (block, year), _people(state, 0, WORKING_AGE) + working + old)
    dependency = where(working > 0.0, old / working, np.nan) if ages > OLD_AGE else full(np.nan)
    store(out.old_age_dependency, (block, year), dependency)
    if len(out.population):
        for sex in range(2):
            for age in range(ages):
                store(out.population, (block, year, sex, age), load(state.population, (sex, age)))
