"""A configuration from a history."""

from typing import TYPE_CHECKING

from pepsim.lazy import on_first_use

if TYPE_CHECKING:
    from pepsim.calibration.estimates import estimate
    from pepsim.calibration.pool import Member, Pool, member, pool_of, shipped_pool
    from pepsim.calibration.preset import preset_of
    from pepsim.calibration.procedure import calibrate, calibration
    from pepsim.calibration.settings import configuration
    from pepsim.calibration.shrinkage import POOLED_YEARS
else:
    __getattr__ = on_first_use(__name__)
