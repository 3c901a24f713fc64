from functools import partial

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pepsim
from pepsim import InputError
from pepsim.analysis.exports import pep_layout

READERS = {"csv": pd.read_csv, "parquet": pd.read_parquet, "xlsx": partial(pd.read_excel, engine="calamine")}


@pytest.mark.parametrize("extension", READERS)
def test_the_summaries_come_back_from_each_format(few_file, whole, tmp_path, extension):
    table = READERS[extension](pepsim.export(few_file, tmp_path / f"out.{extension}", years=[2004, 2020]))
    assert list(table) == ["variable", "statistic", "quantile", "year", "sex", "age", "value"]
    assert {"population", "tfr", "pupils"} < set(table.variable)
    row = "variable == 'population' and year == 2020 and sex == 'male' and age == 70"
    assert_allclose(table.query(row).value[2:], whole.population_quantiles.sel(year=2020, sex="male", age=70))
    for statistic in ("point", "mean"):
        births = table.query("variable == 'births' and statistic == @statistic").value
        assert_allclose(births, whole[f"births_{statistic}"].sel(year=[2004, 2020]))


def test_paths_and_detail_that_were_not_kept_are_rebuilt(few_file, whole, tmp_path):
    file = pepsim.export(few_file, tmp_path / "out.parquet", variables="death_rate", paths="all")
    table = pd.read_parquet(file)
    assert_array_equal(table.value, whole.death_rate.values.ravel())
    assert table.iloc[-102, :5].tolist() == ["death_rate", 299, 2024, "female", 100]
    file = pepsim.export(few_file, file, variables=["fertility_rate"], probs=0.3, years=2020)
    expected = whole.fertility_rate.sel(year=2020).astype(float).quantile(0.3, "path")
    assert_allclose(pd.read_parquet(file).query("statistic == 'quantile'").value, expected)


def test_a_sweep_s_keys_lead(grid, whole, tmp_path):
    table = pd.read_csv(pepsim.export(grid, tmp_path / "out.csv", variables=["tfr"], paths=[7], years=2020))
    assert list(table)[:4] == ["uncertainty_fertility_scale", "paths", "variable", "path"]
    assert table.iloc[-1, :4].tolist() == [0.06, 300, "tfr", 7]
    assert table.value.iloc[-1] == pytest.approx(whole.tfr.sel(path=7, year=2020).item())


@pytest.mark.parametrize("title", ["=1+1", "{=1+1}", "https://example.org", "<r>a</r>"])
def test_a_user_s_text_stays_text(whole, tmp_path, title):
    result, keywords = whole.assign_attrs(title=title), {"variables": ["-tfr+1"], "years": 2020}
    assert set(pd.read_csv(pepsim.export(result, tmp_path / "out.csv", **keywords)).variable) == {"'-tfr+1"}
    book = openpyxl.load_workbook(pepsim.export(result, tmp_path / "out.xlsx", **keywords))
    for cell, text in ((book["about"]["B1"], title), (book["forecast"]["A2"], "-tfr+1")):
        assert (cell.value, cell.data_type, cell.hyperlink) == (text, "s", None)


def test_pep_s_layout_has_a_file_a_year_with_men_first(few_file, whole, tmp_path):
    folder = pepsim.export(few_file, tmp_path / "pep", format="pep", paths=70)
    assert len(list(folder.iterdir())) == 2 * 20
    people = pd.read_csv(folder / "population_2024.txt", sep="\t")
    assert list(people) == [f"M{age}" for age in range(101)] + [f"F{age}" for age in range(101)]
    last = whole.sel(year=2024, sex=["male", "female"]).isel(path=slice(70))
    assert_array_equal(people, last.population.round().values.reshape(70, 202))
    assert_allclose(np.loadtxt(folder / "life_expectancy_2024.txt"), last.life_expectancy, atol=0.005)


def test_an_interrupted_export_leaves_the_earlier_files(whole, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    (tmp_path / "population_2005.txt").write_text("earlier")
    monkeypatch.setattr(pep_layout.np, "savetxt", interrupt)
    with pytest.raises(KeyboardInterrupt):
        pepsim.export(whole, tmp_path, format="pep", force=True)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize(
    ("name", "keywords", "message"),
    [
        ("out.txt", {}, "does not tell the format"),
        ("out.csv", {"format": "xlsx"}, "does not fit"),
        ("out", {"format": "parqet"}, "Did you mean 'parquet'"),
        ("out.xlsx", {"paths": "all"}, "a sheet holds"),
        ("out.csv", {"variables": ["tfr", "tfrr"]}, "Did you mean 'tfr'"),
        ("out.csv", {"paths": 3, "probs": 0.5}, "one of the two"),
        ("out", {"format": "pep", "variables": ["tfr"]}, "Name no variable"),
        ("no/such/out.csv", {}, "cannot write"),
    ],
)
def test_a_faulty_export_writes_nothing(whole, tmp_path, name, keywords, message):
    with pytest.raises(InputError, match=message):
        pepsim.export(whole, tmp_path / name, **keywords)
    assert not list(tmp_path.iterdir())


def test_an_export_never_replaces_its_source(few_file, tmp_path):
    (tmp_path / "link.csv").symlink_to(few_file)
    with pytest.raises(InputError, match="also an input"):
        pepsim.export(few_file, tmp_path / "link.csv")
