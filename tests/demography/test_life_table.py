import numpy as np
import pytest

from pepsim.demography import life_table
from pepsim.demography.decline import estimate_decline


def test_projective_rates_by_hand():
    """μ = 0.5 at the ages 0, 1 and 2+, so a₀ is the rule's constant for high mortality."""
    rates = life_table.to_projective(np.full((2, 3), 0.5))
    for sex, a0 in enumerate([0.31411, 0.29915]):
        l1 = 1 - 0.5 / (1 + (1 - a0) * 0.5)
        lived = [l1 + a0 * (1 - l1), l1 * 0.8, l1 * 0.6 / 0.5]
        expected = [lived[0], lived[1] / lived[0], lived[2] / (lived[1] + lived[2])]
        np.testing.assert_allclose(life_table.survival_ratio(rates[sex]), expected)


def test_constant_mortality_gives_an_expectancy_of_its_inverse():
    np.testing.assert_allclose(life_table.person_years(np.full((2, 60), 0.04)).sum(axis=-1), 25)


@pytest.mark.parametrize("open_age", [1, 40, 100])
def test_conversion_and_folding_keep_life_expectancy(open_age):
    period = np.outer([1, 1.5], 0.0001 * np.exp(0.08 * np.arange(111)))
    expected = life_table.person_years(period).sum(axis=-1)
    for projective in (
        life_table.to_projective(life_table.fold_period_rates(period, open_age)),
        life_table.fold_projective_rates(life_table.to_projective(period), open_age),
    ):
        np.testing.assert_allclose(life_table.life_expectancy_at_birth(projective), expected)


def test_folding_passes_over_the_gaps_of_the_oldest_ages():
    rates = np.array([[0.1, 0.5, np.nan, 0.5, 0, np.nan]] * 2)
    np.testing.assert_allclose(life_table.fold_period_rates(rates, 1), [[0.1, 0.5]] * 2)


def test_person_years_match_the_human_mortality_databases(data):
    tables = [
        np.array([line.split()[2:] for line in lines if line.split()[:1] == ["2004"]], float)
        for lines in ((data / "finland" / f"{sex}ltper_1x1.txt").read_text().splitlines() for sex in "fm")
    ]
    rates, lived = np.array(tables)[..., 0], np.array(tables)[..., 5]
    # Each printed rate is off by up to 0.000005, and the errors of 110 ages add up at random.
    np.testing.assert_allclose(1e5 * life_table.person_years(rates), lived, atol=3 * 0.29 * np.sqrt(110))


def test_decline_is_recovered_from_counts_with_zeros():
    expected = np.geomspace(1.5, 2000, 60) * np.exp(-0.02 * np.arange(16))[:, None, None] * np.ones((2, 1))
    deaths = np.random.default_rng(1).poisson(expected)
    assert (deaths == 0).any()
    decline = estimate_decline(deaths / 1e4)
    # A slope's variance is 1/(deaths · Σ(t − t̄)²). The kernel pools about ten ages; allow for five.
    standard_error = 1 / np.sqrt(5 * expected.mean(axis=0) * 340)
    assert (np.abs(decline - 0.02) < 4 * standard_error)[:, 1:].all()
