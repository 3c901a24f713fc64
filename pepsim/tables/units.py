"""Values that are implausible for their kind, as they are in the wrong unit. Each finding is a sentence."""

import numpy as np

from pepsim.tables.age_groups import childbearing_groups
from pepsim.tables.table import AgeTable
from pepsim.tables.totals import figure, last_digit

MAX_TFR = 20.0
_YOUNGEST_LAST_AGE = 75  # a population that ends below it, and not in an open group, was probably cut short


def total_fertility(table: AgeTable) -> np.ndarray:
    """The TFR by (year, sex): each rate times the width of its group."""
    return np.nan_to_num(table.values) @ [g.end - g.first for g in childbearing_groups(table.groups)]


def implausible_fertility(table: AgeTable) -> str | None:
    if (tfr := total_fertility(table).max()) <= MAX_TFR:
        return None
    return (
        f"the rates give a TFR of {tfr:,.1f}, which is implausible. If they are per thousand women, divide "
        "them by 1000; for a file, add `multiply: 0.001`. If they are births, add their `exposure`."
    )


def implausible_death_rates(table: AgeTable) -> str | None:
    # Only the last quarter of the ages can really have rates so high that nobody survives.
    ends = np.array([group.end for group in table.groups])
    too_high = (table.values > 2) & (ends <= 0.75 * ends[-1]) | (table.values > 50)
    if not too_high.any():
        return None
    return (
        f"{table.first_cell(too_high)}: the death rate {table.values[too_high][0]:g} is implausible. If the "
        "rates are per thousand, divide them by 1000; for a file, add `multiply: 0.001`. If they are deaths, "
        "add their `exposure`."
    )


def doubt_about_population(table: AgeTable) -> str | None:
    """A population may be small, fractional or young, but is more often in thousands or cut short."""
    total, unit = np.nansum(table.values), last_digit(table.values)
    if unit == 0.001 or (unit < 1 and total < 20_000):
        return (
            f"the population of {figure(round(total, 3))} has fractions of persons. "
            "If it is in thousands, add `multiply: 1000`."
        )
    last = table.groups[-1]
    if not last.is_open and 15 < last.end <= _YOUNGEST_LAST_AGE:
        return f"the ages end at {last.last}, which is taken as the open group. Check that the file is whole."
    return None
