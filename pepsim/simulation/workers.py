"""Where paths are simulated: here, a pool of threads. `cluster` has the same methods for Dask."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol, Self, TypeVar

from pepsim.arguments import whole
from pepsim.engine import LANES, Chunk, Ensemble, blocks_for, split

MAX_THREADS = 1024


class Collector(Protocol):
    """Gathers chunks, in any order and from several threads, with a result that depends on neither."""

    def add(self, chunk: Chunk) -> None: ...

    def merge(self, other: Self) -> None: ...


Item = TypeVar("Item")
Result = TypeVar("Result")
Collected = TypeVar("Collected", bound=Collector)


def fill(collector: Collected, ensemble: Ensemble, paths: range) -> Collected:
    for chunk in ensemble.chunks(paths):
        collector.add(chunk)
    return collector


def in_order(
    submit: Callable[[Item], Any], items: Iterable[Item], window: Callable[[], int]
) -> Iterator[tuple[Item, Any]]:
    """Each item with its future's result. At most `window()` results exist at once, which bounds memory."""
    pending: deque[tuple[Item, Any]] = deque()
    try:
        for item in items:
            pending.append((item, submit(item)))
            while len(pending) >= window():
                yield pending[0][0], pending[0][1].result()
                pending.popleft()
        while pending:
            yield pending[0][0], pending[0][1].result()
            pending.popleft()
    finally:
        for _, future in pending:
            future.cancel()


class Workers:
    """Threads of this process. The kernel and the summaries' compiled code release Python's lock."""

    remote = False

    def __init__(self, threads: int | None = None) -> None:
        if threads is None:
            threads = (
                len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
            )
        self.threads = whole("threads", threads, 1, MAX_THREADS)
        self._pool = ThreadPoolExecutor(self.threads, thread_name_prefix="pepsim")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown(cancel_futures=True)

    def slots(self) -> int:
        """How many tasks run at once."""
        return self.threads

    def map_here(
        self, function: Callable[[Item], Result], items: Iterable[Item]
    ) -> Iterator[tuple[Item, Result]]:
        """Each item with its result, in order, computed in this process."""
        if self.threads == 1:
            return ((item, function(item)) for item in items)
        return in_order(lambda item: self._pool.submit(function, item), items, lambda: 2 * self.threads)

    def map(self, function: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[tuple[Item, Result]]:
        """Each item with its result, in order, computed wherever the workers are."""
        return self.map_here(function, items)

    def collect(
        self,
        new: Callable[[range], Collected],
        ensemble: Ensemble,
        paths: int,
        advance: Callable[[int, int], None],
        chunk_bytes: int | None = None,
    ) -> Collected:
        """Feed the first paths to a collector. `new` makes an empty one for a range of paths."""
        collector = new(range(paths))
        size = min(ensemble.chunk_paths, LANES * -(-blocks_for(paths) // self.threads))
        if chunk_bytes:
            size = min(size, LANES * max(chunk_bytes // ensemble.path_bytes // LANES, 1))
        for part, _ in self.map(lambda part: fill(collector, ensemble, part), split(range(paths), size)):
            advance(part.stop, paths)
        return collector

    def prepare(self, ensemble: Ensemble) -> None:
        """Compile or load the kernel in the calling thread, where Ctrl-C can interrupt that."""
        ensemble.prepare()
