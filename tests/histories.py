"""Histories simulated from known parameters, by a small projection that shares no code with the engine."""

import numpy as np
import pandas as pd
import pytest

import pepsim
from pepsim.demography.life_table import person_years
from pepsim.demography.schedules import fertility_schedule, migration_schedule, mortality_schedule
from pepsim.history.accounts import CHILDBEARING_AGES
from pepsim.history.records import Records, Series, history_until

FIRST_YEAR = 1950
START = mortality_schedule(np.array([74.0, 68.0]), 100)


def correlated(rng, years, ages, rho, r):
    """Unit normals of (year, sex, age)."""
    by_age = rho ** np.abs(np.subtract.outer(np.arange(ages), np.arange(ages)))
    root = np.kron(np.linalg.cholesky([[1, r], [r, 1]]), np.linalg.cholesky(by_age))
    return (rng.standard_normal((years, 2 * ages)) @ root.T).reshape(years, 2, ages)


def simulate(
    seed=1,
    years=40,
    people=5e6,
    fertility=0.04,
    mortality=0.02,
    migration=1.5,
    rho=0.9,
    r=0.7,
    decline=0.015,
    net=2.0,
):
    """Log rates are random walks of the given scales, and net migration is white noise, per thousand."""
    rng = np.random.default_rng(seed)
    walk = np.exp((fertility * correlated(rng, years, 35, rho, 0)[:, 0]).cumsum(axis=0))
    birth_rates = fertility_schedule(1.8, 28.0, CHILDBEARING_AGES) * walk
    death_rates = START * np.exp((mortality * correlated(rng, years, 101, rho, r) - decline).cumsum(axis=0))
    migrants = (net + migration * correlated(rng, years, 1, 0, r)) * people / 1000 * migration_schedule(100)
    migrants[..., 90:] = 0

    population = [people * person_years(START) / person_years(START).sum()]
    deaths, exposure, observed_rates = [], [], []
    for year in range(years):
        opening = population[-1]
        lived = person_years(death_rates[year])
        closing = np.roll(opening * np.roll(lived, -1, axis=1) / lived, 1, axis=1)
        closing[:, -1] = opening[:, -2:].sum(axis=1) * lived[:, -1] / lived[:, -2:].sum(axis=1)
        closing = np.maximum(closing + migrants[year], 0)
        mothers = (opening + closing)[0, CHILDBEARING_AGES] / 2
        births = rng.poisson(birth_rates[year] * mothers)
        newborn = births.sum() * np.array([1, 1.05]) / 2.05 * lived[:, 0]
        closing[:, 0] = np.maximum(newborn + migrants[year, :, 0], 0)
        population.append(closing)
        exposure.append((opening + closing) / 2)
        deaths.append(rng.poisson(death_rates[year] * exposure[-1]))
        observed_rates.append(births[None] / mothers)
    files = {"population": population, "deaths": deaths, "exposure": exposure, "fertility": observed_rates}
    series = {name: Series(name, FIRST_YEAR, np.array(values, float)) for name, values in files.items()}
    return Records(name=f"simulated {seed}", marked={}, **series)


def write(records, folder):
    """A history as a folder of CSV files."""
    folder.mkdir(parents=True)
    for series in records.files:
        if series.origin == "fertility":
            axes = {"year": series.years, "age": CHILDBEARING_AGES}
        else:
            axes = {"year": series.years, "sex": ["female", "male"], "age": range(101)}
        index = pd.MultiIndex.from_product(axes.values(), names=axes)
        pd.Series(series.values.ravel().round(5), index, name="value").to_csv(folder / f"{series.origin}.csv")
    return folder


def five_year_tables(records, country):
    """A yearly history, summed over five-year ages and periods, by file."""
    history = history_until(records, records.last_year)
    ends = FIRST_YEAR + 5 * np.arange(len(history.years) // 5 + 1)
    periods = [f"{end - 5}-{end}" for end in ends[1:]]

    def summed(values, ages=None):
        values = values.reshape(len(periods), 5, *values.shape[1:]).sum(axis=1)
        return values if ages is None else np.add.reduceat(values, ages, axis=-1)

    def table(time, labels, ages, **columns):
        index = pd.MultiIndex.from_product([[country], labels, ages], names=["country", time, "age"])
        return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index).reset_index()

    fives = [*(f"{age}-{age + 4}" for age in range(0, 100, 5)), "100+"]
    people = np.add.reduceat(records.population.values[::5], range(0, 101, 5), axis=-1).round()
    ages = [0, 1, *range(5, 101, 5)]
    rates = summed(history.deaths, ages) / summed(history.exposure, ages)
    fertility = summed(history.fertility, range(0, 35, 5)) / 25
    return {
        "population": table("year", ends, fives, female=people[:, 0], male=people[:, 1]),
        "mortality": table("period", periods, ["0", "1-4", *fives[1:]], female=rates[:, 0], male=rates[:, 1]),
        "fertility": table("period", periods, fives[3:10], value=fertility),
        "net_migration": pd.DataFrame(
            {"country": country, "period": periods, "value": summed(history.migrants).round()}
        ),
    }


@pytest.fixture(scope="session")
def continent(tmp_path_factory):
    """A five-year history of Northland, which is `land`, and Southland, 1950 to 1980. Tests only read it."""
    folder = tmp_path_factory.mktemp("continent")
    parts = [
        five_year_tables(simulate(years=30), "Northland"),
        five_year_tables(simulate(2, 30, net=-8), "Southland"),
    ]
    for name in parts[0]:
        pd.concat(part[name] for part in parts).to_csv(folder / f"{name}.csv", index=False)
    return folder


@pytest.fixture(scope="session")
def simulated():
    return simulate


@pytest.fixture(scope="session")
def written():
    return write


@pytest.fixture(scope="session")
def land(tmp_path_factory):
    """A folder with the years 1950 to 1979. Tests only read it."""
    return write(simulate(years=30), tmp_path_factory.mktemp("histories") / "land")


@pytest.fixture
def edited(land, tmp_path):
    """Copies a history in which each named file has gone through a function, or with None is absent."""

    def copy(source=land, **changes):
        folder = tmp_path / f"copy{len(list(tmp_path.glob('copy*')))}" / "land"
        folder.mkdir(parents=True)
        for file in source.iterdir():
            if file.stem not in changes:
                (folder / file.name).write_bytes(file.read_bytes())
            elif changes[file.stem]:
                changes[file.stem](pd.read_csv(file)).to_csv(folder / file.name, index=False)
        return folder

    return copy


@pytest.fixture(scope="session")
def countries(data):
    """The twelve real histories, by their codes."""
    from pepsim.history.folder import read_records

    return {folder.name: read_records(folder) for folder in sorted((data / "history").iterdir())}


def point(config):
    run = pepsim.run(pepsim.load(config, {"output.detail": []}), paths=16)
    return {name: run[f"{name}_point"].values for name in ("total_population", "tfr", "life_expectancy")}


def changed(frame, where, value):
    return frame.assign(value=frame["value"].astype(object).mask(frame.eval(where), value))
