"""From the age labels of a table, which may overlap and vary by year, to groups that count everyone once."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from pepsim.demography import MAX_AGE, AgeGroup
from pepsim.errors import InputError, note
from pepsim.tables.labels.meanings import OPEN, SUMMARY, TOTAL, age_of, parse_age
from pepsim.tables.layout.dimensions import Block, Dimension, listing
from pepsim.tables.request import Kind

Age = AgeGroup | str  # or one of the meanings of labels.age_of
Check = Callable[
    [AgeGroup, np.ndarray, np.ndarray, int], None
]  # a group, its value, its parts' sum and count

_BEYOND = MAX_AGE + 2
_DATE = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?[-. ]+[^\W\d]{3,4}\.?|[^\W\d]{3}[- ]\d\d|\d\d?[./]\d\d?[./]\d+")


def stop(group: AgeGroup) -> int:
    """One past the last age, with an open group running beyond all others."""
    return _BEYOND if group.is_open else group.end


def _between(first: int, end: int) -> AgeGroup:
    return AgeGroup(first, None if end == _BEYOND else end - 1)


def without_summaries(block: Block, origin: str) -> Block:
    """Strange labels are read by their place: just before age 1, or outside a whole run of ages."""
    dimension = block.with_role("age")
    assert dimension is not None
    labels = dimension.labels
    ages = [age_of(label) if label else TOTAL for label in labels]
    groups = {age for age in ages if isinstance(age, AgeGroup)}
    if not groups or not (None in ages or SUMMARY in ages):
        return block
    cover = _finest_cover(list(groups))
    extra = [age == SUMMARY for age in ages]
    order = [ages[code] for code in dimension.codes.tolist()] if None in ages else []
    strange = [code for code, age in enumerate(ages) if age is None and not _DATE.fullmatch(labels[code])]
    places = {code: int(np.argmax(dimension.codes == code)) for code in strange[:50]}
    for code, at in places.items():
        following = at + int(np.argmax(dimension.codes[at:] != code))  # it may fill a row for each sex
        if cover[0].first == 1 and order[following] == cover[0]:
            note(f"{origin}: '{labels[code][:60]}' stands just before age 1, and is taken as age 0.")
            labels = [*labels[:code], "0", *labels[code + 1 :]]
            cover.insert(0, AgeGroup(0, 0))
            order = [
                cover[0] if own == code else age for own, age in zip(dimension.codes, order, strict=True)
            ]
    for code, at in places.items():
        before = list(filter(None, reversed(order[max(at - 200, 0) : at])))
        after = next(filter(None, order[at + 1 : at + 50]), None)
        extra[code] = labels[code] != "0" and _stands_outside(before, after, cover)
    if left := [label for label, age, out in zip(labels, ages, extra, strict=True) if out and age is None]:
        note(f"{origin}: these stand outside the run of ages, and are left out: {listing(left)}.")
    relabelled = replace(dimension, labels=labels)
    block = replace(block, dimensions=[relabelled if d is dimension else d for d in block.dimensions])
    return block.keeping(relabelled, [not out for out in extra])


def _stands_outside(before: list[Age], after: Age | None, cover: list[AgeGroup]) -> bool:
    """`before` are the ages above a row, the nearest first. A row in an age's place is mistyped."""
    ages = [age for age in before if isinstance(age, AgeGroup)]
    unbroken = all(a.end == b.first for a, b in pairwise(cover))
    if ages and TOTAL in before[: before.index(ages[0])] and ages[0] == cover[-1]:
        return unbroken  # below the total that closes the ages
    if not (unbroken and cover[0].first == 0 and cover[-1].is_open):
        return False
    following = dict[Age, AgeGroup](pairwise(cover)).get(before[0]) if before else None
    if following:
        return after == following  # a subtotal between two ages
    return after not in cover[1:2]


def ages_of(block: Block, dimension: Dimension, kind: Kind | None, origin: str) -> list[Age]:
    """The meaning of each label, read in the light of the others."""
    ages: list[Age] = []
    # A row with no age is a total. Only counts can be held to that, so among rates it must be the last row.
    blank_is_total = kind == "counts" or dimension.across or not dimension.labels[dimension.codes[-1]]
    for label in dimension.labels:
        if (age := TOTAL if blank_is_total and not label else age_of(label)) is None:
            remedy = "Write it as 7, 20-24 or 85+, or remove the row."
            if not any(map(parse_age, dimension.labels)):
                remedy += " If another column has the ages, name it with `columns: {age: NAME}`."
            if _DATE.fullmatch(label):
                remedy = "A spreadsheet may have made a date of a group such as 5-9: write it as '5 to 9'."
            raise InputError(f"{block.place(dimension, label)}: '{label[:60]}' is not an age. {remedy}")
        ages.append(age)
    groups = sorted({age for age in ages if isinstance(age, AgeGroup)}, key=lambda g: (g.first, stop(g)))
    if not groups:
        raise InputError(f"has no ages in the column '{dimension.name}', only totals. Use a table by age.")
    changed: dict[Age, Age] = {}
    firsts = [group.first for group in groups]
    steps = [b - a for a, b in pairwise(firsts)]
    grouped = len(steps) > 1 and set(steps[2:] if firsts[:3] == [0, 1, 5] else steps) in ({5}, {10})
    if grouped and all(group.last in (group.first, None) for group in groups):
        note(
            f"{origin}: the ages {firsts[0]}, {firsts[1]}, {firsts[2]}, … are taken as the starts of groups."
        )
        childbearing = firsts[0] >= 10 and firsts[-1] <= 55 and kind != "counts" and not groups[-1].is_open
        ends = [*firsts[1:], firsts[-1] + steps[-1] if childbearing else _BEYOND]
        changed = {group: _between(group.first, end) for group, end in zip(groups, ends, strict=True)}
    elif len(groups) > 2 and all(a.first < b.first == a.last for a, b in pairwise(groups[1:])):
        # In 0-1, 1-5, 5-10, … each group ends where the next begins.
        shared = groups if groups[0].last == groups[1].first else groups[1:]
        changed = {group: AgeGroup(group.first, group.last - 1) for group in shared if group.last}
    elif dimension.labels[ages.index(groups[-1])].endswith("-"):
        changed = {groups[-1]: AgeGroup(groups[-1].first, None)}
    elif len(groups) > 1 and groups[-1].is_open:
        # "Over 85" after 80-84 includes 85.
        end = max(map(stop, groups[:-1]))
        if groups[-1].first == end + 1 and str(end) in dimension.labels[ages.index(groups[-1])]:
            changed = {groups[-1]: AgeGroup(end, None)}
    if _excludes_its_end(groups, dimension.labels[ages.index(groups[0])]):
        changed.setdefault(groups[0], AgeGroup(0, groups[1].first - 1))
    return [changed.get(age, age) for age in ages]


def _excludes_its_end(groups: list[AgeGroup], label: str) -> bool:
    """Before age 1, "0-1" is the infants. 以下 includes its number in Japanese, and often not in Chinese."""
    meets = len(groups) > 1 and groups[0].first == 0 < groups[1].first == groups[0].last
    return meets and (groups[0].last == 1 or "以下" in label)


def disjoint_groups(
    ages: list[Age], values: np.ndarray, known: np.ndarray, check: Check | None
) -> tuple[list[AgeGroup], np.ndarray]:
    """Groups that do not overlap, and their values.

    `values` is (slice, sex, age), and `known` says which ages each slice has values for. Slices, such as
    years and regions, may differ in their groups. `check` is given for counts alone: it receives each group
    that its parts replace.
    """
    patterns: dict[bytes, list[int]] = {}
    for index, row in enumerate(known):
        patterns.setdefault(row.tobytes(), []).append(index)
    tilings = [_tiling(ages, values[rows], known[rows[0]], check) for rows in patterns.values()]
    groups = shared_groups([tiling for tiling, _ in tilings], additive=check is not None)
    result = np.empty((*values.shape[:2], len(groups)))
    for rows, (tiling, tiled) in zip(patterns.values(), tilings, strict=True):
        result[rows] = regrouped(tiled, tiling, groups)
    return groups, result


def shared_groups(tilings: list[list[AgeGroup]], additive: bool) -> list[AgeGroup]:
    """For counts, the finest groups that all tilings add up to. For rates, those that refine them all."""
    if len(tilings) == 1:
        return list(tilings[0])
    spans = {(group.first, stop(group)) for tiling in tilings for group in tiling}
    edges = sorted({edge for span in spans for edge in span})
    if additive:
        edges = [edge for edge in edges if not any(first < edge < end for first, end in spans)]
    return [_between(a, b) for a, b in pairwise(edges) if any(first < b and a < end for first, end in spans)]


def regrouped(values: np.ndarray, own: list[AgeGroup], groups: list[AgeGroup]) -> np.ndarray:
    """Values of (…, own group) as (…, group): summed into a wider group, and repeated in narrower ones."""
    if own == groups:
        return values
    result = np.full((*values.shape[:-1], len(groups)), np.nan)
    for index, group in enumerate(groups):
        met = [at for at, part in enumerate(own) if part.first < stop(group) and group.first < stop(part)]
        if met and _covers([own[at] for at in met], group):
            result[..., index] = values[..., met].sum(axis=-1)
    return result


def _covers(parts: list[AgeGroup], group: AgeGroup) -> bool:
    """Whether ascending parts leave no gap in a group. An open group ends with its last part."""
    joined = all(stop(a) == b.first for a, b in pairwise(parts))
    return joined and parts[0].first <= group.first and (group.is_open or stop(parts[-1]) >= stop(group))


def _overlap(a: AgeGroup, b: AgeGroup) -> bool:
    return a.first < stop(b) and b.first < stop(a)


def _tiling(
    ages: list[Age], values: np.ndarray, known: np.ndarray, check: Check | None
) -> tuple[list[AgeGroup], np.ndarray]:
    given = {age: values[..., at] for at, age in enumerate(ages) if isinstance(age, AgeGroup) and known[at]}
    blank = [age for at, age in enumerate(ages) if isinstance(age, AgeGroup) and not known[at]]
    if OPEN in ages:
        # Eurostat's open class begins where this year's and this country's own ages end.
        has_value = known[ages.index(OPEN)]
        closed = [group for group in (given if has_value else [*given, *blank]) if not group.is_open]
        rest = AgeGroup(min(max((group.end for group in closed), default=0), MAX_AGE), None)
        if has_value:
            given.setdefault(rest, values[..., ages.index(OPEN)])
        else:
            blank.append(rest)
    chosen = _finest_cover(list(given))
    if chosen and chosen[-1].is_open:
        chosen[-1:] = _opened_up(chosen[-1], given, check)
    for group in given.keys() - set(chosen):
        parts = [part for part in chosen if _overlap(part, group)]
        if not _covers(parts, group):
            raise InputError(f"the ages {parts[0]} and {group} overlap in part. Give each age once.")
        if check and parts[0].first == group.first and stop(parts[-1]) <= stop(group):
            check(group, given[group], np.sum([given[part] for part in parts], axis=0), len(parts))
    # Ages with no value stay in the table, so that they are reported as missing.
    for group in sorted(blank, key=lambda group: stop(group) - group.first):
        if not any(_overlap(group, part) for part in chosen):
            chosen.append(group)
    chosen.sort(key=lambda group: group.first)
    nothing = np.full(values.shape[:2], np.nan)
    return chosen, np.stack([given.get(group, nothing) for group in chosen], axis=-1)


def _finest_cover(groups: list[AgeGroup]) -> list[AgeGroup]:
    """Groups that do not overlap: those that cover the most ages, and among such, the most groups."""
    ordered = sorted(groups, key=lambda group: group.first)
    if all(stop(younger) <= older.first for younger, older in pairwise(ordered)):
        return ordered
    best: list[tuple[int, int, list[AgeGroup]]] = [(0, 0, [])] * (_BEYOND + 1)  # from each age upwards
    starting: dict[int, list[AgeGroup]] = {}
    for group in groups:
        starting.setdefault(group.first, []).append(group)
    for age in reversed(range(_BEYOND)):
        best[age] = best[age + 1]
        for group in starting.get(age, ()):
            covered, count, rest = best[stop(group)]
            if (covered + stop(group) - age, count + 1) > best[age][:2]:
                best[age] = (covered + stop(group) - age, count + 1, [group, *rest])
    return list(best[0][2])


def _opened_up(last: AgeGroup, given: dict[AgeGroup, np.ndarray], check: Check | None) -> list[AgeGroup]:
    """Finer groups in place of an open one that only sums them up, as 65+ does beside single ages to 110."""
    finer = _finest_cover([group for group in given if group.first >= last.first and not group.is_open])
    if not finer or not _covers(finer, last):
        return [last]
    if check is None:
        return finer if finer[-1].end >= 100 else [last]
    rest = given[last] - np.sum([given[group] for group in finer], axis=0)
    if finer[-1].end > MAX_AGE or not (rest > 1e-6 * np.abs(given[last])).any():
        return finer
    given[AgeGroup(finer[-1].end, None)] = np.maximum(rest, 0)
    return [*finer, AgeGroup(finer[-1].end, None)]
