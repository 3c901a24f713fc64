"""The width of a measure's interval across a sweep."""

from dataclasses import dataclass

import matplotlib as mpl
import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from pepsim import analysis
from pepsim.charts import style
from pepsim.charts.bands import Intervals
from pepsim.charts.subject import Subject, how_to_choose, keys_of, no_values
from pepsim.charts.wording import counted, heading_in, measure_axis, percent
from pepsim.errors import InputError
from pepsim.measures import Measure

_MARKERS = "osD^vP"
_MOST_MARKED = 25


@dataclass(frozen=True)
class Widths:
    measure: Measure
    level: float
    year: int
    widths: xr.DataArray  # (the key along the axis[, the key of the lines])
    keys: dict[str, str]  # each dimension's dotted key
    counts: np.ndarray  # the paths that have a value, at each point

    @classmethod
    def of(cls, subject: Subject, measure: Measure, year: int, intervals: Intervals) -> "Widths":
        dataset, keys = subject.dataset, keys_of(subject.dataset)
        if len(intervals.levels) > 1:
            raise InputError("The chart of a sweep is for one level. Give a single one, such as 0.8.")
        dims = sorted(keys, key=lambda dim: -dataset.sizes[dim])
        if len(dims) > 2:
            raise InputError(
                f"The sweep varies {len(dims)} keys, and a chart shows two. "
                f"Fix the rest, {how_to_choose(dataset, dims[2:])}."
            )
        ends = intervals.probabilities[[0, -1]]
        answer = analysis.quantiles(dataset, measure.text, probs=ends, years=year, **subject.work).isel(
            year=0
        )
        if not answer["sample_size"].any():
            raise no_values(measure, f"in {year}")
        widths = answer["value"].isel(quantile=1, drop=True) - answer["value"].isel(quantile=0, drop=True)
        widths = widths.transpose(*dims).sortby(dims)
        return cls(measure, intervals.levels[0], year, widths, keys, answer["sample_size"].values)

    @property
    def heading(self) -> str:
        return f"{heading_in(self.measure, self.year)}: width of the {percent(self.level)} interval"

    @property
    def basis(self) -> str:
        least, most = int(self.counts.min()), int(self.counts.max())
        return f"{f'{least:,} to ' * (least < most)}{counted(most, 'simulated path')} at each point"

    def draw(self, ax: Axes) -> None:
        along, *across = map(str, self.widths.dims)
        x, columns = self.widths[along].values, self.widths.values.reshape(len(self.widths), -1).T
        values = self.widths[across[0]].values if across else np.zeros(1)
        scale = mpl.cm.ScalarMappable(mpl.colors.Normalize(values.min(), values.max()), "cividis")
        few, key = len(values) <= len(style.PALETTE), {}
        for at, (value, widths) in enumerate(zip(values.tolist(), columns, strict=True)):
            colour = style.PALETTE[at] if few else scale.to_rgba(values)[at]
            marker = _MARKERS[at % len(_MARKERS)] if few and len(x) <= _MOST_MARKED else ""
            key[str(value)] = ax.plot(x, widths, color=colour, marker=marker, markersize=4.5, clip_on=False)[
                0
            ]
        ax.set_ylim(0, 1.06 * np.nanmax(columns) or 1)
        _key_axis(ax, x, self.keys[along])
        units = measure_axis(ax.yaxis, self.measure)
        style.label(ax, x=self.keys[along], y=units)
        if across and few:
            style.legend(ax, key, title=self.keys[across[0]])
        elif across:
            bar = ax.figure.colorbar(scale, ax=ax, fraction=0.04)
            bar.ax.tick_params(labelsize=style.SMALL_SIZE)
            style.label(bar.ax, y=self.keys[across[0]])


def _key_axis(ax: Axes, values: np.ndarray, key: str) -> None:
    """Ticks at the swept values, if there is room, on a log scale if they span powers of ten."""
    spread_out = values[0] > 0 and len(values) > 2 and np.median(values) < values[-1] / 5 > 10 * values[0]
    if spread_out:
        ax.set_xscale("log")
        ax.minorticks_off()
    (style.year_axis if key.endswith(("until", "year")) else style.number_axis)(ax.xaxis)
    places = np.log(values) if spread_out else values
    if len(values) == 1 or np.diff(places).min() * style.room(ax)[0] >= 0.65 * np.ptp(places):
        ax.set_xticks(values)
