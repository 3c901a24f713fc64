"""A file's rows after `where`, divided among its regions once for all the requests that read it."""

import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pepsim.errors import InputError
from pepsim.tables.containers.files import read_sheets
from pepsim.tables.containers.memory import once, with_grid
from pepsim.tables.layout.blocks import read_block
from pepsim.tables.layout.dimensions import HEADINGS, PANEL, REGION, Block, Dimension, nearest
from pepsim.tables.request import TableRequest, origin_of
from pepsim.tables.selection.choices import select_labels, sex_key


@dataclass(frozen=True)
class Parts:
    whole: Block
    sexes: dict[str, str]  # the meaning of each label of a sex
    by_region: Dimension | None

    @cached_property
    def positions(self) -> dict[str, np.ndarray]:
        """Each region's rows or columns, with the regions in the file's order."""
        dimension = self.by_region
        assert dimension is not None
        check_names(self.whole, [dimension])
        order = np.argsort(dimension.codes, kind="stable")
        runs = np.split(order, np.bincount(dimension.codes).cumsum()[:-1])
        return dict(sorted(zip(dimension.labels, runs, strict=True), key=lambda pair: pair[1][0]))

    def of(self, region: str | None) -> Block:
        if region is None or self.by_region is None:
            return self.whole
        region = unicodedata.normalize("NFC", region)
        if region not in self.positions:
            raise InputError(
                f"the column '{self.by_region.name}' has no '{region}'. The nearest is "
                f"'{nearest(region, list(self.positions))}'. Give each region, spelt the same in every file."
            )
        return replace(self.whole.taking(self.by_region, self.positions[region]), whole=self.whole)


def check_spellings(names: Iterable[str], place: Callable[[str], str]) -> None:
    """Refuse two ways to write one name, which would divide its rows. `place` says where a name stands."""
    spellings: dict[str, str] = {}
    for name in names:
        # Accents count: Habo and Håbo are two towns.
        other = spellings.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)
        if other != name:
            raise InputError(f"{place(name)} '{name}' is also written '{other}'. Spell it one way.")


def check_names(block: Block, dimensions: list[Dimension]) -> None:
    """Refuse a region without a name, and one with two spellings."""
    holders: dict[str, Dimension] = {}
    for dimension in dimensions:
        if "" in dimension.labels:
            raise InputError(f"{block.place(dimension, '')} has no {dimension.name}. Name it, or remove it.")
        for name in dimension.labels:
            holders.setdefault(name, dimension)
    check_spellings(holders, lambda name: f"{block.place(holders[name], name)}:")


def read_parts(request: TableRequest, axes: tuple[str, ...], regions: tuple[str, ...] = ()) -> Parts:
    """`axes` and `regions` are those of `read_block`."""
    regions = regions or ((request.region_column,) if request.region_column else ())

    grid = read_sheets(request)

    def parts() -> Parts:
        # The block depends on the columns that `where` names, and of its values only on a table's number.
        chosen = (list(request.where), request.where.get(PANEL))
        shape = repr((origin_of(request), chosen, request.sum_over, request.columns))
        block = with_grid(grid, ("block", axes, regions, shape), lambda: read_block(request, axes, regions))
        by_sex = block.with_role("sex")
        sexes = sex_key(by_sex, request) if by_sex else {}
        block = select_labels(block, request)
        unnamed = (d for d in block.dimensions if d.name in regions and d.name in (HEADINGS, "section"))
        return Parts(block, sexes, block.with_role(REGION) or next(unnamed, None))

    settings = repr((request.where, request.sum_over, request.columns))
    return once(grid, (axes, regions, settings), parts)
