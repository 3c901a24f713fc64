import re

import numpy as np
import pandas as pd
import pytest

import pepsim
from pepsim.charts.wording import Rounding
from pepsim.report.assumptions import course

NAME = """</title><script>alert(1)</script> "{{ 7 * 7 }}" {% raw %} $x^{2}$ &amp; <img src=x>"""


@pytest.fixture(scope="module")
def page(finland, report):
    """Of the same paths as `result`, with none kept."""
    pupils = {"measure": 'pop("7-15")', "label": "At <school>", "unit": "pupils"}
    measures = {"pupils": pupils, "large": "total_population > 6e6"}
    config = pepsim.load(finland, {"name": NAME, "output.keep_paths": 0, "output.measures": measures})
    line = {year: 5_239_000 + 20_000 * (year - 2004) for year in range(1984, 2005, 2)}
    line[1994] += 1  # no curve fits exactly
    with pytest.warns(pepsim.InputWarning, match="do not identify"):
        return report(pepsim.run(config, paths=400), history=line, trends=True)


def test_the_user_s_text_stays_text(page):
    assert page.pieces.count(NAME) == 3  # the title, the heading and the provenance
    assert "script" not in {tag for tag, _ in page.tags}


def test_the_page_refers_to_nothing_outside(page):
    addresses = [attrs[name] for _, attrs in page.tags for name in ("src", "srcset", "href") if name in attrs]
    assert all(address.startswith(("data:", "#")) for address in addresses)
    assert not re.search(r"url\(|@import", page.text)
    assert {a[1:] for a in addresses if a[0] == "#"} <= {attrs.get("id") for _, attrs in page.tags}
    charts = [attrs for _, attrs in page.tags if attrs.get("role") == "img"]
    assert len(charts) == 18
    assert all(chart["aria-label"] for chart in charts)


def test_the_headlines_are_the_quantiles_of_all_paths(page, result):
    totals, old = result["total_population"].values, result["population"].sel(year=2029, age=slice(65, None))
    assert page.rows["Total population"][3] == "{:.2f} {:.2f} to {:.2f}".format(
        *np.quantile(totals[:, -1], [0.5, 0.1, 0.9]) / 1e6
    )
    # This row starts below a million, so it is in persons.
    assert page.rows["Aged 65+"][2] == "{:,.0f} {:,.0f} to {:,.0f}".format(
        *np.quantile(old.sum(["sex", "age"]), [0.5, 0.1, 0.9]).round(-4)
    )
    assert page.rows["Aged 85+"][0] == "83,000"  # 42 + 21 + 14 + 6 thousand
    assert page.rows["Births"][0] == "–"
    assert float(page.rows["large"][3]) == pytest.approx(100 * (totals[:, -1] > 6e6).mean(), abs=0.051)
    assert f"on {(totals[:, -1] > totals[:, 0]).mean():.0%} of the paths" in page.text


def test_a_measure_has_the_user_s_label_and_unit(page):
    assert "At <school> pupils" in page.text  # its row
    assert "At <school> Pupils" in page.text  # its fan


def test_no_number_is_a_fraction_of_a_million(page):
    assert "to a median of 1.4" in page.text  # those aged 65 and over, who start below a million
    assert not re.search(r"\b0\.\d+ (to \S+ )?[mb]illion", page.text)


def test_the_years_can_be_chosen(result, report):
    page, years = report(result, years=[2040, 2010, 2020, 2030]), [2004, 2010, 2020, 2030, 2040]
    assert "Indicator 2004 2010 2020 Total" in page.text
    assert "Indicator 2030 2040 Total" in page.text
    medians = np.median(result["tfr"].sel(year=years[:3]), axis=0)
    assert [cell[:4] for cell in page.rows["Total fertility rate"]] == [f"{one:.2f}" for one in medians]
    assert "Population by age and sex on 31 December 2040" in page.text
    for wrong, message in ((2004, "Give a later year"), ([2030, 2060], "2004 to 2054")):
        with pytest.raises(pepsim.InputError, match=message):
            report(result, years=wrong)


def test_the_assumptions_name_each_key_that_is_set(finland, report):
    samples = pd.DataFrame(
        {"sample": [1, 1, 2, 2, 3, 3], "year": [2005, 2014] * 3, "value": [1.8, 1.5, 1.8, 1.7, 1.8, 2]}
    )
    keys = {
        "years": 10,
        "jump_off.day": "1 July",
        "jump_off.highest_age": 105,
        "fertility": {"rates": {"tfr": 1.8, "mean_age": 30}, "tfr": {"samples": {"file": samples}}},
        "mortality.life_expectancy": {"female": {"by_year": {2014: 84}}, "male": {"by_year": {2014: 78}}},
        "mortality.factor": 0.8,
        "uncertainty": {
            "factor": 2,
            "chance": True,
            "mortality": {"factor": 1.5, "reversion": 0.03, "coherence": 0.05},
            "migration": {"degrees_of_freedom": 4},
        },
    }
    with pytest.warns(pepsim.InputWarning, match="only 3 samples"):
        page = report(pepsim.run(pepsim.load(finland, keys), paths=32))
    for words in (
        "persons on 1 July 2004",
        "Total population on 1 July 2014",
        "for the twelve months up to that day",
        "open group of 105 and over. Any table that ends at a lower age",
        "to meet the stated life expectancy",
        "multiplied by 0.8",
        "by 2 for all components and 1.5 for mortality",
        "is lost: 0.03 for mortality",
        "to their mean: 0.05 for mortality",
        "degrees of freedom: 4 for net migration",
        "3 of the total fertility rate",
        "People are whole",
    ):
        assert words in page.text
    assert "31 December" not in page.text
    assert page.rows["Mortality"][0] == "0.099"  # 0.033 × 2 × 1.5


def test_the_assumptions_are_those_of_the_configuration(page):
    for words in (
        "5,239,000 persons on 31 December 2004",
        "rises from 1.80 births per woman in 2004 to 1.85 in 2054",
        "rises from 29.9 in 2004 to 31.0 in 2054",
        "rises from 82.3 years in 2004",
        "stays at 6,700 persons a year",
        "The jump-off population is taken to be without error",
        "per 1,000 of the jump-off population",
        "400 simulated, 0 kept",
    ):
        assert words in page.text
    assert page.rows["Mortality"] == ["0.033", "0.05", "0.95", "0.85"]


def test_the_cross_check_places_a_straight_line_among_the_paths(page, result):
    below = (result["total_population"].values[:, -1] < 6_239_000).mean()
    assert page.rows["Linear"] == ["6.24 million", f"{below:.0%}"]


def test_a_run_without_errors_claims_no_intervals(certain, report):
    text = report(certain, title="Mine").text
    assert text.startswith("Mine")
    assert "Every error scale is 0" in text
    assert "The population is closed" in text
    assert "80%" not in text


def test_a_single_path_is_called_one(toy, report):
    page = report(pepsim.run(toy, paths=1))
    assert "The run has a single path" in page.text
    assert "falls from 96 persons a year in year 1 to 72 in year 3, and then stays level" in page.text


def test_a_selection_of_years_is_refused(result):
    with pytest.raises(pepsim.InputError, match="all of its years"):
        pepsim.html_report(result.sel(year=slice(2020, None)))


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ([2, 2, 2.001], "stays at 2.0"),
        ([3, 2, 1], "falls from 3.0 in 2000 to 1.0 in 2002"),
        ([1, 2, 2], "rises from 1.0 in 2000 to 2.0 in 2001, and then stays level"),
        ([2, 1, 2], "goes from 2.0 in 2000 to 2.0 in 2002, by way of a low of 1.0 in 2001"),
        ([np.nan] * 3, "is undefined"),
    ],
)
def test_a_course_in_words(values, words):
    assert course(np.arange(2000, 2003), np.array(values), Rounding(1)) == words


@pytest.mark.parametrize(
    ("values", "units", "words"),
    [
        ([4_528_427, 6_749_050], "persons", "4.53 to 6.75 million"),
        ([5_231_400, 5_268_900], "persons", "5.231 to 5.269 million"),
        ([-6_871, 20_449], "persons", "−6,900 to 20,400"),
        ([1.8, 2.4, 3790], "1", "1.8 to 2.4 to 3,790.0"),
        ([840_000, 1_480_000], "persons", "840,000 to 1,480,000"),
        ([9.66e9, 10.2e9], "persons", "9.66 to 10.20 billion"),
        ([2.5e7, 3.1e7], "euros", "25.0 to 31.0 million"),
        ([3.4, 8.6], "persons", "3 to 9"),
        ([0.00312, 0.00456], "1", "0.00312 to 0.00456"),
        ([0, 0], "years", "0.00 to 0.00"),
    ],
)
def test_figures_are_rounded_alike(values, units, words):
    assert Rounding.of(np.array(values), units)(*values) == words
