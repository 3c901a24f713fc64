"""The PIT histograms of a backtest."""

import math
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure

from pepsim.charts import style
from pepsim.charts.drawing import DASHES, INK, PALETTE, tint

if TYPE_CHECKING:
    from pepsim.backtests import Backtest

_TITLES = {
    "total_population": "Total population",
    "population_0_14": "Aged 0–14",
    "population_15_64": "Aged 15–64",
    "population_65_plus": "Aged 65 and over",
    "births": "Births",
    "tfr": "TFR",
    "life_expectancy_female": "Life expectancy, women",
    "life_expectancy_male": "Life expectancy, men",
}
_COLUMNS = 4


def pit_histograms(backtest: "Backtest", *, bins: int = 10) -> Figure:
    """Where the outcomes fell in their forecast distributions, with a panel for each indicator.

    Intervals that hold give level bars. High bars at both ends mean too narrow, and at one end, bias.

    Args:
        backtest: What `pepsim.backtest` returned.
        bins: The number of bars in a panel.

    Returns:
        A new figure.
    """
    histogram = backtest.pit_histogram(bins=bins)
    panels = histogram.groupby("indicator", sort=False)
    rows = math.ceil(len(panels) / _COLUMNS)
    figure = style.new_figure((13.4, 3.1 * rows + 0.4))
    axes = figure.subplots(rows, _COLUMNS, squeeze=False).ravel()
    key = {}
    for ax, (indicator, panel) in zip(axes, panels, strict=False):
        style.new_axes(ax)
        for index, (scales, bars) in enumerate(panel.groupby("scales", sort=False)):
            colour = PALETTE[index % len(PALETTE)]
            edges = np.append(bars["lower"], 1.0)
            # The first is filled and the others are outlines, so that none hides another.
            look = (
                {
                    "color": colour,
                    "linewidth": 1.4,
                    "linestyle": (0, DASHES[(index - 1) % len(DASHES)]),
                }
                if index
                else {"fill": True, "color": tint(colour, 0.5), "linewidth": 0}
            )
            key[str(scales)] = ax.stairs(bars["share"], edges, **look)
        key["if intervals hold"] = ax.axhline(1 / bins, color=INK, linewidth=0.8, linestyle=":")
        ax.set(xlim=(-0.01, 1.01), ylim=(0, 1.05 * histogram["share"].max()), xticks=[0, 0.1, 0.5, 0.9, 1])
        ax.set_xticklabels(["", "0.1", "0.5", "0.9", ""])
        style.percent_axis(ax.yaxis)
        ax.locator_params(axis="y", nbins=4)
        first = ax.get_subplotspec().is_first_col()
        style.label(ax, title=_TITLES[str(indicator)], x="PIT", y="Cases" * first)
    for ax in axes[len(panels) :]:
        ax.set_axis_off()
    names = [style.literal(name, width=1.6, lines=2) for name in key]
    figure.legend(key.values(), names, loc="outside lower center", ncols=6, frameon=False, labelcolor=INK)
    return figure
