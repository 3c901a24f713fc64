"""Checks of the whole numbers that Python callers give, where no configuration has vetted them."""

from collections.abc import Iterable
from numbers import Real
from typing import Any

from pepsim.errors import InputError

LAST_YEAR = 9999


def whole(name: str, value: Any, low: int = 0, high: int = LAST_YEAR) -> int:
    """The value as an int. The default range is that of a calendar year."""
    number: Any = value if isinstance(value, Real) and not isinstance(value, bool) else None
    if number is None or not low <= number <= high or number % 1:
        raise InputError(f"{name}: must be a whole number from {low} to {high:,}, not {value!r}.")
    return int(number)


def wholes(name: str, values: Any, low: int = 0, high: int = LAST_YEAR) -> list[int]:
    """One number or several, ascending and each once."""
    several = isinstance(values, Iterable) and not isinstance(values, str)
    return sorted({whole(name, value, low, high) for value in (values if several else [values])})
