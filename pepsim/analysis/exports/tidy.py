"""A result as one long table, with a row for each value, made piece by piece."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from pepsim.analysis.paths.run import Run
from pepsim.analysis.paths.stored import Labels
from pepsim.analysis.question import Question
from pepsim.analysis.result import Paths, Probabilities, Result, Years, path_indices
from pepsim.engine import COMPUTED, DETAIL, Quantity, indicators_of, on_day, split
from pepsim.errors import InputError
from pepsim.measures import variable_in_years

_PIECE_ROWS = 500_000


@dataclass(frozen=True)
class _InYears:
    """A variable in some of its years."""

    name: str
    years: np.ndarray  # indices

    @property
    def needs(self) -> tuple[str]:
        return (self.name,)

    def __call__(self, values: Mapping[str, np.ndarray]) -> np.ndarray:
        return variable_in_years(values, self.name, self.years)


class TidyTable:
    """Columns: a sweep's keys, variable, path (or statistic, quantile), region, year, sex, age, value."""

    def __init__(
        self,
        source: Result,
        variables: str | Iterable[str] | None,
        years: Years,
        probs: Probabilities,
        by_path: bool,
        paths: Paths,
    ) -> None:
        self.source, self._by_path, self._paths = source, by_path, paths
        self._years, self._probabilities = source.years(years), source.probabilities(probs)
        job = source.first.job
        self._variables = {*indicators_of(job.inputs), *DETAIL}
        if variables is None:
            variables = (*indicators_of(job.inputs), *job.detail, *job.measures)
        self.meanings = {
            text: self._meaning(text) for text in ([variables] if isinstance(variables, str) else variables)
        }
        """Each variable's units and description."""
        if not self.meanings:
            raise InputError("Give at least one variable or measure.")
        lead = [("path", pa.int32())] if by_path else [("statistic", pa.string()), ("quantile", pa.float64())]
        lead += [("region", pa.string())] * bool(source.first.coordinates)
        self.schema = pa.schema(
            [(dim, pa.from_numpy_dtype(source.dataset[dim].dtype)) for dim in source.sweep]
            + [("variable", pa.string()), *lead, ("year", pa.int32()), ("sex", pa.string())]
            + [("age", pa.int32()), ("value", pa.float64())]
        )

    def rows(self) -> int:
        labels = (self._labels(text).values() for text in self.meanings)
        return sum(math.prod(map(len, axes)) for axes in labels) * sum(
            len(path_indices(self._paths, run)) if self._by_path else len(self._probabilities) + 2
            for _, run in self.source.runs()
        )

    def pieces(self, escape: Callable[[str], str] = str) -> Iterator[pa.Table]:
        """`escape` is applied to the user's texts."""
        for point, run in self.source.runs():
            for text in self.meanings:
                alike, labels = {**point, "variable": escape(text)}, dict(self._labels(text))
                if run.region_dims:
                    labels["region"] = [escape(name) for name in labels["region"]]
                elif run.coordinates:
                    alike["region"] = escape(run.coordinates["region"].values.item())
                for lead, values in (self._of_paths if self._by_path else self._of_summaries)(run, text):
                    yield from self._rows(alike, lead, labels, values)

    def _of_paths(self, run: Run, text: str) -> Iterator[tuple[dict[str, Any], np.ndarray]]:
        paths, done = path_indices(self._paths, run), 0
        for piece in run.pieces(self._quantity(run, text), paths):
            yield {"path": paths[done : done + len(piece)]}, piece
            done += len(piece)

    def _of_summaries(self, run: Run, text: str) -> Iterator[tuple[dict[str, Any], np.ndarray]]:
        quantity, wanted = self._quantity(run, text), self._probabilities
        if isinstance(quantity, Question):
            stored = quantity.stored_summary(run, wanted, counted=False)
        else:
            stored = run.stored_summary(text, self._labels(text), wanted, counted=False)
        quantiles, mean, _ = stored or run.summary(quantity, wanted)
        lead = {
            "statistic": ["point", "mean", *["quantile"] * len(wanted)],
            "quantile": [None, None, *wanted],
        }
        yield lead, np.concatenate([[run.point(quantity), mean], quantiles])

    def _rows(
        self, alike: dict[str, Any], lead: dict[str, Any], labels: Labels, values: np.ndarray
    ) -> Iterator[pa.Table]:
        """The rows of an array whose first axis has the `lead` columns and whose others have the labels."""
        for part in split(range(values.size), _PIECE_ROWS):
            positions = np.unravel_index(np.arange(part.start, part.stop), values.shape)
            columns: dict[str, Any] = {
                name: ([value], np.zeros(len(part), np.int32)) for name, value in alike.items()
            }
            columns |= {name: (listed, positions[0]) for name, listed in lead.items()}
            columns |= {dim: (labels[dim], at) for dim, at in zip(labels, positions[1:], strict=True)}
            arrays = [
                pa.array(list(columns[field.name][0]), field.type).take(columns[field.name][1])
                if field.name in columns
                else pa.nulls(len(part), field.type)
                for field in list(self.schema)[:-1]
            ]
            yield pa.table([*arrays, pa.array(values[positions], from_pandas=True)], schema=self.schema)

    def _quantity(self, run: Run, text: str) -> Quantity:
        if text in self._variables:
            return _InYears(text, self._years - run.job.inputs.jump_off_year)
        return Question.put(run, text, self._years)

    def _labels(self, text: str) -> Labels:
        return {**self.source.first.labels(text), "year": self._years}

    def _meaning(self, text: str) -> tuple[str, str]:
        if isinstance(text, str) and text in self._variables:
            return COMPUTED[text].units, on_day(COMPUTED[text].long_name, self.source.first.job.inputs)
        measure = self.source.first.parse(text)
        return measure.units, ". ".join([measure.long_name, *measure.remarks])
