"""A `verify` run: its workers, the order of its phases, and its progress."""

import hashlib
import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from dataclasses import replace
from multiprocessing.connection import wait
from typing import Any

from locbench.algorithms.primitives.errors import InputError
from locbench.cli.terminal import err, printable, progress
from locbench.complexity.claim import Claim, Race
from locbench.complexity.results import ClaimResult, RaceResult
from locbench.complexity.verification import Verifier

CONNECT_SECONDS = 10


def measure(
    verifier: Verifier, claims: Sequence[Claim], races: Sequence[Race], bound: str | None, jobs: int
) -> tuple[list[ClaimResult], list[RaceResult]]:
    """Count everything first, so that the machine is quiet when the timing starts."""
    bounds = {claim.id: bound for claim in claims}
    for claim in claims:
        if claim.naive:
            bounds.setdefault(claim.naive, None)  # measured only to be drawn beside it
    needed = [verifier.catalog.claim(claim_id) for claim_id in bounds]
    with progress(2 * len(needed) + len(races)) as update:

        def finished(phase: str, item_id: str) -> None:
            update(advance=1, description=printable(f"{phase} {item_id}"))
            if not err.is_terminal:
                err.print(printable(f"{phase} {item_id}"), soft_wrap=True)

        update(description="compiling and counting")
        counted = {}
        for result in _count_all(verifier, needed, bounds, jobs):
            counted[result.claim.id] = result
            finished("counted", result.claim.id)
        results, raced = [], []
        for claim in needed:
            results.append(verifier.time(counted[claim.id]))
            finished("timed", claim.id)
        for race in races:
            raced.append(verifier.race(race))
            finished("raced", race.id)
    return with_naive(results[: len(claims)], results), raced


def _count_all(
    verifier: Verifier, claims: list[Claim], bounds: dict[str, str | None], jobs: int
) -> Iterator[ClaimResult]:
    if verifier.executor is None:
        yield from (verifier.count(claim, bounds[claim.id]) for claim in claims)
        return
    # Claims in flight come from far apart in the list, so that workers compile different families.
    stride = -(-len(claims) // jobs)
    order = sorted(range(len(claims)), key=lambda k: k % stride)
    threads = ThreadPoolExecutor(jobs)
    try:
        futures = [threads.submit(verifier.count, claims[k], bounds[claims[k].id]) for k in order]
        crashed = []
        for future in as_completed(futures):
            if BrokenProcessPool.__name__ in (future.result().error or ""):
                crashed.append(future.result().claim)
            else:
                yield future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
    # A dying worker fails every claim in flight. One at a time, only the culprit fails again.
    yield from (verifier.count(claim, bounds[claim.id]) for claim in crashed)


def with_naive(results: Sequence[ClaimResult], measured: Sequence[ClaimResult]) -> list[ClaimResult]:
    by_id = {result.claim.id: result for result in measured}
    return [replace(result, naive=by_id.get(result.claim.naive or "")) for result in results]


def digest(machine: dict[str, Any]) -> str:
    return hashlib.sha256(repr(machine).encode()).hexdigest()[:12]


class _RestartingPool(Executor):
    """Local processes. If a kernel kills one, later tasks get a new pool."""

    def __init__(self, jobs: int) -> None:
        self._jobs, self._lock = jobs, threading.Lock()
        self._pool = self._start()

    def _start(self) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(self._jobs, multiprocessing.get_context("spawn"), _follow_parent)

    def submit(self, function: Any, /, *args: Any, **kwargs: Any) -> Future[Any]:
        with self._lock:
            try:
                return self._pool.submit(function, *args, **kwargs)
            except BrokenProcessPool:
                self._pool = self._start()
                return self._pool.submit(function, *args, **kwargs)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._pool.shutdown(wait, cancel_futures=cancel_futures)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end when it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()
    assert parent is not None

    def watch() -> None:
        wait([parent.sentinel])
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def local_workers(jobs: int) -> Iterator[Executor | None]:
    if jobs == 1:
        yield None
        return
    pool = _RestartingPool(jobs)
    try:
        yield pool
    except BaseException:
        pool.shutdown(wait=False, cancel_futures=True)
        raise
    pool.shutdown()


@contextmanager
def cluster(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: install locbench with its 'dask' extra") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        client.wait_for_workers(1, timeout=CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: {error}") from None
    with client:
        yield client.get_executor(pure=False)
