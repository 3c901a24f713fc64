"""Discounting, at one rate or along a curve of spot rates."""

import re
from dataclasses import replace
from numbers import Number
from typing import Any, NamedTuple

import numpy as np

from pepsim.analysis.valuation.members import check_rows, request_for
from pepsim.errors import InputError, note
from pepsim.measures import MIN_INTEREST, yearly_rate
from pepsim.tables import RecordTable, read_records

_LONGEST = 200  # years; longer terms are surely months or calendar years
_HIGHEST = 0.25  # a curve with a higher rate is taken to be in per cent
_DOUBTFUL = 0.12


class Curve(NamedTuple):
    terms: np.ndarray  # ascending
    rates: np.ndarray
    source: Any = None  # the file, if there is one

    def discount(self, terms: np.ndarray) -> np.ndarray:
        """Rates are linear between the curve's terms, and level outside them."""
        return (1 + np.interp(terms, self.terms, self.rates)) ** -terms.astype(float)

    @property
    def words(self) -> str:
        first, last = (f"{100 * rate:.4g}%" for rate in self.rates[[0, -1]])
        return f"{first} interest" if self.source is None else f"spot rates from {first} to {last}"


def checked_rate(name: str, rate: Any) -> float:
    rate = yearly_rate(name, rate)
    if abs(rate) > _DOUBTFUL:
        note(f"The {name} is {100 * rate:g}% a year. For {rate:g}%, give {rate / 100:g}.")
    return rate


def read_interest(interest: Any) -> Curve:
    """From a number, or from a table with the columns `term` and `rate`."""
    import pandas as pd

    if isinstance(interest, Number):
        return Curve(np.zeros(1), np.array([checked_rate("interest", interest)]))
    if isinstance(interest, pd.Series):
        interest = pd.DataFrame({"term": interest.index, "rate": interest.to_numpy()})
    request = request_for(interest, "interest")
    table = read_records(request, ("term", "rate"))
    if not len(table):
        raise InputError(f"{table.origin}: has no rates below its header. Check the file.")
    terms = table.numbers("term", small=True)
    check_rows(table, "term", ~((terms >= 0) & (terms <= _LONGEST)), f"must be from 0 to {_LONGEST} years")
    repeated = np.ones(len(terms), bool)
    repeated[np.unique(terms, return_index=True)[1]] = False
    check_rows(table, "term", repeated, "an earlier row has the same. Keep one curve")
    order = np.argsort(terms)
    return Curve(terms[order], _rates(table)[order], request.source)


def _rates(table: RecordTable) -> np.ndarray:
    signed = np.array([text.endswith("%") for text in table.texts("rate")])
    if signed.any():
        check_rows(table, "rate", ~signed, "lacks the % that the others have")
        grid = table.block.grid
        bare = np.array([text.rstrip("% \u00a0\u202f") for text in grid.texts.tolist()], object)
        unsigned = replace(table, block=replace(table.block, grid=replace(grid, texts=bare)))
        rates = unsigned.numbers("rate", small=True) / 100
        check_rows(table, "rate", ~((rates >= MIN_INTEREST) & (rates < 1)), "must be from -20% to below 100%")
        return rates

    rates, remedy = table.numbers("rate", small=True), "Write 2% as 0.02, or with its sign"
    check_rows(table, "rate", np.isnan(rates), "must be a number")
    check_rows(
        table, "rate", (rates < MIN_INTEREST) | (rates > _HIGHEST), f"seems to be in per cent. {remedy}"
    )
    if re.search(r"%|per ?cent|pct", table.heading("rate"), re.IGNORECASE):
        raise InputError(f"{table.origin}: the header says that the rates are in per cent. {remedy}.")
    if (extreme := np.abs(rates).max()) > _DOUBTFUL:
        note(f"{table.origin}: the rates reach {100 * extreme:g}% a year. Are they in per cent? {remedy}.")
    return rates
