"""Changes of territory, which the population balance would otherwise take for migration.

A year's person-years are counted within that year's borders. So they equal the mean of the populations at
its two ends, unless the second was counted within new borders. The gap gives the size of the change.
"""

from collections.abc import Collection, Mapping

import numpy as np

_AGES = slice(1, 80)  # where births and deaths are too few to bend the year's course
_SMALLEST = 0.0012  # of the population: ordinary years have gaps of up to 0.0009
_DEVIATIONS = 12  # median absolute deviations: eight standard deviations of normal noise
_NEIGHBOURS = 4


def growth_by_annexation(
    years: np.ndarray,
    population: np.ndarray,
    exposure: np.ndarray | None,
    marked: Mapping[int, float],
    given: Collection[int] | None,
) -> np.ndarray:
    """The factor by which new borders changed the population at the end of each year, which is mostly 1.

    `population` is of 1 January, with one year more than `exposure`; both are (year, sex, age). The years
    that began with new borders are the `given` ones, or else those `marked` with their factor and those
    whose gap stands out.
    """
    people = population[..., _AGES].sum(axis=(1, 2))
    gap = np.zeros(len(years))
    if exposure is not None:
        gap = _unusual((people[:-1] + people[1:] - 2 * exposure[..., _AGES].sum(axis=(1, 2))) / people[1:])
    stands_out = np.abs(gap) > max(_SMALLEST, _DEVIATIONS * np.median(np.abs(gap)))
    changed = (
        stands_out | np.isin(years + 1, list(marked)) if given is None else np.isin(years + 1, list(given))
    )
    # Where the person-years show nothing, the change is taken to be all that is unusual in the year's growth.
    totals = population.sum(axis=(1, 2))
    factors = 1 / (1 - np.where(stands_out, gap, _unusual(1 - totals[:-1] / totals[1:])))
    return np.where(changed, [marked.get(year + 1, f) for year, f in zip(years, factors, strict=True)], 1.0)


def _unusual(values: np.ndarray) -> np.ndarray:
    """Each value less the median of its neighbours."""
    windows = np.lib.stride_tricks.sliding_window_view(
        np.pad(values, _NEIGHBOURS, mode="reflect"), 2 * _NEIGHBOURS + 1
    )
    return values - np.median(np.delete(windows, _NEIGHBOURS, axis=1), axis=1)
