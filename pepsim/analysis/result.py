"""A result that is being asked a question: a single run, or each point of a sweep in turn."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from copy import copy
from typing import Any

import numpy as np
import xarray as xr

from pepsim.analysis.paths.places import Region
from pepsim.analysis.paths.run import Run
from pepsim.errors import InputError, note, under
from pepsim.file_kinds import Kind
from pepsim.files import FilePath, check_output
from pepsim.measures import year_index
from pepsim.progress import Progress, silent
from pepsim.results import ResultSource, as_result, origins, points, stored_job, sweep_dimensions
from pepsim.simulation import Workers

Years = int | Collection[int] | None
Probabilities = float | Collection[float] | None
Paths = int | Collection[int] | None

MAX_PROBABILITIES = 1001
_OWN_DIMENSIONS = ("path", "region", "year", "sex", "age", "quantile")


class Result:
    def __init__(self, dataset: xr.Dataset, origin: str, workers: Workers, progress: Progress) -> None:
        self.dataset, self.origin, self._workers, self._progress = dataset, origin, workers, progress
        with under(origin):
            self.sweep = sweep_dimensions(dataset)
            if spread := [dim for dim in self.sweep if dim in _OWN_DIMENSIONS]:
                raise InputError(
                    f"its inputs were spread over '{spread[0]}', as `where` does. Use the result as it was "
                    "written, and select paths with `given`."
                )
            if empty := [dim for dim in (*self.sweep, "region", "year") if dataset.sizes.get(dim) == 0]:
                raise InputError(f"the selection of {empty[0]} is empty. Select at least one.")
        self._points = math.prod(dataset.sizes[dim] for dim in self.sweep)
        self.first = self._run(0, next(points(dataset))[1])
        """The points of a sweep share their regions, years, ages and named measures."""
        self._note_selection()

    def in_region(self, region: Region) -> "Result":
        """The same result, asked about other places. None keeps the present ones."""
        other = copy(self)
        other.first = self.first.in_region(region)
        return other

    def runs(self) -> Iterator[tuple[dict[str, Any], Run]]:
        """Each point's values of the varied keys, and its run."""
        region = self.first.coordinates["region"].values.tolist() if self.first.coordinates else None
        for number, (_, point) in enumerate(points(self.dataset)):
            yield (
                {dim: point[dim].item() for dim in self.sweep},
                self._run(number, point).in_region(region) if number else self.first,
            )

    def answer(self, question: Callable[[Run], xr.Dataset]) -> xr.Dataset:
        """The runs' answers, with a leading dimension for each key of a sweep."""
        answers = []
        for _, run in self.runs():
            answers.append(question(run))
            if self.sweep:
                self._progress("Points", len(answers), self._points)
        for dim in reversed(self.sweep):
            size = self.dataset.sizes[dim]
            answers = [
                xr.concat(answers[start : start + size], dim, data_vars="all", join="outer")
                for start in range(0, len(answers), size)
            ]
        answer = answers[0].assign_coords({dim: self.dataset[dim].variable for dim in self.sweep})
        answer = answer.assign_coords(self.first.coordinates)
        simulated = self.dataset.coords.get("paths", self.first.job.paths)  # a sweep may vary it
        return answer.assign_attrs(paths_simulated=int(np.max(simulated)))

    def years(self, years: Years) -> np.ndarray:
        """Calendar years, by default those that the dataset has."""
        inputs = self.first.job.inputs
        if years is None:
            years = np.atleast_1d(self.dataset["year"]) if "year" in self.dataset.coords else inputs.years
        return inputs.years[list(dict.fromkeys(year_index(year, inputs) for year in _listed(years, "year")))]

    def probabilities(self, probs: Probabilities) -> np.ndarray:
        """By default those of the stored quantiles. One that is stored but for rounding is taken as that."""
        stored = self.first.job.quantiles
        listed = _listed(stored if probs is None else probs, "probability")
        for value in listed:
            if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= 1:
                raise InputError(f"{value!r} is no probability. Give numbers from 0 to 1: 0.995 for 99.5%.")
        if len(listed) > MAX_PROBABILITIES:
            raise InputError(f"Give at most {MAX_PROBABILITIES} probabilities, not {len(listed):,}.")
        near = (next((known for known in stored if abs(known - value) < 1e-14), value) for value in listed)
        return np.array(list(dict.fromkeys(near)), float)

    def check_output(self, output: FilePath | None, kind: Kind, *inputs: object, force: bool = False) -> None:
        """Apply the rule for outputs, with the result's own file and its data files among the inputs."""
        if output is not None:
            check_output(output, kind, *inputs, *origins(self.dataset, output), force=force)

    def _run(self, number: int, point: xr.Dataset) -> Run:
        prefix = f"Point {number + 1} of {self._points}: " if self.sweep else ""
        with under(self.origin):
            job = stored_job(point)
            return Run(point, job, self._workers, lambda stage, *done: self._progress(prefix + stage, *done))

    def _note_selection(self) -> None:
        """A user who selects women and asks for pop("65+") may expect to get women."""
        whole = {"path": np.arange(self.dataset.sizes.get("path", 0)), **self.first.labels("population")}
        for dim in ("path", "sex", "age"):
            if dim in self.dataset.coords and set(np.atleast_1d(self.dataset[dim])) != set(whole[dim]):
                note(
                    f"The dataset's selection by {dim} does not apply: the answer is for the whole forecast. "
                    "Put sexes and ages into the measure, and select paths with `given` or `paths`."
                )


@contextmanager
def opened(
    source: ResultSource, threads: int | None = None, progress: Progress = silent, region: Region = None
) -> Iterator[Result]:
    """The result with its threads. A file that is opened here is closed again."""
    with ExitStack() as stack:
        workers = stack.enter_context(Workers(threads))
        dataset, origin = as_result(source), "The dataset"
        if dataset is not source:
            stack.enter_context(dataset)
            origin = str(source)
        yield Result(dataset, origin, workers, progress).in_region(region)


def path_indices(paths: Paths, run: Run) -> Sequence[int]:
    """All paths, the first so many, or those with the listed indices."""
    count = run.job.paths
    if paths is None:
        return range(count)
    if isinstance(paths, int | np.integer) and not isinstance(paths, bool):
        if not 1 <= paths <= count:
            raise InputError(f"paths: must be from 1 to the {count:,} that were simulated, not {paths}.")
        return range(paths)
    listed = _listed(paths, "path")
    for index in listed:
        if type(index) is not int or index not in range(count):
            raise InputError(f"paths: there is no path {index!r}. They are numbered from 0 to {count - 1}.")
    return list(dict.fromkeys(listed))


def _listed(given: Any, noun: str) -> list[Any]:
    """One value or several, in Python's own types."""
    if isinstance(given, xr.DataArray | np.ndarray):
        given = np.ravel(given)
    several = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    listed = [value.item() if isinstance(value, np.generic) else value for value in several]
    if not listed:
        raise InputError(f"Give at least one {noun}.")
    return listed
