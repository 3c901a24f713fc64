"""The parameters of the scaled model under which errors have given statistics."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from pepsim.calibration.evidence import ErrorStatistics, correlation_matrix, group_covariance, group_of_age
from pepsim.calibration.past_errors import PastErrors

KNOTS = np.array([1, 5, 15, 30])
"""The lead times at which scales are given. They are linear between these, and level after the last."""

_FITTED_LEADS = 50
_STIFFNESS = 0.05  # against a doubling from knot to knot, which weighs as much as a 3.5% misfit at lead 1
_SMALLEST = 1e-6


@dataclass(frozen=True)
class Scales:
    scale: np.ndarray  # S: (knot, sex, group)
    implied: ErrorStatistics  # κ and the correlations, and the spread that they give with these scales


def summed_spread(scale: np.ndarray, kappa: float) -> np.ndarray:
    """The standard deviation of X(t) = ε(1) + … + ε(t), from the scales of each year."""
    return np.sqrt(kappa * scale.cumsum() ** 2 + (1 - kappa) * (scale**2).cumsum())


def extended(spread: np.ndarray, kappa: float, leads: int) -> np.ndarray:
    """A spread of (lead, sex), carried on to so many lead times as under a constant scale."""
    growth = summed_spread(np.ones(leads), kappa)[:, None]
    return np.concatenate([spread, spread[-1] * growth[len(spread) :] / growth[len(spread) - 1]])


def fit_scales(statistics: ErrorStatistics, past: PastErrors, by_age: bool) -> Scales:
    """The scales whose errors, under the given κ and correlations, come nearest to the given spread."""
    spread = extended(np.maximum(statistics.spread, _SMALLEST), statistics.kappa, _FITTED_LEADS)
    lead = np.arange(1, _FITTED_LEADS + 1)
    weights = 1 / lead  # as the number of separate errors falls
    kappa = statistics.kappa
    growth = summed_spread(np.ones(_FITTED_LEADS), kappa)

    def implied(log_scale: np.ndarray) -> np.ndarray:
        return summed_spread(np.interp(lead, KNOTS, np.exp(log_scale)), kappa)

    def fitted(target: np.ndarray) -> np.ndarray:
        def misfit(log_scale: np.ndarray) -> np.ndarray:
            return np.append(
                np.sqrt(weights) * np.log(implied(log_scale) / target), _STIFFNESS * np.diff(log_scale)
            )

        return least_squares(misfit, np.full(len(KNOTS), np.log(target / growth).mean())).x

    log_scales = np.array([fitted(target) for target in spread.T])
    return Scales(
        scale=np.exp(log_scales).T[..., None] * age_scales(statistics, past, by_age),
        implied=replace(statistics, spread=np.array([implied(row) for row in log_scales]).T),
    )


def age_scales(statistics: ErrorStatistics, past: PastErrors, by_age: bool) -> np.ndarray:
    """The scales of (sex, group) that give the overall error a scale of 1. Without `by_age`, one group."""
    rho = statistics.age_correlation
    profile = np.ones((len(past.weights), 1))
    if by_age:
        # A group's mean varies less than its single ages do.
        profile = statistics.age_profile / np.sqrt(group_covariance(past, rho).diagonal(axis1=1, axis2=2))
    return (
        profile
        / overall_scale(past.weights * (profile[:, group_of_age(past)] if by_age else 1), rho)[:, None]
    )


def overall_scale(effects: np.ndarray, rho: float) -> np.ndarray:
    """The standard deviation of a sum over the last axis, age, whose terms have those of `effects`."""
    return np.sqrt((effects @ correlation_matrix(rho, effects.shape[-1]) * effects).sum(axis=-1))
