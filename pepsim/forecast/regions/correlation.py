"""The correlation of regions' errors, by component and level."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from pepsim.engine import ALL, COMPONENTS
from pepsim.errors import InputError, suggestion, under
from pepsim.forecast.regions.groups import level_label

_PROCESSES = (*COMPONENTS, "moves")


def correlations(given: Any, levels: Sequence[str]) -> dict[str, dict[str, float]]:
    """`levels` run from fine to coarse. A number, or a mapping of levels, holds for every component."""
    with under("regions.correlation"):
        given = _as_in_the_file(given, {level.casefold(): level for level in levels})
        if not isinstance(given, dict) or given.keys() <= {ALL, *levels} - {*_PROCESSES}:
            return dict.fromkeys(_PROCESSES, _by_level(given, levels))
        found = {}
        for component, values in given.items():
            if component not in _PROCESSES:
                raise InputError(f"'{component}' is no component. {suggestion(component, _PROCESSES)}")
            with under(component):
                found[component] = _by_level(values, levels)
    return found


def _as_in_the_file(given: Any, levels: dict[str, str]) -> Any:
    """The levels' names in their column's own case, which is free for every column's name."""
    if not isinstance(given, dict):
        return given
    return {levels.get(key.casefold(), key): _as_in_the_file(value, levels) for key, value in given.items()}


def _by_level(given: Any, levels: Sequence[str]) -> dict[str, float]:
    if not isinstance(given, dict):
        return {ALL: given}
    known = [ALL, *reversed(levels)]
    for level, value in given.items():
        if level not in known:
            raise InputError(f"'{level}' is no level of regions.groups. {suggestion(level, known)}")
        if isinstance(value, dict):
            raise InputError(f"{level}: must be a number. Write the component first, and its levels inside.")
    for coarse, fine in pairwise(level for level in known if level in given):
        if given[fine] < given[coarse]:
            raise InputError(
                f"falls from {given[coarse]:g} for '{coarse}' to {given[fine]:g} for the finer '{fine}', "
                "which is impossible. Give each level's whole correlation, not what it adds."
            )
    return {ALL if level == ALL else level_label(level): value for level, value in given.items()}
