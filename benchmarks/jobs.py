"""Whole jobs against the unit: the time that as many path-years take in a large run with indicators only.

Usage: python benchmarks/jobs.py [--release FOLDER] [--rounds N] [--cpu] [JOB ...]

All run on one thread, from a dict, with 101 ages and no paths kept. With --release, the checkout in that
folder takes its turns too. Each checkout has a process of its own, which warms up before it is timed.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import yaml
from timing import command, peak_megabytes, ratio

HERE = Path(__file__).resolve().parents[1]
FINLAND = HERE / "configs" / "finland.yaml"

# The label, the paths in all, the years, and the variables by age.
JOBS = {
    "unit": ("Indicators only, 100,000 paths", 100_000, 50, []),
    "sweep": ("A sweep of 100 scales × 1,000 paths", 100_000, 50, []),
    "sweep-file": ("The same, to a file", 100_000, 50, []),
    "small": ("One run of 1,000 paths", 1000, 50, []),
    "exact": ("Population by age, 10,000 paths", 10_000, 50, ["population"]),
    "exact-again": ("The same, straight after itself", 10_000, 50, ["population"]),
    "counted": ("Population by age, 100,000 paths", 100_000, 50, ["population"]),
    "long": ("Population by age, 30,000 paths of 200 years", 30_000, 200, ["population"]),
}


def work(job: str, folder: str) -> Callable[[], object]:
    import pepsim

    _, paths, years, detail = JOBS[job]
    config = yaml.safe_load(FINLAND.read_bytes())
    config |= {"years": years, "output": {"detail": detail, "keep_paths": 0}}
    if not job.startswith("sweep"):
        return partial(pepsim.run, config, paths=paths, threads=1)
    vary = {"uncertainty.fertility.scale": "0.02:0.1:100"}
    output = Path(folder, "sweep.nc") if job == "sweep-file" else None
    return lambda: pepsim.sweep(config, vary, paths=paths // 100, threads=1, output=output).close()


def serve(clock: Callable[[], float]) -> None:
    """Do each job that is named on standard input, and answer with its seconds."""
    with tempfile.TemporaryDirectory() as folder:
        for line in sys.stdin:
            job = work(line.strip(), folder)
            start = clock()
            job()
            print(clock() - start, flush=True)


def seconds_of(checkouts: list[Path], jobs: list[str], rounds: int, cpu: bool) -> np.ndarray:
    """(checkout, job, round), after one round that warms up."""
    line = [sys.executable, "-W", "ignore", __file__, "--serve", *["--cpu"] * cpu]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    servers = [
        subprocess.Popen(line, env=os.environ | {"PYTHONPATH": str(one)}, **pipes) for one in checkouts
    ]
    seconds = np.empty((len(checkouts), len(jobs), rounds + 1))
    for turn, job, checkout in np.ndindex(seconds.shape[::-1]):
        print(jobs[job], file=servers[checkout].stdin, flush=True)
        seconds[checkout, job, turn] = float(servers[checkout].stdout.readline())
    for server in servers:
        server.communicate()
    return seconds[..., 1:]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=f"of {', '.join(JOBS)} and memory")
    parser.add_argument("--release", type=Path, help="a checkout to compare with")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--cpu", action="store_true", help="take processor time, on a busy machine")
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.serve:
        return serve(time.process_time if given.cpu else time.perf_counter)

    if timed := [job for job in given.jobs or JOBS if job != "memory"]:
        jobs = list(dict.fromkeys(["unit", *timed]))
        checkouts = [HERE, *([given.release.resolve()] if given.release else [])]
        path_years = np.array([JOBS[job][1] * JOBS[job][2] for job in jobs])
        now, *release = seconds_of(checkouts, jobs, given.rounds, given.cpu) / path_years[:, None]
        print(f"The unit: {50e6 * np.median(now[0]):.1f} µs for a path of 50 years")
        for at, job in enumerate(jobs):
            print(f"{JOBS[job][0]}: {ratio(now[at], now[0])} units", end="")
            for old in release:
                print(f"; the release {ratio(old[at], old[0])} of its own, and", end="")
                print(f" {ratio(old[at], now[at])} times as long", end="")
            print()
    if not given.jobs or "memory" in given.jobs:
        with tempfile.TemporaryDirectory() as folder:
            line = command("run", FINLAND, "--paths", 10_000, "--threads", 2, "-o", Path(folder, "a.nc"))
            peak = [peak_megabytes(line) for _ in range(2)][-1]  # the first may compile
        print(f"The command for 10,000 paths, on two threads: {peak:.0f} MB at most")


if __name__ == "__main__":
    main()
