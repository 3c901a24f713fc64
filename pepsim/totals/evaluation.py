"""Rolling-origin evaluation: forecast from each past year, and compare with what followed."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd
import xarray as xr

from pepsim.totals.results import AS_INPUT, described

Forecaster = Callable[[int, np.ndarray], xr.Dataset | None]
"""From a launch year and the later years to `point` and perhaps `lower` and `upper`, on (…, year).

None stands for a launch at which no forecast can be made.
"""

_GROWTH = "percentage points a year"
SCORES = {
    "forecasts": ("number of forecasts", "1"),
    "bias": ("mean error of the annual growth rate", _GROWTH),
    "mse": ("mean square error of the annual growth rate", f"({_GROWTH})^2"),
    "rmse": ("root mean square error of the annual growth rate", _GROWTH),
    "mae": ("mean absolute error", AS_INPUT),
    "mape": ("mean absolute percentage error", "percent"),
    "max_ape": ("largest absolute percentage error", "percent"),
    "r_squared": ("squared correlation of forecasts and outcomes", "1"),
    "coverage": ("share of outcomes inside the interval", "percent"),
}
_TRIALS = {
    "launch": ("last year known to the forecast", "year"),
    "horizon": ("years from the launch", "years"),
    "backtest_actual": ("outcome", AS_INPUT),
    "backtest_point": ("past point forecast", AS_INPUT),
    "backtest_lower": ("lower end of the past interval", AS_INPUT),
    "backtest_upper": ("upper end of the past interval", AS_INPUT),
}


def rolling_origin(
    actual: xr.DataArray, launches: Iterable[int], forecaster: Forecaster, horizon: int | None = None
) -> xr.Dataset:
    """Forecasts and outcomes on (…, launch, horizon), up to `horizon` years ahead. It may be empty."""
    trials, years = [], actual["year"].values
    for launch in launches:
        later = years[(years > launch) & (years - launch <= (horizon or np.inf))]
        if len(later) and (forecast := forecaster(int(launch), later)) is not None:
            trial = forecast.assign(actual=actual.sel(year=later))
            trials.append(trial.rename(year="horizon").assign_coords(horizon=later - launch, launch=launch))
    if not trials:
        return xr.Dataset()
    joined = xr.concat(trials, "launch", data_vars="all", coords="minimal", compat="override", join="outer")
    return joined.transpose(..., "launch", "horizon")


def scores(trials: xr.Dataset, over: tuple[str, ...]) -> xr.Dataset:
    """The error measures, pooled over these dimensions.

    Both growth rates start from the actual value at the launch, so their difference is
    ln(forecast / outcome) / horizon. Ratios mean nothing for values that reach zero, so a measure that
    needs them is then missing.
    """
    known = trials["point"].notnull() & trials["actual"].notnull()
    point, actual = trials["point"].where(known), trials["actual"].where(known)
    count = known.sum(over)

    def mean(values: xr.DataArray) -> xr.DataArray:
        return values.where(known, 0).sum(over, skipna=False) / count.where(count > 0)

    positive = actual.where(actual > 0)
    growth = 100 * np.log(point.where(point > 0) / positive) / trials["horizon"]
    relative = 100 * abs(point / positive - 1)
    x, y = point - mean(point), actual - mean(actual)
    spread = mean(x**2) * mean(y**2)
    found = {
        "forecasts": count.astype("i4"),
        "bias": mean(growth),
        "mse": mean(growth**2),
        "rmse": mean(growth**2) ** 0.5,
        "mae": mean(abs(point - actual)),
        "mape": mean(relative),
        "max_ape": relative.where(known, 0).max(over, skipna=False).where(count > 0),
        "r_squared": mean(x * y) ** 2 / spread.where((spread > 0) & (count > 2)),
    }
    if "lower" in trials:
        found["coverage"] = 100 * mean((trials["lower"] <= actual) & (actual <= trials["upper"]))
    return xr.Dataset(found)


def suffixed(found: xr.Dataset, suffix: str, words: str) -> xr.Dataset:
    """Scores under names such as `rmse_by_horizon`."""
    return xr.Dataset(
        {
            f"{name}_{suffix}": found[name].assign_attrs(long_name=f"{long_name}, {words}", units=units)
            for name, (long_name, units) in SCORES.items()
            if name in found
        }
    )


def evaluation(trials: xr.Dataset) -> xr.Dataset:
    """The variables that a backtest adds to a result: its forecasts, and their scores."""
    parts = [
        trials.rename({name: f"backtest_{name}" for name in trials}),
        suffixed(scores(trials, ("launch",)), "by_horizon", "by horizon"),
        suffixed(scores(trials, ("horizon",)), "by_launch", "by launch year"),
    ]
    return described(
        xr.merge(parts, join="exact", compat="equals"), _TRIALS | {"indicator": ("indicator", "1")}
    )


def score_table(result: xr.Dataset, dim: str, names: Iterable[str]) -> pd.DataFrame:
    """The scores as rows of `dim`, `by` (horizon, launch or continuous), `at` and the measures named."""
    tables = []
    for by, suffix in (("horizon", "by_horizon"), ("launch", "by_launch"), ("continuous", "continuous")):
        if f"forecasts_{suffix}" in result:
            found = xr.Dataset({name: result[f"{name}_{suffix}"] for name in ("forecasts", *names)})
            if by == "continuous":
                found = found.expand_dims(continuous=[int(result.attrs["continuous_launch"])])
            table = found.to_dataframe([dim, by]).reset_index().rename(columns={by: "at"})
            tables.append(table[table["forecasts"] > 0].assign(by=by))
    return pd.concat(tables, ignore_index=True)[[dim, "by", "at", "forecasts", *names]]
