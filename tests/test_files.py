"""No command and no function replaces a file that the user would miss."""

import inspect
import shlex
import shutil
from pathlib import Path

import pytest
import typer

import pepsim
from pepsim.cli import application
from pepsim.config import dump_yaml

RUN = "toy.yaml --paths 16"
# For each option that writes: the rest of a command line, the output's ending, and the files that it reads.
WRITERS = {
    ("init", "file"): ("init", ".yaml", []),
    ("run", "output"): (f"run {RUN} -o", ".nc", ["toy.yaml", "people.csv"]),
    ("sweep", "output"): (f"sweep {RUN} --vary seed=1,2 -o", ".nc", ["toy.yaml", "people.csv"]),
    ("replay", "output"): ("replay toy.nc -o", ".nc", ["toy.nc", "toy.yaml", "people.csv"]),
    ("export", "output"): ("export toy.nc tfr --format csv -o", ".csv", ["toy.nc", "toy.yaml", "people.csv"]),
    ("compare", "plot"): ("compare toy.nc toy.nc tfr --plot", ".png", ["toy.nc", "people.csv"]),
    ("tabulate", "output"): ("tabulate toy.nc -o", ".md", ["toy.nc", "people.csv"]),
    ("value", "cash_flows"): (
        "value toy.nc members.csv --interest curve.csv --cash-flows",
        ".csv",
        ["toy.nc", "people.csv", "members.csv", "curve.csv"],
    ),
    ("plot", "output"): ("plot toy.nc -o", ".png", ["toy.nc", "people.csv"]),
    ("report", "output"): ("report toy.nc -o", ".html", ["toy.nc", "people.csv"]),
    ("calibrate", "output"): ("calibrate past -o", ".yaml", ["past/deaths.csv"]),
    ("backtest", "output"): ("backtest past -o", ".csv", ["past/deaths.csv"]),
    ("backtest", "plot"): ("backtest past --plot", ".svg", ["past/deaths.csv"]),
    ("trend", "output"): ("trend totals.csv -o", ".nc", ["totals.csv"]),
    ("trend", "plot"): ("trend totals.csv --plot", ".pdf", ["totals.csv"]),
    ("cross-check", "output"): ("cross-check toy.nc totals.csv -o", ".nc", ["toy.nc", "people.csv"]),
    ("cross-check", "plot"): ("cross-check toy.nc totals.csv --plot", ".png", ["totals.csv"]),
    ("potential", "output"): ("potential toy.yaml -o", ".nc", ["toy.yaml", "people.csv"]),
    ("potential", "plot"): ("potential --example --plot", ".png", []),
    ("settlement", "output"): ("settlement totals.csv -o", ".nc", ["totals.csv"]),
    ("settlement", "plot"): ("settlement --example --plot", ".png", []),
}
ONLY_READ = {
    "config",
    "file",
    "exposure",
    "history",
    "histories",
    "result",
    "series",
    "flows",
    "events",
    "population",
}
ONLY_READ |= {"first", "second", "members"}
COMMANDS = typer.main.get_command(application()).commands


@pytest.fixture(scope="module")
def originals(toy, tmp_path_factory):
    folder = tmp_path_factory.mktemp("originals")
    rows = "".join(f"{age},{sex},100\n" for age in range(91) for sex in ("female", "male"))
    (folder / "people.csv").write_text(f"age,sex,value\n{rows}")
    keys = {
        "years": 5,
        "jump_off": {"year": 2020, "population": {"file": "people.csv"}},
        "fertility": {"ages": [25, 27], "rates": [0.6, 0.6, 0.6]},
        "mortality": {"rates": [0.012] * 91},
    }
    (folder / "toy.yaml").write_text(dump_yaml(keys))
    (folder / "totals.csv").write_text("year,population\n1990,15000\n2000,16200\n2010,17100\n2020,18200\n")
    (folder / "members.csv").write_text("age,sex,amount\n70,female,100\n")
    (folder / "curve.csv").write_text("term,rate\n1,0.02\n")
    (folder / "past").mkdir()
    for name in ("population", "deaths", "fertility"):
        (folder / "past" / f"{name}.csv").write_text("year,age,sex,value\n")
    pepsim.run(folder / "toy.yaml", paths=16, output=folder / "toy.nc")
    return folder


@pytest.fixture
def command(cli, originals, tmp_path):
    shutil.copytree(originals, tmp_path, dirs_exist_ok=True)
    return lambda line: cli(*shlex.split(line))


def test_every_option_that_takes_a_path_is_known_to_be_read_or_is_tested_here():
    paths = {
        (name, option.name)
        for name, command in COMMANDS.items()
        for option in command.params
        if "Path" in str(inspect.signature(command.callback).parameters[option.name].annotation)
        or "--output" in option.opts
    }
    assert {key for key in paths if key[1] not in ONLY_READ} | {("init", "file")} == set(WRITERS)
    forced = {name for name, command in COMMANDS.items() if "force" in [one.name for one in command.params]}
    assert forced == {name for name, _ in WRITERS}


def test_every_function_with_an_output_can_be_forced():
    functions = [one for name in pepsim.__all__ if inspect.isfunction(one := getattr(pepsim, name))]
    taken = {function.__name__: inspect.signature(function).parameters for function in functions}
    lacking = [name for name in taken if "output" in taken[name] and "force" not in taken[name]]
    assert not lacking


@pytest.mark.parametrize("writer", WRITERS, ids="-".join)
def test_protected_files_are_unchanged(command, writer):
    line, ending, inputs = WRITERS[writer]
    Path("notes.txt").write_text("Notes of a whole year\n")
    Path(f"photo{ending}").write_bytes(b"\xff\xd8\xff\xe0\0\x10JFIF")
    Path(f"read-only{ending}").touch(0o444)
    links = [Path(f"link-{number}{ending}") for number in range(len(inputs))]
    for link, name in zip(links, inputs, strict=True):
        link.symlink_to(name)
    before = {file: file.read_bytes() for file in Path().rglob("*.*")}
    for target in ("notes.txt", f"photo{ending}", f"read-only{ending}", *inputs, *links):
        outcome = command(f"{line} {target}")
        assert outcome.status == 2, target
        assert "--force" in outcome.err or not str(target).endswith(ending), target
        assert {file: file.read_bytes() for file in Path().rglob("*.*")} == before, target


@pytest.mark.parametrize(
    "writer",
    [key for key in WRITERS if key[0] in ("run", "sweep", "replay", "export", "plot", "report", "trend")],
    ids="-".join,
)
def test_what_is_forced_empty_or_an_earlier_output_is_replaced(command, writer):
    line, ending, _ = WRITERS[writer]
    target = Path(f"out{ending}")
    target.write_bytes(b"\0mine")
    target.chmod(0o444)
    assert command(f"{line} {target} --force").status == 0
    assert command(f"{line} {target}").status == 0
    target.write_bytes(b"")
    assert command(f"{line} {target}").status == 0
    assert target.stat().st_size > 100


def test_a_moved_result_still_protects_its_data_but_not_an_export_of_that_name(command, monkeypatch):
    Path("a/b/c").mkdir(parents=True)
    shutil.move("toy.nc", "a/b/c")
    monkeypatch.chdir("a/b/c")
    assert "configuration names" in command("export toy.nc -o ../../../people.csv").err
    Path("out").mkdir()
    assert [command("export toy.nc tfr -o out/people.csv").status for _ in range(2)] == [0, 0]


def test_netcdf_of_another_program_is_no_earlier_result(command):
    import xarray as xr

    xr.Dataset({"rain": ("day", [1.0])}).to_netcdf("rain.nc")
    assert "no result file" in command(f"run {RUN} -o rain.nc").err


def test_a_pep_export_leaves_no_earlier_years_and_all_other_files(command):
    assert command("export toy.nc --format pep -o pep").status == 0
    Path("pep/population_1990.txt").write_text("From the census\n")
    assert command("export toy.nc --format pep --years 2022 -o pep").status == 0
    names = ["life_expectancy_2022.txt", "population_1990.txt", "population_2022.txt"]
    assert sorted(file.name for file in Path("pep").iterdir()) == names
    Path("pep/population_2023.txt").write_text("From the census\n")
    assert "--force" in command("export toy.nc --format pep -o pep").err


def test_backups_keep_every_differing_version(tmp_path):
    from pepsim.files import back_up

    file = tmp_path / "a.yaml"
    for content in (b"first", b"second", b"new"):
        file.write_bytes(content)
        back_up(file, unless=b"new")
    kept = {one.name: one.read_bytes() for one in tmp_path.iterdir()}
    assert kept == {"a.yaml": b"new", "a.yaml.bak": b"second", "a.yaml.bak.1": b"first"}


def test_a_result_given_as_a_configuration_points_to_replay(cli, finland_file):
    assert "pepsim replay" in cli("run", finland_file).err
