"""Forecasts launched in the past, and their scores."""

from typing import TYPE_CHECKING

from pepsim.lazy import on_first_use

if TYPE_CHECKING:
    from pepsim.backtests.launches import backtest
    from pepsim.backtests.scores import Backtest, groupings
else:
    __getattr__ = on_first_use(__name__)
