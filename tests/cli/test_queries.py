import io
import json
import shutil
from pathlib import Path

import netCDF4
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import pepsim

COMMANDS = (
    ("quantiles", "tfr"),
    ("probability", "tfr > 2"),
    ("peak-year",),
    ("life-table", "--year", 2010),
    ("representative-paths", "tfr"),
    ("export", "-o", "out.csv"),
    ("replay",),
)


@pytest.fixture(scope="module")
def tfr(finland_file):
    with pepsim.open(finland_file) as result:
        return result.tfr.load()


def test_quantiles_as_csv_have_a_column_for_each_probability(cli, finland_file, tfr):
    asked = ("quantiles", finland_file, "tfr", "--years", "2030,2040-2041", "--probs", "0.9,.123")
    status, out, err = cli(*asked, "--format", "csv")
    assert (status, out.splitlines()[0], err) == (0, "year,0.9,0.123", "")
    table = pd.read_csv(io.StringIO(out), index_col="year")
    assert_allclose(table.T, tfr.sel(year=[2030, 2040, 2041]).quantile([0.9, 0.123], "path"))

    full = pd.read_csv(io.StringIO(cli(*asked, "--format", "csv", "--full").out))
    assert list(full)[3:] == ["standard_error_0.9", "standard_error_0.123", "point", "mean", "sample_size"]
    pd.testing.assert_frame_equal(pd.DataFrame(json.loads(cli(*asked, "--format", "json").out)), full)
    assert "standard errors" in cli(*asked).out


def test_a_conditional_probability_says_how_many_paths_remain(cli, finland_file, tfr):
    low = tfr[tfr.sel(year=2030).values < 1.5]
    given = ("--given", "at(tfr, 2030) < 1.5")
    status, out, err = cli("probability", finland_file, "tfr < 1.5", *given, "--format", "csv")
    assert (status, out.splitlines()[0]) == (0, "year,probability,standard_error")
    assert f"leaves {len(low)} of 400 paths" in err
    assert_allclose(pd.read_csv(io.StringIO(out)).probability, (low < 1.5).mean("path"))


def test_a_table_shows_an_answer_that_is_alike_in_all_years_once(cli, finland_file):
    for command in ("quantiles", "probability"):
        assert "\nany " in cli(command, finland_file, "at(tfr, 2030) > 2").out
        assert "\n2054 " in cli(command, finland_file, "tfr > 2").out


def test_the_assumption_beyond_the_forecast_is_stated(cli, finland_file):
    assert "After 2054" in cli("quantiles", finland_file, 'annuity(65, "male", 0.02)').err
    assert "projective" in cli("quantiles", finland_file, 'death_rate(65, "male")').err


@pytest.mark.parametrize("form", ["table", "csv", "json"])
@pytest.mark.parametrize("command", COMMANDS[:5], ids=lambda command: command[0])
def test_a_sweep_s_keys_lead_every_answer(cli, toy, command, form):
    pepsim.sweep(
        pepsim.load(
            toy,
            {
                "jump_off.year": 2008,
                "fertility": {"ages": [2, 4], "rates": [1, 1, 1]},
                "mortality.decline": 0,
                "migration": None,
            },
        ),
        {"paths": [20, 30]},
        output="grid.nc",
    )
    status, out, _ = cli(command[0], "grid.nc", *command[1:], "--format", form)
    assert status == 0
    if form == "table":
        assert "\n\npaths  " in out
    else:
        table = pd.read_csv(io.StringIO(out)) if form == "csv" else pd.DataFrame(json.loads(out))
        assert table.columns[0] == "paths" and set(table.paths) == {20, 30}


def test_a_life_table_for_one_sex(cli, finland_file):
    out = cli("life-table", finland_file, "--year", 2004, "--sex", "male", "--format", "csv").out
    table = pd.read_csv(io.StringIO(out))
    assert list(table) == ["sex", "age", "mx", "qx", "lx", "dx", "Lx", "Tx", "ex"]
    assert len(table) == 101 and table.ex[0] == pytest.approx(75.3)


def test_picked_paths_are_exported(cli, finland_file, tfr):
    assert cli("export", finland_file, "tfr", "--pick", "12,3", "-o", "out.csv").status == 0
    assert_allclose(pd.read_csv("out.csv").value, tfr[[12, 3]].values.ravel())


def test_replay_writes_a_new_file(cli, toy):
    pepsim.run(toy, paths=20, output="run.nc")
    pepsim.sweep(toy, {"seed": [1, 2]}, paths=20, output="grid.nc")
    for name in ("run", "grid"):
        assert cli("replay", f"{name}.nc", "--paths", 40).status == 0
        with pepsim.open(f"outputs/{name}-replay.nc") as result:
            assert result.paths_simulated == 40


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("quantiles", "tfr", "--years", "2040-2030"), "--years 2040-2030"),
        (("quantiles", "tfr", "--probs", "5%"), "--probs 5%"),
        (("quantiles", "cohort_life_expectancy(65)"), "'sex'"),
        (("probability", "tfr > 1", "--given", "tfr > 99"), "No path meets"),
        (("life-table", "--year", 2010, "--sex", "both"), '"female" or "male"'),
        (("export", "-o", "out.csv", "--paths", "1,2"), "--pick"),
        (("export", "-o", "out.csv", "--paths", "1", "--pick", "1"), "Keep one"),
    ],
)
def test_bad_input_gets_one_message(cli, finland_file, arguments, message):
    status, out, err = cli(arguments[0], finland_file, *arguments[1:])
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def truncated(source):
    Path("bad.nc").write_bytes(source.read_bytes()[:100_000])
    return "truncated or damaged"


def foreign(_):
    xr.Dataset({"temperature": ("time", [1.0])}).to_netcdf("bad.nc")
    return "not a pepsim result"


def newer(source):
    shutil.copy(source, "bad.nc")
    with netCDF4.Dataset("bad.nc", "a") as file:
        file.pepsim_format = 99
    return "Upgrade pepsim"


@pytest.mark.parametrize("make", [truncated, foreign, newer])
def test_a_file_that_cannot_be_used_gets_a_clear_error(cli, finland_file, make):
    message = make(finland_file)
    for name, *arguments in COMMANDS:
        status, out, err = cli(name, "bad.nc", *arguments)
        assert (status, out) == (2, "")
        assert err.startswith("Error: bad.nc: ") and message in err
