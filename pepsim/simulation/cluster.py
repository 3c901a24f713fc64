"""Workers on other machines, through Dask. Each task carries its inputs, so no files are shared."""

import logging
import pickle
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

from pepsim.engine import LANES, Ensemble, as_regions, split
from pepsim.errors import InputError
from pepsim.simulation.workers import Collected, Item, Result, Workers, fill, in_order
from pepsim.version import __version__

if TYPE_CHECKING:
    from distributed import Client

Scheduler: TypeAlias = "Client | str | None"
"""A Dask client or a scheduler's address. With None, the threads of this process do the work."""

CONNECT_SECONDS = 10
MIN_TASK_PATHS, MAX_TASK_PATHS = 1024, 131_072


@contextmanager
def connected(client: Any) -> Iterator[Any]:
    """The given client, or one that is connected to the given address for the length of the block."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A cluster needs Dask. Install pepsim with its extra: pepsim[dask].") from None
    if isinstance(client, Client):
        if client.status != "running":
            raise InputError(f"client: its status is '{client.status}'. Give one that is connected.")
        yield client
        return
    if not isinstance(client, str) or not client.strip():
        raise InputError(f"client: must be a Dask client or a scheduler's address, not {client!r}.")
    try:
        connection = Client(client, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"The Dask scheduler at {client} cannot be reached ({error}). "
            "Check that `dask scheduler` is running, and give the address that it printed: tcp://HOST:PORT."
        ) from None
    with connection:
        yield connection


class Cluster(Workers):
    """A lost worker's tasks are run again by Dask, and give the same paths."""

    remote = True

    def __init__(self, client: Any, threads: int | None = None) -> None:
        super().__init__(threads)
        self._client = client
        self._guarded = _guard()
        for address, (version, _) in client.run(self._guarded, None, None).items():
            _check_version(address, version)
        if not client.nthreads():
            logging.getLogger("pepsim").warning("The scheduler has no workers yet; waiting for one.")

    def slots(self) -> int:
        return max(sum(self._client.nthreads().values()), 1)

    def prepare(self, ensemble: Ensemble) -> None:
        """Each worker compiles for its own processor."""

    def map(self, function: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[tuple[Item, Result]]:
        import cloudpickle
        from distributed import KilledWorker

        # With many regions the function holds much, so it travels to each worker once and not with each item.
        shared = self._client.submit(bytes, cloudpickle.dumps(function), pure=False)

        def submit(item: Item) -> Any:
            task = cloudpickle.dumps(partial(_apply, shared.key, item))
            return self._client.submit(self._guarded, __version__, task, shared, pure=False)

        try:
            for item, (version, result) in in_order(submit, items, lambda: 2 * self.slots() + 2):
                _check_version("that joined during the run", version)
                yield item, result
        except KilledWorker:
            raise InputError(
                "Dask workers died again and again on one task. Give them more memory, or fewer threads."
            ) from None
        except (CancelledError, OSError):
            raise InputError("The Dask scheduler stopped answering. Restart it and run again.") from None

    def collect(
        self,
        new: Callable[[range], Collected],
        ensemble: Ensemble,
        paths: int,
        advance: Callable[[int, int], None],
        chunk_bytes: int | None = None,
    ) -> Collected:
        # A task's collector travels back whole, so tasks are as long as load balance allows.
        regions = len(as_regions(ensemble.inputs).names)
        least, most = max(MIN_TASK_PATHS // regions, LANES), max(MAX_TASK_PATHS // regions, MIN_TASK_PATHS)
        size = min(max(paths // (4 * self.slots()), least), most) // LANES * LANES
        collector = new(range(paths))
        for part, filled in self.map(lambda part: fill(new(part), ensemble, part), split(range(paths), size)):
            collector.merge(filled)
            advance(part.stop, paths)
        return collector


_latest_function: dict[str, Callable] = {}


def _apply(key: str, item: Any, pickled_function: bytes) -> Any:
    """On a worker. Tasks of one function share it, and with it the kernel's packed inputs and memory."""
    if (function := _latest_function.get(key)) is None:
        _latest_function.clear()
        function = _latest_function[key] = pickle.loads(pickled_function)
    return function(item)


def _guard() -> Callable[..., tuple[str | None, Any]]:
    """A function that reports a worker's version, and runs a pickled task only if that is the expected one.

    As a nested function it is sent by value, so it works on a worker with any pepsim or none, and the
    scheduler needs none.
    """

    def run_pepsim(expected: str | None, task: bytes | None, *arguments: Any) -> tuple[str | None, Any]:
        try:
            from pepsim import __version__ as version
        except ImportError:
            return None, None
        return version, pickle.loads(task)(*arguments) if task and version == expected else None

    return run_pepsim


def _check_version(worker: str, version: str | None) -> None:
    if version != __version__:
        has = "no pepsim" if version is None else f"pepsim {version}"
        raise InputError(
            f"The Dask worker {worker} has {has}, and this is pepsim {__version__}. "
            "Install the same version on every worker."
        )


@contextmanager
def start_workers(threads: int | None = None, client: Scheduler = None) -> Iterator[Workers]:
    """Threads, or with `client` (a Dask client or a scheduler's address) a cluster."""
    if client is None:
        with Workers(threads) as workers:
            yield workers
    else:
        with connected(client) as connection, Cluster(connection, threads) as cluster:
            yield cluster
