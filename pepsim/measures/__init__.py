"""The measure language: arithmetic and conditions over a path's variables."""

from typing import TYPE_CHECKING

from pepsim.lazy import on_first_use

if TYPE_CHECKING:
    from pepsim.measures import survival
    from pepsim.measures.cells import OTHER_PLACES, Cells, Places, Values, variable_in_years
    from pepsim.measures.functions import MIN_INTEREST, age_group, beyond, sex_index, year_index, yearly_rate
    from pepsim.measures.measure import Measure, together
    from pepsim.measures.operators import NO_UNIT
    from pepsim.measures.parser import parse_measure, parse_measures
    from pepsim.measures.places import place_index
    from pepsim.measures.syntax import excerpt
else:
    __getattr__ = on_first_use(__name__)
