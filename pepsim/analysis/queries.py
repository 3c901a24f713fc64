"""A measure's paths and quantiles, a condition's probability, and the year in which a measure peaks."""

from typing import Any

import numpy as np
import xarray as xr

from pepsim.analysis import sampling_error
from pepsim.analysis.question import Question, check_met, parse_condition
from pepsim.analysis.result import Paths, Probabilities, Years, opened, path_indices
from pepsim.analysis.run import Run
from pepsim.errors import InputError
from pepsim.measures import excerpt
from pepsim.progress import Progress, silent
from pepsim.results import ResultSource

_ERROR = "Monte Carlo standard error"
_COUNTED = {"units": "1", "long_name": "paths on which the answer rests"}


def measure(
    result: ResultSource,
    expression: str,
    *,
    years: Years = None,
    paths: Paths = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> xr.DataArray:
    """A measure such as `pop("65+") / pop("20-64")` on every simulated path: (path, year).

    `result` is a dataset or the path of its file. `paths` is a number, for the first so many, or a list of
    indices. Paths that were not kept are rebuilt. A sweep's dimensions come first.
    """
    with opened(result, threads, progress) as source:
        chosen = source.years(years)

        def of_run(run: Run) -> xr.Dataset:
            asked, indices = Question.put(run, expression, chosen), path_indices(paths, run)
            values = (("path", "year"), run.values(asked, indices), asked.value_attrs)
            return xr.Dataset({"value": values}, {"path": np.asarray(indices), "year": chosen})

        return source.answer(of_run)["value"].rename(expression if expression.isidentifier() else "value")


def quantiles(
    result: ResultSource,
    expression: str,
    *,
    probs: Probabilities = None,
    years: Years = None,
    given: str | None = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> xr.Dataset:
    """A measure's quantiles over all simulated paths, or over those that meet the condition `given`.

    Has `value` and `standard_error` by (quantile, year), and by year `mean`, `point` (the forecast without
    error, whatever is given) and `sample_size`. `probs` defaults to the stored quantiles' own.
    """
    with opened(result, threads, progress) as source:
        chosen, wanted = source.years(years), source.probabilities(probs)

        def of_run(run: Run) -> xr.Dataset:
            asked = Question.put(run, expression, chosen, given)
            grid = np.unique(run.job.quantiles)
            if np.isin(wanted, grid).all() and (stored := asked.stored_summary(run, grid)):
                rows, (values, mean, count) = np.searchsorted(grid, wanted), stored
                values, slopes = values[rows], sampling_error.slopes_from_grid(grid, values)[rows]
            else:
                values, mean, count = run.summary(asked, sampling_error.with_neighbours(wanted))
                values, slopes = values[: len(wanted)], sampling_error.slopes_from_neighbours(values)
            errors = sampling_error.of_quantiles(wanted, slopes, count)
            variables = {
                "value": (("quantile", "year"), values, asked.value_attrs),
                "standard_error": (("quantile", "year"), errors, asked.value_attrs | {"long_name": _ERROR}),
                "mean": ("year", mean, asked.value_attrs),
                "point": ("year", asked.point(run), asked.value_attrs),
                "sample_size": ("year", count, _COUNTED),
            }
            return xr.Dataset(variables, {"quantile": wanted, "year": chosen}, asked.value_attrs)

        answer = source.answer(of_run)
        check_met(answer, source.first, years is not None)
        return answer


def probability(
    result: ResultSource,
    condition: str,
    *,
    years: Years = None,
    given: str | None = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> xr.Dataset:
    """The share of paths that meet a condition: `probability`, `standard_error`, `sample_size`, by year."""
    with opened(result, threads, progress) as source:
        chosen = source.years(years)
        parse_condition(source.first, condition)

        def of_run(run: Run) -> xr.Dataset:
            asked = Question.put(run, condition, chosen, given)
            if stored := asked.stored_summary(run, np.unique(run.job.quantiles)):
                _, mean, count = stored
                return _shares(np.round(mean * count), count, chosen, asked.attrs)
            holding, count = np.zeros((2, len(chosen)), np.int64)
            for piece in run.pieces(asked):
                holding += (piece == 1).sum(axis=0)
                count += (~np.isnan(piece)).sum(axis=0)
            return _shares(holding, count, chosen, asked.attrs)

        answer = source.answer(of_run)
        check_met(answer, source.first, years is not None)
        return answer


def peak_year(
    result: ResultSource,
    expression: str = "total_population",
    *,
    given: str | None = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> xr.Dataset:
    """The distribution of the first year in which a measure is at its greatest, over the whole forecast.

    Has `probability`, its running sum `peaked_by`, `standard_error` and `sample_size`, by year. The last
    year stands for a peak then or later.
    """
    with opened(result, threads, progress) as source:
        years = source.first.job.inputs.years

        def of_run(run: Run) -> xr.Dataset:
            asked = Question.put(run, expression, years, given)
            if asked.given and not asked.given.is_constant:
                raise InputError(
                    f"given: '{excerpt(given)}' changes from year to year, and a peak is a whole path's. "
                    f"Name the year, as in at(tfr, {years[-1]}) < 1.5."
                )
            peaks = np.zeros(len(years), np.int64)
            for piece in run.pieces(asked):
                known = piece[~np.isnan(piece).all(axis=1)]
                peaks += np.bincount(np.nanargmax(known, axis=1), minlength=len(years))
            count = np.full(len(years), peaks.sum())
            answer = _shares(peaks, count, years, asked.attrs)
            with np.errstate(invalid="ignore"):
                reached = peaks.cumsum() / count
            return answer.assign(
                peaked_by=("year", reached, {"units": "1", "long_name": "probability of a peak by this year"})
            )

        answer = source.answer(of_run)
        check_met(answer, source.first, years_were_named=False)
        return answer


def _shares(holding: np.ndarray, count: np.ndarray, years: np.ndarray, attrs: dict[str, Any]) -> xr.Dataset:
    with np.errstate(invalid="ignore"):
        share = holding / count
    error = sampling_error.of_probability(share, count)
    variables = {
        "probability": ("year", share, {"units": "1", "long_name": "probability"}),
        "standard_error": ("year", error, {"units": "1", "long_name": _ERROR}),
        "sample_size": ("year", count, _COUNTED),
    }
    return xr.Dataset(variables, {"year": years}, attrs)
