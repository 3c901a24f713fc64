"""The figures of docs/validation.md, from the histories in PEPSIM_DATA.

    python -m benchmarks.validation [world] [twelve] [long] [finland] [extremes]

Each part takes a few minutes. By default all are run.
"""

import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import pepsim
from pepsim.backtests import Backtest
from pepsim.backtests.countries import read_countries
from pepsim.calibration import Method, configuration, estimate, shipped_pool
from pepsim.config import Config
from pepsim.demography import survival_ratio
from pepsim.engine import Ensemble
from pepsim.forecast import resolve_one
from pepsim.progress import silent

METHODS = ("calibrated", "world", "naive", "lee-carter", "default")


def cells(cases: pd.DataFrame) -> pd.DataFrame:
    """Coverage of the 80% and 95% intervals and the CRPS, in percent, by indicator and method."""
    summary = (
        Backtest(cases).summary().set_index(["indicator", "scales"])[["coverage_80", "coverage_95", "crps"]]
    )
    return (100 * summary).apply(lambda row: "{:.1f} / {:.1f} / {:.2f}".format(*row), axis=1).unstack()


def show(title: str, table: pd.DataFrame | pd.Series) -> None:
    print(f"\n{title}\n{table.to_string()}", flush=True)


def held(cases: pd.DataFrame) -> pd.Series:
    return 100 * cases["outcome"].between(cases["lower_80"], cases["upper_80"])


def standard_errors(cases: pd.DataFrame) -> pd.Series:
    """Of the calibrated 80% coverage, if countries are independent."""
    cases = cases[cases["scales"] == "calibrated"]
    means = held(cases).groupby([cases["indicator"], cases["country"]], observed=True).mean()
    return means.groupby("indicator", observed=True).sem().round(1)


def world(data: Path) -> None:
    folder, options = data / "un-history", {"launch": (1990, 2000, 2010), "horizons": (10, 20)}
    cases = pepsim.backtest(folder, scales=METHODS, **options).cases
    show("All countries, by folds", cells(cases))
    show("Standard errors", standard_errors(cases))
    earlier = pepsim.backtest(folder, scales="calibrated", pool="earlier", **options)
    show("Constants from before the launch", cells(earlier.cases))

    histories = {country.name: country for country in read_countries([folder], None, silent)}
    starts = [
        histories[name].until(year) for name, year in zip(cases["country"], cases["launch"], strict=True)
    ]
    cases["size"] = pd.qcut([one.closing[-1].sum() for one in starts], 3, ["small", "middle", "large"])
    cases["tfr"] = np.where([one.fertility[-1].sum() > 3 for one in starts], "above 3", "below 3")
    own = cases[cases["scales"] == "calibrated"]
    parts = [
        held(own).groupby([own["indicator"], own[key]], observed=True).mean().unstack()
        for key in ("size", "tfr", "launch", "horizon")
    ]
    show("80% coverage", pd.concat(parts, axis=1).round(1))

    last = own[own["launch"] == 2010]
    missed = (last["lower_80"] - last["outcome"]).clip(0) + (last["outcome"] - last["upper_80"]).clip(0)
    scores = pd.DataFrame(
        {
            "coverage": held(last),
            "interval score": 100 * (last["upper_80"] - last["lower_80"] + 10 * missed) / last["outcome"],
            "error": 100 * (last["median"] / last["outcome"] - 1).abs(),
        }
    )
    show("From 2010", scores.groupby(last["indicator"], observed=True).mean().round(1))
    far = pepsim.backtest(folder, launch=(1970, 1980), horizons=(30, 40, 50), scales="calibrated")
    show("Thirty to fifty years ahead", cells(far.cases))


def twelve(data: Path) -> None:
    folders = sorted((data / "history").iterdir())
    scored = pepsim.backtest(folders, launch=range(1980, 2001, 5), scales=METHODS)
    show("Twelve countries", cells(scored.cases))
    show("Standard errors", standard_errors(scored.cases))
    show(
        "By country",
        scored.summary(by="country").query("indicator == 'total_population' and scales == 'calibrated'"),
    )
    show(
        "Launched later",
        cells(pepsim.backtest(folders, launch=(2005, 2010, 2015), scales="calibrated").cases),
    )
    short = pepsim.backtest(folders, launch=range(1980, 2016, 5), horizons=(1, 2, 3), scales="calibrated")
    show("One to three years ahead", cells(short.cases))


def long_run(config: Config, paths: int) -> dict[str, float]:
    """Three checks of a 90-year forecast.

    They are the 99.5% quantile of the life expectancy of the girls born in its first year, and after 50 years
    the ratio of the 95% bounds of those aged 100 and over, and the share of the paths where men live longer.
    """
    inputs = resolve_one(config)
    ages = np.arange(inputs.open_age + 30)
    years = np.minimum(ages + 1, config.years)  # the last year's rates serve for the rest of life
    ensemble = Ensemble(inputs, 1, ("population", "death_rate", "life_expectancy"))
    lived, oldest, longer = [], [], []
    for first in range(0, paths, 250):
        sample = ensemble.sample(range(first, min(first + 250, paths)))
        rates = sample["death_rate"][:, years, 0, np.minimum(ages, inputs.open_age)]
        lived += survival_ratio(rates).cumprod(axis=1).sum(axis=1).tolist()
        oldest += sample["population"][:, 50, :, 100:].sum(axis=(1, 2)).tolist()
        longer += (np.diff(sample["life_expectancy"][:, 50]) > 0).tolist()
    return {
        "cohort_life_expectancy": float(np.quantile(lived, 0.995)),
        "centenarians": float(np.quantile(oldest, 0.975) / np.quantile(oldest, 0.025)),
        "men_outlive_women": float(np.mean(longer)),
    }


def long(data: Path) -> None:
    folders = sorted((data / "history").iterdir())
    rows = {folder.name: long_run(pepsim.calibrate(folder, years=90), 10_000) for folder in folders}
    show("Ninety years", pd.DataFrame(rows).T.round(3))


def finland(data: Path) -> None:
    result = pepsim.run(pepsim.calibrate(data / "history" / "FIN", years=28), paths=20_000)
    for name in ("total_population", "tfr", "life_expectancy", "net_migration"):
        ends = result[f"{name}_quantiles"].sel(year=2050, quantile=[0.5, 0.1, 0.9])
        show(f"Finland in 2050: {name}", ends.to_series().round(2))


def extremes(data: Path) -> None:
    """The countries with the lowest and highest values after 80 years."""
    rows = {}
    for country in read_countries([data / "un-history"], None, silent):
        inputs = resolve_one(
            pepsim.load(configuration(estimate(country.whole, shipped_pool(), Method()), 80))
        )
        sample = Ensemble(inputs, 1, ("total_population", "tfr", "life_expectancy")).sample(range(1000))
        values = {
            "growth": sample["total_population"][:, -1] / inputs.population.sum(),
            "tfr": sample["tfr"][:, -1],
            "women": sample["life_expectancy"][:, -1, 0],
            "men": sample["life_expectancy"][:, -1, 1],
        }
        rows[country.name] = {
            (name, p): np.quantile(one, p) for name, one in values.items() for p in (0.1, 0.5, 0.9)
        }
    for key, column in pd.DataFrame(rows).iterrows():
        ordered = column.sort_values()
        print(
            key,
            *(f"{name[:14]} {value:.2f};" for name, value in ordered.iloc[[0, 1, 2, 67, -3, -2, -1]].items()),
        )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (world, twelve, long, finland, extremes)}
    for name in sys.argv[1:] or parts:
        parts[name](Path(os.environ["PEPSIM_DATA"]))
