"""Notes on what is valid but probably not meant, and their absence from ordinary configurations."""

import pandas as pd
import pytest

from pepsim.config import example_path


def people(**labels):
    return pd.DataFrame({"age": range(101), "female": 1000, "male": 1000} | labels)


def rates(year):
    return pd.DataFrame({"year": year, "age": range(15, 50), "value": 0.05})


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"mortality.decline": -0.05}, "female life expectancy goes from 82.0 to"),
        ({"mortality.decline": 0.2}, "Check mortality.decline."),
        ({"mortality.decline": {"female": 0, "male": 0.06}}, "82.0 years for women and"),
        ({"mortality.factor": 20}, "Check mortality.factor."),
        ({"mortality.rates": 0.2}, "at the jump-off is 5.0 years. Check mortality.rates."),
        ({"fertility.tfr": 0.16}, "TFR is 0.16 in 2021, which is implausible. Check fertility.tfr"),
        ({"fertility.sex_ratio_at_birth": 0.512}, "It is boys per girl"),
        ({"migration.net": {"female": 0, "male": 5000}}, "Check migration.net"),
        ({"fertility.rates": rates(2004)}, "is of 2004, but stands for jump_off.year, 2020"),
        ({"jump_off.population": people(year=2004)}, "of 2004, but the forecast starts on 31 December 2020"),
        ({"jump_off.population": people(date="2020-07-01")}, "Set `jump_off.day: 1 July`"),
        ({"jump_off.population": people(date="2020-01-01")}, "The end of 2020 is the file's year 2021"),
        ({"jump_off.highest_age": None}, "Set `highest_age: 100`"),
        ({"uncertainty.migration.scale": 1}, "without `migration` is closed"),
        ({"uncertainty.jump_off.factor": 2}, "no effect, as the scale is 0"),
        ({"mortality.kind": "projective"}, "mortality.kind has no effect"),
    ],
)
def test_a_doubt_names_its_key(notes_of, changes, words):
    (only_note,) = notes_of(changes)
    assert words in only_note


def test_the_mortality_database_s_count_of_1_january_is_not_taken_for_the_year_s_end(data, notes_of):
    population = {"file": data / "finland" / "Population.txt", "year": 2020}
    (only_note,) = notes_of({"jump_off.population": population})
    assert "The end of 2020 is the file's year 2021" in only_note


@pytest.mark.parametrize(
    "changes",
    [
        {"fertility.rates": rates(2019)},
        {"jump_off.population": people(date="2021-01-01")},
        {"jump_off.population": people(date="2020-07-01"), "jump_off.day": "30 June"},
        {"mortality.factor": 0.8},
        {"uncertainty": {"preset": "world", "fertility": {"scale": 0.05}}},
    ],
)
def test_what_is_ordinary_gets_no_note(notes_of, changes):
    assert notes_of(changes) == []


@pytest.mark.parametrize("preset", ["pooled", "world"])
def test_a_preset_takes_effect_on_the_file_that_init_writes(cli, preset):
    def interval(*settings):
        outcome = cli("run", "finland.yaml", "--paths", 50, "--set", "years=3", *settings)
        assert outcome.status == 0 and "preset" not in outcome.err
        return outcome.out.partition("Wrote")[0]

    cli("init")
    assert interval("--set", f"uncertainty.preset={preset}") != interval("--set", "uncertainty.preset=null")
    overridden = cli("check", example_path("finland"), "--set", f"uncertainty.preset={preset}")
    assert "overridden by uncertainty.fertility" in overridden.err
