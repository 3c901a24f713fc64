import os
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

import pepsim
from pepsim.cli import invoke
from pepsim.config.loading import example_path

pytest_plugins = [
    "tests.drawings",
    "tests.forecasts",
    "tests.histories",
]  # fixtures that several packages share

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real data."""
    folder = os.environ.get("PEPSIM_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("PEPSIM_DATA does not name a folder of real data")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def repository():
    return Path(__file__).parents[1]


@pytest.fixture(scope="session")
def finland():
    """The stylised example's configuration."""
    return pepsim.load(example_path("finland"))


@pytest.fixture(scope="session")
def toy():
    return pepsim.load(example_path("toy"))


@pytest.fixture(scope="session")
def every_key(repository):
    """Three tiny regions with moves, a balance, samples, heavy tails and chance."""
    return pepsim.load(repository / "tests" / "fixtures" / "format-2.yaml")


@pytest.fixture(scope="session")
def finland_file(finland, tmp_path_factory):
    """A result of 400 paths, all kept. Tests only read it."""
    path = tmp_path_factory.mktemp("result") / "finland.nc"
    pepsim.run(finland, paths=400, output=path)
    return path


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Runs a command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def command(*arguments):
        capsys.readouterr()
        status = invoke([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return command
