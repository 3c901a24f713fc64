"""The Poisson Lee–Carter model (Brouhns, Denuit and Vermunt 2002), as a scaled model for error.

log μ(x,t) = a(x) + b(x) k(t) for each sex, and k is a random walk with drift. If its steps have the variance
σ² and the estimate of the drift τ², a year's error at age x has the scale b(x) √(σ² + τ²) and
κ = τ²/(σ² + τ²), and is the same draw at every age.
"""

from typing import NamedTuple

import numpy as np

from pepsim.errors import InputError
from pepsim.history import History

_MAX_SWEEPS = 500
_TOLERANCE = 1e-8
_FASTEST = 0.25  # yearly change of a log rate; a configuration takes little more
_LAST_GROUPED_AGE = 92
_FEWEST_DEATHS = 100  # of a sex in a period: with fewer, k is noise and b has no estimate


class LeeCarter(NamedTuple):
    decline: np.ndarray  # −b times the drift: (sex, age)
    scale: np.ndarray  # (sex, age)
    kappa: float
    sex_correlation: float


def lee_carter(history: History) -> LeeCarter:
    if (usual := np.median(history.deaths.sum(axis=2), axis=0).min()) < _FEWEST_DEATHS:
        raise InputError(
            f"mortality: {history.name} has about {usual:.0f} deaths of a sex at a time, and the "
            "Lee–Carter model "
            f"needs {_FEWEST_DEATHS}. Use the default, which allows for small counts."
        )
    b, k = map(
        np.array, zip(*(fit(history.deaths[:, s], history.exposure[:, s]) for s in (0, 1)), strict=True)
    )
    if history.step > 1:  # the last groups' rates are modelled, and some leap between periods
        b = b[:, np.minimum(np.arange(b.shape[1]), _LAST_GROUPED_AGE)]
    steps = np.diff(k)
    years = steps.shape[1] * history.step
    drift, variance = steps.sum(axis=1) / years, steps.var(axis=1, ddof=1) / history.step
    together = np.cov(steps)[0, 1] / max(steps.std(axis=1, ddof=1).prod(), 1e-300)
    if (fastest := np.abs(b * drift[:, None]).max(axis=0)).max() > _FASTEST:
        raise InputError(
            f"mortality: in {history.name} the Lee–Carter model has the death rate at age {fastest.argmax()} "
            f"change by {fastest.max():.0%} a year. Check the deaths at that age, or use the default."
        )
    return LeeCarter(
        decline=-b * drift[:, None],
        # A scale has no sign, so the few ages that moved against the others err along with them.
        scale=np.abs(b) * np.sqrt(variance * (1 + 1 / years))[:, None],
        kappa=1 / (years + 1),
        sex_correlation=float(np.clip(together, 0, 1)),
    )


def fit(deaths: np.ndarray, exposure: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The most likely b, which sums to 1, and k, which sums to 0, from counts of (year, age).

    Newton's steps go in turn. A weak pull of b towards its mean keeps ages with few deaths finite.
    """
    ages = deaths.shape[1]
    b, k = np.ones(ages), np.zeros(len(deaths))

    def fitted() -> np.ndarray:
        """The expected deaths, under the a that is most likely for this b and k."""
        relative = (exposure + 1e-9) * np.exp(np.outer(k, b))
        return relative * (deaths.sum(axis=0) + 1e-9) / relative.sum(axis=0)

    for _ in range(_MAX_SWEEPS):
        expected = fitted()
        k_step = np.clip((deaths - expected) @ b / (expected @ b**2), -0.5, 0.5)
        k = k + k_step - (k + k_step).mean()
        expected = fitted()
        centred = k[:, None] - k @ expected / expected.sum(axis=0)
        b_step = (k @ (deaths - expected) - (b - 1)) / ((expected * centred**2).sum(axis=0) + 1)
        b = b + np.clip(b_step, -1, 1)
        k, b = k * b.mean(), b / b.mean()
        if np.abs(k_step).max() < _TOLERANCE:
            break
    return b / ages, k * ages
