"""Users' files to labelled arrays.

A `TableRequest` goes through `containers/` (bytes to cells), `layout/` (cells to columns, with the meanings
that `labels/` gives their words) and `selection/`. The modules here are the readers that join these stages.
"""

from typing import TYPE_CHECKING

from pepsim.lazy import on_first_use

if TYPE_CHECKING:
    from pepsim.tables.by_age import csv_lines, read_table
    from pepsim.tables.by_region import list_regions, read_pairs, summary_regions
    from pepsim.tables.by_year import read_series
    from pepsim.tables.containers.decoding import as_utf8
    from pepsim.tables.containers.files import read_grid
    from pepsim.tables.containers.memory import parsing_once
    from pepsim.tables.labels.meanings import parse_age, role_of, sex_of
    from pepsim.tables.labels.numbers import parse_number
    from pepsim.tables.layout.blocks import read_block
    from pepsim.tables.layout.dimensions import listing, nearest
    from pepsim.tables.layout.outline import find_layout
    from pepsim.tables.layout.roles import AXES
    from pepsim.tables.plausibility import (
        MAX_TFR,
        childbearing_groups,
        doubt_about_population,
        doubts,
        implausible_death_rates,
        implausible_fertility,
    )
    from pepsim.tables.records import RecordTable, read_records
    from pepsim.tables.request import BOTH_SEXES, AgeTable, Kind, Period, TableRequest, naming, origin_of
    from pepsim.tables.samples import SampleTable, read_samples
    from pepsim.tables.selection.choices import select_labels, years_of
    from pepsim.tables.selection.parts import check_spellings
else:
    __getattr__ = on_first_use(__name__)
