"""The tables of a trend forecast and of a cross-check."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

SCORES = ("bias", "mse", "rmse", "mape", "coverage")


def forecast_table(result: xr.Dataset, fitted: bool = False) -> pd.DataFrame:
    """From the last observed year on, or with `fitted` from the first."""
    shown = result if fitted else result.sel(year=slice(result.attrs["last_observed_year"], None))
    frame = shown[["point", "lower", "upper"]].to_dataframe(["model", "year"])
    return frame.dropna(subset="point").reset_index()


def parameter_table(result: xr.Dataset) -> pd.DataFrame:
    """Each curve's parameters in alphabetical order, and then its saturation level and inflection year."""
    frame = (
        result[["estimate", "standard_error", "t_value"]].to_dataframe(["model", "parameter"]).reset_index()
    )
    landmarks = result[["saturation", "inflection_year"]].to_dataframe().reset_index()
    rows = [
        frame.sort_values("parameter"),
        landmarks.melt("model", var_name="parameter", value_name="estimate"),
    ]
    joined = pd.concat(rows).dropna(subset="estimate")
    order = {model: place for place, model in enumerate(result["model"].values)}
    return joined.sort_values("model", key=lambda models: models.map(order), kind="stable", ignore_index=True)


def cross_check_table(check: xr.Dataset, years: Sequence[int] | None = None) -> pd.DataFrame:
    """Rows of model, year, point, lower, upper, simulated_median and percentile, by default for all years."""
    shown = check.sel(year=slice(check.attrs["jump_off_year"] + 1, None) if years is None else list(years))
    shown = shown.assign(simulated_median=shown["simulated"].sel(quantile=0.5, drop=True))
    names = ["point", "lower", "upper", "simulated_median", "percentile"]
    return shown[names].to_dataframe(["model", "year"]).reset_index()


def milestones(check: xr.Dataset) -> list[int]:
    """Up to five evenly spaced forecast years, ending with the last."""
    years = check["percentile"].dropna("year", how="all")["year"].values
    return np.unique(years[np.ceil(len(years) * np.arange(1, 6) / 5).astype(int) - 1]).tolist()
