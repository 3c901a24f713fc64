"""How far the backtest of docs/validation.md depends on chance and on choices.

    python benchmarks/validation.py HISTORY...

It takes about two minutes for twelve countries.
"""

import sys
from typing import Any

import numpy as np
import pandas as pd

import pepsim
from pepsim.backtests.scores import Backtest

LAUNCHES = (1980, 1985, 1990, 1995, 2000)
INDICATORS = [
    "total_population",
    "population_65_plus",
    "tfr",
    "life_expectancy_female",
    "life_expectancy_male",
]
POOLED_YEARS = (10, 20, 40)


def relative_crps(backtest: Backtest, by: list[str]) -> pd.Series:
    """Calibrated over default."""
    crps = backtest.summary(by=by).set_index(["indicator", *by, "scales"])["crps"].unstack()
    return crps["calibrated"] / crps["default"]


def cells(figures: np.ndarray) -> pd.Series:
    return pd.Series([f"{100 * a:.0f} / {100 * b:.0f} / {c:.3f}" for a, b, c in figures.T], INDICATORS)


def row(backtest: Backtest, scales: str = "calibrated") -> pd.Series:
    """Coverage of the 80% and 95% intervals, and CRPS over that of the default scales."""
    figures = backtest.summary().set_index(["scales", "indicator"])
    own, default = (figures.loc[name].loc[INDICATORS] for name in (scales, "default"))
    return cells(np.array([own["coverage_80"], own["coverage_95"], own["crps"] / default["crps"]]))


def chosen_by_the_others(runs: dict[int, Backtest]) -> Backtest:
    """Each country's cases under the weight that had the best CRPS in the other countries."""
    parts = []
    for country in runs[20].cases["country"].unique():
        others = {years: Backtest(run.cases[run.cases["country"] != country]) for years, run in runs.items()}
        best = runs[min(others, key=lambda years: relative_crps(others[years], [])[INDICATORS].mean())].cases
        parts.append(best[best["country"] == country])
    return Backtest(pd.concat(parts, ignore_index=True))


def standard_errors(backtest: Backtest) -> pd.Series:
    """Of the three figures, from leaving out one country at a time (the jackknife)."""
    cases, figures = backtest.cases, []
    for country in cases["country"].unique():
        rest = Backtest(cases[cases["country"] != country])
        summary = rest.summary().set_index(["scales", "indicator"]).loc["calibrated"].loc[INDICATORS]
        figures.append([summary["coverage_80"], summary["coverage_95"], relative_crps(rest, [])[INDICATORS]])
    return cells(np.std(figures, axis=0) * np.sqrt(len(figures) - 1))


def main(folders: list[str]) -> None:
    def run(**changes: Any) -> Backtest:
        return pepsim.backtest(folders, **{"launch": LAUNCHES} | changes)

    runs = {years: run(pooled_years=years) for years in POOLED_YEARS}
    later = run(launch=(2005, 2010, 2015))
    rows = {
        **{f"pooled_years {years}": row(backtest) for years, backtest in runs.items()},
        "standard errors": standard_errors(runs[20]),
        "pooled_years chosen by the others": row(chosen_by_the_others(runs)),
        "another seed": row(run(seed=2)),
        "pool earlier": row(run(pool="earlier")),
        "launches 2005 to 2015": row(later),
        "the same, default scales": row(later, "default"),
        "pooled preset": row(run(scales=("pooled", "default")), "pooled"),
    }
    print(pd.DataFrame(rows).T.to_string())


if __name__ == "__main__":
    main(sys.argv[1:] or sys.exit(__doc__))
