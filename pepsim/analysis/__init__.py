"""Questions to a result. Every answer covers all simulated paths, however few the result kept."""

from typing import TYPE_CHECKING

from pepsim.lazy import on_first_use

if TYPE_CHECKING:
    from pepsim.analysis.comparisons import compare
    from pepsim.analysis.exports.formats import export
    from pepsim.analysis.frames import as_frame, by_quantile
    from pepsim.analysis.life_tables import life_table
    from pepsim.analysis.paths.places import Region
    from pepsim.analysis.paths.run import Run, Table, Whole
    from pepsim.analysis.queries import measure, peak_year, probability, quantiles
    from pepsim.analysis.question import Question, no_path_meets, parse_condition
    from pepsim.analysis.replays import repetition, replay
    from pepsim.analysis.result import Result, opened
    from pepsim.analysis.scenarios import representative_paths
    from pepsim.analysis.tabulation.table import tabulate
    from pepsim.analysis.tabulation.text import cells, flat
    from pepsim.analysis.tabulation.wording import parts, subtitle
    from pepsim.analysis.valuation.values import value
else:
    __getattr__ = on_first_use(__name__)
