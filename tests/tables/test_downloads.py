"""Real downloads, against the sums in each folder's expected.csv."""

import csv
import gzip
import io
import os
from pathlib import Path

import pytest

from tests.tables import writers


def expected_rows(folder):
    path = Path(os.environ.get("PEPSIM_DATA", "")) / folder / "expected.csv"
    return list(csv.DictReader(io.StringIO(path.read_text("utf-8")))) if path.is_file() else [None]


def sums_by_sex(out, age=None):
    sums = {}
    for line in csv.DictReader(io.StringIO(out)):
        if age in (None, line["age"]):
            sex = line.get("sex", "total")
            sums[sex] = sums.get(sex, 0) + float(line["value"])
    return sums


@pytest.mark.parametrize(
    "row", expected_rows("formats"), ids=lambda row: row and f"{row['file']}-{row['year']}"
)
def test_the_printed_values_add_up(data, cli, row):
    arguments = ["table", data / "formats" / row["file"], "--year", row["year"]]
    arguments += ["--where", row["where"]] if row["where"] else []
    arguments += ["--sum-over", row["sum_over"]] if row["sum_over"] else []
    status, out, err = cli(*arguments)
    assert status == 0, err
    expected = {sex: float(row[sex]) for sex in ("female", "male", "total") if row[sex]}
    assert sums_by_sex(out) == pytest.approx(expected, rel=1e-12)
    assert ("1959+" in err) == ("1959+" in row["note"])
    assert ("multiply: 0.001" in err) == ("multiply: 0.001" in row["note"])
    assert "stated as" not in err


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("row", expected_rows("reported"), ids=lambda row: row and row["file"])
def test_each_reported_kind_of_table(data, cli, saved, row, packed):
    path = data / "reported" / row["file"]
    if packed and path.suffix == ".xlsx":
        path = saved(writers.zipped(**{path.name: path.read_bytes(), "readme.txt": b"About"}))
    elif packed:
        path = saved(gzip.compress(path.read_bytes() + b"\nSource: Office 2\n1) Revised in 2021\n"))
    status, out, err = cli("table", path, *row["options"].split())
    assert status == 0, err
    expected = {sex: float(row[sex].split()[0]) for sex in ("female", "male", "total") if row[sex]}
    found = sums_by_sex(out, "60" if "death_rates" in row["options"] else None)
    assert found == pytest.approx(expected, rel=0, abs=5e-7)
