"""From a history to everything that a forecast assumes."""

from dataclasses import dataclass

import numpy as np

from pepsim.calibration.evidence import Evidence, evidence
from pepsim.calibration.past_errors import PastErrors, past_errors
from pepsim.calibration.pool import Pool, comparable
from pepsim.calibration.rule import MIGRATION_YEARS, Forecasts, apply_rule
from pepsim.calibration.scales import Scales, fit_scales
from pepsim.calibration.shrinkage import POOLED_YEARS, own_share, shrunk
from pepsim.history import History, sex_ratio_at_birth


@dataclass(frozen=True)
class ErrorEstimate:
    """One component's scales, and what they rest on."""

    scales: Scales
    past: PastErrors
    own: Evidence
    pooled_spread: np.ndarray  # (lead, sex)
    own_share: float  # of the errors' level


@dataclass(frozen=True)
class Estimates:
    history: History
    forecasts: Forecasts  # the last is the point forecast
    sex_ratio_at_birth: float
    errors: dict[str, ErrorEstimate]  # by component

    @property
    def jump_off(self) -> int:
        return int(self.history.years[-1])

    @property
    def population(self) -> np.ndarray:
        """Persons by (sex, age), within the borders that the forecast's first year has."""
        return self.history.closing[-1] * self.history.annexation[-1]


def estimate(history: History, pool: Pool, pooled_years: float = POOLED_YEARS) -> Estimates:
    forecasts = apply_rule(history)
    tfr = forecasts.fertility.sum(axis=1)
    errors = {}
    for name, past in comparable(past_errors(history, forecasts), tfr).items():
        own, pooled = evidence(past), pool.expected(name, tfr[-1])
        scales = fit_scales(shrunk(own, pooled, pooled_years), past, by_age=name == "mortality")
        share = float(own_share(own, pooled, pooled_years).mean())
        errors[name] = ErrorEstimate(scales, past, own, pooled.spread, share)
    return Estimates(history, forecasts, sex_ratio_at_birth(history, slice(-MIGRATION_YEARS, None)), errors)
