"""The jump-off population."""

from pathlib import Path
from typing import Any

import numpy as np

from pepsim.config import BySex, JumpOff
from pepsim.demography import SEXES
from pepsim.errors import InputError, note, under
from pepsim.forecast import single_ages
from pepsim.forecast.frame import for_both
from pepsim.forecast.sources import labelled
from pepsim.tables import AgeTable, doubt_about_population

USUAL_OPEN_AGE = 100


def jump_off_population(section: JumpOff, folder: Path) -> np.ndarray:
    """Persons by (sex, age). Its shape settles the open age."""
    with under("jump_off.population"):
        tables = _for_each_sex(section.population, folder)
        own_open_age = min(table.groups[-1].end - 1 for table in tables)
        open_age = section.highest_age or min(own_open_age, USUAL_OPEN_AGE)
        if open_age < 1:
            raise InputError("has one age only. Give at least two.")
        population = np.stack(
            [single_ages.counts(table, open_age)[0, sex] for sex, table in enumerate(tables)]
        )
        if not population.any():
            raise InputError("is zero at every age. Check the table and its year.")
    for table in tables:
        if table.origin and (doubt := doubt_about_population(table)):
            note(f"{table.origin}: {doubt}")
    # Below 60 it is a toy, or cut short. From 80 on, a stated `highest_age` is a usual choice.
    if 60 <= open_age < (90 if section.highest_age is None else 80):
        note(
            f"jump_off: the open group is {open_age}+. All in it die at one rate, which distorts life "
            f"expectancy and the number of the old. Set `highest_age: {USUAL_OPEN_AGE}` to extend it."
        )
    if all(table.sexes[0] not in SEXES for table in tables):
        note("jump_off.population is not given by sex, so it is divided evenly between women and men.")
        population /= 2
    return population


def _for_each_sex(form: Any, folder: Path) -> list[AgeTable]:
    def table_of(form: Any) -> AgeTable:
        if isinstance(form, float):
            raise InputError("a single number has no ages. Give a list by age, a mapping of ages or a file.")
        return labelled(form, folder, "counts")

    if isinstance(form, BySex):
        return [single_ages.for_one_sex(table_of(getattr(form, sex)), sex) for sex in SEXES]
    table = for_both(table_of(form))
    if table.origin and table.sexes != SEXES:
        cause = "has both sexes together only, and a forecast needs women and men apart. Use a table by sex."
        raise single_ages.refusal(table, cause)
    return [table, table]
