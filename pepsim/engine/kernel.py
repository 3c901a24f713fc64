"""The cohort-component projection, compiled, for 16 paths at a time.

Cells are float32, and the population is summed in float64. `chance` is None unless people are whole, and
`links` is None for one population. The compiler then leaves out their branches, so they cost nothing.
"""

import numpy as np

from pepsim.engine import chance as whole
from pepsim.engine import groups, moves
from pepsim.engine.chance import Chance
from pepsim.engine.groups import Links
from pepsim.engine.memory import (
    BIRTHS,
    DEATHS,
    FEMALE,
    INTENDED,
    JUMP_OFF,
    MALE,
    NET_MIGRATION,
    NET_MOVES,
    SAMPLED_MIGRATION,
    At,
    Model,
    Output,
    State,
)
from pepsim.engine.rates import migrants_in, set_fertility, set_migrants, set_mortality
from pepsim.engine.scaled_error import Process, ProcessState, advance, begin
from pepsim.engine.variables import OLD_AGE, WORKING_AGE
from pepsim.engine.vectors.blocks import LANES
from pepsim.engine.vectors.compiler import entry_point, step
from pepsim.engine.vectors.lanes import (
    Lanes,
    add_to,
    clear,
    convert,
    fma,
    full,
    in_memory,
    load,
    maximum,
    store,
)
from pepsim.engine.vectors.maths import exp2

START, END = range(2)


@entry_point
def project(
    model: Model,
    processes: tuple[Process, ...],
    drawn: tuple[ProcessState, ...],
    state: State,
    chance: Chance | None,
    links: Links | None,
    first_path: int,
    out: Output,
) -> None:
    """Fill `out` with consecutive paths."""
    regions, _, ages = model.population.shape
    at_once = links is None and chance is None and _is_plain(model, out)
    process, process_state = in_memory(processes), in_memory(drawn)
    for block in range(len(out.births)):
        path = first_path + block * LANES
        clear(out.floored[block])
        for component in range(len(processes)):
            begin(process[component], process_state[component], path)
        if chance is not None:
            whole.begin(chance, path)
        if links is not None:
            moves.begin(links.exchange, path)

        for year in range(len(model.death_rate)):
            clear(state.flows)
            for component in range(len(processes)):
                if (year == 0) == (component == JUMP_OFF):
                    advance(process[component], process_state[component], max(year - 1, 0))
            if links is not None:
                groups.begin_year(links, year)
            # All regions finish a stage before the next, as moves and the balance join their survivors.
            for region in range(regions):
                at = (block, region, year)
                set_fertility(model, state, out, at, path)
                set_mortality(model, state, out, at, path)
                if year == 0:
                    _jump_off(model, state, chance, region)
                if links is not None:
                    groups.expose(model, state, links, region, year)
                if year > 0 and at_once:
                    _survive_and_migrate(model, state, at)
                elif year > 0:
                    _survive(model, state, chance, out, at)
                    if links is not None:
                        moves.leave(model, state, links.exchange, at, path, 1, ages)
            for region in range(regions if year > 0 else 0):
                at = (block, region, year)
                if not at_once:
                    _migrate(model, state, chance, links, at, path, 1, ages)
                _give_birth(model, state, chance, links, out, at)
                if links is not None:
                    moves.leave(model, state, links.exchange, at, path, 0, 1)
            for region in range(regions):
                at = (block, region, year)
                if year > 0:
                    _migrate(model, state, chance, links, at, path, 0, 1)
                _count(state, links, out, at)
            if links is not None:
                groups.sum_up(model, state, links, out, block, year)


@step
def _jump_off(model: Model, state: State, chance: Chance | None, region: int) -> None:
    population = state.population[region]
    for sex in range(2):
        for age in range(population.shape[1]):
            factor = exp2(load(state.errors[JUMP_OFF], (region, sex, age)))
            store(population, (sex, age), factor * model.population[region, sex, age])
    if chance is not None:
        whole.round_along_ages(chance, region, population, 0, population.shape[1])


@step
def _survive(model: Model, state: State, chance: Chance | None, out: Output, at: At) -> None:
    """A(x) = P(x − 1) · s(x). The open group also keeps its own survivors."""
    region = at[1]
    population, deaths = state.population[region], load(state.flows, (region, DEATHS))
    open_age = population.shape[1] - 1
    _note_mothers(model, state, region, START)
    if chance is not None:
        whole.draw(chance, region, 2 * open_age)
    for sex in range(2):
        staying, joining = load(population, (sex, open_age)), load(population, (sex, open_age - 1))
        cohort = joining + staying
        if chance is not None:  # beyond 2²⁴, the sum was rounded
            deaths += _wide(joining) + _wide(staying) - _wide(cohort)
        dying = load(state.dying, (sex, open_age))
        deaths += _enter(state, chance, out, at, sex, open_age, cohort, dying, (sex + 1) * open_age - 1)
        for age in range(open_age - 1, 0, -1):
            cohort, dying = load(population, (sex, age - 1)), load(state.dying, (sex, age))
            deaths += _enter(state, chance, out, at, sex, age, cohort, dying, sex * open_age + age - 1)
    store(state.flows, (region, DEATHS), deaths)
    if not model.migrants_bear_children[region]:
        _note_mothers(model, state, region, END)


@step
def _enter(
    state: State,
    chance: Chance | None,
    out: Output,
    at: At,
    sex: int,
    age: int,
    cohort: Lanes,
    dying: Lanes,
    draw: int,
) -> Lanes:
    """Put a cohort's survivors at `age`, and return its dead."""
    dead = cohort * dying
    if chance is not None:
        dead = whole.binomial(load(chance.uniforms, draw), cohort, dying)
    store(state.population, (at[1], sex, age), cohort - dead)
    if len(out.deaths_by_age):
        store(out.deaths_by_age, (*at, sex, age), dead)
    return _flow(state, chance, cohort - dead, cohort, dead)


@step
def _flow(state: State, chance: Chance | None, without: Lanes, including: Lanes, intended: Lanes) -> Lanes:
    """Whole persons must balance exactly, so their flow is what a cell has changed by after rounding."""
    if chance is not None:
        return convert(_wide(including) - _wide(without), state.flows.dtype)
    return convert(intended, state.flows.dtype)


@step
def _wide(persons: Lanes) -> Lanes:
    return convert(persons, np.float64)


@step
def _migrate(
    model: Model,
    state: State,
    chance: Chance | None,
    links: Links | None,
    at: At,
    path: int,
    first: int,
    end: int,
) -> None:
    """P(x) = max(0, A(x) + moves + N(x) + error), at the ages from `first` to `end`."""
    region = at[1]
    set_migrants(model, state, at, path, first, end)
    if links is not None:
        moves.balance(state, links.exchange, region, first, end)
        moves.arrive(state, links.exchange, region, first, end)
    if chance is not None:
        whole.round_along_ages(chance, region, state.migrants, first, end)
    flows = load(state.flows, (region, NET_MIGRATION)), load(state.flows, (region, INTENDED))
    for sex in range(2):
        for age in range(end - 1, first - 1, -1):
            cell = (region, sex, age)
            flows = _settle(
                state, chance, cell, load(state.population, cell), load(state.migrants, (sex, age)), flows
            )
    store(state.flows, (region, NET_MIGRATION), flows[0])
    store(state.flows, (region, INTENDED), flows[1])


@step
def _settle(
    state: State,
    chance: Chance | None,
    cell: tuple[int, int, int],
    present: Lanes,
    migrants: Lanes,
    flows: tuple[Lanes, Lanes],
) -> tuple[Lanes, Lanes]:
    """Add migrants to a cell, and to the sums of the realised and of the intended migrants."""
    realised = maximum(migrants, -present)
    store(state.population, cell, present + realised)
    net = _flow(state, chance, present, present + realised, realised)
    return flows[0] + net, flows[1] + convert(migrants, state.flows.dtype)


@step
def _is_plain(model: Model, out: Output) -> bool:
    """Whether one population's survivors are of no use before the migrants have joined them."""
    sampled = model.sample_count[0, SAMPLED_MIGRATION] > 0
    return model.migrants_bear_children[0] and not sampled and len(out.deaths_by_age) == 0


@step
def _survive_and_migrate(model: Model, state: State, at: At) -> None:
    """Both steps in one sweep over the ages, with the same result to the last bit."""
    region, open_age = at[1], state.population.shape[2] - 1
    _note_mothers(model, state, region, START)
    deaths, nobody = full(np.float32(0)), convert(full(np.float32(0)), state.flows.dtype)
    flows = (nobody, nobody)
    for sex in range(2):
        # The open group's own members join the cohort below them.
        add_to(state.population, (region, sex, open_age - 1), load(state.population, (region, sex, open_age)))
        for age in range(open_age, 0, -1):
            cohort, migrants = (
                load(state.population, (region, sex, age - 1)),
                migrants_in(model, state, at, sex, age),
            )
            dead = cohort * load(state.dying, (sex, age))
            deaths += dead
            flows = _settle(state, None, (region, sex, age), cohort - dead, migrants, flows)
    store(state.flows, (region, DEATHS), convert(deaths, state.flows.dtype))
    store(state.flows, (region, NET_MIGRATION), flows[0])
    store(state.flows, (region, INTENDED), flows[1])


@step
def _note_mothers(model: Model, state: State, region: int, when: int) -> None:
    """Σ F(x) times the women who are now aged x, and those women themselves if they are wanted."""
    women, births = state.population[region, FEMALE], full(np.float32(0))
    rates, first = state.fertility_rate[region], model.first_childbearing_age
    for index in range(len(rates)):
        births = fma(load(women, first + index), load(rates, index), births)
    store(state.births, (region, when), births)
    for index in range(state.mothers.shape[2]):
        store(state.mothers, (region, when, index), load(women, first + index))


@step
def _give_birth(
    model: Model, state: State, chance: Chance | None, links: Links | None, out: Output, at: At
) -> None:
    """B = Σ F(x) times the mean of the women aged x at the year's two ends. Its survivors get the age 0."""
    region = at[1]
    if model.migrants_bear_children[region]:
        _note_mothers(model, state, region, END)
    if chance is None:
        girls, boys = _expected_newborn(model, state, out, at)
    else:
        girls, boys = _drawn_newborn(model, state, chance, out, at)
    if links is not None:
        groups.expose_newborn(state, links, region, girls, boys)
    for sex in range(2):
        newborn, dying = boys if sex else girls, load(state.infants_dying, (region, sex))
        dead = _enter(state, chance, out, at, sex, 0, newborn, dying, sex)
        add_to(state.flows, (region, DEATHS), dead)


@step
def _births_to(state: State, region: int, index: int) -> Lanes:
    women = load(state.mothers, (region, START, index)) + load(state.mothers, (region, END, index))
    return 0.5 * women * load(state.fertility_rate, (region, index))


@step
def _expected_newborn(model: Model, state: State, out: Output, at: At) -> tuple[Lanes, Lanes]:
    region = at[1]
    if len(out.births_by_age):
        for index in range(state.mothers.shape[2]):
            age = model.first_childbearing_age + index
            store(out.births_by_age, (*at, age), _births_to(state, region, index))
    births = (load(state.births, (region, START)) + load(state.births, (region, END))) * 0.5
    store(state.flows, (region, BIRTHS), births)
    return births * model.birth_shares[region, FEMALE], births * model.birth_shares[region, MALE]


@step
def _drawn_newborn(model: Model, state: State, chance: Chance, out: Output, at: At) -> tuple[Lanes, Lanes]:
    """Poisson births to each age, and binomial girls among them. Two uniforms are left for their deaths."""
    region, ages = at[1], state.mothers.shape[2]
    whole.draw(chance, region, ages + 1)
    u, births = chance.uniforms, full(np.float32(0))
    for index in range(ages):
        born = whole.poisson(load(u, index), _births_to(state, region, index))
        births += born
        if len(out.births_by_age):
            store(out.births_by_age, (*at, model.first_childbearing_age + index), born)
    girls = whole.binomial(load(u, ages), births, full(model.birth_shares[region, FEMALE]))
    store(state.flows, (region, BIRTHS), _wide(girls) + _wide(births - girls))
    whole.draw(chance, region, 2)
    return girls, births - girls


@step
def _people(state: State, region: int, first: int, end: int) -> Lanes:
    population, total = state.population[region], full(np.float64(0))
    for age in range(first, min(end, population.shape[1])):
        women, men = load(population, (FEMALE, age)), load(population, (MALE, age))
        total += _wide(convert(women, state.flows.dtype) + convert(men, state.flows.dtype))
    return total


@step
def _count(state: State, links: Links | None, out: Output, at: At) -> None:
    """Record the year's flows, and the population at its end."""
    block, region, year = at
    ages, flows = state.population.shape[2], state.flows[region]
    missing = 0.0 if year else np.nan
    store(out.births, at, load(flows, BIRTHS) + missing)
    store(out.deaths, at, load(flows, DEATHS) + missing)
    store(out.net_migration, at, _wide(load(flows, NET_MIGRATION)) + _wide(load(flows, NET_MOVES)) + missing)
    add_to(out.floored, (block, region), load(flows, NET_MIGRATION) - load(flows, INTENDED))
    working, old = _people(state, region, WORKING_AGE, OLD_AGE), _people(state, region, OLD_AGE, ages)
    store(out.total_population, at, _people(state, region, 0, WORKING_AGE) + working + old)
    groups.record_dependency(working, old, ages, out, at)
    if len(out.population):
        for sex in range(2):
            for age in range(ages):
                store(out.population, (*at, sex, age), load(state.population, (region, sex, age)))
    if links is not None:
        store(out.net_moves, at, load(flows, NET_MOVES) + missing)
        groups.add_counts(links, region, working, old)
