"""Plain CSV, and the text files of the Human Mortality and Fertility Databases."""

import csv
from pathlib import Path

import numpy as np

from pepsim.demography import SEXES
from pepsim.errors import InputError
from pepsim.tables.labels import parse_age
from pepsim.tables.table import BOTH_SEXES, AgeTable, TableRequest


def read_table(request: TableRequest, every_year: bool = False) -> AgeTable:
    """Read the requested years, which must all be there. With none requested, the file must have at most
    one, unless `every_year` is set."""
    path = Path(request.source)
    try:
        lines = path.read_text(encoding="utf-8-sig").splitlines()
    except (OSError, UnicodeError) as error:
        raise InputError(f"{path}: cannot be read ({error}). Check the path.") from None
    rows = csv.reader(lines) if path.suffix == ".csv" else (line.lower().split() for line in lines)
    header: list[str] = []
    cells: dict = {}
    changes: set[int] = set()
    for number, row in enumerate(rows, 1):
        if not header:
            header = row if "age" in row and len(row) < 11 else []
            continue
        record = dict(zip(header, row, strict=False))
        if not row or any(record[k.lower()].lower() != str(v).lower() for k, v in request.where.items()):
            continue
        year = int(record["year"].rstrip("+-")) if "year" in record else None
        if year and record["year"][-1] in "+-":
            changes.add(year)
            if (record["year"][-1] == "-") != (request.territory == "old"):
                continue
        if request.years and not request.years[0] <= (year or 0) <= request.years[1]:
            continue
        value = record.get(request.columns.get("value"), row[-1])
        by_sex = {s: record[s] for s in SEXES if s in record} or {record.get("sex", BOTH_SEXES): value}
        for sex, text in by_sex.items():
            if (key := (year, sex, parse_age(record["age"]))) in cells:
                raise InputError(f"{path}, row {number}: repeats an earlier row. Choose with `where`.")
            cells[key] = np.nan if text in ("", ".") else float(text) * request.multiply
    years, sexes, groups = (sorted({key[axis] for key in cells}) for axis in range(3))
    if not cells or (len(years) > 1 and not (request.years or every_year)):
        raise InputError(f"{path}: choose one of the file's years with `year`.")
    values = np.array([[[cells.get((y, s, g), np.nan) for g in groups] for s in sexes] for y in years])
    known = tuple(y for y in years if y is not None)
    return AgeTable(str(path), known, tuple(sexes), tuple(groups), values, tuple(sorted(changes & {*known})))
