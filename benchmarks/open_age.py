"""What a low open group does to a 50-year total, and how much of that `highest_age` takes back.

    python benchmarks/open_age.py

Each country of PEPSIM_DATA/history is forecast from 2004 by single ages to 100+, and again from the same
counts in five-year groups that end earlier. Mortality declines as over the past 15 years.
"""

import os
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import pepsim

HISTORY = Path(os.environ["PEPSIM_DATA"], "history")
CASES = (
    (80, 80),
    (80, 100),
    (85, 85),
    (85, 100),
    (90, 90),
    (90, 100),
)  # the tables' open age, the forecast's


def counts(country: Path, name: str, open_age: int | None) -> pd.DataFrame:
    table = pd.read_csv(country / f"{name}.csv").query("1989 <= year <= 2005")
    if open_age is None:
        return table
    closed = {0: "0"} if name != "population" else {}
    labels = {
        age: closed.get(age, f"{max(age // 5 * 5, len(closed))}-{age // 5 * 5 + 4}")
        for age in range(open_age)
    }
    ages = table["age"].map(labels).fillna(f"{open_age}+")
    return table.groupby(["year", "sex", ages])["value"].sum().reset_index()


def final_total(country: Path, open_age: int | None, highest_age: int) -> float:
    people, deaths, exposure = (
        counts(country, name, open_age) for name in ("population", "deaths", "exposure")
    )
    config = {
        "years": 50,
        "jump_off": {"year": 2004, "highest_age": highest_age, "population": {"file": people, "year": 2005}},
        "fertility": {"rates": {"file": country / "fertility.csv", "year": 2004}},
        "mortality": {
            "rates": {"file": deaths, "exposure": exposure, "year": 2004},
            "decline": {"past_years": 15},
        },
    }
    return float(pepsim.run(config, paths=1, seed=1)["total_population_point"][-1])


def main() -> None:
    warnings.simplefilter("ignore")
    errors = {}
    for country in sorted(HISTORY.iterdir()):
        exact = final_total(country, None, 100)
        errors[country.name] = [100 * (final_total(country, *case) / exact - 1) for case in CASES]
    table = pd.DataFrame(errors, [f"tables {own}+, forecast {highest}+" for own, highest in CASES])
    table = table.assign(mean=table.mean(axis=1), mean_size=np.abs(table).mean(axis=1))
    print(f"Error of the total in 2054, %\n{table.round(2).to_string()}")


if __name__ == "__main__":
    main()
