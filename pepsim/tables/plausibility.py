"""The units of a table's values, and a sentence about those that are implausible for their kind."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from pepsim.demography import AgeGroup
from pepsim.tables.request import AgeTable

MAX_TFR = 20.0
_YOUNGEST_LAST_AGE = 75  # a population that ends below it, and not in an open group, was probably cut short


def figure(value: float) -> str:
    return f"{value:,.6f}".rstrip("0").rstrip(".")


def last_digit(values: np.ndarray) -> float:
    """The unit to which the values are rounded."""
    known = values[np.isfinite(values)]
    sample = known[:: len(known) // 2000 * 2 + 1]
    units = 10.0 ** -np.arange(9)
    scaled = sample / units[:, None]
    whole = (np.abs(scaled - np.round(scaled)) <= 1e-4).all(axis=1)
    return float(units[whole.argmax()]) if whole.any() else 1e-9


def childbearing_groups(groups: tuple[AgeGroup, ...]) -> tuple[AgeGroup, ...]:
    """The ages that fertility rates refer to: `under 20` and `45+` are as wide as the group beside them."""
    if len(groups) < 3:
        return groups
    (first, second), (before_last, last) = groups[:2], groups[-2:]
    if first.first == 0 and first.end > 10:
        first = AgeGroup(max(first.end - (second.end - second.first), 0), first.last)
    if last.is_open and last.first < 60:
        last = AgeGroup(last.first, last.first + min(before_last.end - before_last.first, 5) - 1)
    return (first, *groups[1:-1], last)


def total_fertility(table: AgeTable) -> np.ndarray:
    """The TFR by (year, sex): each rate times the width of its group."""
    return np.nan_to_num(table.values) @ [g.end - g.first for g in childbearing_groups(table.groups)]


def base_of_rates(excess: float) -> tuple[str, float]:
    """The number of persons that rates are probably given for, if they are this many times the plausible."""
    return ("thousand", 1000) if excess <= 1000 else ("100,000", 100_000)


def implausible_fertility(table: AgeTable) -> str | None:
    if (tfr := total_fertility(table).max()) <= MAX_TFR:
        return None
    words, per = base_of_rates(tfr / MAX_TFR)
    return (
        f"the rates give a TFR of {tfr:,.1f}, which is implausible. If they are per {words} women, "
        f"divide them by {per:.0f}; for a file, add `multiply: {figure(1 / per)}`. "
        "If they are births, add their `exposure`."
    )


def implausible_death_rates(table: AgeTable) -> str | None:
    # Only the last quarter of the ages can really have rates so high that nobody survives.
    ends = np.array([group.end for group in table.groups])
    limits = np.where(ends <= 0.75 * ends[-1], 2, 50)
    too_high = table.values > limits
    if not too_high.any():
        return None
    words, per = base_of_rates(np.nanmax(table.values) / 5)
    return (
        f"{table.first_cell(too_high)}: the death rate {table.values[too_high][0]:g} is implausible. If the "
        f"rates are per {words}, divide them by {per:.0f}; for a file, add `multiply: {figure(1 / per)}`. "
        "If they are deaths, add their `exposure`."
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


def doubts(table: AgeTable) -> Iterator[str]:
    """What a forecast may refuse in this table."""
    if table.kind == "fertility_rates" and (cause := implausible_fertility(table)):
        yield cause
    if table.kind == "death_rates" and (cause := implausible_death_rates(table)):
        yield cause
    if (gaps := np.isnan(table.values)).any():
        yield f"values are missing in {gaps.sum()} of {gaps.size} cells, first at {table.first_cell(gaps)}."
    absent = [AgeGroup(a.end, b.first - 1) for a, b in pairwise(table.groups) if a.end < b.first]
    if absent:
        yield f"it has no row for the age {absent[0]}."
