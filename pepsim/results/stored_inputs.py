"""The resolved inputs as variables of a result file, and back.

They lie on dimensions of their own, so that selecting years, ages or regions of a dataset leaves them whole.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Protocol

import numpy as np

from pepsim.engine import (
    ALL,
    COMPONENTS,
    PROCESSES,
    SAMPLED,
    ErrorProcess,
    Forecast,
    Inputs,
    Moves,
    Regions,
    Variable,
    as_regions,
)

_YEAR, _SEX, _AGE = "input_year", "input_sex", "input_age"
_MOTHERS_AGE, _REGION = "input_childbearing_age", "input_region"
PLACE = "input_place"

_POINT = {
    "population": Variable((_SEX, _AGE), "f8", "persons", "jump-off population"),
    "fertility_rate": Variable((_YEAR, _MOTHERS_AGE), "f8", "births per woman", "fertility without error"),
    "sex_ratio_at_birth": Variable((), "f8", "1", "boys born per girl"),
    "death_rate": Variable((_YEAR, _SEX, _AGE), "f8", "1/year", "projective death rate without error"),
    "net_migration": Variable((_YEAR, _SEX, _AGE), "f8", "persons", "net migration without error"),
    "migrants_bear_children": Variable((), "i1", "1", "whether migrants bear children in their first year"),
    "migration_weight": Variable((_SEX, _AGE), "f8", "persons", "migrants for each unit of migration error"),
    "cumulative_migration": Variable((), "i1", "1", "whether migration errors add up over the years"),
}
_SHARED = {
    "jump_off_year": Variable((), "i4", "year", "year in which the jump-off population is counted"),
    "first_childbearing_age": Variable((), "i4", "years", "age of the first fertility rate"),
    "chance": Variable((), "i1", "1", "whether people are whole, and their births and deaths random"),
}
_PATTERN = Variable((_SEX, _AGE), "f8", "1", "shares of the migrants that samples add")
_COUNTS = Variable(("input_sampled",), "i4", "1", f"number of samples of {', '.join(SAMPLED)}")
_LINKS = {
    "correlation": Variable(
        ("input_process", PLACE), "f8", "1", f"correlation within a place, of {', '.join(PROCESSES)}"
    ),
    "balance": Variable((), "i1", "1", "whether the regions' net migration sums to zero"),
    "moves": Variable((), "i4", "1", "moves between regions: 0 none, 1 by a matrix, 2 by a pool"),
}
_MOVES = {
    "rates": Variable((_REGION, "input_destination", _SEX, _AGE), "f8", "1", "probability of moving"),
    "out": Variable((_REGION, _SEX, _AGE), "f8", "1", "probability of leaving for the pool"),
    "into": Variable((_REGION, _SEX, _AGE), "f8", "1", "share of the pool that arrives"),
}
_KINDS_OF_MOVES = ((), ("rates",), ("out", "into"))
_SINCE_FORMAT_2 = ("chance", "reversion", "coherence", "degrees_of_freedom")  # their defaults give format 1

Stored = dict[str, tuple[Variable, np.ndarray]]


class Read(Protocol):
    def __call__(self, name: str, dims: tuple[str, ...]) -> np.ndarray:
        """A variable's values, with its dimensions in the stated order."""


def _of_errors(component: str) -> dict[str, Variable]:
    year, sex, age = (f"input_{component}_error_{axis}" for axis in ("year", "sex", "age"))
    of = f"of the {component.replace('_', '-')} error"
    return {
        "scale": Variable((year, sex, age), "f8", "1", f"scale {of}"),
        "kappa": Variable((sex, age), "f8", "1", f"kappa {of}"),
        "age_correlation": Variable((), "f8", "1", f"correlation between neighbouring ages {of}"),
        "sex_correlation": Variable((), "f8", "1", f"correlation between the sexes {of}"),
        "reversion": Variable((), "f8", "1", f"yearly reversion {of}"),
        "coherence": Variable((), "f8", "1", f"yearly convergence between the sexes {of}"),
        "degrees_of_freedom": Variable((), "f8", "1", f"degrees of freedom {of}; infinite if it is normal"),
    }


def _of_samples(kind: str) -> Variable:
    """All regions' samples, one after another."""
    units, what = ("persons", "migrants") if kind == "migration" else ("1", f"log {kind.replace('_', ' ')}")
    return Variable((f"input_{kind}_sample", _YEAR), "f8", units, f"what a sample adds to the {what}")


def to_variables(inputs: Forecast) -> Stored:
    regions, stored = as_regions(inputs), {}

    def put(name: str, variable: Variable, values: Any) -> None:
        stored[f"input_{name}"] = variable, np.asarray(values, variable.dtype)

    def by_region(name: str, variable: Variable, values: Sequence[Any]) -> None:
        if inputs is regions:
            put(name, variable._replace(dims=(_REGION, *variable.dims)), values)
        else:
            put(name, variable, values[0])

    members = regions.members
    for name, variable in _SHARED.items():
        put(name, variable, getattr(members[0], name))
    for name, variable in _POINT.items():
        by_region(name, variable, [getattr(member, name) for member in members])
    for component in PROCESSES if regions.moves else COMPONENTS:
        for name, variable in _of_errors(component).items():
            by_region(
                f"{component}_{name}", variable, [getattr(one, name) for one in regions.errors(component)]
            )

    by_region(
        "sample_count", _COUNTS, [[len(one.samples.get(kind, ())) for kind in SAMPLED] for one in members]
    )
    for kind in SAMPLED:
        if samples := [member.samples[kind] for member in members if kind in member.samples]:
            put(f"{kind}_samples", _of_samples(kind), np.concatenate(samples))
    if "input_migration_samples" in stored:
        patterns = [
            one.migration_pattern if "migration" in one.samples else 0 * one.population for one in members
        ]
        by_region("migration_pattern", _PATTERN, patterns)

    if inputs is regions:
        moves = tuple(name for name in _MOVES if getattr(regions.moves, name, None) is not None)
        correlations = [regions.correlations(component) for component in PROCESSES]
        for name, values in zip(
            _LINKS, (correlations, regions.balance, _KINDS_OF_MOVES.index(moves)), strict=True
        ):
            put(name, _LINKS[name], values)
        for name in moves:
            put(f"moves_{name}", _MOVES[name], getattr(regions.moves, name))
    return stored


def from_variables(read: Read, version: int, day: str, with_regions: bool) -> Forecast:
    """The inputs of a file of any format."""

    def each(name: str, variable: Variable) -> list[Any]:
        """For every region."""
        values = read(f"input_{name}", (_REGION,) * with_regions + variable.dims)
        return [_typed(one, variable) for one in (values if with_regions else [values])]

    def known(variables: Mapping[str, Variable]) -> Iterable[tuple[str, Variable]]:
        return ((name, v) for name, v in variables.items() if version > 1 or name not in _SINCE_FORMAT_2)

    def fields(prefix: str, variables: Mapping[str, Variable]) -> list[dict[str, Any]]:
        columns = {name: each(prefix + name, variable) for name, variable in known(variables)}
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def processes(component: str) -> tuple[ErrorProcess, ...]:
        return tuple(ErrorProcess(**one) for one in fields(f"{component}_", _of_errors(component)))

    own = fields("", _POINT)
    counts = np.array(each("sample_count", _COUNTS), int).T if version > 1 else ()
    for kind, count in zip(SAMPLED, counts, strict=False):
        if count.any():
            samples = read(f"input_{kind}_samples", _of_samples(kind).dims).astype(np.float64)
            for region, part in enumerate(np.split(samples, count.cumsum()[:-1])):
                own[region].setdefault("samples", {}).update({kind: part} if len(part) else {})
            for region, pattern in enumerate(
                each("migration_pattern", _PATTERN) if kind == "migration" else ()
            ):
                own[region]["migration_pattern"] = pattern

    shared = {name: _typed(read(f"input_{name}", ()), variable) for name, variable in known(_SHARED)}
    errors = zip(*map(processes, COMPONENTS), strict=True)
    members = tuple(
        Inputs(**shared, **given, errors=dict(zip(COMPONENTS, of_region, strict=True)), day=day)
        for given, of_region in zip(own, errors, strict=True)
    )
    if not with_regions:
        return members[0]
    links = {
        name: _typed(read(f"input_{name}", variable.dims), variable) for name, variable in _LINKS.items()
    }
    tables = {
        name: read(f"input_moves_{name}", _MOVES[name].dims) for name in _KINDS_OF_MOVES[links["moves"]]
    }
    return _regions(read, members, links, Moves(processes("moves"), **tables) if tables else None)


def _typed(values: np.ndarray, variable: Variable) -> Any:
    if variable.dims:
        return np.asarray(values, np.float64)
    return {"i1": bool, "i4": int, "f8": float}[variable.dtype](values)


def _regions(read: Read, members: tuple[Inputs, ...], links: dict[str, Any], moves: Moves | None) -> Regions:
    names, levels, parents = (read(PLACE + part, (PLACE,)).tolist() for part in ("", "_level", "_parent"))
    groups = {level: [""] * len(members) for level in levels[len(members) : -1]}
    for region in range(len(members)):
        place = parents[region]
        while parents[place] >= 0:
            groups[levels[place]][region], place = names[place], parents[place]
    correlation = {
        component: dict(zip([*levels[len(members) : -1], ALL], rho[len(members) :].tolist(), strict=True))
        for component, rho in zip(PROCESSES, links["correlation"], strict=True)
    }
    by_level = {level: tuple(of_regions) for level, of_regions in groups.items()}
    return Regions(
        tuple(names[: len(members)]), members, by_level, names[-1], correlation, moves, links["balance"]
    )
