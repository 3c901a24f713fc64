"""Quantiles and means over any number of paths, in bounded memory.

Up to `EXACT_PATHS` all values are kept. Beyond that, the first paths place a histogram for each cell, and
all paths are counted into it. The counts prove where each quantile lies. In the rare cell where that
bracket is too wide, the paths are simulated again and counted into finer bins.
"""

from collections.abc import Collection, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from pepsim.engine import Ensemble
from pepsim.progress import Progress, silent
from pepsim.simulation.workers import Workers
from pepsim.summaries import BINS, Grid, Histogram, Histograms, Sample, new_grid, ranks_for, slabs

EXACT_PATHS = 10_000
TOLERANCE = 0.005
"""The greatest error of a quantile, as a share of its cell's 95% interval, or of its range if that is 0."""

PILOT_PATHS = 1024
_BIN_WIDTH = 0.0035  # of the pilot's 95% interval, which may be 40% too wide before a second pass is needed
_MAX_ROWS = 12  # for one cell's long tail
_SPARE_ROWS = 4096  # for a variable's long tails, or one for each cell if that is more
_MAX_REFINEMENTS = 8  # each narrows a bracket 800-fold, and float64 has 16 digits
_PILOT = np.array([0, 0.001, 0.025, 0.975, 0.999, 1])
_SPREAD = np.array([0, 0.025, 0.975, 1])


class Summary(NamedTuple):
    """Missing values are left out, and a cell that has only those is NaN."""

    quantiles: np.ndarray  # (probability, …)
    mean: np.ndarray
    paths: np.ndarray  # how many have a value


def summarise(
    ensemble: Ensemble,
    paths: int,
    probabilities: Sequence[float],
    workers: Workers,
    progress: Progress = silent,
    mean_only: Collection[str] = (),
) -> dict[str, Summary]:
    """Summarise each of the ensemble's names over its first paths.

    No further pass is spent on the quantiles of those in `mean_only`, so their error has no bound.
    """
    workers.prepare(ensemble)
    method = _exact if paths <= EXACT_PATHS else partial(_counted, mean_only=mean_only)
    tables = method(ensemble, paths, np.array(probabilities, float), workers, progress)
    summaries = {}
    for name, point in ensemble.point.items():
        table = tables[name].reshape(len(tables[name]), *point.shape)
        summaries[name] = Summary(table[:-2], table[-2], table[-1].astype(np.int64))
    return summaries


def _exact(
    ensemble: Ensemble, paths: int, probabilities: np.ndarray, workers: Workers, progress: Progress
) -> dict[str, np.ndarray]:
    """For each name, rows of its cells' quantiles, then of their means and their counts."""
    tables = {name: np.empty((len(probabilities) + 2, one.size)) for name, one in ensemble.point.items()}
    dtypes = {name: one.dtype for name, one in ensemble.point.items()}
    passes = list(slabs(ensemble.point, paths))
    for number, slab in enumerate(passes, 1):
        stage = "Simulating" if len(passes) == 1 else f"Simulating, pass {number} of {len(passes)}"
        sample = workers.collect(partial(Sample, slab, dtypes), ensemble, paths, partial(progress, stage))
        for name, cells in slab.items():
            tables[name][:, cells.start : cells.stop] = sample.summary(name, probabilities, workers.map_here)
        del sample  # before the next is allocated
    return tables


def _counted(
    ensemble: Ensemble,
    paths: int,
    probabilities: np.ndarray,
    workers: Workers,
    progress: Progress,
    mean_only: Collection[str],
) -> dict[str, np.ndarray]:
    """The same rows as `_exact` gives."""

    def count(grids: dict[str, Grid], stage: str) -> Histograms:
        return workers.collect(partial(Histograms.on, grids), ensemble, paths, partial(progress, stage))

    pilot = _exact(ensemble, PILOT_PATHS, _PILOT, workers, silent)
    grids = {name: _first_grid(pilot[name], one.dtype, paths) for name, one in ensemble.point.items()}
    if not workers.remote:
        for grid in grids.values():
            Histogram.prepare(grid)
    searches = {name: _Search(counts, probabilities) for name, counts in count(grids, "Simulating").items()}
    bounded = [name for name in searches if name not in mean_only]
    for _ in range(_MAX_REFINEMENTS):
        grids = {name: finer for name in bounded if (finer := searches[name].next_grid())}
        if not grids:
            break
        for name, counts in count(grids, "Refining quantiles").items():
            searches[name].narrow(counts)
    return {name: search.table() for name, search in searches.items()}


def _first_grid(pilot: np.ndarray, dtype: np.dtype, paths: int) -> Grid:
    least, low, lower, upper, high, greatest = np.nan_to_num(pilot[: len(_PILOT)])
    spread = np.where(upper > lower, upper - lower, greatest - least)
    window = BINS * _BIN_WIDTH * spread
    start = low - np.maximum((window - (high - low)) / 2, 0.1 * spread)
    # A mass at either end, such as the zeros of an emptied age group, gets the outer slot and stays exact.
    start = np.where(low == least, least, np.where(least >= 0, np.maximum(start, 0), start))
    top = np.where(high == greatest, greatest, np.inf)
    # Whole numbers add up exactly, in any order, while below 2^53. This quantum leaves room for a mean that
    # is 32 times as far out as anything the pilot saw.
    reach = np.maximum(np.minimum(window, top - start), greatest - least)
    _, exponent = np.frexp(np.where(reach > 0, reach, np.abs(start) + 2.0**-30))
    per_quantum = np.ldexp(1.0, np.clip(48 - exponent - paths.bit_length(), -900, 900))

    rows = _rows_to_cover(high - start, window)
    cells = np.repeat(np.arange(len(rows)), rows)
    place = np.arange(len(cells)) - (rows.cumsum() - rows)[cells]
    edges = [start[cells] + (place + side) * window[cells] for side in (0, 1)]
    grid = new_grid(cells, edges[0], np.minimum(edges[1], top[cells]), dtype)
    return grid._replace(per_quantum=per_quantum[cells])


def _rows_to_cover(reach: np.ndarray, window: np.ndarray) -> np.ndarray:
    """A long tail gets further rows of bins, end to end, which cost less than another pass would."""
    rows = np.clip(np.ceil(reach / np.where(window > 0, window, np.inf)), 1, _MAX_ROWS).astype(np.int64)
    while rows.sum() > len(rows) + max(len(rows), _SPARE_ROWS):
        rows = np.minimum(rows, rows.max() - 1)
    return rows


class _Search:
    """What is known of the order statistics that one variable's quantiles need."""

    def __init__(self, counts: Histogram, probabilities: np.ndarray) -> None:
        self._dtype = counts.grid.low.dtype
        cells = counts.grid.cell
        first = np.flatnonzero(np.diff(cells, prepend=-1))
        self._mean, self._count = counts.mean()[first], counts.count()[first]
        self._ranks, self._weight = ranks_for(np.concatenate([_SPREAD, probabilities]), self._count)
        found = counts.brackets(self._ranks.reshape(-1, len(first))[:, cells])
        # Of a cell's rows, the last that starts at or below a value brackets it best.
        reached = np.where(found[0] >= counts.grid.low, np.arange(len(cells)), first[cells])
        found = np.take_along_axis(found, np.maximum.reduceat(reached, first, axis=1)[None], axis=2)
        self._brackets = found.reshape(3, *self._ranks.shape)  # (bound, side, probability, cell)

    def _quantiles(self) -> np.ndarray:
        """Lower bounds, estimates and upper bounds, each (probability, cell)."""
        below, above = self._brackets[:, 0], self._brackets[:, 1]
        return below + self._weight * (above - below)

    def next_grid(self) -> Grid | None:
        """Finer bins over each bracket that is still too wide, if there is one."""
        lower, _, upper = self._quantiles()
        narrowest, widest = lower[2] - upper[1], upper[2] - lower[1]
        allowed = TOLERANCE * np.where(widest > 0, np.maximum(narrowest, 0), upper[3] - lower[0])
        low, _, high = self._brackets
        rounding = 2 * np.spacing(np.maximum(np.abs(low), np.abs(high)).astype(self._dtype))
        self._open = high - low > np.maximum(allowed, rounding)
        if not self._open.any():
            return None
        # The margin covers the rounding of the edges, so the value lies inside the new bins.
        margin = np.where(low == lower[0], 0, (high - low) / 1000 + rounding)
        rows = np.stack([np.nonzero(self._open)[2], (low - margin)[self._open], (high + margin)[self._open]])
        rows, self._row_of = np.unique(rows, axis=1, return_inverse=True)
        return new_grid(rows[0], rows[1], rows[2], self._dtype)

    def narrow(self, counts: Histogram) -> None:
        """Take in the counts on the last grid."""
        # Ranks that shared a bracket share a row. Each gets a place of its own in that row's column.
        side, probability, _ = np.nonzero(self._open)
        place = (side * self._ranks.shape[1] + probability, self._row_of.ravel())
        ranks = np.zeros((2 * self._ranks.shape[1], len(counts.grid.cell)), np.int64)
        ranks[place] = self._ranks[self._open]
        self._brackets[:, self._open] = counts.brackets(ranks)[:, *place]

    def table(self) -> np.ndarray:
        estimates = self._quantiles()[1]
        mean = np.clip(self._mean, estimates[0], estimates[len(_SPREAD) - 1])
        return np.vstack([estimates[len(_SPREAD) :], mean, self._count])
