"""The result that a chart or a report is about."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from pepsim.analysis import Region, Result, Run, Table, opened
from pepsim.charts.wording import counted
from pepsim.engine import Quantity, as_regions
from pepsim.errors import InputError, note, suggestion
from pepsim.measures import Measure, excerpt
from pepsim.progress import Progress
from pepsim.results import ResultSource, sweep_dimensions
from pepsim.summaries import summarise_array
from pepsim.tables import listing

MAX_PANELS = 30
_HELD_BYTES = 256_000_000


@dataclass(frozen=True)
class Subject:
    """A result, in the places that are shown. One population is a single place that has no name."""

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

    @cached_property
    def names(self) -> list[str]:
        coordinates = self.run.coordinates
        return np.ravel(coordinates["region"].values).tolist() if coordinates else [""]

    @property
    def regions(self) -> int:
        """How many populations a path has, which its cost follows."""
        return len(as_regions(self.run.job.inputs).names)

    @property
    def point(self) -> str:
        """The values of a sweep's keys that have been chosen."""
        return ", ".join(f"{key} = {value}" for key, value in self._chosen().items())

    @cached_property
    def stated(self) -> dict[str, Any]:
        """The configuration's values by dotted key, for what the inputs no longer show."""
        from pepsim.config import parse_yaml

        try:
            return dict(_dotted(parse_yaml(self.run.job.config, ""))) | self._chosen()
        except InputError:  # the text is only a record
            return {}

    def _chosen(self) -> dict[str, Any]:
        axes = (axis for axis in self.dataset.coords.values() if axis.ndim == 0)
        return {axis.attrs["pepsim_key"]: axis.item() for axis in axes if "pepsim_key" in axis.attrs}

    def at(self, region: Region) -> "Subject":
        return Subject(self.result.in_region(region), self.work)

    def charted(self, region: Region, alone: bool) -> "Subject":
        """In the places that a chart has panels for. `alone` says that it has the room of one."""
        if region is not None:
            chosen = self.at(region)
        elif (total := as_regions(self.run.job.inputs).total) not in self.names:
            chosen = self
        elif alone or len(self.names) > MAX_PANELS:
            if not alone:
                note(f"The chart is of {total}. Choose up to {MAX_PANELS} regions with --region.")
            chosen = self.at(total)
        else:
            chosen = self.at([total, *self.names])
        if len(chosen.names) > 1 and alone:
            raise InputError("ax has room for one region. Choose one with `region`, or leave `ax` out.")
        if len(chosen.names) > MAX_PANELS:
            raise InputError(
                f"A chart has room for {MAX_PANELS} regions, not {len(chosen.names):,}. "
                "Choose fewer, or see them all in `pepsim report`."
            )
        return chosen

    def by_place(self, array: np.ndarray, axis: int = 0) -> np.ndarray:
        """With the places first. `axis` is where the array has them, if it has."""
        return np.moveaxis(array, axis, 0) if self.run.region_dims else array[None]

    def tables(self, table: Table) -> list[Table]:
        """Each place's part of a summary."""
        return list(
            zip(self.by_place(table[0], 1), self.by_place(table[1]), self.by_place(table[2]), strict=True)
        )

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

    def summaries(
        self, quantities: Sequence[Quantity], probabilities: np.ndarray, also: Quantity | None = None
    ) -> tuple[list[Table], Iterable[np.ndarray]]:
        """Each quantity's quantiles, means and counts, and the pieces of `also`.

        One pass over the paths serves them all, unless their values are too many to hold.
        """
        run, pieces = self.run, self.run.pieces(also) if also else ()
        if not quantities:
            return [], pieces
        every = (*quantities, also) if also else tuple(quantities)
        shapes = [run.point(quantity).shape for quantity in every]
        together, ends = _Together(every, tuple(map(len, shapes))), np.cumsum(list(map(math.prod, shapes)))
        table: Table
        if also and 8 * ends[-1] * run.job.paths <= _HELD_BYTES:
            values = run.values(together)
            table = summarise_array(values, probabilities)
            pieces = iter([values[:, ends[-2] :].reshape(-1, *shapes[-1])])
        else:
            table = run.summary(together, probabilities)
        parts = [np.split(one, ends, axis=-1) for one in table]
        tables = [
            (quantiles.reshape(-1, *shape), means.reshape(shape), counts.reshape(shape))
            for shape, quantiles, means, counts in zip(shapes[: len(quantities)], *parts, strict=False)
        ]
        return tables, pieces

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


def _dotted(node: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in node.items() if isinstance(node, dict) and prefix.count(".") < 3 else ():
        if value is not None:
            yield f"{prefix}{key}", value
            yield from _dotted(value, f"{prefix}{key}.")


def for_place(name: str) -> str:
    """The end of a message, if the place has a name."""
    return f" for {name}" * bool(name)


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
