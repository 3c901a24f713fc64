"""A measure across a sweep: the width of its interval, or its median within the interval."""

from dataclasses import replace

import matplotlib as mpl
import numpy as np
import xarray as xr

from pepsim import analysis
from pepsim.charts.drawing import PALETTE, Area, Drawing, Intervals, Line, Mark, Pen, Scale
from pepsim.charts.subject import Subject, for_place, how_to_choose, keys_of, no_values
from pepsim.charts.wording import counted, heading_in, measure_scale, percent, tick_labels
from pepsim.errors import InputError, suggestion
from pepsim.measures import Measure

SHOWN = ("widths", "levels")
_MARKERS = "osD^vP"
_MOST_MARKED = 25


def sweeps_of(
    subject: Subject, measure: Measure, year: int, intervals: Intervals, show: str
) -> list[Drawing]:
    """For each place."""
    keys = keys_of(subject.dataset)
    dims = sorted(keys, key=lambda dim: -subject.dataset.sizes[dim])
    if show not in SHOWN:
        raise InputError(f"show: a sweep's chart has no {show!r}. {suggestion(show, SHOWN)}")
    if len(intervals.levels) > 1:
        raise InputError("The chart of a sweep is for one level. Give a single one, such as 0.8.")
    if len(dims) > 2:
        raise InputError(
            f"The sweep varies {len(dims)} keys, and a chart shows two. "
            f"Fix the rest, {how_to_choose(subject.dataset, dims[2:])}."
        )
    region = subject.names if subject.run.coordinates else None
    answer = analysis.quantiles(
        subject.dataset,
        measure.text,
        probs=intervals.probabilities,
        years=year,
        region=region,
        **subject.work,
    ).isel(year=0)
    drawings = []
    for name in subject.names:
        part = answer.sel(region=name) if region else answer
        if not part["sample_size"].any():
            raise no_values(measure, f"in {year}{for_place(name)}")
        drawing = _drawing(part, {dim: keys[dim] for dim in dims}, measure, intervals, show)
        drawings.append(
            replace(drawing, heading=f"{heading_in(measure, subject.day, year)}: {drawing.heading}")
        )
    return drawings


def _drawing(
    answer: xr.Dataset, keys: dict[str, str], measure: Measure, intervals: Intervals, show: str
) -> Drawing:
    """The first of the keys runs along the axis."""
    dims, least, most = list(keys), int(answer["sample_size"].min()), int(answer["sample_size"].max())
    quantiles = answer["value"].sortby(dims).transpose(*dims[1:], "quantile", dims[0])
    x, values = quantiles[dims[0]].values, quantiles[dims[1]].values if dims[1:] else np.zeros(1)
    few, shades = len(values) <= len(PALETTE), [mpl.colors.to_hex(c) for c in mpl.cm.cividis(range(256))]

    lines: dict[str, Mark] = {}
    bands: list[Mark] = []
    for at, (lower, median, upper) in enumerate(quantiles.values.reshape(len(values), 3, -1)):
        colour = PALETTE[at] if few else shades[int(255 * (values[at] - values[0]) / np.ptp(values))]
        pen = Pen(colour, 1.5, marker=_MARKERS[at] if few and len(x) <= _MOST_MARKED else "", marker_size=4.5)
        lines[str(values[at].item())] = Line(x, median if show == "levels" else upper - lower, pen)
        if show == "levels" and few:
            bands.append(Area(x, lower, upper, colour, 0.25 / len(values) ** 0.5))
    interval, y = f"{percent(intervals.levels[0])} interval", measure_scale(measure)
    if show == "widths":
        what = f"width of the {interval}"
        y = y._replace(limits=(0, 1.06 * float((quantiles[..., 2, :] - quantiles[..., 0, :]).max()) or 1))
    else:
        what = f"median and {interval}" if few else "median"
    return Drawing(
        _key_scale(x, keys[dims[0]]),
        y,
        [*bands, *lines.values()],
        [lines] if dims[1:] and few else [],
        keys[dims[1]] if dims[1:] else "",
        what,
        f"{f'{least:,} to ' * (least < most)}{counted(most, 'simulated path')} at each point",
        measure.remarks,
        colour_bar=None if few else (shades, values[0], values[-1]),
    )


def _key_scale(values: np.ndarray, key: str) -> Scale:
    """Ticks at the swept values, on a log scale if they span powers of ten."""
    spread_out = values[0] > 0 and len(values) > 2 and np.median(values) < values[-1] / 5 > 10 * values[0]
    years = key.endswith(("until", "year"))
    labels = [f"{value:.0f}" for value in values] if years else tick_labels(values.tolist())
    ticks = dict(zip(values.tolist(), labels, strict=True))
    return Scale(key, "whole" if years else "number", ticks=ticks, logarithmic=bool(spread_out))
