"""Life expectancy targets, factors, and trajectories from files, against their closed forms."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pepsim
from pepsim.demography import life_expectancy_at_birth, mortality_response

YEARS = np.arange(2020, 2041)
FLAT = {"rates": 0.02, "kind": "projective"}  # e₀ = 1/m − ½


def lives(inputs):
    return life_expectancy_at_birth(inputs.death_rate)


def tfr(inputs):
    return inputs.fertility_rate.sum(axis=1)


def by(column, labels, values):
    return pd.DataFrame({column: labels, "value": values})


@pytest.mark.parametrize("decline", [None, {"0-59": 0.03, "60+": 0.01}])
def test_life_expectancy_starts_from_the_rates_own_and_meets_its_targets(inputs_of, decline):
    targets = {"female": {"ultimate": 87, "until": 2030}, "male": {"by_year": {2025: 75, 2040: 81}}}
    found = lives(inputs_of({"mortality.life_expectancy": targets, "mortality.decline": decline}))
    np.testing.assert_allclose(found[:, 0], np.interp(YEARS, [2020, 2030], [82, 87]), atol=1e-6)
    np.testing.assert_allclose(found[:, 1], np.interp(YEARS, [2020, 2025, 2040], [77, 75, 81]), atol=1e-6)


def test_the_decline_or_the_schedule_gives_a_target_its_age_pattern(inputs_of):
    flat = inputs_of({"mortality": FLAT | {"life_expectancy": 79.5, "decline": 0.01}})
    np.testing.assert_allclose(flat.death_rate[1:], 1 / 80)
    rates = inputs_of({"mortality": FLAT | {"life_expectancy": 79.5}}).death_rate
    gain = np.log(rates[0] / rates[-1]) / mortality_response(np.arange(101))
    np.testing.assert_allclose(gain, gain[0, 0])


def test_targets_for_both_sexes_come_from_one_file(inputs_of):
    table = pd.DataFrame({"year": [2030, 2040], "men": [80, 81], "women": [84, 86]})
    found = lives(inputs_of({"mortality.life_expectancy.by_year": table}))
    np.testing.assert_allclose(found[[0, 5, 10, 20]], [[82, 77], [83, 78.5], [84, 80], [86, 81]], atol=1e-6)


def test_factors_multiply_last_from_the_first_forecast_year(inputs_of):
    shock = {"by_year": {2029: 1, 2030: {"0-64": 1, "65+": 1.15}, 2031: 1}}
    inputs = inputs_of(
        {
            "mortality": FLAT | {"decline": 0.01, "factor": shock},
            "fertility.tfr": 1.5,
            "fertility.factor": 0.8,
        }
    )
    expected = np.tile(0.02 * np.exp(-0.01 * np.arange(21))[:, None], 101)
    expected[10, 65:] *= 1.15
    np.testing.assert_allclose(inputs.death_rate[:, 0], expected)
    np.testing.assert_allclose(tfr(inputs), [2, *[1.2] * 20])


def test_a_factor_acts_on_period_rates_as_they_were_given(inputs_of):
    stressed, lower = (
        inputs_of({"mortality": keys}) for keys in ({"rates": 0.02, "factor": 0.8}, {"rates": 0.016})
    )
    np.testing.assert_allclose(stressed.death_rate[1:], lower.death_rate[1:])


SERIES = pd.Series([1.5, 1.9], pd.Index([2025, 2035], name="year"))


@pytest.mark.parametrize(
    "source",
    [
        SERIES,
        pd.Series({2025: 1.5, 2035: 1.9}),
        by("year", [2025, 2035], [1.5, 1.9]),
        xr.DataArray(SERIES),
        "year,tfr\n2025,1.5\n2035,1.9\n",
        "year,tfr\n2025,1.5\n2030,\n2035,1.9\n",
        "country;2025;2035\nAtlantis;1,5;1,9\n",
    ],
)
def test_a_trajectory_from_a_file_or_an_array_is_the_one_written_out(inputs_of, tmp_path, source):
    if isinstance(source, str):
        (tmp_path / "tfr.csv").write_text(source)
        source = {"file": tmp_path / "tfr.csv"}
    found = tfr(inputs_of({"fertility.tfr.by_year": source}))
    np.testing.assert_allclose(found, np.interp(YEARS, [2020, 2025, 2035], [2, 1.5, 1.9]))


@pytest.mark.parametrize(
    ("periods", "day", "middles"),
    [
        (["2020-2025", "2025-2030"], "1 July", [2023, 2028]),
        (["2020-2025", "2025-2030"], "31 December", [2022.5, 2027.5]),
        (["2020-2024", "2025-2029"], "31 December", [2022, 2027]),
        (["2020-2024", "2025-2029"], "1 July", [2022.5, 2027.5]),
    ],
)
def test_a_period_s_rate_holds_at_its_middle(inputs_of, periods, day, middles):
    def rates(ages, values):
        rows = [(period, age, value) for period, value in zip(periods, values, strict=True) for age in ages]
        return pd.DataFrame(rows, columns=["period", "age", "value"])

    inputs = inputs_of(
        {
            "jump_off.day": day,
            "fertility": {"rates_by_year": rates(range(15, 50), [2 / 35, 1 / 35])},
            "mortality": {"rates_by_year": rates(range(101), [0.02, 0.01]), "kind": "projective"},
        }
    )
    passed = np.interp(YEARS, middles, [0, 1])
    np.testing.assert_allclose(tfr(inputs), 2 - passed)
    np.testing.assert_allclose(inputs.death_rate[:, 1, 50], 0.02 * 0.5**passed)


@pytest.mark.parametrize(("day", "at_the_turn"), [("1 July", 100), ("31 December", 200)])
def test_counts_are_level_within_a_period(inputs_of, notes_of, day, at_the_turn):
    changes = {
        "jump_off.day": day,
        "migration.net.by_year": by("period", ["2020-2025", "2025-2030"], [500, 1500]),
    }
    (only_note,) = notes_of(changes)
    assert "multiply: 0.2" in only_note
    changes["migration.net.by_year.multiply"] = 0.2
    net = inputs_of(changes).net_migration.sum(axis=(1, 2))
    np.testing.assert_allclose(net[1:], [*[100] * 4, at_the_turn, *[300] * 15])
    assert notes_of(changes) == []


def test_scales_and_declines_can_come_from_a_file_by_year(inputs_of):
    table = by("year", [2021, 2031], [0.02, 0.01])
    inputs = inputs_of(
        {"uncertainty.fertility.scale.by_year": table, "mortality": FLAT | {"decline": {"by_year": table}}}
    )
    expected = np.interp(YEARS[1:], [2021, 2031], [0.02, 0.01])
    np.testing.assert_allclose(inputs.errors["fertility"].scale[:, 0, 0], expected)
    np.testing.assert_allclose(-np.diff(np.log(inputs.death_rate[:, 0, 0])), expected)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"mortality.life_expectancy": 140}, "mortality.life_expectancy: must lie between"),
        (
            {"mortality.life_expectancy": 90, "mortality.decline": {"0-19": 0.02, "20+": 0}},
            "female life expectancy of 90.00 in 2021 cannot be met",
        ),
        ({"mortality.life_expectancy": {"female": 85}}, "life_expectancy.male: is missing"),
        (
            {"mortality": {"rates_by_year": {"file": "a"}, "life_expectancy": 85}},
            "Remove it, or 'life_expectancy'",
        ),
        ({"fertility.factor": 15}, "write 1.1 for 10% more"),
        ({"mortality.factor": -1}, "mortality.factor: must lie between 0"),
        ({"mortality.factor": 0}, "never die"),
        ({"fertility.tfr.by_year": by("year", [2000, 2010], [1, 1])}, "ends in 2010, before the jump-off"),
        ({"fertility.tfr.by_year": by("period", ["2020-2029", "2025-2034"], [1, 1])}, "overlap"),
        ({"fertility.tfr.by_year": {"file": SERIES, "year": 2025}}, "Remove `year`"),
        ({"jump_off.day": "31 June"}, "a day that every year has"),
        ({"uncertainty.migration.reversion": 0.1}, "cumulative: true"),
    ],
)
def test_mistakes_are_explained(inputs_of, changes, words):
    with pytest.raises(pepsim.InputError, match=words):
        inputs_of(changes)
