"""Level II of the settlement model."""

import io
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import pepsim
from pepsim import InputError, InputWarning

GROUPS = "0-14,15-39,40-64,65+"
FLOWS = ["births", "deaths", "arrivals", "departures"]


def by_cohort(years):
    """A town at single ages 0 to 90+, with one large cohort, constant rates and migration at 15 to 39."""
    ages = np.arange(91)
    people = 500 * np.exp(-((ages / 80) ** 5)) * np.where(ages == 33, 3, 1)
    young = (ages >= 15) & (ages < 40)
    rows = []
    for year in range(1990, 1990 + years):
        births = 0.036 * young * people
        people = np.concatenate([[births.sum()], people[:-2], [people[-2:].sum()]])
        deaths = people * np.minimum(3e-5 * np.exp(0.1 * ages), 0.3)
        people = people - deaths + 4.0 * young
        columns = [people, births, deaths, 20.0 * young, 16.0 * young]
        rows.append(
            pd.DataFrame(np.transpose(columns), columns=["population", *FLOWS]).assign(year=year, age=ages)
        )
    frame = pd.concat(rows, ignore_index=True)
    return frame.assign(age=frame["age"].astype(str).replace("90", "90+"))


def in_groups(frame, firsts):
    labels = [f"{a}-{b - 1}" for a, b in pairwise(firsts)] + [f"{firsts[-1]}+"]
    groups = pd.cut(frame["age"].str.rstrip("+").astype(int), [*firsts, 200], right=False, labels=labels)
    return (
        frame.assign(age=groups)
        .groupby(["year", "age"], observed=True)
        .sum()
        .reset_index()
        .astype({"age": str})
    )


def assert_adds_up(result):
    counts = result.sel(indicator=["population", *FLOWS, "natural_increase", "net_migration"])
    assert counts["point_by_age"].sum("age").values == pytest.approx(counts["point"].values)
    split = result["point"].sel(
        indicator=["younger_than_working_age", "working_age", "older_than_working_age"]
    )
    assert split.sum("indicator").values == pytest.approx(result["point"].sel(indicator="population").values)

    group = result["point_by_age"].to_dataset("indicator")
    entering = result["ageing"].shift(age=1).fillna(group["births"].sum("age"))
    change = entering - result["ageing"] - group["deaths"] + group["arrivals"] - group["departures"]
    last = result.attrs["last_observed_year"]
    opening = group["population"].shift(year=1)
    opening.loc[{"year": last + 1}] = result["used_by_age"].sel(indicator="population", year=last)
    balanced = (opening + change - group["population"]).where(result["jump"] == 0, 0)
    assert (abs(balanced.isel(year=slice(1, None))) < 1e-6).all()
    assert (group["population"] >= 0).all()


@pytest.fixture(scope="module")
def truth():
    return by_cohort(30)


@pytest.fixture(scope="module")
def past(truth):
    return truth[truth["year"] < 2010]


@pytest.fixture(scope="module")
def result(past):
    return pepsim.settlement(past, groups=GROUPS, until=2019)


def expected_sizes(truth, year):
    return in_groups(truth, [0, 15, 40, 65]).query("year == @year")["population"].to_numpy()


def test_groups_and_flows_add_up(result):
    assert_adds_up(result)


def test_people_age_cohort_by_cohort(result, truth):
    leaving = truth.query("year == 2009 and age in ['14', '39', '64']")["population"].tolist()
    assert result["ageing"].sel(year=2010).values == pytest.approx([*leaving, 0])
    found = result["point_by_age"].sel(indicator="population", year=2019).values
    # Only a group's crude rates are extrapolated, and its make-up shifts them.
    assert found == pytest.approx(expected_sizes(truth, 2019), rel=0.02)


def test_a_table_in_five_year_groups_gives_nearly_the_same(past, truth):
    result = pepsim.settlement(in_groups(past, list(range(0, 91, 5))), groups=GROUPS, until=2019)
    assert_adds_up(result)
    found = result["point_by_age"].sel(indicator="population", year=2019).values
    assert found == pytest.approx(expected_sizes(truth, 2019), rel=0.03)


def test_three_broad_groups_age_as_their_balances_show(data):
    flows = pd.read_csv(data / "linkoping/flows_by_age.csv")
    result = pepsim.settlement(in_groups(flows, [0, 15, 65]))
    leaving = flows.query("year == 2024 and age in ['14', '64']")["population"].values
    # Neighbouring cohorts differ by about a tenth, which broad groups cannot show.
    assert result["ageing"].sel(year=2025).values[:2] == pytest.approx(leaving, rel=0.1)


def test_gaps_an_outlier_and_an_event_by_age(past, result):
    flows = past[~((past["year"] == 1995) & (past["age"] == "20"))].copy()
    flows.loc[(flows["year"] == 2003) & (flows["age"] == "70"), "deaths"] += 900
    flows.loc[(flows["year"] == 2000) & (flows["age"] == "50"), "population"] *= 10
    event = {"year": 2010, "indicator": "arrivals", "change": 500, "age": "40-64"}
    with pytest.warns(InputWarning):
        repaired = pepsim.settlement(flows, groups=GROUPS, until=2019, events=[event])
    assert_adds_up(repaired)
    status = repaired["status_by_age"].sel(indicator=["population", *FLOWS]).to_series()
    assert status[status == "corrected"].index.tolist() == [
        ("population", "40-64", 2000),
        ("deaths", "65+", 2003),
    ]
    assert status["arrivals", "15-39", 1995] == "restored"
    past_values = {"indicator": ["population", *FLOWS], "year": slice(2009)}
    assert repaired["used_by_age"].sel(past_values).values == pytest.approx(
        result["used_by_age"].sel(past_values).values, rel=1e-3
    )
    change = (repaired["point_by_age"] - result["point_by_age"]).sel(indicator="arrivals", year=2010)
    assert change.values == pytest.approx([0, 0, 500, 0], abs=0.1)


@pytest.mark.filterwarnings("ignore::pepsim.InputWarning")
def test_linkoping_adds_up(data):
    result = pepsim.settlement(data / "linkoping/flows_by_age.csv", until=2050)
    assert result.sizes["age"] == 19
    assert_adds_up(result)
    totals = pd.read_csv(data / "linkoping/flows.csv", index_col=0).loc[1990:]
    assert result["actual"].sel(indicator=list(totals), year=slice(2024)).T.values == pytest.approx(
        totals.values
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"groups": "0-14,20+"}, "'20\\+' does not fit"),
        ({"groups": "0-14,15-64"}, "End with an open group: 65+"),
        ({"working_age": "65+"}, "no range of ages"),
        (
            {
                "groups": GROUPS,
                "events": [{"year": 2012, "indicator": "births", "change": 5, "age": "20-24"}],
            },
            "no whole",
        ),
    ],
)
def test_bad_input_is_explained(past, options, message):
    with pytest.raises(InputError, match=message):
        pepsim.settlement(past, **options)


def test_the_command(cli, past):
    past.to_csv("ages.csv", index=False)
    assert "Level II, 4 age groups" in cli("settlement", "ages.csv", "--groups", GROUPS).out
    assert "Level I," in cli("settlement", "ages.csv", "--sum-over", "age").out
    out = cli("settlement", "ages.csv", "--groups", GROUPS, "--show", "ages", "--format", "csv").out
    assert list(pd.read_csv(io.StringIO(out))) == [
        "indicator",
        "age",
        "year",
        "actual",
        "point",
        "lower",
        "upper",
    ]
