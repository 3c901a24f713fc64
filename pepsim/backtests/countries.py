"""The histories of a backtest: what was known at each launch, and how the indicators turned out."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pepsim.backtests.indicators import observed, observed_in_periods
from pepsim.errors import InputError
from pepsim.files import FilePath
from pepsim.history import (
    MIN_YEARS,
    FiveYearFiles,
    History,
    Records,
    five_year_files,
    folder_name,
    history_until,
    read_records,
)
from pepsim.progress import Progress


@dataclass(frozen=True)
class Country:
    name: str  # in the results, where no two are alike
    whole: History  # up to the last year
    records: Records | None = None  # of a yearly history, whose gaps are filled anew for each launch

    def can_launch(self, year: int) -> bool:
        if self.records is None:
            return year in self.whole.years[MIN_YEARS // self.whole.step - 1 :]
        return year - max(series.first_year for series in self.records.files) + 1 >= MIN_YEARS

    def until(self, year: int) -> History:
        if self.records is None:
            return self.whole.periods(self.whole.years <= year)
        return history_until(self.records, min(year, self.records.last_year))

    def outcomes(self, years: np.ndarray) -> dict[str, np.ndarray]:
        """Each indicator in the given years, of which the first is the launch. NaN where it is not known."""
        if self.records is None:
            return observed_in_periods(self.whole, years)
        return observed(self.records, years, self.whole.territory_changes)


def read_countries(folders: Sequence[FilePath], code: str | None, progress: Progress) -> list[Country]:
    """Every country of the folders, or the one that `code` names."""
    if code is not None and len(folders) > 1:
        raise InputError("country: chooses within one history. For several, name each folder by its code.")
    places = Counter(Path(folder).expanduser().resolve() for folder in folders)
    found: list[tuple[str, Country]] = []
    for folder in folders:
        if places[Path(folder).expanduser().resolve()] > 1:
            raise InputError(f"{folder}: is given twice. Keep one.")
        if (files := five_year_files(folder)) is None:
            records = read_records(folder, country=code)
            found.append(
                (os.fspath(folder), Country(records.name, history_until(records, records.last_year), records))
            )
            continue
        sheets = FiveYearFiles.read(folder_name(folder), files)
        names = sheets.countries if code is None else [sheets.choose(code)]
        for done, name in enumerate(names):
            progress("Reading", done, len(names))
            history = sheets.history(name)
            found.append((os.path.join(folder, name), Country(history.name, history)))
    uses = Counter(country.name for _, country in found)
    return [country if uses[country.name] == 1 else replace(country, name=place) for place, country in found]
