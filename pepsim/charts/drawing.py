"""What a chart shows, as plain shapes, scales and bands of colour.

Each chart is described once. `figures` draws the description with Matplotlib, and the report as SVG that
follows the page's width.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pepsim.errors import InputError

Levels = float | Iterable[float]

LEVELS: tuple[float, ...] = (0.5, 0.8, 0.95)
MAX_LEVELS = 5

# Okabe and Ito's palette, whose colours stay apart under the common kinds of colour blindness.
BLUE, VERMILION, GREEN, ORANGE = "#0072b2", "#d55e00", "#009e73", "#e69f00"
PURPLE, SKY = "#cc79a7", "#56b4e9"
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY)
INK, GREY, GRID, NAVY = "#1a1a1a", "#595959", "#e2e2e2", "#08306b"
DASHES = ((), (3.7, 1.6), (6.4, 1.6, 1, 1.6), (1, 1.65))
"""In line widths. Lines differ in these as well as in colour, for print in grey."""


class Pen(NamedTuple):
    colour: str
    width: float  # points
    dashes: tuple[float, ...] = ()
    layer: float = 2  # higher layers cover lower ones, and all cover the fills
    opacity: float = 1
    marker: str = ""  # Matplotlib's letter
    marker_size: float = 2.4


MEDIAN = Pen(NAVY, 1.8, layer=4)
POINT = Pen(VERMILION, 1.5, (3.5, 2.5), layer=5)
OBSERVED = Pen(INK, 1, layer=6, marker="o")


class Line(NamedTuple):
    x: ArrayLike
    y: ArrayLike
    pen: Pen


class Rule(NamedTuple):
    """A straight line across the chart: upright at `x`, or else level at `y`."""

    pen: Pen
    x: float | None = None
    y: float = 0


class Area(NamedTuple):
    x: ArrayLike
    lower: ArrayLike
    upper: ArrayLike
    colour: str
    opacity: float = 1


class Bars(NamedTuple):
    """Bars that touch, between consecutive edges."""

    edges: np.ndarray
    values: np.ndarray
    colour: str
    baseline: np.ndarray | float = 0
    horizontal: bool = False


Mark = Line | Rule | Area | Bars


class Scale(NamedTuple):
    label: str = ""
    kind: Literal["number", "count", "whole", "percent"] = "number"
    """Counts are in thousands or millions, which the label then says. Whole numbers are years or ages."""
    limits: tuple[float, float] | None = None  # by default those of the marks, with a margin
    margin: float = 0.05
    ticks: Mapping[float, str] | None = None  # by default round numbers
    signed: bool = True
    logarithmic: bool = False
    remark: str = ""  # follows the label and its multiple


@dataclass(frozen=True)
class Drawing:
    x: Scale
    y: Scale
    marks: Sequence[Mark]
    key: Sequence[Mapping[str, Mark | None]] = ()  # groups of entries, each kept together if there is room
    key_title: str = ""
    heading: str = ""
    basis: str = ""  # the paths behind it
    remarks: Sequence[str] = ()
    corners: Mapping[Literal["left", "right"], str] = field(default_factory=dict)  # words at the top
    colour_bar: tuple[Sequence[str], float, float] | None = None  # colours and their ends, for a key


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
        return {level: tint(BLUE, at) for level, at in zip(self.levels, strengths, strict=True)}

    def bands(self, quantiles: np.ndarray) -> Iterator[Band]:
        """From quantiles of (probability, …), in the order of drawing. Those with no width are left out."""
        for at, (level, colour) in enumerate(self.colours.items()):
            lower, upper = quantiles[at], quantiles[-1 - at]
            if np.any(upper > lower):
                yield Band(f"{100 * level:.6g}% interval", colour, lower, upper)


def tint(colour: str, strength: float) -> str:
    """An opaque mix of a colour (strength 1) with white (strength 0)."""
    return "#" + bytes(round(255 - strength * (255 - part)) for part in bytes.fromhex(colour[1:])).hex()


def pen_for(place: int) -> Pen:
    """For one of several lines."""
    return Pen(PALETTE[place % len(PALETTE)], 1.6, DASHES[place % len(DASHES)])


def round_step(span: float, most: int, steps: Sequence[float] = (1, 2, 5, 10)) -> float:
    """The least round step of which `most` cover the span."""
    power = 10.0 ** math.floor(math.log10(span / most))
    return next(step * power for step in steps if step * power * most >= span * (1 - 1e-9))
