"""The model's inputs, its random streams, the kernel and its reference. Arrays in, arrays out."""

from typing import TYPE_CHECKING

from pepsim.lazy import on_first_use

if TYPE_CHECKING:
    from pepsim.engine.ensemble import Chunk, Ensemble, Quantity, split
    from pepsim.engine.inputs import COMPONENTS, SAMPLED, YEAR_END, ErrorProcess, Inputs
    from pepsim.engine.reference import point_forecast
    from pepsim.engine.regions import ALL, PROCESSES, SOURCES, Forecast, Moves, Place, Regions, as_regions
    from pepsim.engine.sampler import Sampler
    from pepsim.engine.variables import (
        BY_AGE,
        COMPUTED,
        DETAIL,
        EVENTS,
        FLOORED,
        INDICATORS,
        OLD_AGE,
        REGIONAL,
        VARIABLES,
        WORKING_AGE,
        Variable,
        indicators_of,
        on_day,
        region_shape,
    )
    from pepsim.engine.vectors.blocks import LANES, allocate, blocks_for
    from pepsim.engine.vectors.compiler import entry_point, step
    from pepsim.engine.vectors.lanes import (
        Lanes,
        any_lane,
        ceil,
        convert,
        end_streaming,
        entry,
        full,
        lane,
        load,
        maximum,
        minimum,
        prefetch,
        rint,
        store,
        stream,
        where,
    )
else:
    __getattr__ = on_first_use(__name__)
