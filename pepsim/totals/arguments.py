"""Checks of the arguments that the three families share."""

from collections.abc import Collection
from numbers import Real
from typing import Any

from pepsim.arguments import whole
from pepsim.config import MAX_YEARS
from pepsim.errors import InputError, suggestion


def checked_level(level: Any) -> float:
    if not isinstance(level, Real) or not 0 < float(level) < 1:
        raise InputError(f"level: must lie between 0 and 1, not {level}. Write 0.9 for a 90% interval.")
    return float(level)


def last_forecast_year(until: Any, last_known: int) -> int:
    until = whole("until", until)
    if not last_known < until <= last_known + MAX_YEARS:
        raise InputError(
            f"until: the data end in {last_known}, so give a calendar year from {last_known + 1} to "
            f"{last_known + MAX_YEARS}, not {until}."
        )
    return until


def choice(key: str, value: Any, known: Collection[str]) -> str:
    """The known word that `value` spells, in either case."""
    for word in known:
        if word.lower() == str(value).strip().lower():
            return word
    raise InputError(f"{key}: '{value}' is unknown. {suggestion(value, known)}")
