"""Calibration and backtests.

A history goes from `folder` to `records`. `rule` forecasts from each of its years, `past_errors` compares
those forecasts with what followed, and `evidence` sums the errors up. `shrinkage` draws that towards the
`pool`, `scales` turns it into the model's parameters, and `configuration` writes them down.
"""

from pepsim.history.backtests import backtest
from pepsim.history.calibration import calibrate
from pepsim.history.scores import Backtest

__all__ = ["Backtest", "backtest", "calibrate"]
