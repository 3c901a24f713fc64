"""Files of each released format must open, and give their paths again, in every later version."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import pepsim

FIXTURES = Path(__file__).parents[1] / "fixtures"


def assert_has_all_of(stored, found):
    """Other processors round float32 otherwise."""
    for name, variable in stored.data_vars.items():
        rounding = 1e-5 * float(np.abs(variable.where(np.isfinite(variable), 0)).max())
        xr.testing.assert_allclose(found[name], variable, rtol=0, atol=rounding)


@pytest.mark.parametrize("name", ["format-1.nc", "format-1-sweep.nc", "format-2.nc"])
def test_a_result_opens_whole_and_is_rebuilt(name):
    stored = xr.load_dataset(FIXTURES / name)
    assert stored.pepsim_format == int(name[7])
    with pepsim.open(FIXTURES / name) as opened:
        for variable in stored.variables:
            xr.testing.assert_identical(opened[variable], stored[variable])
    assert_has_all_of(stored, pepsim.replay(FIXTURES / name))


@pytest.mark.parametrize("name", ["format-1.nc", "format-2.nc"])
def test_paths_that_were_not_kept_are_rebuilt(name):
    stored = xr.load_dataset(FIXTURES / name)
    young = pepsim.measure(FIXTURES / name, "pop(0) + pop(1)")
    assert (stored.sizes["path"], young.sizes["path"]) == (3, 40)
    np.testing.assert_allclose(young.quantile(stored["quantile"], "path"), stored["young_quantiles"], 1e-5)


@pytest.mark.filterwarnings("ignore::pepsim.InputWarning")
@pytest.mark.parametrize("name", ["format-1", "format-2"])
def test_the_configuration_gives_the_same_result(name):
    assert_has_all_of(xr.load_dataset(FIXTURES / f"{name}.nc"), pepsim.run(FIXTURES / f"{name}.yaml"))
