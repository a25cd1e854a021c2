"""Processes that run measurements, so that a crash, an exit or a hang costs only its own task."""

import os
import pickle
import queue
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from typing import IO, Any, Self

import cloudpickle

from locbench.common.compile_mode import always_compile
from locbench.common.processes import Child, parent_pipes
from locbench.complexity.meters.arithmetic import same_arithmetic

ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")}
REPEATABLE = {**ONE_THREAD, "PYTHONHASHSEED": "0"}
WATCH_SECONDS = 0.25  # how often an overdue worker is looked at; the system reports its work in hundredths
LEAST_SHARE = (
    0.05  # a worker that gets less of a core than this is taken to be stuck, and not held up by load
)


class WorkerLost(Exception):
    """A task ended its process, or outlasted its time. `status` is the exit status, if there is one."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


class TimedOut(WorkerLost):
    pass


@dataclass(frozen=True)
class Kind:
    """How a worker starts. In one that `counts_steps`, everything compiled has counters.

    One that `takes_times` should have the machine to itself, since others would share its caches.
    """

    counts_steps: bool = False
    environment: Mapping[str, str] = field(default_factory=dict)
    launcher: Sequence[str] = ()
    takes_times: bool = False

    def environment_here(self) -> dict[str, str]:
        """Return the worker's environment on this machine, which on a cluster is not the caller's."""
        return {**self.environment, **(same_arithmetic(os.environ) if self.counts_steps else {})}


PLAIN, COUNTING = Kind(), Kind(counts_steps=True, environment=REPEATABLE)


class Worker:
    """A separate interpreter that runs tasks, with the code as it now is on disk.

    After a crash or a timeout, the next task starts a new one.
    """

    def __init__(self, kind: Kind = PLAIN) -> None:
        self._kind = kind
        self._child: Child | None = None

    def call(self, function: Callable[..., Any], *arguments: Any, timeout: float | None = None) -> Any:
        """Run `function(*arguments)` in the worker, and return its result or raise its error.

        Raises `WorkerLost` if the process ends, and `TimedOut` after `timeout` seconds. The task gets
        longer in proportion if other jobs slow it down.
        """
        task = cloudpickle.dumps((function, arguments))
        child = self._running_child()
        answered, late = threading.Event(), threading.Event()

        def give_up_after(seconds: float) -> None:
            if _runs_out(seconds, child.process.pid, answered):
                late.set()
                child.kill()

        if timeout and timeout < threading.TIMEOUT_MAX:
            threading.Thread(target=give_up_after, args=(timeout,), daemon=True).start()
        try:
            _send(child.requests, task)
            reply = _receive(child.replies)
        except (OSError, EOFError, ValueError):
            self.close()
            if late.is_set():
                raise TimedOut(f"no answer within {timeout:g} s") from None
            status = child.process.wait()
            raise WorkerLost(f"the process ended {_describe_status(status)}", status) from None
        finally:
            answered.set()
        result, error = pickle.loads(reply)
        if error is not None:
            raise error
        return result

    def close(self) -> None:
        child, self._child = self._child, None
        if child:
            child.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _running_child(self) -> Child:
        child, kind = self._child, self._kind
        if child is None or not child.is_running:
            self.close()
            mode = "steps" if kind.counts_steps else "plain"
            child = Child(__name__, mode, environment=kind.environment_here(), launcher=kind.launcher)
            self._child = child
        return child


def _runs_out(seconds: float, pid: int, answered: threading.Event) -> bool:
    """Wait until a process has had `seconds` to work in, and return True; or False if it answers first."""
    if answered.wait(seconds):
        return False
    start, worked_before = time.perf_counter(), _worked(pid)
    while not answered.wait(WATCH_SECONDS):
        overdue = time.perf_counter() - start
        share = (_worked(pid) - worked_before) / overdue
        if share < LEAST_SHARE or share * (seconds + overdue) >= seconds:
            return True
    return False


def _worked(pid: int) -> float:
    """The processor time of a process and of its descendants, living or not."""
    import psutil

    total = 0.0
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        for each in (process, *process.children(recursive=True)):
            total += sum(each.cpu_times()[:4])
    return total


class WorkerPool(ThreadPoolExecutor):
    """Up to `jobs` workers, each started when it is needed. `timeout` limits each task."""

    def __init__(self, jobs: int, kind: Kind = PLAIN, timeout: float | None = None) -> None:
        super().__init__(jobs)
        self._timeout, self._workers = timeout, [Worker(kind) for _ in range(jobs)]
        self._idle: queue.LifoQueue[Worker] = queue.LifoQueue()
        for worker in self._workers:
            self._idle.put(worker)

    def submit(self, function: Any, /, *arguments: Any) -> Future[Any]:  # type: ignore[override]
        return self.submit_within(None, function, *arguments)

    def submit_within(self, timeout: float | None, function: Any, /, *arguments: Any) -> Future[Any]:
        """Submit a task with a time limit of its own, or with the pool's if that is None."""
        return super().submit(self._call, timeout or self._timeout, function, arguments)

    def _call(self, timeout: float | None, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        worker = self._idle.get()
        try:
            return worker.call(function, *arguments, timeout=timeout)
        finally:
            self._idle.put(worker)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        """Stop at once, whatever is running."""
        super().shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.close()


def serve(mode: str) -> None:
    """Run tasks until the parent closes the pipe.

    This is a worker's main loop, and what a task prints goes to standard error.
    """
    requests, replies = parent_pipes()
    always_compile()
    if mode == "steps":
        from locbench.complexity.meters.steps import step_counter

        step_counter()
    with suppress(EOFError, BrokenPipeError):  # the parent has gone
        while True:
            reply = _perform(_receive(requests))
            sys.stdout.flush()
            _send(replies, reply)
    os._exit(0)  # without waiting for any thread that a task left


def _perform(task: bytes) -> bytes:
    """Run a pickled task, and return the pickled pair (result, error)."""
    try:
        function, arguments = pickle.loads(task)
        return cloudpickle.dumps((function(*arguments), None))
    except BaseException as error:
        sent = (
            WorkerLost(f"the code called sys.exit({error.code!r})")
            if isinstance(error, SystemExit)
            else error
        )
        sent.add_note("In the measuring process:\n" + "".join(traceback.format_tb(error.__traceback__)))
        try:
            pickle.loads(reply := pickle.dumps((None, sent)))
        except Exception:
            reply = pickle.dumps((None, RuntimeError(describe_error(error))))
        return reply


def _send(stream: IO[bytes], message: bytes) -> None:
    stream.write(len(message).to_bytes(8) + message)
    stream.flush()


def _receive(stream: IO[bytes]) -> bytes:
    size = int.from_bytes(stream.read(8))
    if not size or len(message := stream.read(size)) < size:
        raise EOFError
    return message


def describe_error(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"


def _describe_status(status: int) -> str:
    return f"with status {status}" if status >= 0 else f"on a signal: {signal.strsignal(-status)}"
