"""What a scheme's size costs: a million members against a thousand, on 10,000 rebuilt paths.

Times are CPU seconds on one thread, turn about, less those of reading the members. Memory is the peak of
the whole command, with its reading. The members are made up: aged 25 to 99, with unequal pensions.
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from timing import command, peak_megabytes, ratio

import pepsim
from pepsim.analysis.valuation.members import read_members, request_for
from pepsim.config import example_path
from pepsim.results import stored_job

SIZES = (1000, 1_000_000)
CASES = {
    "plain": (False, False),
    "a factor for each member": (True, False),
    "factors and chance": (True, True),
}


def write_members(file: Path, count: int, factors: bool) -> None:
    random = np.random.default_rng(1)
    columns = {
        "age": random.integers(25, 100, count),
        "sex": random.choice(["F", "M"], count),
        "amount": random.lognormal(9.5, 0.7, count).round(2),
        "starts_at": random.integers(60, 69, count),
    }
    if factors:
        columns["mortality_factor"] = random.uniform(0.5, 2, count).round(6)
    pd.DataFrame(columns).to_csv(file, index=False)


def seconds(result: Path, members: Path, chance: bool) -> float:
    request = request_for(members, "members")
    with pepsim.open(result) as dataset:
        inputs = stored_job(dataset).inputs
    read_members(request, inputs)  # so that both timed readings find the file in the same caches
    start = time.process_time()
    read_members(request, inputs)
    read = time.process_time()
    pepsim.value(result, members, 0.02, chance=chance, threads=1)
    return time.process_time() - read - (read - start)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--paths", type=int, default=10_000)
    parser.add_argument("--rounds", type=int, default=3)
    settings = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        result, files = Path(name, "result.nc"), [Path(name, f"{count}.csv") for count in SIZES]
        config = pepsim.load(example_path("finland"), {"output.keep_paths": 0, "output.detail": []})
        pepsim.run(config, paths=settings.paths, output=result)
        # A child's peak starts from its parent's, so memory is taken before this process reads members.
        peaks = {}
        for case, (factors, chance) in CASES.items():
            write_members(files[-1], SIZES[-1], factors)
            line = command("value", result, files[-1], "--interest", 0.02, *["--chance"] * chance)
            peaks[case] = peak_megabytes([*line, "--cash-flows", str(Path(name, "flows.csv"))])
        print(f"{'':26}{'thousand':>9}{'million':>9}  {'ratio':22}peak MB")
        for case, (factors, chance) in CASES.items():
            for file, count in zip(files, SIZES, strict=True):
                write_members(file, count, factors)
            few, many = np.transpose(
                [[seconds(result, one, chance) for one in files] for _ in range(settings.rounds)]
            )
            times = f"{np.median(few):9.2f}{np.median(many):9.2f}  {ratio(many, few):22}"
            print(f"{case:26}{times}{peaks[case]:7.0f}")


if __name__ == "__main__":
    main()
