"""Measuring on a Dask cluster. Each task runs in a worker process that belongs to this run alone.

Dask's own workers outlive a run, and keep the modules and kernels that they once loaded. So they only pass
each task on to such a process.
"""

import threading
import uuid
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import Executor, Future
from contextlib import suppress
from typing import Any

from locbench.common.errors import InputError
from locbench.common.extras import how_to_install
from locbench.complexity.meters.workers import Kind, Worker

CONNECT_SECONDS = 10
_idle: defaultdict[str, list[Worker]] = defaultdict(list)  # by run
_lock = threading.Lock()


class Cluster(Executor):
    def __init__(self, address: str, kind: Kind, timeout: float | None) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(f"--scheduler needs Dask. {how_to_install('distributed', 'dask')}") from None
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
            self._client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except (OSError, ValueError) as error:
            raise InputError(f"--scheduler {address}: {error}") from None
        self._executor = self._client.get_executor(pure=False)
        self._run, self._kind, self._timeout = uuid.uuid4().hex, kind, timeout

    @property
    def threads(self) -> int:
        """How many tasks the cluster runs at once."""
        return max(sum(self._client.nthreads().values()), 1)

    def submit(self, function: Any, /, *arguments: Any) -> Future[Any]:  # type: ignore[override]
        return self.submit_within(None, function, *arguments)

    def submit_within(self, timeout: float | None, function: Any, /, *arguments: Any) -> Future[Any]:
        """Submit a task with a time limit of its own, or with the cluster's if that is None."""
        timeout = timeout or self._timeout
        return self._executor.submit(_in_worker, self._run, self._kind, timeout, function, *arguments)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        with suppress(OSError):
            self._client.run(_close_idle, on_error="ignore")
        self._client.close()


def _in_worker(
    run: str, kind: Kind, timeout: float | None, function: Callable[..., Any], *arguments: Any
) -> Any:
    with _lock:
        worker = _idle[run].pop() if _idle[run] else Worker(kind)
    try:
        return worker.call(function, *arguments, timeout=timeout)
    finally:
        with _lock:
            _idle[run].append(worker)


def _close_idle() -> None:
    """Close the idle workers of every run, since a run that died has left its own behind.

    A run that is still going just starts new ones.
    """
    with _lock:
        for workers in _idle.values():
            for worker in workers:
                worker.close()
        _idle.clear()
