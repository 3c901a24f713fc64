"""Figures from Yanulevskaya's thesis, from other programs and from statistical offices."""

import numpy as np
import pytest

import pepsim
from pepsim.demography.schedules import mean_age, tilt_for_mean_age


def test_one_sex_leslie_example():
    matrix = pepsim.leslie_matrix([0, 0, 1.1, 1.5, 0.7, 0], [0.6, 0.8, 0.8, 0.6, 0.5])
    population = pepsim.leslie_projection(matrix, [100, 105, 110, 100, 90, 60], years=5)
    np.testing.assert_allclose(population[-1], [349.1712, 157.3056, 91.4688, 102.2976, 76.9536, 11.52])


def test_fertility_example(toy):
    rates, ages = np.array([1.1, 1.5, 0.7]), np.array([2, 3, 4])
    assert mean_age(rates, ages) == pytest.approx(3.3788, abs=5e-5)
    assert tilt_for_mean_age(rates, ages, 3.05) == pytest.approx(-0.67708, abs=5e-6)
    result = pepsim.run(pepsim.load(toy, {"output.detail": ["fertility_rate"]}), paths=1)
    ultimate = result["fertility_rate_point"].sel(year=[3, 5], age=ages)
    np.testing.assert_allclose(ultimate, [[2.0462, 1.4177, 0.3362]] * 2, atol=5e-5)


@pytest.mark.parametrize(
    ("timing", "expected"), [("end_of_year", 25_676_809), (None, 19_331_749), ("during_year", 25_745_641)]
)
def test_australia_as_bayespop_leapfrog_and_ccmppwpp_project_it(data, timing, expected):
    folder = data / "australia-2002"
    config = {
        "years": 50,
        "jump_off": {"year": 2002, "population": {"file": folder / "population.csv"}},
        "fertility": {"rates": {"file": folder / "fertility.csv"}, "sex_ratio_at_birth": 1.0545},
        "mortality": {"rates": {"file": folder / "projective_mortality.csv"}, "kind": "projective"},
        "uncertainty": {name: {"scale": 0} for name in ("fertility", "mortality", "migration")},
    }
    if timing:
        config["migration"] = {"net": {"file": folder / "net_migration.csv"}, "timing": timing}
    last = pepsim.run(config, paths=1).sel(year=2052)
    assert float(last["total_population_point"]) == pytest.approx(expected, abs=1)
    assert last["total_population"].item() == pytest.approx(expected, rel=50 * 2.0**-24)  # float32, 50 years


@pytest.fixture(scope="module")
def finland_2004(data, repository):
    return pepsim.run(repository / "configs" / "finland-2004.yaml")


def test_finland_in_2004(finland_2004):
    start = finland_2004.sel(year=2004)
    assert float(start["total_population_point"]) == pytest.approx(5_236_611, abs=1e-6)
    assert float(start["tfr_point"]) == pytest.approx(1.80, abs=0.005)
    # The published values are rounded to 0.01 and come from rates smoothed above age 80.
    np.testing.assert_allclose(start["life_expectancy_point"], [82.27, 75.31], atol=0.01)


def test_finland_in_2054_is_near_the_thesis(finland_2004):
    end = finland_2004.sel(year=2054)
    assert float(end["total_population_quantiles"].sel(quantile=0.5)) == pytest.approx(5_553_000, rel=0.025)
    np.testing.assert_allclose(end["life_expectancy_mean"], [89, 85], atol=1)


def test_finland_in_2024_lies_in_the_80_percent_interval(finland_2004):
    low, high = finland_2004["total_population_quantiles"].sel(year=2024, quantile=[0.1, 0.9])
    assert low < 5_635_971 < high


@pytest.mark.parametrize("timing", ["during_year", "end_of_year"])
@pytest.mark.parametrize("example", ["finland", "toy"])
def test_multiplying_by_the_leslie_matrices_gives_the_engines_result(request, example, timing):
    certain = {f"uncertainty.{name}.scale": 0 for name in ("fertility", "mortality", "migration")}
    config = pepsim.load(request.getfixturevalue(example), certain | {"migration.timing": timing})
    model = pepsim.leslie_matrices(config)
    product = pepsim.leslie_projection(model.matrices, model.population, migration=model.migration)
    simulated = pepsim.run(config, paths=1)["population"].values
    np.testing.assert_allclose(product.reshape(simulated.shape), simulated, rtol=200 * 2.0**-24)
