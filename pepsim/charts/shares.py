"""The sources of a measure's uncertainty: each one's share of the variance, by year."""

from dataclasses import replace

import numpy as np
import xarray as xr

from pepsim.arguments import whole
from pepsim.charts.drawing import (
    BLUE,
    GREEN,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    Area,
    Drawing,
    Mark,
    Scale,
    tint,
)
from pepsim.charts.subject import Subject
from pepsim.charts.wording import Rounding, counted, heading_of, named, year_scale
from pepsim.config import MAX_PATHS
from pepsim.measures import Measure
from pepsim.simulation import sources_of

# Neighbours differ in lightness too, for print in grey.
_LOOKS = {
    "fertility": ("Fertility", BLUE),
    "mortality": ("Mortality", ORANGE),
    "migration": ("Migration", tint(SKY, 0.6)),
    "jump_off": ("Jump-off population", GREEN),
    "moves": ("Moves", tint(PURPLE, 0.7)),
    "chance": ("Chance", VERMILION),
    "interaction": ("Interaction", "#8c8c8c"),
}
_VISIBLE = 0.0005
_MOST_BARS = 10


def variance_shares(subject: Subject, measure: Measure, paths: int | None) -> list[xr.DataArray]:
    """For each place, (source, year), with the number of paths among its attributes."""
    job, name = subject.run.job, "charted"
    while name in job.measures:
        name += "0"
    count = job.paths if paths is None else whole("paths", paths, 2, MAX_PATHS)
    every = sources_of(
        replace(job, paths=count, measures={**job.measures, name: measure.text}), **subject.work
    )
    shares = every[name].assign_attrs(every.attrs).sel(year=np.sort(subject.result.years(None)))
    return [shares.sel(region=place) for place in subject.names] if "region" in shares.dims else [shares]


def shares_of(shares: xr.DataArray, measure: Measure) -> Drawing | None:
    """None for a measure without variance."""
    known = (shares.isel(year=[-1]) if measure.is_constant else shares).dropna("year")
    shown = known.isel(source=(abs(known.values) >= _VISIBLE).any(axis=1))
    if not shown.size:
        return None
    years, top = shown["year"].values, np.zeros(shown.sizes["year"])
    marks: list[Mark] = []
    key, few = {}, len(years) <= _MOST_BARS
    for source, share in zip(shown["source"].values, shown.values, strict=True):
        name, colour = _LOOKS[source]
        # A negative interaction hangs below the axis, so that the stack still adds up to 100%.
        for base, end in ((top, top + np.maximum(share, 0)), (0 * top, np.minimum(share, 0))):
            bars = zip(years[:, None] + [-0.4, 0.4], base, end, strict=True) if few else [(years, base, end)]
            marks += [Area(x, low, high, colour) for x, low, high in bars]
        key[f"{name} {Rounding(0)(100 * share[-1])}%"] = marks[-1]
        top = top + np.maximum(share, 0)
    return Drawing(
        Scale(ticks={}, margin=1.4) if len(years) == 1 else year_scale(years[0], 0.02 if few else 0),
        Scale("Share of the variance", "percent", (min(float(shown.min()), 0), max(top.max(), 1))),
        marks,
        [key],
        "" if measure.is_constant else f"Shares in {named(years[-1])}",
        f"{heading_of(measure)}: sources of uncertainty",
        counted(int(shares.attrs["paths_simulated"]), "simulated path"),
        measure.remarks,
    )
