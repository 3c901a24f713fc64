import shutil
from pathlib import Path

import pytest

import pepsim
from tests import test_docs


@pytest.fixture(scope="module")
def files(toy, tmp_path_factory):
    folder = tmp_path_factory.mktemp("charts")
    pepsim.run(toy, paths=50, output=folder / "toy.nc")
    vary = {"uncertainty.fertility.scale": [0.03, 0.06], "seed": [1, 2], "paths": [20, 30]}
    pepsim.sweep(toy, vary, output=folder / "grid.nc")
    shutil.copy(folder / "toy.nc", folder / "result.png")
    shutil.copy(folder / "toy.nc", folder / "result.html")
    (folder / "cut.nc").write_bytes((folder / "toy.nc").read_bytes()[:5000])
    return folder


@pytest.fixture
def here(files, cli, tmp_path):
    shutil.copytree(files, tmp_path, dirs_exist_ok=True)
    return cli


def test_the_docs_examples_run(repository, cli, capsys):
    test_docs.test_a_page_s_examples_run(repository / "docs" / "charts.md", cli, capsys)
    written = {"fan.png", "fan.svg", "pyramid.pdf", "report.html", "finland.html", "grid-sweep.png"}
    written |= {"regions.png", "growth.svg", "comparison.png"}
    assert written <= {path.name for path in Path().iterdir()}
    assert "Cross-check against past trends" in Path("finland.html").read_text(encoding="utf-8")


def test_a_default_name_tells_charts_apart(here):
    assert here("plot", "toy.nc", 'pop("3+") / pop(1)').out == "Wrote toy-fan-pop-3plus-per-pop-1.png\n"
    assert here("plot", "toy.nc", "--kind", "pyramid", "--year", 3).out == "Wrote toy-pyramid-3.png\n"


def test_regions_reach_both_commands(provinces, cli):
    provinces.to_netcdf("all.nc")
    assert cli("plot", "all.nc", "--region", "Åbo, west", "--region", "=1+1", "-o", "a.svg").status == 0
    assert ">Åbo, west<" in Path("a.svg").read_text(encoding="utf-8")
    assert cli("report", "all.nc", "--region", "Country", "--years", "2025").out == "Wrote all-Country.html\n"
    assert "on 1 July 2025" in Path("all-Country.html").read_text(encoding="utf-8")


def test_a_point_fixes_a_key_of_a_sweep(here):
    assert here("plot", "grid.nc", "--kind", "sweep", "--point", "seed=2", "-o", "a.svg").status == 0
    assert "seed = 2 · 20 to 30 simulated paths" in Path("a.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("plot toy.nc -o fan.jpg", ".png, .svg or .pdf"),
        ("plot toy.nc -o no/such/fan.png", "cannot write"),
        ("plot result.png -o result.png", "also an input"),
        ("plot missing.nc", "missing.nc: cannot be read"),
        ("plot cut.nc", "truncated"),
        ("plot toy.nc tfr --kind pyramid", "MEASURE does not apply"),
        ("plot toy.nc --year 3", "--year does not apply to --kind fan"),
        ("plot toy.nc --levels 80%", "--levels 80%"),
        ("plot toy.nc --where a=b", "--history"),
        ("plot toy.nc --history missing.csv", "missing.csv"),
        ("plot toy.nc --kind sweep", "single run"),
        ("plot toy.nc --point seed=1", "single run"),
        ("plot grid.nc", "--point uncertainty.fertility.scale=0.03 --point seed=1"),
        ("plot grid.nc --point seed=1", "grid.nc: this is a sweep over uncertainty.fertility.scale, paths"),
        ("plot grid.nc --point sed=1", "Did you mean 'seed'?"),
        ("plot grid.nc --point seed=3", "Choose from: 1, 2"),
        ("plot grid.nc --kind sweep", "a chart shows two"),
        ("plot grid.nc --kind sweep --point seed=1 --levels 0.5,0.8", "one level"),
        ("plot toy.nc --region North", "has no regions"),
        ("plot toy.nc --show levels", "--show does not apply"),
        ("report toy.nc --years 2,x", "--years 2,x"),
        ("report toy.nc --trends", "--history"),
        ("report grid.nc", "Choose a point"),
        ("report toy.nc -o toy.nc", "end its name in .html"),
        ("report result.html", "also an input"),
        ("report toy.nc --history missing.csv", "missing.csv"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(here, line, message):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, out, err = here(*line.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
