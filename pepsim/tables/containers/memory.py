"""What is kept of a file between requests, while one forecast is put together."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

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
