"""The dimensions, variables and attributes of a result. docs/output.md describes them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from pepsim.demography import SEXES
from pepsim.engine import INDICATORS, VARIABLES, Variable
from pepsim.results.job import Job
from pepsim.results.stored_inputs import to_variables
from pepsim.version import __version__

FORMAT = 1
RANDOM_STREAM = "sfc64-box-muller-1"
FLOOR_EFFECT = "migration_floor_effect"
WORDING = ("pepsim_label", "pepsim_unit")  # the attributes that keep a user's own words for a measure


class Field(NamedTuple):
    dims: tuple[str, ...]
    dtype: str
    attrs: dict[str, Any]


@dataclass(frozen=True)
class Layout:
    sizes: dict[str, int]
    coordinates: dict[str, tuple[np.ndarray | range, dict[str, Any]]]  # values and attributes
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
        named = {key.replace(".", "_"): (values, _axis_attrs(key)) for key, values in axes.items()}
        return replace(
            self,
            sizes={dim: len(values) for dim, (values, _) in named.items()} | self.sizes,
            coordinates=named | self.coordinates,
            fields={name: f._replace(dims=(*named, *f.dims)) for name, f in self.fields.items()},
        )


def _axis_attrs(key: str) -> dict[str, str]:
    return {"long_name": key, "units": "1", "pepsim_key": key}


def _field(variable: Variable, lead: tuple[str, ...] = (), of: str = "") -> Field:
    attrs = {"units": variable.units, "long_name": variable.long_name + (f", {of}" if of else "")}
    return Field((*lead, *variable.dims), variable.dtype, attrs)


def _whole(number: int) -> np.integer:
    """32 bits where they suffice, as R has no longer integers."""
    return np.int32(number) if number < 2**31 else np.int64(number)


def describe(job: Job) -> Layout:
    variables = {name: VARIABLES[name] for name in (*INDICATORS, *job.detail)}
    for name, measure in job.derived.items():
        label = job.wording.get(name, ("", ""))[0]
        variables[name] = Variable(("year",), "f8", measure.units, label or job.measures[name])
    fields = {}
    for name, variable in variables.items():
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
    fields[FLOOR_EFFECT] = _field(
        Variable(
            (), "f8", "persons", "emigrants cancelled by the floor at zero in all years, mean over paths"
        )
    )

    open_age = job.inputs.open_age
    coordinates: dict[str, tuple[np.ndarray | range, dict[str, Any]]] = {
        "path": (range(job.keep_paths), {"long_name": "index of the sample path", "units": "1"}),
        "year": (job.inputs.years.astype("i4"), {"long_name": "calendar year", "units": "year"}),
        "sex": (np.array(SEXES), {"long_name": "sex", "units": "1"}),
        "age": (
            range(open_age + 1),
            {"long_name": f"age on 31 December; {open_age} means {open_age} and over", "units": "years"},
        ),
        "quantile": (np.array(job.quantiles), {"long_name": "probability", "units": "1"}),
    }
    if not job.keep_paths:
        del coordinates["path"]
    sizes = {dim: len(values) for dim, (values, _) in coordinates.items()}
    for name, (variable, values) in to_variables(job.inputs).items():
        fields[name] = _field(variable)
        sizes |= dict(zip(variable.dims, values.shape, strict=True))

    attrs = {
        "Conventions": "CF-1.11",
        "title": job.name or "Stochastic population forecast",
        "pepsim_format": _whole(FORMAT),
        "pepsim_version": __version__,
        "random_stream": RANDOM_STREAM,
        "seed": _whole(job.seed),
        "paths_simulated": _whole(job.paths),
        "config": job.config,
    }
    return Layout(sizes, coordinates, fields, attrs)
