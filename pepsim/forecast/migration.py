"""The point forecast of net migration, and the pattern of gross migration."""

from typing import Any

import numpy as np

from pepsim.config import BySex, Migration
from pepsim.demography import SEXES, migration_schedule
from pepsim.errors import InputError, note, under
from pepsim.forecast import single_ages
from pepsim.forecast.frame import Frame

_NEAR_BALANCE = 0.05  # of the gross flow: rescaling a net total below it would blow up the table's noise


def migration_pattern(section: Migration, frame: Frame) -> np.ndarray:
    """g(sex, age), which sums to 1."""
    if section.pattern is None:
        return migration_schedule(frame.open_age)

    def convert(form: Any, sex: str | None) -> np.ndarray:
        return _persons(
            [form] * len(frame.ages) if isinstance(form, float) else form, sex, frame, signed=False
        )

    with under("migration.pattern"):
        pattern = frame.by_sex(section.pattern, convert)
        if not pattern.any():
            raise InputError("is zero at every age. Give gross migration by age, or leave the key out.")
    return pattern / pattern.sum()


def net_migration(section: Migration, frame: Frame, pattern: np.ndarray) -> np.ndarray:
    """Persons by (year, sex, age). A total rescales the trajectory's first table, or follows the pattern."""
    first_table: list[np.ndarray] = []

    def convert(form: Any, sex: str | None) -> np.ndarray:
        if not isinstance(form, float):
            return _persons(form, sex, frame, signed=True)
        rows = slice(None) if sex is None else SEXES.index(sex)
        if form and not pattern[rows].any():
            raise InputError(
                "migration.pattern is zero for this sex, so the total cannot be spread over ages."
            )
        spread = pattern / (pattern[rows].sum() or 1.0)
        if not first_table:
            return form * spread
        table, total = first_table[0], first_table[0][rows].sum()
        if abs(total) > _NEAR_BALANCE * np.abs(table[rows]).sum():
            return table * form / total
        note(
            "migration.net: the table's total is near zero, so a new total is reached by adding the pattern."
        )
        return table + (form - total) * spread

    def at_knot(form: Any) -> np.ndarray:
        persons = frame.by_sex(form, convert)
        parts = (form.female, form.male) if isinstance(form, BySex) else (form,)
        if not all(isinstance(part, float) for part in parts):
            first_table.append(persons)
        return persons

    with under("migration.net"):
        return frame.trajectory(section.net, at_knot)


def _persons(form: Any, sex: str | None, frame: Frame, signed: bool) -> np.ndarray:
    """A table as (sex, age). One without sexes is divided evenly; ages that a mapping leaves out are zero."""
    table = frame.table_for(form, "counts", sex)
    if isinstance(form, dict):
        table = single_ages.with_zeros_in_gaps(table, 0, frame.open_age)
    return single_ages.counts(table, frame.open_age, signed)[0] / (1 if table.sexes[0] in SEXES else 2)
