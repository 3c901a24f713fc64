"""The observed values that a fan chart shows beside the forecast."""

import math

import pandas as pd

from pepsim.errors import InputError, note
from pepsim.measures import Measure, excerpt
from pepsim.tables import listing, origin_of, read_series
from pepsim.totals import SeriesSource, request_for

_MULTIPLES = {1e3: "thousands", 1e6: "millions"}
_LIKE = math.log(2)  # values within this of each other on the log scale may be of one quantity


def read_observed(source: SeriesSource, measure: Measure, forecast: pd.Series) -> pd.Series:
    """A measure's values by year, in the units of `forecast`, its point forecast by year."""
    request = request_for(source)
    table, origin = read_series(request), origin_of(request)
    names = {measure.text.lower(), *["population"] * (measure.stored_cell == ("total_population", ()))}
    columns = [name for name in table if len(table.columns) == 1 or str(name).lower() in names]
    if len(columns) != 1:
        raise InputError(
            f"{origin}: which of its columns ({listing(table.columns)}) holds '{excerpt(measure.text)}'? "
            "Choose one with --column value=NAME, or in Python pass that column."
        )
    observed = table[columns[0]].dropna()
    if observed.empty:
        raise InputError(f"{origin}: has no value in any year. Give rows of year,value.")
    return _in_units_of(forecast.dropna(), observed, measure, origin)


def _in_units_of(forecast: pd.Series, observed: pd.Series, measure: Measure, origin: str) -> pd.Series:
    """Compare the two where they meet, as a series of something else would be drawn just as readily."""
    if forecast.empty or measure.stored_cell == ("net_migration", ()):  # that one swings through zero
        return observed
    year = observed.index[abs(observed.index - forecast.index[0]).argmin()]
    seen, start = observed[year], forecast.iloc[0]

    def alike(multiple: float) -> bool:
        return seen * start > 0 and abs(math.log(seen * multiple / start)) < _LIKE

    if alike(1) or not start:
        return observed
    finding = f"{origin}: has {seen:,.7g} in {year}, and the forecast {start:,.7g} in {forecast.index[0]}."
    for multiple, words in _MULTIPLES.items():
        if measure.units == "persons" and alike(multiple):
            note(f"{finding} The series is taken to be in {words}.")
            return observed * multiple
    note(f"{finding} Check that it holds '{excerpt(measure.text)}', in the same unit.")
    return observed
