import numpy as np
import pandas as pd
import pytest
import yaml

import pepsim
from pepsim.backtests import launches as backtests
from pepsim.backtests.outcomes import observed
from pepsim.calibration.pool import member, pool_of, shipped_pool
from pepsim.calibration.preset import preset_of
from pepsim.config.presets import PRESETS
from pepsim.history.records import history_until

QUICK = {"launch": 1970, "horizons": 5, "paths": 400, "pool": "shipped"}
TARGETS = ["total_population", "population_65_plus", "tfr", "life_expectancy_female", "life_expectancy_male"]


def test_intervals_hold_in_twelve_countries_that_are_each_left_out(data):
    folders = sorted((data / "history").iterdir())
    summary = pepsim.backtest(folders, launch=range(1980, 2001, 5), horizons=(5, 10, 20)).summary()
    calibrated, default = (
        summary[summary["scales"] == name].set_index("indicator").loc[TARGETS]
        for name in ("calibrated", "default")
    )
    assert (calibrated["cases"] >= 177).all()
    assert calibrated["coverage_80"].between(0.73, 0.87).all()
    assert (calibrated["coverage_95"] >= 0.88).all()
    assert (calibrated["crps"] <= default["crps"]).all()


def test_the_shipped_values_are_those_of_the_twelve_countries(countries):
    pool = pool_of([member(history_until(records, records.last_year)) for records in countries.values()])
    shipped = shipped_pool().to_plain()
    for name, figures in pool.to_plain().items():
        for key, values in figures.items():
            np.testing.assert_allclose(shipped[name][key], values, rtol=2e-3, err_msg=f"{name}.{key}")


def test_the_preset_is_the_shipped_pools():
    assert preset_of(shipped_pool()) == PRESETS["pooled"]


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


@pytest.mark.parametrize("pool", [None, "earlier"])
def test_a_countrys_own_future_never_reaches_its_forecast(simulated, monkeypatch, pool):
    histories = {f"land{seed}": simulated(seed, years=30) for seed in range(6)}
    monkeypatch.setattr(backtests, "read_records", lambda folder, country: histories[folder])

    def upper_ends():
        cases = pepsim.backtest(list(histories), **QUICK | {"pool": pool}, scales="calibrated").cases
        return cases[cases["indicator"] == "tfr"]["upper_80"].to_numpy()

    before = upper_ends()
    histories["land0"].fertility.values[21:] *= 1.2
    moved = upper_ends() != before
    assert moved.tolist() == [False] + [pool is None] * 5


def test_own_scales_keep_their_lead_times(land, tmp_path):
    """So a configuration calibrated at the launch and moved ten years on scores as `calibrated` does."""
    moved = yaml.safe_load(pepsim.calibrate(land, jump_off=1970).to_yaml())
    for component in moved["uncertainty"].values():
        component["scale"]["by_year"] = {year + 10: v for year, v in component["scale"]["by_year"].items()}
    cases = pepsim.backtest(land, **QUICK, scales=["calibrated", moved | {"jump_off": {"year": 1980}}]).cases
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
