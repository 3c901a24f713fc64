"""What is asked of a data file, and what comes back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pepsim.demography.ages import AgeGroup

BOTH_SEXES = "total"


@dataclass(frozen=True)
class TableRequest:
    source: Any  # a path, a pandas DataFrame or an xarray DataArray
    years: tuple[int, int] | None = None  # the first and last, by the file's own labels
    where: Mapping[str, Any] = field(default_factory=dict)
    sum_over: tuple[str, ...] = ()
    columns: Mapping[str, Any] = field(default_factory=dict)
    sheet: str | int | None = None
    multiply: float = 1.0


@dataclass(frozen=True)
class AgeTable:
    origin: str  # names the file in messages
    years: tuple[int, ...]  # empty if the table has none
    sexes: tuple[str, ...]  # ("female", "male"), one of them, or ("total",)
    groups: tuple[AgeGroup, ...]  # ascending and not overlapping, but perhaps with gaps
    values: np.ndarray  # (year, sex, group), NaN where missing; one year if the table has none
