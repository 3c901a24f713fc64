"""Every question about regions, from kept and from rebuilt paths."""

import io
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr

import pepsim
from pepsim import InputError, InputWarning
from pepsim.analysis.paths import rebuilding
from pepsim.analysis.paths.places import plain_names

DETAIL = ("population", "death_rate", "fertility_rate")
NAMED = {"share": 'total_population / of(total_population, "Total")'}
PROBS = [0.1, 0.5, 0.9]
MEMBER = pd.DataFrame([{"age": 2, "sex": "male", "amount": 1}])
QUESTIONS = {
    "measure": lambda result, **where: pepsim.measure(result, 'pop("3+") / of(pop(0), "Dale")', **where),
    "stored": lambda result, **where: pepsim.quantiles(result, "share", **where),
    "quantiles": lambda result, **where: pepsim.quantiles(
        result, "nrr + life_expectancy(2)", given='at(of(tfr, "Total"), 2003) > 2', shortfall=True, **where
    ),
    "probability": lambda result, **where: pepsim.probability(result, "net_moves > 0", years=2003, **where),
    "peak": lambda result, **where: pepsim.peak_year(result, 'deaths("3+") - births(2)', **where),
    "life table": lambda result, **where: pepsim.life_table(result, cohort=1999, probs=PROBS, **where),
    "by year": lambda result, **where: pepsim.life_table(result, by_year=True, paths=[7], **where),
    "scenarios": lambda result, **where: pepsim.representative_paths(result, "momentum", **where),
    "value": lambda result, **where: pepsim.value(result, MEMBER, 0.02, chance=True, **where),
    "compare": lambda result, **where: pepsim.compare(result, result, "births", **where),
}


@pytest.fixture(scope="module")
def regions(made_up):
    return made_up.regions("pool")


@pytest.fixture(scope="module")
def kept(regions, simulate):
    return simulate(regions, keep=40, detail=DETAIL, measures=NAMED)


@pytest.fixture(scope="module")
def bare(regions, simulate, tmp_path_factory):
    file = tmp_path_factory.mktemp("regions") / "bare.nc"
    simulate(regions, measures=NAMED, to=file)
    return file


@pytest.mark.parametrize("ask", QUESTIONS.values(), ids=QUESTIONS)
def test_an_answer_is_the_same_however_its_regions_are_chosen_and_its_paths_found(
    kept, bare, ask, monkeypatch
):
    everywhere = ask(kept)
    assert everywhere["region"].values.tolist() == kept["region"].values.tolist()
    assert everywhere["region_level"].values[-1] == "total"
    assert ask(bare).equals(everywhere)
    for region in ("Bay, North", ["Total", "=Cape"]):
        assert ask(bare, region=region).equals(everywhere.sel(region=region))
        assert ask(kept.sel(region=region)).equals(everywhere.sel(region=region))
    monkeypatch.setattr(rebuilding, "_WIDE_BYTES", 0)  # as for the world
    assert ask(bare).equals(everywhere)


def test_a_group_s_values_are_computed_on_each_path(kept, bare):
    people = kept["population"].sel(region=["Åbo", "Bay, North"]).astype(float).sum(["region", "sex"])
    ratio = people.sel(age=slice(5, None)).sum("age") / people.sel(age=0)
    answer = pepsim.quantiles(bare, 'pop("5+") / pop(0)', region="Coast")
    np.testing.assert_allclose(answer["value"], ratio.quantile(PROBS, "path"), rtol=1e-6)
    table = pepsim.tabulate(bare, ages=["0"], years=2006)
    expected = people.sel(age=0, year=2006).quantile([0.5, 0.1, 0.9])
    np.testing.assert_allclose(table.loc[("Coast", "Both sexes", "0")], expected, rtol=1e-6)
    alone = pepsim.tabulate(kept, ages=["0"], years=2006, region="Coast")
    np.testing.assert_array_equal(alone, table.loc["Coast"])


def test_of_is_another_region_on_the_same_path(kept, bare):
    total = kept["total_population"]
    answer = pepsim.probability(bare, 'total_population > of(total_population, "Åbo")')
    np.testing.assert_array_equal(answer["probability"], (total > total.sel(region="Åbo")).mean("path"))
    np.testing.assert_allclose(kept["share"], total / total.sel(region="Total"))
    scenarios = pepsim.representative_paths(bare, 'of(births, "Total")')
    assert (scenarios["path"] == scenarios["path"].sel(region="Total")).all()


def test_a_group_s_value_is_its_annuity(bare):
    annuity = pepsim.measure(bare, 'annuity(2, "male", 0.02)', years=2000)[..., 0]
    np.testing.assert_allclose(pepsim.value(bare, MEMBER, 0.02)["present_value"], annuity, rtol=1e-9)


def test_runs_are_compared_region_by_region_whatever_their_order(made_up, simulate):
    base = replace(made_up.regions(), levels={})
    members = (replace(base.members[3], death_rate=0.5 * base.members[3].death_rate), base.members[0])
    first, second = simulate(base), simulate(replace(base, names=("Dale", "Åbo"), members=members))
    with pytest.warns(InputWarning, match="only one run has"):
        answer = pepsim.compare(first, second, 'life_expectancy(0, "male")', years=2006)
    assert not answer["difference"].sel(region="Åbo").any()
    assert answer["probability_higher"].sel(region="Dale") == 1
    with pytest.raises(InputError, match="the other has none"):
        pepsim.compare(first, simulate(base.members[0]), "tfr")


def test_a_region_that_is_not_there(bare, whole):
    with pytest.raises(InputError, match="Did you mean 'Åbo'"):
        pepsim.quantiles(bare, "tfr", region="Abo")
    with pytest.raises(InputError, match="has no regions"):
        pepsim.quantiles(whole, 'of(tfr, "Åbo")')


@pytest.mark.parametrize(
    "line",
    [
        ("quantiles", "tfr", "--shortfall"),
        ("probability", "tfr > 2"),
        ("peak-year",),
        ("life-table", "--year", "2003"),
        ("life-table", "--by-year", "--path", "3"),
        ("representative-paths", "tfr"),
        ("compare", "bare.nc", "tfr"),
        ("value", "members.csv", "--interest", "0.02"),
        ("tabulate",),
    ],
    ids=lambda line: line[0],
)
def test_names_stay_text_in_what_the_commands_print(cli, bare, line):
    shutil.copy(bare, "bare.nc")
    MEMBER.to_csv("members.csv", index=False)
    line = (line[0], bare, *line[1:], "--region", "=Cape", "--region", "Bay, North", "--region", "Åbo")
    table = pd.read_csv(io.StringIO(cli(*line, "--format", "csv").out))
    assert table["region"].unique().tolist() == ["'=Cape", "Bay, North", "Åbo"]
    assert "Bay, North" in cli(*line).out


def test_names_stay_text_in_workbooks(bare, tmp_path):
    pepsim.export(bare, tmp_path / "export.xlsx", variables="tfr", region="=Cape")
    pepsim.value(bare, MEMBER, 0.02, region="=Cape", output=tmp_path / "flows.xlsx")
    for name in ("export.xlsx", "flows.xlsx"):
        rows = openpyxl.load_workbook(tmp_path / name).active.iter_rows()
        assert {cell.data_type for row in rows for cell in row if cell.value == "=Cape"} == {"s"}
    pepsim.tabulate(bare, output=tmp_path / "table.xlsx")
    book = openpyxl.load_workbook(tmp_path / "table.xlsx")
    assert book.sheetnames[:3] == ["Åbo", "Bay, North", "=Cape"]
    assert plain_names(["a/b", "A:b", "..", "x" * 40, "x" * 41], 8) == [
        "a_b",
        "A_b 2",
        "region",
        "x" * 8,
        "xxxxxx 2",
    ]


def test_exports(kept, bare, tmp_path):
    table = pd.read_parquet(pepsim.export(bare, tmp_path / "all.parquet"))
    assert {"net_moves", "share"} < set(table["variable"])
    means = table.query("variable == 'births' and statistic == 'mean'").pivot(index="region", columns="year")
    np.testing.assert_allclose(means["value"].loc[kept["region"].values], kept["births_mean"])

    chosen = {"paths": [3, 30], "years": 2004, "region": ["=Cape", "Bay, North"]}
    table = pd.read_csv(pepsim.export(bare, tmp_path / "paths.csv", variables="population", **chosen))
    expected = kept["population"].sel(path=[3, 30], year=2004, region=chosen["region"])
    np.testing.assert_allclose(table["value"], expected.values.ravel(), rtol=1e-12)
    assert table["region"].unique().tolist() == ["'=Cape", "Bay, North"]

    def files():
        return {str(file.relative_to(tmp_path / "pep")) for file in (tmp_path / "pep").rglob("population*")}

    pepsim.export(bare, tmp_path / "pep", format="pep", years=2003)
    pepsim.export(bare, tmp_path / "pep", format="pep", **chosen)
    assert files() == {str(Path(name, "population_2004.txt")) for name in chosen["region"]}
    written = np.loadtxt(tmp_path / "pep/Bay, North/population_2004.txt", skiprows=1)
    np.testing.assert_allclose(written, expected[:, 1, ::-1].values.reshape(2, -1), atol=0.5)


def test_a_replay_and_a_sweep_of_the_example():
    config = pepsim.load(pepsim.config.example_path("regions"), {"years": 3, "paths": 16})
    result = pepsim.run(config)
    xr.testing.assert_identical(pepsim.replay(result), result)
    assert pepsim.replay(result, paths=20)["births"][:16].equals(result["births"])
    grid = pepsim.sweep(config, {"mortality.factor": [1, 0.8]})
    answer = pepsim.compare(result, grid, "deaths", years=2028, region="North")
    assert np.sign(answer["mean"]).values.tolist() == [[0], [-1]]
