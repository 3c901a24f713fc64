"""How time and memory grow with paths and years, what compression costs, and how soon Ctrl-C stops a run.

Usage: python benchmarks/scaling.py [memory] [growth] [compression] [interrupt]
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

    sizes = [(100_000, 50), (400_000, 50), (100_000, 25), (100_000, 100), (100_000, 150), (100_000, 200)]
    seconds = turn_about({f"{paths:,} paths, {years} years": job(paths, years) for paths, years in sizes}, 3)
    base, *others = seconds
    for name in others:
        print(f"{name}: {ratio(seconds[name], seconds[base])} times as long as {base}")


def compression(output: Path) -> None:
    files = {"false": output, "true": output.with_name("compressed.nc")}
    runs = {
        on: partial(pepsim.run, pepsim.load(FINLAND, {"output.compress": on == "true"}), output=file)
        for on, file in files.items()
    }
    seconds = turn_about(runs, 5)
    plain, packed = (file.stat().st_size / 1e6 for file in files.values())
    print(
        f"Compression: {packed:.0f} MB in place of {plain:.0f} MB, "
        f"{ratio(seconds['true'], seconds['false'])} times as long"
    )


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
    benchmarks = {function.__name__: function for function in (memory, growth, compression, interrupt)}
    with tempfile.TemporaryDirectory() as folder:
        for chosen in sys.argv[1:] or benchmarks:
            benchmarks[chosen](Path(folder, "result.nc"))
