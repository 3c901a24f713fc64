"""Death rates of infants from a group of ages 0-4, and of the oldest from an open group."""

import numpy as np
import pandas as pd
import pytest

from pepsim.demography import life_expectancy_at_birth, person_years, survival_ratio, to_projective

AGES = np.arange(131)


def test_a_kannisto_table_goes_on_along_its_own_curve(inputs_of):
    true = np.tile(1 / (1 + np.exp(11.5 - 0.115 * AGES)), (2, 1))
    lived = person_years(true)
    given = dict(enumerate(true[0, :90])) | {"90+": np.average(true[0, 90:], weights=lived[0, 90:])}
    inputs = inputs_of({"jump_off.highest_age": 110, "mortality.rates": given})
    np.testing.assert_allclose(inputs.death_rate[0, :, :110], to_projective(true)[:, :110], rtol=1e-6)
    np.testing.assert_allclose(life_expectancy_at_birth(inputs.death_rate[0]), lived.sum(axis=1))
    # The 1,200 aged 85 and over are spread as that life table's person-years are.
    expected = 1200 * lived[:, 85:110] / lived[:, 85:].sum(axis=1, keepdims=True)
    np.testing.assert_allclose(inputs.population[:, 85:110], expected, rtol=1e-4)


def test_short_rates_under_a_long_population_point_to_highest_age(notes_of):
    jump_off = {"year": 2020, "population": {"female": [1000] * 101, "male": [1000] * 101}}
    (only_note,) = notes_of(
        {"jump_off": jump_off, "mortality.rates": {"0-59": 0.002, "60-79": 0.02, "80+": 0.11}}
    )
    assert "jump_off.highest_age: 100" in only_note


@pytest.mark.parametrize(("name", "year"), [("FIN", 1960), ("FIN", 2004), ("USA", 2015), ("RUS", 1990)])
def test_a_first_group_of_five_ages_gives_the_infant_mortality(data, inputs_of, name, year):
    deaths, exposure = (
        pd.read_csv(data / "history" / name / f"{table}.csv").query(f"year == {year}")
        for table in ("deaths", "exposure")
    )

    def first_year_deaths(label):
        events, exposed = (
            table.groupby(["sex", table["age"].map(label)])["value"].sum() for table in (deaths, exposure)
        )
        return 1 - survival_ratio(inputs_of({"mortality.rates": events / exposed}).death_rate[0, :, 0])

    grouped = first_year_deaths(lambda age: f"{age // 5 * 5}-{age // 5 * 5 + 4}" if age < 100 else "100+")
    np.testing.assert_allclose(grouped, first_year_deaths(str), rtol=0.15)
