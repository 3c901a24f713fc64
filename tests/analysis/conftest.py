import pytest

import pepsim
from pepsim.results import Job
from pepsim.simulation import run_job, start_workers


@pytest.fixture(scope="session")
def config(finland):
    """A short forecast with named measures."""
    measures = {"pupils": 'pop("7-15")', "crowded": "pupils > 540000"}
    return pepsim.load(finland, {"years": 20, "paths": 300, "output.measures": measures})


@pytest.fixture(scope="session")
def whole(config):
    """Its result with every path and all detail. Tests only read it."""
    return pepsim.run(pepsim.load(config, {"output.detail": ["population", "death_rate", "fertility_rate"]}))


@pytest.fixture(scope="session")
def few_file(config, tmp_path_factory):
    """The same forecast, with five paths kept."""
    path = tmp_path_factory.mktemp("few") / "few.nc"
    pepsim.run(pepsim.load(config, {"output.keep_paths": 5}), output=path)
    return path


@pytest.fixture(scope="session")
def grid(config):
    return pepsim.sweep(config, {"uncertainty.fertility.scale": [0.0, 0.06], "paths": [40, 300]})


@pytest.fixture(scope="session")
def simulate():
    """Runs made-up inputs, which have no configuration."""

    def result_of(
        inputs, seed=1, paths=40, keep=0, quantiles=(0.1, 0.5, 0.9), detail=(), measures=None, to=None
    ):
        with start_workers(1, None) as workers:
            return run_job(Job(inputs, seed, paths, keep, quantiles, detail, measures or {}), workers, to)

    return result_of
