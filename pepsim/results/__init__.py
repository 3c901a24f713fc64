"""The result file: what it records, its layout, and writing and reading it."""

from typing import TYPE_CHECKING

from pepsim.lazy import on_first_use

if TYPE_CHECKING:
    from pepsim.results import reading
    from pepsim.results.job import Job
    from pepsim.results.layout import FLOOR_EFFECT, Layout, describe
    from pepsim.results.netcdf import check_whole, library_name, write_dataset
    from pepsim.results.provenance import origins
    from pepsim.results.reading import (
        ResultSource,
        as_result,
        is_result,
        open,
        open_written,
        points,
        stored_job,
        sweep_dimensions,
    )
    from pepsim.results.stored_inputs import to_variables
    from pepsim.results.stores import (
        CHUNK_PATHS,
        REGIONAL_CHUNK_PATHS,
        MemoryStore,
        Store,
        file_size,
        file_store,
    )
    from pepsim.results.units import cf_attrs
else:
    __getattr__ = on_first_use(__name__)
