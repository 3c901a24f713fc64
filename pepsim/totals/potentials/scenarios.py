"""Projecting named scenarios."""

from dataclasses import replace

import numpy as np
import xarray as xr

from pepsim.demography import SEXES
from pepsim.errors import InputError, under
from pepsim.totals.potentials import accounts, models
from pepsim.totals.potentials.assumptions import Assumptions, JumpOff, assumptions, jump_off
from pepsim.totals.potentials.by_age import a_year_on
from pepsim.totals.potentials.models import PUBLISHED, Coefficients, Drivers, State
from pepsim.totals.potentials.past import read_past
from pepsim.totals.potentials.schema import OWN_SCENARIO, Scenario, Scenarios


def project_scenarios(config: Scenarios) -> tuple[xr.Dataset, Coefficients]:
    """The scenarios on (scenario, year), and the coefficients that were used."""
    start = jump_off(config)
    if config.model == "matrix" and start.by_age is None:
        raise InputError("model: matrix projects by age. Give jump_off.population by sex and age.")
    exact = uses_exact(config.stable_equivalent, config.potentials, config.coefficients.history is not None)
    model = _coefficients(config, start, exact)
    scenarios = ({OWN_SCENARIO: Scenario()} if start.rates else {}) | config.scenarios
    projected = []
    for name, scenario in scenarios.items():
        subject = f"scenarios.{name}" if name in config.scenarios else name
        with under(subject):
            assumed = assumptions(scenario, start)
            projected.append(_project(config, start, assumed, model, exact))
        if not exact and config.model != "matrix":
            model.note_range(
                subject, start.years[1:], assumed.intrinsic_rate[1:], assumed.life_expectancy[1:]
            )

    result = xr.concat(projected, xr.DataArray(list(scenarios), dims="scenario"), join="exact")
    result.update(accounts.growth_parts(result["population"], result["potential"]))
    if config.undisturbed is not None:
        for name in ("population", "potential"):
            result[f"{name}_loss"] = (
                -(result[name] - result[name].sel(scenario=config.undisturbed, drop=True)) + 0.0
            )
    if start.rates is not None and start.by_age is not None:
        rates = start.rates.of_year(0)
        result["cohort_component"] = ("year", start.cohort_component)
        result.update(accounts.reproduction(start.by_age, rates, start.potentials))
        result.update(accounts.age_schedules(rates, start.potentials))
    return result.assign_attrs(title=start.name, stable_equivalent="exact" if exact else "regression"), model


def uses_exact(stable_equivalent: str | None, potentials: str, fitted: bool) -> bool:
    """The published regression for c* belongs to the standard potentials."""
    if stable_equivalent == "regression" and potentials == "own" and not fitted:
        raise InputError(
            "stable_equivalent: the published regression holds for the standard potentials only. "
            "With own potentials use exact, or fit the coefficients to a history."
        )
    return stable_equivalent == "exact" or (stable_equivalent is None and potentials == "own")


def _coefficients(config: Scenarios, start: JumpOff, exact: bool) -> Coefficients:
    name = "I" if config.model == "I" else "II"
    given = config.coefficients.model_dump(exclude_none=True)
    if given.get("b") and name == "I":
        raise InputError("coefficients.b: Model I has no b. Remove it, or choose Model II.")
    if (folder := given.pop("history", None)) is None:
        return replace(PUBLISHED[name], **given)
    with under("coefficients.history"):
        past = read_past(config._folder / folder)
        past = replace(past, potentials=start.potentials, migrant_potential=config.migrant_potential)
        return replace(past.fitted(name, exact), **given)


def _project(
    config: Scenarios, start: JumpOff, assumed: Assumptions, model: Coefficients, exact: bool
) -> xr.Dataset:
    rate, migration_rate = assumed.intrinsic_rate, assumed.migration_rate / 1000
    stable_means = (
        start.potentials.stable_mean(assumed.death_rate, rate),
        model.stable_mean(rate, assumed.life_expectancy),
    )
    drivers = Drivers(rate, stable_means[0 if exact else 1], migration_rate, assumed.net_migration)
    result = xr.Dataset(coords={"year": start.years})
    if config.model == "matrix":
        by_age = _by_age(start, assumed.death_rate, drivers)
        result = result.assign_coords(sex=list(SEXES), age=np.arange(by_age.shape[-1]))
        result["population_by_age"] = (("year", "sex", "age"), by_age)
        population, potential = by_age.sum(axis=(1, 2)), start.potentials.total(by_age)
    else:
        population, potential = models.run(
            model, _state(start, model, drivers), drivers.during(slice(1, None)), config.migrant_potential
        )
    if (lost := ~((population > 0) & (potential > 0))).any():
        raise InputError(
            f"the model breaks down in {start.years[lost][0]}, where the potential or its mean reaches zero. "
            "Assume less emigration or a higher intrinsic rate, or set stable_equivalent: exact."
        )
    columns = {
        "population": population,
        "potential": potential,
        "mean_potential": potential / population,
        "stable_potential": stable_means[0],
        "stable_potential_regression": stable_means[1],
        "intrinsic_rate": rate,
        "life_expectancy": assumed.life_expectancy,
        "net_migration": assumed.net_migration + migration_rate * np.append(np.nan, population[:-1]),
    }
    return result.assign({name: ("year", values) for name, values in columns.items()})


def _state(start: JumpOff, model: Coefficients, drivers: Drivers) -> State:
    """Where the mean potential's last change is unknown, it is the one that Model II would keep up."""
    if not start.potential > 0:
        raise InputError("the jump-off population has no potential: it lacks young women or men. Check it.")
    mean = start.potential / start.population
    steady = model.a / (1 - model.b) * (mean - drivers.stable_mean[1])
    return State(start.potential, mean, steady if start.mean_change is None else start.mean_change)


def _by_age(start: JumpOff, death_rate: np.ndarray, drivers: Drivers) -> np.ndarray:
    path = [np.asarray(start.by_age)]
    for year in range(1, len(start.years)):
        migrants = drivers.migrants[year] + drivers.migration_rate[year] * path[-1].sum()
        path.append(a_year_on(path[-1], start.potentials, death_rate[year], drivers.rate[year], migrants))
    return np.stack(path)
