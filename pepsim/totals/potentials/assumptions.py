"""From a file of scenarios to the jump-off and to each scenario's yearly values."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from pepsim.config import DataFile, load
from pepsim.demography import mortality_schedule, stable, to_projective
from pepsim.engine import point_forecast
from pepsim.errors import InputError, under
from pepsim.forecast import USUAL_OPEN_AGE, Files, Frame, jump_off_population, resolve_one
from pepsim.totals.potentials.by_age import Potentials, Rates
from pepsim.totals.potentials.past import SEX_RATIO
from pepsim.totals.potentials.schema import Scenario, Scenarios

_LIMITS = {
    "intrinsic_rate": (-0.1, 0.1, " Give a percentage as a fraction: 0.005 for 0.5%."),
    "life_expectancy": (20.0, 105.0, ""),
    "net_migration": (-np.inf, np.inf, ""),
    "migration_rate": (-200.0, 200.0, " It is per thousand; persons go under net_migration."),
}


@dataclass(frozen=True)
class JumpOff:
    name: str
    years: np.ndarray  # the jump-off year first
    population: float
    potential: float
    potentials: Potentials
    mean_change: float | None = None  # of the mean potential, a year
    by_age: np.ndarray | None = None  # (sex, age)
    # What a cohort-component forecast adds, for each year:
    rates: Rates | None = None
    net_migration: np.ndarray | None = None
    cohort_component: np.ndarray | None = None


@dataclass(frozen=True)
class Assumptions:
    """For each year, the jump-off year first."""

    intrinsic_rate: np.ndarray
    life_expectancy: np.ndarray
    net_migration: np.ndarray
    migration_rate: np.ndarray  # per thousand
    death_rate: np.ndarray  # (year, sex, age), projective


def jump_off(config: Scenarios) -> JumpOff:
    section = config.jump_off
    if section is None:
        return _of_forecast(config)
    if config.potentials == "own":
        raise InputError(
            "potentials: own needs fertility and death rates. Give a 'forecast' in place of 'jump_off'."
        )
    years, potentials = section.year + np.arange((config.years or 0) + 1), Potentials(SEX_RATIO)
    change = section.mean_potential_change
    if section.potential is not None:
        return JumpOff(config.name, years, section.population, section.potential, potentials, change)
    by_age, _ = jump_off_population(section, Files(config._folder))
    return JumpOff(
        config.name, years, by_age.sum(), float(potentials.total(by_age)), potentials, change, by_age
    )


def _of_forecast(config: Scenarios) -> JumpOff:
    source = config._folder / config.forecast if isinstance(config.forecast, str) else config.forecast
    with under("forecast" if config._origin else ""):
        forecast = load(source, {"years": config.years} if config.years else None)
        inputs = resolve_one(forecast)
    fertility = np.zeros((len(inputs.years), inputs.open_age + 1))
    fertility[:, inputs.childbearing_ages] = inputs.fertility_rate
    rates = Rates(fertility, inputs.death_rate, inputs.sex_ratio_at_birth)
    potentials = Potentials.of(config.potentials, rates.of_year(0))
    by_age = point_forecast(inputs, ["population"])["population"]
    totals, potential = by_age.sum(axis=(1, 2)), potentials.total(by_age[:2])
    return JumpOff(
        name=config.name or forecast.name,
        years=inputs.years,
        population=totals[0],
        potential=potential[0],
        potentials=potentials,
        mean_change=potential[1] / totals[1] - potential[0] / totals[0],
        by_age=inputs.population,
        rates=rates,
        net_migration=inputs.net_migration.sum(axis=(1, 2)),
        cohort_component=totals,
    )


def assumptions(scenario: Scenario, start: JumpOff) -> Assumptions:
    """A key that is left out follows the cohort-component forecast, if there is one."""
    values = dict.fromkeys(_LIMITS, np.zeros(len(start.years)))
    if start.rates is not None and start.net_migration is not None:
        values["intrinsic_rate"] = stable.lotka_rate(*start.rates.arguments)
        values["life_expectancy"], values["net_migration"] = start.rates.life_expectancy, start.net_migration
    for key in values:
        if (form := getattr(scenario, key)) is not None:
            with under(key):
                values[key] = _trajectory(key, form, start.years, values[key][0] if start.rates else None)
    if not np.isfinite(values["intrinsic_rate"]).all():
        raise InputError("a year without fertility has no intrinsic rate. Give fertility above zero.")
    if start.rates is not None and scenario.life_expectancy is None:
        return Assumptions(**values, death_rate=start.rates.death_rate)
    open_age = USUAL_OPEN_AGE if start.by_age is None else start.by_age.shape[1] - 1
    return Assumptions(**values, death_rate=_model_death_rates(values["life_expectancy"], open_age))


def _trajectory(key: str, form: Any, years: np.ndarray, implied: np.ndarray | None) -> np.ndarray:
    low, high, remedy = _LIMITS[key]

    if isinstance(getattr(form, "by_year", None), DataFile):
        raise InputError("by_year: a scenario takes no file. Write its values as {by_year: {2030: …}}.")

    def number(value: Any) -> np.ndarray:
        if not isinstance(value, float):
            raise InputError("must be a single number. For values by year, write {by_year: {2030: …}}.")
        if not low <= value <= high:
            raise InputError(f"must lie between {low:g} and {high:g}, not {value:g}.{remedy}")
        return np.array(value)

    return Frame(years, 0, np.array([]), Files(Path())).trajectory(form, number, implied)


def _model_death_rates(life_expectancy: np.ndarray, open_age: int) -> np.ndarray:
    """The model schedule for both sexes alike, interpolated in its logs between whole years of e₀."""
    below = np.floor(life_expectancy)
    lower, upper = (np.array([_log_rates(int(e0), open_age) for e0 in ends]) for ends in (below, below + 1))
    return np.exp(lower + (life_expectancy - below)[:, None, None] * (upper - lower))


@cache
def _log_rates(life_expectancy: int, open_age: int) -> np.ndarray:
    return np.log(to_projective(mortality_schedule(np.full(2, float(life_expectancy)), open_age)))
