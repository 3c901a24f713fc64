"""Whatever stops a command, the result's name holds the earlier file or a whole new one."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
import xarray as xr

import pepsim

resource = pytest.importorskip("resource", reason="these tests send POSIX signals")

EARLIER = (Path(__file__).parents[1] / "fixtures" / "format-1.nc").read_bytes()
RUN = ["run", "--example", "finland", "-o", "result.nc"]


@pytest.fixture
def start(tmp_path):
    """Starts a command in a folder that holds an earlier result."""
    (tmp_path / "result.nc").write_bytes(EARLIER)
    started = []

    def command(*arguments, file_limit=None):
        def prepare():
            signal.signal(signal.SIGINT, signal.SIG_DFL)  # a shell's background jobs inherit it ignored
            if file_limit:
                resource.setrlimit(resource.RLIMIT_FSIZE, (file_limit, file_limit))

        line = [sys.executable, "-m", "pepsim", *arguments]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen(line, cwd=tmp_path, preexec_fn=prepare, **pipes))
        return started[-1]

    yield command
    for process in started:
        process.kill()
        process.communicate()


def wait_for(process, condition):
    while not condition():
        assert process.poll() is None, process.communicate()
        time.sleep(0.005)


def is_writing_paths(folder):
    return any(file.stat().st_size > 20_000_000 for file in folder.glob(".*.tmp"))


def assert_unharmed(folder):
    assert os.listdir(folder) == ["result.nc"]
    assert (folder / "result.nc").read_bytes() == EARLIER


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_or_a_request_to_stop_cleans_up(start, tmp_path, number):
    process = start(*RUN, "--paths", "10000", "--set", "output.keep_paths=all", "--compress")
    wait_for(process, lambda: is_writing_paths(tmp_path))
    process.send_signal(number)
    _, error = process.communicate()
    assert process.returncode == 128 + number
    assert "Traceback" not in error
    assert_unharmed(tmp_path)


def test_kill_9_leaves_the_earlier_result_and_the_next_run_tidies_up(start, tmp_path, toy):
    process = start(*RUN, "--paths", "10000", "--set", "output.keep_paths=all", "--compress")
    wait_for(process, lambda: is_writing_paths(tmp_path))
    process.kill()
    process.wait()
    assert (tmp_path / "result.nc").read_bytes() == EARLIER
    pepsim.run(toy, output=tmp_path / "result.nc")
    assert os.listdir(tmp_path) == ["result.nc"]


@pytest.mark.parametrize("limit", [20_000, 1_000_000, 30_000_000])
def test_a_disk_that_fills_up_during_the_run(start, tmp_path, toy, limit):
    pepsim.run(toy, paths=1)  # the limit would also stop the compiler from writing its cache
    process = start(*RUN, file_limit=limit)
    _, error = process.communicate()
    assert process.returncode == 2
    assert error.startswith("Error: result.nc: writing failed") and error.count("\n") == 1
    assert_unharmed(tmp_path)


def test_a_result_that_cannot_fit_is_refused_before_it_starts(cli, tmp_path, monkeypatch):
    (tmp_path / "result.nc").write_bytes(EARLIER)
    usage = shutil.disk_usage(tmp_path)._replace(free=10**9)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    status, _, error = cli(*RUN, "--paths", 10**8, "--set", "output.keep_paths=all")
    assert status == 2
    assert "needs 4.5 TB, and the disk has 1 GB free" in error
    assert_unharmed(tmp_path)


def test_a_killed_sweep_resumed_equals_an_uninterrupted_one(start, tmp_path, toy):
    sweep = ["sweep", "--example", "toy", "--vary", "uncertainty.fertility.scale=0:0.2:25", "-o", "result.nc"]
    process = start(*sweep)
    wait_for(process, (tmp_path / "result.nc.points" / "point-000002.bin").exists)
    process.kill()
    process.wait()
    assert (tmp_path / "result.nc").read_bytes() == EARLIER
    assert "Resuming" in start(*sweep).communicate()[1]
    assert os.listdir(tmp_path) == ["result.nc"]
    expected = pepsim.sweep(toy, {"uncertainty.fertility.scale": "0:0.2:25"})
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "result.nc"), expected)
