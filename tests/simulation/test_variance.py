import numpy as np
import pytest
import xarray as xr

import pepsim


def test_shares_of_a_product_of_two_lognormals():
    """Births in the first year are women times a rate: exp(a·Z₁) · exp(b·Z₂), up to a constant."""
    a, b, paths = 0.3, 0.4, 200_000
    config = {
        "years": 1,
        "paths": paths,
        "seed": 1,
        "jump_off": {"year": 0, "population": {"female": [100, 100], "male": [100, 100]}},
        "fertility": {"ages": [1, 1], "rates": 1},
        "mortality": {"rates": 0.1},
        "uncertainty": {
            "fertility": {"scale": a},
            "mortality": {"scale": 0},
            "jump_off": {"scale": b, "age_correlation": 1},
        },
    }

    def variance(square):
        return np.exp(square) * np.expm1(square)

    fertility, jump_off = np.array([variance(a**2), variance(b**2)]) / variance(a**2 + b**2)
    shares = pepsim.sources(config)["births"].sel(year=1)
    assert shares["source"].values.tolist() == [
        "fertility",
        "mortality",
        "migration",
        "jump_off",
        "interaction",
    ]
    # A sample variance has the relative error √((kurtosis − 1)/n), and the product's kurtosis is 8.9.
    expected = [fertility, 0, 0, jump_off, 1 - fertility - jump_off]
    np.testing.assert_allclose(shares, expected, atol=3 * jump_off * np.sqrt(7.9 / paths))


def test_rates_have_one_source_and_the_jump_off_year_none(finland_file):
    shares = pepsim.sources(finland_file, paths=100)
    assert shares["tfr"].sel(year=2004).isnull().all()
    shares = shares.sel(year=slice(2005, None))
    np.testing.assert_allclose(shares["tfr"].sel(source="fertility"), 1, rtol=1e-12)
    np.testing.assert_allclose(shares["life_expectancy"].sel(source="mortality"), 1, rtol=1e-12)
    np.testing.assert_allclose(shares["total_population"].sum("source"), 1, rtol=1e-12)


def test_a_result_and_its_configuration_agree_on_any_threads(toy):
    config = pepsim.load(toy, {"paths": 3000, "output.measures": {"growth": "births - deaths"}})
    shares = pepsim.sources(config, threads=1)
    assert "growth" in shares
    xr.testing.assert_identical(shares, pepsim.sources(pepsim.run(config), threads=3))


def test_a_forecast_without_error_has_no_shares(toy):
    certain = {f"uncertainty.{name}.scale": 0 for name in ("fertility", "mortality", "migration")}
    assert pepsim.sources(pepsim.load(toy, certain)).to_dataarray().isnull().all()


@pytest.mark.parametrize("paths", [0, 1, 2.5, "many"])
def test_bad_paths(toy, paths):
    with pytest.raises(pepsim.InputError, match="paths"):
        pepsim.sources(toy, paths=paths)
