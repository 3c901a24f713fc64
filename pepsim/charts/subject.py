"""The result that a chart or a report is about."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from pepsim.analysis import Result, Run, Table, opened
from pepsim.charts.wording import counted
from pepsim.engine import Quantity
from pepsim.errors import InputError, suggestion
from pepsim.measures import Measure, excerpt
from pepsim.progress import Progress
from pepsim.results import ResultSource, sweep_dimensions
from pepsim.tables import listing


@dataclass(frozen=True)
class Subject:
    result: Result
    work: dict[str, Any]  # the `threads` and `progress` of every question

    @property
    def dataset(self) -> xr.Dataset:
        return self.result.dataset

    @property
    def run(self) -> Run:
        """The run, or the first of a sweep's."""
        return self.result.first

    @property
    def day(self) -> str:
        return self.run.job.inputs.day

    @property
    def point(self) -> str:
        """The values of a sweep's keys that have been chosen."""
        chosen = (axis for axis in self.dataset.coords.values() if axis.ndim == 0)
        return ", ".join(f"{a.attrs['pepsim_key']} = {a.item()}" for a in chosen if "pepsim_key" in a.attrs)

    def year(self, year: int | None) -> int:
        """A year of the forecast, by default the last."""
        years = self.result.years(year)
        if year is not None and len(years) > 1:
            raise InputError("This chart is for one year. Give a single one.")
        return int(years.max())

    def measure(self, text: str, units: str | None = None) -> Measure:
        measure = self.run.parse(text)
        if measure.is_condition:
            raise InputError(
                f"'{excerpt(text)}' is a condition, and a chart needs a number. "
                "Chart one of its sides, or ask `pepsim probability` for its chance."
            )
        return replace(measure, units=units) if units else measure

    def summaries(self, quantities: Sequence[Quantity], probabilities: np.ndarray) -> list[Table]:
        """Each quantity's quantiles, means and counts, from one pass over the paths."""
        if not quantities:
            return []
        shapes = [self.run.point(quantity).shape for quantity in quantities]
        table = self.run.summary(_Together(tuple(quantities), tuple(map(len, shapes))), probabilities)
        parts = [np.split(one, np.cumsum([math.prod(shape) for shape in shapes]), axis=-1) for one in table]
        return [
            (quantiles.reshape(-1, *shape), means.reshape(shape), counts.reshape(shape))
            for shape, quantiles, means, counts in zip(shapes, *parts, strict=False)
        ]

    def basis(self, counts: np.ndarray | None = None, given: str | None = None) -> str:
        """The paths behind a chart, from how many have a value in each year."""
        every = self.run.job.paths
        least, most = (every, every) if counts is None else (counts[counts > 0].min(), counts.max())
        paths = counted(every, "simulated path")
        if least < every:
            paths = f"{least:,}{f' to {most:,}' * int(most > least)} of {paths}"
        return f"{paths}, given {' '.join(given.split())}" if given else paths


@dataclass(frozen=True)
class _Together:
    """Several quantities as one, with all their cells in a row."""

    quantities: tuple[Quantity, ...]
    axes: tuple[int, ...]  # of each, on one path

    @property
    def needs(self) -> set[str]:
        return {name for quantity in self.quantities for name in quantity.needs}

    def __call__(self, values: Mapping[str, np.ndarray]) -> np.ndarray:
        parts = ((quantity(values), axes) for quantity, axes in zip(self.quantities, self.axes, strict=True))
        return np.concatenate([part.reshape(*part.shape[:-axes], -1) for part, axes in parts], axis=-1)


@contextmanager
def subject_of(
    source: ResultSource, threads: int | None, progress: Progress, *, sweep: bool = False
) -> Iterator[Subject]:
    """Open a single run, or with `sweep` a sweep."""
    with opened(source, threads, progress) as result:
        origin = result.dataset.encoding.get("source")
        origin = Path(origin).name if origin else result.origin
        if result.sweep and not sweep:
            raise InputError(
                f"{origin}: this is a sweep over {', '.join(keys_of(result.dataset).values())}. "
                f"Choose a point, {how_to_choose(result.dataset, result.sweep)}. "
                "`pepsim plot --kind sweep` charts all points."
            )
        if sweep and not result.sweep:
            raise InputError(
                f"{origin}: this is a single run, or one point of a sweep. "
                "Give a result of `pepsim sweep`, with at least one key left to vary."
            )
        yield Subject(result, {"threads": threads, "progress": progress})


def keys_of(dataset: xr.Dataset) -> dict[str, str]:
    """The dotted key of each dimension of a sweep."""
    return {dim: dataset[dim].attrs.get("pepsim_key", dim) for dim in sweep_dimensions(dataset)}


def how_to_choose(dataset: xr.Dataset, dims: list[str]) -> str:
    keys, first = keys_of(dataset), {dim: dataset[dim].values[0].item() for dim in dims}
    options = " ".join(f"--point {keys[dim]}={value}" for dim, value in first.items())
    return f"as in {options} (in Python: .sel({', '.join(f'{d}={v}' for d, v in first.items())}))"


def at_point(dataset: xr.Dataset, point: Mapping[str, str]) -> xr.Dataset:
    """The part of a sweep in which the dotted keys have these values."""
    keys = keys_of(dataset)
    for key, text in point.items():
        if not keys:
            raise InputError("--point chooses from a sweep, and this is a single run. Remove it.")
        if (dim := key.replace(".", "_")) not in dataset.dims or dim not in keys:
            raise InputError(f"--point: {key} is not left to choose. {suggestion(key, keys.values())}")
        values = dataset[dim].values.tolist()
        try:
            position = values.index(int(text) if text.strip().isdecimal() else float(text))
        except ValueError:
            raise InputError(f"--point: {key} was never {text}. Choose from: {listing(values)}.") from None
        dataset = dataset.isel({dim: position})
    return dataset


def no_values(measure: Measure, when: str = "in any year") -> InputError:
    return InputError(
        f"'{excerpt(measure.text)}' has no value {when}. Births, deaths and migration have none in the "
        "jump-off year, nor has a division by zero. Choose another measure or year."
    )
