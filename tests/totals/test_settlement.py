"""Level I of the settlement model."""

import io

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pepsim
from pepsim import InputError, InputWarning

SERIES = ["population", "births", "deaths", "arrivals", "departures"]

pytestmark = pytest.mark.filterwarnings("ignore:.*do not identify:pepsim.InputWarning")


def table(result, name="point"):
    return result[name].to_pandas().T


def marked(result):
    status = table(result, "status")[SERIES].stack()
    return status[status.isin(["restored", "corrected"])].to_dict()


def assert_recovers(result, truth, sigmoids):
    """With no noise, only the solver's tolerance stands between the fit and the truth."""
    assert result["estimate"].values == pytest.approx(sigmoids, rel=1e-3)
    assert table(result)[SERIES].to_numpy() == pytest.approx(truth.to_numpy(), rel=1e-4)


@pytest.fixture(scope="module")
def baseline(town):
    return pepsim.settlement(town(), until=2029)


def test_known_sigmoids_are_recovered(baseline, town, sigmoids):
    assert_recovers(baseline, town(40), sigmoids)
    assert not marked(baseline)


def test_known_sigmoids_are_recovered_through_gaps_an_outlier_and_a_jump(town, sigmoids):
    truth = town(40, jumps={2008: 9000})
    flows = truth.loc[:2019].drop(1996).copy()
    flows.loc[2002, "arrivals"] = flows.loc[2012, "population"] = np.nan
    flows.loc[2005, "deaths"] *= 3
    with pytest.warns(InputWarning) as notes:
        result = pepsim.settlement(
            flows, until=2029, events=[{"year": 2008, "indicator": "population", "change": 9000}]
        )
    assert_recovers(result, truth, sigmoids)
    restored = [*((1996, name) for name in SERIES), (2002, "arrivals"), (2012, "population")]
    assert marked(result) == dict.fromkeys(restored, "restored") | {(2005, "deaths"): "corrected"}
    assert "corrected: deaths 2005" in " ".join(str(note.message) for note in notes)
    # The balance gives these exactly.
    for place in [(2005, "deaths"), (2002, "arrivals"), (2012, "population")]:
        assert table(result, "used").loc[place] == pytest.approx(truth.loc[place])
    assert table(result, "actual").loc[2005, "deaths"] == flows.loc[2005, "deaths"]


def test_with_noise_the_standard_errors_cover_the_true_sigmoids(town, sigmoids):
    results = [pepsim.settlement(town(noise=np.random.default_rng(seed))) for seed in range(12)]
    scores = np.array([(found["estimate"] - sigmoids) / found["standard_error"] for found in results])
    # Each of 192 scores would pass 2 one time in 20. The four of a curve go together, so count them as 48.
    assert (np.abs(scores) > 2).mean() < 0.05 + 3 * np.sqrt(0.05 * 0.95 / 48)


def test_a_jump_that_is_not_listed_is_found(town, sigmoids):
    truth = town(40, jumps={2008: 9000})
    with pytest.warns(InputWarning, match=r"more than its flows explain: \+9,000 in 2008"):
        assert_recovers(pepsim.settlement(truth.loc[:2019], until=2029), truth, sigmoids)


@pytest.mark.parametrize("place", [(1990, "births"), (2000, "population"), (2019, "arrivals")])
def test_a_mistyped_value_is_corrected_wherever_it_stands(town, sigmoids, place):
    flows = town()
    flows.loc[place] *= 10
    with pytest.warns(InputWarning, match="corrected"):
        result = pepsim.settlement(flows, until=2029)
    assert marked(result) == {place: "corrected"}
    assert result["estimate"].values == pytest.approx(sigmoids, rel=1e-2)


def test_a_real_peak_shapes_no_curve_but_its_people_stay(town, sigmoids):
    truth = town(40, extra={("arrivals", 2015): 4000})
    with pytest.warns(InputWarning, match="corrected: arrivals 2015"):
        result = pepsim.settlement(truth.loc[:2019], until=2029)
    assert result["estimate"].values == pytest.approx(sigmoids, rel=1e-2)
    assert table(result).loc[2029, "population"] == pytest.approx(truth.loc[2029, "population"], rel=1e-4)


@pytest.mark.parametrize("year", [2005, 2023])
@pytest.mark.parametrize("lasting", [False, True])
def test_an_event_in_a_flow_past_or_planned(town, sigmoids, year, lasting):
    truth = town(40, extra={("arrivals", later): 700 for later in range(year, 2030 if lasting else year + 1)})
    event = {"year": year, "indicator": "arrivals", "change": 700, "changes_trend": lasting}
    result = pepsim.settlement(truth.loc[:2019], until=2029, events=[event])
    assert_recovers(result, truth, sigmoids)
    assert not marked(result) and result["event"].sum() == table(result, "event").loc[year, "arrivals"] == 700


def test_a_lasting_change_of_births_is_one_of_their_rate(baseline, town):
    event = {"year": 2025, "indicator": "births", "change": 200, "changes_trend": "yes"}
    change = table(pepsim.settlement(town(), until=2029, events=[event])) - table(baseline)
    rate = 1000 * 200 / table(baseline).loc[2024, "population"]
    assert change.loc[2024:, "birth_rate"].tolist() == pytest.approx([0, *[rate] * 5], abs=1e-4)


@pytest.mark.parametrize("lasting", [False, True])
def test_a_planned_jump_of_the_population_may_bring_its_own_migration(baseline, town, lasting):
    before = table(baseline)
    size = before.loc[2024, "population"] / 4
    event = {"year": 2025, "indicator": "population", "change": size, "changes_trend": lasting}
    ratio = (table(pepsim.settlement(town(), until=2029, events=[event])) / before).loc[2025]
    assert ratio["arrivals"] == pytest.approx(1.25 if lasting else 1, rel=1e-5)
    assert ratio[["population", "births"]].tolist() == pytest.approx([1.25, 1.25], rel=0.005)


def test_the_13_indicators_and_their_corridors(town):
    flows = town(noise=np.random.default_rng(1))
    result = pepsim.settlement(flows, until=2029)
    point, lower, upper = (table(result, name) for name in ("point", "lower", "upper"))
    assert point.shape == (40, 13) and (lower < point).all(axis=None) and (point < upper).all(axis=None)
    signed = [name for name in point if name.startswith(("natural_increase", "net_migration"))]
    assert (upper + lower)[signed].to_numpy() == pytest.approx(2 * point[signed].to_numpy())
    assert (upper * lower).drop(columns=signed).to_numpy() == pytest.approx(
        point.drop(columns=signed).to_numpy() ** 2
    )
    assert (np.diff((upper / lower).loc[2020:, SERIES], axis=0) > 0).all()
    # The forecast starts from the last count, and its flows add up.
    sizes = np.append(flows.loc[2019, "population"], point.loc[2020:, "population"])
    assert np.diff(sizes) == pytest.approx(
        (point["natural_increase"] + point["net_migration"]).loc[2020:].values
    )
    assert point.loc[2020:, "birth_rate"].values == pytest.approx(
        2000 * point.loc[2020:, "births"].values / (sizes[1:] + sizes[:-1])
    )
    assert table(result, "actual").loc[2000, "death_rate"] == pytest.approx(
        2000 * flows.loc[2000, "deaths"] / flows.loc[1999:2000, "population"].sum()
    )


def test_a_count_on_1_january_is_that_of_the_day_before(baseline, town):
    flows = town().reindex(range(1990, 2021))
    flows["population"] = np.append(80_000, town()["population"])
    found, expected = table(pepsim.settlement(flows, until=2029, on_1_january=True)), table(baseline)
    assert found["population"].values[1:] == pytest.approx(expected["population"].values[:-1], rel=1e-6)
    assert found["births"].values == pytest.approx(expected["births"].values, rel=1e-6)


@pytest.mark.filterwarnings("ignore:.*are restored")
def test_a_count_of_the_other_day_is_noticed(town):
    flows = town()
    with pytest.warns(InputWarning, match="fit a population of 1 January"):
        pepsim.settlement(flows.assign(population=flows["population"].shift(1)))
    with pytest.warns(InputWarning, match="fit a population of 31 December"):
        pepsim.settlement(flows.reindex(range(1990, 2021)), on_1_january=True)


def test_the_working_age_split_adds_up_and_follows_its_trend(town):
    flows = town()
    older = 0.15 + 0.1 * np.arange(30) / 30
    bands = np.column_stack([0 * older + 0.2, 0.8 - older, older]) * flows[["population"]].to_numpy()
    flows[["younger", "working", "older"]] = bands
    point = table(pepsim.settlement(flows))
    split = point.filter(like="working_age")
    assert split.shape[1] == 3 and split.sum(axis=1).values == pytest.approx(point["population"].values)
    assert (np.diff((split["older_than_working_age"] / point["population"]).loc[2019:]) > 0).all()
    flows.loc[flows.index != 2010, ["younger", "working", "older"]] = np.nan
    point = table(pepsim.settlement(flows))
    assert (point["older_than_working_age"] / point["population"]).values == pytest.approx(older[20])


@pytest.mark.filterwarnings("ignore::pepsim.InputWarning")
@pytest.mark.parametrize("seed", range(8))
def test_a_dwindling_village_never_goes_below_zero(seed):
    flows = np.random.default_rng(seed).poisson([0.3 * (seed > 1), 1.5, 1, 3], (15, 4))
    change = (flows @ [1, -1, 1, -1]).cumsum()
    frame = pd.DataFrame(flows, pd.Index(range(2000, 2015), name="year"), SERIES[1:])
    result = pepsim.settlement(frame.assign(population=change - change.min() + 12), until=2060)
    lower, point, upper = (table(result, name)[SERIES] for name in ("lower", "point", "upper"))
    assert ((lower >= 0) & (lower <= point) & (point <= upper) & np.isfinite(upper)).all(axis=None)
    assert point.loc[2060, "population"] < 12


def test_a_limit_that_lies_far_ahead_is_not_identified(town):
    flows = town(12, noise=np.random.default_rng(4))
    with pytest.warns(InputWarning, match="do not identify the limit of the curve for .*arrivals"):
        pepsim.settlement(flows)


def test_linkoping_by_rolling_origin(data):
    result = pepsim.settlement(data / "linkoping/flows.csv", backtest=True).sel(indicator="population")
    assert result.attrs["backtest_window"] == 20
    assert result["forecasts_by_horizon"].values.tolist() == [37, 36, 35, 34, 33]
    assert result["mape_by_horizon"].sel(horizon=1) <= 0.5
    assert ((result["coverage_by_horizon"] >= 80) & (result["coverage_by_horizon"] <= 97)).all()
    # A launch sees nothing but its window.
    alone = pepsim.settlement(
        pd.read_csv(data / "linkoping/flows.csv", index_col=0).loc[1990:2009], until=2014
    )
    assert result["backtest_upper"].sel(launch=2009).values == pytest.approx(
        table(alone, "upper").loc[2010:, "population"].values, rel=1e-4
    )


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda flows: flows.loc[:1995], {}, "too few points: births are known for 6 years"),
        (lambda flows: pd.concat([flows, flows.loc[[2000]]]), {}, "2000"),
        (
            lambda flows: flows.assign(population=flows["population"].mask(flows.index == 1999, 0)),
            {},
            "1999 is 0",
        ),
        (lambda flows: flows.assign(departures=-flows["departures"]), {}, "departures in 1990 is -"),
        (lambda flows: flows.assign(population=flows["population"] / 1000), {}, "Give all in persons"),
        (lambda flows: flows.drop(columns="arrivals"), {}, "needs one column 'arrivals'"),
        (lambda flows: flows.assign(older=5), {}, "needs one column 'younger'"),
        (lambda flows: flows, {"groups": "0-14,15+"}, "is not by age"),
        (lambda flows: flows, {"window": 5}, "window: must be a whole number from 8"),
        (lambda flows: flows, {"window": 30, "backtest": True}, "too few points for a backtest"),
        (
            lambda flows: flows,
            {"events": [{"year": 2022, "indicator": "birth", "change": 1}]},
            "row 1.*'births'",
        ),
        (
            lambda flows: flows,
            {"events": [{"year": 2022, "indicator": "births"}]},
            "needs one column 'change'",
        ),
        (
            lambda flows: flows,
            {"events": [{"year": 2022, "indicator": "births", "change": "1,200"}]},
            "two ways",
        ),
        (
            lambda flows: flows,
            {"events": [{"year": 2022, "indicator": "population", "change": -1e6}]},
            "takes away",
        ),
        (
            lambda flows: flows,
            {"events": [{"year": 2022, "change_trend": 1}]},
            "Did you mean 'changes_trend'",
        ),
    ],
)
def test_bad_input_is_explained(town, change, options, message):
    with pytest.raises(InputError, match=message):
        pepsim.settlement(change(town()), **options)


def test_a_fit_that_does_not_converge_is_an_error(town, monkeypatch):
    monkeypatch.setattr("pepsim.totals.settlements.fitting._MOST_EVALUATIONS", 2)
    with pytest.raises(InputError, match="the fit does not converge"):
        pepsim.settlement(town())


def test_the_command(cli, tmp_path):
    status, out, err = cli("settlement", "--example", "-o", "s.nc", "--plot", "s.svg")
    assert status == 0 and "made-up" in out and "corrected: deaths 2017" in err
    assert "Corrected" in (tmp_path / "s.svg").read_text()
    with xr.open_dataset(tmp_path / "s.nc") as file:
        assert file["status"].sel(indicator="population", year=2009) == "restored"
    out = cli("settlement", "--example", "--until", "2030", "--format", "csv").out
    assert out.startswith("indicator,year,actual,point,lower,upper\npopulation,2000,")
    assert len(pd.read_csv(io.StringIO(out))) == 16 * 31
    assert len(cli("settlement", "--example", "--show", "repairs", "--format", "csv").out.splitlines()) == 5
    assert "inside the corridor" in cli("settlement", "--example", "--backtest").out


def test_columns_under_other_names_and_events_with_semicolons(cli, town, tmp_path):
    town().rename(columns={"arrivals": "Inflyttade"}).round().to_csv("town.csv")
    (tmp_path / "events.csv").write_text(
        "\ufeffYear;Indicator;Change;Changes trend;Remarks\r\n2021;Arrivals;1.000E+03;Yes;a mine\r\n"
    )
    command = "settlement", "town.csv", "--column", "arrivals=Inflyttade", "--format", "csv"
    without, with_event = (
        pd.read_csv(io.StringIO(cli(*command, *more).out), index_col=[0, 1])
        for more in ([], ["--events", "events.csv"])
    )
    assert (with_event - without).loc[("arrivals", 2025), "point"] == pytest.approx(1000)
