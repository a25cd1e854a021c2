"""Watching which functions one call runs, by Python's hook for profilers."""

import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from types import FrameType
from typing import Any

from locbench.complexity.source_lines import MACHINERY, portable_name

# Functions in C that may add just a log factor, which neither steps nor the clock would show.
LOGARITHMIC = {
    *("sorted", "sort", "argsort", "lexsort", "searchsorted", "bisect_left", "bisect_right"),
    *("insort_left", "insort_right", "heappush", "heappop", "heappushpop", "heapreplace"),
    *("_heappop_max", "_heapreplace_max", "heappush_max", "heappop_max", "heapreplace_max"),
}
OnEvent = Callable[[FrameType, str, Any], None]


def logarithmic_calls(call: Callable[[], Any]) -> list[str]:
    """Make a call, and list the sorts, searches and operations on heaps that it runs inside C."""
    found = set()

    def on_event(frame: FrameType, event: str, called: Any) -> None:
        is_logarithmic = event == "c_call" and getattr(called, "__name__", "") in LOGARITHMIC
        if is_logarithmic and not portable_name(frame.f_code.co_filename).startswith(MACHINERY):
            found.add(called.__name__)

    profile(call, on_event)
    return sorted(found)


def profile(call: Callable[[], Any], on_event: OnEvent) -> None:
    """Make a call with `on_event` as the profiler."""

    def run() -> None:
        sys.setprofile(on_event)
        try:
            call()
        finally:
            sys.setprofile(None)

    if sys.getprofile() is None:
        return run()
    # A profiler written in C cannot be put back once it is replaced, but each thread has a hook of its own.
    # The call may fail there, if it uses something that is bound to the caller's thread.
    with ThreadPoolExecutor(1) as thread, suppress(Exception):
        thread.submit(run).result()
    return None
