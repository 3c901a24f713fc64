from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pepsim
from benchmarks.validation import long_run
from tests.histories import changed, point

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def test_the_file_and_the_function_give_one_configuration(land, tmp_path):
    config = pepsim.calibrate(land, years=10, output=tmp_path / "land.yaml")
    assert pepsim.load(tmp_path / "land.yaml").to_yaml() == config.to_yaml()
    assert "file:" not in (tmp_path / "land.yaml").read_text(encoding="utf-8")
    counted = pd.read_csv(land / "population.csv").query("year == 1980")["value"].sum()
    assert config.jump_off.year == 1979
    assert point(config)["total_population"][0] == pytest.approx(counted, abs=1)


@pytest.mark.parametrize("value", [7.0, -1.0, np.nan, "rubbish", "absent", "twice"])
def test_nothing_after_the_jump_off_matters(land, edited, value):
    def spoil(last):
        def change(frame):
            if value == "twice":
                return pd.concat([frame, frame[frame["year"] > last]])
            return (
                frame[frame["year"] <= last] if value == "absent" else changed(frame, f"year > {last}", value)
            )

        return change

    spoilt = edited(population=spoil(1971), **dict.fromkeys(("deaths", "exposure", "fertility"), spoil(1970)))
    assert (
        pepsim.calibrate(spoilt, jump_off=1970).to_yaml() == pepsim.calibrate(land, jump_off=1970).to_yaml()
    )


@pytest.mark.parametrize("pooled_years", [0, 20])
@pytest.mark.parametrize("people", [1e3, 1e4])
def test_fifteen_years_of_a_village_with_many_zeros(simulated, written, tmp_path, people, pooled_years):
    records = simulated(years=15, people=people, mortality=0, decline=0)
    assert (records.deaths.values == 0).mean() > 0.5
    found = point(
        pepsim.calibrate(written(records, tmp_path / "village"), years=5, pooled_years=pooled_years)
    )
    # A year's deaths of one sex are about people/150, and e₀ moves 11 years for each unit of log mortality.
    assert found["life_expectancy"][0] == pytest.approx([74, 68], abs=4 * 11 / np.sqrt(people / 150))


@pytest.mark.parametrize(
    "argument",
    [
        {"years": 0},
        {"years": 2.5},
        {"jump_off": "1975"},
        {"pooled_years": -1},
        {"since": 1970},
        {"rule": "simple"},
        {"mortality": "cbd"},
        {"population": "people.csv"},
    ],
)
def test_bad_arguments_are_refused(land, argument):
    with pytest.raises(pepsim.InputError, match=f"^{next(iter(argument))}: "):
        pepsim.calibrate(land, **argument)


def test_finland_agrees_with_its_published_figures(data):
    config = pepsim.calibrate(data / "history" / "FIN", jump_off=2004, years=1, rule="naive")
    found = point(config)
    assert found["total_population"][0] == pytest.approx(5_236_611, rel=1e-4)
    assert found["tfr"][0] == pytest.approx(1.80, abs=0.005)
    assert found["life_expectancy"][0] == pytest.approx([82.27, 75.31], abs=0.1)
    # The balance also holds the register's corrections, which its migration figures leave out.
    registered = (
        pd.read_csv(data / "finland" / "net_migration.csv").query("1995 <= year <= 2004")["value"].sum()
    )
    balance = sum(config.migration.net.female.values()) + sum(config.migration.net.male.values())
    assert balance == pytest.approx(registered / 10, rel=0.15)


RELEASED = Path(__file__).parents[1] / "fixtures" / "release-calibrated.yaml"


def test_a_configuration_that_the_first_release_calibrated_gives_its_paths():
    """The release calibrated `land`, and gave these values for the first paths' last year."""
    last = pepsim.run(RELEASED, paths=16).isel(path=slice(3), year=-1)
    assert last["total_population"].values == pytest.approx([5092740.21, 5228651.71, 5289069.17], rel=1e-6)
    assert last["tfr"].values == pytest.approx([1.5330943, 1.5729675, 1.4727578], rel=1e-5)
    assert last["life_expectancy"].values[:, 1] == pytest.approx([74.26860, 78.85608, 76.71830], rel=1e-5)


def test_the_naive_rule_is_the_first_releases_point_forecast(land):
    released, naive = pepsim.load(RELEASED), pepsim.calibrate(land, years=20, rule="naive")
    for section in ("jump_off", "fertility", "mortality", "migration"):
        assert getattr(naive, section) == getattr(released, section)


@pytest.mark.parametrize("options", [{}, {"rule": "naive"}, {"mortality": "lee-carter"}])
def test_a_newer_population_starts_later_on_the_same_course_with_grown_errors(land, edited, options):
    short = edited(**dict.fromkeys(("deaths", "exposure", "fertility"), lambda f: f.query("year <= 1974")))
    earlier = pepsim.calibrate(short, years=15, **options)
    later = pepsim.calibrate(short, years=10, jump_off=1979, population=land / "population.csv", **options)
    counted = pd.read_csv(land / "population.csv").query("year == 1980")["value"].sum()
    assert point(later)["total_population"][0] == pytest.approx(counted, abs=1)
    for name in ("tfr", "life_expectancy"):
        assert point(later)[name] == pytest.approx(point(earlier)[name][5:], rel=0.004)
    # The ratio of two widths from 4000 paths each has a standard error of about 3%.
    widths = [
        np.ptp(pepsim.run(config, paths=4000)["tfr"].sel(year=1980).quantile([0.1, 0.9]).values)
        for config in (earlier, later)
    ]
    assert widths[1] == pytest.approx(widths[0], rel=0.12)


@pytest.mark.parametrize(
    ("change", "jump_off", "message"),
    [
        (lambda f: f.query("year == 1975"), 1979, "no count for 31 December 1979"),
        (lambda f: f.assign(value=f["value"] / 1000), 1979, "Give the same population, in persons"),
        (lambda f: f.query("sex == 'male'"), 1979, "women and men apart"),
        (lambda f: f.query("year == 1980").drop(columns="year"), 1995, "serve for 15 at most"),
    ],
)
def test_a_wrong_newer_population_is_refused(land, edited, change, jump_off, message):
    with pytest.raises(pepsim.InputError, match=message):
        pepsim.calibrate(land, jump_off=jump_off, population=edited(population=change) / "population.csv")


@pytest.mark.parametrize("code", ["CAN", "CZE", "EST", "FIN", "FRA", "ITA", "JPN", "NLD", "SWE", "USA"])
def test_ninety_years_stay_believable(data, code):
    config = pepsim.calibrate(data / "history" / code, years=90)
    found = long_run(config, paths=2000)
    assert found["cohort_life_expectancy"] < 108
    assert found["centenarians"] < 100
    assert found["men_outlive_women"] < 0.03


def test_lee_carter_does_not_carry_on_leaps_in_the_last_group_s_modelled_rates(data):
    """Sri Lanka's rate at 95-99 fell by two fifths a year on paper."""
    config = pepsim.calibrate(data / "un-history", country="Sri Lanka", jump_off=2010, mortality="lee-carter")
    assert np.abs(config.mortality.decline.female[85:]).max() < 0.03
