"""The dimensions, variables and attributes of a result. docs/output.md describes them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from pepsim.demography import SEXES
from pepsim.engine import YEAR_END, Regions, Variable
from pepsim.results.job import Job
from pepsim.results.stored_inputs import PLACE, to_variables
from pepsim.results.units import cf_attrs
from pepsim.version import __version__

FORMAT = 2
RANDOM_STREAM = "sfc64-box-muller-1"
FLOOR_EFFECT = "migration_floor_effect"
WORDING = ("pepsim_label", "pepsim_unit")  # the attributes that keep a user's own words for a measure


class Field(NamedTuple):
    dims: tuple[str, ...]
    dtype: str
    attrs: dict[str, Any]


class Coordinate(NamedTuple):
    dim: str
    values: np.ndarray | range
    attrs: dict[str, Any]


@dataclass(frozen=True)
class Layout:
    sizes: dict[str, int]
    coordinates: dict[str, Coordinate]
    fields: dict[str, Field]
    attrs: dict[str, Any]

    def shape(self, name: str) -> tuple[int, ...]:
        return tuple(self.sizes[dim] for dim in self.fields[name].dims)

    @property
    def size(self) -> int:
        """Bytes, uncompressed."""
        return sum(
            math.prod(self.shape(name)) * np.dtype(f.dtype).itemsize for name, f in self.fields.items()
        )

    def swept(self, axes: Mapping[str, np.ndarray]) -> "Layout":
        """The layout of a grid of such runs, with a leading dimension for each dotted key."""
        named = {
            (dim := key.replace(".", "_")): Coordinate(dim, values, cf_attrs("1", key) | {"pepsim_key": key})
            for key, values in axes.items()
        }
        return replace(
            self,
            sizes={dim: len(axis.values) for dim, axis in named.items()} | self.sizes,
            coordinates=named | self.coordinates,
            fields={name: f._replace(dims=(*named, *f.dims)) for name, f in self.fields.items()},
        )


def _field(variable: Variable, lead: tuple[str, ...] = (), of: str = "") -> Field:
    attrs = cf_attrs(variable.units, variable.long_name + (f", {of}" if of else ""))
    return Field((*lead, *variable.dims), variable.dtype, attrs)


def _whole(number: int) -> np.integer:
    """32 bits where they suffice, as R has no longer integers."""
    return np.int32(number) if number < 2**31 else np.int64(number)


def _coordinates(job: Job) -> dict[str, Coordinate]:
    def axis(dim: str, values: Any, long_name: str, units: str = "1") -> Coordinate:
        return Coordinate(dim, values, cf_attrs(units, long_name))

    day, open_age = job.inputs.day, job.inputs.open_age
    year = "calendar year" if day == YEAR_END else f"year that ends on {day}"
    axes = [
        axis("path", range(job.keep_paths), "index of the sample path"),
        axis("year", job.inputs.years.astype("i4"), year, "year"),
        axis("sex", np.array(SEXES), "sex"),
        axis("age", range(open_age + 1), f"age on {day}; {open_age} means {open_age} and over", "years"),
        axis("quantile", np.array(job.quantiles), "probability"),
    ]
    coordinates = {one.dim: one for one in axes if len(one.values)}
    if isinstance(job.inputs, Regions):
        names, levels, parents = map(np.array, zip(*job.inputs.places, strict=True))
        for dim in ("region", PLACE):
            coordinates[dim] = axis(dim, names, "region, group of regions, or their total")
            coordinates[f"{dim}_level"] = axis(dim, levels, "region, the level of a group, or total")
        holder = "position of the smallest group that holds the place; -1 for the total"
        coordinates[f"{PLACE}_parent"] = axis(PLACE, parents.astype("i4"), holder)
    return coordinates


def describe(job: Job) -> Layout:
    fields = {}
    for name, variable in job.variables.items():
        if job.keep_paths:
            fields[name] = _field(variable, ("path",))
        fields[f"{name}_quantiles"] = _field(variable, ("quantile",), "quantiles over all simulated paths")
        fields[f"{name}_mean"] = _field(variable, of="mean over all simulated paths")
        fields[f"{name}_point"] = _field(variable, of="forecast without error")
        if name in job.measures:
            fields[f"{name}_point"].attrs["pepsim_measure"] = job.measures[name]
            words = zip(WORDING, job.wording.get(name, ()), strict=False)
            fields[f"{name}_point"].attrs.update({key: text for key, text in words if text})
        if job.is_counted(name):
            counts = variable._replace(dtype="i4", units="1")
            fields[f"{name}_sample_size"] = _field(counts, of="paths on which it has a value")
    floored = "emigrants cancelled by the floor at zero in all years, mean over paths"
    fields[FLOOR_EFFECT] = _field(Variable(job.region_dims, "f8", "persons", floored))

    coordinates = _coordinates(job)
    sizes = {dim: len(values) for dim, values, _ in coordinates.values()}
    for name, (variable, values) in to_variables(job.inputs).items():
        fields[name] = _field(variable)
        sizes |= dict(zip(variable.dims, values.shape, strict=True))

    attrs = {
        "Conventions": "CF-1.11",
        "title": job.name or "Stochastic population forecast",
        "history": f"Simulated by pepsim {__version__}",  # with no time, so equal runs are equal
        "jump_off_day": job.inputs.day,
        "pepsim_format": _whole(FORMAT),
        "pepsim_version": __version__,
        "random_stream": RANDOM_STREAM,
        "seed": _whole(job.seed),
        "paths_simulated": _whole(job.paths),
        "config": job.config,
    }
    return Layout(sizes, coordinates, fields, attrs)
