"""From age groups to single ages. `edges` are the groups' first ages, then one past the last age."""

import numpy as np

from pepsim.demography.life_table import fold_period_rates, person_years
from pepsim.demography.schedules import bisect, standard_mortality


def split_totals(totals: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Split totals of (…, group) smoothly, keeping each group's sum and sign.

    The cumulative sum is interpolated by Fritsch and Butland's monotone cubic (PCHIP).
    """
    widths = np.diff(edges)
    if (widths == 1).all():
        return totals.astype(float)
    from scipy.interpolate import PchipInterpolator

    cumulative = np.concatenate([np.zeros_like(totals[..., :1]), totals.cumsum(axis=-1)], axis=-1)
    single = np.diff(PchipInterpolator(edges, cumulative, axis=-1)(np.arange(edges[0], edges[-1] + 1)))
    total = np.repeat(totals, widths, axis=-1)
    # Differences of a cumulative sum carry rounding noise, which must not flip a sign.
    return np.where(np.repeat(widths, widths) == 1, total, np.where(single * total > 0, single, 0.0))


def thin_out(totals: np.ndarray, first_age: int) -> np.ndarray:
    """Spread open groups of (…, sex) over the ages from `first_age`, as in the standard life table."""
    survivors = person_years(standard_mortality())[:, first_age:]
    return totals[..., None] * survivors / survivors.sum(axis=-1, keepdims=True)


def fold_totals(single: np.ndarray, open_age: int) -> np.ndarray:
    """Sum the ages from `open_age` into one group."""
    return np.concatenate([single[..., :open_age], single[..., open_age:].sum(axis=-1, keepdims=True)], -1)


def split_death_rates(rates: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Split rates of (…, sex, group) so that each group's life-table rate is the given one.

    Within a group the rates follow a log-linear curve through the midpoints of its neighbours.
    """
    widths = np.diff(edges)
    single = np.repeat(rates, widths, axis=-1)
    if (widths == 1).all():
        return single
    starts = edges[:-1] - edges[0]
    ages, middles = np.arange(widths.sum()) + 0.5, starts + widths / 2
    for row in np.ndindex(rates.shape[:-1]):
        known = rates[row] > 0
        if not known.any():
            continue
        curve = np.exp(np.interp(ages, middles[known], np.log(rates[row][known])))
        for start, width, rate in zip(starts, widths, rates[row], strict=True):
            if width > 1 and rate > 0:
                inside = curve[start : start + width]
                for _ in range(8):  # the weights depend on the level, but weakly
                    alive = np.exp(inside / 2 - inside.cumsum())
                    inside = inside * rate / np.average(inside, weights=alive + 1e-300)
                single[row][start : start + width] = inside
    return single


def extend_death_rates(open_rate: np.ndarray, first_age: int) -> np.ndarray:
    """Rates from `first_age` on for open groups of (…, sex): the standard's, scaled to keep their rate."""
    standard = standard_mortality()[:, first_age:]

    def rates(level: np.ndarray) -> np.ndarray:
        return standard * np.exp(level)[..., None]

    level = bisect(lambda level: fold_period_rates(rates(level), 0)[..., 0], open_rate, limit=12.0)
    return np.where(open_rate[..., None] > 0, rates(level), open_rate[..., None])
