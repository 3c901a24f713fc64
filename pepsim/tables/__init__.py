"""Users' files to labelled arrays."""

from pepsim.tables.labels import parse_age
from pepsim.tables.reader import read_table
from pepsim.tables.series import read_series
from pepsim.tables.table import AgeTable, TableRequest

__all__ = ["AgeTable", "TableRequest", "parse_age", "read_series", "read_table"]
