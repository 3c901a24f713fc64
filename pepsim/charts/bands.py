"""Central intervals, and their colours."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from pepsim.charts import style
from pepsim.charts.wording import percent
from pepsim.errors import InputError

Levels = float | Iterable[float]

LEVELS: tuple[float, ...] = (0.5, 0.8, 0.95)
MAX_LEVELS = 5
NAVY = "#08306b"
MEDIAN: dict[str, Any] = {"color": NAVY, "linewidth": 1.8, "zorder": 4}
POINT: dict[str, Any] = {
    "color": style.VERMILION,
    "linewidth": 1.5,
    "linestyle": (0, (3.5, 2.5)),
    "zorder": 5,
}


class Band(NamedTuple):
    name: str
    colour: str
    lower: np.ndarray
    upper: np.ndarray


@dataclass(frozen=True)
class Intervals:
    """Equal-tailed intervals around the median."""

    levels: tuple[float, ...]  # the widest first

    @classmethod
    def at(cls, levels: Levels) -> "Intervals":
        several = list(levels) if isinstance(levels, Iterable) and not isinstance(levels, str) else [levels]
        for level in several:
            if not isinstance(level, Real) or not 0 < float(level) < 1:
                raise InputError(f"{level!r} is no level. Give numbers between 0 and 1: 0.8 for 80%.")
        if not 1 <= len(several) <= MAX_LEVELS:
            raise InputError(f"Give from 1 to {MAX_LEVELS} levels, not {len(several)}.")
        return cls(tuple(sorted({float(level) for level in several}, reverse=True)))

    @property
    def probabilities(self) -> np.ndarray:
        """Ascending, and rounded as a user types them, so that stored quantiles are found."""
        halves = np.array(self.levels) / 2
        return np.round(0.5 + np.concatenate([-halves, [0], halves[::-1]]), 15)

    def median(self, quantiles: np.ndarray) -> np.ndarray:
        return quantiles[len(self.levels)]

    @property
    def colours(self) -> dict[float, str]:
        """By level. The narrower an interval, the darker it is."""
        strengths = np.linspace(0.16, 0.56, len(self.levels)) if len(self.levels) > 1 else np.array([0.36])
        return {level: style.tint(style.BLUE, at) for level, at in zip(self.levels, strengths, strict=True)}

    def bands(self, quantiles: np.ndarray) -> Iterator[Band]:
        """From quantiles of (probability, …), in the order of drawing. Those with no width are left out."""
        for at, (level, colour) in enumerate(self.colours.items()):
            lower, upper = quantiles[at], quantiles[-1 - at]
            if np.any(upper > lower):
                yield Band(f"{percent(level)} interval", colour, lower, upper)
