"""Whole paths that lie at given quantiles of a measure, for use as scenarios."""

import numpy as np
import xarray as xr

from pepsim.analysis.question import Question, no_path_meets
from pepsim.analysis.result import Probabilities, opened
from pepsim.analysis.run import Run, Whole
from pepsim.engine import VARIABLES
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
    threads: int | None = None,
    progress: Progress = silent,
) -> xr.Dataset:
    """For each probability, the path whose rank by the measure in `year` is nearest to that quantile.

    `year` defaults to the last. The result has a leading dimension `quantile`, the paths' indices in the
    coordinate `path`, the measure in `value`, and every variable of the engine, with all detail by age.
    """
    with opened(result, threads, progress) as source:
        wanted = source.probabilities(probs)
        ranked_in = source.years(None if year is None else [year]).max(keepdims=True)

        def of_run(run: Run) -> xr.Dataset:
            asked = Question.put(run, expression, ranked_in, given)
            values = run.values(asked)[:, 0]
            order = np.argsort(values, kind="stable")[: np.count_nonzero(~np.isnan(values))]
            if not len(order):
                if given is not None and not np.isnan(asked.point(run)).all():
                    raise no_path_meets(given, f" in {ranked_in[0]}")
                raise InputError(
                    f"'{excerpt(expression)}' is missing in {ranked_in[0]}. Choose another year."
                )
            picked = order[np.rint(wanted * (len(order) - 1)).astype(int)].tolist()

            variables: dict[str, tuple] = {
                "sample_size": ((), len(order), {"units": "1", "long_name": "paths that were ranked"}),
                "path": ("quantile", picked, {"units": "1", "long_name": "index of the sample path"}),
                "value": (("quantile", "year"), run.values(asked.measure, picked), asked.value_attrs),
            }
            for name, (dims, dtype, units, long_name) in VARIABLES.items():
                whole = run.values(Whole(name), picked).astype(dtype)
                variables[name] = (("quantile", *dims), whole, {"units": units, "long_name": long_name})
            axes = {dim: np.asarray(labels) for dim, labels in run.labels("population").items()}
            return xr.Dataset(
                variables, {"quantile": wanted, **axes}, asked.attrs | {"year": ranked_in.item()}
            )

        return source.answer(of_run).set_coords("path")
