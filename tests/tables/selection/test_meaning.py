"""Everyone is counted once, and nothing is chosen silently."""

import numpy as np
import pytest


def by_age(text):
    return "age,value\n" + text.replace(" ", "\n").replace("=", ",")


@pytest.mark.parametrize(
    ("cells", "ages", "values"),
    [
        ("Total=60 0=10 1=20 0-1=30 2+=30 1+=50", "0 1 2+", [10, 20, 30]),
        ("0=10 1=: 0-1=30 2+=30", "0-1 2+", [30, 30]),
        ("0=10 1=20 2=30 1+=50", "0 1 2", [10, 20, 30]),
        ("0=10 1=20 2=30 1+=57", "0 1 2 3+", [10, 20, 30, 7]),
        ("Y_LT1=1 Y1=2 Y2=: Y3=: Y_OPEN=9", "0 1 2+", [1, 2, 9]),
        ("0-1=1 1-5=4 5-10=5 10+=9", "0 1-4 5-9 10+", [1, 4, 5, 9]),
        ("0-4=1 5-9=2 >10=3", "0-4 5-9 10+", [1, 2, 3]),
        ("0=10 1=- 2=30 Total=40", "0 1 2", [10, 0, 30]),
    ],
)
def test_groups(read, cells, ages, values):
    found = read(by_age(cells))
    assert (found.ages, found.values, found.notes) == (ages, {"total": values}, "")


def test_bare_ages_in_steps_are_groups(read):
    found = read(by_age("0=1 1=4 5=5 10=5 15=9"))
    assert found.ages == "0 1-4 5-9 10-14 15+"
    assert "starts of groups" in found.notes
    assert read(by_age("15=.01 20=.1 25=.1"), kind="fertility_rates").ages == "15-19 20-24 25-29"


def test_groups_that_overlap_in_part_are_refused(refusal):
    assert "overlap in part" in refusal(by_age("0-9=1 5-14=2 15+=3"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (by_age("Total=1000 0=100 1+=200"), "the total is stated as 1,000, but its parts add up to 300"),
        (by_age("0=100 1=200 0-1=400 2+=5"), "the group 0-1 is stated as 400, but its parts add up to 300"),
        ("age,female,male,total\n0,10,10,20\n1,10,10,50", "both sexes at age 1 is stated as 50"),
    ],
)
def test_a_total_that_disagrees_is_reported(read, text, words):
    assert words in read(text).notes


def test_rounding_is_no_disagreement(read):
    assert not read(by_age("Total=0.9 0=0.3 1=0.3 2=0.4"), kind="counts").notes


def test_unknown_ages_and_sexes_are_spread(read):
    found = read(by_age("0=100 1=300 UNK=40 TOTAL=440"))
    assert found.values == {"total": [110, 330]}
    assert "40 of unknown age" in found.notes
    assert "stated" not in found.notes
    found = read("age,sex,value\n0,female,30\n0,male,10\n0,unknown,4")
    assert found.values == {"female": [33], "male": [11]}


def test_rates_are_neither_spread_nor_checked(read):
    found = read(by_age("0=0.1 1=0.3 UNK=0.2 TOTAL=0.2"), kind="death_rates")
    assert (found.values, found.notes) == ({"total": [0.1, 0.3]}, "")


def regions(**counts):
    rows = [f"{name},{age},{count}" for name, values in counts.items() for age, count in enumerate(values)]
    return "\n".join(["region,age,value", *rows])


NORTH, SOUTH, EAST, WEST = np.array([[110, 250, 330], [400, 520, 170], [70, 810, 90], [300, 140, 260]])


def test_a_column_with_several_values_must_be_chosen(read, refusal):
    text = regions(North=NORTH, South=SOUTH)
    assert "the column 'region' has several values: North, South" in refusal(text)
    assert read(text, where={"Region": "south"}).values["total"] == [*SOUTH]
    assert read(text, sum_over=("region",)).values["total"] == [*(NORTH + SOUTH)]
    assert "has no value 'West'. Choose from: North, South" in refusal(text, where={"region": "West"})
    assert "no column of labels 'geo'" in refusal(text, where={"geo": "North"})
    assert "only counts can be added up" in refusal(text, sum_over=("region",), kind="death_rates")


def test_no_sum_is_offered_for_rates(refusal):
    assert "sum_over" not in refusal("geo,age,mx\nA,0,0.1\nB,0,0.2")


def test_places_are_not_joined_even_if_their_ages_do_not_meet(refusal):
    assert "several values" in refusal("region,age,value\nA,0,1\nB,1,2")


def test_a_label_is_chosen_by_its_code_or_its_name(read):
    text = regions(**{"0580 Linköping": NORTH, "0581 Norrköping": SOUTH})
    for value in (580, "0580", "Linkoping"):
        assert read(text, where={"region": value}).values["total"] == [*NORTH]


@pytest.mark.parametrize("name", ["Total", "Ruritania"])
def test_a_total_is_left_out_of_a_sum(read, name):
    text = regions(North=NORTH, **{name: NORTH + SOUTH + EAST}, South=SOUTH, East=EAST)
    found = read(text, sum_over=("region",))
    assert found.values["total"] == [*(NORTH + SOUTH + EAST)]
    assert ("is the sum of the others" in found.notes) == (name != "Total")


def test_a_sum_over_the_sexes_leaves_their_total_out(read):
    assert read("age,sex,value\n0,M,1\n0,F,2\n0,T,3", sum_over=("sex",)).values == {"total": [3]}


def test_letters_that_name_places_are_no_totals(read):
    assert read(regions(B=NORTH, T=SOUTH), sum_over=("region",)).values["total"] == [*(NORTH + SOUTH)]


def test_subtotals_are_refused_until_the_parts_are_listed(read, refusal):
    text = regions(Upper=NORTH + EAST, North=NORTH, East=EAST, Lower=SOUTH + WEST, South=SOUTH, West=WEST)
    assert "'Upper' is a total of other values" in refusal(text, sum_over=("region",))
    found = read(text, sum_over=("region",), where={"region": ["Upper", "Lower"]})
    assert found.values["total"] == [*(NORTH + SOUTH + EAST + WEST)]


def test_parts_with_different_open_groups_add_up(read):
    text = "geo,age,value\nA,0,1\nA,1,2\nA,2,4\nA,Y_OPEN,8\nB,0,16\nB,1,:\nB,2,:\nB,Y_OPEN,32"
    found = read(text, sum_over=("geo",))
    assert (found.ages, found.values) == ("0 1+", {"total": [17, 46]})


def test_in_a_sum_an_absent_row_is_zero_and_a_missing_value_is_not(read):
    text = "geo,age,value\nA,0,1\nA,1,2\nA,2,4\nB,0,8\nB,2,:"
    assert str(read(text, sum_over=("geo",)).values["total"]) == "[9.0, 2.0, nan]"


def test_years(read, refusal):
    text = "year,age,value\n2003,0,1\n2004,0,2\n2007,0,3"
    assert "has several years: 2003 to 2004, 2007" in refusal(text)
    assert "has no year 2005. It has 2003 to 2004, 2007" in refusal(text, year=2005)
    assert read(text, every_year=True).table.years == (2003, 2004, 2007)


def test_a_change_of_territory(read):
    text = "Year Age Total\n1958 0 1\n1959- 0 2\n1959+ 0 3"
    found = read(text, every_year=True)
    assert (found.table.values.ravel().tolist(), found.table.territory_changes) == ([1, 3], (1959,))
    assert "1959+" in found.notes
    found = read(text, year=1959, territory="old")
    assert (found.values, found.notes) == ({"total": [2]}, "")
    assert read(text, where={"Year": "1959-"}).values == {"total": [2]}
