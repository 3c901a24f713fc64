import math

import pytest


def column(cells, separator=";"):
    rows = [("age", "value"), *enumerate(cells)]
    return "\n".join(f'{age}{separator}"{cell}"' for age, cell in rows)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,234.5", "12"], [1234.5, 12]),
        (["1.234,5", "1.200"], [1234.5, 1200]),
        (["1 234,5", "1\u00a0000", "2\u202f000"], [1234.5, 1000, 2000]),
        (["1'234.5", "1’000"], [1234.5, 1000]),
        (["1.234.567", "1.234"], [1234567, 1234]),
        (["0,125", "1,250"], [0.125, 1.25]),
        (["12.340", "1.234", "987"], [12340, 1234, 987]),
        (["1e3", "1,5E-2", "−4", "+5", "１２"], [1000, 0.015, -4, 5, 12]),
        (["12 p", "13 bep", "14*", "15 (e)"], [12, 13, 14, 15]),
    ],
)
def test_formats(read, cells, expected):
    assert read(column(cells), kind="counts").values == {"total": expected}


@pytest.mark.parametrize("mark", ["", ".", "..", "…", ":", ": c", "-", "–", "NA", "n/a", "NaN", "#N/A", "x"])
def test_marks_for_a_missing_value(read, mark):
    text = column([mark, "1", mark, "2", mark])
    assert [math.isnan(value) for value in read(text).values["total"]] == [True, False, True, False, True]
    assert read(text, missing=0).values == {"total": [0, 1, 0, 2, 0]}


@pytest.mark.parametrize(
    "cell", ["ca. 12", "12 kg", "5%", "(12)", "12-", "inf", "1e999", "#DIV/0!", "1,23,4"]
)
@pytest.mark.parametrize("position", [0, 2, 4])
def test_what_is_no_number_is_named(refusal, cell, position):
    cells = ["1", "2", "3", "4", "5"]
    cells[position] = cell
    assert f"row {position + 2}, column 'value': '{cell}' is not a number" in refusal(column(cells))


def test_an_ambiguous_format_is_named_with_its_setting(read, refusal):
    text = column(["1.234", "5.678"])
    assert "'1.234' is ambiguous: it may be 1.234 or 1234. Set `decimal" in refusal(text)
    assert read(text, decimal=".").values == {"total": [1.234, 5.678]}
    assert read(text, decimal=",").values == {"total": [1234, 5678]}


def test_in_a_file_with_commas_the_custom_is_followed_with_a_note(read):
    found = read(column(["1,234", "5,678"], ","))
    assert found.values == {"total": [1234, 5678]}
    assert "'1,234' is read as 1234" in found.notes


def test_other_years_settle_the_format(read):
    assert read("year;age;value\n2003;0;0,5\n2004;0;1,234", year=2004).values == {"total": [1.234]}


def test_mixed_formats_are_refused(refusal):
    assert "does not fit the decimal mark" in refusal(column(["0.5", "0,25"]))


def test_thousands_in_the_title_are_named(read):
    text = "Population (in thousands)\nage,value\n0,12\n1,13"
    assert "multiply: 1000" in read(text).notes
    assert not read(text, multiply=1000).notes
