"""A measure's paths and quantiles, a condition's probability, and the year in which a measure peaks."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import xarray as xr

from pepsim.analysis import sampling_error
from pepsim.analysis.paths.places import Region
from pepsim.analysis.paths.run import Run
from pepsim.analysis.question import Question, check_met, check_whole_paths, parse_condition
from pepsim.analysis.result import Paths, Probabilities, Years, opened, path_indices
from pepsim.engine import Quantity
from pepsim.progress import Progress, silent
from pepsim.results import ResultSource

ERROR = "Monte Carlo standard error"
COUNTED = {"units": "1", "long_name": "paths on which the answer rests"}
SHORTFALL = "mean beyond the quantile, on the side away from the median"


def measure(
    result: ResultSource,
    expression: str,
    *,
    years: Years = None,
    paths: Paths = None,
    region: Region = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> xr.DataArray:
    """A measure on every simulated path. Paths that were not kept are rebuilt.

    Args:
        result: A dataset, or the path of its file.
        expression: A measure, such as `pop("65+") / pop("20-64")`. docs/measures.md has the language.
        years: Calendar years. By default those of the dataset.
        paths: A number, for the first so many, or a list of indices. By default all.
        region: One region or group, whose answer has no region dimension, or a list. By default all.
        threads: By default all cores. The answer does not depend on it.
        progress: Called with a stage's name, the paths done and the paths in all.

    Returns:
        An array of (path[, region], year). A sweep's dimensions come first.

    Raises:
        InputError: The result, the measure or a selection is at fault.
    """
    with opened(result, threads, progress, region) as source:
        chosen = source.years(years)

        def of_run(run: Run) -> xr.Dataset:
            asked, indices = Question.put(run, expression, chosen), path_indices(paths, run)
            values = (("path", *run.region_dims, "year"), run.values(asked, indices), asked.value_attrs)
            return xr.Dataset({"value": values}, {"path": np.asarray(indices), "year": chosen})

        return source.answer(of_run)["value"].rename(expression if expression.isidentifier() else "value")


def quantiles(
    result: ResultSource,
    expression: str,
    *,
    probs: Probabilities = None,
    years: Years = None,
    given: str | None = None,
    region: Region = None,
    shortfall: bool = False,
    threads: int | None = None,
    progress: Progress = silent,
) -> xr.Dataset:
    """A measure's quantiles over all simulated paths, with their Monte Carlo standard errors.

    Args:
        result: A dataset, or the path of its file.
        expression: A measure, such as `pop("65+") / pop("20-64")`. docs/measures.md has the language.
        probs: Probabilities. By default those of the stored quantiles.
        years: Calendar years. By default those of the dataset.
        given: Use only the paths that meet this condition, such as `at(tfr, 2030) < 1.5`.
        region: One region or group, whose answer has no region dimension, or a list. By default all.
        shortfall: Add the mean beyond each quantile: above it from the median up, and otherwise below it.
        threads: By default all cores. The answer does not depend on it.
        progress: Called with a stage's name, the paths done and the paths in all.

    Returns:
        `value`, `standard_error` and any `shortfall` by (quantile[, region], year). By ([region,] year) it
        has `mean`, `sample_size` and `point`, the forecast without error, whatever is given.

    Raises:
        InputError: The result, the measure or a selection is at fault, or no path meets `given`.
    """
    with opened(result, threads, progress, region) as source:
        chosen, wanted = source.years(years), source.probabilities(probs)

        def of_run(run: Run) -> xr.Dataset:
            asked, dims = Question.put(run, expression, chosen, given), (*run.region_dims, "year")
            found, attrs = asked.estimates(run, wanted, shortfall), asked.value_attrs
            variables = {
                "value": (("quantile", *dims), found.quantiles, attrs),
                "standard_error": (("quantile", *dims), found.errors, attrs | {"long_name": ERROR}),
                "mean": (dims, found.mean, attrs),
                "point": (dims, asked.point(run), attrs),
                "sample_size": (dims, found.paths, COUNTED),
            }
            if shortfall:
                variables["shortfall"] = (
                    ("quantile", *dims),
                    found.shortfall,
                    attrs | {"long_name": SHORTFALL},
                )
            return xr.Dataset(variables, {"quantile": wanted, "year": chosen}, attrs)

        answer = source.answer(of_run)
        check_met(answer, source.first, years is not None)
        return answer


def probability(
    result: ResultSource,
    condition: str,
    *,
    years: Years = None,
    given: str | None = None,
    region: Region = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> xr.Dataset:
    """The share of all simulated paths that meet a condition.

    Args:
        result: A dataset, or the path of its file.
        condition: A measure that is true or false, such as `births > deaths`.
        years: Calendar years. By default those of the dataset.
        given: Use only the paths that meet this condition, such as `at(tfr, 2030) < 1.5`.
        region: One region or group, whose answer has no region dimension, or a list. By default all.
        threads: By default all cores. The answer does not depend on it.
        progress: Called with a stage's name, the paths done and the paths in all.

    Returns:
        `probability`, `standard_error` and `sample_size`, by ([region,] year).

    Raises:
        InputError: The result, the condition or a selection is at fault, or no path meets `given`.
    """
    with opened(result, threads, progress, region) as source:
        chosen = source.years(years)
        parse_condition(source.first, condition)

        def of_run(run: Run) -> xr.Dataset:
            asked = Question.put(run, condition, chosen, given)
            independent = not sampling_error.reused(run.cycles, run.job.paths)
            if independent and (stored := asked.stored_summary(run, np.unique(run.job.quantiles))):
                _, mean, count = stored
                return _shares(run, np.round(mean * count), count, count, chosen, asked.attrs)
            return _shares(run, *_tally(run, asked), chosen, asked.attrs)

        answer = source.answer(of_run)
        check_met(answer, source.first, years is not None)
        return answer


def peak_year(
    result: ResultSource,
    expression: str = "total_population",
    *,
    given: str | None = None,
    region: Region = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> xr.Dataset:
    """The distribution of the first year in which a measure is at its greatest, over the whole forecast.

    Args:
        result: A dataset, or the path of its file.
        expression: The measure that is to peak.
        given: Use only the paths that meet this condition, which must name its year with `at`.
        region: One region or group, whose answer has no region dimension, or a list. By default all.
        threads: By default all cores. The answer does not depend on it.
        progress: Called with a stage's name, the paths done and the paths in all.

    Returns:
        `probability`, its running sum `peaked_by`, `standard_error` and `sample_size`, by ([region,] year).
        The last year stands for a peak then or later.

    Raises:
        InputError: The result, the measure or a selection is at fault, or no path meets `given`.
    """
    with opened(result, threads, progress, region) as source:
        years = source.first.job.inputs.years

        def of_run(run: Run) -> xr.Dataset:
            asked = Question.put(run, expression, years, given)
            check_whole_paths(asked.given, run, "a peak")
            peaks, count, effective = _tally(run, _Peak(asked))
            answer = _shares(run, peaks, count, effective, years, asked.attrs)
            with np.errstate(invalid="ignore"):
                reached = peaks.cumsum(axis=-1) / count
            attrs = {"units": "1", "long_name": "probability of a peak by this year"}
            return answer.assign(peaked_by=(answer["probability"].dims, reached, attrs))

        answer = source.answer(of_run)
        check_met(answer, source.first, years_were_named=False)
        return answer


@dataclass(frozen=True)
class _Peak:
    """The condition that a year is the first in which a measure is at its greatest."""

    asked: Question

    @property
    def needs(self) -> frozenset[str]:
        return self.asked.needs

    def __call__(self, values: Mapping[str, np.ndarray]) -> np.ndarray:
        by_year = self.asked(values)
        missing = np.isnan(by_year)
        peak = np.where(missing, -np.inf, by_year).argmax(axis=-1, keepdims=True)
        return np.where(missing.all(axis=-1, keepdims=True), np.nan, np.arange(by_year.shape[-1]) == peak)


def _tally(run: Run, condition: Quantity) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The paths on which it holds, those on which it has a value, and their worth in independent ones."""
    shape = run.point(condition).shape
    if reused := sampling_error.reused(run.cycles, run.job.paths):
        slabs = [
            (
                (slab == 1).sum(axis=0),
                (~np.isnan(slab)).sum(axis=0),
                sampling_error.design_effect(slab, reused),
            )
            for slab in run.slabs(condition)
        ]
        holding, count, effect = (np.concatenate(parts).reshape(shape) for parts in zip(*slabs, strict=True))
        return holding, count, count / effect
    holding, count = np.zeros((2, *shape), np.int64)
    for piece in run.pieces(condition):
        holding += (piece == 1).sum(axis=0)
        count += (~np.isnan(piece)).sum(axis=0)
    return holding, count, count


def _shares(
    run: Run,
    holding: np.ndarray,
    count: np.ndarray,
    effective: np.ndarray,
    years: np.ndarray,
    attrs: dict[str, str],
) -> xr.Dataset:
    with np.errstate(invalid="ignore"):
        share = holding / count
    dims, error = (*run.region_dims, "year"), sampling_error.of_probability(share, effective)
    variables = {
        "probability": (dims, share, {"units": "1", "long_name": "probability"}),
        "standard_error": (dims, error, {"units": "1", "long_name": ERROR}),
        "sample_size": (dims, count, COUNTED),
    }
    return xr.Dataset(variables, {"year": years}, attrs)
