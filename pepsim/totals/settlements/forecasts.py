"""The entry point of the settlement model, and its backtest."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from pepsim.arguments import whole
from pepsim.demography import AgeGroup
from pepsim.errors import InputError, note
from pepsim.files import FilePath
from pepsim.tables import listing, parse_age
from pepsim.totals.arguments import checked_level, last_forecast_year
from pepsim.totals.evaluation import evaluation, rolling_origin
from pepsim.totals.results import check_netcdf, described, finished
from pepsim.totals.series import SeriesSource, request_for
from pepsim.totals.settlements import datasets
from pepsim.totals.settlements.event_files import EventSource, read_events
from pepsim.totals.settlements.events import Event
from pepsim.totals.settlements.findings import note_findings
from pepsim.totals.settlements.projection import project
from pepsim.totals.settlements.reading import read_flows
from pepsim.totals.settlements.records import MIN_YEARS, Grouping, Records, grouping

_DEFAULT_YEARS = 10
_BACKTEST_WINDOW, _BACKTEST_HORIZON = 20, 5


def settlement(
    flows: SeriesSource,
    *,
    until: int | None = None,
    events: EventSource | None = None,
    level: float = 0.9,
    on_1_january: bool = False,
    groups: str | Sequence[str] | None = None,
    working_age: str = "15-64",
    window: int | None = None,
    backtest: bool = False,
    output: FilePath | None = None,
    force: bool = False,
) -> xr.Dataset:
    """Forecast a settlement's population and its flows up to the year `until`, by default ten years.

    `flows` is a file or DataFrame of `year,population,births,deaths,arrivals,departures`, with the
    population on 31 December unless `on_1_january`. With an `age` column, each of the age `groups` gets an
    equation of its own. `events` is a table or list of dicts with `year`, `indicator`, `change` and perhaps
    `changes_trend` and `age`. `window` limits the fit to the last so many years.

    The result has `actual`, `point`, `lower`, `upper` and `status` on (indicator, year). `backtest` adds the
    errors one to five years ahead, from every run of `window` years, by default 20.
    docs/settlement.md lists the variables.
    """
    level, request, working = checked_level(level), request_for(flows), _working_age(working_age)
    window = None if window is None else whole("window", window, MIN_YEARS)
    check_netcdf(output, request.source, events, force=force)
    records = read_flows(request, on_1_january)
    last = int(records.years[-1])
    until = last + _DEFAULT_YEARS if until is None else last_forecast_year(until, last)
    if groups is not None and len(records.ages) == 1:
        raise InputError(f"groups: {records.origin} is not by age. Give a table with an age column.")
    grouped = grouping(records.ages, groups.split(",") if isinstance(groups, str) else groups)
    listed = [] if events is None else read_events(events)
    if outside := [event.year for event in listed if not records.years[0] <= event.year <= until]:
        note(
            f"The events of {listing(outside)} lie outside {records.years[0]} to {until}, and have no effect."
        )

    projection = project(records.ending(last, window), grouped, listed, until)
    result = described(datasets.dataset(projection, level, working, on_1_january), datasets.VARIABLES)
    note_findings(projection, result)
    attrs = {"level": level, "last_observed_year": last, "time_origin": int(projection.years[0]) - 1}
    if backtest:
        # A short series keeps its last five years to be forecast.
        window = window or max(min(_BACKTEST_WINDOW, len(records.years) - _BACKTEST_HORIZON), MIN_YEARS)
        past = _past_forecasts(records, grouped, listed, level, working, window)
        result = result.merge(evaluation(past.reindex(indicator=result["indicator"].values)), compat="equals")
        attrs["backtest_window"] = window
    date = "1 January" if on_1_january else "31 December"
    return finished(
        result, "settlement", output, title=Path(records.origin).name, population_date=date, **attrs
    )


def _working_age(label: str) -> AgeGroup:
    ages = parse_age(label)
    if ages is None or ages.last is None or not 0 < ages.first < ages.last < 100:
        raise InputError(
            f"working_age: '{label}' is no range of ages between 1 and 99. Write one such as 15-64."
        )
    return ages


def _past_forecasts(
    records: Records, grouped: Grouping, events: Sequence[Event], level: float, working: AgeGroup, window: int
) -> xr.Dataset:
    """Each launch sees its window alone, and the events as if they had been planned."""
    failed = []

    def forecaster(launch: int, later: np.ndarray) -> xr.Dataset | None:
        try:
            projection = project(records.ending(launch, window), grouped, events, int(later[-1]))
        except InputError:
            failed.append(launch)
            return None
        return datasets.totals(projection, level, working)[["point", "lower", "upper"]].sel(year=later)

    actual = datasets.totals(project(records, grouped, events, int(records.years[-1]) + 1), level, working)[
        "actual"
    ]
    trials = rolling_origin(
        actual.sel(year=records.years), records.years[window - 1 :], forecaster, _BACKTEST_HORIZON
    )
    if not trials:
        raise InputError(
            f"{records.origin}: too few points for a backtest, which needs {window} years to fit and one "
            "more to check. Add years, or shorten the window."
        )
    if failed:
        note(f"The model cannot be fitted to the years up to {listing(failed)}. The scores omit these.")
    return trials
