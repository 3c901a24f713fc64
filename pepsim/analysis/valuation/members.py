"""A scheme's members, from a file or a DataFrame. Every row is used, or named in an error or a note."""

import os
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from pepsim.config import part_of_year
from pepsim.demography import SEXES
from pepsim.engine import Forecast
from pepsim.errors import InputError, note
from pepsim.tables import RecordTable, TableRequest, listing, parse_age, read_records

OLDEST = 125
FACTORS = (0.01, 20.0)  # the range of mortality_factor; above it, one is surely in per cent
COLUMNS = ("age", "birth_year", "sex", "amount", "starts_at", "count", "mortality_factor")
_SETTINGS = ("file", "sheet", "where", "columns", "decimal", "encoding")


class Members(NamedTuple):
    """Arrays with an entry for each row."""

    sex: np.ndarray  # an index
    age: np.ndarray  # at the jump-off
    delay: np.ndarray  # the term of the first payment
    factor: np.ndarray  # of the death rates
    amount: np.ndarray
    number: np.ndarray  # of members alike

    def take(self, rows: np.ndarray) -> "Members":
        return Members(*(column[rows] for column in self))


def request_for(source: Any, what: str) -> TableRequest:
    """From a path, a DataFrame, or a mapping with `file` and a table's settings."""
    import pandas as pd

    settings = dict(source) if isinstance(source, Mapping) else {"file": source}
    file = settings.get("file")
    if not isinstance(file, str | os.PathLike | pd.DataFrame):
        raise InputError(f"{what}: give a file, a DataFrame, or {{'file': …}} with a table's settings.")
    if unknown := [key for key in settings if key not in _SETTINGS]:
        raise InputError(f"{what}: there is no setting '{unknown[0]}'. Choose from: {', '.join(_SETTINGS)}.")
    return TableRequest(settings.pop("file"), **settings)


def check_rows(table: RecordTable, name: str, bad: np.ndarray, wanted: str) -> None:
    """Name the first bad row, and say how many more there are."""
    if bad.any():
        first, more = int(bad.argmax()), int(bad.sum()) - 1
        found = f"'{text[:60]}'" if (text := table.texts(name)[first]) else "blank"
        others = f" So for {more:,} more row{'s' * (more > 1)}." * bool(more)
        raise InputError(f"{table.origin}: row {table.rows[first]}: {name} is {found}, and {wanted}.{others}")


def read_members(request: TableRequest, inputs: Forecast) -> Members:
    if unknown := [role for role in request.columns if role not in (*COLUMNS, *SEXES)]:
        raise InputError(f"columns: members have no '{unknown[0]}'. Choose from: {', '.join(COLUMNS)}.")
    table = read_records(request, ("sex", "amount"))
    if not len(table):
        raise InputError(f"{table.origin}: has no members below its header. Check the file.")
    sex, age = table.sexes("sex"), _ages(table, inputs)
    check_rows(table, "sex", sex < 0, "must be female or male")
    amount = table.numbers("amount")
    check_rows(table, "amount", ~(amount >= 0), "must be a yearly pension of 0 or more")

    number = _optional(table, "count", 1)
    check_rows(
        table, "count", ~((number >= 0) & (number < 1e10)) | (number % 1 > 0), "must be a whole number"
    )
    factor = _optional(table, "mortality_factor", 1, small=True)
    wanted = f"must be from {FACTORS[0]} to {FACTORS[1]:g}: 0.9 stands for 90% of the population's rates"
    check_rows(table, "mortality_factor", ~((factor >= FACTORS[0]) & (factor <= FACTORS[1])), wanted)
    start = _optional(table, "starts_at", 0, small=True)
    wanted = f"must be a whole age up to {OLDEST}, or blank for a pension in payment"
    check_rows(table, "starts_at", ~((start >= 0) & (start <= OLDEST)) | (start % 1 > 0), wanted)

    if unused := table.others([*COLUMNS, *request.where]):
        note(f"{table.origin}: not used: {listing(unused)}. The columns that count are {', '.join(COLUMNS)}.")
    if table.footer:
        rows = f"row{'s' * (len(table.footer) > 1)} {listing(table.footer)}"
        note(f"{table.origin}: not used: {rows}, taken for a total or a note below the members.")
    members = Members(sex, age, np.maximum(start.astype(int) - age, 0), factor, amount, number)
    if not (amount * number).any():
        raise InputError(f"{table.origin}: no member has a pension. Check the amounts and counts.")
    if old := int(number[age > inputs.open_age].sum()):
        note(
            f"Members above age {inputs.open_age} ({old:,}) get the death rate of the forecast's open group. "
            "A higher jump_off.highest_age tells their ages apart."
        )
    return members.take(np.flatnonzero(amount * number))


def _optional(table: RecordTable, name: str, default: float, small: bool = False) -> np.ndarray:
    """The default stands for a blank. A mark such as `?` or `n/a` stays missing, and is an error."""
    if name not in table:
        return np.full(len(table), float(default))
    labels, codes = table.labels(name)
    blank = np.array([not label for label in labels])[codes]
    return np.where(blank, default, table.numbers(name, small=small))


def _ages(table: RecordTable, inputs: Forecast) -> np.ndarray:
    if "age" not in table and "birth_year" not in table:
        raise InputError(
            f"{table.origin}: needs a column 'age' or 'birth_year', and has: {listing(table.names, 30)}. "
            "Correct the header, or name the column with --column age=NAME."
        )
    stated = _stated_ages(table) if "age" in table else np.full(len(table), np.nan)
    if "birth_year" not in table:
        check_rows(table, "age", np.isnan(stated), "is needed")
        return stated.astype(int)

    # Before the middle of a year, most of its birthdays are still to come.
    part = part_of_year(inputs.day)
    last = inputs.jump_off_year - (part < 0.5)
    born = table.numbers("birth_year")
    reached, jump_off = last - born, f"{inputs.day} {inputs.jump_off_year}"
    differs = np.abs(stated - reached) > 1
    check_rows(table, "birth_year", differs, f"does not fit the age, which is that on {jump_off}")
    needed = np.isnan(stated)
    possible = (born <= inputs.jump_off_year) & (reached <= OLDEST) & (born % 1 == 0)
    wanted = f"must be a year from {last - OLDEST} to that of the jump-off, {inputs.jump_off_year}"
    check_rows(table, "birth_year", needed & ~possible, wanted)
    if needed.any() and 0.1 < part < 0.9:
        note(
            f"A member's age on {jump_off} is taken as {last} minus birth_year. A column 'age' is more exact."
        )
    return np.where(needed, np.maximum(reached, 0), stated).astype(int)


def _stated_ages(table: RecordTable) -> np.ndarray:
    """In completed years, and NaN where blank. A cell is a number, or a label such as `65 years`."""
    labels, codes = table.labels("age")
    ages = np.array([_completed_years(label) if label else np.nan for label in labels])[codes]
    check_rows(table, "age", (ages < 0) | (ages > OLDEST), f"must be a single age from 0 to {OLDEST}")
    return ages


def _completed_years(label: str) -> float:
    if exact := re.fullmatch(r"([0-9]{1,3})(?:[.,][0-9]*)?", label):
        return int(exact[1])
    group = parse_age(label)
    return group.first if group and group.first == group.last else -1
