"""The settlement model's errors and coverage by rolling origin, as docs/settlement.md gives them.

Usage: python benchmarks/settlement_accuracy.py DATA, where DATA has linkoping/ and history/.
"""

import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import pepsim
from pepsim.totals.evaluation import scores


def countries(data: Path) -> Iterator[pd.DataFrame]:
    """Only net migration is known, so it goes into the arrivals, over constant departures."""
    for folder in sorted((data / "history").iterdir()):
        tables = {path.stem: pd.read_csv(path) for path in folder.glob("*.csv")}
        mothers = tables["exposure"].query("sex == 'female'").merge(tables["fertility"], on=["year", "age"])
        births = (mothers["value_x"] * mothers["value_y"]).groupby(mothers["year"]).sum()
        opening, deaths = (tables[name].groupby("year")["value"].sum() for name in ("population", "deaths"))
        flows = pd.DataFrame({"population": opening.shift(-1), "births": births, "deaths": deaths}).dropna()
        net = (flows["population"] - opening - flows["births"] + flows["deaths"]).dropna()
        departures = 1000 + 1.5 * max(-net.min(), 0)
        yield flows.assign(arrivals=departures + net, departures=departures)


def villages(count: int = 12) -> Iterator[pd.DataFrame]:
    """2,000 people for 40 years, whose flows vary by chance alone."""
    random = np.random.default_rng(0)
    for _ in range(count):
        size, rows = 2000, []
        for year in range(1980, 2020):
            flows = random.poisson([0.011 * size, 0.01 * size, 80, 78])
            size += flows @ [1, -1, 1, -1]
            rows.append([year, size, *flows])
        yield pd.DataFrame(rows, columns=["year", "population", "births", "deaths", "arrivals", "departures"])


def report(name: str, tables: list, indicators: tuple[str, ...] = ("population",)) -> None:
    results = [pepsim.settlement(table, backtest=True).sel(indicator=list(indicators)) for table in tables]
    trials = [
        xr.Dataset({name: result[f"backtest_{name}"] for name in ("actual", "point", "lower", "upper")})
        for result in results
    ]
    found = scores(xr.concat(trials, "place", join="outer"), ("place", "launch"))
    for indicator in indicators:
        row = found.sel(indicator=indicator)
        errors = " ".join(f"{value:5.2f}" for value in row["mape"].values)
        inside = " ".join(f"{value:3.0f}" for value in row["coverage"].values)
        print(f"{name:22} {indicator:25} {int(row['forecasts'][0]):4}   {errors}   {inside}", flush=True)


def main(data: Path) -> None:
    warnings.simplefilter("ignore", pepsim.InputWarning)
    print(f"{'':48} launches, MAPE and coverage of the 90% corridor 1 to 5 years ahead")
    flows = ("population", "births", "deaths", "arrivals", "departures", "net_migration")
    bands = ("population", "younger_than_working_age", "working_age", "older_than_working_age")
    report("Linköping, Level I", [data / "linkoping/flows.csv"], flows)
    report("Linköping, Level II", [data / "linkoping/flows_by_age.csv"], bands)
    report("Twelve countries", list(countries(data)))
    report("Simulated villages", list(villages()))

    sizes = pd.read_csv(data / "linkoping/flows.csv")["population"]
    naive = [100 * abs((sizes + h * sizes.diff()) / sizes.shift(-h) - 1)[19:].mean() for h in range(1, 6)]
    print("Linköping, the last year's change continued:", *(f"{error:.2f}" for error in naive))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
