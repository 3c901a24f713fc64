"""Chunks of paths over threads or Dask; runs, sweeps and the sources of variance."""

from typing import TYPE_CHECKING

from pepsim.lazy import on_first_use

if TYPE_CHECKING:
    from pepsim.simulation import passes, sweeps, variance
    from pepsim.simulation.cluster import Scheduler, start_workers
    from pepsim.simulation.grids import Grid, Index
    from pepsim.simulation.passes import summarise
    from pepsim.simulation.planning import KEPT_PATHS, plan, protect_inputs, settle
    from pepsim.simulation.runs import HEADLINE, run, run_job, write_job
    from pepsim.simulation.sweeps import run_grid, sweep
    from pepsim.simulation.variance import sources, sources_of
    from pepsim.simulation.workers import Workers
else:
    __getattr__ = on_first_use(__name__)
