"""Users' files to labelled arrays."""

from typing import TYPE_CHECKING

from pepsim.lazy import on_first_use

if TYPE_CHECKING:
    from pepsim.tables.blocks import read_block
    from pepsim.tables.containers import naming, origin_of, read_grid
    from pepsim.tables.decoding import as_utf8
    from pepsim.tables.dimensions import listing
    from pepsim.tables.labels import parse_age, role_of
    from pepsim.tables.layout import find_layout
    from pepsim.tables.numbers import parse_number
    from pepsim.tables.plain_csv import csv_lines, doubts
    from pepsim.tables.reader import read_table
    from pepsim.tables.roles import AXES
    from pepsim.tables.selection import select_labels, years_of
    from pepsim.tables.series import read_series
    from pepsim.tables.table import BOTH_SEXES, AgeTable, Kind, TableRequest
    from pepsim.tables.units import (
        MAX_TFR,
        childbearing_groups,
        doubt_about_population,
        implausible_death_rates,
        implausible_fertility,
    )
else:
    __getattr__ = on_first_use(__name__)
