"""From each form of table in a configuration to labelled values."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

from pepsim import tables
from pepsim.config import DataFile, FileTable
from pepsim.demography import AgeGroup
from pepsim.errors import InputError
from pepsim.tables import BOTH_SEXES, AgeTable, Kind, TableRequest, parse_age


def data_files(part: Any, folder: Path) -> Iterator[Path]:
    """Every file that a configuration, or a part of one, names."""
    if isinstance(part, DataFile) and isinstance(part.file, str):
        with suppress(InputError):  # reading the file reports that, with its key
            yield _located(part.file, folder)
    if isinstance(part, BaseModel | dict):
        for inner in dict(part).values():
            yield from data_files(inner, folder)


def read_years(form: FileTable, folder: Path, kind: Kind, years: tuple[int, int] | None) -> AgeTable:
    """The given years of a file, or with None all that it has."""
    return tables.read_table(_request(form, folder, kind, years), every_year=True)


def labelled(form: Any, folder: Path, kind: Kind, first_age: int = 0) -> AgeTable:
    """A list, a mapping of ages or a file as a table of one year. Several years are averaged."""
    if isinstance(form, FileTable):
        table = tables.read_table(_request(form, folder, kind, form.period))
        known = np.isfinite(table.values)
        # The oldest ages have nobody at risk in some years: average over the others.
        with np.errstate(invalid="ignore"):
            mean = np.where(known, table.values, 0.0).sum(axis=0) / known.sum(axis=0)
        return replace(table, years=(), values=mean[None])
    if isinstance(form, list):
        pairs = [(AgeGroup(age, age), value) for age, value in enumerate(form, first_age)]
    else:
        pairs = [(group, value) for label, value in form.items() if (group := parse_age(label))]
        pairs.sort(key=lambda pair: pair[0].first)
    groups, values = zip(*pairs, strict=True)
    for younger, older in pairwise(groups):
        if younger.is_open or younger.end > older.first:
            raise InputError(f"the ages {younger} and {older} overlap. Give each age once.")
    return AgeTable("", (), (BOTH_SEXES,), groups, np.array(values, float)[None, None])


def _request(form: FileTable, folder: Path, kind: Kind, years: tuple[int, int] | None) -> TableRequest:
    request = replace(_part_of_file(form, folder, years), kind=kind)
    if form.exposure is None:
        return request
    exposure = _part_of_file(form.exposure, folder, form.exposure.period or years)
    return replace(request, exposure=exposure)


def _part_of_file(form: DataFile, folder: Path, years: tuple[int, int] | None) -> TableRequest:
    source = _located(form.file, folder) if isinstance(form.file, str) else form.file
    sum_over = (form.sum_over,) if isinstance(form.sum_over, str) else tuple(form.sum_over)
    return TableRequest(
        source,
        years,
        form.where,
        sum_over,
        form.columns,
        form.sheet,
        form.multiply,
        decimal=form.decimal,
        encoding=form.encoding,
        missing=form.missing,
    )


def _located(name: str, folder: Path) -> Path:
    def value(match: re.Match[str]) -> str:
        if not os.environ.get(match[1]):
            raise InputError(f"{name}: the environment variable {match[1]} is not set. Set it to the folder.")
        # A variable is set in a shell, so a relative folder at the start means one below the shell's own.
        found = os.environ[match[1]]
        return os.path.abspath(found) if match.start() == 0 and os.path.exists(found) else found

    return folder / Path(re.sub(r"\$\{(\w+)\}", value, name)).expanduser()
