"""A pool as one constant scale for each component, for forecasts that have no history."""

from typing import Any

import numpy as np

from pepsim.calibration.past_errors import years_lost
from pepsim.calibration.pool import Pool
from pepsim.calibration.scales import overall_scale, summed_spread
from pepsim.demography import fertility_schedule, standard_mortality
from pepsim.history import CHILDBEARING_AGES

_TFR, _MEAN_AGE = 1.8, 29.0  # the schedule for which the scale is right


def preset_of(pool: Pool) -> dict[str, dict[str, Any]]:
    """The keys under `uncertainty`. Each scale matches the pooled errors on average over their lead times."""
    influence = {
        "fertility": fertility_schedule(_TFR, _MEAN_AGE, CHILDBEARING_AGES),
        "mortality": years_lost(standard_mortality()).sum(axis=0),
        "migration": np.ones(1),
    }
    preset = {}
    for component, effect in influence.items():
        pooled, weights = pool.expected(component, _TFR), effect / effect.sum()
        growth = summed_spread(np.ones(len(pooled.spread)), pooled.kappa)[:, None]
        overall = np.exp(np.log(pooled.spread / growth).mean())
        scale = overall / overall_scale(weights, pooled.age_correlation)
        preset[component] = {"scale": float(f"{scale:.2g}")} | pooled.shape(component, 2)
    return preset
