"""From age groups to single ages. `edges` are the groups' first ages, then one past the last age."""

import numpy as np

from pepsim.demography.life_table import fold_period_rates, person_years
from pepsim.demography.schedules import bisect, standard_mortality


def monotone_cubic(knots: np.ndarray, values: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Values of (…, knot) at the points, as (…, point), by Fritsch and Butland's monotone cubic (PCHIP).

    It equals SciPy's `PchipInterpolator`, whose import would take longer than a small forecast does.
    """
    widths = np.diff(knots).astype(float)
    secants = np.diff(values) / widths
    slopes = np.repeat(secants[..., :1], len(knots), axis=-1)
    if len(knots) > 2:
        left, right = secants[..., :-1], secants[..., 1:]
        on_left, on_right = 2 * widths[1:] + widths[:-1], widths[1:] + 2 * widths[:-1]
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            harmonic = (on_left + on_right) / (on_left / left + on_right / right)
        slopes[..., 1:-1] = np.where(np.sign(left) * np.sign(right) > 0, harmonic, 0.0)
        for end, inner in ((0, 1), (-1, -2)):
            near, far = secants[..., end], secants[..., inner]
            slope = near + (near - far) * widths[end] / (widths[end] + widths[inner])
            slope = np.where(np.abs(slope) > 3 * np.abs(near), 3 * np.abs(near) * np.sign(slope), slope)
            slopes[..., end] = np.where(np.sign(slope) == np.sign(near), slope, 0.0)
    at = np.clip(np.searchsorted(knots, points, side="right") - 1, 0, len(widths) - 1)
    t = (points - knots[at]) / widths[at]
    bend = (1 - t) * (slopes[..., at] - secants[..., at]) - t * (slopes[..., at + 1] - secants[..., at])
    return values[..., at] + t * widths[at] * (secants[..., at] + (1 - t) * bend)


def split_totals(totals: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Split totals of (…, group) smoothly, keeping each group's sum and sign.

    The cumulative sum is interpolated by a monotone cubic.
    """
    widths = np.diff(edges)
    if (widths == 1).all():
        return totals.astype(float)
    cumulative = np.concatenate([np.zeros_like(totals[..., :1]), totals.cumsum(axis=-1)], axis=-1)
    single = np.diff(monotone_cubic(edges, cumulative, np.arange(edges[0], edges[-1] + 1)))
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
    """Rates from `first_age` on for open groups of (…, sex): the standard's, scaled to keep their rate.

    Mortality differs less and less between times and places as age rises, so the scaling fades to a tenth
    between ages 80 and 100, as the decline of 1985-2015 did on average in nine countries of the Human
    Mortality Database. Otherwise a fall in the rate at 85+ would be passed on to centenarians in full.
    """
    standard = standard_mortality()[:, first_age:]
    response = np.interp(first_age + np.arange(standard.shape[-1]), [80, 100], [1.0, 0.1])

    def rates(level: np.ndarray) -> np.ndarray:
        return standard * np.exp(level[..., None] * response)

    level = bisect(lambda level: fold_period_rates(rates(level), 0)[..., 0], open_rate, limit=120.0)
    return np.where(open_rate[..., None] > 0, rates(level), open_rate[..., None])
