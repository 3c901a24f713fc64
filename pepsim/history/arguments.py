"""Checks of the numbers that calibration and backtests are given."""

from collections.abc import Iterable
from numbers import Real
from typing import Any

from pepsim.errors import InputError

LAST_YEAR = 9000


def whole(name: str, value: Any, low: int = 0, high: int = LAST_YEAR) -> int:
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= float(value) <= high or value % 1:
        raise InputError(f"{name}: must be a whole number from {low} to {high:,}, not {value!r}.")
    return int(value)  # type: ignore[call-overload]


def wholes(name: str, values: Any, low: int = 0, high: int = LAST_YEAR) -> list[int]:
    """One number or several, ascending and each once."""
    several = isinstance(values, Iterable) and not isinstance(values, str)
    return sorted({whole(name, value, low, high) for value in (values if several else [values])})
