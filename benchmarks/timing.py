"""Timing on a noisy machine: contenders take turns, and each round gives its own ratio."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping

import numpy as np


def turn_about(contenders: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, np.ndarray]:
    """Each contender's seconds in each round, after one round that warms up."""
    seconds = {name: np.empty(rounds + 1) for name in contenders}
    for turn in range(rounds + 1):
        for name, contender in contenders.items():
            start = time.perf_counter()
            contender()
            seconds[name][turn] = time.perf_counter() - start
    return {name: times[1:] for name, times in seconds.items()}


def ratio(numerator: np.ndarray, denominator: np.ndarray) -> str:
    """The median of the rounds' ratios, and their range."""
    ratios = numerator / denominator
    return f"{np.median(ratios):.2f} ({ratios.min():.2f} to {ratios.max():.2f})"


def command(*arguments: object) -> list[str]:
    return [sys.executable, "-m", "pepsim", *map(str, arguments)]


def usage_of(line: list[str], stderr: int | None = None) -> tuple[float, float]:
    """Run a command, and return its processor seconds and its greatest resident megabytes."""
    process = subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=stderr)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{line} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def peak_megabytes(line: list[str]) -> float:
    return usage_of(line)[1]
