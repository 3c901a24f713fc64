"""How pepsim tells a user about their input."""

import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_held: ContextVar[list[str] | None] = ContextVar("notes", default=None)


class InputError(ValueError):
    """Bad input. The message names the file, the key or row, the cause and the remedy."""


class InputWarning(UserWarning):
    """Input that was used, but in a way that the user should know of."""


def note(message: str) -> None:
    """Warn about the input. The commands print each distinct note once, on standard error."""
    if (held := _held.get()) is not None:
        held.append(message)
    else:
        warnings.warn(message, InputWarning, stacklevel=2)


@contextmanager
def holding_notes() -> Iterator[list[str]]:
    """Collect the notes that are made inside, in place of giving them."""
    held: list[str] = []
    token = _held.set(held)
    try:
        yield held
    finally:
        _held.reset(token)


def suggestion(word: object, known: Iterable[str]) -> str:
    """A sentence that offers the known word nearest to `word`, or lists them all if none is near."""
    known = list(known)
    nearest = difflib.get_close_matches(str(word).lower(), known, n=1)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(known)}."


@contextmanager
def under(key: str) -> Iterator[None]:
    """Put a key, or a file's name, in front of the input errors raised inside."""
    try:
        yield
    except InputError as error:
        if not key:
            raise
        raise InputError(f"{key}: {error}") from None
