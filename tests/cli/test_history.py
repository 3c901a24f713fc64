import io

import pandas as pd
import pytest

import pepsim

QUICK = ("--launch", "1970", "--horizons", "3,5", "--paths", "200")


def test_from_a_history_to_a_report_in_three_commands(cli, land, tmp_path):
    calibrated = cli("calibrate", land, "--jump-off", 1970, "--years", 9, "-o", "land.yaml")
    assert (calibrated.status, calibrated.err) == (0, "")
    assert "Own past errors" in calibrated.out
    assert cli("run", "land.yaml", "--paths", 200, "-o", "land.nc").status == 0
    assert cli("report", "land.nc", "-o", "report.html").status == 0
    assert "land 1970-1979" in (tmp_path / "report.html").read_text(encoding="utf-8")
    scored = cli("backtest", land, "--result", "land.nc", "--format", "csv")
    assert pd.read_csv(io.StringIO(scored.out))["scales"].tolist() == ["result"] * 8


def test_without_an_output_the_configuration_is_printed(cli, land, tmp_path):
    odd = tmp_path / "a: b, #c 'd' é"
    odd.symlink_to(land)
    (tmp_path / "printed.yaml").write_text(cli("calibrate", odd).out, encoding="utf-8")
    config = pepsim.load(tmp_path / "printed.yaml")
    assert config.to_yaml() == pepsim.calibrate(odd).to_yaml()
    assert config.name == "a: b, #c 'd' é 1979-2029"


def test_backtest_prints_scores_and_writes_cases_and_histograms(cli, land, tmp_path):
    (tmp_path / "=mine.yaml").write_text("uncertainty: {preset: pooled}")
    options = ("--scales", "pooled,=mine.yaml", "--by", "horizon", "-o", "cases.csv", "--plot", "pit.svg")
    outcome = cli("backtest", land, *QUICK, *options)
    assert outcome.status == 0
    assert "shipped pool" in outcome.err
    assert sum(line.startswith("tfr ") for line in outcome.out.splitlines()) == 4
    crps = pd.read_csv(tmp_path / "cases.csv").groupby("scales")["crps"].apply(list)
    assert crps["'=mine"] == crps["pooled"]
    assert "=mine" in (tmp_path / "pit.svg").read_text(encoding="utf-8")


def test_the_histograms_are_printed(cli, land):
    rows = [line.split() for line in cli("backtest", land, *QUICK, "--pit").out.splitlines()]
    assert [sum(map(int, row[2:])) for row in rows if row[:1] == ["tfr"]] == [100, 100]


@pytest.mark.parametrize("command", ["calibrate", "backtest"])
def test_a_history_file_is_never_written_over(cli, edited, command):
    file = edited() / "deaths.csv"
    before = file.read_bytes()
    outcome = cli(command, file.parent, "-o", file)
    assert (outcome.status, file.read_bytes()) == (2, before)
    assert "also an input" in outcome.err


def test_a_five_year_history_with_the_other_methods(cli, continent, tmp_path):
    options = ("--country", "southland", "--rule", "naive", "--mortality", "lee-carter")
    outcome = cli("calibrate", continent, *options, "-o", "south.yaml")
    assert (outcome.status, outcome.err) == (0, "")
    assert "1 July 1980" in outcome.out
    expected = pepsim.calibrate(continent, country="Southland", rule="naive", mortality="lee-carter")
    assert pepsim.load(tmp_path / "south.yaml").to_yaml() == expected.to_yaml()
    assert (expected.fertility.tfr, expected.uncertainty.mortality.age_correlation) == (None, 1)
