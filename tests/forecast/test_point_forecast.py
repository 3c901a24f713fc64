"""Every form of table and trajectory, against values worked out from the model's equations."""

import numpy as np
import pytest

import pepsim
from pepsim.demography.life_table import life_expectancy_at_birth
from pepsim.demography.schedules import mean_age
from pepsim.forecast.resolution import resolve

PEOPLE = {"female": [100, 90, 80, 70, 60], "male": [110, 95, 85, 65, 45]}
BASE = {
    "years": 10,
    "jump_off": {"year": 2000, "population": PEOPLE},
    "fertility": {"ages": [1, 3], "rates": [0.5, 1.0, 0.5]},
    "mortality": {"rates": [0.01, 0.02, 0.03, 0.04, 0.5], "kind": "projective"},
}


def inputs(**changes):
    return resolve(pepsim.load(BASE, {key.replace("__", "."): value for key, value in changes.items()}))


@pytest.mark.parametrize(
    ("tfr", "expected"),
    [
        (1.5, [2, *[1.5] * 10]),
        ({"ultimate": 3}, np.linspace(2, 3, 11)),
        ({"ultimate": 1, "until": 2004}, [2, 1.75, 1.5, 1.25, *[1] * 7]),
        ({"initial": 1, "ultimate": 3, "until": 2020}, np.linspace(1, 2, 11)),
        ({"by_year": {2002: 1, 2006: 3}}, [2, 1.5, 1, 1.5, 2, 2.5, *[3] * 5]),
    ],
)
def test_trajectories(tfr, expected):
    np.testing.assert_allclose(
        inputs(fertility__tfr=tfr).fertility_rate, np.outer(expected, [0.25, 0.5, 0.25])
    )


def test_mean_age_ramps_to_its_target_and_keeps_the_tfr():
    rates = inputs(fertility__mean_age={"ultimate": 3.0, "until": 2005}).fertility_rate
    np.testing.assert_allclose(rates.sum(axis=1), 2)
    ages = [mean_age(year, np.arange(1, 4)) for year in rates]
    np.testing.assert_allclose(ages, [2.5, 2.6, 2.7, 2.8, 2.9, *[3.0] * 6], atol=1e-10)


@pytest.mark.parametrize("target", [1.500001, 3.499999])
def test_mean_ages_at_the_edge_of_what_is_reachable(target):
    rates = inputs(fertility__mean_age=target).fertility_rate[-1]
    assert mean_age(rates, np.arange(1, 4)) == pytest.approx(target, abs=1e-10)


def test_fertility_outside_the_childbearing_ages_joins_the_first_and_last():
    rates = inputs(fertility__rates=[0.125, 0.5, 1.0, 0.5, 0.25]).fertility_rate[0]
    assert rates.tolist() == [0.625, 1.0, 0.75]


def test_decline_accumulates_from_the_first_forecast_year():
    rates = inputs(mortality__decline={"initial": 0.0, "ultimate": 0.1}).death_rate[:, 0, 0]
    year = np.arange(11)
    np.testing.assert_allclose(rates, 0.01 * np.exp(-0.01 * year * (year + 1) / 2))


def test_decline_by_sex_and_age_group():
    rates = inputs(mortality__decline={"female": {"0-1": 0.02, "2+": 0.01}, "male": 0}).death_rate
    np.testing.assert_allclose(
        -np.log(rates[10] / rates[0]), [[0.2, 0.2, 0.1, 0.1, 0.1], [0] * 5], atol=1e-15
    )


def long_csv(path, years, value):
    rows = [f"{y},{a},{s},{value(y, a)}" for y in years for a in range(5) for s in ("female", "male")]
    path.write_text("\n".join(["year,age,sex,value", *rows]))
    return path


def test_decline_estimated_from_past_years_ignores_the_others(tmp_path):
    def rate(year, age):
        return 0.1 * (age + 1) * np.exp(-0.02 * (year - 2000)) if 1995 <= year <= 2000 else 1.0

    file = long_csv(tmp_path / "rates.csv", range(1990, 2004), rate)
    rates = inputs(
        mortality__rates={"file": file, "year": 2000}, mortality__decline={"past_years": 5}
    ).death_rate
    np.testing.assert_allclose(rates[1:] / rates[:-1], np.exp(-0.02))


def test_years_are_averaged_and_multiplied(tmp_path):
    file = long_csv(tmp_path / "rates.csv", range(1997, 2001), lambda year, _: 10 * (year - 1996))
    rates = inputs(mortality__rates={"file": file, "years": [1998, 2000], "multiply": 0.001}).death_rate
    np.testing.assert_allclose(rates, 0.03)


def test_rates_given_for_every_year(tmp_path):
    file = long_csv(tmp_path / "rates.csv", range(2001, 2020), lambda year, _: (year - 2000) / 100)
    rates = inputs(mortality={"rates_by_year": {"file": file}, "kind": "projective"}).death_rate
    np.testing.assert_allclose(rates[:, 1, 2], [0.01, *np.arange(1, 11) / 100])
    with pytest.raises(pepsim.InputError, match="has no rates for 2020"):
        inputs(mortality={"rates_by_year": {"file": file}}, years=20)


def test_a_migration_total_rescales_the_initial_table():
    table = {"female": [10, 30, 0, -10, 0], "male": [0, 20, 0, 0, 0]}
    net = inputs(migration={"net": {"initial": table, "ultimate": 150}}).net_migration
    np.testing.assert_allclose(net[5], 2 * np.array(list(table.values())))


def test_a_migration_total_follows_the_pattern():
    pattern = {"female": [0, 1, 2, 0, 0], "male": [0, 5, 0, 0, 0]}
    net = inputs(migration={"net": -80, "pattern": pattern}).net_migration
    np.testing.assert_allclose(net[1], -10 * np.array(list(pattern.values())))


def test_a_balanced_migration_table_is_not_blown_up():
    table = {"female": [100, -100, 0, 0, 1], "male": [0] * 5}
    with pytest.warns(pepsim.InputWarning, match="near zero"):
        net = inputs(migration={"net": {"initial": table, "ultimate": 101}, "pattern": 1}).net_migration
    np.testing.assert_allclose(net[-1], np.array(list(table.values())) + 10)


def test_groups_keep_their_totals_and_the_open_group_thins_out(finland):
    women = resolve(finland).population[0]
    np.testing.assert_allclose(women[:15].reshape(3, 5).sum(axis=1), [138_000, 147_000, 163_000])
    assert women[90:].sum() == pytest.approx(21_000)
    assert (np.diff(women[80:100]) < 0).all()


def test_highest_age_folds_the_older_ones():
    assert inputs(jump_off__highest_age=3).population[:, 3].tolist() == [130, 110]


@pytest.mark.parametrize(
    ("e0", "tfr", "age"), [((82.3, 75.3), 1.8, 29.9), ((45, 40), 6.5, 28), ((95, 92), 1, 35)]
)
def test_model_schedules_have_the_figures_they_were_given(finland, e0, tfr, age):
    changes = {
        "mortality.rates.life_expectancy": {"female": e0[0], "male": e0[1]},
        "fertility.rates": {"tfr": tfr, "mean_age": age},
    }
    found = resolve(pepsim.load(finland, changes))
    np.testing.assert_allclose(life_expectancy_at_birth(found.death_rate[0]), e0, atol=1e-6)
    assert found.fertility_rate[0].sum() == pytest.approx(tfr)
    assert mean_age(found.fertility_rate[0], np.arange(15, 50)) == pytest.approx(age)


@pytest.mark.parametrize("kind", ["period", "projective"])
def test_zero_rates_and_rates_above_one_are_ordinary(kind):
    changes = {"mortality": {"rates": [0, 0, 0.5, 2.5, 1.4], "kind": kind}, "fertility.rates": [0, 1, 0]}
    result = pepsim.run(pepsim.load(BASE, changes), paths=20)
    assert (result["population"] >= 0).all() and np.isfinite(result["life_expectancy"]).all()
