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
from pepsim.engine.vectors.lanes import Lanes, entry, fma, full, load, minimum, store
from pepsim.engine.vectors.maths import exp2


@step
def _sampled(model: Model, state: State, at: At, first_path: int, kind: int) -> Lanes:
    """The year's shift in each path's sample."""
    _, region, year = at
    first, count = model.first_sample[region, kind], model.sample_count[region, kind]
    sample = first_path % count
    for lane in range(LANES):
        state.shift[0, lane] = entry(model.samples, (year, first + sample))
        sample = sample + 1 if sample + 1 < count else 0
    return load(state.shift, 0)


@step
def _is_shifted(model: Model, state: State, at: At, first_path: int, kind: int, error: np.ndarray) -> bool:
    """Whether these rates follow samples. If so, `state.shifted` gets X plus each path's shift."""
    _, region, year = at
    if year == 0 or model.sample_count[region, kind] == 0:
        return False
    shift = _sampled(model, state, at, first_path, kind)
    for age in range(len(error)):
        store(state.shifted, age, load(error, age) + shift)
    return True


@step
def set_fertility(model: Model, state: State, out: Output, at: At, first_path: int) -> None:
    """F · exp(X)."""
    _, region, year = at
    error = state.errors[FERTILITY][region, 0]
    if _is_shifted(model, state, at, first_path, SAMPLED_FERTILITY, error):
        error = state.shifted
    rates = state.fertility_rate[region]
    for index in range(len(rates)):
        store(rates, index, exp2(load(error, index)) * entry(model.fertility_rate, (year, region, index)))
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
    for sex in range(2):
        error = state.errors[MORTALITY][region, sex]
        if _is_shifted(model, state, at, first_path, SAMPLED_MORTALITY + sex, error):
            error = state.shifted
        dying = state.dying[sex]
        for age in range(len(dying)):
            store(dying, age, exp2(load(error, age)) * entry(model.death_rate, (year, region, sex, age)))
        if len(out.death_rate):
            for age in range(len(dying)):
                store(out.death_rate, (*at, sex, age), load(dying, age))
        for age in range(len(dying)):
            # 2m/(2 + m) keeps its precision at young ages, where 1 − s would not.
            rate = load(dying, age)
            store(dying, age, minimum(rate / fma(rate, 0.5, 1.0), 1.0))
        store(state.infants_dying, (region, sex), load(dying, 0))
    record_life_expectancy(state.dying, out, at)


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
def set_migrants(model: Model, state: State, at: At, first_path: int, first: int, end: int) -> None:
    """N + its error, at the ages from `first` to `end`, before the floor at zero."""
    _, region, year = at
    error = state.errors[MIGRATION][region]
    by_age = int(error.shape[1] > 1)
    for sex in range(2):
        for age in range(first, end):
            weight, net = (
                entry(model.migration_weight, (region, sex, age)),
                entry(model.net_migration, (year, region, sex, age)),
            )
            store(state.migrants, (sex, age), fma(load(error, (sex, by_age * age)), weight, net))
    if model.sample_count[region, SAMPLED_MIGRATION]:
        further = _sampled(model, state, at, first_path, SAMPLED_MIGRATION)
        for sex in range(2):
            for age in range(first, end):
                share = entry(model.migration_pattern, (region, sex, age))
                store(state.migrants, (sex, age), fma(further, share, load(state.migrants, (sex, age))))
