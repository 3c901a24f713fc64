"""Forecasts launched in the past, scored against what then happened."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from pepsim.arguments import whole, wholes
from pepsim.backtests.contenders import contenders, with_scales
from pepsim.backtests.outcomes import INDICATORS, observed, simulated
from pepsim.backtests.scores import Backtest, score
from pepsim.calibration import (
    POOLED_YEARS,
    Member,
    Pool,
    configuration,
    estimate,
    member,
    pool_of,
    shipped_pool,
)
from pepsim.config import MAX_YEARS, ConfigSource
from pepsim.engine import Inputs
from pepsim.errors import InputError, note, suggestion
from pepsim.files import FilePath
from pepsim.forecast import resolve
from pepsim.history import MIN_YEARS, History, Records, history_until, read_records
from pepsim.progress import Progress, silent

if TYPE_CHECKING:
    from pepsim.results import ResultSource

POOLS = ("others", "earlier", "shipped")
FEWEST_TO_POOL = 6
PATHS = 2000
MAX_PATHS = 100_000

_Row = dict[str, Any]


class _Country(NamedTuple):
    records: Records
    whole: History  # up to the last year


def backtest(
    histories: FilePath | Sequence[FilePath],
    *,
    launch: int | Sequence[int] | None = None,
    horizons: int | Sequence[int] = (5, 10, 20),
    scales: ConfigSource | Sequence[ConfigSource] | None = None,
    result: "ResultSource | None" = None,
    pool: str | None = None,
    pooled_years: int = POOLED_YEARS,
    paths: int | None = None,
    seed: int | None = None,
    country: str | None = None,
    progress: Progress = silent,
) -> Backtest:
    """Calibrate each history at the end of each `launch` year, and score the forecast `horizons` years on.

    By default a forecast is launched every fifth year. `scales` are put on the same point forecast and random
    numbers: any of "calibrated", "default" and "pooled", or configurations whose `uncertainty` is taken. By
    default they are the first two.

    `pool` gives the pooled errors: from the "others" among the histories, from what they showed "earlier"
    than the launch, or as "shipped". By default it is "others" for six histories or more.

    With `result`, that run's own paths are scored against one history instead.
    """
    leads = wholes("horizons", horizons, 1, MAX_YEARS)
    folders: list[Any] = list(histories) if isinstance(histories, list | tuple) else [histories]
    if not folders or not leads:
        raise InputError("A backtest needs a history and a horizon. Give at least one of each.")
    if result is not None:
        unused = {"launch": launch, "scales": scales, "pool": pool, "paths": paths, "seed": seed}
        if given := [name for name, value in unused.items() if value is not None]:
            raise InputError(f"{given[0]}: a result is scored as it was made. Leave out one of the two.")
        if len(folders) > 1:
            raise InputError("A result is of one population. Give that one's history only.")
        return _collected(_of_result(result, _countries(folders, country)[0], leads))

    launches = None if launch is None else wholes("launch", launch)
    compared = contenders(("calibrated", "default") if scales is None else scales)
    paths = PATHS if paths is None else whole("paths", paths, 100, MAX_PATHS)
    seed = 1 if seed is None else whole("seed", seed, 0, 2**63 - 1)
    pooled_years = whole("pooled_years", pooled_years)
    countries = _countries(folders, country)
    pool_for = _pools(countries, pool)
    planned = [
        (index, year) for index, one in enumerate(countries) for year in _launches(one, launches, leads)
    ]

    rows: list[_Row] = []
    for done, (index, year) in enumerate(planned):
        progress("Backtesting", done, len(planned))
        pooled = pool_for(index, year)
        history = history_until(countries[index].records, year)
        keys = configuration(estimate(history, pooled, pooled_years), leads[-1])
        # Each forecast has its own random numbers, so that Monte Carlo error averages out over the cases.
        own_seed = (seed + year + round(history.closing[-1].sum())) % 2**63
        for label, contender in compared.items():
            inputs = resolve(with_scales(keys, contender, pooled))
            rows += _scored(inputs, own_seed, paths, label, countries[index], leads)
    return _collected(rows)


def _countries(folders: Sequence[FilePath], code: str | None) -> list[_Country]:
    if code is not None and len(folders) > 1:
        raise InputError("country: chooses within one history. For several, name each folder by its code.")
    read = [read_records(folder, country=code) for folder in folders]
    places, names = [Path(folder).expanduser().resolve() for folder in folders], [one.name for one in read]
    countries = []
    for folder, place, records in zip(folders, places, read, strict=True):
        if places.count(place) > 1:
            raise InputError(f"{folder}: is given twice. Keep one.")
        if names.count(records.name) > 1:
            records = replace(records, name=os.fspath(folder))
        countries.append(_Country(records, history_until(records, records.last_year)))
    return countries


def _usable(country: _Country, launch: int) -> bool:
    return launch - max(series.first_year for series in country.records.files) + 1 >= MIN_YEARS


def _launches(country: _Country, given: list[int] | None, leads: list[int]) -> list[int]:
    """The launch years that have enough years before them and an outcome after."""
    first, last = country.whole.years[[0, -1]].tolist()
    if given is None:
        return [year for year in range(first + MIN_YEARS - 1, last - leads[0] + 1) if year % 5 == 0]
    possible = [year for year in given if _usable(country, year) and year + leads[0] <= last]
    if skipped := [str(year) for year in given if year not in possible]:
        note(
            f"{country.whole.name}: no forecast is launched in {', '.join(skipped)}. A launch needs "
            f"{MIN_YEARS} years up to it and an outcome after it, and the files cover {first} to {last}."
        )
    return possible


def _pools(countries: list[_Country], kind: str | None) -> Callable[[int, int], Pool]:
    """From a country's position and a launch year to its pool."""
    if kind is None:
        kind = "others" if len(countries) >= FEWEST_TO_POOL else "shipped"
        if kind == "shipped":
            note(
                f"With under {FEWEST_TO_POOL} histories the shipped pool is used. A country that is "
                "one of its twelve (see docs/calibration.md) is then not left out, which flatters its scores."
            )
    if kind not in POOLS:
        raise InputError(f"pool: there is none called '{kind}'. {suggestion(kind, POOLS)}")
    if kind == "shipped":
        return lambda *_: shipped_pool()

    @cache
    def members(until: int | None) -> dict[int, Member]:
        return {
            index: member(
                one.whole if until is None else history_until(one.records, min(until, one.records.last_year))
            )
            for index, one in enumerate(countries)
            if until is None or _usable(one, until)
        }

    @cache
    def without(scored: int, until: int | None) -> Pool:
        others = [one for index, one in members(until).items() if index != scored]
        if len(others) < FEWEST_TO_POOL - 1:
            raise InputError(
                f"pool: '{kind}' needs {FEWEST_TO_POOL - 1} histories besides the scored one, and has "
                f"{len(others)}. Add histories, or choose 'shipped'."
            )
        return pool_of(others)

    return lambda scored, launch: without(scored, launch if kind == "earlier" else None)


def _of_result(result: "ResultSource", country: _Country, leads: list[int]) -> list[_Row]:
    from pepsim.results import as_result, stored_job

    job = stored_job(as_result(result))
    start, name = job.inputs.jump_off_year, country.whole.name
    if start + leads[0] > min(
        job.inputs.years[-1], max(series.years[-1] for series in country.records.files)
    ):
        raise InputError(
            f"Nothing can be scored in {start + leads[0]}: the result runs from {start} to "
            f"{job.inputs.years[-1]}, and {name} ends in {country.whole.years[-1]}. Choose shorter horizons."
        )
    counted = observed(country.records, np.array([start]), {})["total_population"][0]
    if (mismatch := abs(job.inputs.population.sum() / counted - 1)) > 0.005:
        cause = (
            f"The result starts from {job.inputs.population.sum():,.0f} people, but {name} had "
            f"{counted:,.0f} at the end of {start}."
        )
        if mismatch > 0.1:
            raise InputError(f"{cause} Give the history of the population that was forecast.")
        note(f"{cause} The difference is scored as forecast error.")
    if job.paths > MAX_PATHS:
        note(f"The first {MAX_PATHS:,} of the result's paths are scored.")
    return list(_scored(job.inputs, job.seed, min(job.paths, MAX_PATHS), "result", country, leads))


def _scored(
    inputs: Inputs, seed: int, paths: int, label: str, country: _Country, leads: list[int]
) -> Iterator[_Row]:
    leads = [lead for lead in leads if lead < len(inputs.years)]
    outcomes = observed(country.records, inputs.years, country.whole.territory_changes)
    case = {"scales": label, "country": country.whole.name, "launch": inputs.jump_off_year}
    for indicator, samples in simulated(inputs, seed, paths, leads).items():
        for lead, sample in zip(leads, samples.T, strict=True):
            if (outcome := outcomes[indicator][lead]) > 0:
                yield case | {"horizon": lead, "indicator": indicator} | score(sample, outcome)


def _collected(rows: list[_Row]) -> Backtest:
    if not rows:
        raise InputError(
            "No forecast has an outcome to be scored against. Choose shorter horizons, or launch years that "
            f"have {MIN_YEARS} years of history up to them and more after."
        )
    cases = pd.DataFrame(rows)
    # Categories keep the indicators and the scales in their own order when they are grouped.
    cases["indicator"] = pd.Categorical(cases["indicator"], INDICATORS)
    cases["scales"] = pd.Categorical(cases["scales"], cases["scales"].unique())
    return Backtest(cases)
