"""From the chosen cells of a block to a table by year, sex and age in which everyone is counted once."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pepsim.demography import SEXES, AgeGroup
from pepsim.errors import InputError, note
from pepsim.tables.containers.grid import check_shape
from pepsim.tables.labels.meanings import OPEN, SUMMARY, TOTAL, UNKNOWN
from pepsim.tables.layout.dimensions import Block, Dimension
from pepsim.tables.layout.headings import sex_named_in
from pepsim.tables.plausibility import figure, last_digit
from pepsim.tables.request import AgeTable, TableRequest, origin_of
from pepsim.tables.selection import totals
from pepsim.tables.selection.age_groups import Age, ages_of, disjoint_groups
from pepsim.tables.selection.choices import check_one_place, check_unique, periods_in, sexes_of, years_of


@dataclass(frozen=True)
class _Cube:
    years: list[int]
    sexes: list[str]  # those of the result first, then any total and unknown
    ages: list[Age]  # TOTAL and UNKNOWN last, whether the table has them or not
    values: np.ndarray  # (part, year, sex, age)
    given: np.ndarray  # whether the table has that cell at all

    @property
    def own(self) -> int:
        """How many sexes the result has."""
        return sum(sex in SEXES for sex in self.sexes) or 1

    def place(self, year: int, sex: int) -> str:
        words = [str(self.years[year])] if self.years else []
        words += [self.sexes[sex]] if self.sexes[sex] in SEXES else []
        return f" ({', '.join(words)})" if words else ""


def assemble(
    block: Block, values: np.ndarray, sex_key: dict[str, str], request: TableRequest, at_risk: bool = False
) -> AgeTable:
    """`values` are the block's, as (row, column). The request's kind must be settled."""
    kind = request.kind
    assert kind is not None
    summed = [block.named(name, "sum_over") for name in request.sum_over]
    for dimension in summed:
        if dimension.role in ("age", "year"):
            raise InputError(
                f"sum_over: a table by age cannot be summed over its {dimension.role}s. Remove it."
            )
        if kind != "counts" and len(dimension.labels) > 1:
            raise InputError(
                f"sum_over: only counts can be added up, and these are {kind.replace('_', ' ')}. "
                f"Choose one {dimension.name} with `where`, or give events with their `exposure`."
            )
    both_sexes = kind == "counts" and any(dimension.role == "sex" for dimension in summed)
    summed = [dimension for dimension in summed if dimension.role != "sex"]
    check_one_place(block, request)
    part, first = totals.parts_of(block, summed)
    cube = _cube(block, values, part, summed, sex_key, request)
    unit = last_digit(values)
    reported: list[AgeGroup] = []

    def check(group: AgeGroup, stated: np.ndarray, added: np.ndarray, parts: int) -> None:
        if not reported and (off := totals.disagree(stated, added, parts, unit)).any():
            reported.append(group)
            totals.report(request, f"the group {group}", stated[off][0], added[off][0])

    slices = cube.values[..., :-2].reshape(-1, len(cube.sexes), len(cube.ages) - 2)
    known = np.isfinite(slices[:, : cube.own]).any(axis=1)
    groups, tiled = disjoint_groups(cube.ages[:-2], slices, known, check if kind == "counts" else None)
    tiled = tiled.reshape(*cube.values.shape[:-1], -1)
    result = tiled[0, :, : cube.own]
    if kind == "counts":
        counts = np.concatenate([tiled, cube.values[..., -2:]], axis=-1)
        if len(first) > 1:
            # A region need not have rows for every year.
            counts[~cube.given.any(axis=-1) & cube.given.any(axis=(0, -1))] = 0.0
            own = counts[:, :, : cube.own, :-2].reshape(len(first), -1)
            counts = counts[totals.true_parts(block, summed, first, own, request, at_risk)]
            counts[..., -1] = np.nan_to_num(counts[..., -1])
        result = _settled(cube, counts.sum(axis=0), groups, unit * np.sqrt(len(counts)), request)
    sexes = tuple(cube.sexes[: cube.own])
    if both_sexes and len(sexes) == 2:
        sexes, result = (TOTAL,), result.sum(axis=1, keepdims=True)
    return AgeTable(origin_of(request), tuple(cube.years), sexes, tuple(groups), result, kind=kind)


def assemble_apart(
    block: Block, values: np.ndarray, sex_key: dict[str, str], apart: list[Dimension], request: TableRequest
) -> dict[tuple[str, ...], AgeTable]:
    """A table for each combination of some labels, in the file's order, all with the same years and ages."""
    part, first = totals.parts_of(block, apart)
    cube = _cube(block, values, part, apart, sex_key, request)
    slices = cube.values[:, :, : cube.own, :-2].reshape(-1, cube.own, len(cube.ages) - 2)
    unchecked = (lambda *_: None) if request.kind == "counts" else None
    groups, tiled = disjoint_groups(cube.ages[:-2], slices, np.isfinite(slices).any(axis=1), unchecked)
    tiled = tiled.reshape(len(first), -1, cube.own, len(groups)) * request.multiply
    cells = np.unravel_index(first, part.shape)
    names = list(zip(*([d.labels[code] for code in block.per_cell(d)[cells]] for d in apart), strict=True))
    axes = (origin_of(request), tuple(cube.years), tuple(cube.sexes[: cube.own]), tuple(groups))
    periods = periods_in(block)
    return {
        names[at]: AgeTable(*axes, tiled[at], kind=request.kind, periods=periods) for at in np.argsort(first)
    }


def _cube(
    block: Block,
    values: np.ndarray,
    part: np.ndarray,
    summed: list[Dimension],
    sex_key: dict[str, str],
    request: TableRequest,
) -> _Cube:
    by_age, by_year, by_sex = (block.with_role(role) for role in ("age", "year", "sex"))
    assert by_age is not None
    meanings = ages_of(block, by_age, request.kind, origin_of(request))
    ages = [*dict.fromkeys(age for age in meanings if age not in (TOTAL, UNKNOWN, SUMMARY)), TOTAL, UNKNOWN]
    age = block.per_cell(by_age, [-1 if age == SUMMARY else ages.index(age) for age in meanings])
    years = sorted(set(years_of(block)))
    year = block.per_cell(by_year, [years.index(year) for year in years_of(block)]) if by_year else 0
    sex: np.ndarray | int = 0
    sexes = [(by_sex is None and sex_named_in(block.title)) or TOTAL]
    if by_sex:
        labels = sexes_of(block, by_sex, sex_key)
        sexes = [sex for sex in (*SEXES, TOTAL, UNKNOWN) if sex in labels]
        sex = block.per_cell(by_sex, [sexes.index(label) for label in labels])
        if sexes == [UNKNOWN]:
            raise InputError(f"has neither women nor men in the column '{by_sex.name}'. Check `where`.")

    shape = (int(part.max()) + 1, max(len(years), 1), len(sexes), len(ages))
    check_shape(int(np.prod(shape)), 1)
    cells = np.where(age < 0, -1, ((part * shape[1] + year) * shape[2] + sex) * shape[3] + age)
    # A total may be stated twice, above and below its parts.
    single = np.where(age == ages.index(TOTAL), -1, cells)
    cube, given = np.full(shape, np.nan), np.zeros(shape, bool)
    # The first of them counts, as rows without an age further down may be any summary.
    cube.flat[cells[age >= 0][::-1]], given.flat[cells[age >= 0]] = values[age >= 0][::-1], True
    if not _repeats_in_summary(by_age, ages, single, cube.flat[single[single >= 0]] == values[single >= 0]):
        check_unique(block, single, request, summed)
    if shape[0] > 1 and OPEN not in ages and _are_disjoint(ages[:-2]):
        # Tables by region leave out the rows that would be zero.
        cube[..., :-2][~given[..., :-2] & given[..., :-2].any(axis=0)] = 0.0
    apart = [at for at, sex in enumerate(sexes) if sex in SEXES]
    if apart and TOTAL in sexes and np.isnan(cube[:, :, apart]).all():
        both = [sexes.index(TOTAL)]
        sexes, cube, given = [TOTAL], cube[:, :, both], given[:, :, both]
    if np.isnan(cube[..., :-2]).all():
        raise InputError(
            "has no values for this choice: all are marked as missing. Check `year` and `where`."
        )
    return _Cube(years, sexes, ages, cube, given)


def _repeats_in_summary(by_age: Dimension, ages: list[Age], cells: np.ndarray, agree: np.ndarray) -> bool:
    """Broad groups below a table may name a few of its own groups again, with the same values."""
    if by_age.across or _are_disjoint(ages[:-2]) or not agree.all():
        return False
    counts = np.bincount(cells[cells >= 0])
    rows = np.flatnonzero(((cells >= 0) & (counts[cells] > 1)).any(axis=1))
    again = (cells[rows[1:]] == cells[rows[:-1]]).all(axis=1) & (np.diff(rows) == 1)  # a row typed twice
    return 3 * len(set(by_age.codes[rows].tolist())) < len(ages) and not again.any()


def _are_disjoint(ages: list[Age]) -> bool:
    groups = sorted((age for age in ages if isinstance(age, AgeGroup)), key=lambda group: group.first)
    return all(not a.is_open and a.end <= b.first for a, b in pairwise(groups))


def _settled(
    cube: _Cube, counts: np.ndarray, groups: list[AgeGroup], unit: float, request: TableRequest
) -> np.ndarray:
    """Counts of (year, sex, group + 2), checked against their totals and with the unknown spread."""
    by_age, stated, unknown = counts[..., :-2], counts[..., -2], np.nan_to_num(counts[..., -1])
    added = np.nansum(by_age, axis=-1) + unknown
    # Many offices print a dash for nobody. Where the stated total leaves no room, a gap is a zero.
    complete = (np.abs(stated - added) < unit / 2) & ~(by_age < 0).any(axis=-1)
    by_age = np.where(np.isnan(by_age) & complete[..., None], 0.0, by_age)
    off = totals.disagree(stated, added, len(groups), unit) & np.isfinite(by_age).all(axis=-1)
    for year, sex in np.argwhere(off)[:1]:
        totals.report(request, f"the total{cube.place(year, sex)}", stated[year, sex], added[year, sex])

    own = cube.own
    sexless = np.zeros_like(by_age[:, 0])
    if UNKNOWN in cube.sexes:
        sexless = np.nan_to_num(by_age[:, -1])
    if own == 2 and TOTAL in cube.sexes:
        both, added = by_age[:, 2], np.nansum(by_age[:, :2], axis=1) + sexless
        complete = (np.abs(both - added) < unit / 2) & ~(by_age < 0).any()
        by_age[:, :2][np.isnan(by_age[:, :2]) & complete[:, None]] = 0.0
        off = totals.disagree(both, added, 2, unit) & np.isfinite(by_age[:, :2]).all(axis=1)
        for year, group in np.argwhere(off)[:1]:
            what = f"the total of both sexes at age {groups[group]}{cube.place(year, 2)}"
            totals.report(request, what, both[year, group], added[year, group])

    result = by_age[:, :own]
    if own == 2 and (sexless.any() or (UNKNOWN in cube.sexes and unknown[:, -1].any())):
        _note_spread(request, sexless.sum() + unknown[:, -1].sum(), "sex")
        result = result + sexless[:, None] * _shares(result, axis=1)
        unknown = unknown[:, :2] + unknown[:, -1:] * _shares(np.nansum(result, axis=-1), axis=1)
    if unknown[:, :own].any():
        _note_spread(request, unknown[:, :own].sum(), "age")
        result = result + unknown[:, :own, None] * _shares(result, axis=-1)
    return result


def _shares(counts: np.ndarray, axis: int) -> np.ndarray:
    """By size, as net migration has both signs, and even where there is nobody."""
    sizes = np.abs(np.nan_to_num(counts))
    sizes = np.where(sizes.any(axis=axis, keepdims=True), sizes, 1.0)
    return sizes / sizes.sum(axis=axis, keepdims=True)


def _note_spread(request: TableRequest, count: float, what: str) -> None:
    note(f"{origin_of(request)}: {figure(count)} of unknown {what} are spread in proportion.")
