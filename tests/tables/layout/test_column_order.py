"""No row is taken for a footnote, wherever its value stands and wherever a blank line does."""

from itertools import permutations

import pandas as pd
import pytest

from pepsim import InputError
from pepsim.tables import TableRequest, list_regions, read_pairs, read_samples, read_series, read_table


def arrangements(text):
    rows = [line.split(",") for line in text.split()]
    for order in permutations(range(len(rows[0]))):
        lines = [",".join(row[column] for column in order) for row in rows]
        for blank in (2, len(lines) - 1, len(lines)):
            yield "\n".join([*lines[:blank], "", *lines[blank:], "", "Source: an office"])


@pytest.mark.parametrize("content", arrangements("period,tfr 2020-2025,1.8 2025-2030,1.6 2030-2035,1.7"))
def test_periods(read, content):
    table, _ = read(content, every_year=True, keep_periods=True, needs_ages=False, kind="parameter")
    assert table.values.ravel().tolist() == [1.8, 1.6, 1.7]


@pytest.mark.parametrize("ages", [("0", "1", "2+"), ("0-4", "5-9", "10+")])
def test_ages(saved, ages):
    rows = [
        f"{age},{sex},{count + at}" for sex, count in (("F", 700), ("M", 800)) for at, age in enumerate(ages)
    ]
    for content in arrangements(" ".join(["age,sex,value", *rows])):
        table = read_table(TableRequest(saved(content)))
        assert table.values.ravel().tolist() == [700, 701, 702, 800, 801, 802], content


@pytest.mark.parametrize("content", arrangements("region,value North,1.8 South,1.6 East,1.7"))
def test_regions(saved, content):
    assert list_regions(TableRequest(saved(content), region_column="region")) == ("North", "South", "East")


@pytest.mark.parametrize(
    "content", arrangements("origin,destination,value Bay,Cape,0.1 Cape,Bay,0.2 Dale,Bay,0.3")
)
def test_pairs(saved, content):
    pairs = read_pairs(TableRequest(saved(content), needs_ages=False))
    assert {pair: table.values.item() for pair, table in pairs.items()} == {
        ("Bay", "Cape"): 0.1,
        ("Cape", "Bay"): 0.2,
        ("Dale", "Bay"): 0.3,
    }


def test_samples_keep_their_periods(saved):
    rows = "2020-2025,2023,1,1.5 2025-2030,2028,1,1.6 2020-2025,2023,2,1.7 2025-2030,2028,2,1.8"
    for content in arrangements(f"Period,Year,Trajectory,TF {rows}"):
        table = read_samples(TableRequest(saved(content), kind="parameter"))
        assert table.periods == ((2020, 2025), (2025, 2030)), content
        assert table.values.tolist() == [[1.5, 1.6], [1.7, 1.8]], content


@pytest.mark.parametrize("name", ["value", "migrants"])
@pytest.mark.parametrize(("axis", "first", "reader"), [("year", 2000, read_series), ("age", 0, read_table)])
def test_an_index_does_not_stand_in_for_spoilt_values(name, axis, first, reader):
    frame = pd.DataFrame({axis: range(first, first + 4), name: ["700", "(210)", "(189)", "(500)"]})
    with pytest.raises(InputError, match=r"\(210\)' is not a number"):
        reader(TableRequest(frame))
