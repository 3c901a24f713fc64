"""Time and memory of whole commands with regions. The world needs the folder PEPSIM_DATA.

Usage: python -m benchmarks.regions [--cpu] [world] [paths] [linear]
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import yaml

from benchmarks.timing import command, ratio, usage_of
from tests import real_cases

ROUNDS = 3
CPU = "--cpu" in sys.argv  # processor time, for a busy machine


def measured(config: Path, *options: object) -> tuple[float, float]:
    """The seconds and the peak megabytes of a run on one thread."""
    line = command("run", config, "--threads", 1, "--seed", 1, "-o", config.with_suffix(".nc"), *options)
    start = time.perf_counter()
    seconds, peak = usage_of(line, subprocess.DEVNULL)
    return seconds if CPU else time.perf_counter() - start, peak


def written(file: Path, config: dict) -> Path:
    file.write_text(yaml.safe_dump(config))
    return file


def world_config(folder: Path, country: str | None = None) -> Path:
    """The world, or one of its countries alone with indicators only."""
    config = real_cases.world_config(Path(os.environ["PEPSIM_DATA"]).resolve(), country)
    config["uncertainty"] = {"preset": "world"}
    if country:
        config["output"] = {"detail": [], "keep_paths": 0}
    return written(folder / f"{country or 'world'}.yaml", config)


def world(folder: Path) -> None:
    """The country keeps no paths, and the world its default number."""
    runs = [(world_config(folder), "--paths", 1000), (world_config(folder, "Brazil"), "--paths", 236_000)]
    for config, *_ in runs:
        measured(config, "--paths", 10_001, "--set", "years=1")  # compiles, if need be
    rounds = np.array([[measured(*run) for run in runs] for _ in range(ROUNDS)])
    print(
        f"The world, 1,000 paths: {np.median(rounds[:, 0, 0]):.1f} s, {rounds[:, 0, 1].max():.0f} MB at most,"
        f" {ratio(rounds[:, 0, 0], rounds[:, 1, 0])} times as long as 236,000 paths of one country"
    )


def paths(folder: Path) -> None:
    for count in (3000, 10_000, 100_000):
        seconds, peak = measured(world_config(folder), "--paths", count)
        print(f"The world, {count:,} paths: {seconds:.0f} s, {peak:.0f} MB at most", flush=True)


def counties_config(folder: Path, count: int) -> Path:
    """Made-up counties of 5,000 to 100,000 people, in states of sixty, with a pool of movers."""
    sizes = np.random.default_rng(1).uniform(30, 600, count)
    rows = (
        f"C{county},{age},{sex},{size * (1 - (age / 101) ** 3):.0f}\n"
        for county, size in enumerate(sizes)
        for sex in ("female", "male")
        for age in range(101)
    )
    (folder / f"people-{count}.csv").write_text("county,age,sex,population\n" + "".join(rows))
    states = {
        f"S{first}": [f"C{at}" for at in range(count)[first : first + 60]] for first in range(0, count, 60)
    }
    config = {
        "years": 30,
        "regions": {
            "column": "county",
            "groups": states,
            "correlation": 0.7,
            "moves": {"out": 0.03, "in": 1},
        },
        "jump_off": {"year": 2020, "population": {"file": f"people-{count}.csv"}},
        "fertility": {"rates": {"tfr": 1.7, "mean_age": 30}},
        "mortality": {"rates": {"life_expectancy": {"female": 82, "male": 77}}},
    }
    return written(folder / f"counties-{count}.yaml", config)


def linear(folder: Path) -> None:
    measured(counties_config(folder, 2), "--paths", 16)
    for count in (300, 1000, 3000):
        seconds, peak = measured(counties_config(folder, count), "--paths", 1000)
        print(
            f"{count:,} regions, 30 years, 1,000 paths: {seconds:.1f} s, "
            f"{1000 * seconds / count:.1f} ms a region, {peak:.0f} MB at most",
            flush=True,
        )


if __name__ == "__main__":
    benchmarks = {function.__name__: function for function in (world, paths, linear)}
    with tempfile.TemporaryDirectory() as temporary:
        for chosen in [name for name in sys.argv[1:] if name != "--cpu"] or benchmarks:
            benchmarks[chosen](Path(temporary))
