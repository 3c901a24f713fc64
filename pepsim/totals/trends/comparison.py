"""The cross-check: where the trend forecasts fall among a result's simulated paths."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from pepsim.errors import InputError, note
from pepsim.files import FilePath
from pepsim.progress import Progress, silent
from pepsim.results import ResultSource, origins
from pepsim.totals.arguments import checked_level
from pepsim.totals.results import check_netcdf, described, finished
from pepsim.totals.series import SeriesSource, read_totals, request_for
from pepsim.totals.trends.forecasts import chosen_models, fit_each, trend_dataset

_QUANTILES = (0.025, 0.1, 0.5, 0.9, 0.975)
_UNITS = {1.0: "", 1e3: "thousands", 1e6: "millions"}
_VARIABLES = {
    "percentile": ("share of the simulated paths below the trend's point forecast", "percent"),
    "simulated": ("total population, quantiles over all simulated paths", "persons"),
    "quantile": ("probability", "1"),
}


def cross_check(
    result: ResultSource,
    series: SeriesSource,
    *,
    model: str | Sequence[str] = "all",
    level: float = 0.8,
    output: FilePath | None = None,
    force: bool = False,
    threads: int | None = None,
    progress: Progress = silent,
    region: str | None = None,
) -> xr.Dataset:
    """Compare a simulated forecast with trend curves through the same population's past totals.

    The curves see only the years up to the jump-off. The dataset is that of `trend`, in persons and over
    the forecast's years, with two more variables: `percentile` on (model, year), the percentage of all
    simulated paths that lie below the curve, and `simulated` on (quantile, year). With regions, the
    series is that of `region`, by default the total.
    """
    from pepsim.analysis import Whole, opened

    models, level, request = chosen_models(model), checked_level(level), request_for(series)
    with opened(result, threads, progress, region) as source:
        if output is not None:
            check_netcdf(output, request.source, *origins(source.dataset, output), force=force)
        if source.sweep:
            raise InputError(
                f"The result is a sweep over {', '.join(source.sweep)}. Cross-check a single run."
            )
        run, total = source.first, Whole("total_population")
        if run.region_dims:
            run = run.in_region(run.coordinates["region"].values[-1])
        years = run.job.inputs.years
        totals = _in_persons(read_totals(request), int(years[0]), float(run.point(total)[0]))
        checked = trend_dataset(fit_each(models, totals.loc[: years[0]]), totals, years, level)
        point = checked["point"].sel(year=years[1:])
        below = sum((piece[:, None, 1:] < point.values).sum(axis=0) for piece in run.pieces(total))
        wanted = np.array(_QUANTILES)
        summary = run.stored_summary(total.name, {"year": years}, wanted) or run.summary(total, wanted)
    checked["percentile"] = xr.DataArray(100 * below / run.job.paths, point.coords, point.dims)
    checked["simulated"] = xr.DataArray(summary[0], {"quantile": wanted, "year": years})
    for name in ("actual", "point", "lower", "upper", "saturation"):
        checked[name].attrs["units"] = "persons"
    return finished(
        described(checked, _VARIABLES),
        "cross-check",
        output,
        title=run.job.name,
        level=level,
        jump_off_year=int(years[0]),
        paths_simulated=run.job.paths,
    )


def _in_persons(totals: pd.Series, jump_off_year: int, jump_off: float) -> pd.Series:
    """The series in the result's unit, once it has been seen to describe the same population."""
    past = totals.loc[:jump_off_year]
    if past.empty:
        raise InputError(
            f"{totals.name}: starts after the jump-off year, {jump_off_year}. Give earlier years' totals."
        )
    year, total = int(past.index[-1]), float(past.iloc[-1])
    factor = min(_UNITS, key=lambda factor: abs(np.log(total * factor / jump_off)))
    gap, years_between = abs(np.log(total * factor / jump_off)), jump_off_year - year
    finding = (
        f"{totals.name}: has {total:,.10g} in {year}, and the forecast {jump_off:,.0f} in {jump_off_year}."
    )
    if gap > 0.2 + 0.04 * years_between:
        raise InputError(f"{finding} Give the past totals of the forecast's own population.")
    if factor > 1:
        note(f"{finding} The series is taken to be in {_UNITS[factor]}.")
    elif gap > 0.02 + 0.03 * years_between:
        note(f"{finding} Check that both count the same population.")
    return totals * factor
