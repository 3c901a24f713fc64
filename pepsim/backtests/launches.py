"""Forecasts launched in the past, scored against what then happened."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from pepsim.arguments import whole, wholes
from pepsim.backtests.contenders import configured, contenders, method_for
from pepsim.backtests.countries import Country, read_countries
from pepsim.backtests.indicators import INDICATORS, simulated
from pepsim.backtests.scores import Backtest, score
from pepsim.calibration import (
    POOLED_YEARS,
    Origins,
    Pool,
    estimate,
    fit_pool,
    origins_of,
    pool_without,
    shipped_pool,
)
from pepsim.config import MAX_YEARS, ConfigSource
from pepsim.engine import Inputs, Regions
from pepsim.errors import InputError, holding_notes, note, suggestion
from pepsim.files import FilePath
from pepsim.forecast import resolve_one
from pepsim.history import MIN_YEARS
from pepsim.progress import Progress, silent
from pepsim.simulation import Workers

if TYPE_CHECKING:
    from pepsim.results import ResultSource

POOLS = ("unseen", "shipped", "others", "earlier")
FEWEST_TO_POOL = 5
FOLDS = 6
PATHS = 2000
MAX_PATHS = 100_000

_Row = dict[str, Any]


class _Remark(NamedTuple):
    """A note on one forecast, or its refusal."""

    label: str
    kind: str
    country: str
    launch: int
    text: str


def backtest(
    histories: FilePath | Sequence[FilePath],
    *,
    launch: int | Sequence[int] | None = None,
    horizons: int | Sequence[int] = (5, 10, 20),
    scales: ConfigSource | Sequence[ConfigSource] | None = None,
    result: "ResultSource | None" = None,
    pool: Literal["unseen", "shipped", "others", "earlier"] | None = None,
    pooled_years: int = POOLED_YEARS,
    paths: int | None = None,
    seed: int | None = None,
    country: str | None = None,
    threads: int | None = None,
    progress: Progress = silent,
) -> Backtest:
    """Calibrate each history in each `launch` year, and score the forecast `horizons` years on.

    A five-year history may hold many countries. By default a forecast is launched every fifth year.

    `scales` names the forecasts that are compared on the same random numbers, by default "calibrated" and
    "default". "naive" and "lee-carter" are those methods. "default", the presets "pooled" and "world", and
    configurations, whose `uncertainty` is taken, put other errors on the calibrated point forecast.

    `pool` gives the pooled constants. By default they are "unseen": shipped ones that were fitted without
    the country of that name. "shipped" are those of `calibrate`. They can also be fitted anew on the "others"
    among the histories, or on what those showed "earlier" than the launch.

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
        if len(folders) > 1 or len(countries := _countries(folders, country, leads, progress)) > 1:
            raise InputError("A result is of one population. Give that one's history only, or its --country.")
        return _collected(_of_result(result, countries[0], leads))

    launches = None if launch is None else wholes("launch", launch)
    compared = contenders(("calibrated", "default") if scales is None else scales)
    paths = PATHS if paths is None else whole("paths", paths, 100, MAX_PATHS)
    seed = 1 if seed is None else whole("seed", seed, 0, 2**63 - 1)
    pooled_years = whole("pooled_years", pooled_years)
    if pool is not None and pool not in POOLS:
        raise InputError(f"pool: there is none called '{pool}'. {suggestion(pool, POOLS)}")
    countries = _countries(folders, country, leads, progress)
    pool_for = _pools(countries, pool or "unseen", ["pooled", "naive"][: 1 + ("naive" in compared.values())])
    planned = _launches(countries, launches, leads[0])

    def scored(case: tuple[Country, int, Pool]) -> tuple[list[_Row], list[_Remark]]:
        one, year, pooled = case
        history = one.until(year)
        # Each forecast has its own random numbers, so that Monte Carlo error averages out over the cases.
        own_seed = (seed + year + round(history.closing[-1].sum())) % 2**63
        estimates = cache(lambda method: estimate(history, pooled, method))
        rows: list[_Row] = []
        remarks: list[_Remark] = []
        for label, contender in compared.items():
            try:
                estimated = estimates(method_for(contender, pooled_years))
            except InputError as refusal:
                if contender != "lee-carter" or len(compared) * len(planned) == 1:
                    raise
                remarks.append(
                    _Remark(label, "could not be made, and are not scored", one.name, year, str(refusal))
                )
                continue
            with holding_notes() as notes:
                inputs = resolve_one(configured(contender, estimated, leads[-1], pooled))
            remarks += [_Remark(label, "had a note", one.name, year, text) for text in notes[:1]]
            rows += _scored(inputs, own_seed, paths, label, one, leads)
        return rows, remarks

    rows: list[_Row] = []
    remarks: list[_Remark] = []
    with Workers(threads) as workers:
        cases = ((countries[index], year, pool_for(index, year)) for index, year in planned)
        for done, (_, (part, remarked)) in enumerate(workers.map(scored, cases), 1):
            rows += part
            remarks += remarked
            progress("Backtesting", done, len(planned))
    _note_once_each(remarks, len(planned))
    return _collected(rows)


def _note_once_each(remarks: list[_Remark], launches: int) -> None:
    for (label, kind), count in Counter(remark[:2] for remark in remarks).items():
        first = next(remark for remark in remarks if remark[:2] == (label, kind))
        note(
            f"{label}: {count:,} of {launches:,} forecasts {kind}. The first is of {first.country} from "
            f"{first.launch}: {first.text}"
        )


def _countries(
    folders: Sequence[FilePath], code: str | None, leads: list[int], progress: Progress
) -> list[Country]:
    countries = read_countries(folders, code, progress)
    step = max(country.whole.step for country in countries)
    if between := [lead for lead in leads if lead % step]:
        raise InputError(
            f"horizons: a five-year history has no outcome after {between[0]} years. Give 5, 10, …."
        )
    return countries


def _launches(countries: list[Country], given: list[int] | None, lead: int) -> list[tuple[int, int]]:
    """Each country's position with each launch year that has enough years before it and an outcome after."""
    planned, skipped = [], []
    for index, country in enumerate(countries):
        step, (first, last) = country.whole.step, country.whole.years[[0, -1]].tolist()
        usual = [y for y in range(first + MIN_YEARS - step, last + 1, step) if step > 1 or y % 5 == 0]
        years = [y for y in (usual if given is None else given) if country.can_launch(y) and y + lead <= last]
        planned += [(index, year) for year in years]
        if missed := [str(year) for year in given or () if year not in years]:
            skipped.append(
                f"{country.name}: no forecast is launched in {', '.join(missed)}. A launch needs "
                f"{MIN_YEARS} years "
                f"up to it{' in whole periods' * (step > 1)} and an outcome after it, and the files cover "
                f"{first - step * (step > 1)} to {last}."
            )
    for message in skipped[:3]:
        note(message)
    if skipped[3:]:
        note(f"Launches are skipped in {len(skipped[3:])} more countries.")
    return planned


def _pools(countries: list[Country], kind: str, rules: list[str]) -> Callable[[int, int], Pool]:
    """From a country's position and a launch year to its pooled constants."""
    if kind in ("shipped", "unseen"):
        found = [pool_without(country.whole.name) if kind == "unseen" else None for country in countries]
        if kind == "unseen" and None in found:
            note(
                f"The whole shipped pool is used for {countries[found.index(None)].name}"
                f"{f' and {found.count(None) - 1} more' * (found.count(None) > 1)}. That flatters a country "
                "that is in the pool under another name: see docs/validation.md."
            )
        whole_pool = shipped_pool()
        return lambda index, _: found[index] or whole_pool

    @cache
    def known(until: int | None) -> dict[int, Origins]:
        return {
            index: origins_of(one.whole if until is None else one.until(until))
            for index, one in enumerate(countries)
            if until is None or one.can_launch(until)
        }

    @cache
    def without(fold: int, until: int | None) -> Pool:
        others = [one for index, one in known(until).items() if index % FOLDS != fold]
        if len(others) < FEWEST_TO_POOL:
            raise InputError(
                f"pool: '{kind}' needs {FEWEST_TO_POOL} histories besides the scored one, and has "
                f"{len(others)}. Add histories, or choose 'shipped'."
            )
        return fit_pool(others, rules)

    return lambda index, launch: without(index % FOLDS, launch if kind == "earlier" else None)


def _of_result(result: "ResultSource", country: Country, leads: list[int]) -> list[_Row]:
    from pepsim.results import as_result, stored_job

    job = stored_job(as_result(result))
    if isinstance(job.inputs, Regions):
        raise InputError("The result has regions, and a history has none. Score a run of one population.")
    start, name = job.inputs.jump_off_year, country.name
    if job.inputs.day != country.whole.day:
        raise InputError(
            f"The result counts on {job.inputs.day}, and {name}'s history on {country.whole.day}. "
            "Give a history with the same day."
        )
    ends = [series.years[-1] for series in country.records.files] if country.records else country.whole.years
    if start + leads[0] > min(job.inputs.years[-1], max(ends)):
        raise InputError(
            f"Nothing can be scored in {start + leads[0]}: the result runs from {start} to "
            f"{job.inputs.years[-1]}, and {name} ends in {country.whole.years[-1]}. Choose shorter horizons."
        )
    counted = country.outcomes(np.array([start]))["total_population"][0]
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
    inputs: Inputs, seed: int, paths: int, label: str, country: Country, leads: list[int]
) -> Iterator[_Row]:
    leads = [lead for lead in leads if lead < len(inputs.years)]
    outcomes = country.outcomes(inputs.years)
    case = {"scales": label, "country": country.name, "launch": inputs.jump_off_year}
    for indicator, samples in simulated(inputs, seed, paths, leads, country.whole.step).items():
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
