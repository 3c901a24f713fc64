"""Histories in five-year ages and periods, as the UN publishes them, of one country or many."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from pepsim.demography import SEXES, standard_mortality
from pepsim.errors import InputError, note, suggestion
from pepsim.forecast import USUAL_OPEN_AGE, single_ages
from pepsim.history.accounts import CHILDBEARING_AGES, USUAL_SEX_RATIO, History, Reported
from pepsim.history.records import MIN_YEARS
from pepsim.tables import (
    AgeTable,
    Kind,
    TableRequest,
    check_spellings,
    naming,
    read_grid,
    read_series,
    read_table,
)

STEP = 5
_PERIOD = re.compile(r"(\d{4})\s*[-–—/]\s*(\d{4})")
_LOWEST_RATE = 0.05  # of the standard death rates: a group without deaths must still have a logarithm
_MAX_IMBALANCE = 0.05  # of the population in a period; the UN's own accounts do not always balance


@dataclass(frozen=True)
class Sheet:
    """A file's cells as text. Each row's `year` is that of its count, or the end of its period."""

    path: Path
    rows: dict[str, pd.DataFrame]  # by country, or under "" if the file names none; indexed by line
    decimal: str | None  # the mark, where it is plain from the whole file

    def of(self, country: str, last_year: int | None) -> pd.DataFrame:
        if (rows := self.rows.get(country)) is None:
            wanted = f"has no rows for {country}" if country else "has a country column, and others have none"
            raise InputError(f"{self.path}: {wanted}. All files must name the same countries.")
        rows = rows if last_year is None else rows[rows["year"] <= last_year]
        if rows.empty:
            raise InputError(f"{self.path}: starts after the jump-off, {last_year}. Choose a later one.")
        return rows


@dataclass(frozen=True)
class FiveYearFiles:
    """The files of a folder, each parsed once however many countries are taken from it."""

    name: str  # the folder's, for files that name no country
    sheets: dict[str, Sheet]  # by kind

    @classmethod
    def read(cls, name: str, files: dict[str, Path]) -> "FiveYearFiles":
        return cls(name, {kind: _sheet(path, kind) for kind, path in files.items()})

    @property
    def countries(self) -> list[str]:
        return list(self.sheets["population"].rows)

    def choose(self, country: str | None) -> str:
        """The country as the files spell it."""
        path, known = self.sheets["population"].path, self.countries
        if country is None and len(known) > 1:
            raise InputError(
                f"{path}: holds {len(known)} countries. Choose with --country, such as '{known[0]}'."
            )
        if country is None:
            return known[0]
        if known == [""]:
            raise InputError(f"{path}: has no country column to choose '{country}' by. Leave out --country.")
        spelt = {name.casefold(): name for name in known}
        if (wanted := str(country).strip().casefold()) not in spelt:
            near = [name for name in spelt if wanted in name][:5]
            raise InputError(f"{path}: has no rows for {country}. {suggestion(wanted, near or spelt)}")
        return spelt[wanted]

    def history(
        self,
        country: str,
        last_year: int | None = None,
        since: int | None = None,
        may_end_earlier: bool = False,
    ) -> History:
        """All periods in a row up to `last_year`, by single ages. Of later rows only the labels are read."""
        rows = {kind: sheet.of(country, last_year) for kind, sheet in self.sheets.items()}
        years = self._common_years(rows, country or self.name, None if may_end_earlier else last_year)
        if since is not None and len(years := years[years - STEP >= since]) < MIN_YEARS // STEP:
            raise InputError(f"since: {since} leaves under {MIN_YEARS} years. Give an earlier year.")
        counted = np.append(years[0] - STEP, years)

        def cut(kind: str) -> tuple[Sheet, pd.DataFrame]:
            wanted = counted if kind == "population" else years
            return self.sheets[kind], rows[kind][rows[kind]["year"].isin(wanted)]

        people = single_ages.counts(_by_sex(_table(*cut("population"), "counts")), USUAL_OPEN_AGE)
        if not people.sum(axis=-1).all():
            raise InputError(
                f"{self.sheets['population'].path}: a year has no women or no men. Check the file."
            )
        rates = single_ages.death_rates(
            _by_sex(_table(*cut("mortality"), "death_rates")), USUAL_OPEN_AGE, True
        )
        rates = np.maximum(rates, _LOWEST_RATE * standard_mortality()[:, : USUAL_OPEN_AGE + 1])
        exposure = np.maximum(STEP * (people[:-1] + people[1:]) / 2, 1e-6)
        ratio = _totals(*cut("sex_ratio")) if "sex_ratio" in rows else np.full(len(years), USUAL_SEX_RATIO)
        if not ((ratio > 0.8) & (ratio < 1.4)).all():
            raise InputError(f"{self.sheets['sex_ratio'].path}: must give boys per girl, such as 1.05.")
        history = History(
            name=country or self.name,
            years=years,
            opening=people[:-1],
            closing=people[1:],
            deaths=rates * exposure,
            exposure=exposure,
            fertility=single_ages.fertility_rates(
                _table(*cut("fertility"), "fertility_rates"), CHILDBEARING_AGES
            ),
            annexation=np.ones(len(years)),
            step=STEP,
            reported=Reported(_totals(*cut("net_migration")), ratio),
        )
        _check_balance(history, self.sheets["net_migration"].path)
        return history

    def _common_years(self, rows: dict[str, pd.DataFrame], name: str, last_year: int | None) -> np.ndarray:
        """The ends of the last unbroken run of periods that every file has."""
        has = {kind: set(table["year"]) for kind, table in rows.items()}
        has["population"] &= {year + STEP for year in has["population"]}  # counted at both ends
        common = set.intersection(*has.values())
        last = max(common, default=max(rows["population"]["year"])) if last_year is None else last_year
        first = last
        while first in common:
            first -= STEP
        lacking = self.sheets[next(kind for kind in has if first not in has[kind])].path
        if last - first < MIN_YEARS:
            remedy = f"The last period that all files have ends in {max(common)}." if common else ""
            raise InputError(
                f"{lacking}: does not cover {first - STEP}-{first} for {name}. A five-year history needs "
                f"{MIN_YEARS // STEP} periods in a row, the last of which ends at the jump-off. "
                f"{remedy}".strip()
            )
        if min(common) < first:
            note(f"{lacking}: does not cover {first - STEP}-{first}, so {name}'s history starts in {first}.")
        return np.arange(first + STEP, last + 1, STEP)


def _sheet(path: Path, kind: str) -> Sheet:
    periods = kind != "population"
    request, time = TableRequest(path), "period" if periods else "year"
    with naming(request):
        grid = read_grid(request)
        cells = pd.DataFrame(grid.texts[grid.cells], index=range(1, len(grid.cells) + 1))
        filled = cells != ""
        cells = cells.loc[filled.sum(axis=1) > 1, filled.any()]
        headers = cells.index[:20][[time in map(str.casefold, row) for row in cells[:20].to_numpy()]]
        if headers.empty or headers[0] == cells.index[-1]:
            raise InputError(f"has no column '{time}' with rows below it, which a five-year history needs.")
        cells = cells.set_axis(cells.loc[headers[0]].str.casefold(), axis=1).loc[headers[0] + 1 :]
        cells = cells.loc[:, cells.columns != ""].rename_axis(columns=None)
        if cells.columns.has_duplicates or (periods and "year" in cells):
            raise InputError("has two columns of one name, or both 'year' and 'period'. Keep one.")
        labels = cells.pop(time)
        ends = {label: _year_of(label, line, periods) for line, label in labels.drop_duplicates().items()}
        cells.insert(0, "year", labels.map(ends))
    countries = cells.pop("country") if "country" in cells else pd.Series("", cells.index)
    check_spellings(countries.unique(), lambda name: f"{path}: row {(countries == name).idxmax()}:")
    decimal = "." if grid.separator == "," else None
    if kind not in ("population", "net_migration"):  # no rate or ratio has thousands to separate
        decimal = "," if any(re.fullmatch(r"\d+,\d+", text) for text in grid.texts.tolist()) else "."
    return Sheet(path, {str(name): rows for name, rows in cells.groupby(countries, sort=False)}, decimal)


def _year_of(label: str, line: object, period: bool) -> int:
    if not period and re.fullmatch(r"\d{4}(\.0)?", label):
        return int(label[:4])
    if period and (ends := _PERIOD.fullmatch(label)) and int(ends[2]) - int(ends[1]) == STEP:
        return int(ends[2])
    wanted = "a period such as 2015-2020, from 1 July to 1 July five years on" if period else "a year"
    raise InputError(f"row {line}: '{label}' is not {wanted}.")


@contextmanager
def _naming(sheet: Sheet, rows: pd.DataFrame) -> Iterator[None]:
    """Have the table reader's errors name the file and its own rows, not those of one country's part."""
    try:
        yield
    except InputError as error:
        lines = dict(enumerate(rows.index, 1))
        cause = re.sub(r"(?<=row )\d+", lambda row: str(lines.get(int(row[0]), row[0])), str(error))
        raise InputError(f"{sheet.path}: {cause.partition(': ')[2]}") from None


def _table(sheet: Sheet, rows: pd.DataFrame, kind: Kind) -> AgeTable:
    with _naming(sheet, rows):
        table = read_table(
            TableRequest(rows.reset_index(drop=True), kind=kind, decimal=sheet.decimal), every_year=True
        )
    country = next(name for name, part in sheet.rows.items() if rows.index[0] in part.index)
    return replace(table, origin=f"{sheet.path}: {country}" if country else str(sheet.path))


def _by_sex(table: AgeTable) -> AgeTable:
    if table.sexes != SEXES:
        raise single_ages.refusal(table, "does not have women and men apart. Give a table by sex.")
    return table


def _totals(sheet: Sheet, rows: pd.DataFrame) -> np.ndarray:
    with _naming(sheet, rows):
        values = read_series(TableRequest(rows.reset_index(drop=True), decimal=sheet.decimal)).to_numpy()
    if values.shape != (rows["year"].nunique(), 1) or not np.isfinite(values).all():
        raise InputError(
            f"{sheet.path}: needs one value for each period, in rows {rows.index[0]} to {rows.index[-1]}."
        )
    return values[:, 0]


def _check_balance(history: History, path: Path) -> None:
    """Refuse files in different units, as when migrants are in thousands or are a year's."""
    people = history.closing.sum(axis=(1, 2))
    natural = history.births.sum(axis=1) - history.deaths.sum(axis=(1, 2))
    implied = (people - history.opening.sum(axis=(1, 2)) - natural) / people
    missed, *rescaled = (np.abs(implied - unit * history.migrants / people).mean() for unit in (1, 5, 1000))
    cause = (
        f"{path}: {history.name}: births, deaths and these migrants miss the population's growth by "
        f"{missed:.1%} "
        "of it in a period. Check that counts are in persons, migrants five years' sums, and rates a year's."
    )
    if missed > _MAX_IMBALANCE or (missed > _MAX_IMBALANCE / 10 and min(rescaled) < missed / 3):
        raise InputError(cause)
    if missed > _MAX_IMBALANCE / 3:
        note(cause)
