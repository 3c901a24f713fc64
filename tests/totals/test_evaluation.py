import numpy as np
import pytest
import xarray as xr

from pepsim.totals.evaluation import rolling_origin, scores

ACTUAL = xr.DataArray([100.0, 110.0, 100.0, 125.0], {"year": [2000, 2001, 2002, 2003]})


def no_change(launch, later):
    level = xr.DataArray(np.full(len(later), ACTUAL.sel(year=launch)), {"year": later})
    return xr.Dataset({"point": level, "lower": level - 10, "upper": level + 10})


def test_the_measures_of_a_case_worked_out_on_paper():
    found = scores(rolling_origin(ACTUAL, [2000, 2001, 2002], no_change, horizon=2), ("launch",))
    errors = 100 * np.log([100 / 110, 110 / 100, 100 / 125])
    expected = {
        "forecasts": 3,
        "bias": errors.mean(),
        "mse": (errors**2).mean(),
        "mae": 15,
        "mape": (100 / 11 + 10 + 20) / 3,
        "max_ape": 20,
        "r_squared": np.corrcoef([100, 110, 100], [110, 100, 125])[0, 1] ** 2,
        "coverage": 200 / 3,
    }
    assert {name: found[name].sel(horizon=1).item() for name in expected} == pytest.approx(expected)
    assert found["bias"].sel(horizon=2).item() == pytest.approx(100 * np.log(110 / 125) / 2 / 2)
    assert found["horizon"].values.tolist() == [1, 2]


def test_ratios_are_missing_where_an_outcome_is_not_positive():
    found = scores(rolling_origin(ACTUAL - 105, [2000, 2001], no_change), ("launch", "horizon"))
    assert np.isnan(found["mape"]) and np.isnan(found["rmse"]) and found["mae"] > 0
