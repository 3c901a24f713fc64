"""Fit every pooled constant anew from the histories in PEPSIM_DATA.

    python benchmarks/pooled_values.py

It rewrites pepsim/calibration/pooled.yaml and pepsim/forecast/world.yaml, in about a minute.
"""

import os
from dataclasses import asdict
from pathlib import Path

from pepsim.backtests.countries import read_countries
from pepsim.calibration import Origins, fit_pool, origins_of
from pepsim.calibration.pool import POOL_FILE
from pepsim.config import dump_yaml
from pepsim.forecast.world import WORLD_FILE
from pepsim.progress import silent

FOLDS = 5
UN_NAMES = {
    "CAN": "Canada",
    "CZE": "Czechia",
    "FIN": "Finland",
    "JPN": "Japan",
    "RUS": "Russian Federation",
    "SWE": "Sweden",
    "USA": "United States of America",
}
"""The countries that have both kinds of history. A fold leaves out both."""

HEAD = """\
# {}
# Written by benchmarks/pooled_values.py; docs/calibration.md explains them.
# Fitted on data of the United Nations, World Population Prospects 2019 (CC BY 3.0 IGO), and of the
# Human Mortality Database, the Human Fertility Database and Eurostat. None of those data is in this file.
"""


def histories(data: Path) -> dict[str, Origins]:
    folders = [*sorted((data / "history").iterdir()), data / "un-history"]
    return {country.name: origins_of(country.whole) for country in read_countries(folders, None, silent)}


def write(known: dict[str, Origins]) -> None:
    countries = list(dict.fromkeys(UN_NAMES.get(name, name) for name in known))
    fold_of = {name: countries.index(UN_NAMES.get(name, name)) % FOLDS for name in known}
    folds = [
        {"without": [name for name in known if fold_of[name] == fold]}
        | fit_pool([one for name, one in known.items() if fold_of[name] != fold]).to_plain()
        for fold in range(FOLDS)
    ]
    pool = fit_pool(list(known.values()))
    title = (
        "The constants of `calibrate`, and for backtests those of five folds that each leave countries out."
    )
    POOL_FILE.write_text(HEAD.format(title) + dump_yaml({"all": pool.to_plain(), "folds": folds}), "utf-8")
    laws = {component: asdict(law) for component, law in pool.laws.items()}
    WORLD_FILE.write_text(HEAD.format("The constants of the preset `world`.") + dump_yaml(laws), "utf-8")


if __name__ == "__main__":
    write(histories(Path(os.environ["PEPSIM_DATA"])))
