"""Annuities with terms, events by age, and the functions of other measures."""

import numpy as np
import pytest

import pepsim
from pepsim import InputError


@pytest.mark.parametrize(
    ("deferred", "term", "growth"), [(10, None, 0), (0, 5, 0), (3, 40, 0.01), (0, None, 0.03)]
)
def test_annuities_under_a_constant_rate_are_geometric_sums(value, point, deferred, term, growth):
    ratio = (2 - 0.05) / (2 + 0.05) * (1 + growth) / 1.02
    text = f"annuity(80, male, 0.02, deferred={deferred}, indexation={growth}{f', term={term}' * bool(term)})"
    found = value(text, death_rate=np.full_like(point["death_rate"], 0.05))
    np.testing.assert_allclose(found, ratio**deferred * (1 - ratio ** (term or np.inf)) / (1 - ratio))


def test_a_temporary_and_a_deferred_annuity_make_a_whole_one(value):
    parts = value("annuity(60, male, 0.02, term=7) + annuity(60, male, 0.02, deferred=7)")
    np.testing.assert_allclose(parts, value("annuity(60, male, 0.02)"))


def test_both_sexes_are_weighted_by_their_survivors(value, point, inputs):
    rates = np.broadcast_to(np.array([[0.01], [0.03]]), point["death_rate"].shape)
    alive = np.array([1, inputs.sex_ratio_at_birth]) * np.exp(-np.array([0.01, 0.03]) * 50)
    expected = np.average([1 / 0.01, 1 / 0.03], weights=alive)
    np.testing.assert_allclose(value("life_expectancy(50)", death_rate=rates), expected, rtol=3e-3)


def test_functions_of_measures(value, point):
    births, deaths = point["births"], point["deaths"]
    for text, expected in {
        "lag(births)": np.r_[np.nan, births[:-1]],
        "lag(births, years=3)": np.r_[[np.nan] * 3, births[:-3]],
        "sum_years(births, 2005, 2014)": births[1:11].sum(),
        "mean_years(births, 2005, 2014)": births[1:11].mean(),
        "max_years(deaths, 2005, 2054)": deaths[1:].max(),
        "min_years(births, 2010, 2010)": births[6],
        "sum_years(births, 2004, 2005)": np.nan,
        "exp(log(births))": births,
        "abs(births - deaths)": np.abs(births - deaths),
        "max(births, deaths) - min(births, 55000)": np.maximum(births, deaths) - np.minimum(births, 55000),
    }.items():
        np.testing.assert_allclose(value(text), expected, err_msg=text)


def test_events_by_age_add_up_and_follow_the_rates(finland):
    result = pepsim.run(
        pepsim.load(finland, {"years": 3, "output.detail": ["population", "death_rate"]}), paths=20
    )
    for parts, total in {
        'deaths("0-64") + deaths("65+", male) + deaths("65+", female)': "deaths",
        'births("0-29") + births("30+")': "births",
    }.items():
        np.testing.assert_allclose(pepsim.measure(result, parts), result[total], rtol=1e-6)
    rate, exposed = result["death_rate"][:, 2, 1, 80], result["population"][:, 1, 1, 79]
    found = pepsim.measure(result, "deaths(80, male)", years=2006)[:, 0]
    np.testing.assert_allclose(found, exposed * 2 * rate / (2 + rate), rtol=1e-5)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("annuity(65, male, 0.02, term=0)", "term must be"),
        ("annuity(65, male, 0.02, indexation=2)", "0.02 for 2%"),
        ("lag(tfr, -1)", "whole number of years"),
        ("sum_years(births, 2030, 2020)", "Change their order"),
        ("max(tfr)", r"For example: max\(births, deaths\)"),
    ],
)
def test_bad_arguments(value, text, complaint):
    with pytest.raises(InputError, match=complaint):
        value(text)
