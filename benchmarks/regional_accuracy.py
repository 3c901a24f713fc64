"""The figures of docs/regions.md: the world beside the UN's forecast, and Australia's states beside 2016.

    python -m benchmarks.regional_accuracy

The data are read from PEPSIM_DATA.
"""

import os
import warnings
from pathlib import Path

import pandas as pd

import pepsim
from tests.real_cases import australia_config, world_config

PRESET = {"uncertainty.preset": "world"}


def totals(config: pepsim.Config, paths: int, year: int | list[int]) -> pd.DataFrame:
    """The point forecast and the stored quantiles, by place (and year)."""
    result = pepsim.run(config, paths=paths, seed=1).sel(year=year)
    table = result["total_population_quantiles"].to_series().unstack("quantile")
    return table.assign(point=result["total_population_point"].to_series())


def world(data: Path) -> None:
    theirs = pd.read_csv(data / "world/un_projection.csv", keep_default_na=False)
    theirs = theirs.rename(columns={"place": "region"}).set_index(["region", "year"])
    countries = pd.read_csv(data / "world/regions.csv", keep_default_na=False)["country"]
    for balance in (True, False):
        changes = PRESET | {"regions.balance": balance, "output.keep_paths": 0}
        both = totals(pepsim.load(world_config(data), changes), 1000, [2050, 2100]).join(theirs, how="inner")
        for year, rows in both.groupby("year"):
            rows = rows.droplevel("year")
            error = 100 * (rows["point"] / rows["median"] - 1)
            width = (rows[0.9] - rows[0.1]) / (rows["high_80"] - rows["low_80"])
            ends = (rows.loc["World", [0.025, 0.975, "low_95", "high_95"]] / 1e6).round().tolist()
            print(
                f"{year}, balance {balance}: the point forecast is off by {error['World']:.2f}% for the "
                f"world and {error[countries].abs().median():.2f}% for the median country.\n"
                f"  80% widths over the UN's: the world {width['World']:.2f}; the countries' quartiles "
                f"{width[countries].quantile([0.25, 0.5, 0.75]).round(2).tolist()}.\n"
                f"  The world's 95% interval and the UN's, in millions: {ends}"
            )


def australia(data: Path) -> None:
    people = pd.read_csv(data / "australia-states/population.csv").query("year == 2016")
    counted = people.groupby("state")[["female", "male"]].sum().sum(axis=1)
    counted["Total"] = counted.sum()
    rows = totals(pepsim.load(australia_config(data), PRESET), 10_000, 2016).loc[counted.index]
    table = (rows[[0.5, 0.1, 0.9, 0.025, 0.975]].assign(counted=counted) / 1000).round().astype(int)
    for level, (low, high) in {"in_80": (0.1, 0.9), "in_95": (0.025, 0.975)}.items():
        table[level] = counted.between(rows[low], rows[high])
    print(table.assign(error=(100 * (rows[0.5] / counted - 1)).round(1)).to_string())


if __name__ == "__main__":
    warnings.simplefilter("once")
    for part in (australia, world):
        part(Path(os.environ["PEPSIM_DATA"]))
