"""From age groups to single ages. `edges` are the groups' first ages, then one past the last age."""

import numpy as np

from pepsim.demography.life_table import infant_separation
from pepsim.demography.schedules import standard_person_years

# Medians over 135 countries in 1950-2020 (UN, World Population Prospects 2019): the infant death rate, its
# ratio to the rate at ages 1-4, and the ratio of the rate at ages 5-14 to that.
_INFANT_RATE = np.log([0.003, 0.006, 0.013, 0.024, 0.044, 0.079, 0.138, 0.21])
_INFANT_EXCESS = (17.6, 20.0, 20.9, 19.9, 14.8, 9.1, 6.3, 5.2)
_SCHOOL_AGE_SHARE = (0.58, 0.55, 0.49, 0.42, 0.30, 0.24, 0.21, 0.19)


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


def thin_out(totals: np.ndarray, first_age: int, survivors: np.ndarray | None = None) -> np.ndarray:
    """Spread open groups of (…, sex) over the ages from `first_age`, as a life table's L(sex, age) of those
    ages are spread. By default it is the standard life table."""
    if survivors is None:
        survivors = standard_person_years()[:, first_age:]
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
    curve = np.ones_like(single)
    for row in np.ndindex(rates.shape[:-1]):
        if (known := rates[row] > 0).any():
            curve[row] = np.exp(np.interp(ages, middles[known], np.log(rates[row][known])))
    group, level = np.repeat(np.arange(len(widths)), widths), np.where(rates > 0, rates, 1.0)
    # Ages that stand alone are kept out of the sums, as the oldest can have any size.
    inside = (widths > 1)[group] * 1.0
    for _ in range(8):  # the weights depend on the level, but weakly
        hazard = (curve * inside).cumsum(axis=-1)
        alive = np.exp((hazard - curve * inside)[..., starts[group]] + curve * inside / 2 - hazard) + 1e-300
        mean = np.add.reduceat(curve * alive, starts, axis=-1) / np.add.reduceat(alive, starts, axis=-1)
        curve *= (level / mean)[..., group]
    return np.where((inside > 0) & (single > 0), curve, single)


def split_infants(rate: np.ndarray, width: int) -> np.ndarray:
    """From rates of (…, sex) for the first `width` ages, those of age 0 and of the rest: (…, sex, 2).

    Their life table keeps the group's rate. Most of the group's deaths are infants', however it is bounded.
    """
    later = width - 1
    infant = rate * width / 2
    for _ in range(30):
        level = np.log(np.maximum(infant, 1e-300))
        ratio = (
            min(later, 4) + max(later - 4, 0) * np.interp(level, _INFANT_RATE, _SCHOOL_AGE_SHARE)
        ) / later
        child = infant * ratio / np.interp(level, _INFANT_RATE, _INFANT_EXCESS)
        infant_years = 1 / (1 + (1 - infant_separation(infant)) * infant)
        child_years = np.maximum(1 - infant * infant_years, 0) * later / (1 + child * later / 2)
        deaths = infant * infant_years + child * child_years
        change = np.divide(
            rate * (infant_years + child_years), deaths, out=np.ones_like(rate), where=deaths > 0
        )
        if np.abs(change - 1).max() < 1e-9:
            break
        infant = infant * change
    return np.stack([infant, child], axis=-1)
