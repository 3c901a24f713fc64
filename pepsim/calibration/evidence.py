"""What one component's past errors say of the scaled model's parameters."""

from dataclasses import dataclass, replace

import numpy as np

from pepsim.calibration.past_errors import PastErrors
from pepsim.demography import bisect

SHORT_LEADS = 10
"""Correlations and age patterns come from lead times up to this, which every history has most of."""

_SD_PER_MEAN_DEVIATION = np.sqrt(np.pi / 2)  # of a normal distribution
_MIN_AGE_CORRELATION = 0.5
_TINY = 1e-12


@dataclass(frozen=True)
class ErrorStatistics:
    """The size and shape of a component's errors, with Poisson noise taken out."""

    spread: np.ndarray  # the standard deviation of the overall error: (lead, sex)
    age_profile: np.ndarray  # each group's standard deviation over the overall one: (sex, group)
    kappa: float
    age_correlation: float
    sex_correlation: float

    def shape(self, component: str, decimals: int) -> dict[str, float]:
        """κ and the correlations that the component has, under their keys in a configuration."""
        absent = {"fertility": "sex_correlation", "migration": "age_correlation"}.get(component)
        keys = ("kappa", "age_correlation", "sex_correlation")
        return {key: round(getattr(self, key), decimals) for key in keys if key != absent}


@dataclass(frozen=True)
class Evidence(ErrorStatistics):
    """The statistics of one history, and how much stands behind them."""

    forecasts: np.ndarray  # the past forecasts that reached each lead time
    noise: np.ndarray  # the variance that was taken out of `spread`: (lead, sex)
    group_noise: np.ndarray  # and out of each group, for each year of lead time: (sex, group)


def from_origins(past: PastErrors, kept: np.ndarray) -> PastErrors:
    """The errors of some of the origins."""
    fields = ("errors", "noise", "overall", "overall_noise")
    return replace(past, **{name: getattr(past, name)[kept] for name in fields})


def with_groups(profile: np.ndarray, groups: int) -> np.ndarray:
    """A profile of (sex, group), cut or padded to so many. A table that ends early lacks the oldest."""
    return profile[:, np.minimum(np.arange(groups), profile.shape[1] - 1)]


def known_mean(values: np.ndarray) -> np.ndarray:
    """The mean over the first axis of the values that are not NaN, or 0 if there is none."""
    return np.nansum(values, axis=0) / np.maximum(np.isfinite(values).sum(axis=0), 1)


def spread_of(errors: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """The standard deviation about zero, over the first axis, less the noise.

    It is taken from the mean absolute error, which one upheaval moves far less than it does the mean square.
    """
    return np.sqrt(
        np.maximum((_SD_PER_MEAN_DEVIATION * known_mean(np.abs(errors))) ** 2 - known_mean(noise), 0)
    )


def evidence(past: PastErrors) -> Evidence:
    lead = np.arange(1, SHORT_LEADS + 1)[:, None, None]

    def per_year(products: np.ndarray) -> np.ndarray:
        """From (origin, lead, sex, group) to (sex, group). Dividing by the lead lets each count alike."""
        return known_mean((products[:, :SHORT_LEADS] / lead).reshape(-1, *products.shape[2:]))

    errors, overall = past.errors, past.overall[..., None]
    variance = np.maximum(per_year(errors**2 - past.noise), _TINY)
    overall_variance = np.maximum(per_year(overall**2 - past.overall_noise[..., None]), _TINY)
    profile = np.sqrt(variance / overall_variance)

    rho = 0.0
    if len(past.groups) > 1:
        shares = np.add.reduceat(past.weights, past.groups, axis=-1)
        pairs = shares[:, 1:] * shares[:, :-1]
        pairs /= pairs.sum()
        neighbours = per_year(errors[..., 1:] * errors[..., :-1]) / np.sqrt(
            variance[:, 1:] * variance[:, :-1]
        )
        rho = _age_correlation(past, pairs, float((pairs * np.clip(neighbours, -1, 1)).sum()))

    r = 0.0
    if len(past.weights) == 2:
        between = per_year(overall[:, :, :1] * overall[:, :, 1:]).item() / np.sqrt(overall_variance.prod())
        # The sexes' overall errors are of different ages, which lowers their correlation below r.
        moments = past.weights @ correlation_matrix(rho, past.weights.shape[1]) @ past.weights.T
        r = float(np.clip(between * np.sqrt(moments[0, 0] * moments[1, 1]) / moments[0, 1], 0, 1))

    return Evidence(
        spread=spread_of(past.overall, past.overall_noise),
        age_profile=profile,
        kappa=_kappa(past),
        age_correlation=rho,
        sex_correlation=r,
        forecasts=np.isfinite(past.overall[..., 0]).sum(axis=0),
        noise=known_mean(past.overall_noise),
        group_noise=per_year(past.noise),
    )


def _kappa(past: PastErrors) -> float:
    """The correlation between the yearly increments ε of one forecast's error.

    At each lead, Var X lies between Σ Var ε, if they are independent, and (Σ sd ε)², if they are alike.
    κ is how far along it lies.
    """
    noise = known_mean(past.overall_noise)
    increments = np.maximum(known_mean(np.diff(past.overall, axis=1, prepend=0) ** 2) - noise, 0)
    independent, alike = increments.cumsum(axis=0), np.sqrt(increments).cumsum(axis=0) ** 2
    forecasts = np.isfinite(past.overall).sum(axis=0)
    excess = forecasts * (known_mean(past.overall**2) - noise - independent)
    return float(np.clip(excess.sum() / max((forecasts * (alike - independent)).sum(), _TINY), 0, 1))


def correlation_matrix(rho: float, ages: int) -> np.ndarray:
    """ρ^|i−j|."""
    return rho ** np.abs(np.arange(ages)[:, None] - np.arange(ages))


def group_covariance(past: PastErrors, rho: float) -> np.ndarray:
    """The covariance of the groups' mean errors, if each age's has variance 1: (sex, group, group)."""
    ages = past.weights.shape[1]
    members = group_of_age(past) == np.arange(len(past.groups))[:, None]
    means = members * past.events[:, None]
    means /= means.sum(axis=-1, keepdims=True)
    return means @ correlation_matrix(rho, ages) @ means.swapaxes(1, 2)


def group_of_age(past: PastErrors) -> np.ndarray:
    return np.searchsorted(past.groups, np.arange(past.weights.shape[1]), side="right") - 1


def _age_correlation(past: PastErrors, pairs: np.ndarray, observed: float) -> float:
    """The ρ of single ages under which neighbouring groups have the observed mean correlation."""
    middle, half = (1 + _MIN_AGE_CORRELATION) / 2, (1 - _MIN_AGE_CORRELATION) / 2

    def implied(offset: np.ndarray) -> np.ndarray:
        covariance = group_covariance(past, middle + float(offset))
        variance = covariance.diagonal(axis1=1, axis2=2)
        neighbours = covariance.diagonal(1, axis1=1, axis2=2) / np.sqrt(variance[:, 1:] * variance[:, :-1])
        return (pairs * neighbours).sum()

    return middle + float(bisect(implied, np.array(observed), half))
