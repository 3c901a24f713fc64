"""A real Dask cluster on 127.0.0.1, whose workers are processes in folders of their own."""

import os
import socket
import subprocess
import sys

import pytest
import xarray as xr

import pepsim
from pepsim.config.loading import example_path
from pepsim.simulation import cluster

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    scheduler = distributed.LocalCluster(n_workers=0, scheduler_kwargs={"dashboard": False}, **local)
    command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
    command += ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0", "--no-nanny"]
    workers = [
        subprocess.Popen(
            [*command, "--nthreads=1"], cwd=tmp_path_factory.mktemp("worker"), stderr=subprocess.DEVNULL
        )
        for _ in range(2)
    ]
    try:
        with scheduler, distributed.Client(scheduler, set_as_default=False) as connection:
            connection.wait_for_workers(2, timeout=120)
            connection.worker_processes = workers
            yield connection
    finally:
        for worker in workers:
            worker.kill()
            worker.wait()


@pytest.fixture(scope="module")
def config(toy):
    return pepsim.load(toy, {"output.measures": {"children": 'pop("0-1")'}})


@pytest.mark.parametrize("paths", [5, 2500, 30_001])
def test_a_run_is_identical_to_one_on_threads(client, config, tmp_path, paths):
    remote = pepsim.run(config, paths=paths, client=client, output=tmp_path / "remote.nc")
    xr.testing.assert_identical(remote, pepsim.run(config, paths=paths))


@pytest.mark.filterwarnings("ignore::pepsim.InputWarning")
@pytest.mark.parametrize("paths", [700, 12_001])
def test_regions_samples_and_chance_do_not_depend_on_the_workers(client, every_key, paths):
    alone = pepsim.run(every_key, paths=paths, threads=1)
    xr.testing.assert_identical(pepsim.run(every_key, paths=paths, threads=3), alone)
    xr.testing.assert_identical(pepsim.run(every_key, paths=paths, client=client), alone)


@pytest.mark.parametrize("kept", [0, 10])
def test_a_sweep_is_identical_to_one_on_threads(client, config, tmp_path, kept):
    config = pepsim.load(config, {"output.keep_paths": kept})
    vary = {"uncertainty.mortality.scale": "0:0.1:3"}
    remote = pepsim.sweep(config, vary, client=client, output=tmp_path / "remote.nc")
    xr.testing.assert_identical(remote, pepsim.sweep(config, vary))


def test_sources_are_identical_to_those_on_threads(client, config):
    xr.testing.assert_identical(pepsim.sources(config, client=client), pepsim.sources(config))


def test_the_command_takes_an_address(client, cli, toy):
    assert cli("run", example_path("toy"), "-o", "a.nc", "--scheduler", client.scheduler.address).status == 0
    xr.testing.assert_identical(xr.load_dataset("a.nc"), pepsim.run(toy))


def test_a_worker_with_another_version_is_named(client, toy):
    address = next(iter(client.nthreads()))
    client.run(lambda: setattr(sys.modules["pepsim"], "__version__", "0.0.1"), workers=[address])
    try:
        with pytest.raises(pepsim.InputError, match=rf"{address} has pepsim 0\.0\.1, and this is"):
            pepsim.run(toy, client=client)
    finally:
        version = pepsim.__version__
        client.run(lambda: setattr(sys.modules["pepsim"], "__version__", version))


def test_an_unreachable_scheduler(cli, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, and not listening
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        status, _, error = cli("run", "--example", "toy", "-o", "a.nc", "--scheduler", address)
    assert status == 2
    assert f"scheduler at {address} cannot be reached" in error
    assert not os.listdir()


def test_a_worker_killed_in_mid_run_changes_nothing(client, finland):
    """Last in the file, as it leaves one worker."""
    config, victim = pepsim.load(finland, {"years": 10, "paths": 60_000}), client.worker_processes[0]
    killed_at = []

    def kill(stage, done, total):
        if not killed_at:
            victim.kill()
            killed_at.append(done)

    remote = pepsim.run(config, client=client, progress=kill)
    assert killed_at[0] < 60_000 / 2
    assert victim.wait() < 0
    xr.testing.assert_identical(remote, pepsim.run(config))
