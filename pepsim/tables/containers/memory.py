"""What is kept of a file between requests: all while one forecast is put together, and its layout later."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from pepsim.errors import holding_notes, note
from pepsim.tables.containers.grid import Grid

_LAYOUTS = 8  # that are kept with one grid
_LARGEST_GRID = 3_000_000  # cells; a larger one's layouts would crowd the memory

Kept = TypeVar("Kept")

_memory: ContextVar[dict[Hashable, tuple[object, Any]] | None] = ContextVar("tables", default=None)


@contextmanager
def parsing_once() -> Iterator[None]:
    """Inside, each file or DataFrame is parsed and laid out once, and is taken not to change.

    An inner use shares the outer one's memory. All is forgotten when the outermost ends.
    """
    outer = _memory.get()
    token = _memory.set({} if outer is None else outer)
    try:
        yield
    finally:
        _memory.reset(token)


def once(owner: object, key: Hashable, make: Callable[[], Kept]) -> Kept:
    """`make()`, remembered for this very object. The object is held, so that no other takes its identity."""
    memory = _memory.get()
    if memory is None:
        return make()
    if (id(owner), key) not in memory:
        memory[id(owner), key] = (owner, make())
    return memory[id(owner), key][1]


def with_grid(grid: Grid, key: Hashable, make: Callable[[], Kept]) -> Kept:
    """As `once`, and kept for as long as the grid is. Each later forecast gets its notes again."""

    def recalled() -> Kept:
        if (found := grid.layouts.get(key)) is None:
            with holding_notes() as notes:
                found = make(), notes
            if grid.cells.size <= _LARGEST_GRID and len(grid.layouts) < _LAYOUTS:
                grid.layouts[key] = found
        for text in found[1]:
            note(text)
        return found[0]

    return once(grid, key, recalled)
