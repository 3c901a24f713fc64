"""Trend forecasts of a series of totals, and their ex post errors."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd
import xarray as xr

from pepsim.arguments import whole
from pepsim.config import MAX_YEARS
from pepsim.errors import InputError, note
from pepsim.files import FilePath
from pepsim.tables import listing
from pepsim.totals.arguments import checked_level, choice, last_forecast_year
from pepsim.totals.evaluation import evaluation, rolling_origin
from pepsim.totals.results import AS_INPUT, check_netcdf, described, finished
from pepsim.totals.series import SeriesSource, read_totals, request_for
from pepsim.totals.trends.fitting import MODELS, Fit, FitError, fit

_DEFAULT_STEPS = 5
_VARIABLES = {
    "equation": ("the fitted curve", "1"),
    "estimate": ("least-squares estimate, with time in years", "1"),
    "standard_error": ("standard error of the estimate", "1"),
    "t_value": ("estimate over its standard error", "1"),
    "saturation": ("level that the curve approaches", AS_INPUT),
    "inflection_year": ("year in which the curvature changes sign", "year"),
    "r_squared": ("share of the variance that the curve explains", "1"),
}


def trend(
    series: SeriesSource,
    *,
    model: str | Sequence[str] = "all",
    until: int | None = None,
    level: float = 0.99,
    backtest: bool = False,
    first_launch: int | None = None,
    output: FilePath | None = None,
    force: bool = False,
) -> xr.Dataset:
    """Fit curves to past totals, and continue them at the last spacing up to the year `until`.

    `series` is a file of `year,population` in any unit, a pandas object or a mapping of years to totals.
    `model` is one or more of gompertz, logistic, exponential, quadratic, cubic, linear and naive. Where
    there are several, one that cannot be fitted is left out with a note.

    The result has `point`, `lower` and `upper` on (model, year), for past and future years, and the
    parameters. `backtest` adds the errors of forecasts from each year since `first_launch`, by default
    the middle of the series. docs/trend.md lists the variables.
    """
    models, level, request = chosen_models(model), checked_level(level), request_for(series)
    if first_launch is not None and not backtest:
        raise InputError("first_launch: belongs to a backtest. Ask for one, or leave it out.")
    check_netcdf(output, request.source, force=force)
    totals = read_totals(request)
    fits = fit_each(models, totals)
    last, step = int(totals.index[-1]), int(totals.index[-1] - totals.index[-2])
    until = last + min(_DEFAULT_STEPS * step, MAX_YEARS) if until is None else last_forecast_year(until, last)
    result = trend_dataset(fits, totals, np.append(np.arange(last + step, until, step), until), level)
    if backtest:
        past = _past_forecasts(list(fits), totals, first_launch, level)
        result = result.merge(evaluation(past), join="exact", compat="equals")
    return finished(result, "trend", output, title="Trend curves", level=level, last_observed_year=last)


def chosen_models(model: str | Sequence[str]) -> list[str]:
    words = model.split(",") if isinstance(model, str) else list(model) if np.iterable(model) else [model]
    names = [choice("model", word, (*MODELS, "all")) for word in words or [""]]
    return list(MODELS) if "all" in names else list(dict.fromkeys(names))


def fit_each(models: Sequence[str], totals: pd.Series) -> dict[str, Fit]:
    """The models that can be fitted. It is an error if none can."""
    fits, failures = {}, []
    for model in models:
        try:
            fits[model] = fit(model, totals.index.to_numpy(), totals.to_numpy())
        except FitError as failure:
            failures.append(failure)
    if not fits:
        raise InputError(f"{totals.name}: {failures[-1]}")
    for cause in failures:
        note(f"{totals.name}: {cause} The other models are shown.")
    for model, found in fits.items():
        if found.unidentified:
            note(
                f"{totals.name}: the data do not identify {' and '.join(found.unidentified)} of the {model} "
                "model: zero lies within the 95% confidence interval. Prefer a simpler model, or add years."
            )
    return fits


def trend_dataset(fits: dict[str, Fit], totals: pd.Series, later: np.ndarray, level: float) -> xr.Dataset:
    """The curves over the observed and the `later` years, with their parameters."""
    result = _predictions(fits, np.union1d(totals.index, later), level)
    for model in fits:
        future = result["point"].sel(model=model, year=later)
        if (future == 0).any():
            note(
                f"The {model} curve has fallen to zero by {future.idxmin('year'):.0f}, and is shown as zero."
            )
    result["actual"] = ("year", totals.reindex(result["year"].values).to_numpy())
    estimates = pd.DataFrame([found.estimates for found in fits.values()])
    errors = pd.DataFrame([found.standard_errors for found in fits.values()])
    result.coords["parameter"] = estimates.columns.to_numpy(str)
    for name, table in (("estimate", estimates), ("standard_error", errors), ("t_value", estimates / errors)):
        result[name] = (("model", "parameter"), table.to_numpy())
    result["equation"] = ("model", [found.equation for found in fits.values()])
    result["saturation"] = ("model", [found.landmarks.saturation for found in fits.values()])
    result["inflection_year"] = ("model", [found.landmarks.inflection_year for found in fits.values()])
    result["r_squared"] = ("model", [found.r_squared for found in fits.values()])
    return described(result, _VARIABLES)


def _predictions(fits: dict[str, Fit], years: np.ndarray, level: float) -> xr.Dataset:
    values = np.maximum(np.stack([found.predict(years, level) for found in fits.values()], axis=1), 0.0)
    return xr.Dataset(
        {
            name: (("model", "year"), part)
            for name, part in zip(("point", "lower", "upper"), values, strict=True)
        },
        {"model": list(fits), "year": years},
    )


def _past_forecasts(
    models: list[str], totals: pd.Series, first_launch: int | None, level: float
) -> xr.Dataset:
    """Forecasts from each launch year, fitted to all years up to it."""
    years = totals.index.to_numpy()
    first = (
        years[max(len(years) // 2 - 1, 2)] if first_launch is None else whole("first_launch", first_launch)
    )
    launches = years[(years >= first) & (years < years[-1])]

    def forecaster(launch: int, later: np.ndarray) -> xr.Dataset | None:
        known, fits = years <= launch, {}
        for model in models:
            with suppress(FitError):
                fits[model] = fit(model, years[known], totals.to_numpy()[known])
        return _predictions(fits, later, level).reindex(model=models) if fits else None

    trials = rolling_origin(xr.DataArray(totals.to_numpy(), {"year": years}), launches, forecaster)
    if not trials:
        raise InputError(
            f"{totals.name}: no launch year from {first} on has enough years up to it to fit, and one after "
            "it to check. Add years, or give another first launch."
        )
    for model in models:
        made = trials["launch"][trials["point"].sel(model=model).notnull().any("horizon")]
        if len(failed := np.setdiff1d(launches, made)):
            note(f"The {model} model cannot be fitted up to {listing(failed)}. Its scores omit these.")
    return trials
