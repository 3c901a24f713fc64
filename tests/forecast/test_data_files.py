"""Forecasts from tables in the forms that offices publish."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import pepsim
from pepsim.demography.life_table import life_expectancy_at_birth
from pepsim.forecast.resolution import resolve

ABRIDGED = [0, 1, *range(5, 90, 5)]


@pytest.fixture
def published(data, repository):
    return pepsim.load(repository / "configs/finland-2004.yaml")


def database(data, name):
    table = pd.read_csv(data / "finland" / name, sep=r"\s+", skiprows=2, na_values=".")
    return table.assign(Age=table["Age"].str.rstrip("+-").astype(int))


def in_groups(ages, firsts):
    labels = [f"{a}-{b - 1}" for a, b in pairwise(firsts)] + [f"{firsts[-1]}+"]
    return pd.cut(ages, [*firsts, 999], right=False, labels=labels).astype(str)


def abridged(data, name, open_age):
    table = database(data, name)
    return table.groupby(["Year", in_groups(table["Age"], [0, 1, *range(5, open_age + 1, 5)])])[
        ["Female", "Male"]
    ].sum()


def final_total(config):
    return float(pepsim.run(config, paths=1)["total_population_point"][-1])


@pytest.mark.parametrize("open_age", [85, 90, 100])
def test_five_year_groups_give_the_total_of_single_ages(data, published, open_age):
    people = pd.read_csv(data / "finland/population_31dec.csv").query("year == 2004")
    births = database(data, "asfrRR.txt").query("Code == 'FIN' and Year == 2004 and 15 <= Age <= 49")
    grouped = {
        "jump_off.population": people.groupby(["sex", in_groups(people["age"], range(0, open_age + 1, 5))])[
            "value"
        ].sum(),
        "fertility.rates": births.groupby(in_groups(births["Age"], range(15, 55, 5)))["ASFR"].mean(),
        "mortality.rates": {
            "file": abridged(data, "Deaths_1x1.txt", open_age)
            / abridged(data, "Exposures_1x1.txt", open_age),
            "year": 2004,
        },
    }
    single, five = final_total(published), final_total(pepsim.load(published, grouped))
    assert five == pytest.approx(single, rel=0.005)


@pytest.mark.filterwarnings("ignore:.*extrapolated")
def test_each_form_of_mortality_gives_the_published_life_expectancy(data, published):
    folder = data / "finland"
    tables = {"female": "fltper_1x1.txt", "male": "mltper_1x1.txt"}
    lives = {sex: database(data, name).query("Year == 2004").set_index("Age") for sex, name in tables.items()}
    survivors = pd.DataFrame({sex: life["lx"][ABRIDGED] for sex, life in lives.items()})
    dying = (1 - survivors.shift(-1) / survivors).fillna(1).add_prefix("qx ")
    dying.index = pd.Index(in_groups(dying.index, ABRIDGED), name="age")
    # The Human Mortality Database prints two decimals, and smooths its oldest ages. An extrapolated rate
    # at 85+ that is 5% off moves e0 by 0.15.
    forms = [
        ({sex: {"file": folder / name, "year": 2004} for sex, name in tables.items()}, 0.01),
        (
            {sex: {"file": folder / n, "year": 2004, "columns": {"qx": "qx"}} for sex, n in tables.items()},
            0.01,
        ),
        ({"file": folder / "Deaths_1x1.txt", "year": 2004, "exposure": folder / "Exposures_1x1.txt"}, 0.02),
        ({"file": dying}, 0.15),
    ]
    for form, tolerance in forms:
        rates = resolve(pepsim.load(published, {"mortality": {"rates": form}})).death_rate[0]
        expected = [life["ex"][0] for life in lives.values()]
        np.testing.assert_allclose(life_expectancy_at_birth(rates), expected, atol=tolerance)


def test_downloads_that_cannot_serve_are_refused_with_the_reason(data, finland):
    people = {
        "file": data / "formats/estat_demo_pjan_filtered_en.csv",
        "year": 2015,
        "where": {"geo": "Finland"},
    }
    with pytest.raises(pepsim.InputError, match="both sexes together only"):
        resolve(pepsim.load(finland, {"jump_off.population": people}))
    rates = {"file": data / "formats/un_uk_fert.csv"}
    with pytest.raises(pepsim.InputError, match=r"TFR of 1,561\.8.*multiply: 0\.001"):
        resolve(pepsim.load(finland, {"fertility.rates": rates}))
    inputs = resolve(pepsim.load(finland, {"fertility.rates": rates | {"multiply": 0.001}}))
    assert inputs.fertility_rate[0].sum() == pytest.approx(1.561845)


def test_the_outer_groups_of_fertility_are_as_wide_as_their_neighbours(finland):
    rates = {"under 20": 0.01, "20-24": 0.1, "25-29": 0.1, "30-34": 0.1, "35-39": 0.05, "40+": 0.01}
    inputs = resolve(pepsim.load(finland, {"fertility": {"rates": rates}}))
    assert inputs.fertility_rate[0].sum() == pytest.approx(5 * 0.37)


def test_an_open_group_keeps_its_death_rate_and_its_people_when_extended(finland):
    rates, people = {"0-59": 0.002, "60-84": 0.03, "85+": 0.17}, {"0-84": 85_000, "85+": 900}
    changes = {"mortality": {"rates": rates}, "jump_off.population": {"female": people, "male": people}}
    extended, own = (resolve(pepsim.load(finland, changes | {"jump_off.highest_age": a})) for a in (100, 85))
    np.testing.assert_allclose(extended.population[:, 85:].sum(axis=1), 900)
    expectancies = [life_expectancy_at_birth(inputs.death_rate[0]) for inputs in (extended, own)]
    np.testing.assert_allclose(*expectancies)


@pytest.mark.parametrize(
    ("ages", "count", "words"), [(101, 25.123, "multiply: 1000"), (60, 25_000, "the ages end at 59")]
)
def test_a_population_in_thousands_or_cut_short_is_noted(finland, ages, count, words):
    people = pd.DataFrame({"age": range(ages), "female": count, "male": count})
    with pytest.warns(pepsim.InputWarning, match=words):
        resolve(pepsim.load(finland, {"jump_off": {"year": 2004, "population": people}}))


@pytest.mark.parametrize("command", ["run", "sweep --vary seed=1,2"])
@pytest.mark.parametrize("target", ["finland.yaml", "migrants.csv"])
def test_a_result_does_not_replace_an_input(cli, tmp_path, command, target):
    cli("init")
    (tmp_path / "migrants.csv").write_text("age,female,male\n" + "".join(f"{x},9,8\n" for x in range(101)))
    before = (tmp_path / target).read_bytes()
    setting = "migration.net={by_year: {2010: {female: {file: migrants.csv}, male: 100}}}"
    outcome = cli(*command.split(), "finland.yaml", "--set", setting, "-o", target)
    assert outcome.status == 2 and "also an input" in outcome.err
    assert (tmp_path / target).read_bytes() == before


def test_a_low_open_group_gets_a_note(finland):
    with pytest.warns(pepsim.InputWarning, match=r"open group is 70\+"):
        resolve(pepsim.load(finland, {"jump_off.highest_age": 70}))
