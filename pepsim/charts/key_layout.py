"""How a legend's entries are laid out in the room that there is."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest

Columns = list[list[str | None]]


def columns_for(groups: Sequence[Sequence[str]], widths: Mapping[str, float], room: float) -> Columns:
    """Columns of equal length, with None in the gaps. Each group gets a row or a column, if that fits."""

    def fits(columns: Columns) -> bool:
        return sum(max(widths[name] for name in column if name is not None) for column in columns) <= room

    names: list[str | None] = [name for group in groups for name in group]
    return next(filter(fits, _layouts(groups, names)), [names])


def _layouts(groups: Sequence[Sequence[str]], names: list[str | None]) -> Iterator[Columns]:
    yield _transposed([names])
    if len(groups) > 1:
        yield _transposed(groups)
        yield _transposed(_transposed(groups))
    for rows in range(2, len(names)):
        across = -(-len(names) // rows)
        yield _transposed([names[start : start + across] for start in range(0, len(names), across)])


def _transposed(rows: Sequence[Sequence[str | None]]) -> Columns:
    return [list(column) for column in zip_longest(*rows)]
