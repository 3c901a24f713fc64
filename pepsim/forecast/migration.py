"""The point forecast of net migration, and the pattern of gross migration."""

from typing import Any

import numpy as np

from pepsim.config import BySex, ByYear, FileTable, Migration, Samples
from pepsim.demography import SEXES, migration_schedule
from pepsim.errors import InputError, note, under
from pepsim.forecast import periods, single_ages
from pepsim.forecast.frame import Frame
from pepsim.forecast.samples import Component, sample_paths
from pepsim.tables import AgeTable

_NEAR_BALANCE = 0.05  # of the gross flow: rescaling a net total below it would blow up the table's noise


def migration_pattern(section: Migration, frame: Frame) -> np.ndarray:
    """g(sex, age), which sums to 1."""
    if section.pattern is None:
        return migration_schedule(frame.open_age)

    def convert(form: Any, sex: str | None) -> np.ndarray:
        return persons(
            [form] * len(frame.ages) if isinstance(form, float) else form, sex, frame, signed=False
        )

    with under("migration.pattern"):
        pattern = frame.by_sex(section.pattern, convert)
        if not pattern.any():
            raise InputError("is zero at every age. Give gross migration by age, or leave the key out.")
    return pattern / pattern.sum()


def net_migration(section: Migration, frame: Frame, pattern: np.ndarray) -> Component:
    """Persons by (year, sex, age)."""
    form = section.net
    with under("migration.net"):
        if isinstance(form, Samples):
            paths = sample_paths(form, frame, (-1e15, 1e15))
            median = paths.median
            beyond = paths._replace(values=paths.values - median)
            return Component(np.multiply.outer(median, pattern), {"migration": beyond})
        if isinstance(form, ByYear) and isinstance(form.by_year, FileTable):
            with under("by_year"):
                table, shares = frame.counts_by_year(form.by_year, "migration.net")
                return Component(periods.mixed(shares, _by_age(single_ages.for_sex(table), pattern)), {})
        return Component(_through_knots(form, frame, pattern), {})


def _by_age(table: AgeTable, pattern: np.ndarray) -> np.ndarray:
    """A file's years as (year, sex, age). Totals follow the pattern."""
    if table.has_ages:
        return single_ages.counts(table, pattern.shape[1] - 1, signed=True) / (2 / len(table.sexes))
    single_ages.check_values(table, signed=True)
    if table.sexes != SEXES:
        return table.values * pattern
    totals = table.values[..., 0].T
    return np.stack(
        [np.outer(totals[at], _spread(pattern, at, totals[at].any())[at]) for at in (0, 1)], axis=1
    )


def _spread(pattern: np.ndarray, rows: int | slice, needed: bool) -> np.ndarray:
    """The pattern, scaled so that these rows sum to 1."""
    if needed and not pattern[rows].any():
        raise InputError("migration.pattern is zero for this sex, so the total cannot be spread over ages.")
    return pattern / (pattern[rows].sum() or 1.0)


def _through_knots(trajectory: Any, frame: Frame, pattern: np.ndarray) -> np.ndarray:
    """A total rescales the trajectory's first table, or follows the pattern."""
    first_table: list[np.ndarray] = []

    def with_totals(form: Any, sex: str | None = None) -> Any:
        """The form with its files read. One without ages is a total, or a total for each sex."""
        if isinstance(form, BySex):
            parts = {}
            for sex in SEXES:
                with under(sex):
                    parts[sex] = with_totals(getattr(form, sex), sex)
            return BySex.model_construct(None, **parts)
        if not isinstance(form, FileTable):
            return form
        table = single_ages.for_sex(frame.files.table(form, "counts", needs_ages=False), sex)
        if table.year is not None and table.year < frame.years[0]:
            frame.note_the_year(table, "migration.net")
        if table.has_ages:
            return table
        if table.sexes != SEXES:
            return frame.files.number(table)
        return BySex.model_construct(None, **{sex: frame.files.number(table, sex) for sex in SEXES})

    def convert(form: Any, sex: str | None) -> np.ndarray:
        if not isinstance(form, float):
            return persons(form, sex, frame, signed=True)
        rows = slice(None) if sex is None else SEXES.index(sex)
        spread = _spread(pattern, rows, needed=bool(form))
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
        form = with_totals(form)
        found = frame.by_sex(form, convert)
        parts = (form.female, form.male) if isinstance(form, BySex) else (form,)
        if not all(isinstance(part, float) for part in parts):
            first_table.append(found)
        return found

    return frame.trajectory(trajectory, at_knot)


def persons(form: Any, sex: str | None, frame: Frame, signed: bool) -> np.ndarray:
    """A table as (sex, age). One without sexes is divided evenly; ages that a mapping leaves out are zero."""
    table = single_ages.for_sex(frame.table(form, "counts"), sex)
    if isinstance(form, dict):
        table = single_ages.with_zeros_in_gaps(table, 0, frame.open_age)
    return single_ages.counts(table, frame.open_age, signed)[0] / (1 if table.sexes[0] in SEXES else 2)
