import io

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pepsim
from pepsim import InputError, InputWarning
from pepsim.demography import stable
from pepsim.forecast.resolution import resolve
from pepsim.totals.examples import RECOVERY
from pepsim.totals.potentials import accounts, models
from pepsim.totals.potentials.by_age import Potentials, Rates

pytestmark = pytest.mark.filterwarnings("ignore:.*outside the range:pepsim.InputWarning")


def scenario(years=50, jump_off=None, **keys):
    start = {"year": 2000, "population": 1000, "potential": 450} | (jump_off or {})
    return {
        "years": years,
        "jump_off": start,
        "scenarios": {"a": {"intrinsic_rate": 0, "life_expectancy": 75} | keys},
    }


@pytest.fixture(scope="module")
def constant(finland):
    """Finland with its rates held, and closed."""
    return pepsim.load(
        finland, dict.fromkeys(["fertility.tfr", "fertility.mean_age", "mortality.decline", "migration"])
    )


@pytest.fixture(scope="module", params=["SWE", "FRA", "JPN", "USA"])
def tested(request, data):
    return pepsim.potential(history=data / "history" / request.param, since=1950, until=1997, backtest=True)


def test_russias_potential_in_1989(cli, data):
    status, out, _ = cli("potential", "--history", data / "history/RUS", "--format", "csv")
    assert status == 0 and out.startswith("year,population,potential,mean_potential,")
    assert round(pd.read_csv(io.StringIO(out), index_col=0).loc[1989, "potential"] / 1e6, 1) == 63.1


def test_model_ii_stays_within_three_percent_and_both_models_beat_the_ageing_baselines(tested):
    mape = tested["mape_continuous"].to_series()
    assert mape["model_ii"] <= 3
    assert mape[["model_i", "model_ii"]].max() < mape[["no_ageing", "instant_ageing"]].min()
    by_horizon = tested["mape_by_horizon"].to_pandas()
    assert (
        by_horizon.loc[["model_i", "model_ii"]].max() < by_horizon.loc[["no_ageing", "instant_ageing"]].min()
    ).all()


def test_the_baselines_are_what_they_are_called(tested):
    past, size, mean = tested.sel(launch=1980), tested["population"], tested["mean_potential"]
    coming = tested["potential"].sel(year=1981)
    expected = {
        "linear_size": 2 * size.sel(year=1980) - size.sel(year=1979),
        "linear_mean_potential": coming / (2 * mean.sel(year=1980) - mean.sel(year=1979)),
        "no_ageing": coming / mean.sel(year=1980),
        "instant_ageing": coming / tested["stable_potential"].sel(year=1980),
    }
    for model, value in expected.items():
        assert past["backtest_point"].sel(model=model, horizon=1).item() == pytest.approx(value.item())


def test_the_regression_is_within_the_papers_ten_percent_of_the_exact_stable_equivalent(tested):
    assert abs(tested["stable_potential_regression"] / tested["stable_potential"] - 1).max() < 0.1


def test_coefficients_fitted_to_the_us_are_near_the_published_ones(data):
    fitted = pepsim.potential(history=data / "history/USA", until=1997, fit=True).attrs
    # The paper pooled four countries over other years, so the sizes alone can agree.
    assert fitted["a_i"] == pytest.approx(-0.035, rel=0.3)
    assert fitted["b_ii"] == pytest.approx(0.683, rel=0.3)
    assert fitted["k_r"] == pytest.approx(8.86, rel=0.15)


def test_fitting_recovers_the_coefficients_that_made_a_series():
    random = np.random.default_rng(3)
    rate, expectancy = random.normal(0, 0.01, 60), np.linspace(60, 80, 60)
    truth = models.Coefficients(-0.02, 0.5, 7.0, -0.004, 0.7)
    drivers = models.Drivers(rate, truth.stable_mean(rate, expectancy), 0 * rate, 0 * rate)
    run = models.run(truth, models.State(500, 0.5, 0.001), drivers)
    regression = models.fitted_regression(rate, expectancy, drivers.stable_mean)
    found = models.fitted_ageing("II", regression, run.potential / run.population, drivers.stable_mean)
    assert [found.a, found.b, found.k_r, found.k_e, found.k_0] == pytest.approx(
        [-0.02, 0.5, 7.0, -0.004, 0.7]
    )


def test_losses_begin_with_the_disturbed_years(data):
    result = pepsim.potential(history=data / "history/RUS", disturbed=[(1990, 2012)])
    assert not result["potential_loss"].sel(year=slice(1990)).any()
    assert (result["potential_loss"].sel(year=slice(1993, None)) > 0).all()


def test_with_own_potentials_the_matrix_is_the_leslie_matrix(constant):
    result = pepsim.potential(constant, potentials="own", model="matrix").squeeze("scenario")
    leslie = pepsim.leslie_matrices(constant).matrices[0][:101, :101]
    assert result["projection_matrix"].values == pytest.approx(leslie, abs=1e-12)
    assert result["population"].values == pytest.approx(result["cohort_component"].values, rel=1e-10)
    assert np.diff(np.log(result["potential"])) == pytest.approx(np.log(max(np.linalg.eigvals(leslie).real)))


def test_any_potentials_grow_at_the_rate_under_their_matrix(constant):
    result = pepsim.potential(constant)
    potentials = result["age_potential"].sel(sex="female").values
    assert potentials @ result["projection_matrix"].values == pytest.approx(
        np.exp(result["lotka_rate"].item()) * potentials
    )


def test_the_five_momenta_agree_on_a_stable_population(finland):
    inputs = resolve(finland)
    fertility = np.zeros(101)
    fertility[15:50] = 1.6 * inputs.fertility_rate[0]
    rates = Rates(fertility, inputs.death_rate[0], 1.05)
    population = stable.stable_population(rates.death_rate, 1.05, stable.lotka_rate(*rates.arguments))
    found = accounts.reproduction(population, rates, Potentials(1.05))
    assert found["momentum"] > 1.2
    assert found["momentum_if_stable"] == pytest.approx(found["momentum"], rel=0.002)  # continuous time
    for name in ("momentum_under_30", "momentum_by_potential", "momentum_by_regression"):
        assert found[name] == pytest.approx(found["momentum"], rel=0.03)


def test_growth_splits_as_in_the_papers_examples():
    def parts(size, potential):
        found = accounts.growth_parts(*(xr.DataArray([1, end], dims="year") for end in (size, potential)))
        return np.array([values[1] for values in found.values()])

    assert parts(1.25, 1.10).round().tolist() == [25, 10, 14, 1]
    russia = parts(2.21, 1.40)
    assert (100 * russia[1:] / russia[0]).round().tolist() == [33, 48, 19]


def test_model_i_has_its_closed_form():
    result = pepsim.potential(scenario(intrinsic_rate=0.01), model="I").squeeze()
    t, target = np.arange(51), 8.86 * 0.01 - 0.00325 * 75 + 0.619
    expected = 450 * np.exp(0.01 * t) / (target + (0.45 - target) * 0.965**t)
    assert result["population"].values == pytest.approx(expected)


def test_model_ii_takes_its_step_and_migrants_carry_a_fifth_more():
    config = scenario(1, {"mean_potential_change": -0.002}, net_migration=6, migration_rate=4)
    result = pepsim.potential(config).squeeze().sel(year=2001)
    assert result["net_migration"] == 10 and result["potential"] == pytest.approx(450 + 1.2 * 0.45 * 10)
    assert result["mean_potential"] == pytest.approx(0.45 - 0.0126 * (0.45 - 0.37525) - 0.683 * 0.002)


def test_the_example_follows_the_paper_in_kind():
    paper = {
        "low": 56,
        "medium": 69,
        "high": 93,
        "late recovery": 106,
        "high immigration": 116,
        "fast recovery": 170,
    }
    result = pepsim.potential(RECOVERY).sel(year=2100)
    assert result["population"].to_series().sort_values().index.tolist() == list(paper)
    assert result["population_loss"].sel(scenario="low") == np.ptp(result["population"].values)


@pytest.mark.filterwarnings("default")
@pytest.mark.parametrize("keys", [{"intrinsic_rate": 0.035}, {"life_expectancy": 85}])
def test_the_regression_warns_outside_its_range(keys, recwarn):
    pepsim.potential(scenario(**keys), stable_equivalent="exact")
    assert not recwarn
    with pytest.warns(InputWarning, match=r"scenarios.a: the .* outside the range"):
        pepsim.potential(scenario(**keys))


@pytest.mark.parametrize(
    ("config", "options", "message"),
    [
        (scenario(intrinsic_rate=0.5), {}, "scenarios.a: intrinsic_rate: must lie between"),
        (scenario(intrinsic_rat=0), {}, "Did you mean 'intrinsic_rate'"),
        (scenario(life_expectancy=None), {}, "scenarios.a.life_expectancy: is missing"),
        (scenario(net_migration=-100), {}, "breaks down in"),
        (scenario(jump_off={"population": -5}), {}, "does not fit a population"),
        (scenario(jump_off={"potential": None}), {}, "needs its 'potential'"),
        (scenario() | {"undisturbed": "b"}, {}, "'b' is no scenario"),
        (scenario(), {"model": "matrix"}, "by sex and age"),
        (scenario(), {"potentials": "own"}, "needs fertility"),
        (scenario(), {"backtest": True}, "applies to a history only"),
        (None, {}, "Give either"),
        (None, {"history": "nowhere"}, "nowhere"),
    ],
)
def test_bad_input_is_explained(config, options, message):
    with pytest.raises(InputError, match=message):
        pepsim.potential(config, **options)


def test_the_command(cli, tmp_path, repository):
    status, out, err = cli("potential", "--example", "-o", "p.nc", "--plot", "p.svg")
    assert (status, err) == (0, "") and "fast recovery" in out
    assert "high immigration" in (tmp_path / "p.svg").read_text()
    with xr.open_dataset(tmp_path / "p.nc") as file:
        assert file["population"].dims == ("scenario", "year")
    assert cli("potential", "--example", "--format", "csv").out.startswith(
        "scenario,year,population,potential,"
    )
    ages = cli("potential", repository / "configs/finland.yaml", "--show", "ages", "--format", "csv").out
    assert pd.read_csv(io.StringIO(ages)).loc[25].tolist()[:3] == [25, 0.56, 0.72]


def test_the_command_on_a_history(cli, data, tmp_path):
    command = "potential", "--history", data / "history/SWE", "--since", "1975", "--backtest"
    status, out, _ = cli(*command, "--disturbed", "1994-2003", "--plot", "h.svg")
    assert status == 0 and "continuous" in out and "Undisturbed" in (tmp_path / "h.svg").read_text()
    scores = pd.read_csv(io.StringIO(cli(*command, "--format", "csv").out))
    assert list(scores) == ["model", "by", "at", "forecasts", "r_squared", "mape", "max_ape"]
    assert set(scores["by"]) == {"horizon", "launch", "continuous"}
