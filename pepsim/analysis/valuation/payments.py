"""A scheme's payments by term, under each path's death rates."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pepsim.analysis.valuation.grouping import Curves, Drawn, Expected
from pepsim.errors import InputError

_CELLS = 40_000  # paths times lives at once, which stay in the cache
_STREAM = tuple(b"lifetimes")  # no stream of the engine has a key of this length


@dataclass(frozen=True)
class Scheme:
    parts: Sequence[Expected | Drawn]
    growth: np.ndarray  # the indexation up to each term
    worth: np.ndarray  # of a pension of 1 at each term, and at one more: indexed, and then discounted

    @property
    def discount(self) -> np.ndarray:
        return self.worth[:-1] / self.growth

    def cash_flows(self, death_rate: np.ndarray, seed: int = 0, first_path: int = 0) -> np.ndarray:
        """From (path[, region], year, sex, age) to (path[, region], term).

        The last term includes what all later payments are then worth.
        """
        rates = death_rate.reshape(-1, *death_rate.shape[-3:])
        flows, places = np.zeros((len(rates), len(self.growth))), len(rates) // len(death_rate)
        for part in self.parts:
            size = max(_CELLS // part.amounts.shape[1], 1)
            cells = _cells(part.curves, rates.shape[-1], len(self.growth))
            for start in range(0, len(rates), size):
                rows, lots = np.arange(start, min(start + size, len(rates))), None
                if isinstance(part, Drawn):
                    lots = _uniforms(seed, first_path + rows // places, len(part.curve))
                flows[rows] += self._of_part(part, cells, rates[start : start + size], lots)
        return (flows * self.growth).reshape(*death_rate.shape[:-3], -1)

    def _of_part(
        self, part: Expected | Drawn, cells: np.ndarray, rates: np.ndarray, lots: np.ndarray | None
    ) -> np.ndarray:
        """A life with the lot u is paid for as long as its probability of survival is above u."""
        rates = rates.reshape(*rates.shape[:2], -1)
        alive, flows = np.ones((len(rates), cells.shape[1])), np.empty((len(rates), len(cells)))
        halves = part.curves.factor / 2
        for term, entered in enumerate(cells):
            # s = (2 − fm)/(2 + fm) = 2/(1 + fm/2) − 1, for the year that follows this payment
            survival = rates[:, min(term + 1, rates.shape[1] - 1)].take(entered, axis=1)
            survival *= halves
            survival += 1
            np.divide(2, survival, out=survival)
            survival -= 1
            np.maximum(survival, 0, out=survival)
            paid = alive
            if isinstance(part, Drawn) and lots is not None:
                paid = alive.take(part.curve, axis=1)
                np.greater(paid, lots, out=paid)
            if term == len(cells) - 1:
                later = self._in_open_group(survival)
                paid = paid * (later[:, part.curve] if isinstance(part, Drawn) else later)
            # Unlike a matrix product, this gives a path the same bits whichever paths stand beside it.
            flows[:, term] = np.einsum("pc,c->p", paid, part.amounts[min(term, len(part.amounts) - 1)])
            alive *= survival
        return flows

    def _in_open_group(self, survival: np.ndarray) -> np.ndarray:
        """1 + r + r² + …, where r is a year's survival, indexation and discount."""
        ratio = survival * (self.worth[-1] / self.worth[-2])
        if (ratio >= 1).any():
            raise InputError(
                "The value is infinite on some paths: pensions outgrow the interest by more than the death "
                "rate of the open age group. Check the interest, the indexation and mortality_factor, "
                "or rerun with a higher jump_off.highest_age."
            )
        return 1 / (1 - ratio)


def _cells(curves: Curves, ages: int, terms: int) -> np.ndarray:
    """(term, curve): the position among sexes and ages at the end of the year that follows the term."""
    return curves.sex * ages + np.minimum(curves.age + np.arange(1, terms + 1)[:, None], ages - 1)


def _uniforms(seed: int, paths: np.ndarray, lives: int) -> np.ndarray:
    """(path, life), for ascending paths without gaps. Each path has its own stretch of one stream."""
    generator = np.random.PCG64(np.random.SeedSequence(seed, spawn_key=_STREAM))
    generator.advance(int(paths[0]) * lives)
    words = generator.random_raw((int(paths[-1] - paths[0]) + 1, lives))
    return ((words >> 11) * 2.0**-53)[paths - paths[0]]
