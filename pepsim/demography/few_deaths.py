"""Death rates and their decline, estimated from few deaths.

Both are Poisson regressions on smooth curves over age, with normal priors centred on the built-in schedule.
The estimate is the posterior mode, so it leaves the schedule only as far as the counts can bear.
Counts are (year, sex, group), with one sex or two. `sexes` are their rows in the schedule, or None for
both together. `ages` are the groups' typical ages.
"""

from collections.abc import Callable, Sequence

import numpy as np

from pepsim.demography.schedules import mortality_response, standard_mortality

USUAL_GAIN = 0.02
"""The yearly move along `mortality_response`: a decline of 1.6% at 65, and about 0.17 years of e₀."""

_BUMP_WIDTH = 10.0  # years of age

Sexes = Sequence[int] | None


def smooth_death_rates(
    deaths: np.ndarray, exposure: np.ndarray, ages: np.ndarray, sexes: Sexes
) -> np.ndarray:
    """Positive rates by (sex, group) for all the years together."""
    standard = standard_mortality()
    rows = standard.mean(axis=0, keepdims=True) if sexes is None else standard[list(sexes)]
    guide = np.log(rows[:, ages.astype(int)]).ravel()
    deaths, exposure = deaths.sum(axis=0).ravel(), exposure.sum(axis=0).ravel()
    guide += np.log((deaths.sum() + 1) / (exposure @ np.exp(guide) + 1))
    curves = [0.5 * np.ones_like(ages), 0.6 * (mortality_response(ages) - 0.6), 0.4 * (ages < 1)]
    design = _design(np.column_stack([*curves, 0.2 * _bumps(ages)]), len(rows), own_share=0.5)

    def evidence(shift: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        expected = exposure * np.exp(guide + shift)
        return deaths - expected, expected

    return np.exp(guide + _posterior_mode(design, evidence, longest_step=1.0)).reshape(len(rows), -1)


def shrunk_decline(deaths: np.ndarray, exposure: np.ndarray, ages: np.ndarray) -> np.ndarray:
    """Yearly rates of decline by (sex, group), from consecutive years. Each group has a level of its own."""
    sexes, usual = deaths.shape[1], USUAL_GAIN * mortality_response(ages)
    design = _design(np.column_stack([0.25 * usual, 0.002 * _bumps(ages)]), sexes, own_share=0.5)
    usual, back = np.tile(usual, sexes), np.arange(len(deaths))[::-1]
    deaths, exposure = deaths.reshape(len(back), -1), exposure.reshape(len(back), -1) + 1e-300

    def evidence(shift: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        share = exposure * np.exp(np.outer(back, usual + shift))  # of a group's deaths, by year
        share /= share.sum(axis=0)
        total, mean = deaths.sum(axis=0), back @ share
        return back @ deaths - total * mean, total * (back**2 @ share - mean**2)

    return (usual + _posterior_mode(design, evidence, longest_step=0.02)).reshape(sexes, -1)


def noise_between_years(deaths: np.ndarray) -> float:
    """The variance of counts over their mean, from their changes between years: 1 for Poisson counts.

    What changes all ages alike is no noise. A missing count is NaN.
    """
    both = np.isfinite(deaths[1:] + deaths[:-1])
    later, earlier = np.where(both, deaths[1:], 0.0), np.where(both, deaths[:-1], 0.0)
    pairs = later + earlier
    share = later.sum(axis=-1, keepdims=True) / (pairs.sum(axis=-1, keepdims=True) + 1e-300)
    return float(((later - share * pairs) ** 2).sum() / ((share * (1 - share) * pairs).sum() + 1e-300))


def _bumps(ages: np.ndarray) -> np.ndarray:
    """(age, bump). With standard normal weights, their sum is a smooth curve of variance 1."""
    bumps = np.exp(-0.5 * ((ages[:, None] - np.arange(0, 111, _BUMP_WIDTH)) / _BUMP_WIDTH) ** 2)
    return bumps / np.linalg.norm(bumps, axis=1, keepdims=True)


def _design(curves: np.ndarray, sexes: int, own_share: float) -> np.ndarray:
    """(sex and group, weight): the curves once for all sexes, and once more, weaker, for each alone."""
    return np.kron(np.column_stack([np.ones(sexes), own_share * np.eye(sexes)]), curves)


def _posterior_mode(
    design: np.ndarray, evidence: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]], longest_step: float
) -> np.ndarray:
    """design · w for the likeliest standard normal weights w, by Newton's method.

    `evidence` gives each cell's score and information at such values.
    """
    weights = np.zeros(design.shape[1])
    for _ in range(100):
        score, information = evidence(design @ weights)
        curvature = design.T * information @ design + np.eye(len(weights))
        step = np.linalg.solve(curvature, design.T @ score - weights)
        length = np.abs(design @ step).max() / longest_step
        weights += step / max(length, 1.0)
        if length < 1e-7:
            break
    return design @ weights
