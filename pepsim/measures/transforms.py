"""The language's functions of other measures: over years, in another region, and of arithmetic."""

import ast
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from pepsim.errors import InputError
from pepsim.measures import operators
from pepsim.measures.functions import count_of, year_index
from pepsim.measures.measure import Term
from pepsim.measures.operators import NO_UNIT
from pepsim.measures.places import place_index
from pepsim.measures.syntax import argument

if TYPE_CHECKING:
    from pepsim.measures.parser import Parser

_OVER_YEARS = {"sum": np.add, "mean": np.add, "greatest": np.maximum, "least": np.minimum}


def at(parser: "Parser", measure: ast.expr, year: ast.expr) -> Term:
    index, term = year_index(argument(year), parser.inputs), parser.term(measure)
    position = parser.apply(operators.in_year, [term], index, across_years=True)
    return _qualified(term, position, f"in {parser.inputs.years[index]}")


def lag(parser: "Parser", measure: ast.expr, years: ast.expr | None = None) -> Term:
    count = 1 if years is None else count_of("years", argument(years), 0, len(parser.inputs.years) - 1)
    term = parser.term(measure)
    position = parser.apply(operators.earlier, [term], count, across_years=True)
    return _qualified(term, position, f"{count} year{'s' * (count != 1)} earlier")


def over_years(kind: str, parser: "Parser", measure: ast.expr, first: ast.expr, last: ast.expr) -> Term:
    start, end = (year_index(argument(year), parser.inputs) for year in (first, last))
    years = parser.inputs.years
    if start > end:
        raise InputError(f"the first year, {years[start]}, is after the last. Change their order.")
    term, divisor = parser.term(measure), end - start + 1 if kind == "mean" else 1
    position = parser.apply(
        operators.over_years, [term], _OVER_YEARS[kind], range(start, end + 1), divisor, across_years=True
    )
    term = term._replace(is_condition=term.is_condition and kind in ("greatest", "least"))
    return _qualified(term, position, f"{kind} of {years[start]} to {years[end]}")


def of(parser: "Parser", measure: ast.expr, region: ast.expr) -> Term:
    name = region.id if isinstance(region, ast.Name) else argument(region)  # some shells remove the quotes
    outer, parser.place = parser.place, place_index(name, parser.inputs)
    term = parser.term(measure)
    parser.place = outer
    return _qualified(term, term.position, str(name))


def elementwise(function: np.ufunc, parser: "Parser", measure: ast.expr) -> Term:
    term = parser.term(measure)
    units = term.units if function is np.absolute or term.units is None else NO_UNIT
    return Term(parser.apply(operators.elementwise, [term], function), units)


def either(function: np.ufunc, parser: "Parser", a: ast.expr, b: ast.expr) -> Term:
    terms = [parser.term(a), parser.term(b)]
    return Term(parser.apply(function, terms), operators.units_of(ast.Add(), terms[0].units, terms[1].units))


TRANSFORMS: dict[str, Callable[..., Term]] = {
    "at": at,
    "lag": lag,
    "sum_years": partial(over_years, "sum"),
    "mean_years": partial(over_years, "mean"),
    "max_years": partial(over_years, "greatest"),
    "min_years": partial(over_years, "least"),
    "of": of,
    "log": partial(elementwise, np.log),
    "exp": partial(elementwise, np.exp),
    "abs": partial(elementwise, np.absolute),
    "max": partial(either, np.maximum),
    "min": partial(either, np.minimum),
}
"""Each takes the parser, then the nodes of the arguments that a user writes."""


def _qualified(term: Term, position: int, words: str) -> Term:
    return term._replace(position=position, long_name=term.long_name and f"{term.long_name}, {words}")
