"""Quantiles and means of any array of paths, exact or from mergeable counts."""

from typing import TYPE_CHECKING

from pepsim.lazy import on_first_use

if TYPE_CHECKING:
    from pepsim.summaries.binning import Grid
    from pepsim.summaries.exact import Sample
    from pepsim.summaries.histogram import Histogram, Histograms, row_bytes
    from pepsim.summaries.placement import PILOT, PILOT_PATHS, first_grid
    from pepsim.summaries.quantiles import Summary, ranks_for, summarise_array
    from pepsim.summaries.search import Search
else:
    __getattr__ = on_first_use(__name__)
