"""A path's variables, seen at some of a forecast's places and years."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from pepsim.engine import COMPUTED

Values = Mapping[str, np.ndarray]
"""By name, arrays of (…[, region], year[, sex][, age])."""

Places = int | Sequence[int] | None
"""Positions on the region axis. A single one drops that axis, and None stands for a forecast without it."""

OTHER_PLACES = "other places"
"""Among a quantity's needs, it says that a place's value depends on the variables of others."""

_PLACES_AT_ONCE = 16  # bounds the temporary arrays of a forecast with many regions


@dataclass(frozen=True)
class Cells(Values):
    """Cuts a variable, or computes a named measure, when it is first read."""

    whole: Values
    places: Places = None
    years: np.ndarray | None = None  # indices
    named: Mapping[str, Callable[[Values], np.ndarray]] = field(default_factory=dict)
    _read: dict[str, np.ndarray] = field(default_factory=dict, init=False)

    def __getitem__(self, name: str) -> np.ndarray:
        if name not in self._read:
            if name in self.named:
                array = self.named[name](replace(self, years=None, named={}))
            else:
                array = self.at_places(self.whole[name], _axes_after_year(name))
            self._read[name] = (
                array if self.years is None else variable_in_years({name: array}, name, self.years)
            )
        return self._read[name]

    def __iter__(self) -> Iterator[str]:
        return iter({**self.whole, **self.named})

    def __len__(self) -> int:
        return len({**self.whole, **self.named})

    def at_places(self, array: np.ndarray, axes_after_year: int = 0) -> np.ndarray:
        """These places' part of an array that has all."""
        index: Any = self.places
        if index is None:
            return array
        if isinstance(index, range):
            index = slice(index.start, index.stop)
        return array[..., index, *[slice(None)] * (1 + axes_after_year)]  # type: ignore[arg-type]

    def of(self, place: int | None) -> "Cells":
        """Another place, in arrays that broadcast against these."""
        if place is None:
            return self
        return replace(self, places=place if isinstance(self.places, int) else range(place, place + 1))

    def everywhere(self) -> "Cells":
        return replace(self, places=None)

    def in_groups(self, evaluate: Callable[["Cells"], np.ndarray]) -> np.ndarray:
        """A function to (…[, region], year), applied to a few places at a time."""
        if self.places is None or isinstance(self.places, int):
            return evaluate(self)
        parts = []
        for start in range(0, len(self.places), _PLACES_AT_ONCE):
            places = self.places[start : start + _PLACES_AT_ONCE]
            part = evaluate(replace(self, places=places))
            parts.append(np.broadcast_to(part, (*part.shape[:-2], len(places), part.shape[-1])))
        return np.concatenate(parts, axis=-2)


def variable_in_years(values: Values, name: str, years: np.ndarray) -> np.ndarray:
    """A variable or a named measure in the years with these indices."""
    return values[name][..., years, *[slice(None)] * _axes_after_year(name)]  # type: ignore[arg-type]


def _axes_after_year(name: str) -> int:
    return len(COMPUTED[name].dims) - 1 if name in COMPUTED else 0
