"""Answers for a population that is counted on another day, or in whole persons."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import pepsim


@pytest.fixture(scope="module")
def midyear(config):
    return pepsim.run(pepsim.load(config, {"jump_off.day": "1 July"}), paths=16)


def test_labels_name_the_day(midyear, tmp_path):
    for measure in (
        "total_population",
        'pop("65+")',
        "births",
        'deaths("65+")',
        "annuity(65, male, 0.02)",
        "pupils",
    ):
        words = pepsim.measure(midyear, measure).attrs["long_name"]
        assert "1 July" in words and "December" not in words
    assert "twelve months to 1 July 2010" in pepsim.life_table(midyear, year=2010).attrs["long_name"]
    pepsim.export(midyear, tmp_path / "a.xlsx", variables="population", years=2010)
    assert "population on 1 July" in pd.read_excel(tmp_path / "a.xlsx", "about", engine="openpyxl").values
    assert "twelve months to 1 July" in " ".join(pepsim.tabulate(midyear).attrs["notes"])


def test_on_1_january_a_cohort_is_a_year_younger(config):
    result = pepsim.run(pepsim.load(config, {"jump_off.day": "1 January"}), paths=1)
    assert pepsim.life_table(result, cohort=1939)["age"][0] == 64


def test_with_chance_the_rates_stay_the_underlying_ones(made_up, simulate):
    smooth = made_up.population(people=1000)
    results = [simulate(inputs) for inputs in (smooth, replace(smooth, chance=True))]
    assert (pepsim.measure(results[1], 'deaths("3+")', years=2003) % 1 == 0).all()
    for measure in ("tfr", "nrr", "life_expectancy(0)", "life_expectancy(3, male)", "annuity(2, male, 0.02)"):
        np.testing.assert_allclose(*(pepsim.measure(result, measure) for result in results), rtol=1e-6)
    np.testing.assert_allclose(
        *(pepsim.life_table(one, year=2003, paths=5)["qx"] for one in results), rtol=1e-6
    )


def test_qx_by_year_is_each_year_s_period_table(cli, few_file):
    table = pd.read_csv(
        io.StringIO(cli("life-table", few_file, "--by-year", "--path", 77, "--format", "csv").out)
    )
    assert list(table)[:4] == ["path", "sex", "age", "2004"]
    period = pepsim.life_table(few_file, year=2020, paths=[77])
    np.testing.assert_allclose(table["2020"], period["qx"].values.ravel())
