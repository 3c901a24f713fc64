"""How time and memory grow with paths and years, and how soon Ctrl-C stops a run.

Usage: python benchmarks/scaling.py [memory] [growth] [interrupt]
"""

import signal
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from timing import command, peak_megabytes, ratio, turn_about

import pepsim
from pepsim.config.loading import example_path

FINLAND = example_path("finland")


def memory(output: Path) -> None:
    peak_megabytes(command("run", FINLAND, "-o", output, "--paths", 10_001))  # compiles, if need be
    for paths, kept in [
        (10_000, 3000),
        (100_000, 3000),
        (1_000_000, 3000),
        (20_000, "all"),
        (100_000, "all"),
    ]:
        started = time.perf_counter()
        line = command("run", FINLAND, "-o", output, "--paths", paths, "--set", f"output.keep_paths={kept}")
        peak = peak_megabytes(line)
        print(f"{paths:>9,} paths, {kept} kept: {peak:.0f} MB at most, {time.perf_counter() - started:.1f} s")


def growth(output: Path) -> None:
    def job(paths: int, years: int) -> partial:
        config = pepsim.load(FINLAND, {"years": years, "output.keep_paths": 0})
        return partial(pepsim.run, config, paths=paths, threads=1)

    seconds = turn_about({"base": job(100_000, 50), "paths": job(400_000, 50), "years": job(100_000, 200)}, 3)
    for name in ("paths", "years"):
        print(f"Four times the {name}: {ratio(seconds[name], seconds['base'])} times as long")


def interrupt(output: Path) -> None:
    delays = []
    for wait in (2.0, 2.7, 3.4, 4.1, 4.8):
        process = subprocess.Popen(
            command("run", FINLAND, "-o", output, "--paths", 10**7),
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        time.sleep(wait)
        sent = time.perf_counter()
        process.send_signal(signal.SIGINT)
        process.wait()
        delays.append(time.perf_counter() - sent)
    print(f"From Ctrl-C to the end of the process: at most {max(delays):.2f} s in {len(delays)} tries")


if __name__ == "__main__":
    benchmarks = {function.__name__: function for function in (memory, growth, interrupt)}
    with tempfile.TemporaryDirectory() as folder:
        for chosen in sys.argv[1:] or benchmarks:
            benchmarks[chosen](Path(folder, "result.nc"))
