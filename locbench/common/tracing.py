"""Setting this thread's tracer for a while, under a debugger too."""

import gc
import sys
from collections.abc import Callable
from functools import cache
from types import BuiltinFunctionType
from typing import Any


def tracer_setter() -> Callable[[Any], None]:
    """Return Python's own `sys.settrace`. The caller must put the earlier tracer back, in the same frame.

    debugpy replaces that function by one which warns, or raises, since most callers never put it back.
    """
    return sys.settrace if isinstance(sys.settrace, BuiltinFunctionType) else _replaced_settrace()


@cache
def _replaced_settrace() -> Callable[[Any], None]:
    built_in = (item for item in gc.get_referrers(sys) if type(item) is BuiltinFunctionType)
    return next((function for function in built_in if function.__name__ == "settrace"), sys.settrace)
