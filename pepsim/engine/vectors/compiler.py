"""The two ways in which engine code is compiled."""

import hashlib
import logging
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import event
from numba.core.caching import FunctionCache

from pepsim.errors import InputError

if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
    raise InputError(
        "NUMBA_DISABLE_JIT is set, and pepsim's vector instructions exist only as compiled code. Unset it."
    )

# Compiled code allocates nothing, so it can do without numba's runtime, whose atomic reference counts
# on the shared input arrays would make threads wait for each other.
_OPTIONS = {"error_model": "numpy", "nogil": True, "_nrt": False}


@cache
def _digest(folder: Path) -> str:
    """Of the code that a function in this folder can inline: the folder's own, and the vector arithmetic."""
    files = sorted([*folder.glob("*.py"), *Path(__file__).parent.glob("*.py")])
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]


def step(function: Callable[..., Any]) -> Any:
    """Compile a function that only compiled code calls, and that is inlined there."""
    return numba.njit(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)


def entry_point(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and cache it on disk."""
    # Numba's cache watches only the file that defines the function. Its name is part of the key, so
    # a digest in the name makes the cache follow the steps in the other files too.
    function.__qualname__ += f"_{_digest(Path(function.__code__.co_filename).parent)}"
    compiled: Any = numba.njit(no_cfunc_wrapper=True, **_OPTIONS)(function)
    try:
        compiled._cache = _Cache(function)
    except (RuntimeError, OSError):
        _report_no_cache("no folder for it can be written")
    return compiled


class _Cache(FunctionCache):
    """Numba's cache, which here only ever saves time: without it the code is compiled again."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file may raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception as error:
            _report_no_cache(f"{self.cache_path}: {getattr(error, 'strerror', None) or error}")


@cache
def _report_no_cache(cause: str) -> None:
    logging.getLogger("pepsim").warning(
        f"Compiled code cannot be cached ({cause}), so each run compiles it again. "
        "Set NUMBA_CACHE_DIR to a folder that can be written."
    )


class _Announcement(event.Listener):
    """Says once why the first run after an installation is slow."""

    made = False

    def on_start(self, started: Any) -> None:
        if not self.made and started.data["dispatcher"].py_func.__module__.startswith("pepsim."):
            self.made = True
            logging.getLogger("pepsim").warning("Compiling for this processor; later runs use the cache.")

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Announcement())
