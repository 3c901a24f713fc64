"""What a published table calls its rows and columns, how it rounds them, and its notes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from pepsim.engine import YEAR_END
from pepsim.results import Job
from pepsim.version import __version__


class Indicator(NamedTuple):
    measure: str
    decimals: int


SECTIONS = ("Both sexes", "Women", "Men", "Indicators")
STATISTICS = ("median", "lower", "upper")
ALL_AGES = "All ages"
MISSING = "–"
INDICATORS = {
    "Births": Indicator("births", 0),
    "Deaths": Indicator("deaths", 0),
    "Net migration": Indicator("net_migration", 0),
    "Total fertility rate": Indicator("tfr", 2),
    "Life expectancy at birth, women": Indicator('life_expectancy(0, "female")', 1),
    "Life expectancy at birth, men": Indicator('life_expectancy(0, "male")', 1),
    "Aged 65+ per 100 aged 15-64": Indicator("100 * old_age_dependency", 1),
}


def decimals_of(item: str) -> int:
    return INDICATORS[item].decimals if item in INDICATORS else 0


def subtitle(table: pd.DataFrame) -> str:
    day, level = table.attrs["day"], 100 * table.attrs["level"]
    return f"Population on {day} by age and sex, in persons: median and {level:g}% prediction interval"


def parts(table: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each region's name and rows. Without regions the name is empty."""
    if "region" in table.index.names:
        yield from ((name, rows.droplevel("region")) for name, rows in table.groupby("region", sort=False))
    else:
        yield table.attrs.get("region", ""), table


def notes(job: Job, level: float, given: str | None, counts: np.ndarray) -> list[str]:
    day, tail = job.inputs.day, 100 * (1 - level) / 2
    flows = "the calendar year" if day == YEAR_END else f"the twelve months to {day}"
    lines = [
        f"The outcome is as likely to lie above the median as below it. The chance that it falls below the "
        f"lower limit is {tail:.4g}%, and so is the chance that it passes the upper limit.",
        "Each figure is a quantile of sums that were taken on each simulated path. So the figures do not add "
        "up: over ages, over sexes, or over regions.",
        f"Births, deaths, net migration and rates are those of {flows}. A dash marks a figure that the "
        "forecast does not have.",
    ]
    if given is not None:
        left = " to ".join(f"{count:,}" for count in np.unique([counts.min(), counts.max()]))
        lines.append(f"The table rests on the {left} paths that meet the condition {given}.")
    source = f"{job.paths:,} paths simulated from {day} {job.inputs.jump_off_year}, with the seed {job.seed}"
    return [*lines, f"Source: {source}. Tabulated by pepsim {__version__}."]
