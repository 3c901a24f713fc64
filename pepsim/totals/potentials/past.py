"""The potential of a population's history, and the models run on it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from pepsim.demography import fold_totals, to_projective
from pepsim.errors import InputError, under
from pepsim.files import FilePath
from pepsim.totals.potentials import accounts, models
from pepsim.totals.potentials.by_age import Potentials, Rates
from pepsim.totals.potentials.models import PUBLISHED, Coefficients, Drivers, State

SEX_RATIO = 1.05
_OPEN_AGE = 90  # beyond it, single years of age may have had no deaths at all
_LEAST_OPEN_RATE = 0.05


@dataclass(frozen=True)
class Past:
    """Stocks on 1 January of each year, and flows during each year but the last."""

    name: str
    years: np.ndarray
    by_age: np.ndarray  # (year, sex, age)
    rates: Rates
    net_migration: np.ndarray  # what births and deaths leave unexplained, new territory included
    potentials: Potentials
    migrant_potential: float = models.MIGRANT_POTENTIAL

    @property
    def population(self) -> np.ndarray:
        return self.by_age.sum(axis=(1, 2))

    @property
    def potential(self) -> np.ndarray:
        return self.potentials.total(self.by_age)

    @property
    def mean(self) -> np.ndarray:
        return self.potential / self.population

    @property
    def migration_rate(self) -> np.ndarray:
        return self.net_migration / self.population[:-1]

    @property
    def rate(self) -> np.ndarray:
        return models.intrinsic_rate(self.potential, self.migration_rate, self.migrant_potential)

    @property
    def exact_stable_mean(self) -> np.ndarray:
        return self.potentials.stable_mean(self.rates.death_rate, self.rate)

    def state(self, index: int) -> State:
        """The start of a run in any year but the first."""
        mean = self.mean
        return State(self.potential[index], mean[index], mean[index] - mean[index - 1])

    def drivers(self, model: Coefficients, exact: bool) -> Drivers:
        stable_mean = (
            self.exact_stable_mean if exact else model.stable_mean(self.rate, self.rates.life_expectancy)
        )
        return Drivers(self.rate, stable_mean, self.migration_rate, np.zeros_like(self.net_migration))

    def fitted(self, model: str, exact: bool) -> Coefficients:
        regression = models.fitted_regression(self.rate, self.rates.life_expectancy, self.exact_stable_mean)
        with under(self.name):
            return models.fitted_ageing(
                model, regression, self.mean, self.drivers(regression, exact).stable_mean
            )


def read_past(
    folder: FilePath, since: int | None = None, until: int | None = None, country: str | None = None
) -> Past:
    """From 1 January of `since` to 1 January of `until`, by default all the years that the files share."""
    from pepsim.history import (
        CHILDBEARING_AGES,
        MIN_YEARS,
        history_until,
        read_records,  # loads calibration, which scenarios do without
    )

    records = read_records(folder, country=country)
    first = max(series.first_year for series in (records.population, records.deaths, records.fertility))
    last = records.last_year + 1
    since, until = first if since is None else since, last if until is None else until
    if since < first or until > last or until - since < MIN_YEARS:
        raise InputError(
            f"{folder}: covers {first} to {last}. Choose at least {MIN_YEARS} years of those with since and "
            f"until, not {since} to {until}."
        )
    history = history_until(records, until - 1, since)
    open_age = min(history.opening.shape[-1] - 1, _OPEN_AGE)
    ending = history.closing[-1:] * history.annexation[-1]
    population = fold_totals(np.concatenate([history.opening, ending]), open_age)
    period = fold_totals(history.deaths, open_age) / np.maximum(fold_totals(history.exposure, open_age), 1e-9)
    period[..., -1] = np.maximum(period[..., -1], _LEAST_OPEN_RATE)
    fertility = np.zeros((len(period), open_age + 1))
    fertility[:, CHILDBEARING_AGES] = history.fertility
    natural = history.births.sum(axis=1) - history.deaths.sum(axis=(1, 2))
    return Past(
        str(folder),
        np.append(history.years, until),
        population,
        Rates(fertility, to_projective(period), SEX_RATIO),
        np.diff(population.sum(axis=(1, 2))) - natural,
        Potentials(SEX_RATIO),
    )


def with_potentials(past: Past, kind: str) -> Past:
    """Own potentials are those of the last year's rates."""
    return replace(past, potentials=Potentials.of(kind, past.rates.of_year(-1)))


def coefficients_for(past: Past, fitted: bool, exact: bool) -> dict[str, Coefficients]:
    found = {model: past.fitted(model, exact) for model in PUBLISHED} if fitted else PUBLISHED
    if not exact:
        found["II"].note_range(past.name, past.years[:-1], past.rate, past.rates.life_expectancy)
    return found


def analysis(past: Past, coefficients: dict[str, Coefficients], exact: bool) -> xr.Dataset:
    stocks = {"population": past.population, "potential": past.potential, "mean_potential": past.mean}
    flows = {
        "stable_potential": past.exact_stable_mean,
        "stable_potential_regression": past.drivers(coefficients["II"], exact=False).stable_mean,
        "intrinsic_rate": past.rate,
        "life_expectancy": past.rates.life_expectancy,
        "net_migration": past.net_migration,
        **accounts.reproduction(past.by_age[:-1], past.rates, past.potentials),
    }
    columns = stocks | {name: np.append(values, np.nan) for name, values in flows.items()}
    for name, model in coefficients.items():
        run = models.run(model, past.state(1), past.drivers(model, exact).during(slice(1, None)))
        columns[f"model_{name.lower()}"] = np.append(np.nan, run.population)
    result = xr.Dataset({name: ("year", values) for name, values in columns.items()}, {"year": past.years})
    result.update(accounts.growth_parts(result["population"], result["potential"]))
    return result.merge(accounts.age_schedules(past.rates.of_year(-1), past.potentials))


def losses(
    past: Past, model: Coefficients, exact: bool, disturbed: Sequence[tuple[int, int]]
) -> dict[str, tuple]:
    """What the population would have been, less what it was, had the `disturbed` years been calm.

    In those years r, c* and the migration rate are interpolated between the years around them. The
    observed values are scaled by the ratio of the two runs, so that the model's own error cancels.
    """
    years = past.years[:-1]
    calm = np.ones(len(years), bool)
    for first, last in disturbed:
        if not years[0] < first <= last <= years[-1]:
            raise InputError(
                f"disturbed: {first} to {last} must be years from {years[1]} to {years[-1]}, in that order."
            )
        calm &= (years < first) | (years > last)
    observed = past.drivers(model, exact)
    undisturbed = Drivers(*(np.interp(years, years[calm], values[calm]) for values in observed))
    runs = [
        models.run(model, past.state(1), drivers.during(slice(1, None)))
        for drivers in (undisturbed, observed)
    ]
    population, potential = np.insert(np.divide(runs[0], runs[1]) - 1, 0, 0.0, axis=1)
    return {
        "population_loss": ("year", past.population * population),
        "potential_loss": ("year", past.potential * potential),
    }
