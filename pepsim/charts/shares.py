"""The sources of a measure's uncertainty: each one's share of the variance, by year."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from pepsim.arguments import whole
from pepsim.charts import style
from pepsim.charts.subject import Subject
from pepsim.charts.wording import Rounding, heading_of, is_calendar, named
from pepsim.config import MAX_PATHS
from pepsim.errors import InputError
from pepsim.measures import Measure, excerpt
from pepsim.simulation import sources_of

# Neighbours differ in lightness too, for print in grey.
_LOOKS = {
    "fertility": ("Fertility", style.BLUE),
    "mortality": ("Mortality", style.ORANGE),
    "migration": ("Migration", style.tint(style.SKY, 0.6)),
    "jump_off": ("Jump-off population", style.GREEN),
    "interaction": ("Interaction", "#8c8c8c"),
}
_VISIBLE = 0.0005
_MOST_BARS = 10


def variance_shares(subject: Subject, measure: Measure, paths: int | None) -> xr.DataArray:
    """(source, year)."""
    job, name = subject.run.job, "charted"
    while name in job.measures:
        name += "0"
    count = job.paths if paths is None else whole("paths", paths, 2, MAX_PATHS)
    shares = sources_of(
        replace(job, paths=count, measures={**job.measures, name: measure.text}), **subject.work
    )
    return shares[name].assign_attrs(shares.attrs)


@dataclass(frozen=True)
class Shares:
    measure: Measure
    shares: xr.DataArray  # (source, year), of the years that have variance and the sources that show
    paths: int

    @classmethod
    def of(cls, subject: Subject, measure: Measure, paths: int | None = None) -> "Shares":
        shares = variance_shares(subject, measure, paths)
        years = np.sort(subject.result.years(None))
        known = shares.sel(year=years[-1:] if measure.is_constant else years).dropna("year")
        shown = known.isel(source=(abs(known.values) >= _VISIBLE).any(axis=1))
        return cls(measure, shown, int(shares.attrs["paths_simulated"]))

    def check(self) -> None:
        if not self.shares.size:
            raise InputError(
                f"'{excerpt(self.measure.text)}' is the same on every path, so it has no variance to share. "
                "Choose another measure, or a run whose scales are not 0."
            )

    @property
    def heading(self) -> str:
        return f"{heading_of(self.measure)}: sources of uncertainty"

    def draw(self, ax: Axes) -> None:
        years, key = self.shares["year"].values, {}
        top = np.zeros(len(years))
        for source, share in zip(self.shares["source"].values, self.shares.values, strict=True):
            name, colour = _LOOKS[source]
            # A negative interaction hangs below the axis, so that the stack still adds up to 100%.
            for base, height in ((top, np.maximum(share, 0)), (0 * top, np.minimum(share, 0))):
                if len(years) <= _MOST_BARS:
                    patch = ax.bar(years, height, bottom=base, color=colour, linewidth=0)[0]
                else:
                    patch = ax.fill_between(years, base, base + height, color=colour, linewidth=0)
            key[f"{name} {Rounding(0)(100 * share[-1])}%"] = patch
            top = top + np.maximum(share, 0)
        ax.margins(x=0.02 if len(years) <= _MOST_BARS else 0)
        ax.set_ylim(min(float(self.shares.min()), 0), max(top.max(), 1))
        style.year_axis(ax.xaxis)
        if len(years) == 1:
            ax.set(xticks=[], xlim=(years[0] - 1.5, years[0] + 1.5))
        style.percent_axis(ax.yaxis)
        style.label(
            ax, x="" if is_calendar(years[0]) or len(years) == 1 else "Year", y="Share of the variance"
        )
        style.legend(ax, key, title="" if self.measure.is_constant else f"Shares in {named(years[-1])}")
