"""A table of one year as plain CSV, which reads back as the same table."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from pepsim.demography.ages import AgeGroup
from pepsim.tables.table import BOTH_SEXES, AgeTable
from pepsim.tables.units import implausible_death_rates, implausible_fertility


def csv_lines(table: AgeTable) -> Iterator[str]:
    """No totals and no overlapping groups, so that a sex's counts add up. A missing value is blank."""
    by_sex = table.sexes != (BOTH_SEXES,)
    yield "age,sex,value\n" if by_sex else "age,value\n"
    for group, values in zip(table.groups, table.values[0].T, strict=True):
        for sex, value in zip(table.sexes, values, strict=True):
            # Fifteen digits are all that a file can have given; beyond them lies the noise of sums.
            text = "" if math.isnan(value) else f"{value:z.15g}"
            yield f"{group},{sex},{text}\n" if by_sex else f"{group},{text}\n"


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
