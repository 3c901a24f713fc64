import numpy as np
import pandas as pd
import pytest
import yaml

import pepsim
from benchmarks.pooled_values import UN_NAMES
from pepsim.backtests import countries as reading
from pepsim.backtests.indicators import observed
from pepsim.calibration import pool_without, shipped_pool
from pepsim.forecast.world import world_laws

QUICK = {"launch": 1970, "horizons": 5, "paths": 400, "pool": "shipped"}
FIRST_RELEASE = {  # its CRPS on the same cases, and the share of that which is the target
    "total_population": (0.02028, 1.05),
    "population_0_14": (0.06659, 0.85),
    "population_15_64": (0.01795, 1.05),
    "population_65_plus": (0.01676, 1.05),
    "tfr": (0.10545, 0.85),
    "life_expectancy_female": (0.00838, 1.05),
    "life_expectancy_male": (0.01492, 1.05),
}


def test_intervals_hold_in_twelve_countries_that_are_each_left_out(data):
    folders = sorted((data / "history").iterdir())
    scored = pepsim.backtest(folders, launch=range(1980, 2001, 5), horizons=(5, 10, 20), scales="calibrated")
    summary = scored.summary().set_index("indicator")
    assert (summary["cases"] >= 176).all()
    assert summary["coverage_80"].between(0.72, 0.92).all()
    for indicator, (crps, share) in FIRST_RELEASE.items():
        assert summary.loc[indicator, "crps"] <= share * crps


def test_a_forecast_that_lee_carter_cannot_make_is_left_out_with_one_note(simulated, written, tmp_path):
    village = written(simulated(years=30, people=2000), tmp_path / "village")
    with pytest.warns(pepsim.InputWarning) as notes:
        cases = pepsim.backtest(village, horizons=5, paths=100, scales=["calibrated", "lee-carter"]).cases
    assert set(cases["scales"]) == {"calibrated"}
    count = cases["launch"].nunique()
    assert (
        sum(f"lee-carter: {count} of {count} forecasts could not be made" in str(n.message) for n in notes)
        == 1
    )


def test_the_preset_is_the_shipped_pools():
    assert world_laws() == shipped_pool().laws


def test_a_fold_leaves_out_both_of_a_countrys_histories():
    for code, name in UN_NAMES.items():
        assert pool_without(code) == pool_without(name) != shipped_pool()
    assert pool_without("FIN") is not None
    assert pool_without("Atlantis") is None


def test_each_country_of_five_year_files_is_scored_against_its_periods(continent):
    methods = ["calibrated", "naive", "lee-carter", "world"]
    cases = pepsim.backtest(continent, **QUICK | {"horizons": 10}, scales=methods).cases
    assert len(cases) == 2 * 4 * 8
    south = cases.query("country == 'Southland' and scales == 'naive'").set_index("indicator")
    people = pd.read_csv(continent / "population.csv").query("country == 'Southland' and year == 1980")
    tfr = (
        5
        * pd.read_csv(continent / "fertility.csv")
        .query("country == 'Southland'")
        .groupby("period")["value"]
        .sum()
    )
    assert south.loc["total_population", "outcome"] == pytest.approx(people[["female", "male"]].sum().sum())
    assert south.loc["tfr", "outcome"] == pytest.approx(tfr["1975-1980"])
    assert south.loc["tfr", "median"] == pytest.approx(tfr["1965-1970"], rel=0.04)


def test_a_five_year_launch_is_the_forecast_that_calibrate_writes(continent):
    config = pepsim.calibrate(continent, country="Southland", jump_off=1970, years=5)
    seed = 1 + 1970 + round(np.sum([config.jump_off.population.female, config.jump_off.population.male]))
    result = pepsim.run(config, paths=400, seed=seed)
    own = pepsim.backtest(continent, country="Southland", result=result, horizons=5).cases
    launched = pepsim.backtest(continent, country="Southland", **QUICK, scales="calibrated").cases
    assert own["crps"].tolist() == launched["crps"].tolist()


def test_threads_change_no_score(continent):
    one, several = (pepsim.backtest(continent, **QUICK | {"launch": None}, threads=n).cases for n in (1, 3))
    pd.testing.assert_frame_equal(one, several)


def test_five_year_histories_have_no_outcome_between_their_periods(continent):
    with pytest.raises(pepsim.InputError, match="no outcome after 3 years"):
        pepsim.backtest(continent, horizons=[3, 5])


def test_observed_births_are_the_published_ones(countries):
    """Statistics Finland counted 57,758 in 2004."""
    assert observed(countries["FIN"], np.array([2004]), {})["births"] == pytest.approx([57_758], rel=0.005)


def test_observed_life_expectancy_is_the_published_one(countries):
    found = observed(countries["FIN"], np.array([2004]), {})
    assert (*found["life_expectancy_female"], *found["life_expectancy_male"]) == pytest.approx(
        (82.27, 75.31), abs=0.02
    )


def test_outcomes_are_brought_back_to_the_launchs_borders(simulated):
    records, years = simulated(years=20), np.arange(1960, 1966)
    plain = observed(records, years, {})["total_population"]
    adjusted = observed(records, years, {1961: 3.0, 1964: 1.25})["total_population"]
    assert plain / adjusted == pytest.approx([1, 1, 1, 1.25, 1.25, 1.25])


@pytest.mark.parametrize("pool", ["others", "earlier"])
def test_a_countrys_own_future_never_reaches_its_forecast(simulated, monkeypatch, pool):
    histories = {f"land{seed}": simulated(seed, years=30) for seed in range(6)}
    monkeypatch.setattr(reading, "five_year_files", lambda folder: None)
    monkeypatch.setattr(reading, "read_records", lambda folder, country: histories[folder])

    def upper_ends():
        cases = pepsim.backtest(list(histories), **QUICK | {"pool": pool}, scales="calibrated").cases
        return cases[cases["indicator"] == "tfr"]["upper_80"].to_numpy()

    before = upper_ends()
    histories["land0"].fertility.values[21:] *= 1.2
    moved = upper_ends() != before
    assert moved.tolist() == [False] + [pool == "others"] * 5


def test_own_scales_keep_their_lead_times(continent):
    """So a configuration calibrated at the launch and moved ten years on scores as `calibrated` does."""
    history = {"country": "Northland"}
    moved = yaml.safe_load(pepsim.calibrate(continent, jump_off=1970, **history).to_yaml())
    for component in moved["uncertainty"].values():
        component["scale"]["by_year"] = {year + 10: v for year, v in component["scale"]["by_year"].items()}
    cases = pepsim.backtest(
        continent, **history, **QUICK, scales=["calibrated", moved | {"jump_off": {"year": 1980}}]
    ).cases
    own, calibrated = (cases[cases["scales"] == name]["crps"].tolist() for name in ("own", "calibrated"))
    assert own == calibrated


def test_a_result_is_scored_on_its_own_paths(land):
    result = pepsim.run(pepsim.calibrate(land, jump_off=1970, years=12), paths=300)
    cases = pepsim.backtest(land, result=result, horizons=(5, 10, 20)).cases.set_index("indicator")
    assert set(cases["horizon"]) == {5}  # the history ends in 1979
    old = pd.read_csv(land / "population.csv").query("year == 1976 and age >= 65")["value"].sum()
    paths = result["population"].sel(year=1975, age=slice(65, None)).sum(["sex", "age"])
    case = cases.loc["population_65_plus"]
    assert (case["outcome"], case["median"]) == pytest.approx((old, float(paths.median())))
    assert case["pit"] == pytest.approx(float((paths < old).mean()))


def test_a_result_of_another_population_is_refused(land):
    result = pepsim.run(pepsim.calibrate(land, jump_off=1970, years=5), paths=16)
    result["input_population"] *= 2
    with pytest.raises(pepsim.InputError, match="history of the population that was forecast"):
        pepsim.backtest(land, result=result)


def test_launches_default_to_every_fifth_year_and_impossible_ones_are_noted(land):
    assert set(pepsim.backtest(land, **QUICK | {"launch": None}).cases["launch"]) == {1965, 1970}
    with pytest.warns(pepsim.InputWarning, match="no forecast is launched in 1960, 1978"):
        assert set(pepsim.backtest(land, **QUICK | {"launch": [1960, 1964, 1978]}).cases["launch"]) == {1964}


@pytest.mark.filterwarnings("ignore::pepsim.InputWarning")
@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ({"launch": 1990}, "No forecast has an outcome"),
        ({"horizons": 0}, "horizons: must be"),
        ({"scales": "defualt"}, "Did you mean 'default'"),
        ({"scales": {"fertility": {"scale": 0.1}}}, "no `uncertainty` key"),
        ({"scales": {"uncertainty": {"fertility": {"scale": 6}}}}, "uncertainty.fertility: scale"),
        ({"pool": "others"}, "needs 5 histories besides"),
        ({"result": "any.nc"}, "launch: a result is scored as it was made"),
    ],
)
def test_bad_arguments_are_refused(land, argument, message):
    with pytest.raises(pepsim.InputError, match=message):
        pepsim.backtest(land, **QUICK | argument)
