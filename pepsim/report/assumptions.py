"""A forecast's assumptions in words and figures.

They are read from the resolved inputs, so they hold however the configuration was written.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from pepsim.charts import Rounding, capitalised, joined, named, year_end
from pepsim.engine import ErrorProcess, Inputs

_COMPONENTS = {
    "fertility": "Fertility",
    "mortality": "Mortality",
    "migration": "Net migration",
    "jump_off": "Jump-off population",
}


class ErrorRow(NamedTuple):
    component: str
    acts_on: str
    scale: tuple[str, str]  # its range, and what it varies by
    kappa: tuple[str, str]
    age_correlation: str
    sex_correlation: str


def point_forecast_in_words(inputs: Inputs, point: Mapping[str, np.ndarray]) -> dict[str, str]:
    """A paragraph for each component. `point` has the indicators without error, by year[, sex]."""
    years, mothers, (women, men) = inputs.years, inputs.childbearing_ages, inputs.population.sum(axis=1)
    lives = point["life_expectancy"]
    return {
        "Jump-off": (
            f"{women + men:,.0f} persons on {year_end(years[0])}: {women:,.0f} women and {men:,.0f} men, "
            f"by single year of age up to an open group of {inputs.open_age} and over."
        ),
        "Fertility": (
            f"The total fertility rate {course(years, point['tfr'], Rounding(2), ' births per woman')}. "
            f"The mean age at childbearing {course(years, point['mean_age_at_childbearing'], Rounding(1))}. "
            f"Mothers are aged {mothers.start} to {mothers.stop - 1}, and "
            f"{100 * inputs.sex_ratio_at_birth:.4g} boys are born for every 100 girls."
        ),
        "Mortality": (
            f"Women’s life expectancy at birth {course(years, lives[:, 0], Rounding(1), ' years')}. "
            f"Men’s {course(years, lives[:, 1], Rounding(1))}."
        ),
        "Migration": _migration(inputs),
    }


def course(years: np.ndarray, values: np.ndarray, shown: Callable[[float], str], unit: str = "") -> str:
    """What a series does: "rises from 1.80 in 2004 to 1.85 in 2030, and then stays level"."""
    known = np.isfinite(values)
    if not known.any():
        return "is undefined"
    years, values = years[known], values[known]
    first, last = shown(values[0]), shown(values[-1])
    turns = [
        f"a {word} of {shown(values[at])} in {named(years[at])}"
        for word, at in (("low", values.argmin()), ("high", values.argmax()))
        if shown(values[at]) not in (first, last)
    ]
    if first == last and not turns:
        return f"stays at {first}{unit}"
    settled = np.flatnonzero(~np.isclose(values, values[-1], rtol=1e-9, atol=0))[-1] + 1
    verb = "goes" if turns else "rises" if values[-1] > values[0] else "falls"
    words = f"{verb} from {first}{unit} in {named(years[0])} to {last} in {named(years[settled])}"
    words += f", by way of {joined(turns)}" if turns else ""
    return words + ", and then stays level" * int(settled < len(years) - 1)


def is_closed(inputs: Inputs) -> bool:
    return not inputs.net_migration[1:].any() and not inputs.errors["migration"].active


def _migration(inputs: Inputs) -> str:
    if is_closed(inputs):
        return "The population is closed: nobody arrives and nobody leaves."
    net = course(inputs.years[1:], inputs.net_migration[1:].sum(axis=(1, 2)), Rounding(0), " persons a year")
    if inputs.migrants_bear_children:
        return f"Net migration {net}. Migrants move during the year, and can bear children in it."
    return f"Net migration {net}. Migrants move at the end of the year, and bear no children in it."


def error_rows(inputs: Inputs) -> list[ErrorRow]:
    """The parameters of each component that has an error."""
    per_thousand = inputs.errors["migration"].scale.shape[-1] == 1
    migration = "per 1,000 of the jump-off population" if per_thousand else "persons of each age and sex"
    acts_on = {
        "fertility": "log rates, summed over the years",
        "mortality": "log rates, summed over the years",
        "migration": migration + ", summed over the years" * inputs.cumulative_migration,
        "jump_off": "log counts, once",
    }
    return [
        _error_row(label, acts_on[name], inputs.errors[name], lasting=name != "jump_off")
        for name, label in _COMPONENTS.items()
        if inputs.errors[name].active
    ]


def certain_components(inputs: Inputs) -> str:
    """A sentence on the components that have no error, if there are any."""
    names = [label.lower() for name, label in _COMPONENTS.items() if not inputs.errors[name].active]
    if not names:
        return ""
    words = joined(names).replace("jump-off", "the jump-off")
    return f"{capitalised(words)} {'is' if len(names) == 1 else 'are'} taken to be without error."


def _error_row(label: str, acts_on: str, process: ErrorProcess, lasting: bool) -> ErrorRow:
    _, sexes, ages = process.scale.shape
    return ErrorRow(
        label,
        acts_on,
        _span(process.scale, ("year", "sex", "age")),
        _span(process.kappa, ("sex", "age")) if lasting else ("–", ""),
        f"{process.age_correlation:.3g}" if ages > 1 else "–",
        f"{process.sex_correlation:.3g}" if sexes > 1 else "–",
    )


def _span(values: np.ndarray, axes: tuple[str, ...]) -> tuple[str, str]:
    least, greatest = (
        np.format_float_positional(value, 3, fractional=False, trim="-")
        for value in (values.min(), values.max())
    )
    if least == greatest:
        return least, ""
    varying = [name for axis, name in enumerate(axes) if np.ptp(values, axis=axis).any()]
    return f"{least} to {greatest}", f"by {joined(varying)}"
