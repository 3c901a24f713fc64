"""What the engine computes for each path."""

from typing import NamedTuple

from pepsim.engine.inputs import YEAR_END
from pepsim.engine.regions import Forecast, Regions


class Variable(NamedTuple):
    dims: tuple[str, ...]
    dtype: str
    units: str
    long_name: str


_YEARLY = ("year",)

INDICATORS = {
    "total_population": Variable(_YEARLY, "f8", "persons", "total population on 31 December"),
    "births": Variable(_YEARLY, "f8", "persons", "births during the year"),
    "deaths": Variable(_YEARLY, "f8", "persons", "deaths during the year"),
    "net_migration": Variable(_YEARLY, "f8", "persons", "net migration during the year"),
    "tfr": Variable(_YEARLY, "f8", "births per woman", "total fertility rate"),
    "mean_age_at_childbearing": Variable(_YEARLY, "f8", "years", "mean age at childbearing"),
    "old_age_dependency": Variable(_YEARLY, "f8", "1", "old-age dependency ratio (65+ over 15-64)"),
    "life_expectancy": Variable(("year", "sex"), "f8", "years", "period life expectancy at birth"),
}
"""Always computed."""

DETAIL = {
    "population": Variable(("year", "sex", "age"), "f4", "persons", "population on 31 December"),
    "death_rate": Variable(
        ("year", "sex", "age"), "f4", "1/year", "projective death rate, by age at the end of the year"
    ),
    "fertility_rate": Variable(("year", "age"), "f4", "births per woman", "age-specific fertility rate"),
}
"""By age, and computed on request."""

EVENTS = {
    "deaths by age": Variable(
        ("year", "sex", "age"), "f4", "persons", "deaths, by age at the end of the year"
    ),
    "births by age": Variable(("year", "age"), "f4", "persons", "births, by the mother's age"),
}
"""Computed for the measures that read them, and not stored. No user's measure can have their names."""

BY_AGE = DETAIL | EVENTS

REGIONAL = {"net_moves": Variable(_YEARLY, "f8", "persons", "net moves from other regions during the year")}
"""A further indicator of a forecast with regions."""

VARIABLES = INDICATORS | DETAIL
"""What any result can store."""

COMPUTED = INDICATORS | REGIONAL | BY_AGE

FLOORED = "floored"
"""The key of a diagnostic: the emigrants of a path, over all years, for whom there was nobody left."""

WORKING_AGE = 15
OLD_AGE = 65


def indicators_of(inputs: Forecast) -> dict[str, Variable]:
    return INDICATORS | REGIONAL if isinstance(inputs, Regions) else INDICATORS


def on_day(long_name: str, inputs: Forecast) -> str:
    """Words for a population that is counted on 31 December, as they are for the forecast's own day."""
    if inputs.day == YEAR_END:
        return long_name
    flows = f"in the twelve months to {inputs.day}"
    worded = long_name.replace(YEAR_END, inputs.day).replace("during the year", flows)
    return worded.replace("at the end of the year", f"on {inputs.day}").replace("at its end", "by then")


def region_shape(inputs: Forecast) -> tuple[int, ...]:
    """The axis that comes before a variable's own: the places of a forecast with regions, or none."""
    return (len(inputs.places),) if isinstance(inputs, Regions) else ()


def shape_of(dims: tuple[str, ...], inputs: Forecast) -> tuple[int, ...]:
    """The shape of one path's values in one place."""
    sizes = {"year": len(inputs.years), "sex": 2, "age": inputs.open_age + 1}
    return tuple(sizes[dim] for dim in dims)
