"""The clock of the meters: processor time, which other jobs on the machine do not add to."""

import math
import sys
import time
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

# Longer than a scheduler's time slice. A shorter delay is no sign of waiting, and a spin of this length meets
# the other jobs on its core.
SLICE_SECONDS = 0.02
LEAST_TICKS = 10  # the processor's clock must tick this often in a call to time it; on Windows that is 0.16 s


def processor_seconds() -> float:
    """The processor time of this process, and of its children that have ended. Windows reports no child's."""
    if sys.platform == "win32":
        return time.process_time()
    import resource

    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


class Stopwatch:
    """Times a stretch of code, from its creation to `stop`."""

    def __init__(self) -> None:
        self._shortest = LEAST_TICKS * _tick()
        self.worked = self.elapsed = 0.0
        self._first_worked = processor_seconds()
        self._first_elapsed = time.perf_counter()

    def stop(self) -> "Stopwatch":
        """Set `elapsed` to the seconds on the wall, and `worked` to those of the processor."""
        self.elapsed = max(time.perf_counter() - self._first_elapsed, 1e-9)
        self.worked = max(processor_seconds() - self._first_worked, 1e-9)
        if self.elapsed < self._shortest:
            self.worked = self.elapsed
        return self

    def waited(self) -> float:
        """Estimate how long the code waited of its own accord, as for a server, and not for a free core.

        The load varies, so the work is allowed twice the time that the present load explains.
        """
        if self.elapsed < 2 * self.worked + SLICE_SECONDS:
            return 0.0
        unloaded = self.elapsed / _load(math.floor(time.perf_counter()))
        return max(unloaded - 2 * self.worked - SLICE_SECONDS, 0.0)


def timed(call: Callable[[Any], Any], instance: Any) -> tuple[float, Any]:
    """Return the seconds on the wall that a call takes, and its result. That is how methods are raced."""
    start = time.perf_counter()
    result = call(instance)
    return time.perf_counter() - start, result


@cache
def _tick() -> float:
    """The least step of the processor's clock."""
    steps = []
    for _ in range(3):
        start = time.process_time()
        while (now := time.process_time()) == start:
            pass
        steps.append(now - start)
    return min(steps)


@lru_cache(maxsize=1)
def _load(second: int) -> float:
    """How many seconds on the wall one second of work takes. It is measured at most once in each `second`."""
    first_elapsed, first_worked = time.perf_counter(), time.thread_time()
    while (worked := time.thread_time() - first_worked) < SLICE_SECONDS:
        pass
    return max((time.perf_counter() - first_elapsed) / worked, 1.0)
