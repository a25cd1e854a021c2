"""Running a kernel's source as plain Python, which answers a small input sooner than compiling it would.

A process has an allowance of Python lines, which takes about as long as compiling one small solver. When a
call overdraws it, that call's arrays are put back as they were and it starts again, compiled. So does every
later call. The time lost is therefore bounded, however much work a small input turns out to be.
"""

import sys
import threading
from collections.abc import Callable, Iterator
from types import FrameType
from typing import Any

import numpy as np

from locbench.algorithms.runtime import clock, progress
from locbench.common.compile_mode import always_compile, must_compile
from locbench.common.tracing import tracer_setter

SMALL_ENTRIES = 100_000  # in all the arrays of one call
LINES_PER_CALL = 100  # what it costs to enter a kernel from Python, in lines
_lines_left = 3_000_000


class _Thread(threading.local):
    is_in_kernel = False


class _Overdrawn(Exception):
    """The process has run all the lines of its allowance."""


_thread = _Thread()


def run(function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Any:
    """Call a kernel's source, with the arithmetic and the types of results that compiled code has."""
    if _thread.is_in_kernel:
        return function(*arguments, **keywords)
    _thread.is_in_kernel = True
    try:
        with np.errstate(all="ignore"):
            return _converted(function(*_converted(arguments, _as_numpy), **keywords), _as_python)
    finally:
        _thread.is_in_kernel = False


def first_call(
    function: Callable[..., Any],
    arguments: tuple[Any, ...],
    is_cached: Callable[[], bool],
    call_compiled: Callable[[], Callable[[], Any]],
) -> Any:
    """Make a call for which the process has no machine code yet, as plain Python if that is likely quicker.

    `call_compiled` loads or compiles the code, and returns the call.
    """
    if _thread.is_in_kernel:
        return function(*arguments)
    arrays = list(_arrays_in(arguments))
    if sum(array.size for array in arrays) > SMALL_ENTRIES:
        always_compile()
    is_saved = is_cached()
    if not (is_saved or must_compile()):
        before = [array.copy() for array in arrays]
        try:
            with clock.paused():
                return _within_allowance(function, arguments)
        except Exception:  # Python also raises where machine code gives NaN, as on math.sqrt(-1)
            always_compile()
            for array, saved in zip(arrays, before, strict=True):
                if array.tobytes() != saved.tobytes():  # the caller's own arrays may be read-only
                    array[...] = saved
    with clock.paused(), progress.compiling(None if is_saved else function):
        call = call_compiled()
    return call()


def _within_allowance(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """Run a kernel's source, and raise `_Overdrawn` from within it once the allowance is spent."""
    global _lines_left
    _lines_left -= LINES_PER_CALL
    tracer, set_tracer = sys.gettrace(), tracer_setter()
    set_tracer(_count_line)
    try:
        return run(function, *arguments)
    finally:
        set_tracer(tracer)


def _count_line(frame: FrameType, event: str, argument: Any) -> Any:
    global _lines_left
    _lines_left -= 1
    if _lines_left < 0:
        raise _Overdrawn
    return _count_line


def _arrays_in(value: Any) -> Iterator[Any]:
    if isinstance(value, np.ndarray):
        yield value
    elif isinstance(value, tuple):
        for part in value:
            yield from _arrays_in(part)


def _converted(value: Any, convert: Callable[[Any], Any]) -> Any:
    """Apply `convert` to a value, or to each part of a tuple or a NamedTuple."""
    if not isinstance(value, tuple):
        return convert(value)
    return getattr(value, "_make", tuple)([_converted(part, convert) for part in value])


def _as_numpy(value: Any) -> Any:
    """Python's own floats raise on division by zero and on overflow, and NumPy's do not."""
    return np.float64(value) if type(value) is float else value


def _as_python(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value
