"""Arithmetic and logic in which a missing operand gives a missing result, and the units that they imply."""

import ast
from collections.abc import Callable
from functools import reduce

import numpy as np

NO_UNIT = "1"


def number(total_population: np.ndarray, value: float) -> np.ndarray:
    """A constant. The variable only lends its leading axes."""
    return np.full((*total_population.shape[:-1], 1), value)


def in_year(values: np.ndarray, index: int) -> np.ndarray:
    return values if values.shape[-1] == 1 else values[..., index : index + 1]


def earlier(values: np.ndarray, years: int) -> np.ndarray:
    if values.shape[-1] == 1:
        return values
    result = np.full(values.shape, np.nan)
    result[..., years:] = values[..., : values.shape[-1] - years]
    return result


def over_years(values: np.ndarray, join: np.ufunc, years: range, divisor: int) -> np.ndarray:
    return reduce(join, (in_year(values, year) for year in years)) / divisor


def elementwise(values: np.ndarray, function: np.ufunc) -> np.ndarray:
    return function(np.ascontiguousarray(values))  # for the reason in `power`


def power(base: np.ndarray, exponent: np.ndarray) -> np.ndarray:
    # NumPy picks one of several routines by the strides, and they round differently.
    base, exponent = (np.array(operand, order="C") for operand in np.broadcast_arrays(base, exponent))
    return _unless_missing(np.power(base, exponent), base, exponent)


def compare(left: np.ndarray, right: np.ndarray, test: np.ufunc) -> np.ndarray:
    return _unless_missing(test(left, right), left, right)


def negation(condition: np.ndarray) -> np.ndarray:
    return 1 - condition


def _unless_missing(result: np.ndarray, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(left) | np.isnan(right), np.nan, result)


ARITHMETIC: dict[type, Callable[..., np.ndarray]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: power,
}
COMPARISONS: dict[type, np.ufunc] = {
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
}
LOGIC: dict[type, np.ufunc] = {ast.And: np.minimum, ast.Or: np.maximum}


def units_of(operator: ast.operator, left: str | None, right: str | None) -> str | None:
    """The result's units, with None for a plain number.

    A product claims none: `pop() / 1000` is in thousands and `pop() / 2` in persons, and nothing tells which.
    """
    if left is None and right is None:
        return None
    if isinstance(operator, ast.Add | ast.Sub) and (left == right or None in (left, right)):
        return left or right
    return NO_UNIT
