"""pepsim run, init and check, as a user meets them."""

import io
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr

import pepsim

GOOD = """\
years: 5
jump_off:
  year: 2000
  population: {female: [100, 90, 80, 70, 60], male: [110, 95, 85, 65, 45]}
fertility: {ages: [1, 3], rates: [0.5, 1.0, 0.5]}
mortality: {rates: [0.01, 0.02, 0.03, 0.04, 0.5]}
"""
BOMB = "a0: &a0 [1, 1]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}]\n" for n in range(1, 40))


def test_init_check_run(cli):
    assert cli("init").status == 0
    checked = cli("check", "finland.yaml")
    assert all(text in checked.out for text in ("5,239,000", "1.80", "82.30", "75.30", " MB"))
    ran = cli("run", "finland.yaml", "--paths", 50, "--seed", 9, "--set", "years=10", "--threads", 1)
    assert (ran.status, ran.err.replace("Compiling for this processor; later runs use the cache.\n", "")) == (
        0,
        "",
    )
    result = xr.load_dataset("outputs/finland.nc")
    low, median, high = result["total_population"].sel(year=2014).quantile([0.1, 0.5, 0.9]).values
    assert f"2014  {median:,.0f}  {low:,.0f} to {high:,.0f}" in ran.out
    xr.testing.assert_identical(
        result, pepsim.run(pepsim.load("finland.yaml", {"years": 10}), paths=50, seed=9)
    )


def test_a_drawn_seed_is_printed_and_the_interval_needs_no_stored_quantile(cli):
    Path("a.yaml").write_text(GOOD + "output: {quantiles: [0.3]}")
    printed = cli("run", "a.yaml", "-o", "a.nc").out
    result = xr.load_dataset("a.nc")
    assert f"seed {result.attrs['seed']}\n" in printed
    assert f" to {result['total_population'][:, -1].quantile(0.9):,.0f}\n" in printed


def test_nothing_of_the_users_is_overwritten(cli):
    Path("finland.yaml").write_text(GOOD)
    assert cli("init").status == cli("run", "finland.yaml", "-o", "./finland.yaml").status == 2
    assert Path("finland.yaml").read_text() == GOOD


def test_data_files_are_found_from_the_configuration_and_the_environment(cli, monkeypatch):
    os.mkdir("project")
    Path("project/people.csv").write_text("age,female,male\n" + "".join(f"{age},10,20\n" for age in range(5)))
    Path("project/a.yaml").write_text(GOOD)
    monkeypatch.setenv("FOLDER", "project")
    for name in ("people.csv", "${FOLDER}/people.csv"):
        printed = cli("check", "project/a.yaml", "--set", f"jump_off.population={{file: '{name}'}}").out
        assert printed.splitlines()[4].split()[:2] == ["Population", "150"]


@pytest.mark.parametrize(
    ("old", "new", "parts"),
    [
        ("years: 5", "yaers: 5", ["unknown key 'yaers'", "Did you mean 'years'"]),
        ("years: 5", "years: 5\nyears: 6", ["line 2", "'years' is repeated"]),
        ("years: 5", "", ["years: is missing"]),
        ("years: 5", "years: 501", ["years", "500"]),
        ("years: 5", "years: 5\npaths: 0", ["paths", "1"]),
        ("years: 5", "years: 5\nuncertainty: {mortality: {kapa: 0}}", ["uncertainty.mortality", "'kappa'"]),
        ("years: 5", "years: 5\nuncertainty: {mortality: {kappa: 5}}", ["kappa", "between 0 and 1"]),
        ("years: 5", "years: 5\nuncertainty: {fertility: {scale: 6}}", ["fertility: scale", "0.05 for 5%"]),
        ("[100, 90,", "[100, .nan,", ["jump_off.population.female.1", "finite"]),
        ("[100, 90,", "[100, -90,", ["jump_off.population", "age 1", "negative"]),
        ("0.02,", "-0.02,", ["mortality.rates", "age 1", "negative"]),
        ("[100, 90, 80, 70, 60]", "{0: 100, 2-3: 150, 4+: 60}", ["jump_off.population", "age 1 is missing"]),
        ("0.04, 0.5]", "0.04]", ["mortality.rates", "age 4 is missing"]),
        ("0.04, 0.5]", "0.04, 0]", ["mortality.rates", "open group", "zero", "Give a positive rate"]),
        ("ages: [1, 3]", "ages: [1, 3], mean_age: 3.5", ["fertility.mean_age", "between 1.5 and 3.5"]),
        ("ages: [1, 3], ", "", ["fertility.ages", "highest age"]),
        ("[0.5, 1.0, 0.5]", "[50, 100, 50]", ["fertility.rates", "per thousand", "0.001"]),
        ("[0.01, 0.02, 0.03, 0.04, 0.5]", "[10, 20, 30, 40, 500]", ["mortality.rates", "per thousand"]),
        ("[0.5, 1.0, 0.5]", "{file: absent.csv}", ["fertility.rates", "absent.csv"]),
        (
            "[0.5, 1.0, 0.5]",
            "{file: '${PEPSIM_UNSET}/a.csv'}",
            ["fertility.rates", "PEPSIM_UNSET is not set"],
        ),
        ("[0.01, 0.02, 0.03, 0.04, 0.5]", "{file: gap.csv}", ["gap.csv", "age 2", "missing"]),
        ("year: 2000", "year: 2000\n  highest_age: 131", ["jump_off.highest_age", "130"]),
        pytest.param("years: 5", "years: " + "[" * 40 + "]" * 40, ["nested more than"], id="nesting"),
        pytest.param("years: 5", BOMB, ["aliases"], id="aliases"),
        pytest.param("years: 5", "#" * 3_000_000, ["limit of 2 MB"], id="size"),
    ],
)
def test_bad_input_gets_one_message_with_the_key_and_the_cause(cli, old, new, parts):
    Path("gap.csv").write_text("age,value\n0,0.1\n1,0.1\n2,\n3,0.1\n4,0.5\n")
    Path("bad.yaml").write_text(GOOD.replace(old, new))
    status, out, error = cli("run", "bad.yaml")
    assert (status, out, error.count("\n")) == (2, "", 1)
    assert all(part in error for part in ["Error: bad.yaml", *parts]), error


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "either a configuration file or --example"),
        (["absent.yaml"], "absent.yaml: cannot be read"),
        (["--example", "finnland"], "Did you mean 'finland'"),
        (["--example", "toy", "--set", "years"], "KEY=VALUE"),
        (["--example", "toy", "--set", "years=["], "--set years"),
        (["--example", "toy", "--set", "years.x=1"], "has no keys"),
        (["--example", "toy", "--seed", "-1"], "seed"),
        (["--example", "toy", "--paths", 10**9, "-o", "no/such/folder/a.nc"], "cannot write in the folder"),
        (["--example", "toy", "--paths", 10**9, "-o", "."], "this is a folder"),
    ],
)
def test_bad_arguments(cli, arguments, cause):
    status, _, error = cli("run", *arguments)
    assert status == 2
    assert cause in error


def test_sweep_and_sources(cli, toy):
    swept = cli("sweep", "--example", "toy", "--vary", "uncertainty.fertility.scale=0,0.06", "-o", "grid.nc")
    median = pepsim.run(toy)["total_population"][:, -1].median()
    assert swept.out.splitlines()[5].split()[::3] == ["0.06", f"{median:,.0f}"]
    assert "Choose one of its points" in cli("sources", "grid.nc").err
    shares = pd.read_csv(
        io.StringIO(cli("sources", "--example", "toy", "--format", "csv", "--years", "3").out)
    )
    assert shares.set_index("indicator").loc["tfr", ["year", "fertility"]].tolist() == [3, 1]
    assert "outside the forecast" in cli("sources", "--example", "toy", "--years", "6").err


def test_help_loads_no_heavy_library():
    program = "import sys, pepsim.cli; pepsim.cli.invoke(['--help']); print(*sys.modules)"
    printed = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    ).stdout
    assert "Commands:" in printed
    assert not {"numba", "xarray", "pandas", "matplotlib", "scipy"} & set(printed.split())


def test_check_run_and_sources_with_regions(cli):
    assert cli("init", "regions.yaml", "--example", "regions").status == 0
    lines = cli("check", "regions.yaml").out.splitlines()
    starts = {line.split()[0]: line.split()[2] for line in lines if " region " in line or " total " in line}
    assert starts["Capital"] == "1,674,000"  # the sum of its groups in the file
    assert list(starts) == ["Capital", "Coast", "Lakes", "Highlands", "Country"]
    assert cli("run", "regions.yaml", "--paths", 64, "-o", "a.nc").status == 0
    shares = cli("sources", "a.nc", "--region", "Lakes", "--format", "csv").out
    assert "moves" in shares and "Capital" not in shares
