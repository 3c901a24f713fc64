"""A history in the report. The made-up ones are the point forecast, with some years changed."""

import numpy as np
import pandas as pd
import pytest

import pepsim


@pytest.fixture(scope="module")
def by_age(result):
    people = result["population_point"].sel(year=slice(2004, 2010)).astype(float).round().copy()
    people.loc[{"year": [2008, 2009], "age": slice(85, None)}] *= 1.25
    return people.rename("population").to_dataframe().reset_index()


def test_a_history_by_age_gives_the_groups_and_remarks_on_their_outcomes(result, report, by_age):
    text = report(result, history=by_age).text
    seen = by_age.query("year == 2009 and age >= 85")["population"].sum()
    assert (
        f"Aged 85+: above the 95% interval in 2008–2009. The outcome in 2009 was {round(seen, -3):,.0f}"
        in text
    )
    assert "Aged 85+ 6 4 4" in text
    assert "Aged 0–14 6 6 6" in text
    assert "fell outside the intervals" in text
    assert "Cross-check" not in text


def test_broad_ages_give_only_the_groups_that_they_settle(result, report, by_age):
    labels = np.array(["0-19", "20-64", "65+"])[np.digitize(by_age["age"], [20, 65])]
    broad = by_age.assign(age=labels).groupby(["year", "age"], as_index=False)["population"].sum()
    outcomes = report(result, history=broad).text.partition("Within 95%")[2].partition("One outcome")[0]
    assert [word for word in outcomes.split() if not word.isdigit()] == ["Total", "population", "Aged", "65+"]


def test_a_group_keeps_its_past_when_the_configuration_names_it_too(finland, by_age):
    named = pepsim.run(pepsim.load(finland, {"years": 6, "output.measures": {"old": 'pop("65+")'}}), paths=16)
    expected = by_age.query("age >= 65").groupby("year")["population"].sum()
    for text in ("old", 'pop("65+")', "old + 0"):
        assert pepsim.plot.fan(named, text, history=by_age).lines[-1].get_ydata().tolist() == list(expected)


def test_counts_of_1_january_are_those_of_the_year_before(result):
    totals = result["total_population_point"].sel(year=slice(2004, 2007)).to_series().round()
    totals[2003] = 5_220_000
    with pytest.warns(pepsim.InputWarning, match="1 January"):
        line = pepsim.plot.fan(result, history=totals.set_axis(totals.index + 1)).lines[-1]
    assert dict(line.get_xydata()) == dict(totals)


def test_columns_are_matched_with_the_indicators_by_name(result, report):
    tfr = result["tfr"].sel(year=[2005, 2006])
    table = pd.DataFrame(
        {"year": [2005, 2006], "tfr": [float(tfr[:, 0].median()), float(tfr[:, 1].quantile(0.05))]}
    )
    text = report(result, history=table).text
    assert "Total fertility rate: below the 80% interval in 2006" in text
    assert "Total fertility rate 2 1 2" in text


@pytest.mark.filterwarnings("ignore::pepsim.InputWarning")
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"history": {2000: 9e6, 2004: 9.1e6}}, "forecast's own population"),
        ({"history": {"year": [2000, 2001], "a": [1, 2], "b": [3, 4]}}, "none of its columns"),
        ({"trends": True}, "need the past totals"),
    ],
)
def test_a_history_that_does_not_serve_is_refused(result, report, arguments, message):
    with pytest.raises(pepsim.InputError, match=message):
        report(result, **arguments)
