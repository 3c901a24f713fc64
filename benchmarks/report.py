"""`pepsim report` against an earlier commit's, as whole commands, turn about.

    python benchmarks/report.py [--against COMMIT] [--rounds N]

Each version reports on its own run of the Finland example, with 1,500 paths.
"""

import argparse
import os
import subprocess
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from timing import command, ratio, turn_about

ROOT = Path(__file__).resolve().parents[1]


def pepsim(source: Path, folder: Path, *arguments: object) -> None:
    # An installed package has its bytecode.
    settings = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    settings["PYTHONPATH"] = str(source)
    subprocess.run(command(*arguments), cwd=folder, env=settings, stdout=subprocess.DEVNULL, check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", default="732430f", help="the commit to compare with")
    parser.add_argument("--rounds", type=int, default=7)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder, earlier = Path(name), Path(name) / "earlier"
        earlier.mkdir()
        archive = subprocess.run(
            ["git", "archive", options.against], cwd=ROOT, capture_output=True, check=True
        )
        subprocess.run(["tar", "-x"], cwd=earlier, input=archive.stdout, check=True)
        reports = {}
        for version, source in (("now", ROOT), ("earlier", earlier)):
            pepsim(source, folder, "run", "--example", "finland", "-o", f"{version}.nc")
            reports[version] = partial(pepsim, source, folder, "report", f"{version}.nc")
        seconds = turn_about(reports, options.rounds)
        for version, times in seconds.items():
            size = (folder / f"{version}.html").stat().st_size / 1e3
            print(f"{version:8}{np.median(times):6.2f} s{size:7.0f} kB")
    print(f"now over {options.against}: {ratio(seconds['now'], seconds['earlier'])}")


if __name__ == "__main__":
    main()
