import pandas as pd
import pytest

from pepsim.tables import TableRequest, read_series


@pytest.mark.parametrize(
    ("labels", "periods"),
    [
        (["2025-2030", "2020-2025"], ((2020, 2025), (2025, 2030))),
        (["2024", "2025–2029"], ((2024, 2024), (2025, 2029))),
        (["2000-05", "2005-10"], ((2000, 2005), (2005, 2010))),
        (["2020/21", "2021/22"], ((2020, 2021), (2021, 2022))),
        (["2004-06", "2020-06"], ((2004, 2004), (2020, 2020))),
    ],
)
@pytest.mark.parametrize(
    "shape", ["period;age;value\n{};0+;1\n{};0+;2", "age;{};{}\n0;1;2\n1+;3;4", "period;tfr\n{};1\n{};2"]
)
def test_periods_are_kept(read, labels, periods, shape):
    table, notes = read(shape.format(*labels), every_year=True, keep_periods=True, needs_ages=False)
    assert (table.periods, table.years, notes) == (periods, (periods[0][0], periods[1][0]), "")


@pytest.mark.parametrize(
    "content",
    [
        "year,female,male\n2030,85,80\n2040,86,82",
        "year,e0 women,e0 men\n2030,85,80\n2040,86,82",
        "sex,2030,2040\nM,80,82\nF,85,86",
        "year,sex,e0\n2030,F,85\n2030,M,80\n2040,F,86\n2040,M,82",
        pd.DataFrame({"male": [80, 82], "female": [85, 86]}, [2030, 2040]),
    ],
)
def test_years_without_ages(read, content):
    table, notes = read(content, every_year=True, needs_ages=False, kind="parameter")
    assert (table.years, table.has_ages, notes) == ((2030, 2040), False, "")
    assert table.values[..., 0].tolist() == [[85, 80], [86, 82]]


@pytest.mark.parametrize(
    ("top", "year", "day"),
    [
        ("age,value", None, None),
        ("age,31.12.2004", 2004, "31 December"),
        ("age,2004-01-01", 2004, "1 January"),
        ("Population on 1 January 2004\nage,value", 2004, "1 January"),
        ("Bevölkerung am 31.12.2004\nage,value", 2004, "31 December"),
        ("Residents at 30 June\nage,2016", 2016, "1 July"),
        (
            "Land, Population size\tLast modified: 1 Jul 2023; Methods Protocol: v6\nage,2004",
            2004,
            "1 January",
        ),
        ("Mid-year estimates\nage,value", None, "1 July"),
        ("Population au 1er janvier\nage,value", None, "1 January"),
        ("Table 1.1. Population\nage,value", None, None),
        ("Population. Last modified: 01 Jul 2023\nage,value", None, None),
    ],
)
def test_the_year_and_day_of_a_count(read, top, year, day):
    table = read(f"{top}\n0-4,10\n5-9,11\n10+,12").table
    assert (table.year, table.day) == (year, day)


@pytest.mark.parametrize(
    "index", [range(1950, 1956), [1950, 1952, 1954, 1956, 1958, 1960], [*range(1950, 1953)] * 2]
)
@pytest.mark.parametrize("as_file", [False, True])
def test_an_index_left_by_filtering_is_no_year(read, index, as_file):
    frame = pd.DataFrame({"age": [0, 1, 2] * 2, "sex": [*"FFFMMM"], "value": range(6)}, index)
    reading = read(frame.to_csv() if as_file else frame)
    assert (reading.table.years, reading.values) == ((), {"female": [0, 1, 2], "male": [3, 4, 5]})


def test_an_index_of_years(read):
    frame = pd.DataFrame({"age": [0, 1, 2] * 2, "value": range(6)}, [1950] * 3 + [1951] * 3)
    assert read(frame, every_year=True).table.years == (1950, 1951)
    frame = pd.DataFrame({"year": [2001, 2002], "value": [5, 6]}, [1950, 1951])
    assert read_series(TableRequest(frame)).to_dict() == {"value": {2001: 5, 2002: 6}}


def test_the_index_of_one_row_or_of_regions_is_no_year(read):
    assert read(pd.DataFrame({"age": ["0+"], "female": [5], "male": [6]}, [1950])).table.years == ()
    frame = pd.DataFrame({"region": ["A", "B"], "0-14": [1, 2], "15+": [30, 40]}, [1950, 1951])
    found = read(frame, sum_over=("region",))
    assert (found.table.years, found.values) == ((), {"total": [3, 70]})
