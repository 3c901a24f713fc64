"""A yearly history's files as they were read, and from them complete accounts up to a chosen year."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pepsim.demography import SEXES
from pepsim.errors import InputError, note
from pepsim.history.accounts import CHILDBEARING_AGES, History
from pepsim.history.territory import growth_by_annexation

MIN_YEARS = 15
_SPARSE_AGE = 95  # from here on, an empty cell means that there was nobody
_MAX_FILLED = 0.2  # of one year's cells
_MAX_BIRTH_MISMATCH = 0.1
_CHECK = "Check that the files are of one population, and in"


class Series(NamedTuple):
    """One file's values for consecutive years, NaN where missing."""

    origin: str
    first_year: int
    values: np.ndarray  # (year, sex, age)

    @property
    def years(self) -> np.ndarray:
        return self.first_year + np.arange(len(self.values))

    def gaps(self, years: np.ndarray) -> np.ndarray:
        """The cells that are missing, though people lived there: (year, sex, age)."""
        return np.isnan(self.at(years))[..., :_SPARSE_AGE]

    def usable(self, years: np.ndarray) -> np.ndarray:
        return self.gaps(years).mean(axis=(1, 2)) <= _MAX_FILLED

    def at(self, years: np.ndarray) -> np.ndarray:
        """The given years, NaN where the file has none."""
        rows = np.clip(years - self.first_year, 0, len(self.values) - 1)
        return np.where(np.isin(years, self.years)[:, None, None], self.values[rows], np.nan)

    def at_present(self, years: np.ndarray) -> np.ndarray:
        """The same, with the empty cells of the highest ages as 0."""
        values = self.at(years)
        values[..., _SPARSE_AGE:] = np.nan_to_num(values[..., _SPARSE_AGE:])
        return values


@dataclass(frozen=True)
class Records:
    """The files of one history, as they were read."""

    name: str
    population: Series  # on 1 January
    deaths: Series
    exposure: Series | None
    fertility: Series  # women only, at the childbearing ages
    marked: Mapping[
        int, float
    ]  # new over old, where the population file counts 1 January within both borders

    @property
    def files(self) -> list[Series]:
        """The population first."""
        return [one for one in (self.population, self.deaths, self.exposure, self.fertility) if one]

    @property
    def last_year(self) -> int:
        """The last year of which every file has all that is needed."""
        years = self.deaths.years
        flows = [series.usable(years) for series in self.files[1:]]
        complete = years[np.all([*flows, self.population.usable(years + 1)], axis=0)]
        if not complete.size:
            raise InputError(
                f"{self.name}: in no year do all files have values for most ages. Check their years."
            )
        return int(complete[-1])


def first_year_used(last_year: int) -> int:
    """Wars and epidemics before 1950 say little of later errors, so they count only where years are few."""
    return min(1950, last_year - 2 * MIN_YEARS + 1)


def history_until(
    records: Records, last_year: int, since: int | None = None, territory: Collection[int] | None = None
) -> History:
    """The longest run of usable years that ends with `last_year`. No later value is looked at.

    `territory` lists the years that began with new borders. By default they are found from the data.
    """
    years = np.arange(first_year_used(last_year) if since is None else since, last_year + 1)
    if len(years) < MIN_YEARS:
        raise InputError(f"since: {since} to {last_year} is under {MIN_YEARS} years. Give an earlier year.")
    first = max(_first_usable(series, years[0], last_year, records) for series in records.files)
    years = years[years >= first]

    _check_jump_off(records.population, last_year + 1)
    population = _filled(records.population, np.append(years, last_year + 1))
    exposure = _filled(records.exposure, years) if records.exposure else None
    deaths, fertility = _filled(records.deaths, years), _filled(records.fertility, years)[:, 0]
    _check_counts(records, population, deaths, exposure)

    annexation = growth_by_annexation(years, population, exposure, records.marked, territory)
    opening, closing = population[:-1], population[1:] / annexation[:, None, None]
    exposure = (opening + closing) / 2 if exposure is None else exposure
    exposure = np.maximum(exposure, deaths / 2)  # the last few of a cohort die with no recorded exposure
    history = History(records.name, years, opening, closing, deaths, exposure, fertility, annexation)
    _check_births(history, records.fertility.origin)
    return history


def _first_usable(series: Series, first: int, last: int, records: Records) -> int:
    """The year after the file's last gap."""
    ahead = series is records.population  # a year ends with the next one's count
    years = np.arange(first, last + ahead + 1)
    unusable = years[~series.usable(years)]
    if not unusable.size:
        return first
    gap = int(unusable[-1])
    if gap >= last:
        what = f"1 January {gap}, which is the end of {gap - 1}" if ahead else str(gap)
        raise InputError(
            f"{series.origin}: has no values, or too few, for {what}. Add that year, or choose another "
            f"jump-off. The last one up to it that all files cover is {records.last_year}."
        )
    if last - gap < MIN_YEARS:
        raise InputError(
            f"{series.origin}: has {last - gap} usable years in a row, {gap + 1} to {last}, and calibration "
            f"needs {MIN_YEARS}. Add {gap} and earlier years, or choose a later jump-off."
        )
    if gap > series.first_year:
        note(f"{series.origin}: {gap} is missing, wholly or largely, so the history starts in {gap + 1}.")
    return gap + 1


def _check_jump_off(population: Series, year: int) -> None:
    if (gaps := np.argwhere(population.gaps(np.array([year]))[0])).size:
        sex, age = gaps[0]
        raise InputError(
            f"{population.origin}: year {year}, age {age}, {SEXES[sex]}: the value is missing, and the "
            "forecast starts from it. Fill it in, or choose another jump-off."
        )


def _filled(series: Series, years: np.ndarray) -> np.ndarray:
    """The years' values, with each missing one taken from the same age in the years around it."""
    values, gaps = series.at(years), series.gaps(years)
    first_age = CHILDBEARING_AGES[0] if values.shape[1] == 1 else 0
    for sex, age in np.argwhere(gaps.any(axis=0)):
        known = ~gaps[:, sex, age]
        if not known.any():
            raise InputError(
                f"{series.origin}: age {first_age + age}, {SEXES[sex]}, is missing in every year from "
                f"{years[0]} to {years[-1]}. Fill it in, with 0 if there was none."
            )
        values[:, sex, age] = np.interp(years, years[known], values[known, sex, age])
    if gaps.any():
        year, sex, age = np.argwhere(gaps)[0]
        note(
            f"{series.origin}: missing values ({gaps.sum()} in all, first in {years[year]}, age "
            f"{first_age + age}, {SEXES[sex]}) are interpolated from the years around them."
        )
    return np.nan_to_num(values)


def _check_counts(
    records: Records, population: np.ndarray, deaths: np.ndarray, exposure: np.ndarray | None
) -> None:
    """Refuse files of different populations, units or dates, whose mismatch would be taken for migration."""
    if not population.sum(axis=2).all():
        raise InputError(f"{records.population.origin}: a year has no women or no men. Check the file.")
    lived = (population[:-1] + population[1:]) / 2
    if not 0.5 < (rate := 1000 * deaths.sum() / lived.sum()) < 100:
        raise InputError(
            f"{records.deaths.origin}: gives {rate:.3g} deaths a year per thousand people. {_CHECK} persons."
        )
    if records.exposure is None or exposure is None:
        return
    ratios = exposure.sum(axis=(1, 2)) / lived.sum(axis=(1, 2))
    if abs((ratio := np.median(ratios)) - 1) > 0.03:
        raise InputError(
            f"{records.exposure.origin}: the person-years are {ratio:.3g} times the population. "
            f"{_CHECK} persons."
        )
    if np.abs(exposure[1:] - lived[:-1]).sum() < np.abs(exposure[1:] - lived[1:]).sum() / 2:
        raise InputError(
            f"{records.population.origin}: by the exposure, it counts on 31 December, but a history's "
            "population is that of 1 January. Add 1 to its years."
        )


def _check_births(history: History, origin: str) -> None:
    """The rates must give about the newborn that the population has, in a typical year."""
    births, infants = history.births.sum(axis=1), (history.closing + history.deaths)[..., 0].sum(axis=1)
    mismatch = np.median((np.abs(births - infants) - 2 * np.sqrt(infants)) / np.maximum(infants, 1))
    cause = (
        f"{origin}: the births that the rates give differ from the population's newborn by over "
        f"{mismatch:.0%} in most years. {_CHECK} births per woman."
    )
    if mismatch > _MAX_BIRTH_MISMATCH:
        raise InputError(cause)
    if mismatch > _MAX_BIRTH_MISMATCH / 4:
        note(cause)
