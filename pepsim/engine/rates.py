"""A year's rates and migrants on 16 paths, and the indicators that rates imply.

Errors of rates are binary logarithms.
"""

import numpy as np

from pepsim.engine.memory import (
    FEMALE,
    FERTILITY,
    MALE,
    MIGRATION,
    MORTALITY,
    SAMPLED_FERTILITY,
    SAMPLED_MIGRATION,
    SAMPLED_MORTALITY,
    At,
    Model,
    Output,
    State,
)
from pepsim.engine.vectors.blocks import LANES
from pepsim.engine.vectors.compiler import step
from pepsim.engine.vectors.lanes import Lanes, entry, fma, full, load, prefetch, store
from pepsim.engine.vectors.maths import at_most, exp2

_LAG = 3  # ages between a rate's exponential and its division, so that neither waits for the other


@step
def _sampled(model: Model, state: State, at: At, first_path: int, kind: int) -> Lanes:
    """The year's shift in each path's sample."""
    _, region, year = at
    first, count = model.first_sample[region, kind], model.sample_count[region, kind]
    if year == 0 or count == 0:
        return full(np.float32(0))
    sample = first_path % count
    for lane in range(LANES):
        state.shift[0, lane] = entry(model.samples, (year, first + sample))
        sample = sample + 1 if sample + 1 < count else 0
    return load(state.shift, 0)


@step
def _is_shifted(model: Model, state: State, at: At, first_path: int, kind: int, error: np.ndarray) -> bool:
    """Whether these rates follow samples. If so, `state.shifted` gets X plus each path's shift."""
    sexes, ages, _ = error.shape
    if model.sample_count[at[1], kind] + model.sample_count[at[1], kind + sexes - 1] == 0:
        return False
    for sex in range(sexes):
        shift = _sampled(model, state, at, first_path, kind + sex)
        for age in range(ages):
            store(state.shifted, (sex, age), load(error, (sex, age)) + shift)
    return True


@step
def set_fertility(model: Model, state: State, out: Output, at: At, first_path: int) -> None:
    """F · exp(X)."""
    _, region, year = at
    error = state.errors[FERTILITY][region]
    if _is_shifted(model, state, at, first_path, SAMPLED_FERTILITY, error):
        error = state.shifted
    rates = state.fertility_rate[region]
    for index in range(len(rates)):
        store(
            rates, index, exp2(load(error, (0, index))) * entry(model.fertility_rate, (year, region, index))
        )
    record_fertility(rates, model.first_childbearing_age, out, at)


@step
def record_fertility(rates: np.ndarray, first_age: int, out: Output, at: At) -> None:
    tfr = moment = full(np.float32(0))
    for index in range(len(rates)):
        tfr += load(rates, index)
        moment = fma(load(rates, index), first_age + index, moment)
    store(out.tfr, at, tfr)
    store(out.mean_age_at_childbearing, at, moment / tfr + 0.5)
    if len(out.fertility_rate):
        for index in range(len(rates)):
            store(out.fertility_rate, (*at, first_age + index), load(rates, index))


@step
def set_mortality(model: Model, state: State, out: Output, at: At, first_path: int) -> None:
    """m · exp(X), and the share that dies."""
    _, region, year = at
    error = state.errors[MORTALITY][region]
    if _is_shifted(model, state, at, first_path, SAMPLED_MORTALITY, error):
        error = state.shifted
    given, dying = model.death_rate[year, region], state.dying
    if len(out.death_rate) or len(out.population):  # two copies of the loop, so that one has no test
        _set_dying(given, error, dying, out, at, True)
    else:
        _set_dying(given, error, dying, out, at, False)
    for sex in range(2):
        store(state.infants_dying, (region, sex), load(dying, (sex, 0)))
    record_life_expectancy(state.dying, out, at)


@step
def _set_dying(
    given: np.ndarray, error: np.ndarray, dying: np.ndarray, out: Output, at: At, detailed: bool
) -> None:
    ages = dying.shape[1]
    for age in range(ages + _LAG):
        younger = age - _LAG
        if age > _LAG - 1:
            store(dying, (FEMALE, younger), _dying(load(dying, (FEMALE, younger))))
            store(dying, (MALE, younger), _dying(load(dying, (MALE, younger))))
        if age < ages:
            women = exp2(load(error, (FEMALE, age))) * entry(given, (FEMALE, age))
            men = exp2(load(error, (MALE, age))) * entry(given, (MALE, age))
            store(dying, (FEMALE, age), women)
            store(dying, (MALE, age), men)
            if detailed:
                _record_rate(out, (*at, FEMALE, age), women)
                _record_rate(out, (*at, MALE, age), men)


@step
def _record_rate(out: Output, cell: tuple[int, ...], rate: Lanes) -> None:
    """Also fetch the row that the year's end will fill with people, while there is time to wait."""
    if len(out.death_rate):
        store(out.death_rate, cell, rate)
    if len(out.population):
        prefetch(out.population, (*cell, 0))


@step
def _dying(rate: Lanes) -> Lanes:
    """2m/(2 + m) keeps its precision at young ages, where 1 − s would not."""
    return at_most(rate / fma(rate, 0.5, 1.0), 1.0)


@step
def record_life_expectancy(dying: np.ndarray, out: Output, at: At) -> None:
    """e₀ = s₀(1 + s₁(1 + … s_ω/(1 − s_ω))), from the inside out and for both sexes side by side."""
    open_age = dying.shape[1] - 1
    women = 1.0 / load(dying, (FEMALE, open_age)) - 1.0
    men = 1.0 / load(dying, (MALE, open_age)) - 1.0
    for age in range(open_age - 1, -1, -1):
        survival = 1.0 - load(dying, (FEMALE, age))
        women = fma(survival, women, survival)
        survival = 1.0 - load(dying, (MALE, age))
        men = fma(survival, men, survival)
    store(out.life_expectancy, (*at, FEMALE), women)
    store(out.life_expectancy, (*at, MALE), men)


@step
def migrants_in(model: Model, state: State, at: At, sex: int, age: int) -> Lanes:
    """N + its error, before the floor at zero."""
    _, region, year = at
    errors, cell = state.errors[MIGRATION], (region, sex, age)
    error = load(errors, (region, sex, age * (errors.shape[2] > 1)))
    return fma(error, entry(model.migration_weight, cell), entry(model.net_migration, (year, *cell)))


@step
def set_migrants(model: Model, state: State, at: At, first_path: int, first: int, end: int) -> None:
    """The same at the ages from `first` to `end`, with those that each path's sample adds."""
    further = _sampled(model, state, at, first_path, SAMPLED_MIGRATION)
    for sex in range(2):
        for age in range(first, end):
            share = entry(model.migration_pattern, (at[1], sex, age))
            store(state.migrants, (sex, age), fma(further, share, migrants_in(model, state, at, sex, age)))
