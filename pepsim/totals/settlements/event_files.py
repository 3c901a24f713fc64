"""From a user's table of events to `Event`s."""

import math
import os
import re
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from typing import Any, TypeAlias

import pandas as pd

from pepsim.errors import InputError, note, suggestion, under
from pepsim.tables import TableRequest, parse_age, parse_number, read_grid
from pepsim.totals.arguments import choice
from pepsim.totals.settlements.events import Event
from pepsim.totals.settlements.records import SERIES

EventSource: TypeAlias = str | os.PathLike[str] | pd.DataFrame | Sequence[Mapping[str, Any]]

_REQUIRED = ("year", "indicator", "change")
_COLUMNS = (*_REQUIRED, "changes_trend", "age", "note")
_ANSWERS = {"yes": True, "no": False, "true": True, "false": False, "1": True, "0": False}


def read_events(source: EventSource) -> list[Event]:
    is_file = isinstance(source, str | os.PathLike)
    with under(str(source) if is_file else "events"):
        rows = _file_rows(source) if is_file else _python_rows(source)
        rows = {number: row for number, row in rows.items() if any(row) and not row[0].startswith("#")}
        start = next((number for number, row in rows.items() if "year" in map(str.lower, row)), None)
        if start is None:
            raise InputError(
                f"needs a header of {','.join(_REQUIRED)}, and events below it. Check the table."
            )
        header = _header(rows[start])
        events = []
        for number, row in rows.items():
            if number > start and row != rows[start]:
                with under(f"row {number}"):
                    events.append(_event(header, row))
        return events


def _file_rows(path: Any) -> dict[int, list[str]]:
    grid = read_grid(TableRequest(path))
    return {index + 1: grid.row(index) for index in range(len(grid.cells))}


def _python_rows(source: Any) -> dict[int, list[str]]:
    if isinstance(source, Sequence) and all(isinstance(row, Mapping) for row in source):
        source = pd.DataFrame(source, columns=None if source else _REQUIRED)
    if not isinstance(source, pd.DataFrame):
        raise InputError(f"must be a path, a DataFrame or a list of dicts, not {type(source).__name__}.")

    def text(cell: Any) -> str:
        if isinstance(cell, float):
            return "" if math.isnan(cell) else f"{cell:.0f}" if cell.is_integer() else f"{cell:.6f}"
        return "" if cell is None or cell is pd.NA else str(cell).strip()

    return dict(enumerate([text(cell) for cell in row] for row in [source.columns, *source.to_numpy(object)]))


def _header(row: list[str]) -> list[str]:
    """A misspelt column would be passed over, and its events misread. So only unlike names may be extra."""
    header = [name.lower().replace(" ", "_") for name in row]
    for name, written in zip(header, row, strict=True):
        if name and name not in _COLUMNS:
            if get_close_matches(name, _COLUMNS):
                raise InputError(f"the column '{written}' is unknown. {suggestion(name, _COLUMNS)}")
            note(f"The events' column '{written}' is not used. They have {', '.join(_COLUMNS)}.")
    for name in _COLUMNS:
        if not (name in _REQUIRED) <= header.count(name) <= 1:
            raise InputError(f"needs one column '{name}', and has {header.count(name)}. Correct the header.")
    return header


def _event(header: list[str], row: list[str]) -> Event:
    if any(cell and not name for name, cell in zip(header, row, strict=True)):
        raise InputError(
            "has more cells than the header. Put quotation marks around a cell with a comma in it."
        )
    cells = dict(zip(header, row, strict=True))
    year, age = _number("year", cells["year"]), cells.get("age")
    if not year.is_integer():
        raise InputError(f"year: '{cells['year']}' is no calendar year. Give a whole number.")
    if age and parse_age(age) is None:
        raise InputError(f"age: '{age}' is no age group. Write 20-24 or 65+, or leave it blank for all ages.")
    return Event(
        int(year),
        choice("indicator", cells["indicator"], SERIES),
        _number("change", cells["change"]),
        _ANSWERS[choice("changes_trend", cells.get("changes_trend") or "no", _ANSWERS)],
        parse_age(age) if age else None,
    )


def _number(column: str, text: str) -> float:
    marks = "." if re.search(r"\.\d+[eE]", text) else ".,"  # no mark between thousands precedes an exponent
    readings = {
        value for mark in marks if (value := parse_number(text, mark)) is not None and abs(value) < 1e12
    }
    if not readings:
        raise InputError(f"{column}: '{text}' is not a number. Correct it.")
    if len(readings) > 1:
        raise InputError(
            f"{column}: '{text}' can be read in two ways. Write it with no mark between thousands."
        )
    return readings.pop()
