"""A measure's paths and quantiles, a condition's probability, and the year in which a measure peaks."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from pepsim.analysis import sampling_error
from pepsim.analysis.result import Paths, Probabilities, Years, opened, path_indices
from pepsim.analysis.run import Run, Table
from pepsim.errors import InputError, note
from pepsim.measures import Measure
from pepsim.measures.syntax import excerpt
from pepsim.progress import Progress, silent
from pepsim.simulation.reading import ResultSource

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
            asked, indices = _Question.put(run, expression, chosen), path_indices(paths, run)
            values = (("path", "year"), run.values(asked, indices), asked.attrs)
            return xr.Dataset({"value": values}, {"path": np.asarray(indices), "year": chosen})

        return source.answer(of_run)["value"].rename(" ".join(expression.split()))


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
            asked = _Question.put(run, expression, chosen, given)
            grid = np.unique(run.job.quantiles)
            if np.isin(wanted, grid).all() and (stored := asked.stored_summary(run, grid)):
                rows, (values, mean, count) = np.searchsorted(grid, wanted), stored
                values, slopes = values[rows], sampling_error.slopes_from_grid(grid, values)[rows]
            else:
                values, mean, count = run.summary(asked, sampling_error.with_neighbours(wanted))
                values, slopes = values[: len(wanted)], sampling_error.slopes_from_neighbours(values)
            errors = sampling_error.of_quantiles(wanted, slopes, count)
            variables = {
                "value": (("quantile", "year"), values, asked.attrs),
                "standard_error": (("quantile", "year"), errors, asked.attrs | {"long_name": _ERROR}),
                "mean": ("year", mean, asked.attrs),
                "point": ("year", run.point(asked.measure)[asked.years], asked.attrs),
                "sample_size": ("year", count, _COUNTED),
            }
            return xr.Dataset(variables, {"quantile": wanted, "year": chosen}, asked.summary_attrs)

        answer = source.answer(of_run)
        _check_met(answer, answer["point"].notnull(), years is not None)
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
        defined = source.first.point(_condition(source.first, condition))[
            chosen - source.first.job.inputs.years[0]
        ]

        def of_run(run: Run) -> xr.Dataset:
            asked = _Question.put(run, condition, chosen, given)
            if stored := asked.stored_summary(run, np.unique(run.job.quantiles)):
                _, mean, count = stored
                return _shares(np.round(mean * count), count, chosen, asked.summary_attrs)
            holding, count = np.zeros((2, len(chosen)), np.int64)
            for piece in run.pieces(asked):
                holding += (piece == 1).sum(axis=0)
                count += (~np.isnan(piece)).sum(axis=0)
            return _shares(holding, count, chosen, asked.summary_attrs)

        answer = source.answer(of_run)
        _check_met(answer, xr.DataArray(~np.isnan(defined), {"year": chosen}), years is not None)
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

    Has `probability`, `standard_error`, `cumulative` and `sample_size`, by year. The last year stands for
    a peak then or later.
    """
    with opened(result, threads, progress) as source:
        years = source.first.job.inputs.years

        def of_run(run: Run) -> xr.Dataset:
            asked = _Question.put(run, expression, years, given)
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
            answer = _shares(peaks, count, years, asked.summary_attrs)
            with np.errstate(invalid="ignore"):
                reached = peaks.cumsum() / count
            return answer.assign(
                cumulative=("year", reached, {"units": "1", "long_name": "peak by this year"})
            )

        answer = source.answer(of_run)
        _check_met(answer, xr.DataArray(True), every_year=False)
        return answer


@dataclass(frozen=True)
class _Question:
    """A measure in some years, missing on the paths that do not meet the condition."""

    measure: Measure
    years: np.ndarray  # indices
    given: Measure | None

    @classmethod
    def put(cls, run: Run, text: str, years: np.ndarray, given: str | None = None) -> "_Question":
        condition = None if given is None else _condition(run, given)
        return cls(run.parse(text), years - run.job.inputs.jump_off_year, condition)

    @property
    def needs(self) -> frozenset[str]:
        return self.measure.needs | (self.given.needs if self.given else frozenset())

    def __call__(self, values: Mapping[str, np.ndarray]) -> np.ndarray:
        result = self.measure(values)
        return (np.where(self.given(values) == 1, result, np.nan) if self.given else result)[..., self.years]

    @property
    def attrs(self) -> dict[str, str]:
        remarks = dict.fromkeys([*self.measure.remarks, *(self.given.remarks if self.given else ())])
        attrs = {
            "units": self.measure.units,
            "long_name": self.measure.long_name,
            "measure": self.measure.text,
        }
        return attrs | ({"comment": " ".join(remarks)} if remarks else {})

    @property
    def summary_attrs(self) -> dict[str, Any]:
        return self.attrs | ({"given": self.given.text} if self.given else {})

    def stored_summary(self, run: Run, probabilities: np.ndarray) -> Table | None:
        if self.given or not self.measure.stored_cell:
            return None
        name, index = self.measure.stored_cell
        positions: list[Any] = [self.years, *([at] for at in index)]
        axes = zip(run.labels(name).items(), positions, strict=True)
        table = run.stored_summary(name, {dim: np.take(axis, at) for (dim, axis), at in axes}, probabilities)
        first: Any = (..., *[0] * len(index))
        return table and (table[0][first], table[1][first], table[2][first])


def _condition(run: Run, text: str) -> Measure:
    condition = run.parse(text)
    if not condition.is_condition:
        raise InputError(
            f"'{excerpt(text)}' is a number, and a condition is needed. Compare it with something, as in "
            "tfr < 1.5. In a shell, put the whole in quotes."
        )
    return condition


def _shares(holding: np.ndarray, count: np.ndarray, years: np.ndarray, attrs: dict[str, Any]) -> xr.Dataset:
    with np.errstate(invalid="ignore"):
        share = holding / count
    error = sampling_error.of_probability(share, count)
    variables = {
        "probability": ("year", share, {"units": "1", "long_name": "probability"}),
        "standard_error": ("year", error, {"units": "1", "long_name": _ERROR}),
        "sample_size": ("year", count, _COUNTED),
    }
    return xr.Dataset(variables, {"year": years}, {k: v for k, v in attrs.items() if k != "units"})


def _check_met(answer: xr.Dataset, defined: xr.DataArray, every_year: bool) -> None:
    """Refuse a condition that leaves no path at all, or none in a year that was asked for by name."""
    unmet = (answer["sample_size"] == 0) & defined
    if "given" not in answer.attrs or not unmet.any():
        return
    sweep = [dim for dim in unmet.dims if dim != "year"]
    years = answer["year"].values[unmet.all(sweep).values].tolist()
    cause = f"No path meets the condition '{excerpt(answer.attrs['given'])}'"
    remedy = "Loosen it, or simulate more paths with `pepsim replay`."
    if not answer["sample_size"].any():
        raise InputError(f"{cause}. {remedy}")
    if years and every_year:
        raise InputError(f"{cause} in {years[0]}. {remedy}")
    where = (
        f"in {years[0]}" + (f" and {len(years) - 1} more years" * (len(years) > 1))
        if years
        else "at some points"
    )
    note(f"{cause} {where}, so the answer is missing there.")
