"""Drawings as SVG inside the page.

The shapes stretch with the page while the lettering keeps its size, so one picture serves a desktop, a
phone and print. It takes a millisecond and a few kilobytes, so thousands of regions can each have one.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from markupsafe import Markup, escape

from pepsim.charts import (
    Area,
    Bars,
    Drawing,
    Line,
    Mark,
    Pen,
    Rule,
    Scale,
    multiple_for,
    round_step,
    tick_labels,
)

_GRID = 2000  # the shapes' coordinates are whole numbers up to this
_PIXELS = 4 / 3  # to a point
_CHARACTERS_ACROSS = 40  # of ticks and their gaps, on a phone


class Picture(NamedTuple):
    heading: str
    svg: Markup
    x_label: str
    y_label: str
    key: list[tuple[Markup, str]]  # a sample of each mark, and its name
    key_title: str

    @property
    def key_size(self) -> int:
        return len(self.key)


class _Axis(NamedTuple):
    low: float
    high: float
    ticks: dict[float, str]  # by their share of the way from low to high
    label: str

    def share(self, values: np.ndarray) -> np.ndarray:
        return (values - self.low) / (self.high - self.low)


def picture(drawing: Drawing, heading: str, description: str, *, rows: int = 7) -> Picture:
    """`description` is for those who cannot see it, and `rows` the most gaps between lines of the grid."""
    marks = sorted(drawing.marks, key=lambda mark: mark.pen.layer if isinstance(mark, Line | Rule) else 0)
    corners = [_corners(mark) for mark in marks]
    x = _axis(drawing.x, np.concatenate([points[0] for points in corners]), None)
    y = _axis(drawing.y, np.concatenate([points[1] for points in corners]), rows)
    shapes, dots = [], []
    for mark, (across, up) in zip(marks, corners, strict=True):
        across, down = x.share(across), 1 - y.share(up)
        if isinstance(mark, Rule):
            across, down = (np.where(np.isnan(one), [0, 1], one) for one in (across, down))
        if isinstance(mark, Area | Bars):
            shapes.append(f'<path d="{_outline(across, down, closed=True)}" {_paint(mark)}/>')
            continue
        shapes.append(f'<path d="{_outline(across, down)}" {_paint(mark)}/>')
        if mark.pen.marker:
            dots += [_dot(f"{a:.2%}", f"{d:.2%}", mark.pen) for a, d in zip(across, down, strict=True)]
    parts = [
        f'<svg viewBox="0 0 {_GRID} {_GRID}" preserveAspectRatio="none">{"".join(shapes)}',
        f'<path class="grid" d="{"".join(f"M0 {_GRID * (1 - at):.0f}H{_GRID}" for at in y.ticks)}"/></svg>',
        *dots,
        '<line x2="100%" y1="100%" y2="100%"/><g class="x">',
        *(f'<text x="{at:.1%}" y="100%">{escape(text)}</text>' for at, text in x.ticks.items()),
        '</g><g class="y">',
        *(f'<text y="{1 - at:.1%}">{escape(text)}</text>' for at, text in y.ticks.items()),
        "</g>",
        *(
            f'<text class="{side}" x="{2 if side == "left" else 98}%" y="12">{escape(words)}</text>'
            for side, words in drawing.corners.items()
        ),
    ]
    margin = max([3, *map(len, y.ticks.values())])
    svg = f'<svg class="chart" role="img" aria-label="{escape(description)}" style="--ticks:{margin}">'
    key = [(_sample(mark), name) for group in drawing.key for name, mark in group.items()]
    return Picture(heading, Markup(f"{svg}{''.join(parts)}</svg>"), x.label, y.label, key, drawing.key_title)


def _corners(mark: Mark) -> tuple[np.ndarray, np.ndarray]:
    """The points along a line or around a fill. A rule has NaN where it spans the chart."""
    match mark:
        case Line(x, y, _):
            return np.asarray(x, float), np.asarray(y, float)
        case Rule(_, x, y):
            return np.full(2, np.nan if x is None else x), np.full(2, y if x is None else np.nan)
        case Area(x, lower, upper, _, _):
            along, low, high = np.broadcast_arrays(x, lower, upper)
        case Bars(edges, values, _, baseline, _):
            along = edges.repeat(2)[1:-1]
            low, high = (ends.repeat(2) for ends in np.broadcast_arrays(baseline, values))
    # Each stretch without missing values has an outline of its own.
    stretches = [
        (
            np.concatenate([along[at], along[at][::-1], [np.nan]]),
            np.concatenate([low[at], high[at][::-1], [np.nan]]),
        )
        for at in _stretches(np.isfinite(low + high))
    ]
    around, ends = np.concatenate([np.empty((2, 0)), *stretches], axis=1)
    return (ends, around) if isinstance(mark, Bars) and mark.horizontal else (around, ends)


def _stretches(known: np.ndarray) -> Iterator[slice]:
    changes = np.flatnonzero(np.diff(known, prepend=False, append=False)).tolist()
    return map(slice, changes[::2], changes[1::2])


def _outline(across: np.ndarray, down: np.ndarray, closed: bool = False) -> str:
    """A path's data, as steps from point to point, which are short to write. It breaks at missing values."""
    points, pieces = np.rint(_GRID * np.clip(np.stack([across, down], axis=1), -1000, 1000)), []
    for stretch in _stretches(np.isfinite(across + down)):
        part = points[stretch].astype(int)
        steps = " ".join(map(str, (part[1:] - part[:-1]).ravel().tolist())).replace(" -", "-")
        pieces.append(f"M{part[0, 0]} {part[0, 1]}l{steps or '0 0'}{'z' * closed}")
    return "".join(pieces)


def _axis(scale: Scale, values: np.ndarray, rows: int | None) -> _Axis:
    """`rows` is None for the axis across, which has as many ticks as a phone has room for."""
    low, high = scale.limits or (np.nanmin(values), np.nanmax(values))
    if not scale.limits:
        margin = scale.margin * (high - low) if high > low else abs(high) / 20 or 1
        low, high = low - margin, high + margin
    unit, words = (
        multiple_for(low, high) if scale.kind == "count" else (0.01 if scale.kind == "percent" else 1, "")
    )
    ticks = scale.ticks
    for most in range(rows or 9, 1, -1) if ticks is None else ():
        step = max(round_step(high - low, most), 1 if scale.kind == "whole" else 0)
        places = [
            step * count for count in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
        ]
        labels = tick_labels(places, unit, scale.signed, "%" * (scale.kind == "percent"))
        labels = [label.replace(",", "") for label in labels] if scale.kind == "whole" else labels
        ticks = dict(zip(places, labels, strict=True))
        if rows or (high - low) / step * (max(map(len, labels), default=0) + 1.5) <= _CHARACTERS_ACROSS:
            break
    shares = {(place - low) / (high - low): label for place, label in (ticks or {}).items()}
    return _Axis(low, high, shares, scale.label + words + scale.remark)


def _paint(mark: Mark) -> str:
    if isinstance(mark, Area | Bars):
        return f'fill="{mark.colour}"'
    colour, width, dashes, _, opacity, *_ = mark.pen
    paint = f'stroke="{colour}" stroke-width="{_PIXELS * width:.2g}"'
    if dashes:
        paint += f' stroke-dasharray="{" ".join(f"{_PIXELS * width * dash:.0f}" for dash in dashes)}"'
    return paint + f' opacity="{opacity}"' * (opacity < 1)


def _dot(x: str, y: str, pen: Pen) -> str:
    return f'<circle cx="{x}" cy="{y}" r="{_PIXELS * pen.marker_size * 0.6:.2g}" fill="{pen.colour}"/>'


def _sample(mark: Mark | None) -> Markup:
    shape = ""
    if isinstance(mark, Area | Bars):
        shape = f'<path d="M0 0H22V12H0z" {_paint(mark)}/>'
    elif mark is not None:
        shape = f'<path d="M0 6H22" {_paint(mark)}/>' + _dot("11", "6", mark.pen) * bool(mark.pen.marker)
    return Markup(f'<svg width="22" height="12" aria-hidden="true">{shape}</svg>')
