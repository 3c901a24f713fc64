"""Whole paths that lie at given quantiles of a measure, for use as scenarios."""

import numpy as np
import xarray as xr

from pepsim.analysis.paths.places import Region
from pepsim.analysis.paths.run import Run, Whole
from pepsim.analysis.question import Question, no_path_meets
from pepsim.analysis.result import Probabilities, opened
from pepsim.engine import COMPUTED, DETAIL, Quantity, indicators_of, on_day
from pepsim.errors import InputError
from pepsim.measures import excerpt
from pepsim.progress import Progress, silent
from pepsim.results import ResultSource


def representative_paths(
    result: ResultSource,
    expression: str,
    *,
    year: int | None = None,
    probs: Probabilities = (0.1, 0.5, 0.9),
    given: str | None = None,
    region: Region = None,
    detail: bool = True,
    threads: int | None = None,
    progress: Progress = silent,
) -> xr.Dataset:
    """For each probability, the path whose rank by a measure is nearest to that quantile.

    Each region gets its own paths. Rank by `of(MEASURE, "Total")` to get the same ones for all.

    Args:
        result: A dataset, or the path of its file.
        expression: A measure, such as `pop("65+") / pop("20-64")`. docs/measures.md has the language.
        year: In which the paths are ranked. By default the last.
        probs: The quantiles that the paths stand for.
        given: Use only the paths that meet this condition, such as `at(tfr, 2030) < 1.5`.
        region: One region or group, whose answer has no region dimension, or a list. By default all.
        detail: Whether to add each path's indicators, and its population and rates by age.
        threads: By default all cores. The answer does not depend on it.
        progress: Called with a stage's name, the paths done and the paths in all.

    Returns:
        A dataset by (quantile[, region], …), with the paths' indices in the coordinate `path` and the measure
        in `value`.

    Raises:
        InputError: The result, the measure or a selection is at fault, or no path has a value.
    """
    with opened(result, threads, progress, region) as source:
        wanted = source.probabilities(probs)
        ranked_in = source.years(None if year is None else [year]).max(keepdims=True)

        def of_run(run: Run) -> xr.Dataset:
            asked, lead = Question.put(run, expression, ranked_in, given), ("quantile", *run.region_dims)
            values = run.values(asked)[..., 0]
            count = np.asarray(np.count_nonzero(~np.isnan(values), axis=0))
            if not count.all():
                where = f" in {ranked_in[0]}"
                if run.places is not None:
                    where += f" in {run.coordinates['region'].values[count == 0][0]}"
                if given is not None and not np.isnan(asked.point(run)).all():
                    raise no_path_meets(given, where)
                raise InputError(f"'{excerpt(expression)}' is missing{where}. Choose another year.")
            ranks = np.rint(np.multiply.outer(wanted, count - 1)).astype(int)
            picked = np.take_along_axis(np.argsort(values, axis=0, kind="stable"), ranks, axis=0)

            variables: dict[str, tuple] = {
                "sample_size": (lead[1:], count, {"units": "1", "long_name": "paths that were ranked"}),
                "path": (lead, picked, {"units": "1", "long_name": "index of the sample path"}),
                "value": ((*lead, "year"), _on_paths(run, asked.measure, picked, "f8"), asked.value_attrs),
            }
            for name in (*indicators_of(run.job.inputs), *DETAIL) if detail else ():
                dims, dtype, units, long_name = COMPUTED[name]
                attrs = {"units": units, "long_name": on_day(long_name, run.job.inputs)}
                variables[name] = ((*lead, *dims), _on_paths(run, Whole(name), picked, dtype), attrs)
            labels = run.labels("population" if detail else "births")
            axes = {dim: np.asarray(axis) for dim, axis in labels.items() if dim != "region"}
            return xr.Dataset(
                variables, {"quantile": wanted, **axes}, asked.attrs | {"year": ranked_in.item()}
            )

        return source.answer(of_run).set_coords("path")


def _on_paths(run: Run, quantity: Quantity, picked: np.ndarray, dtype: str) -> np.ndarray:
    """The values of the path that `picked` has for each (quantile[, region])."""
    result = np.empty((len(picked), *run.point(quantity).shape), dtype)
    paths = np.unique(picked).tolist()
    rows = (row for piece in run.pieces(quantity, paths) for row in piece)
    for path, row in zip(paths, rows, strict=True):
        at = np.nonzero(picked == path)
        result[at] = row[at[1:]]
    return result
