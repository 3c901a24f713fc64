import io

import numpy as np
import pandas as pd
import pytest

import pepsim
from pepsim import InputError, InputWarning


@pytest.fixture(scope="module")
def result(finland_file):
    with pepsim.open(finland_file) as dataset:
        yield dataset


@pytest.fixture(scope="module")
def line(result):
    """Past totals on the line from the jump-off population to the 80% quantile of 2054."""
    totals, years = result["total_population"], np.arange(1980, 2005)
    start, end = float(totals[0, 0]), np.quantile(totals.sel(year=2054), 0.8)
    return pd.Series(
        start + (end - start) * (years - 2004) / 50, pd.Index(years, name="year"), name="population"
    )


def test_a_curve_through_a_quantile_has_that_percentile(result, line):
    check = pepsim.cross_check(result, line, model="linear")
    assert check["percentile"].sel(year=2054).item() == 80


def test_all_paths_count_however_few_are_kept(finland, line):
    few = pepsim.run(pepsim.load(finland, {"output.keep_paths": 10}), paths=400)
    assert pepsim.cross_check(few, line, model="linear")["percentile"].sel(year=2054).item() == 80


def test_later_totals_are_shown_but_not_fitted(result, line):
    check = pepsim.cross_check(result, pd.concat([line, pd.Series({2010: 9e6})]), model="linear")
    assert check["percentile"].sel(year=2054).item() == 80 and check["actual"].sel(year=2010) == 9e6


def test_a_series_in_millions_is_recognised_and_another_population_refused(result, line):
    with pytest.warns(InputWarning, match="taken to be in millions"):
        assert (
            pepsim.cross_check(result, line / 1e6, model="linear")["percentile"].sel(year=2054).item() == 80
        )
    with pytest.raises(InputError, match="forecast's own population"):
        pepsim.cross_check(result, 2 * line)


def test_the_command(cli, finland_file, line, tmp_path):
    line.to_csv("past.csv")
    command = "cross-check", finland_file, "past.csv", "--model", "linear,naive"
    table = pd.read_csv(io.StringIO(cli(*command, "--format", "csv", "--years", "2030,2054").out))
    assert list(table) == ["model", "year", "point", "lower", "upper", "simulated_median", "percentile"]
    assert len(table) == 4 and table.loc[1, "percentile"] == 80
    assert "80.0" in cli(*command, "--plot", "check.svg").out
    assert "Linear (80%)" in (tmp_path / "check.svg").read_text()
    assert "2004 is no forecast year" in cli(*command, "--years", "2004").err


@pytest.mark.parametrize("region", [None, "North"])
def test_with_regions_the_series_is_the_total_s_or_a_chosen_place_s(cli, region):
    cli("run", "--example", "regions", "--paths", 100, "-o", "a.nc")
    totals = pepsim.measure("a.nc", "total_population", region=region or "Country")
    level = float(totals[0, 0])
    series = {2005: level, 2015: level, 2025: level}
    check = pepsim.cross_check("a.nc", series, model="naive", region=region)
    assert check["percentile"].sel(year=2050).item() == int((totals.sel(year=2050) < level).sum())
