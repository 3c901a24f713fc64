"""From each form of table in a configuration to labelled values."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from pepsim import tables
from pepsim.config import DataFile, NumberFile, Section, plain
from pepsim.demography import SEXES, AgeGroup
from pepsim.errors import InputError, under
from pepsim.forecast import single_ages
from pepsim.tables import BOTH_SEXES, AgeTable, Kind, TableRequest, parse_age

Keys = TypeVar("Keys", bound=Section)


@dataclass(frozen=True)
class Files:
    """Where a configuration's files are, and whose rows are read from them."""

    folder: Path
    column: str | None = None  # that names the regions
    region: str | None = None

    def request(self, form: DataFile, kind: Kind | None, years: tuple[int, int] | None) -> TableRequest:
        sum_over = (form.sum_over,) if isinstance(form.sum_over, str) else tuple(form.sum_over)
        exposure = getattr(form, "exposure", None)
        # A table that itself chooses or adds up regions is the same for all.
        own = self.column is not None and self.column.casefold() not in map(
            str.casefold, (*form.where, *sum_over)
        )
        return TableRequest(
            _located(form.file, self.folder) if isinstance(form.file, str) else form.file,
            years,
            form.where,
            sum_over,
            form.columns,
            form.sheet,
            form.multiply,
            kind=kind,
            exposure=exposure and self.request(exposure, None, exposure.period or years),
            decimal=form.decimal,
            encoding=form.encoding,
            missing=form.missing,
            region_column=self.column if own else None,
            region=self.region if own else None,
        )

    def read(self, form: DataFile, kind: Kind, needs_ages: bool = True) -> AgeTable:
        """The year or years that the form chooses."""
        return tables.read_table(replace(self.request(form, kind, form.period), needs_ages=needs_ages))

    def read_all_years(self, form: DataFile, kind: Kind, needs_ages: bool = True) -> AgeTable:
        if form.period is not None:
            raise InputError("takes the forecast's own years. Remove `year` or `years`.")
        request = replace(self.request(form, kind, None), keep_periods=True, needs_ages=needs_ages)
        table = tables.read_table(request, every_year=True)
        if not table.years:
            raise single_ages.refusal(table, "has no years. Name their column with `columns: {year: NAME}`.")
        filled = np.flatnonzero(np.isfinite(table.values).any(axis=(1, 2)))  # a blank year is a gap
        return some_years(table, filled) if 0 < len(filled) < len(table.years) else table

    def table(self, form: Any, kind: Kind, first_age: int = 0, needs_ages: bool = True) -> AgeTable:
        """A list, a mapping of ages or a file as a table of one year. Several years are averaged."""
        if isinstance(form, AgeTable):
            return form
        if isinstance(form, DataFile):
            return averaged(self.read(form, kind, needs_ages))
        if isinstance(form, list):
            groups = tuple(AgeGroup(age, age) for age in range(first_age, first_age + len(form)))
            values = form
        else:
            labels, groups = _in_order(tuple(form))
            values = [form[label] for label in labels]
        return AgeTable("", (), (BOTH_SEXES,), groups, np.array(values, float)[None, None])

    def number(self, form: Any, sex: str | None = None) -> float:
        """A form that holds one number, or one for each sex if `sex` is given."""
        if sex is not None and hasattr(form, sex):
            form = getattr(form, sex)
        if isinstance(form, float):
            return form
        if not isinstance(form, DataFile | AgeTable):
            raise InputError("must be a single number. For values by year, write {by_year: {2030: …}}.")
        table = self.table(form, "parameter", needs_ages=False)
        if sex is not None:
            table = single_ages.for_one_sex(table, sex)
        if table.values.size > 1:
            what = "age" if len(table.groups) > 1 else "sex"
            cause = f"has a value for each {what}, and a single number is needed. Choose one with `where`."
            raise single_ages.refusal(table, cause)
        single_ages.check_values(table, signed=True)
        return float(table.values.item())

    def with_numbers(self, section: Keys) -> Keys:
        """The section, with the numbers that it leaves to files read and checked against their limits."""
        numbers = {}
        for key, form in section.__dict__.items():
            if isinstance(form, NumberFile):
                with under(key):
                    numbers[key] = self.number(form, key if key in SEXES else None)
        return section.model_copy(update=numbers) if numbers else section


def some_years(table: AgeTable, kept: np.ndarray) -> AgeTable:
    years, periods = tuple(table.years[at] for at in kept), tuple(table.periods[at] for at in kept)
    return replace(table, years=years, periods=periods, values=table.values[kept], exposure=None)


def averaged(table: AgeTable) -> AgeTable:
    """The mean of a table's years, under the last of them."""
    if len(table.values) == 1:
        return replace(table, years=(), title_year=table.year, exposure=None)
    known = np.isfinite(table.values)
    # The oldest ages have nobody at risk in some years: average over the others.
    with np.errstate(invalid="ignore"):
        mean = np.where(known, table.values, 0.0).sum(axis=0) / known.sum(axis=0)
    return replace(table, years=(), title_year=table.years[-1], values=mean[None], exposure=None)


@lru_cache(maxsize=256)
def _in_order(labels: tuple[str, ...]) -> tuple[tuple[str, ...], tuple[AgeGroup, ...]]:
    pairs = sorted(
        ((label, group) for label in labels if (group := parse_age(label))), key=lambda p: p[1].first
    )
    for (_, younger), (_, older) in pairwise(pairs):
        if younger.is_open or younger.end > older.first:
            raise InputError(f"the ages {younger} and {older} overlap. Give each age once.")
    return tuple(label for label, _ in pairs), tuple(group for _, group in pairs)


def data_files(part: Any, folder: Path) -> Iterator[Path]:
    """Every file that a configuration, or a part of one, names."""
    for key, inner in (plain(part) if isinstance(part, Section) else part).items():
        if isinstance(inner, dict):
            yield from data_files(inner, folder)
        elif isinstance(inner, str) and str(key).rpartition(".")[2] in ("file", "exposure"):
            with suppress(InputError):  # reading the file reports that, with its key
                yield _located(inner, folder)


def _located(name: str, folder: Path) -> Path:
    def value(match: re.Match[str]) -> str:
        if not os.environ.get(match[1]):
            raise InputError(f"{name}: the environment variable {match[1]} is not set. Set it to the folder.")
        # A variable is set in a shell, so a relative folder at the start means one below the shell's own.
        found = os.environ[match[1]]
        return os.path.abspath(found) if match.start() == 0 and os.path.exists(found) else found

    return folder / Path(re.sub(r"\$\{(\w+)\}", value, name)).expanduser()
