"""Questions to a result. Every answer covers all simulated paths, however few the result kept."""

from pepsim.analysis.queries import measure, peak_year, probability, quantiles

__all__ = ["measure", "peak_year", "probability", "quantiles"]
