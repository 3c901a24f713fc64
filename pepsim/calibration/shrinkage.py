"""A history's own statistics and the pooled ones, each weighted by the evidence behind it."""

import numpy as np

from pepsim.calibration.evidence import SHORT_LEADS, ErrorStatistics, Evidence, with_groups

POOLED_YEARS = 20
"""The pool counts for as much as so many years of a history's own past forecasts."""

_SPELL = 5  # years: forecasts that are launched closer together share most of their error


def own_share(own: Evidence, pooled: ErrorStatistics, pooled_years: float) -> np.ndarray:
    """The weight of the history's own errors in their level, by sex."""
    return _credibility(_informative(own, pooled)[:SHORT_LEADS].mean(axis=0), pooled_years)


def shrunk(own: Evidence, pooled: ErrorStatistics, pooled_years: float = POOLED_YEARS) -> ErrorStatistics:
    """Variances are averaged, as under a conjugate prior. So a calm history moves further than a wild one.

    First the level of the errors is drawn towards the pool's. Then each lead time's errors are drawn towards
    the pool's at that level, the longer ones the more: n forecasts of lead h hold about n/h separate errors.
    """
    forecasts, share = _informative(own, pooled), own_share(own, pooled, pooled_years)
    ratio = (own.spread / pooled.spread) ** 2
    short = forecasts[:SHORT_LEADS]
    level = (
        share * (short * ratio[:SHORT_LEADS]).sum(axis=0) / np.maximum(short.sum(axis=0), 1e-12) + 1 - share
    )
    lead = np.arange(1, len(ratio) + 1)[:, None]
    by_lead = _credibility(forecasts / lead, pooled_years / _SPELL)

    usual = with_groups(pooled.age_profile, own.age_profile.shape[1])
    signal = (usual * pooled.spread[_SPELL - 1, :, None]) ** 2 / _SPELL
    clear = own.forecasts[:SHORT_LEADS].mean() * (signal / (signal + own.group_noise)) ** 2
    by_group = _credibility(np.minimum(clear, short.mean(axis=0)[:, None]), pooled_years)
    profile = np.sqrt(by_group * own.age_profile**2 + (1 - by_group) * usual**2)

    def between(mine: float, theirs: float, weight: np.ndarray) -> float:
        return float(weight.mean() * mine + (1 - weight.mean()) * theirs)

    return ErrorStatistics(
        spread=pooled.spread * np.sqrt(by_lead * ratio + (1 - by_lead) * level),
        age_profile=profile,
        kappa=between(own.kappa, pooled.kappa, share),
        age_correlation=between(own.age_correlation, pooled.age_correlation, by_group),
        sex_correlation=between(own.sex_correlation, pooled.sex_correlation, share),
    )


def _informative(own: Evidence, pooled: ErrorStatistics) -> np.ndarray:
    """The past forecasts by (lead, sex), each counting less as Poisson noise hides more of its error."""
    return own.forecasts[:, None] * (pooled.spread**2 / (pooled.spread**2 + own.noise)) ** 2


def _credibility(own: np.ndarray, pooled: float) -> np.ndarray:
    return own / np.maximum(own + pooled, 1e-12)
