"""Where tasks run: in a pool of workers for each kind of meter, or in the caller's own process."""

import threading
from collections.abc import Iterable
from concurrent.futures import Future
from contextlib import ExitStack
from typing import Any, Protocol, Self

from locbench.complexity.meters.catalog import kind_of
from locbench.complexity.meters.workers import Kind, WorkerPool
from locbench.complexity.runs.cluster import Cluster
from locbench.complexity.runs.tasks import Task


class Workers(Protocol):
    """Runs tasks. Only a process that `is_apart` can be stopped, or run under Valgrind."""

    is_apart: bool
    counts_compiled: bool

    def submit(self, kind: Kind, task: Task, timeout: float | None = None) -> Future[Any]: ...


class Pools:
    """Up to `jobs` workers of each kind, or those of the Dask cluster at `scheduler`.

    Times are taken here, by as many workers as `timers`. The pools for `meters` open at once, so that a bad
    address or a missing Valgrind is reported before anything is measured. `timeout` limits each task that has
    no limit of its own.
    """

    is_apart = counts_compiled = True

    def __init__(
        self,
        meters: Iterable[str] = (),
        jobs: int = 1,
        scheduler: str | None = None,
        timeout: float | None = None,
        timers: int = 1,
    ) -> None:
        self._timers = timers
        self._jobs, self._scheduler, self._timeout = jobs, scheduler, timeout
        self._pools: list[tuple[Kind, WorkerPool | Cluster]] = []
        self._lock = threading.Lock()
        self._is_closed = False
        with ExitStack() as on_error:
            on_error.push(self)
            for meter in meters:
                self._pool(kind_of(meter))
            on_error.pop_all()

    @property
    def width(self) -> int:
        """How many tasks of one kind run at once."""
        return next((pool.threads for _, pool in self._pools if isinstance(pool, Cluster)), self._jobs)

    def submit(self, kind: Kind, task: Task, timeout: float | None = None) -> Future[Any]:
        return self._pool(kind).submit_within(timeout, *task)

    def _pool(self, kind: Kind) -> WorkerPool | Cluster:
        with self._lock:
            if self._is_closed:
                raise RuntimeError("the workers have been stopped")
            if not (pool := next((pool for other, pool in self._pools if other == kind), None)):
                if kind.takes_times:
                    pool = WorkerPool(self._timers, kind, self._timeout)
                elif self._scheduler:
                    pool = Cluster(self._scheduler, kind, self._timeout)
                else:
                    pool = WorkerPool(self._jobs, kind, self._timeout)
                self._pools.append((kind, pool))
            return pool

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._is_closed = True
        for _kind, pool in self._pools:
            pool.shutdown()


class InProcess:
    """Runs each task at once, in this process. Compiled code has counters only if it was set up to."""

    is_apart = False

    def __init__(self, *, counts_compiled: bool = False) -> None:
        self.counts_compiled = counts_compiled

    def submit(self, kind: Kind, task: Task, timeout: float | None = None) -> Future[Any]:
        function, *arguments = task
        future: Future[Any] = Future()
        future.set_result(function(*arguments))
        return future
