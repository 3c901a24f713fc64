import numpy as np
import pytest

import pepsim
from pepsim.report import page as page_module


@pytest.fixture(scope="module")
def page(provinces, report):
    return report(provinces)


def fans(page):
    labels = (attrs.get("aria-label", "") for _, attrs in page.tags)
    return [label.partition(": fan chart")[0] for label in labels if ": fan chart" in label]


def test_the_page_leads_with_the_total_of_each_path(page, provinces):
    totals = provinces["total_population"].sel(year=2030).isel(region=slice(4)).sum("region")
    lower, median, upper = np.quantile(totals, [0.1, 0.5, 0.9]) / 1e6
    assert "Summary: Country" in page.text
    assert page.rows["Total population"][-1] == f"{median:.1f} {lower:.1f} to {upper:.1f}"


def test_each_place_has_its_row_and_its_fan_under_its_own_name(page, provinces):
    names = ["$5 to $6", "<b>Bay</b>", "Coast & isles", "Åbo, west", "=1+1"]  # a group before its regions
    assert fans(page)[-5:] == names
    assert "b" not in {tag for tag, _ in page.tags}
    for name in names:
        median = float(provinces["total_population"].sel(region=name, year=2030).median())
        number, word, *_ = page.rows[name][-1].split()
        assert float(number.replace(",", "")) * (1e6 if word == "million" else 1) == pytest.approx(
            median, rel=0.005
        )
    targets = {attrs["href"][1:] for tag, attrs in page.tags if tag == "a"}
    assert targets <= {attrs.get("id") for _, attrs in page.tags}


def test_the_assumptions_have_the_moves_and_the_correlations(page):
    assert "Country, the sum of 4 regions" in page.text
    assert "form a pool" in page.text
    assert "Fertility: 0.6 in one group and 0.3 otherwise. Mortality: 0.5. Net migration: 0." in page.text


def test_the_page_is_the_same_whether_paths_are_read_or_rebuilt(page, provinces, report):
    bare = provinces.drop_vars(
        ["population", "total_population", "total_population_quantiles", "tfr_quantiles"]
    )
    assert report(bare).rows == page.rows


def test_a_group_s_report_has_only_its_own_regions(provinces, report):
    page = report(provinces, region="Coast & isles")
    assert fans(page)[-2:] == ["Åbo, west", "=1+1"]
    assert "$5 to $6" not in page.rows
    people = float(provinces["total_population_point"].sel(region="Coast & isles", year=2020))
    assert f"{people:,.0f} persons on 1 July 2020" in page.text
    assert "the sum of 2 of the 4 regions" in page.text
    assert "Summary: =1+1" in report(provinces.sel(region="=1+1")).text
    with pytest.raises(pepsim.InputError, match="Did you mean 'Country'"):
        report(provinces, region="Contry")


def test_a_history_by_region_is_summed_for_the_total_and_remarked_on_for_each(provinces, report):
    seen = provinces["total_population"].isel(region=slice(4)).sel(year=[2020, 2025]).median("path")
    seen.loc["Åbo, west", 2025] *= 1.1
    text = report(provinces, history=seen.to_series().rename("population").reset_index()).text
    assert "Total population 1 1 1" in text
    assert "Total population: above the 95% interval in 2025" in text.partition("Åbo, west Persons")[2][:300]


def test_sources_are_left_out_where_they_would_take_long(provinces, report, monkeypatch):
    monkeypatch.setattr(page_module, "SOURCE_PATHS", 200)
    text = report(provinces).text
    assert "Sources of uncertainty" not in text
    assert "pepsim sources gives it" in text
