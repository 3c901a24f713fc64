"""A configuration from a history."""

from typing import TYPE_CHECKING

from pepsim.lazy import on_first_use

if TYPE_CHECKING:
    from pepsim.calibration.estimates import Estimates, Method, estimate
    from pepsim.calibration.fitting import fit_pool
    from pepsim.calibration.origins import Origins, origins_of
    from pepsim.calibration.past_errors import POOLED_YEARS
    from pepsim.calibration.pool import Pool, pool_without, shipped_pool
    from pepsim.calibration.procedure import calibrate, calibration, method_of
    from pepsim.calibration.settings import configuration
else:
    __getattr__ = on_first_use(__name__)
