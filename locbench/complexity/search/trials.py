"""One run on a steered instance, inside a worker: its cost, or how the function refused it or failed."""

import dis
import faulthandler
import os
import sys
import time
import traceback
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple

from locbench.complexity.judge.bounds import Astronomical
from locbench.complexity.judge.samples import Sample
from locbench.complexity.meters.clock import processor_seconds
from locbench.complexity.meters.workers import TimedOut, WorkerLost, describe_error
from locbench.complexity.search.steering import is_generating

WATCHDOG_STATUS = 1  # what `faulthandler` exits with
HANG = "hang"  # the sort of that fault


class Fault(NamedTuple):
    """A crash, a hang or a wrong answer. Faults of one `sort` are taken to have one cause."""

    message: str
    sort: str

    @property
    def hangs(self) -> bool:
        return self.sort == HANG


class Trial(NamedTuple):
    """The outcome of one run: its cost, or else that the input was `refused`, or a `fault`.

    `seconds` is processor time, and includes making the instance.
    """

    cost: float = 0.0
    lines: Mapping[str, int] = {}
    variables: Mapping[str, float] = {}
    seconds: float = 0.0
    refused: bool = False
    fault: Fault | None = None


class Failure(NamedTuple):
    """A steered input on which the function hung, crashed or answered wrongly.

    The input is `steered(make_input, recipe)(size, numpy.random.default_rng([size, seed]))`.
    """

    recipe: str
    size: int
    seed: int
    message: str
    kind: int = 0  # which of a claim's generators

    def __str__(self) -> str:
        return f"{self.message}, at size {self.size} on input steered by {self.recipe!r}"


def attempt(take: Callable[[], Sample], limit: float | None, *, trusts_raise: bool) -> Trial:
    """Take one measurement, and turn any error into a refusal or a fault.

    A ValueError is a refusal, as is any error of the generator. With `trusts_raise`, so is whatever a `raise`
    or `assert` statement raised. After `limit` seconds, not counting compilation, the whole process exits.
    """
    try:
        with warnings.catch_warnings(action="ignore"), _watchdog(limit):
            start = processor_seconds()
            sample = take()
            return Trial(sample.cost, sample.lines, sample.variables, processor_seconds() - start)
    except Exception as error:
        frames = list(traceback.walk_tb(error.__traceback__))
        refuses = isinstance(error, ValueError | Astronomical) or any(is_generating(f) for f, _ in frames)
        if refuses or (trusts_raise and _was_raised(error)):
            return Trial(refused=True)
        frame, line = frames[-1]
        # A recursion may overflow at any of its lines.
        place = "" if isinstance(error, RecursionError) else f" at {frame.f_code.co_filename}:{line}"
        return Trial(fault=Fault(describe_error(error), type(error).__name__ + place))


def surviving(call: Callable[[], Trial], limit: float | None) -> Trial:
    """Run a trial in a worker. If the worker dies, return that as the trial's fault."""
    start = time.perf_counter()
    try:
        return call()
    except WorkerLost as error:
        is_overdue = limit is not None and time.perf_counter() - start >= limit
        if is_overdue and (error.status == WATCHDOG_STATUS or isinstance(error, TimedOut)):
            return Trial(fault=Fault(f"no answer within {limit:.1f} s", HANG))
        return Trial(fault=Fault(str(error), f"exit {error.status}"))


def _was_raised(error: BaseException) -> bool:
    last = error.__traceback__
    while last and last.tb_next:
        last = last.tb_next
    return bool(last and dis.opname[last.tb_frame.f_code.co_code[last.tb_lasti]] == "RAISE_VARARGS")


@contextmanager
def _watchdog(limit: float | None) -> Iterator[None]:
    """End this process if the block runs for more than `limit` seconds.

    The timer is a thread in C, so it can end compiled code too. An unusual input may reach a kernel that is
    not yet compiled, so the timer restarts after each compilation.
    """
    if limit is None:
        yield
        return
    with open(os.devnull, "w") as nowhere, ExitStack() as stack:

        def arm() -> None:
            faulthandler.dump_traceback_later(limit, exit=True, file=nowhere)

        if "numba" in sys.modules:
            stack.enter_context(_around_compiling(faulthandler.cancel_dump_traceback_later, arm))
        stack.callback(faulthandler.cancel_dump_traceback_later)
        arm()
        yield


def _around_compiling(before: Callable[[], None], after: Callable[[], None]) -> Any:
    from numba.core import event

    class Listener(event.Listener):
        depth = 0

        def on_start(self, _: Any) -> None:
            self.depth += 1
            before()

        def on_end(self, _: Any) -> None:
            self.depth -= 1
            if not self.depth:
                after()

    return event.install_listener("numba:compiler_lock", Listener())
