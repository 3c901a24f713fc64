import io
import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import pepsim
from pepsim import InputError, InputWarning

YEARS = np.array([1900, 1907, 1920, 1931, 1950, 1956, 1970, 1990, 2001, 2006])
T = YEARS - 1900.0
LATER = np.array([2011, 2016, 2018])


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
@pytest.mark.parametrize(
    ("model", "curve", "expected"),
    [
        ("gompertz", lambda t: 900 * np.exp(-np.exp(-0.03 * (t - 40))), {"k": 0.03, "m": 40}),
        ("gompertz", lambda t: 900 * np.exp(np.exp(-0.03 * (t + 5))), {"k": 0.03, "m": -5}),
        ("gompertz", lambda t: 900 * np.exp(-np.exp(0.02 * (t - 130))), {"k": -0.02, "m": 130}),
        ("logistic", lambda t: 900 / (1 + 20 * np.exp(-0.06 * t)), {"k": 0.06, "b": 20}),
        ("logistic", lambda t: 900 / (1 - 0.6 * np.exp(-0.02 * t)), {"k": 0.02, "b": -0.6}),
        ("exponential", lambda t: 900 * np.exp(-0.01 * t), {"k": -0.01}),
        ("naive", lambda t: 900 * np.exp(0.02 * t), {"k": 0.02}),
    ],
)
def test_rising_and_falling_curves_are_recovered_at_any_spacing_and_unit(model, curve, expected, unit):
    result = pepsim.trend(pd.Series(unit * curve(T), YEARS), model=model, until=2018).sel(model=model)
    assert result["year"].values.tolist() == [*YEARS, *LATER]
    assert result["point"].sel(year=LATER).values == pytest.approx(unit * curve(LATER - 1900), rel=1e-6)
    for name, value in expected.items():
        assert float(result["estimate"].sel(parameter=name)) == pytest.approx(value, rel=1e-5)


def test_the_line_has_the_textbook_prediction_interval():
    totals = 500 + 3 * T + np.random.default_rng(1).normal(0, 8, len(T))
    line, n = stats.linregress(T, totals), len(T)
    s = np.sqrt(((totals - line.intercept - line.slope * T) ** 2).sum() / (n - 2))
    half = stats.t.ppf(0.9, n - 2) * s * np.sqrt(1 + 1 / n + (111 - T.mean()) ** 2 / (n * T.var()))
    result = pepsim.trend(dict(zip(YEARS, totals, strict=True)), model="linear", level=0.8).squeeze()
    assert float(result["upper"].sel(year=2011)) == pytest.approx(line.intercept + line.slope * 111 + half)
    assert float(result["standard_error"].sel(parameter="b")) == pytest.approx(line.stderr)


def test_the_naive_interval_holds_when_the_growth_rate_wanders():
    from pepsim.totals.trends.fitting import fit

    trials, years = 1500, np.arange(0, 200, 5)
    logs = np.random.default_rng(2).normal(0, 5e-4, (trials, 220)).cumsum(axis=1).cumsum(axis=1)
    bounds = np.array([fit("naive", years, np.exp(row[years])).predict(np.array([215]), 0.8) for row in logs])
    inside = (bounds[:, 1, 0] < np.exp(logs[:, 215])) & (np.exp(logs[:, 215]) < bounds[:, 2, 0])
    assert inside.mean() == pytest.approx(0.8, abs=3 * np.sqrt(0.8 * 0.2 / trials))


ACCELERATING = pd.Series(100 * np.exp(1e-4 * T**2), YEARS)


@pytest.mark.parametrize("model", ["gompertz", "logistic"])
def test_growth_that_speeds_up_has_no_saturating_fit(model):
    with pytest.raises(InputError, match=f"the {model} fit does not converge: growth does not level off"):
        pepsim.trend(ACCELERATING, model=model)


def test_a_failed_model_is_reported_and_the_others_run(cli):
    ACCELERATING.rename("population").rename_axis("year").to_csv("totals.csv")
    status, out, err = cli("trend", "totals.csv", "--model", "all", "--format", "csv")
    assert status == 0 and "gompertz fit does not converge" in err
    assert set(pd.read_csv(io.StringIO(out))["model"]) == {
        "exponential",
        "quadratic",
        "cubic",
        "linear",
        "naive",
    }


def test_a_constant_series_is_continued_by_every_model():
    with pytest.warns(InputWarning, match="do not identify"):
        result = pepsim.trend(pd.Series(250.0, YEARS))
    assert result["point"].sel(year=2031).values == pytest.approx([250] * 7)


def test_a_curve_stops_at_zero():
    with pytest.warns(InputWarning, match="linear curve has fallen to zero by 2021"):
        result = pepsim.trend(pd.Series(119 - T, YEARS), model="linear")
    assert result["point"].min() == result["lower"].min() == 0


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ("2000,5\n2001,6\n2002,7", ["--model", "gompertz"], "totals.csv: too few points"),
        ("2000,5\n2001,6", [], "totals.csv: too few points"),
        ("2000,5", ["--backtest"], "totals.csv: too few points"),
        ("2000,5\n2001,6\n2002,8", ["--model", "linear", "--backtest"], "no launch year"),
        ("2000,5\n2001,6\n2001,7\n2002,8", [], "2001"),
        ("2000,5\n2001,0\n2002,7\n2003,8", [], "the population of 2001 is 0"),
        ("2000,5\n2001,-6\n2002,7\n2003,8", [], "the population of 2001 is -6"),
        ("2000,5\n2001,6\n2002,8", ["--until", "50"], "give a calendar year from 2003"),
        ("2000,5\n2001,6\n2002,8", ["--level", "95"], "Write 0.9"),
        ("2000,5\n2001,6\n2002,8", ["--model", "gomperz"], "Did you mean 'gompertz'?"),
        ("2000,5\n2001,6\n2002,8", ["-o", "totals.csv"], "the output is NetCDF"),
        ("2000,5\n2001,6\n2002,8", ["--plot", "chart.gif"], ".png"),
        ("2000,5\n2001,6\n2002,8", ["--example"], "Give either"),
    ],
)
def test_bad_input_is_explained(cli, tmp_path, rows, options, message):
    (tmp_path / "totals.csv").write_text(f"year,population\n{rows}\n")
    status, out, err = cli("trend", "totals.csv", *options)
    assert (status, out) == (2, "") and message in err


def test_the_command_prints_draws_and_writes(cli, tmp_path):
    status, out, _ = cli(
        "trend", "--example", "--until", "2050", "--format", "csv", "-o", "t.nc", "--plot", "t.svg"
    )
    table = pd.read_csv(io.StringIO(out), index_col=[0, 1])
    assert status == 0 and out.startswith("model,year,point,lower,upper\ngompertz,2010,")
    assert table.loc[("gompertz", 2050)].tolist() == pytest.approx([424.81, 400.98, 448.64], abs=0.02)
    assert "Gompertz" in (tmp_path / "t.svg").read_text()
    with xr.open_dataset(tmp_path / "t.nc") as file:
        assert float(file["point"].sel(model="logistic", year=2050)) == pytest.approx(385.2, abs=0.05)
        assert all({"long_name", "units"} <= set(values.attrs) for values in file.variables.values())


def test_the_command_gives_parameters_and_errors(cli):
    rows = json.loads(
        cli("trend", "--example", "--model", "gompertz", "--show", "parameters", "--format", "json").out
    )
    assert [row["parameter"] for row in rows] == ["C", "k", "m", "saturation", "inflection_year"]
    scores = pd.read_csv(
        io.StringIO(cli("trend", "--example", "--model", "naive", "--backtest", "--format", "csv").out)
    )
    assert scores.set_index(["by", "at"]).loc[
        ("launch", 1890), ["forecasts", "rmse"]
    ].tolist() == pytest.approx([12, 0.745], abs=0.001)
    assert "0.394" in cli("trend", "--example", "--model", "gompertz", "--backtest").out
