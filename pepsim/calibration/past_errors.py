"""The errors that the forecast rule would have made, at every origin and lead time of a history."""

from dataclasses import dataclass

import numpy as np

from pepsim.calibration.rule import Forecasts
from pepsim.demography import person_years
from pepsim.history import CHILDBEARING_AGES, History, net_migration

MAX_LEAD = 25
FERTILITY_GROUPS = np.array([15, *range(20, 41)])
MORTALITY_GROUPS = np.array([0, 15, 30, 45, 55, 65, 75, 85])
"""First ages."""

_TRACE = 0.01  # of an event, so that a year with none has a logarithm


@dataclass(frozen=True)
class PastErrors:
    """One component's errors, which are NaN where the history ends before the lead time.

    They are logarithms of observed over forecast events, or for migration sums per thousand people. The
    overall error weights the ages by their effect on the TFR or on life expectancy.
    """

    errors: np.ndarray  # (origin, lead, sex, group)
    noise: np.ndarray  # the variance that Poisson counts alone would give each error
    overall: np.ndarray  # (origin, lead, sex)
    overall_noise: np.ndarray
    weights: np.ndarray  # each age's mean part in `overall`, summing to 1: (sex, age)
    events: np.ndarray  # each age's mean expected events, which are its part in its group's error: (sex, age)
    groups: np.ndarray  # each group's first position on that age axis


def past_errors(history: History, forecasts: Forecasts) -> dict[str, PastErrors]:
    """By component. The origins are those of the forecasts, but for the jump-off."""
    leads = np.arange(MAX_LEAD + 1)
    origins = forecasts.origins[:-1]
    targets = origins[:, None] + leads
    known = np.where(targets < len(history.years), 1.0, np.nan)[..., None, None]

    def onward(values: np.ndarray) -> np.ndarray:
        """From (year, sex, age) to (origin, lead from 0, sex, age)."""
        return values[np.minimum(targets, len(history.years) - 1)] * known

    fertility, mortality = forecasts.fertility[:, None, None], forecasts.death_rates(leads)
    missed = (
        (onward(net_migration(history))[:, 1:] - forecasts.migration[:-1, None]).sum(axis=-1).cumsum(axis=1)
    )
    # Each sex has half of the model's migration pattern, so its error is per thousand of half the people.
    missed /= history.closing[origins].sum(axis=(1, 2))[:, None, None] / 2000
    return {
        "fertility": _of_rates(
            onward(history.births[:, None]),
            onward(history.mothers[:, None]) * fertility[:-1],
            fertility,
            FERTILITY_GROUPS - CHILDBEARING_AGES[0],
        ),
        "mortality": _of_rates(
            onward(history.deaths),
            onward(history.exposure) * mortality[:-1],
            years_lost(mortality),
            MORTALITY_GROUPS[: np.searchsorted(MORTALITY_GROUPS, mortality.shape[-1])],
        ),
        "migration": PastErrors(
            missed[..., None],
            0 * missed[..., None],
            missed,
            0 * missed,
            np.ones((2, 1)),
            np.ones((2, 1)),
            np.array([0]),
        ),
    }


def _of_rates(
    observed: np.ndarray, expected: np.ndarray, influence: np.ndarray, groups: np.ndarray
) -> PastErrors:
    """The errors, from the events observed and those expected: (origin, lead from 0, sex, age).

    `influence` is each age's effect on the indicator, and has the jump-off as one more origin. An error is
    measured from what was observed at lead 0. So its noise is that of two Poisson counts, whatever
    the smoothing did.
    """
    events = expected[:, 0].mean(axis=0) + _TRACE
    shares = influence / influence.sum(axis=-1, keepdims=True)
    observed, expected, share = (
        np.add.reduceat(v, groups, axis=-1) for v in (observed, expected, shares[:-1])
    )
    expected = expected + _TRACE
    # With half an event added, the logarithm of a Poisson count is finite and nearly unbiased.
    by_group, group_noise = np.log((observed + 0.5) / expected), 1 / (observed + 1)
    ratio = (share * (observed + _TRACE) / expected).sum(axis=-1)
    overall, overall_noise = (
        np.log(ratio),
        (share**2 * (observed + _TRACE) / expected**2).sum(axis=-1) / ratio**2,
    )
    return PastErrors(
        errors=by_group[:, 1:] - by_group[:, :1],
        noise=group_noise[:, 1:] + group_noise[:, :1],
        overall=overall[:, 1:] - overall[:, :1],
        overall_noise=overall_noise[:, 1:] + overall_noise[:, :1],
        weights=shares[:, 0].mean(axis=0),
        events=events,
        groups=groups,
    )


def years_lost(rates: np.ndarray) -> np.ndarray:
    """−∂e₀/∂log μ(x), which is the deaths at x times the years that they had left: (…, sex, age)."""
    lived = person_years(rates)
    left = lived[..., ::-1].cumsum(axis=-1)[..., ::-1] - lived / 2
    return np.concatenate([(rates * left)[..., :-1], lived[..., -1:]], axis=-1)
