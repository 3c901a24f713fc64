"""Net migration, as what births and deaths leave unexplained in each cohort."""

import numpy as np

from pepsim.demography import survival_ratio, to_projective
from pepsim.history.records import History

LAST_MIGRATING_AGE = 89
"""Beyond it, the residual is the error of the counts and not migration."""

_USUAL_SEX_RATIO = 1.055
_USUAL_BIRTHS = 20_000  # as many as tell the ratio to 0.015, about its spread among countries


def sex_ratio_at_birth(history: History, years: slice) -> float:
    """Boys per girl, among the infants alive at the year's end and those who died."""
    usual = _USUAL_BIRTHS * np.array([1, _USUAL_SEX_RATIO]) / (1 + _USUAL_SEX_RATIO)
    girls, boys = (history.closing[years, :, 0] + history.deaths[years, :, 0]).sum(axis=0) + usual
    return float(boys / girls)


def net_migration(history: History) -> np.ndarray:
    """Persons by (year, sex, age at the end of the year): the engine's own step, solved for migration."""
    rates = np.maximum(history.deaths / np.maximum(history.exposure, 1e-9), 1e-9)
    ratio = sex_ratio_at_birth(history, slice(None))
    entering = np.roll(history.opening, 1, axis=-1)
    entering[..., 0] = history.births.sum(axis=1)[:, None] * np.array([1, ratio]) / (1 + ratio)
    migrants = history.closing - entering * survival_ratio(to_projective(rates))
    migrants[..., min(LAST_MIGRATING_AGE + 1, migrants.shape[-1] - 1) :] = 0.0
    return migrants
