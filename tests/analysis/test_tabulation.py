import io
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import pepsim
from pepsim import InputError

PROBS = [0.5, 0.1, 0.9]


def test_groups_are_summed_on_each_path(whole, few_file):
    table = pepsim.tabulate(few_file, ages="0-14,15-64,65+", years=[2024, 2010])
    assert table.columns.unique("year").tolist() == [2010, 2024]
    last = whole.sel(year=2024)
    people = last["population"].astype(float)
    for row, values in {
        ("Both sexes", "65+"): people.sel(age=slice(65, None)).sum(["sex", "age"]),
        ("Women", "0-14"): people.sel(sex="female", age=slice(0, 14)).sum("age"),
        ("Men", "All ages"): people.sel(sex="male").sum("age"),
        ("Indicators", "Life expectancy at birth, men"): last["life_expectancy"].sel(sex="male"),
        ("Indicators", "Aged 65+ per 100 aged 15-64"): 100 * last["old_age_dependency"],
    }.items():
        np.testing.assert_allclose(table[2024].loc[row], values.quantile(PROBS), rtol=1e-6)


def test_the_defaults_a_level_and_a_condition(whole):
    table = pepsim.tabulate(whole, level=0.95, given="at(tfr, 2020) < 1.8")
    assert table.columns.unique("year").tolist() == [2005, 2010, 2015, 2020]
    assert table.loc["Men"].index[[0, 19, 20]].tolist() == ["0-4", "95-99", "100+"]
    births = whole["births"].sel(year=2020).where(whole["tfr"].sel(year=2020) < 1.8)
    assert table.loc[("Indicators", "Births"), (2020, "upper")] == pytest.approx(births.quantile(0.975))
    assert f"the {births.count().item()} paths" in table.attrs["notes"][-2]


def test_the_workbook_has_a_title_notes_and_formats(whole, tmp_path):
    table = pepsim.tabulate(
        whole, ages=["65+"], years=[2004, 2020], title="=A & B", output=tmp_path / "t.xlsx"
    )
    sheet = openpyxl.load_workbook(tmp_path / "t.xlsx").active
    assert (sheet["A1"].value, sheet["A1"].data_type) == ("=A & B", "s")
    assert "31 December" in sheet["A2"].value and "80%" in sheet["A2"].value
    rows = {row[0].value: row for row in sheet.iter_rows()}
    assert rows["Total fertility rate"][4].number_format == "#,##0.00"
    assert rows["Births"][4].value == pytest.approx(table.loc[("Indicators", "Births"), (2020, "median")])
    assert rows["Births"][1].value == "–"
    assert any("do not add up" in str(cell.value) for cell in sheet["B"])


def test_the_command_writes_text(cli, few_file):
    line = ("tabulate", few_file, "--ages", "65+", "--years", "2004")
    assert (
        cli(*line, "-o", "t.md").status
        == cli(*line, "-o", "t.md").status
        == cli(*line, "-o", "t.csv").status
        == 0
    )
    assert "| 65+ | 830,000 |" in Path("t.md").read_text()
    assert Path("t.csv").read_text() == cli(*line, "--format", "csv").out
    table = pd.read_csv(io.StringIO(cli(*line, "--format", "csv").out))
    assert list(table) == ["section", "item", "2004_median", "2004_lower", "2004_upper"]
    assert "830,000" in cli(*line).out
    Path("README.md").write_text("# Mine\n")
    assert "--force" in cli(*line, "-o", "README.md").err


@pytest.mark.parametrize(
    ("keywords", "complaint"),
    [
        ({"ages": "0-14,old"}, "'old'"),
        ({"ages": []}, "at least one"),
        ({"level": 80}, "0.8"),
        ({"output": "t.doc"}, ".xlsx"),
    ],
)
def test_bad_choices_are_refused(whole, keywords, complaint):
    with pytest.raises(InputError, match=complaint):
        pepsim.tabulate(whole, **keywords)
