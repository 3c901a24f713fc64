"""Groups of cells whose summaries fit in memory together. Each takes one pass over the paths.

Cells go in the order of their years, so that all passes but the last can stop before the forecast's end.
"""

from collections.abc import Mapping

import numpy as np

from pepsim.engine import COMPUTED, Ensemble, region_shape

Slab = dict[str, np.ndarray]
"""By name, positions among its cells, ascending."""


def years_for(ensemble: Ensemble, name: str, cells: np.ndarray) -> np.ndarray:
    """How many years, the jump-off's among them, must be simulated for each of these cells."""
    if name not in COMPUTED or name in ensemble.derived:  # a measure may look ahead
        return np.full(len(cells), len(ensemble.inputs.years))
    return np.unravel_index(cells, ensemble.point[name].shape)[len(region_shape(ensemble.inputs))] + 1


def slabs(ensemble: Ensemble, sizes: Mapping[str, np.ndarray], limit: float) -> list[Slab]:
    """Divide the cells, whose bytes are `sizes`. The last slab is filled first, so the others end early."""
    size = np.concatenate(list(sizes.values()))
    if size.sum() <= limit:
        return [{name: np.arange(len(own)) for name, own in sizes.items()}]
    years = np.concatenate([years_for(ensemble, name, np.arange(len(own))) for name, own in sizes.items()])
    latest_first = np.argsort(-years, kind="stable")
    number = np.empty(len(size), np.int64)
    number[latest_first] = (size[latest_first].cumsum() - 1) // limit
    numbers = dict(
        zip(sizes, np.split(number, np.cumsum([len(own) for own in sizes.values()])), strict=False)
    )
    return [
        {name: cells for name, own in numbers.items() if len(cells := np.flatnonzero(own == slab))}
        for slab in np.unique(number)[::-1]
    ]


def part_for(ensemble: Ensemble, slab: Mapping[str, np.ndarray]) -> Ensemble:
    """The least that must be simulated for these cells."""
    return ensemble.part(slab, max(int(years_for(ensemble, *item).max()) for item in slab.items()))
