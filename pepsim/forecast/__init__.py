"""From a configuration to the engine's inputs: the point forecast and its errors."""

from typing import TYPE_CHECKING

from pepsim.lazy import on_first_use

if TYPE_CHECKING:
    from pepsim.forecast import single_ages
    from pepsim.forecast.frame import Frame
    from pepsim.forecast.matrices import leslie_matrices
    from pepsim.forecast.population import USUAL_OPEN_AGE, jump_off_population
    from pepsim.forecast.resolution import resolve, resolve_one, with_uncertainty
    from pepsim.forecast.sources import Files, data_files
    from pepsim.forecast.uncertainty import MAX_LOG_SCALE
    from pepsim.forecast.world import SHAPES, ErrorLaw, Traits, world_preset
else:
    __getattr__ = on_first_use(__name__)
