"""What is asked of a data file, and what comes back."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from pepsim.demography import AgeGroup
from pepsim.errors import InputError

BOTH_SEXES = "total"

Period = tuple[int, int]  # the first and last year, as written
Kind = Literal["counts", "death_rates", "fertility_rates", "parameter"]


@dataclass(frozen=True)
class TableRequest:
    """A table and the part of it that is wanted.

    `kind` is what the values must be. Only counts are added up, spread and checked against totals; death
    probabilities, and events with their exposure, are turned into the rates that are asked for. With None,
    the kind is judged from the table's names and values.

    Where a country's borders changed, the Human Mortality Database counts 1 January twice: `1959-` within
    the old borders and `1959+` within the new. `territory` chooses between them, and the result lists such
    years in `territory_changes`. With None, the new borders are taken, with a note. So the population at
    the *end* of year t, on that year's own territory, is year t + 1 read with `territory="old"`.

    `region` keeps the rows that have exactly this name in `region_column`. A file without that column
    serves every region whole.
    """

    source: Any  # a path, a pandas DataFrame or an xarray DataArray
    years: tuple[int, int] | None = None  # the first and last, by the file's own labels
    where: Mapping[str, Any] = field(default_factory=dict)  # column: the value to keep, or a list of them
    sum_over: tuple[str, ...] = ()
    columns: Mapping[str, Any] = field(default_factory=dict)  # role: the column's name or number
    sheet: str | int | None = None  # a name, or a number from 1
    multiply: float = 1.0
    kind: Kind | None = None
    territory: Literal["old", "new"] | None = None
    exposure: "TableRequest | None" = None  # person-years, if the source holds deaths or births
    decimal: str | None = None  # "." or ",", where the numbers leave it in doubt
    encoding: str | None = None  # of a text file, where the guess is wrong
    missing: float | None = None  # the value of the cells that are blank or marked as missing
    region_column: str | None = None
    region: str | None = None
    keep_periods: bool = False  # the caller uses the result's `periods`, so they need no note
    needs_ages: bool = True  # if not, a table without ages is read as the one group 0+


@dataclass(frozen=True)
class AgeTable:
    origin: str  # names the file in messages
    years: tuple[int, ...]  # empty if the table has none
    sexes: tuple[str, ...]  # ("female", "male"), one of them, or ("total",)
    groups: tuple[AgeGroup, ...]  # ascending and not overlapping, but perhaps with gaps
    values: np.ndarray  # (year, sex, group), NaN where missing; one year if the table has none
    territory_changes: tuple[int, ...] = ()  # the years that were counted within old and new borders
    kind: Kind | None = None  # as requested, or as judged
    periods: tuple[Period, ...] = ()  # for each of `years`; a single year is (year, year)
    has_ages: bool = True
    title_year: int | None = None  # if the table has no years, and its title names just one
    day: str | None = None  # "1 January", "1 July" or "31 December", if the file shows it
    exposure: np.ndarray | None = None  # person-years, like `values`, if these are rates made from counts

    @property
    def year(self) -> int | None:
        """The year of a table that has just one, by its labels or else by its title."""
        return self.years[0] if len(self.years) == 1 else self.title_year

    def first_cell(self, marked: np.ndarray) -> str:
        """The first marked cell of (year, sex, group), in words."""
        year, sex, group = np.argwhere(marked)[0]
        words = [f"year {self.years[year]}"] if self.years else []
        words += [f"age {self.groups[group]}"] + [self.sexes[sex]] * (self.sexes[sex] != BOTH_SEXES)
        return ", ".join(words)


def origin_of(request: TableRequest) -> str:
    """What messages call the table."""
    source = request.source
    return os.fspath(source) if isinstance(source, str | os.PathLike) else f"the {type(source).__name__}"


@contextmanager
def naming(request: TableRequest) -> Iterator[None]:
    """Put the table's name in front of the input errors raised inside."""
    try:
        yield
    except InputError as error:
        region = "" if request.region is None else f" ({request.region})"
        raise InputError(f"{origin_of(request)}{region}: {error}") from None
