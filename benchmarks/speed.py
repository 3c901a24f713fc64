"""pepsim against the vectorised NumPy reference, for 101 ages and 50 years.

Usage: python benchmarks/speed.py [kernel] [indicators] [whole] [keys] [threads] [start]
"""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
from timing import command, ratio, turn_about

import pepsim
from pepsim.config.loading import example_path
from pepsim.engine import reference
from pepsim.engine.sampler import Sampler
from pepsim.forecast import resolve

ROUNDS = 7
CONFIG = pepsim.load(example_path("finland"), {"output.keep_paths": 0})
INDICATORS_ONLY = pepsim.load(CONFIG, {"output.detail": []})
INPUTS = resolve(CONFIG)


def numpy_paths(paths: int, batch: int, detail: tuple[str, ...] = ()) -> list[dict[str, np.ndarray]]:
    """The reference, on NumPy's fastest generator and its ziggurat normals."""
    generator = np.random.Generator(np.random.SFC64(1))

    def draw(component: str, sexes: int, ages: int) -> np.ndarray:
        return generator.standard_normal((sexes, ages, batch))

    return [reference.project(INPUTS, batch, draw, detail) for _ in range(paths // batch)]


@cache
def best_batch() -> int:
    """The reference is given the number of paths at a time that suits it best."""
    seconds = turn_about({str(n): partial(numpy_paths, 2000, n) for n in (250, 500, 1000, 2000)}, 2)
    return int(min(seconds, key=lambda size: seconds[size].min()))


def numpy_job(paths: int) -> None:
    batches = numpy_paths(paths, best_batch(), ("population",))
    for name in batches[0]:
        # With the path as the last axis, which is the fastest for np.quantile.
        values = np.concatenate([np.moveaxis(batch[name], 0, -1) for batch in batches], axis=-1)
        values.mean(axis=-1)
        np.quantile(values, CONFIG.output.quantiles, axis=-1, overwrite_input=True)


def report(label: str, ours: np.ndarray, theirs: np.ndarray) -> None:
    """Both are seconds a path."""
    print(
        f"{label}: {ratio(theirs, ours)} times NumPy; {1e6 * np.median(ours):.1f} against "
        f"{1e6 * np.median(theirs):.0f} µs a path; {1 / np.median(ours):,.0f} paths a second"
    )


def kernel() -> None:
    sampler = Sampler(INPUTS, 1, (), 1024)
    contenders = {
        "numpy": partial(numpy_paths, 2000, best_batch()),
        "pepsim": lambda: [sampler.sample(1024 * chunk, 1024) for chunk in range(64)],
    }
    seconds = turn_about(contenders, ROUNDS)
    report("The kernel alone", seconds["pepsim"] / 65_536, seconds["numpy"] / 2000)


def indicators() -> None:
    contenders = {
        "numpy": partial(numpy_paths, 2000, best_batch()),
        "pepsim": partial(pepsim.run, INDICATORS_ONLY, paths=200_000, threads=1),
    }
    seconds = turn_about(contenders, ROUNDS)
    report("Indicators only, 200,000 paths", seconds["pepsim"] / 200_000, seconds["numpy"] / 2000)


def whole() -> None:
    """NumPy's cost a path is taken at 10,000 paths, as 100,000 would need 16 GB."""
    sizes = (10_000, 100_000)
    contenders = {str(paths): partial(pepsim.run, CONFIG, paths=paths, threads=1) for paths in sizes}
    seconds = turn_about({"numpy": partial(numpy_job, 10_000), **contenders}, ROUNDS)
    for paths in sizes:
        report(
            f"Quantiles by age and sex, {paths:,} paths", seconds[str(paths)] / paths, seconds["numpy"] / 1e4
        )


def made_up_samples(folder: str, start: float, step: float, drift: float = 0.0) -> dict[str, dict[str, Path]]:
    """A thousand random walks in the logarithm."""
    years = np.arange(2005, 2055)
    values = start * np.exp(np.random.default_rng(1).normal(drift, step, (1000, len(years))).cumsum(axis=1))
    index = pd.MultiIndex.from_product([range(1000), years], names=["sample", "year"])
    pd.DataFrame({"value": values.ravel().round(3)}, index).to_csv(file := Path(folder, f"{start}.csv"))
    return {"samples": {"file": file}}


def keys() -> None:
    """What the keys of the error model cost. Samples come on top of the errors, and are parsed once."""
    folder = tempfile.TemporaryDirectory()
    components = ("fertility", "mortality", "migration")
    town = {"0-64": 8000, "65-84": 1700, "85+": 300}
    settings = {
        "Plain": {},
        "Reversion, coherence and heavy tails": {
            "uncertainty.migration": {"cumulative": True, "scale": 0.3},
            "uncertainty.mortality.coherence": 0.05,
            **{f"uncertainty.{name}.reversion": 0.05 for name in components},
            **{f"uncertainty.{name}.degrees_of_freedom": 4 for name in components},
        },
        "Samples of all three components": {
            "fertility.tfr": made_up_samples(folder.name, 1.8, 0.02),
            "mortality.life_expectancy.female": made_up_samples(folder.name, 82.3, 0.002, 0.0015),
            "mortality.life_expectancy.male": made_up_samples(folder.name, 75.3, 0.002, 0.002),
            "migration.net": made_up_samples(folder.name, 6700, 0.05),
            **{f"uncertainty.{name}.scale": 0.01 for name in components},
        },
        "Chance, in a country": {"uncertainty.chance": True},
        "Chance, in a town of 20,000": {
            "uncertainty.chance": True,
            "jump_off.population": {"female": town, "male": town},
            "migration.net": 25,
        },
    }
    runs = {
        label: partial(pepsim.run, pepsim.load(INDICATORS_ONLY, changes), paths=100_000, threads=1)
        for label, changes in settings.items()
    }
    seconds = turn_about(runs, ROUNDS)
    for label in list(runs)[1:]:
        print(f"{label}: {ratio(seconds[label], seconds['Plain'])} times a plain run")


def bare_kernels(paths: int, threads: int) -> None:
    """Kernels that share nothing, which shows what the machine's cores can give."""

    def work(_: int) -> None:
        sampler = Sampler(INPUTS, 1, (), 1024)
        for first in range(0, paths // threads, 1024):
            sampler.sample(first, 1024)

    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(work, range(threads)))


def threads() -> None:
    jobs = {
        "kernels that share nothing": bare_kernels,
        "indicators only": partial(pepsim.run, INDICATORS_ONLY),
        "quantiles by age and sex": partial(pepsim.run, CONFIG),
    }
    runs = {f"{job}{n}": partial(jobs[job], paths=204_800, threads=n) for job in jobs for n in (1, 2)}
    seconds = turn_about(runs, 2 * ROUNDS + 1)
    for job in jobs:
        print(f"Two threads, {job}: {ratio(seconds[f'{job}1'], seconds[f'{job}2'])} times one")


def start() -> None:
    configs = {"stylised": example_path("finland")}
    if os.environ.get("PEPSIM_DATA"):
        configs["real"] = Path(__file__).parents[1] / "configs" / "finland-2004.yaml"
    with tempfile.TemporaryDirectory() as folder:
        lines = {name: command("run", path, "-o", Path(folder, "a.nc")) for name, path in configs.items()}
        lines["imports"] = [sys.executable, "-c", "import numba, xarray, netCDF4"]
        calls = {
            name: partial(subprocess.run, line, check=True, capture_output=True)
            for name, line in lines.items()
        }
        seconds = turn_about(calls, ROUNDS)
    for name in configs:
        print(
            f"The 1,500-path command, {name} Finland: {np.median(seconds[name]):.2f} s, "
            f"{ratio(seconds[name], seconds['imports'])} times importing numba, xarray and netCDF4"
        )


if __name__ == "__main__":
    benchmarks = {
        function.__name__: function for function in (kernel, indicators, whole, keys, threads, start)
    }
    for chosen in sys.argv[1:] or benchmarks:
        benchmarks[chosen]()
