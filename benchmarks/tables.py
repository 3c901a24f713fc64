"""Time and peak memory of reading one country from a file of many, and of refusing a file past the limit.

python benchmarks/tables.py [ROWS ...]
"""

import gzip
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from pepsim.tables.containers.grid import MAX_BYTES

SIZES = (625_000, 1_250_000, 2_500_000, 5_000_000)
YEARS, AGES = range(1950, 2025), [*map(str, range(100)), "100+"]

# Each reading has a process of its own, so that its peak memory is its own and no cache helps it.
READER = """
import re, sys, time
from pepsim import InputError
from pepsim.tables import TableRequest, read_table
started = time.perf_counter()
try:
    outcome = read_table(TableRequest(sys.argv[1], (1950, 1950), {"Location": "Country 0"})).values.sum()
except InputError:
    outcome = "refused"
seconds = time.perf_counter() - started
print(seconds, re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1], outcome)
"""


def write_countries(path: Path, rows: int) -> float:
    """A long table whose values nearly all differ. Returns the first country's total in its first year."""
    generator = np.random.default_rng(1)
    labels = [f"{year},{sex},{age}" for year in YEARS for sex in ("Female", "Male") for age in AGES]
    with path.open("w") as file:
        file.write("LocID,Location,Variant,Time,Sex,Age,Value\n")
        for country, start in enumerate(range(0, rows, len(labels))):
            values = generator.integers(1, 100_000_000, min(len(labels), rows - start)) / 100
            if country == 0:
                total = float(values[: 2 * len(AGES)].sum())
            cells = zip(labels, values.tolist(), strict=False)
            file.writelines(f"{country},Country {country},Medium,{label},{value}\n" for label, value in cells)
    return total


def measure(path: Path) -> tuple[float, float, str]:
    """Seconds, peak megabytes and the outcome."""
    done = subprocess.run([sys.executable, "-c", READER, path], capture_output=True, text=True, check=True)
    seconds, kilobytes, outcome = done.stdout.split()
    return float(seconds), int(kilobytes) / 1000, outcome


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "countries.csv"
        print(
            f"{'rows':>10} {'file MB':>8} {'seconds':>8} {'µs a row':>9} {'peak MB':>8} {'bytes a row':>12}"
        )
        for rows in map(int, sys.argv[1:] or SIZES):
            total = write_countries(path, rows)
            seconds, peak, outcome = measure(path)
            if not np.isclose(float(outcome), total):
                sys.exit(f"Read a total of {outcome}, not {total}.")
            size = path.stat().st_size / 1e6
            each = f"{seconds / rows * 1e6:9.2f} {peak:8.0f} {peak / rows * 1e6:12.0f}"
            print(f"{rows:10,} {size:8.0f} {seconds:8.2f} {each}")
        with path.open("wb") as file:
            file.truncate(MAX_BYTES + 1)
        print("Past the limit: {2} in {0:.2f} s, {1:.0f} MB".format(*measure(path)))
        path.write_bytes(gzip.compress(b"0,female,1000\n" * 1_000_000) * 720)
        print(
            "10 GB once unpacked, with no size declared: {2} in {0:.2f} s, {1:.0f} MB".format(*measure(path))
        )


if __name__ == "__main__":
    main()
