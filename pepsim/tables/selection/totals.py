"""Totals among their own parts: they are checked, and never counted twice."""

import numpy as np

from pepsim.demography import SEXES
from pepsim.errors import InputError, note
from pepsim.tables.labels import vocabulary
from pepsim.tables.labels.meanings import TOTAL, is_total, mentions, phrase, sex_letters, sex_of
from pepsim.tables.layout.dimensions import Block, Dimension
from pepsim.tables.plausibility import figure, last_digit
from pepsim.tables.request import TableRequest, origin_of


def disagree(stated: np.ndarray, summed: np.ndarray, parts: int, unit: float) -> np.ndarray:
    """Where a total is further from its parts than three standard deviations of their rounding."""
    return np.abs(stated - summed) > 3 * unit * np.sqrt((parts + 1) / 12) + 1e-6 * np.abs(stated)


def report(request: TableRequest, what: str, stated: float, summed: float) -> None:
    note(
        f"{origin_of(request)}: {what} is stated as {figure(stated)}, but its parts add up to "
        f"{figure(summed)}. The parts are used. Check that none is missing or mistyped."
    )


def parts_of(block: Block, summed: list[Dimension]) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's combination of the summed labels, (row, column), and each combination's first cell."""
    part = np.zeros((len(block.rows), len(block.columns)), np.int64)
    first = np.zeros(1, int)
    for dimension in summed:
        combined = part * len(dimension.labels) + block.per_cell(dimension)
        _, first, part = np.unique(combined.ravel(), return_index=True, return_inverse=True)
        part = part.reshape(combined.shape)
    return part, first


def true_parts(
    block: Block,
    summed: list[Dimension],
    first: np.ndarray,
    values: np.ndarray,
    request: TableRequest,
    at_risk: bool = False,
) -> np.ndarray:
    """Which combinations to add up. `values` is (combination, cell), with each person in one cell.

    With `at_risk` they are an exposure, which a table by cause repeats for each cause.
    """
    kept = np.ones(len(first), bool)
    unit = last_digit(values)
    labelled = [(d, block.per_cell(d)[np.unravel_index(first, block.per_cell(d).shape)]) for d in summed]
    listed = [block.named(name, "where") for name in request.where]
    wholes = [np.array([not name or is_total(name) for name in d.labels])[codes] for d, codes in labelled]
    finest = np.nansum(values[~np.any(wholes, axis=0)], axis=0)
    for dimension, codes in labelled:
        labels = [
            code for code in dict.fromkeys(codes[np.argsort(first)].tolist()) if kept[codes == code].any()
        ]
        sums = np.array([np.nansum(values[kept & (codes == code)], axis=0) for code in labels])
        names = [dimension.labels[code] for code in labels]
        totals = [at for at, name in enumerate(names) if is_total(name) or _is_both(dimension, name)]
        if "" in names and len(names) > 1:
            # Rows with no label are subtotals if they hold at least as many as all rows that have one.
            blank = sums[names.index("")]
            least = 0.99 * np.abs(finest[blank != 0]).sum()
            if np.abs(blank).sum() >= least or _is_repeated(blank, np.delete(sums, names.index(""), 0)):
                totals.append(names.index(""))
            else:
                note(f"{origin_of(request)}: the rows with no {dimension.name} are added to the others.")
        totals = totals if len(totals) < len(names) else []
        parts = [at for at in range(len(names)) if at not in totals]
        largest = sums[parts].max(axis=0)
        shared = at_risk and not mentions(dimension.name, vocabulary.PLACES)
        if _is_repeated(largest, sums[parts]) and (
            shared or any((sums[at] == largest).all() for at in totals)
        ):
            whole = [code for code, row in zip(labels, sums, strict=True) if (row == largest).all()]
            if not whole:
                raise InputError(
                    f"sum_over: the exposure is repeated for each {dimension.name}, and none has all ages. "
                    "Give it in a file of its own, as `exposure`."
                )
            note(f"{origin_of(request)}: each {dimension.name} has the same population, which is taken once.")
            kept &= codes == whole[0]
            continue
        for at in totals[:1]:
            stated, added = sums[at], sums[parts].sum(axis=0)
            if stated.any() and disagree(stated, added, len(parts), unit).any():
                report(request, f"{dimension.name} '{names[at]}'", stated.sum(), added.sum())
        # A list in `where` is the user's own account of the parts.
        if not any(dimension is other for other in listed):
            hidden = _unlabelled_total(sums[parts], [names[at] for at in parts], dimension.name, unit)
            if hidden is not None:
                totals.append(parts[hidden])
                note(
                    f"{origin_of(request)}: {dimension.name} '{names[totals[-1]]}' is the sum of the others, "
                    "so it is left out of the sum."
                )
        kept &= ~np.isin(codes, [labels[at] for at in totals])
    return kept


def _is_repeated(total: np.ndarray, parts: np.ndarray) -> bool:
    """Whether every part has the whole, as each cause of death has the whole population at risk."""
    return bool(((parts == total) | (parts == 0)).all() and parts.sum() > total.sum() > 0)


def _is_both(dimension: Dimension, label: str) -> bool:
    labels = dimension.labels[:5]
    are_sexes = set(SEXES) & set(map(sex_of, labels)) or sex_letters(map(phrase, labels))
    return bool(are_sexes) and sex_of(label) == TOTAL


def _unlabelled_total(sums: np.ndarray, names: list[str], column: str, unit: float) -> int | None:
    """The label that is the sum of all others, as a country is among its regions. Subtotals are refused."""
    found, is_whole = sum_of_others(sums, unit)
    if found is None or is_whole:
        return found
    raise InputError(
        f"sum_over: {column} '{names[found]}' is a total of other values of that column, which would be "
        f"counted twice. Choose it with `where`, or list the parts to add: `where: {{{column}: [A, B]}}` "
        "(repeat --where)."
    )


def sum_of_others(sums: np.ndarray, unit: float) -> tuple[int | None, bool]:
    """A row of (label, cell) that is the sum of other rows, and whether it is that of them all."""
    sizes = np.abs(sums).sum(axis=1)

    def is_sum(whole: np.ndarray, parts: np.ndarray) -> bool:
        # A few small numbers can agree by chance.
        telling = np.count_nonzero(whole) >= 3 and np.abs(whole).sum() > 100 * unit * np.sqrt(len(parts))
        several = (
            np.count_nonzero(parts.any(axis=1)) > 1
            and np.abs(parts).sum(axis=1).max() < 0.999 * np.abs(whole).sum()
        )
        return bool(telling and several and not disagree(whole, parts.sum(axis=0), len(parts), unit).any())

    largest = int(sizes.argmax())
    others = np.delete(sums, largest, axis=0)
    if is_sum(sums[largest], others):
        return largest, True
    nested = (
        largest
        if any(is_sum(levels * sums[largest], others) for levels in (2, 3, 4)) and len(sums) > 6
        else None
    )
    for order in (np.arange(len(sums)), np.arange(len(sums))[::-1]):
        running = sizes[order].cumsum()
        # A subtotal stands just before or just after its parts.
        ends = np.searchsorted(running, running + sizes[order] * 0.9999)
        for at in np.flatnonzero((ends > np.arange(len(sums)) + 1) & (ends < len(sums))):
            if nested is None and is_sum(sums[order[at]], sums[order[at + 1 : ends[at] + 1]]):
                nested = int(order[at])
    return nested, False
