"""Counting the bytes that a call allocates in all, by source line.

Copying an array or a list is one step of Python however long it is. But the copy needs memory, and that
count does not depend on the machine's load, as the clock does. `tracemalloc` knows only the present use and
the peak, so this reads the peak after every line, and resets it.
"""

import dis
import sys
import tracemalloc
from collections import Counter
from collections.abc import Callable
from functools import cache
from itertools import pairwise
from types import CodeType, FrameType
from typing import Any

from locbench.common.tracing import tracer_setter
from locbench.complexity.meters.python_steps import Tracer
from locbench.complexity.source_lines import HARNESS, line_name, portable_name

LARGE_BLOCK = 128  # bytes; a smaller gain is a number or a tuple, which Python may or may not reuse


def _tracer(by_line: Counter[tuple[CodeType, int]]) -> Tracer:
    """Return a tracer that adds each line's gain to the tally.

    It runs for every line, and whatever it allocates itself is traced too, so it keeps to local variables.
    """
    memory, reset_peak = tracemalloc.get_traced_memory, tracemalloc.reset_peak
    code, line, in_use = None, 0, 0

    def on_event(frame: FrameType, event: str, argument: Any) -> Any:
        nonlocal code, line, in_use
        if event == "call" and _is_numpy(frame.f_code.co_filename):
            return None  # the copy belongs to the line that asked for it
        now, peak = memory()
        if peak - in_use >= LARGE_BLOCK and code and not _extends_text(frame, code, line):
            by_line[code, line] += peak - in_use
        running = frame.f_back or frame if event == "return" else frame
        code = running.f_code
        line = running.f_lineno or code.co_firstlineno
        in_use = now
        reset_peak()
        return on_event

    return on_event


def _extends_text(frame: FrameType, code: CodeType, line: int) -> bool:
    """Whether the line that has just run is `text += more`, on a local variable.

    Python extends such a string in place, but copies it while a tracer is watching.
    """
    name = _extended_locals(code).get(line)
    return bool(name and frame.f_code is code and type(frame.f_locals.get(name)) is str)


@cache
def _extended_locals(code: CodeType) -> dict[int, str]:
    """Map each line of the form `x += y` or `x = x + y` to x, if that is a local variable."""
    loaded: dict[int, str] = {}  # the first variable on each line
    found = {}
    for operation, store in pairwise(dis.get_instructions(code)):
        line = (operation.positions and operation.positions.lineno) or 0
        if operation.opname.startswith("LOAD_FAST"):
            loaded.setdefault(line, _variable_of(operation))
        if operation.opname == "BINARY_OP" and store.opname.startswith("STORE_FAST"):
            name = _variable_of(store)
            if operation.argrepr == "+=" or (operation.argrepr == "+" and loaded.get(line) == name):
                found[line] = name
    return found


def _variable_of(instruction: dis.Instruction) -> str:
    """The first variable that an instruction names. From Python 3.13 on, it may name two."""
    return instruction.argrepr.partition(",")[0]


@cache
def _is_numpy(file: str) -> bool:
    return portable_name(file).startswith("numpy/")


def count_allocations(call: Callable[[], Any]) -> tuple[Any, dict[str, int]]:
    """Return the call's result, and a lower bound on the bytes that each line allocated."""
    by_line = Counter[tuple[CodeType, int]]()
    previous, was_tracing = sys.gettrace(), tracemalloc.is_tracing()
    set_tracer = tracer_setter()
    tracemalloc.start()
    set_tracer(_tracer(by_line))
    try:
        result = call()
    finally:
        set_tracer(previous)
        if not was_tracing:
            tracemalloc.stop()
    lines = Counter[str]()
    for (code, line), count in by_line.items():
        if not (name := line_name(code.co_filename, line, code.co_name)).startswith(HARNESS):
            lines[name] += count
    return result, dict(lines)
