"""Finding and reading the files of a history."""

import os
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from pepsim.demography import SEXES, fold_totals
from pepsim.errors import InputError, note
from pepsim.files import FilePath
from pepsim.forecast import USUAL_OPEN_AGE, single_ages
from pepsim.history.accounts import CHILDBEARING_AGES, History
from pepsim.history.five_years import FiveYearFiles
from pepsim.history.records import Records, Series, history_until
from pepsim.tables import (
    AXES,
    AgeTable,
    TableRequest,
    naming,
    read_block,
    read_table,
    select_labels,
    years_of,
)

_NAMES = {
    "population": ("population.csv", "Population.txt"),
    "deaths": ("deaths.csv", "Deaths_1x1.txt"),
    "exposure": ("exposure.csv", "Exposures_1x1.txt"),
    "fertility": ("fertility.csv", "asfrRR.txt"),
}
_FIVE_YEAR_NAMES = {
    kind: (f"{kind}.csv",) for kind in ("population", "mortality", "fertility", "net_migration", "sex_ratio")
}
_OPTIONAL = ("exposure", "sex_ratio")
_CODE = r"[A-Z]{3}[A-Z_]{0,4}?"  # FIN, FRATNP or GBR_NP, which the databases put before a file's name
_ENDING = r"\.(?:csv|tsv|txt|xlsx?|ods|parquet)(?:\.gz)?"
_LOWEST_OPEN_AGE = 70


def history_files(folder: FilePath, country: str | None = None) -> dict[str, Path]:
    """A yearly history's file of each kind. Only the exposure may be absent."""
    return _files(folder, _NAMES, country)


def five_year_files(folder: FilePath) -> dict[str, Path] | None:
    """The same for a five-year history, which has death rates in place of deaths. None for any other."""
    names = [path.name for path in _listing(folder)]
    rates, deaths = (
        any(map(_pattern(kind, None).fullmatch, names))
        for kind in (_FIVE_YEAR_NAMES["mortality"], _NAMES["deaths"])
    )
    return _files(folder, _FIVE_YEAR_NAMES, None) if rates and not deaths else None


def _listing(folder: FilePath) -> list[Path]:
    if not isinstance(folder, str | os.PathLike):
        raise InputError(f"A history is the path of a folder, not {type(folder).__name__}.")
    folder = Path(folder).expanduser()
    try:
        return sorted([*folder.iterdir(), *folder.glob("STATS/*")])
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be read as a folder ({error.strerror}). Give the folder that holds "
            "population.csv, deaths.csv and fertility.csv, or the files of the Human Mortality Database."
        ) from None


def _pattern(names: Sequence[str], country: str | None) -> re.Pattern[str]:
    code, stems = re.escape(country.upper()) if country else _CODE, "|".join(Path(n).stem for n in names)
    return re.compile(rf"(?:{code}[._]?)?(?i:(?:{stems})s?{_ENDING})")


def _files(folder: FilePath, kinds: Mapping[str, Sequence[str]], country: str | None) -> dict[str, Path]:
    present, files = _listing(folder), {}
    for kind, names in kinds.items():
        found = [path for path in present if _pattern(names, country).fullmatch(path.name)]
        if len(found) > 1:
            raise InputError(
                f"{folder}: has both {found[0].name} and {found[1].name}. Keep one in the folder, or if they "
                "are of different countries, choose with --country."
            )
        if found:
            files[kind] = found[0]
        elif kind not in _OPTIONAL:
            raise InputError(f"{folder}: has no {kind} file. Add it, as {' or '.join(names)}.")
    return files


def input_files(folder: FilePath, country: str | None) -> list[Path]:
    """The files of a history of either kind."""
    return list((five_year_files(folder) or history_files(folder, country)).values())


def folder_name(folder: FilePath) -> str:
    return Path(os.path.abspath(Path(folder).expanduser())).name


def read_history(
    folder: FilePath,
    jump_off: int | None,
    country: str | None = None,
    since: int | None = None,
    territory: Collection[int] | None = None,
    may_end_earlier: bool = False,
) -> History:
    """A history of either kind, up to the jump-off or with None to its end. No later value is read."""
    if (files := five_year_files(folder)) is None:
        records = read_records(folder, jump_off, country)
        last = records.last_year if jump_off is None or may_end_earlier else jump_off
        return history_until(records, last, since, territory)
    if territory:
        raise InputError(
            "territory_changes: a five-year history gives its own migrants. Leave the years out."
        )
    sheets = FiveYearFiles.read(folder_name(folder), files)
    return sheets.history(sheets.choose(country), jump_off, since, may_end_earlier)


def read_records(folder: FilePath, last_year: int | None = None, country: str | None = None) -> Records:
    """Read a history up to the end of `last_year`, or all of it. `country` is a code such as FIN."""
    files = history_files(folder, country)
    name = folder_name(folder)
    prefix = re.match(rf"({_CODE})[._]?(?i:population)", files["population"].name)
    requests = {
        kind: TableRequest(path, kind="fertility_rates" if kind == "fertility" else "counts", territory="new")
        for kind, path in files.items()
    }
    tables, requests["population"] = {}, _of_country(requests["population"], country, None)
    for kind, request in requests.items():
        last = None if last_year is None else last_year + (kind == "population")
        tables[kind] = _read_until(_of_country(request, country, prefix[1] if prefix else name[:3]), last)

    fertility = _fertility(tables.pop("fertility"))
    open_age = min(USUAL_OPEN_AGE, *(_open_age(table) for table in tables.values()))
    counts = {kind: _counts(table, open_age) for kind, table in tables.items()}
    marked = {}
    for year in tables["population"].territory_changes:
        old = _counts(
            read_table(replace(requests["population"], years=(year, year), territory="old")), open_age
        )
        marked[year] = float(np.nansum(counts["population"].at(np.array([year]))) / np.nansum(old.values))
    return Records(
        country or name, counts["population"], counts["deaths"], counts.get("exposure"), fertility, marked
    )


def _of_country(request: TableRequest, country: str | None, guess: str | None) -> TableRequest:
    """Choose one country's rows in a database's file of many.

    The population is never chosen by a guess, so the other files' rows can be checked against it.
    """
    try:
        with open(request.source, encoding="latin-1") as file:
            text = file.read() if (column := re.search(r"\b(Code|PopName)\s+Year", file.read(1000))) else ""
    except OSError:
        return request  # the reader has the words for it
    codes = list(dict.fromkeys(re.findall(rf"^\s*({_CODE})\s+\d{{4}}", text, re.MULTILINE)))
    if request.where or not column or (len(codes) == 1 and not country):
        return request
    code = (country or guess or "").upper()
    if code not in codes:
        wanted = f"has no rows for {country}" if country else "holds several countries"
        raise InputError(f"{request.source}: {wanted}. Choose with --country, from: {', '.join(codes)}.")
    if not country:
        note(
            f"{request.source}: holds several countries, and {code} is taken. Choose another with --country."
        )
    return replace(request, where={column[1]: code})


def _read_until(request: TableRequest, last_year: int | None) -> AgeTable:
    """The years that the file has, up to `last_year`. Of later rows only the labels are looked at."""
    if last_year is not None:
        with naming(request):
            block = select_labels(read_block(request, AXES), request)
            if axis := block.with_role("year"):
                years = years_of(block)
                kept = [label for label, year in zip(axis.labels, years, strict=True) if year <= last_year]
                if not kept:
                    raise InputError(f"starts in {min(years)}, after the jump-off. Choose a later one.")
                # A range of years would have to be without gaps.
                request = replace(request, where={**request.where, axis.name: kept})
    table = read_table(request, every_year=True)
    if not table.years:
        raise single_ages.refusal(table, "has no years. Add a year column, with one year after another.")
    return table


def _open_age(table: AgeTable) -> int:
    if wide := [group for group in table.groups if group.end > group.first + 1]:
        cause = f"has the age group {wide[0]}, but cohorts can be followed only by single ages. Give those."
        raise single_ages.refusal(table, cause)
    last = table.groups[-1]
    if last.first < _LOWEST_OPEN_AGE:
        raise single_ages.refusal(
            table, f"ends at age {last}. Give single ages up to {_LOWEST_OPEN_AGE} or more."
        )
    if not last.is_open and last.first < USUAL_OPEN_AGE:
        note(f"{table.origin}: its last age, {last}, is taken to mean {last} and over.")
    return last.first


def _counts(table: AgeTable, open_age: int) -> Series:
    if table.sexes != SEXES:
        raise single_ages.refusal(table, "does not have women and men apart. Give a table by sex.")
    single_ages.check_values(table, needed=False)
    single = np.full((*table.values.shape[:2], table.groups[-1].end), np.nan)
    single[..., [group.first for group in table.groups]] = table.values
    single[..., open_age + 1 :] = np.nan_to_num(single[..., open_age + 1 :])
    return _series(table, fold_totals(single, open_age))


def _fertility(table: AgeTable) -> Series:
    table = single_ages.for_one_sex(table, "female")
    missing = np.isnan(table.values)
    rates = single_ages.fertility_rates(replace(table, values=np.nan_to_num(table.values)), CHILDBEARING_AGES)
    group = np.searchsorted([group.first for group in table.groups], CHILDBEARING_AGES, side="right") - 1
    return _series(table, np.where(missing[..., group], np.nan, rates[:, None]))


def _series(table: AgeTable, values: np.ndarray) -> Series:
    """The values on consecutive years."""
    rows = np.array(table.years) - min(table.years)
    consecutive = np.full((rows.max() + 1, *values.shape[1:]), np.nan)
    consecutive[rows] = values
    return Series(table.origin, min(table.years), consecutive)
