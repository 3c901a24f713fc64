"""Users' files to labelled arrays.

The readers are imported on first use, so that a configuration with no data files does not load them.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from pepsim.tables.labels import parse_age
from pepsim.tables.table import AgeTable, TableRequest

if TYPE_CHECKING:
    from pepsim.tables.reader import read_table
    from pepsim.tables.series import read_series

_HOMES = {"read_table": "reader", "read_series": "series"}

__all__ = ["AgeTable", "TableRequest", "parse_age", "read_series", "read_table"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
