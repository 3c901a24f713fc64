"""Questions to a result. Every answer covers all simulated paths, however few the result kept."""

from pepsim.analysis.exports import export
from pepsim.analysis.life_tables import life_table
from pepsim.analysis.queries import measure, peak_year, probability, quantiles
from pepsim.analysis.replays import replay
from pepsim.analysis.scenarios import representative_paths

__all__ = [
    "export",
    "life_table",
    "measure",
    "peak_year",
    "probability",
    "quantiles",
    "replay",
    "representative_paths",
]
