"""Real downloads, against the sums in formats/expected.csv."""

import csv
import io
import os
from pathlib import Path

import pytest

_LIST = Path(os.environ.get("PEPSIM_DATA", "")) / "formats" / "expected.csv"
ROWS = list(csv.DictReader(io.StringIO(_LIST.read_text("utf-8")))) if _LIST.is_file() else [None]


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row and f"{row['file']}-{row['year']}")
def test_the_printed_values_add_up(data, cli, row):
    arguments = ["table", data / "formats" / row["file"], "--year", row["year"]]
    arguments += ["--where", row["where"]] if row["where"] else []
    arguments += ["--sum-over", row["sum_over"]] if row["sum_over"] else []
    status, out, err = cli(*arguments)
    assert status == 0, err
    sums = {}
    for line in csv.DictReader(io.StringIO(out)):
        sex = line.get("sex", "total")
        sums[sex] = sums.get(sex, 0) + float(line["value"])
    expected = {sex: float(row[sex]) for sex in ("female", "male", "total") if row[sex]}
    assert sums == pytest.approx(expected, rel=1e-12)
    assert ("1959+" in err) == ("1959+" in row["note"])
    assert ("multiply: 0.001" in err) == ("multiply: 0.001" in row["note"])
    assert "stated as" not in err
