"""The jump-off population."""

from typing import Any

import numpy as np

from pepsim.config import BySex, JumpOff, part_of_year
from pepsim.demography import SEXES, survival_ratio, thin_out
from pepsim.errors import InputError, note, under
from pepsim.forecast import single_ages
from pepsim.forecast.sources import Files
from pepsim.tables import AgeTable, doubt_about_population

USUAL_OPEN_AGE = 100


def jump_off_population(section: JumpOff, files: Files) -> tuple[np.ndarray, list[int]]:
    """Persons by (sex, age), whose shape settles the open age, and the open age of each sex's table."""
    with under("jump_off.population"):
        if section.population is None:
            raise InputError("is missing. Add it, or give this region its own under regions.each.")
        tables = _for_each_sex(section.population, files)
        own_open_ages = [table.groups[-1].end - 1 for table in tables]
        open_age = section.highest_age or min(*own_open_ages, USUAL_OPEN_AGE)
        if open_age < 1:
            raise InputError("has one age only. Give at least two.")
        if tables[0] is tables[1]:
            population = single_ages.counts(tables[0], open_age)[0]
        else:
            population = np.stack(
                [single_ages.counts(one, open_age)[0, sex] for sex, one in enumerate(tables)]
            )
        if not population.any():
            raise InputError("is zero at every age. Check the table and its year.")
    for table in tables[tables[0] is tables[1] :]:
        if table.origin:
            for doubt in filter(None, (doubt_about_population(table), _doubt_about_date(table, section))):
                note(f"{table.origin}: {doubt}")
    # From 80 on, a stated `highest_age` is a usual choice.
    if single_ages.A_LIFE <= open_age < (90 if section.highest_age is None else 80):
        note(
            f"jump_off: the open group is {open_age}+. All in it die at one rate, which distorts life "
            f"expectancy and the number of the old. Set `highest_age: {USUAL_OPEN_AGE}` to extend it."
        )
    if all(table.sexes[0] not in SEXES for table in tables):
        note("jump_off.population is not given by sex, so it is divided evenly between women and men.")
        population /= 2
    return population, own_open_ages


def along_life_table(population: np.ndarray, open_ages: list[int], projective_rate: np.ndarray) -> np.ndarray:
    """The population, with those of each table's open group spread as the life table's person-years are."""
    spread = population.copy()
    for sex, first in enumerate(open_ages):
        if single_ages.A_LIFE <= first < population.shape[1] - 1:
            survival = survival_ratio(projective_rate[sex, first + 1 :])
            lived = np.append(1.0, survival.cumprod())
            lived[-1] /= 1 - survival[-1]
            spread[sex, first:] = thin_out(population[sex, first:].sum(), first, lived)
    return spread


def _doubt_about_date(table: AgeTable, section: JumpOff) -> str | None:
    """A file that does not show its day may count on any, so its year has only to fit one."""
    part = part_of_year(section.day)
    wanted = f"the forecast starts on {section.day} {section.year}"
    if table.day is None:
        if table.year is None or table.year <= section.year + part <= table.year + 1:
            return None
        return f"the population is of {table.year}, but {wanted}. Check jump_off.year and the table's `year`."
    if table.year is None:
        late = (part_of_year(table.day) - part + 0.5) % 1 - 0.5
    else:
        late = table.year + part_of_year(table.day) - section.year - part
    if abs(late) < 0.1:
        return None
    remedy = f"Set `jump_off.day: {table.day}`" + (
        f" and `jump_off.year: {table.year}`" if table.year else ""
    )
    if table.day == "1 January" and part == 1:
        remedy = (
            f"The end of {section.year} is the file's year {section.year + 1}. Take that, or change the year"
        )
    counted = f"{table.day} {table.year or ''}".strip()
    return f"the population is counted on {counted}, but {wanted}. {remedy}."


def _for_each_sex(form: Any, files: Files) -> list[AgeTable]:
    def table_of(form: Any) -> AgeTable:
        if isinstance(form, float):
            raise InputError("a single number has no ages. Give a list by age, a mapping of ages or a file.")
        return files.table(form, "counts")

    if isinstance(form, BySex):
        return [single_ages.for_one_sex(table_of(getattr(form, sex)), sex) for sex in SEXES]
    table = single_ages.for_sex(table_of(form))
    if table.origin and table.sexes != SEXES:
        cause = "has both sexes together only, and a forecast needs women and men apart. Use a table by sex."
        raise single_ages.refusal(table, cause)
    return [table, table]
