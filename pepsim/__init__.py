"""Stochastic population forecasts under the Alho-Spencer scaled model for error.

The names in `__all__` are the public interface. They are imported on first use, so that
`import pepsim` loads no heavy library.
"""

from importlib import import_module
from typing import Any

from pepsim.errors import InputError, InputWarning
from pepsim.version import __version__

_HOMES = {
    "Config": "pepsim.config",
    "load": "pepsim.config",
    "run": "pepsim.simulation.runs",
    "open": "pepsim.simulation.reading",
    "sweep": "pepsim.simulation.sweeps",
    "sources": "pepsim.simulation.variance",
    "leslie_matrix": "pepsim.demography.leslie",
    "leslie_projection": "pepsim.demography.leslie",
    "leslie_matrices": "pepsim.forecast.matrices",
    "measure": "pepsim.analysis",
    "quantiles": "pepsim.analysis",
    "probability": "pepsim.analysis",
    "life_table": "pepsim.analysis",
    "peak_year": "pepsim.analysis",
    "representative_paths": "pepsim.analysis",
    "export": "pepsim.analysis",
    "replay": "pepsim.analysis",
    "html_report": "pepsim.report",
    "calibrate": "pepsim.history",
    "backtest": "pepsim.history",
    "trend": "pepsim.aggregate",
    "potential": "pepsim.aggregate",
    "settlement": "pepsim.aggregate",
    "cross_check": "pepsim.aggregate",
}

__all__ = ["InputError", "InputWarning", "__version__", "plot", *_HOMES]


def __getattr__(name: str) -> Any:
    if name == "plot":
        return import_module("pepsim.plot")
    if name not in _HOMES:
        raise AttributeError(f"module 'pepsim' has no attribute '{name}'")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted(__all__)
