"""Running independent tasks side by side: here, on this machine's cores, or on Dask."""

import sys
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent import futures
from contextlib import ExitStack, suppress
from typing import NoReturn, Self, TypeVar

import loky
from threadpoolctl import threadpool_limits

from hkgis.errors import HkgisError, InputError
from hkgis.pipeline.tally import Tally
from hkgis.version import __version__

Item = TypeVar("Item")
Result = TypeVar("Result")

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_IDLE_SECONDS = 20  # After this a worker leaves, so that none outlives a killed run for long.
_CONNECT_SECONDS = 15
_NODE_SOLVES_WORTH_SHARING = 200_000  # About four seconds of work; a worker takes two to start.
DEATH = (
    "A worker process died again and again, most likely for lack of memory. Run again with "
    "fewer --jobs or a larger [mesh] size; finished stages are kept."
)


def _raise_death(_: object) -> NoReturn:
    raise HkgisError(DEATH)


class Workers:
    """Maps a function over items. Results do not depend on where, or how many at once.

    `jobs` is the number of processes (None: one for each core); `scheduler` the address of a
    Dask scheduler to use instead. Processes start at the first map of several items.
    `tally` counts the tasks as they finish.
    """

    def __init__(self, jobs: int | None = 1, scheduler: str | None = None) -> None:
        if jobs is not None and jobs < 1:
            raise InputError(f"--jobs must be 1 or more, not {jobs}.")
        self.jobs = jobs or loky.cpu_count()
        self.remote_cpu_seconds = 0.0
        self.tally = Tally()
        self._cleanup = ExitStack()
        self._cluster = _connect(scheduler, self._cleanup) if scheduler else None
        self._pool: futures.Executor | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: object, *_: object) -> None:
        if self._pool and not error and sys.platform == "win32":
            self._pool.shutdown()  # Killing them takes taskkill, which a user may be denied.
        self._cleanup.close()

    def suited_to(self, node_solves: int) -> "Workers":
        """These workers, or this process alone for solves that end before a worker starts."""
        if self._cluster or self._pool or node_solves >= _NODE_SOLVES_WORTH_SHARING:
            return self
        alone = Workers()
        alone.tally = self.tally
        return alone

    def map(self, function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        """`function`, which must be importable, applied to each item, in order."""
        results = dict(self.as_completed(function, items))
        return [results[index] for index in range(len(results))]

    def as_completed(
        self,
        function: Callable[[Item], Result],
        items: Iterable[Item],
        on_death: Callable[[Item], Result] = _raise_death,
    ) -> Iterator[tuple[int, Result]]:
        """Each item's index and result, as soon as it is there.

        A task whose worker dies is tried again; `on_death` stands in for one that keeps dying.
        """
        items = list(items)
        self.tally.expect(len(items))
        for finished in self._finished(function, items, on_death):
            yield finished
            self.tally.count()

    def _finished(
        self,
        function: Callable[[Item], Result],
        items: list[Item],
        on_death: Callable[[Item], Result],
    ) -> Iterator[tuple[int, Result]]:
        if self._cluster is None and min(self.jobs, len(items)) <= 1:
            yield from enumerate(map(function, items))
            return
        lost = yield from self._attempt(function, dict(enumerate(items)))
        for index in lost:
            # Dask has retried already. Here one dead worker loses all the tasks, so try each alone.
            if self._cluster or (yield from self._attempt(function, {index: items[index]})):
                yield index, on_death(items[index])

    def _attempt(
        self, function: Callable[[Item], Result], items: dict[int, Item]
    ) -> Generator[tuple[int, Result], None, list[int]]:
        """Yields results, and returns the indexes of the tasks that lost their worker."""
        pool = self._cluster or self._local_pool()
        tasks, unfinished = {}, set(items)
        with suppress(futures.BrokenExecutor):
            for index, item in items.items():
                tasks[pool.submit(_timed, function, item)] = index
        for task in futures.as_completed(tasks):
            error = task.exception()
            if isinstance(error, futures.BrokenExecutor) or type(error).__name__ == "KilledWorker":
                continue
            result, seconds = task.result()
            self.remote_cpu_seconds += seconds
            unfinished.remove(tasks[task])
            yield tasks[task], result
        if unfinished:
            self._pool = None
        return sorted(unfinished)

    def _local_pool(self) -> futures.Executor:
        if self._pool is None:
            pool = loky.ProcessPoolExecutor(self.jobs, timeout=_IDLE_SECONDS, env=_ONE_THREAD)
            self._cleanup.callback(pool.shutdown, kill_workers=True)
            self._pool = pool
        return self._pool


def _timed(function: Callable[[Item], Result], item: Item) -> tuple[Result, float]:
    # Threaded BLAS sums in an order that depends on the core count, and only slows these sizes.
    with threadpool_limits(1):
        start = time.process_time()
        return function(item), time.process_time() - start


def _connect(address: str, cleanup: ExitStack) -> futures.Executor:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask: install hkgis with its extra, pip install ".[cluster]".'
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}: {error}. Start one with `dask scheduler`, "
            "and give the address that it prints, as in tcp://HOST:8786."
        ) from None
    cleanup.callback(client.close)
    try:
        client.wait_for_workers(1, timeout=4 * _CONNECT_SECONDS)
    except TimeoutError:
        raise InputError(
            f"The Dask scheduler at {address} has no workers. Start some with "
            f"`dask worker {address} --nthreads 1`."
        ) from None
    for worker, version in client.run(_installed_version, on_error="return").items():
        if version != __version__:
            raise InputError(f"The Dask worker {worker} needs hkgis {__version__}: {version}.")
    return client.get_executor(pure=False)


def _installed_version() -> str:
    return __version__
