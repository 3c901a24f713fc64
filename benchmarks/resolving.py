"""The time from a configuration to the engine's inputs, once its files are parsed.

    python -m benchmarks.resolving [FOLDER]

FOLDER holds an earlier pepsim to take turns with. The UN's tables are read from PEPSIM_DATA/world.
"""

import os
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from tests.real_cases import world_config, world_table

ROOT = Path(__file__).parents[1]
COUNTRY, ROUNDS = "Brazil", 5
DATA = Path(os.environ.get("PEPSIM_DATA", "")).absolute()
WORLD = DATA / "world"

# Each version runs in a process of its own, and prints the median of its CPU times after a first call.
TIMER = """
import statistics, sys, time, warnings, yaml, pepsim
from pepsim.forecast import resolve
resolve = getattr(resolve, "resolve", resolve)  # earlier versions have a module of that name
warnings.simplefilter("ignore")
keys, times = yaml.safe_load(open(sys.argv[1])), []
while len(times) < 4 or (sum(times[1:]) < 0.5 and len(times) < 50):
    started = time.process_time()
    resolve(pepsim.load(keys))
    times.append(time.process_time() - started)
print(statistics.median(times[1:]))
"""


def from_years(folder: Path) -> dict[str, Any]:
    """Nearly the same forecast without periods, which every version can read."""
    keys = world_config(DATA, COUNTRY)
    del keys["jump_off"]["day"], keys["fertility"]["sex_ratio_at_birth"]
    for name in ("fertility", "mortality"):
        rows = pd.read_csv(WORLD / f"{name}.csv").query("country == @COUNTRY")
        first = rows.pop("period").str[:4].astype(int)
        pd.concat(rows.assign(year=first + later) for later in range(1, 6)).to_csv(folder / name, index=False)
        keys[name]["rates_by_year"] = {"file": str(folder / name)}
    keys["migration"]["net"] = {
        "by_year": {
            year + 2: world_table(DATA, "net_migration", COUNTRY, multiply=0.2, year=year)
            for year in range(2020, 2100, 5)
        }
    }
    return keys


def seconds(source: Path, keys: dict[str, Any], folder: Path) -> float:
    (folder / "keys.yaml").write_text(yaml.safe_dump(keys))
    line, environment = [sys.executable, "-c", TIMER, "keys.yaml"], os.environ | {"PYTHONPATH": str(source)}
    return float(subprocess.run(line, cwd=folder, env=environment, stdout=subprocess.PIPE, check=True).stdout)


def regions() -> None:
    import pepsim
    from pepsim.forecast import resolve

    warnings.simplefilter("ignore")
    keys = world_config(DATA)
    names = pd.read_csv(WORLD / "regions.csv")["country"].tolist()
    for count in (1, 59, 118, 236):  # the first parses the files
        started = time.process_time()
        resolve(
            pepsim.load(keys, {"regions": {"column": "country", "correlation": 0, "only": names[:count]}})
        )
        taken = time.process_time() - started
        print(f"{count} of the world's countries: {taken:.2f} s, {1000 * taken / count:.1f} ms each")


def main() -> None:
    earlier = [Path(name).absolute() for name in sys.argv[1:2]]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        cases = {
            "The Finland example, from a dict": (yaml.safe_load((ROOT / "configs/finland.yaml").read_text()),)
            * 2
        }
        if WORLD.is_dir():
            yearly = from_years(folder)
            cases[f"{COUNTRY}, from tables by year"] = (yearly, yearly)
            cases[f"{COUNTRY}, from the world's periods (earlier: by year)"] = (
                world_config(DATA, COUNTRY),
                yearly,
            )
        for label, both in cases.items():
            turns = list(zip([ROOT, *earlier], both, strict=False))
            times = np.array(
                [[seconds(source, keys, folder) for source, keys in turns] for _ in range(ROUNDS)]
            )
            print(f"{label}: {1000 * np.median(times[:, 0]):.1f} ms", end="" if earlier else "\n")
            if earlier:
                gain = np.median(times[:, 1] / times[:, 0])
                print(f", {gain:.1f} times as fast as {1000 * np.median(times[:, 1]):.0f} ms")
    if WORLD.is_dir():
        regions()


if __name__ == "__main__":
    main()
