import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pepsim
from pepsim import InputError, InputWarning
from pepsim.analysis.paths import slabs

RATIO = 'pop("65+") / pop("20-64")'
REFORM = {"mortality.decline": 0.04}
PROBS = [0.1, 0.5, 0.9]


def ratio(result):
    people = result["population"].astype(float).sum("sex")
    return people.sel(age=slice(65, None)).sum("age") / people.sel(age=slice(20, 64)).sum("age")


@pytest.fixture(scope="module")
def reform(config):
    return pepsim.run(pepsim.load(config, REFORM))


@pytest.fixture(scope="module")
def reform_file(config, tmp_path_factory):
    path = tmp_path_factory.mktemp("reform") / "reform.nc"
    pepsim.run(pepsim.load(config, REFORM | {"output.keep_paths": 0}), output=path)
    return path


@pytest.mark.parametrize("slab_bytes", [slabs.SLAB_BYTES, 10_000])
def test_it_is_the_difference_of_two_full_runs(whole, reform, few_file, reform_file, slab_bytes, monkeypatch):
    monkeypatch.setattr(slabs, "SLAB_BYTES", slab_bytes)
    answer = pepsim.compare(few_file, reform_file, RATIO, probs=PROBS)
    difference = ratio(reform) - ratio(whole)
    assert answer["difference"].dims == ("quantile", "year")
    np.testing.assert_allclose(answer["difference"], difference.quantile(PROBS, "path"), atol=2e-7)
    np.testing.assert_allclose(answer["mean"], difference.mean("path"), atol=2e-7)
    np.testing.assert_array_equal(answer["probability_higher"], (difference > 0).mean("path"))
    np.testing.assert_allclose(answer["second"], ratio(reform).quantile(PROBS, "path"), rtol=1e-6)
    widths = answer.sel(year=2024, quantile=[0.1, 0.9]).diff("quantile")
    assert widths["difference"] < 0.4 * widths["first"]


def test_a_condition_selects_the_first_run_s_paths(whole, reform):
    given = 'at(life_expectancy(0, "male"), 2024) > 79'
    answer = pepsim.compare(whole, reform, "deaths", years=2020, given=given)
    met = whole["life_expectancy"].sel(sex="male", year=2024) > 79
    assert 0 < answer["sample_size"] == met.sum() < 300
    expected = (reform["deaths"] - whole["deaths"]).sel(year=2020).where(met).mean()
    assert answer["mean"].item() == pytest.approx(expected.item())


def test_a_sweep_is_compared_point_by_point_on_the_paths_that_both_have(whole, grid):
    with pytest.warns(InputWarning, match="The first 40 are compared"):
        answer = pepsim.compare(whole, grid, "tfr", years=2024)
    assert answer["sample_size"].values[..., 0].tolist() == [[40, 300]] * 2
    assert not answer["difference"].sel(uncertainty_fertility_scale=0.06).any()
    with pytest.raises(InputError, match="sweep as the second"):
        pepsim.compare(grid, whole, "tfr")


@pytest.mark.parametrize(
    ("change", "advice"),
    [
        ({"seed": 7}, "rerun it with --seed 1"),
        ({"years": 10}, "--set years=20"),
        ({"jump_off.year": 2005}, "jump_off"),
    ],
)
def test_runs_that_do_not_match_are_refused(config, whole, change, advice):
    with pytest.raises(InputError, match=advice):
        pepsim.compare(whole, pepsim.run(pepsim.load(config, change), paths=16), "tfr")


def test_errors_drawn_for_other_ages_are_noted(config, whole):
    other = pepsim.run(pepsim.load(config, {"jump_off.highest_age": 95}))
    with pytest.warns(InputWarning, match="different random numbers"):
        pepsim.compare(whole, other, "tfr")


def test_the_command_prints_and_draws(cli, few_file, reform_file):
    arguments = ("compare", few_file, reform_file, RATIO, "--years", "2020", "--probs", "0.5")
    assert "reform.nc minus few.nc" in cli(*arguments, "--plot", "both.png").out
    assert Path("both.png").stat().st_size > 10_000
    table = pd.read_csv(io.StringIO(cli(*arguments, "--format", "csv").out))
    assert list(table) == ["year", "0.5", "mean", "probability_higher"]
    assert table["probability_higher"].tolist() == [1]
