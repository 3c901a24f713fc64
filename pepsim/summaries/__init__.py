"""Quantiles and means of any array of paths, exact or from mergeable counts."""

from typing import TYPE_CHECKING

from pepsim.lazy import on_first_use

if TYPE_CHECKING:
    from pepsim.summaries.binning import BINS, Grid
    from pepsim.summaries.exact import Sample, slabs
    from pepsim.summaries.histogram import Histogram, Histograms, new_grid
    from pepsim.summaries.quantiles import Summary, ranks_for, summarise_array
else:
    __getattr__ = on_first_use(__name__)
