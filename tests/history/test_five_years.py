import numpy as np
import pandas as pd
import pytest

import pepsim
from tests.histories import changed, point

pytestmark = pytest.mark.filterwarnings("error")
FILES = ("population", "mortality", "fertility", "net_migration")


def north(folder, **options):
    return pepsim.calibrate(folder, **{"country": "Northland", "years": 20} | options)


def test_it_gives_about_the_forecast_of_the_yearly_history_that_it_sums(continent, land):
    config = north(continent)
    assert (config.jump_off.year, config.jump_off.day, len(config.jump_off.population.male)) == (
        1980,
        "1 July",
        101,
    )
    summed, yearly = point(config), point(pepsim.calibrate(land, years=20))
    assert summed["total_population"][0] == pytest.approx(yearly["total_population"][0], rel=1e-5)
    assert summed["total_population"] == pytest.approx(yearly["total_population"], rel=0.02)
    assert summed["life_expectancy"] == pytest.approx(yearly["life_expectancy"], abs=0.8)


@pytest.mark.parametrize("value", [-1.0, "rubbish"])
def test_no_later_value_and_no_other_countrys_matters(continent, edited, value):
    def spoil(frame):
        year = frame["year"] if "year" in frame else frame["period"].str[-4:].astype(int)
        spoilt = (year > 1970) | (frame["country"] != "Northland")
        return frame.assign(**{frame.columns[-1]: frame.iloc[:, -1].astype(object).mask(spoilt, value)})

    folder = edited(continent, **dict.fromkeys(FILES, spoil))
    assert north(folder, jump_off=1970).to_yaml() == north(continent, jump_off=1970).to_yaml()


def test_one_country_needs_no_name_and_spreadsheets_files_are_read(continent, tmp_path):
    for file in continent.iterdir():
        rows = pd.read_csv(file, dtype={"age": str}).query("country == 'Northland'").drop(columns="country")
        rows.rename(columns=str.title).to_csv(
            tmp_path / file.name, sep=";", decimal=",", index=False, encoding="utf-8-sig"
        )
    assert pepsim.calibrate(tmp_path, years=20).mortality == north(continent).mortality


@pytest.mark.parametrize(
    ("file", "change", "message"),
    [
        ("net_migration", None, "has no net_migration file"),
        ("net_migration", lambda f: f.assign(value=f["value"] / 1000), "counts are in persons"),
        ("net_migration", lambda f: f.assign(value=f["value"] / 5), "five years' sums"),
        ("net_migration", lambda f: changed(f, "period == '1960-1965'", np.nan), "one value for each period"),
        ("net_migration", lambda f: f.query("country != 'Southland'"), "has no rows for Southland"),
        (
            "net_migration",
            lambda f: f.assign(value=[f"({v:.0f})" for v in f["value"].abs()]),
            "is not a number",
        ),
        (
            "net_migration",
            lambda f: f.assign(country=f["country"].mask(f.index == 0, "NORTHLAND")),
            "also written",
        ),
        ("fertility", lambda f: changed(f, "index == 50", "many"), r"fertility\.csv: row 52.*many"),
        ("fertility", lambda f: f.assign(value=f["value"] * 5), "rates a year's"),
        (
            "fertility",
            lambda f: f.query("period != '1965-1970'"),
            r"fertility\.csv: does not cover 1965-1970",
        ),
        ("fertility", lambda f: f.replace("1950-1955", "1950-1954"), "row 2: '1950-1954' is not a period"),
        ("mortality", lambda f: f.assign(male=f["male"] * 1000), r"mortality\.csv"),
        ("mortality", lambda f: f.drop(columns="male"), "women and men apart"),
        ("mortality", lambda f: f.query("age != '20-24'"), "20-24 is missing"),
        ("mortality", lambda f: f.rename(columns={"period": "year"}), "no column 'period'"),
        ("population", lambda f: pd.concat([f, f.tail(1)]), r"population\.csv"),
    ],
)
def test_bad_files_are_refused(continent, edited, file, change, message):
    with pytest.raises(pepsim.InputError, match=message):
        pepsim.calibrate(edited(continent, **{file: change}), country="Southland")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"country": None}, "holds 2 countries"),
        ({"country": "Nortland"}, "Did you mean"),
        ({"jump_off": 1972}, "ends in 1970"),
        ({"jump_off": 1960}, "needs 3 periods"),
        ({"since": 1970}, "since: 1970 leaves under 15"),
        ({"territory_changes": [1960]}, "gives its own migrants"),
    ],
)
def test_bad_arguments_are_refused(continent, options, message):
    with pytest.raises(pepsim.InputError, match=message):
        north(continent, **options)


def test_the_uns_finland_has_its_published_figures(data):
    """World Population Prospects 2019: 5,541 thousand in 2020, and a TFR of 1.53 in 2015-2020."""
    found = point(pepsim.calibrate(data / "un-history", country="Finland", rule="naive", years=1))
    assert found["total_population"][0] == pytest.approx(5_541_000, abs=500)
    assert found["tfr"][0] == pytest.approx(1.53, abs=0.005)
