import shutil
from dataclasses import replace

import numpy as np
import pytest

import pepsim
from pepsim.history.accounts import net_migration
from pepsim.history.folder import read_records
from pepsim.history.records import history_until
from tests.histories import changed, point

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def test_files_that_end_in_different_years(edited):
    folder = edited(fertility=lambda frame: frame.query("year <= 1976"))
    assert pepsim.calibrate(folder).jump_off.year == 1976
    with pytest.raises(pepsim.InputError, match=r"fertility\.csv: has no values.* for 1978.* is 1976"):
        pepsim.calibrate(folder, jump_off=1978)


def test_a_missing_cell_is_interpolated(edited):
    records = read_records(edited(deaths=lambda frame: changed(frame, "year == 1960 and age == 70", np.nan)))
    with pytest.warns(pepsim.InputWarning, match=r"deaths\.csv.*2 in all, first in 1960, age 70, female"):
        deaths = history_until(records, 1979).deaths[..., 70]
    assert deaths[10] == pytest.approx((deaths[9] + deaths[11]) / 2)


def test_a_missing_year_shortens_the_history(edited):
    records = read_records(edited(deaths=lambda frame: frame.query("year != 1955")), 1979)
    with pytest.warns(pepsim.InputWarning, match="starts in 1956"):
        assert history_until(records, 1979).years[0] == 1956


def test_without_exposure_the_populations_give_it(land, edited):
    assert point(pepsim.calibrate(edited(exposure=None)))["life_expectancy"] == pytest.approx(
        point(pepsim.calibrate(land))["life_expectancy"], abs=0.01
    )


def test_a_lower_open_age_in_one_file_closes_all(land, edited):
    def closed(frame):
        frame = (
            frame.assign(age=frame["age"].clip(upper=84))
            .groupby(["year", "sex", "age"], as_index=False)
            .sum()
        )
        return frame.assign(age=frame["age"].astype(str).replace("84", "84+"))

    config = pepsim.calibrate(edited(deaths=closed), years=5)
    assert config.jump_off.highest_age == 84
    assert point(config)["total_population"] == pytest.approx(
        point(pepsim.calibrate(land, years=5))["total_population"], rel=0.002
    )


@pytest.mark.parametrize(
    ("file", "change", "message"),
    [
        ("deaths", None, "has no deaths file"),
        ("deaths", lambda f: f.query("year >= 1962"), r"deaths\.csv: has 14 usable years"),
        ("deaths", lambda f: f.query("age != 30"), r"deaths\.csv: age 30, female, is missing in every year"),
        ("deaths", lambda f: changed(f, "year == 1960 and age == 3", -4), r"deaths\.csv.*negative"),
        ("deaths", lambda f: changed(f, "year == 1960 and age == 3", "many"), r"deaths\.csv.*many"),
        ("deaths", lambda f: f.query("sex == 'male'"), "women and men apart"),
        ("deaths", lambda f: f.query("age < 60"), "ends at age 59"),
        ("deaths", lambda f: f.assign(value=f["value"] / 1000), "deaths a year per thousand"),
        ("exposure", lambda f: f.assign(value=f["value"] / 1000), "0.001 times the population"),
        ("fertility", lambda f: f.assign(value=f["value"] * 1000), r"fertility\.csv"),
        ("fertility", lambda f: f.assign(value=f["value"] * 1.3), "newborn by over 2.% in most"),
        ("population", lambda f: changed(f, "year == 1976 and age == 3", np.nan), "forecast starts from it"),
        ("population", lambda f: f.assign(year=f["year"] - 1), "counts on 31 December"),
        ("population", lambda f: f.query("year <= 1975"), "1 January 1976, which is the end of 1975"),
        ("population", lambda f: f.query("year == 1976").drop(columns="year"), "year"),
    ],
)
def test_bad_histories_are_refused(edited, file, change, message):
    with pytest.raises(pepsim.InputError, match=message):
        pepsim.calibrate(edited(**{file: change}), jump_off=1975)


@pytest.fixture
def annexed(simulated):
    """A history with no migration, whose territory grew by 2% on 1 January 1975."""
    records = simulated(years=30, migration=0, net=0)
    for series in (records.population, records.deaths, records.exposure):
        series.values[25:] *= 1.02
    return records


@pytest.mark.parametrize("evidence", ["exposure", "marks", "user"])
def test_annexation_is_not_migration(annexed, evidence):
    records = annexed if evidence == "exposure" else replace(annexed, exposure=None)
    records = replace(records, marked={1975: 1.02} if evidence == "marks" else {})
    history = history_until(records, 1979, territory=[1975] if evidence == "user" else None)
    assert history.territory_changes == {1975: pytest.approx(1.02, abs=0.001)}
    assert abs(net_migration(history)[24].sum()) < 0.001 * history.opening[24].sum()


def test_the_user_can_deny_a_change_of_territory(annexed):
    history = history_until(annexed, 1979, territory=[])
    assert net_migration(history)[24].sum() == pytest.approx(0.02 * history.opening[24].sum(), rel=0.1)


@pytest.mark.filterwarnings("error")
def test_the_real_changes_of_territory_are_found_and_no_others(countries):
    """As the Human Mortality Database lists them. Italy's of 1954 precedes its fertility rates."""
    found = {code: list(history_until(r, r.last_year).territory_changes) for code, r in countries.items()}
    listed = {"ITA": [1981], "JPN": [1973], "RUS": [1993, 1995, 2003], "USA": [1959]}
    assert {code: years for code, years in found.items() if years} == listed
    assert not history_until(countries["FIN"], 2020).territory_changes  # the largest ordinary gap, at an end


def test_the_databases_own_files_give_the_same_forecast(data):
    with pytest.warns(pepsim.InputWarning, match="FIN is taken"):
        own = point(pepsim.calibrate(data / "finland", jump_off=2004, years=20))
    for name, values in point(pepsim.calibrate(data / "history" / "FIN", jump_off=2004, years=20)).items():
        assert own[name] == pytest.approx(values, rel=0.002)


def test_another_countrys_fertility_is_noticed(countries):
    with pytest.warns(pepsim.InputWarning, match="differ from the population's newborn"):
        history_until(replace(countries["FIN"], fertility=countries["SWE"].fertility), 2004)


def test_a_country_that_a_file_lacks_is_refused(data):
    with pytest.raises(pepsim.InputError, match=r"asfrRR\.txt: has no rows for NOR.*FIN, SWE"):
        pepsim.calibrate(data / "finland", country="NOR")


def test_marked_borders_are_read_from_the_databases_layout(annexed, written, tmp_path):
    folder = written(replace(annexed, exposure=None), tmp_path / "land")
    (folder / "population.csv").unlink()
    lines = ["Land, Population size", "", "  Year  Age  Female  Male  Total"]
    for year, people in zip(annexed.population.years, annexed.population.values, strict=True):
        for mark, factor in {"-": 1 / 1.02, "+": 1}.items() if year == 1975 else [("", 1)]:
            for age, (women, men) in enumerate(factor * people.T):
                lines.append(
                    f"  {year}{mark}  {age}{'+' * (age == 100)}  {women:.2f}  {men:.2f}  {women + men:.2f}"
                )
    (folder / "LND.Population.txt").write_text("\n".join(lines))
    assert history_until(read_records(folder, 1979), 1979).territory_changes == {1975: pytest.approx(1.02)}
    shutil.copy(folder / "LND.Population.txt", folder / "SEA.Population.txt")
    with pytest.raises(pepsim.InputError, match="choose with --country"):
        read_records(folder)
    assert read_records(folder, country="sea").population.origin.endswith("SEA.Population.txt")
