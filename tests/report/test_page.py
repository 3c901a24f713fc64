import re
from html.parser import HTMLParser

import numpy as np
import pytest

import pepsim
from pepsim.charts.wording import Rounding
from pepsim.report.assumptions import course

NAME = """</title><script>alert(1)</script> "{{ 7 * 7 }}" {% raw %} $x^{2}$ &amp; <img src=x>"""


class Page(HTMLParser):
    """A page's tags, its text, and its tables' cells by the name of their row."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.pieces = [], []
        self.feed(html)
        self.text = " ".join(" ".join(self.pieces).split())
        rows = re.findall(r'<th scope="row">(.*?)(?: <small>|</th>)(.*?)</tr>', html, re.DOTALL)
        self.rows = {
            name: [re.sub("<.*?>", "", cell).strip() for cell in re.findall("<td>(.*?)</td>", cells)]
            for name, cells in reversed(rows)
        }

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.pieces.append(data)


@pytest.fixture(scope="module")
def page(finland):
    """Of the same paths as `result`, with none kept."""
    measures = {"pupils": 'pop("7-15")', "large": "total_population > 6e6"}
    config = pepsim.load(finland, {"name": NAME, "output.keep_paths": 0, "output.measures": measures})
    line = {year: 5_239_000 + 20_000 * (year - 2004) for year in range(1984, 2005, 2)}
    line[1994] += 1  # no curve fits exactly
    with pytest.warns(pepsim.InputWarning, match="do not identify"):
        return Page(pepsim.html_report(pepsim.run(config, paths=400), history=line, trends=True))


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


def test_a_run_without_errors_claims_no_intervals(certain):
    text = Page(pepsim.html_report(certain, title="Mine")).text
    assert text.startswith("Mine")
    assert "Every error scale is 0" in text
    assert "The population is closed" in text
    assert "80%" not in text


def test_a_single_path_is_called_one(toy):
    page = Page(pepsim.html_report(pepsim.run(toy, paths=1)))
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
        ([3.4, 8.6], "persons", "3 to 9"),
        ([0.00312, 0.00456], "1", "0.00312 to 0.00456"),
        ([0, 0], "years", "0.00 to 0.00"),
    ],
)
def test_figures_are_rounded_alike(values, units, words):
    assert Rounding.of(np.array(values), units)(*values) == words
