"""A result as one long table, with a row for each value, made piece by piece."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from pepsim.analysis.question import Question
from pepsim.analysis.result import Paths, Probabilities, Result, Years, path_indices
from pepsim.analysis.run import Run
from pepsim.analysis.stored import Labels
from pepsim.engine import INDICATORS, VARIABLES, Quantity, split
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
    """Its columns are a sweep's keys, variable, path (or statistic and quantile), year, sex, age, value."""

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
        if variables is None:
            variables = (*INDICATORS, *job.detail, *job.measures)
        self.meanings = {
            text: self._meaning(text) for text in ([variables] if isinstance(variables, str) else variables)
        }
        """Each variable's units and description."""
        if not self.meanings:
            raise InputError("Give at least one variable or measure.")
        lead = [("path", pa.int32())] if by_path else [("statistic", pa.string()), ("quantile", pa.float64())]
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

    def pieces(self) -> Iterator[pa.Table]:
        for point, run in self.source.runs():
            for text in self.meanings:
                for lead, values in (self._of_paths if self._by_path else self._of_summaries)(run, text):
                    yield self._piece({**point, "variable": text}, lead, self._labels(text), values)

    def _of_paths(self, run: Run, text: str) -> Iterator[tuple[dict[str, Any], np.ndarray]]:
        paths, done = path_indices(self._paths, run), 0
        for piece in run.pieces(self._quantity(run, text), paths):
            for part in split(range(len(piece)), max(_PIECE_ROWS // piece[0].size, 1)):
                yield {"path": paths[done + part.start : done + part.stop]}, piece[part.start : part.stop]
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

    def _piece(
        self, alike: dict[str, Any], lead: dict[str, Any], labels: Labels, values: np.ndarray
    ) -> pa.Table:
        """The rows of an array whose first axis has the `lead` columns and whose others have the labels."""
        positions = np.indices(values.shape, np.int32).reshape(values.ndim, -1)
        columns: dict[str, Any] = {
            name: ([value], np.zeros(values.size, np.int32)) for name, value in alike.items()
        }
        columns |= {name: (listed, positions[0]) for name, listed in lead.items()}
        columns |= {dim: (labels[dim], at) for dim, at in zip(labels, positions[1:], strict=True)}
        arrays = [
            pa.array(list(columns[field.name][0]), field.type).take(columns[field.name][1])
            if field.name in columns
            else pa.nulls(values.size, field.type)
            for field in list(self.schema)[:-1]
        ]
        return pa.table([*arrays, pa.array(values.ravel(), from_pandas=True)], schema=self.schema)

    def _quantity(self, run: Run, text: str) -> Quantity:
        if text in VARIABLES:
            return _InYears(text, self._years - run.job.inputs.jump_off_year)
        return Question.put(run, text, self._years)

    def _labels(self, text: str) -> Labels:
        return {**self.source.first.labels(text), "year": self._years}

    def _meaning(self, text: str) -> tuple[str, str]:
        if isinstance(text, str) and text in VARIABLES:
            return VARIABLES[text].units, VARIABLES[text].long_name
        measure = self.source.first.parse(text)
        return measure.units, ". ".join([measure.long_name, *measure.remarks])
