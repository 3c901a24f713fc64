"""The model in float64 NumPy, vectorised over paths.

This is the readable statement of what the kernel computes, and tests hold the two together on the same
draws. With no errors it gives the point forecast.
"""

from collections.abc import Callable, Collection, Iterator

import numpy as np

from pepsim.demography import life_expectancy_at_birth, survival_ratio
from pepsim.engine.inputs import COMPONENTS, Inputs
from pepsim.engine.variables import DETAIL, FLOORED, INDICATORS, OLD_AGE, VARIABLES, WORKING_AGE, shape_of

Draw = Callable[[str, int, int], np.ndarray]
"""Gives a component's next standard normals, (sex, age, path), for so many sexes and ages."""


def point_forecast(inputs: Inputs, detail: Collection[str] = tuple(DETAIL)) -> dict[str, np.ndarray]:
    """Every variable without error, and without a path axis."""
    paths = project(inputs.with_errors_in(), 1, lambda _, sexes, ages: np.zeros((sexes, ages, 1)), detail)
    return {name: values[0] for name, values in paths.items()}


def project(inputs: Inputs, paths: int, draw: Draw, detail: Collection[str] = ()) -> dict[str, np.ndarray]:
    """The indicators and the `detail` variables, each with the path as its first axis."""
    # Inside, the path is the last axis, so that NumPy's inner loops are long and contiguous.
    out = {
        name: np.full((*shape_of(VARIABLES[name].dims, inputs), paths), np.nan)
        for name in (*INDICATORS, *detail)
    }
    out[FLOORED] = np.zeros(paths)
    error = {name: errors(inputs, name, paths, draw) for name in COMPONENTS}
    mothers = inputs.childbearing_ages
    population = inputs.population[..., None] * np.exp(next(error["jump_off"]))
    _record(out, inputs, 0, population, inputs.fertility_rate[0, :, None], inputs.death_rate[0, ..., None])

    for year in range(1, len(inputs.years)):
        fertility = inputs.fertility_rate[year, :, None] * np.exp(next(error["fertility"])[0])
        mortality = inputs.death_rate[year, ..., None] * np.exp(next(error["mortality"]))
        migrants = inputs.migration_weight[..., None] * next(error["migration"])
        migrants += inputs.net_migration[year, ..., None]
        survival = survival_ratio(mortality)

        entering = np.zeros_like(population)
        entering[:, 1:] = population[:, :-1]
        entering[:, -1] += population[:, -1]
        survivors = entering * survival
        following = np.maximum(survivors + migrants, 0.0)

        at_year_end = following if inputs.migrants_bear_children else survivors
        births = (fertility * (population[0, mothers] + at_year_end[0, mothers])).sum(axis=0) / 2
        entering[:, 0] = births * inputs.birth_shares[:, None]
        survivors[:, 0] = entering[:, 0] * survival[:, 0]
        following[:, 0] = np.maximum(survivors[:, 0] + migrants[:, 0], 0.0)

        population = following
        out["births"][year] = births
        out["deaths"][year] = (entering - survivors).sum(axis=(0, 1))
        out["net_migration"][year] = (population - survivors).sum(axis=(0, 1))
        out[FLOORED] += out["net_migration"][year] - migrants.sum(axis=(0, 1))
        _record(out, inputs, year, population, fertility, mortality)
    return {name: np.moveaxis(values, -1, 0) for name, values in out.items()}


def errors(inputs: Inputs, component: str, paths: int, draw: Draw) -> Iterator[np.ndarray]:
    """A component's error for each year, (sex, age, path): X, or ε for migration that is not cumulative."""
    process = inputs.errors[component]
    sexes, ages = process.kappa.shape
    rho, r = process.age_correlation, process.sex_correlation

    def correlated() -> np.ndarray:
        z = draw(component, sexes, ages)
        for age in range(1, ages):
            z[:, age] = rho * z[:, age - 1] + np.sqrt(1 - rho**2) * z[:, age]
        z[1:] = r * z[0] + np.sqrt(1 - r**2) * z[1:]
        return z

    kappa = process.kappa[..., None]
    error = np.zeros((sexes, ages, paths))
    eta = np.sqrt(kappa) * correlated() if process.active else error
    cumulative = component != "migration" or inputs.cumulative_migration
    for scale in process.scale[..., None]:
        if process.active:
            epsilon = scale * (eta + np.sqrt(1 - kappa) * correlated())
            error = error + epsilon if cumulative else epsilon
        yield error


def _record(
    out: dict[str, np.ndarray],
    inputs: Inputs,
    year: int,
    population: np.ndarray,
    fertility: np.ndarray,
    mortality: np.ndarray,
) -> None:
    """Store a year's stocks and rates."""
    mid_ages = np.arange(inputs.open_age + 1)[inputs.childbearing_ages, None] + 0.5
    out["total_population"][year] = population.sum(axis=(0, 1))
    out["tfr"][year] = fertility.sum(axis=0)
    out["life_expectancy"][year] = life_expectancy_at_birth(mortality, axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        out["mean_age_at_childbearing"][year] = (mid_ages * fertility).sum(axis=0) / out["tfr"][year]
        if inputs.open_age >= OLD_AGE:
            working = population[:, WORKING_AGE:OLD_AGE].sum(axis=(0, 1))
            old = population[:, OLD_AGE:].sum(axis=(0, 1))
            out["old_age_dependency"][year] = np.where(working > 0, old / working, np.nan)
    if "population" in out:
        out["population"][year] = population
    if "death_rate" in out:
        out["death_rate"][year] = mortality
    if "fertility_rate" in out:
        out["fertility_rate"][year] = 0.0
        out["fertility_rate"][year, inputs.childbearing_ages] = fertility
