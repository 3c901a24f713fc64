"""The keys of a forecast of several regions."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Discriminator, Field, Tag, field_validator, model_validator

from pepsim.config.forms import DataFile, FileTable, Fraction, Table
from pepsim.config.section import Section

MAX_REGIONS = 20_000

CORRELATION_GUIDE = (
    "Independent regions make their sums look far too certain. Guides for fertility and mortality are 0.6 to "
    "0.8 within a country, and 0.2 to 0.3 between countries."
)

SHARED_KEYS = (
    *("name", "years", "paths", "seed", "output", "jump_off.year", "jump_off.day", "jump_off.highest_age"),
    *("fertility.ages", "uncertainty.chance", "uncertainty.migration.unit", "regions"),
)
"""What no region can have of its own, but for its part in a pool of moves."""

_POOL_KEYS = ("regions.moves.out", "regions.moves.in")

Name = Annotated[str, Field(min_length=1, coerce_numbers_to_str=True)]
_Names = Annotated[list[Name], Field(min_length=1)]


def _number_or(mapping: Any) -> Any:
    return Annotated[
        Annotated[Fraction, Tag("<number>")] | Annotated[mapping, Tag("<mapping>")],
        Discriminator(lambda value: "<mapping>" if isinstance(value, dict) else "<number>"),
    ]


_ByLevel: Any = _number_or(dict[Name, Fraction])
_Correlation: Any = _number_or(dict[Name, _ByLevel])
_Groups = Annotated[
    Annotated[DataFile, Tag("<file>")] | Annotated[dict[Name, _Names], Tag("<members>")],
    Discriminator(lambda value: "<members>" if isinstance(value, dict) and "file" not in value else "<file>"),
]


def _distinct(given: Any) -> Any:
    """The names, unless one stands twice. 1 and "1" are the same name."""
    if isinstance(given, list | dict):
        if len(given) > MAX_REGIONS:
            raise ValueError(f"has {len(given):,} regions, and the limit is {MAX_REGIONS:,}. Join some.")
        seen = set()
        for name in map(str, given):
            if name in seen:
                raise ValueError(f"has '{name}' twice. Keep one.")
            seen.add(name)
    return given


def is_within(key: str, outer: str) -> bool:
    """Whether a dotted key is `outer`, or one of the keys inside it."""
    return f"{key}.".startswith(f"{outer}.")


class MoveKeys(Section):
    """Moves between the regions: a matrix, or a pool that all leave for and arrive from."""

    rates: FileTable | None = Field(None, description="Yearly probabilities, by origin and destination.")
    out: Table | None = Field(None, description="Yearly probabilities of leaving for the pool.")
    into: Table | None = Field(None, alias="in", description="Arrivals from the pool, in any unit.")

    @model_validator(mode="after")
    def _matrix_or_pool(self) -> "MoveKeys":
        if (self.rates is None) == (self.out is None) or (self.out is None) != (self.into is None):
            raise ValueError("needs either `rates`, or both `out` and `in`.")
        return self


class RegionKeys(Section):
    """Several populations that are forecast together."""

    column: Name = Field("region", description="Names the region in the data files.")
    groups: _Groups | None = Field(None, description="A file with a column for each level, or lists by name.")
    total: Name = Field("Total", description="The name of all regions together.")
    only: Annotated[_Names | None, BeforeValidator(_distinct)] = Field(
        None, description="The regions to forecast; by default all in the population's file."
    )
    each: Annotated[dict[Name, dict[str, Any]], BeforeValidator(_distinct)] = Field(
        {}, description="For a region, dotted keys with values of its own."
    )
    correlation: _Correlation = Field(
        description="Of two regions' errors: a number, or by component and level."
    )
    moves: MoveKeys | None = None
    balance: bool = Field(False, description="Whether net migration sums to zero over the regions.")

    @model_validator(mode="before")
    @classmethod
    def _correlated(cls, given: Any) -> Any:
        spelt = isinstance(given, dict) and given.keys() <= cls.model_fields.keys()
        if spelt and given.get("correlation") in (None, {}):
            raise ValueError(f"the key 'correlation' is missing. Add it. {CORRELATION_GUIDE}")
        return given

    @field_validator("each")
    @classmethod
    def _nothing_shared(cls, each: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
        for name, changes in each.items():
            for key in changes:
                if not any(is_within(key, own) for own in _POOL_KEYS):
                    for shared in SHARED_KEYS:
                        if is_within(key, shared):
                            raise ValueError(f"{name} sets {key}, which all regions share. Set it for all.")
        return each
