"""Stochastic population forecasts under the Alho-Spencer scaled model for error.

The names in `__all__` are the public interface. They are imported on first use, so that
`import pepsim` loads no heavy library.
"""

from typing import TYPE_CHECKING

from pepsim.errors import InputError, InputWarning
from pepsim.lazy import on_first_use
from pepsim.version import __version__

if TYPE_CHECKING:
    from pepsim import plot
    from pepsim.analysis import (
        compare,
        export,
        life_table,
        measure,
        peak_year,
        probability,
        quantiles,
        replay,
        representative_paths,
        tabulate,
        value,
    )
    from pepsim.backtests import backtest
    from pepsim.calibration import calibrate
    from pepsim.config import Config, load
    from pepsim.demography import leslie_matrix, leslie_projection
    from pepsim.forecast import leslie_matrices
    from pepsim.report import html_report
    from pepsim.results import open
    from pepsim.simulation import run, sources, sweep
    from pepsim.totals import cross_check, potential, settlement, trend
else:
    __getattr__ = on_first_use(__name__)

__all__ = [
    "Config",
    "InputError",
    "InputWarning",
    "__version__",
    "backtest",
    "calibrate",
    "compare",
    "cross_check",
    "export",
    "html_report",
    "leslie_matrices",
    "leslie_matrix",
    "leslie_projection",
    "life_table",
    "load",
    "measure",
    "open",
    "peak_year",
    "plot",
    "potential",
    "probability",
    "quantiles",
    "replay",
    "representative_paths",
    "run",
    "settlement",
    "sources",
    "sweep",
    "tabulate",
    "trend",
    "value",
]


def __dir__() -> list[str]:
    return sorted(__all__)
