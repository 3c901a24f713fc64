"""Mortality from few deaths, against the known truth of simulated towns."""

import numpy as np
import pandas as pd
import pytest

import pepsim
from pepsim.demography import expectancy_at_birth
from pepsim.forecast import resolve
from tests.towns import forecast_of, lives, town, true_rates


@pytest.mark.parametrize("form", ["counts", "rates"])
@pytest.mark.parametrize("size", [8_000, 25_000, 100_000])
def test_a_town_gains_life_expectancy_as_its_truth_does(size, form):
    truth = expectancy_at_birth(true_rates(2054, 0.012), period=True)
    for seed in range(4):
        table = town(size, seed)
        rates = table.assign(mx=table["deaths"] / table["population"])[["year", "sex", "age", "mx"]]
        given = {"file": table if form == "counts" else rates, "years": [2020, 2024]}
        (start, end), notes = lives(forecast_of(table, given))
        assert (end > start).all() and (np.abs(end - truth) < 5).all()
        assert any("too few deaths" in text for text in notes)


def test_many_deaths_overrule_the_usual_decline():
    table = town(1_000_000, 1, decline=-0.005)
    (start, end), _ = lives(forecast_of(table, {"file": table, "years": [2020, 2024]}))
    assert (end < start).all()


@pytest.mark.parametrize("age", [12, 97, 100])
def test_an_age_with_nobody_at_risk_is_filled(age):
    table = town(100_000, 2)
    config = forecast_of(table, {"file": table, "year": 2024})
    emptied = table.copy()
    emptied.loc[table["age"] == age, ["deaths", "population"]] = 0
    np.testing.assert_allclose(
        lives(config, {"mortality.rates.file": emptied})[0], lives(config)[0], atol=0.3
    )


def test_an_age_with_no_women_takes_the_fertility_of_its_neighbours(finland):
    women = pd.DataFrame({"age": range(15, 50), "female": [100 * (age != 20) for age in range(15, 50)]})
    births = women.assign(female=women["female"] * women["age"] / 500)
    inputs = resolve(pepsim.load(finland, {"fertility": {"rates": {"file": births, "exposure": women}}}))
    np.testing.assert_allclose(inputs.fertility_rate[0], np.arange(15, 50) / 500)


@pytest.mark.parametrize("name", "ABCDEFGH")
def test_the_reported_towns_end_near_their_true_life_expectancies(data, name):
    changes = {"jump_off.population.where.town": name, "mortality.rates.where.town": name}
    (_, end), _ = lives(data / "reported/small_town.yaml", changes)
    np.testing.assert_allclose(end, [86.9, 81.6], atol=2.5)


def test_a_city_s_own_deaths_give_it_a_country_s_life_expectancy(data):
    table = pd.read_csv(data / "linkoping/flows_by_age.csv")[["year", "age", "deaths", "population"]]
    people = table.assign(female=table["population"] / 2, male=table["population"] / 2, deaths=0)
    config = forecast_of(people.drop(columns="population"), {"file": table, "years": [2020, 2024]})
    (start, end), _ = lives(config)
    assert (start > 82).all() and (end > start).all() and (end < 92).all()


def test_a_country_s_decline_is_its_own(data, repository):
    (_, end), notes = lives(repository / "configs/finland-2004.yaml")
    np.testing.assert_allclose(end, [89.68, 85.99], atol=0.01)  # the free fit, without shrinkage
    assert notes == []
