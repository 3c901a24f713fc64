"""Quantiles and means over any number of paths, in bounded memory.

Up to `EXACT_PATHS` all values are kept. Beyond that, the first paths place a histogram for each cell, and
all paths are counted into it. The counts prove where each quantile lies. In the rare cell where that
bracket is too wide, the paths are simulated again and counted into finer bins.
"""

from collections.abc import Collection, Iterator, Sequence
from functools import partial

import numpy as np

from pepsim.engine import LANES, Ensemble, Regions, allocate, blocks_for
from pepsim.progress import Progress, silent
from pepsim.simulation.slabs import Slab, part_for, slabs
from pepsim.simulation.workers import Workers
from pepsim.summaries import (
    PILOT,
    PILOT_PATHS,
    Grid,
    Histogram,
    Histograms,
    Sample,
    Search,
    Summary,
    first_grid,
    row_bytes,
)

EXACT_PATHS = 10_000
EXACT_REGIONAL_BYTES = 2_000_000_000
"""With regions, more values than this are counted, as each further slab of them would take a pass."""

SLAB_BYTES, REGIONAL_SLAB_BYTES = 500_000_000, 900_000_000
_SAMPLED_CHUNK = 8_000_000  # bytes; counting needs larger chunks, to pay for fetching the counts
_UNDIVIDED_BYTES = 200_000_000  # more values go in two slabs, which halves the memory for half a pass
_MAX_REFINEMENTS = 8  # each can narrow a bracket 2,000-fold, and float64 has 16 digits

Tables = dict[str, np.ndarray]
"""For each name, rows of its cells' quantiles, then of their means and their counts."""


def summarise(
    ensemble: Ensemble,
    paths: int,
    probabilities: Sequence[float],
    workers: Workers,
    progress: Progress = silent,
    mean_only: Collection[str] = (),
) -> dict[str, Summary]:
    """Summarise each of the ensemble's names over its first paths.

    No work is spent on the quantiles of those in `mean_only`, so their error has no bound.
    """
    workers.prepare(ensemble)
    for dtype in {point.dtype for point in ensemble.point.values()}:
        Sample.prepare(dtype)
    method = _exact if _is_exact(ensemble, paths) else partial(_counted, mean_only=mean_only)
    tables = method(ensemble, paths, np.array(probabilities, float), workers, progress)
    return {name: Summary.of_table(tables[name], point.shape) for name, point in ensemble.point.items()}


def _is_exact(ensemble: Ensemble, paths: int) -> bool:
    if isinstance(ensemble.inputs, Regions) and paths * ensemble.path_bytes > EXACT_REGIONAL_BYTES:
        return paths <= 2 * PILOT_PATHS
    return paths <= EXACT_PATHS


def _slab_bytes(ensemble: Ensemble) -> int:
    return REGIONAL_SLAB_BYTES if isinstance(ensemble.inputs, Regions) else SLAB_BYTES


def _staged(passes: list[Slab]) -> Iterator[tuple[str, Slab]]:
    for number, slab in enumerate(passes, 1):
        yield "Simulating" if len(passes) == 1 else f"Simulating, pass {number} of {len(passes)}", slab


def _new_tables(ensemble: Ensemble, probabilities: np.ndarray) -> Tables:
    return {name: np.empty((len(probabilities) + 2, point.size)) for name, point in ensemble.point.items()}


def _exact(
    ensemble: Ensemble, paths: int, probabilities: np.ndarray, workers: Workers, progress: Progress
) -> Tables:
    tables = _new_tables(ensemble, probabilities)
    dtypes = {name: point.dtype for name, point in ensemble.point.items()}
    padded = LANES * blocks_for(paths)
    sizes = {name: np.full(point.size, point.itemsize * padded) for name, point in ensemble.point.items()}
    limit = min(max(_UNDIVIDED_BYTES, 0.501 * padded * ensemble.path_bytes), _slab_bytes(ensemble))
    passes = slabs(ensemble, sizes, limit)
    memory = None
    if not workers.remote:  # one piece for all passes, as the first touch of memory is slow
        largest = max(sum(sizes[name][cells].sum() for name, cells in slab.items()) for slab in passes)
        memory = allocate((largest // LANES,), np.uint8).ravel()
    for stage, slab in _staged(passes):
        new, part = partial(Sample, slab, dtypes, memory=memory), part_for(ensemble, slab)
        sample = workers.collect(new, part, paths, partial(progress, stage), _SAMPLED_CHUNK)
        for name, table in sample.tables(probabilities, workers.map_here).items():
            tables[name][:, slab[name]] = table
        del sample  # before the next is allocated
    return tables


def _counted(
    ensemble: Ensemble,
    paths: int,
    probabilities: np.ndarray,
    workers: Workers,
    progress: Progress,
    mean_only: Collection[str],
) -> Tables:
    def count(grids: dict[str, Grid], stage: str) -> Histograms:
        part = part_for(ensemble, {name: grid.cell for name, grid in grids.items()})
        return workers.collect(partial(Histograms.on, grids), part, paths, partial(progress, stage))

    grids = {
        name: first_grid(
            pilot, ensemble.point[name].dtype, paths, None if name in mean_only else probabilities
        )
        for name, pilot in _exact(ensemble, PILOT_PATHS, PILOT, workers, silent).items()
    }
    if not workers.remote:
        for grid in grids.values():
            Histogram.prepare(grid)
    tables = _new_tables(ensemble, probabilities)
    sizes = {name: row_bytes(grid) for name, grid in grids.items()}
    for stage, slab in _staged(slabs(ensemble, sizes, _slab_bytes(ensemble))):
        counts = count({name: grids[name].rows(cells) for name, cells in slab.items()}, stage)
        searches = {name: Search(counts.pop(name), probabilities) for name in slab}
        bounded = [name for name in slab if name not in mean_only]
        for _ in range(_MAX_REFINEMENTS):
            finer = {name: fine for name in bounded if (fine := searches[name].next_grid())}
            if not finer:
                break
            counts, bounded = count(finer, "Refining quantiles"), list(finer)
            for name in finer:
                searches[name].narrow(counts.pop(name))
        for name, cells in slab.items():
            tables[name][:, cells] = searches.pop(name).table()
    return tables
