"""The home that a release's manual gave to `pepsim.plot.pit_histograms`, kept for programs that use it."""

from pepsim.charts import pit_histograms

__all__ = ["pit_histograms"]
