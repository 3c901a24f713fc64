"""Models of the total population alone: trend curves, demographic potential and the settlement model."""

from typing import TYPE_CHECKING

from pepsim.lazy import on_first_use

if TYPE_CHECKING:
    from pepsim.totals.evaluation import score_table
    from pepsim.totals.examples import RECOVERY, TOWN, TOWN_EVENTS, US_CENSUSES
    from pepsim.totals.potentials.backtests import POTENTIAL_SCORES
    from pepsim.totals.potentials.forecasts import potential
    from pepsim.totals.series import SeriesSource, request_for
    from pepsim.totals.settlements.findings import repairs_table
    from pepsim.totals.settlements.forecasts import settlement
    from pepsim.totals.trends.comparison import cross_check
    from pepsim.totals.trends.forecasts import trend
    from pepsim.totals.trends.frames import (
        SCORES,
        cross_check_table,
        forecast_table,
        milestones,
        parameter_table,
    )
else:
    __getattr__ = on_first_use(__name__)
