import pytest
import xarray as xr
import yaml

import pepsim
from pepsim import InputError


def test_a_replay_is_the_original(few_file):
    with pepsim.open(few_file) as original:
        xr.testing.assert_identical(pepsim.replay(few_file), original)


@pytest.mark.parametrize("output", [{}, {"keep_paths": 5}, {"keep_paths": 30}, {"keep_paths": "all"}])
def test_a_replay_with_more_paths_is_the_longer_run(toy, output):
    config = pepsim.load(toy, {"output": output})
    longer = pepsim.replay(pepsim.run(config, paths=20), paths=50)
    xr.testing.assert_identical(longer, pepsim.run(config, paths=50))
    assert yaml.safe_load(longer.config)["paths"] == 50


def test_a_sweep_is_replayed_whole_or_by_the_point(toy, tmp_path):
    vary = {"uncertainty.fertility.scale": [0.03, 0.12], "seed": [4, 5]}
    pepsim.sweep(toy, vary, paths=20, output=tmp_path / "grid.nc")
    longer = pepsim.replay(tmp_path / "grid.nc", paths=50, output=tmp_path / "longer.nc")
    xr.testing.assert_identical(longer, pepsim.sweep(toy, vary, paths=50))
    point = pepsim.replay(longer.sel(uncertainty_fertility_scale=0.12, seed=5))
    xr.testing.assert_equal(point.tfr_quantiles, pepsim.run(yaml.safe_load(point.config)).tfr_quantiles)
    xr.testing.assert_equal(point.tfr_quantiles, longer.tfr_quantiles[1, 1].reset_coords(drop=True))


def test_a_faulty_replay_is_refused(few_file, grid):
    with pytest.raises(InputError, match="also an input"):
        pepsim.replay(few_file, output=few_file)
    with pytest.raises(InputError, match="paths: must be"):
        pepsim.replay(few_file, paths=0)
    with pytest.raises(InputError, match="varies paths"):
        pepsim.replay(grid, paths=500)
