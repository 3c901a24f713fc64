import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pepsim
from pepsim import InputError


@pytest.mark.parametrize(("sex", "file"), [("female", "fltper_1x1.txt"), ("male", "mltper_1x1.txt")])
def test_finland_s_period_table_is_the_published_one(data, repository, monkeypatch, sex, file):
    monkeypatch.setenv("PEPSIM_DATA", str(data))
    result = pepsim.run(repository / "configs" / "finland-2004.yaml", paths=1)
    table = pepsim.life_table(result, year=2004).sel(sex=sex)
    published = pd.read_csv(data / "finland" / file, skiprows=2, sep=r"\s+").query("Year == 2004")
    assert_allclose(table.ex[[0, 65, 80]], published.ex.iloc[[0, 65, 80]], atol=0.02)
    assert table.qx[0] == pytest.approx(published.qx.iloc[0], abs=1e-5)


def test_a_run_under_constant_mortality_gives_the_closed_forms(finland):
    changes = {"years": 5, "mortality": {"rates": 0.04}, "uncertainty.mortality.scale": 0}
    result, staying = pepsim.run(pepsim.load(finland, changes), paths=3), 1.96 / 2.04
    assert_allclose(pepsim.measure(result, 'annuity(65, "male", 0.03)'), 1 / (1 - staying / 1.03), rtol=1e-6)
    assert_allclose(pepsim.measure(result, 'cohort_life_expectancy(65, "male")'), 25, rtol=1e-6)
    table = pepsim.life_table(result, cohort=1960).sel(sex="female")
    assert_allclose(table.lx, 100_000 * staying ** np.arange(57))
    assert_allclose(table.mx, 0.04)
    assert_allclose(table.ex, 25)


@pytest.mark.parametrize("which", [{"year": 2024}, {"cohort": 2010}, {"cohort": 1940}, {"cohort": 1904}])
def test_every_path_s_table_is_a_life_table(whole, which):
    table = pepsim.life_table(whole, paths=300, **which)
    assert (table.lx.isel(age=0) == 100_000).all() and (table.lx.diff("age") <= 0).all()
    assert ((table.qx >= 0) & (table.qx <= 1)).all()
    assert_allclose(table.dx.sum("age"), 100_000)
    assert_allclose(table.Lx[..., ::-1].cumsum("age")[..., ::-1], table.Tx)
    assert_allclose(table.Tx / table.lx, table.ex)
    assert (table.Lx <= table.lx)[..., :-1].all()


def test_tables_agree_with_the_measures_and_the_stored_variable(whole):
    def of(text, year):
        return pepsim.measure(whole, text, years=year, paths=9)[:, 0]

    period, cohort = (
        pepsim.life_table(whole, paths=9, **which).sel(sex="male")
        for which in ({"year": 2020}, {"cohort": 1945})
    )
    assert_allclose(
        period.ex[:, 0], whole.life_expectancy.sel(year=2020, sex="male")[:9], rtol=2e-6
    )  # float32
    assert_allclose(period.ex.sel(age=65), of('life_expectancy(65, "male")', 2020))
    assert_allclose(period.qx.sel(age=0), of('infant_mortality("male")', 2020))
    assert cohort.age[0] == 59 and "After 2024" in cohort.comment
    assert_allclose(cohort.ex.sel(age=65), of('cohort_life_expectancy(65, "male")', 2010))


def test_a_table_s_quantiles_are_over_all_paths(few_file, whole):
    expected = pepsim.life_table(whole, year=2020, paths=300).ex.quantile([0.005, 0.5], "path")
    assert_allclose(pepsim.life_table(few_file, year=2020, probs=[0.005, 0.5]).ex, expected)


@pytest.mark.parametrize("open_age", [1, 2, 3])
def test_the_shortest_tables_keep_their_life_expectancy(open_age):
    result = pepsim.run(
        {
            "years": 2,
            "jump_off": {
                "year": 2000,
                "population": dict.fromkeys(("female", "male"), [10] * (open_age + 1)),
                "highest_age": open_age,
            },
            "fertility": {"ages": [1, 1], "rates": [0, 1]},
            "mortality": {"kind": "projective", "rates": [0.1, 0.3, 0.5, 0.6][: open_age + 1]},
        },
        paths=1,
    )
    table = pepsim.life_table(result, year=2002)
    assert_allclose(table.Lx.sum("age") / 100_000, result.life_expectancy_point[-1])
    assert_allclose(table.dx.sum("age"), 100_000)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({}, "either a year"),
        ({"year": 2010, "cohort": 1950}, "either a year"),
        ({"year": 2003}, "2004 to 2024"),
        ({"cohort": 1903}, "1904 to 2024"),
        ({"cohort": 2025}, "1904 to 2024"),
        ({"year": 2010, "probs": 0.5, "paths": 3}, "one of the two"),
    ],
)
def test_a_table_that_does_not_exist_is_refused(whole, keywords, message):
    with pytest.raises(InputError, match=message):
        pepsim.life_table(whole, **keywords)
