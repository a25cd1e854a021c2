"""Counting steps in Python: calls, rounds of loops, and what `charge` declares.

`PythonSteps` decides what counts. Its two subclasses learn of calls and loops through the hooks that their
version of Python has. Both follow the calling thread, and the threads that start during the call. Calls into
*machinery*, such as the import system and Numba's compiler, are not counted.
"""

import dis
import gc
import sys
import threading
from abc import ABC, abstractmethod
from collections import Counter, defaultdict
from collections.abc import Callable
from functools import partial
from types import CodeType, FrameType
from typing import Any, NamedTuple

from locbench.common.charges import charge
from locbench.common.tracing import tracer_setter
from locbench.complexity.source_lines import CHARGED, HARNESS, MACHINERY, line_name, portable_name

ATTEMPTS = 4
LOADERS = ("_find_and_load", "_compile_for_args")
TOOL_IDS = (3, 4, 5, 2, 1, 0)  # those that sys.monitoring reserves for nobody come first
Tracer = Callable[[FrameType, str, Any], Any]


class CannotCount(Exception):
    """Raised where steps cannot be counted correctly, so that no verdict is given."""


class Known(NamedTuple):
    """What the counter has learnt about one code object."""

    code: CodeType  # held, so that no other takes its id
    name: str | None  # None for machinery
    loops: dict[int, str]  # the line of each loop, by the offset of its head


class ThreadState(threading.local):
    """What the counter holds for each thread. Threads that added to one tally would lose steps."""

    is_counted = False
    inside: FrameType | None = None  # the call into machinery that has paused the counting

    def __init__(self, tallies: list[dict[str, int]]) -> None:
        self.counts: defaultdict[str, int] = defaultdict(int)
        tallies.append(self.counts)


class PythonSteps(ABC):
    """A counter of Python's steps.

    `disturbed` says whether the last run imported, compiled or met new code, in which case a second run would
    count differently.
    """

    def __init__(self) -> None:
        self.disturbed = self._give_up = False
        self._known: dict[int, Known] = {}
        self._thread = ThreadState([])

    def count(self, prepare: Callable[[], Callable[[], Any]]) -> tuple[Any, dict[str, int]]:
        """Return a call's result and its steps by line. `prepare` makes a fresh call, and is not counted.

        A run that imports, compiles or meets new code is repeated, so that the counts repeat exactly.
        """
        for attempt in range(ATTEMPTS):
            counted = self._run(prepare(), give_up=attempt < ATTEMPTS - 2)
            if not self.disturbed:
                break
        return counted

    @abstractmethod
    def _listen_to(self, call: Callable[[], Any]) -> Any:
        """Make a call while Python reports its calls and loops to this counter, and return its result."""

    @abstractmethod
    def _stop_listening(self) -> None:
        """Stop early, so as not to slow down a run that will be repeated."""

    @abstractmethod
    def _on_new_thread(self, frame: FrameType, event: str, argument: Any) -> Tracer | None:
        """The tracer that each new thread starts with."""

    def _run(self, call: Callable[[], Any], *, give_up: bool) -> tuple[Any, dict[str, int]]:
        """Count one run.

        With `give_up`, an import or a compilation ends the counting, since the run will be repeated.
        """
        self.disturbed, self._give_up = False, give_up
        tallies: list[dict[str, int]] = []
        self._thread = thread = ThreadState(tallies)
        previous, collecting = threading.gettrace(), gc.isenabled()
        gc.disable()  # a collection would run finalisers at any point
        threading.settrace(self._on_new_thread)

        def counted() -> Any:
            thread.is_counted = True
            try:
                return call()
            finally:
                thread.is_counted = False

        try:
            result = self._listen_to(counted)
        finally:
            threading.settrace(previous)
            if collecting:
                gc.enable()
        counts = Counter[str]()
        for tally in list(tallies):
            counts.update(tally.copy())  # a thread that the call started may still be running
        return result, {name: n for name, n in counts.items() if n > 0 and not _is_harness(name)}

    def _count_call(self, frame: FrameType) -> Known:
        """Handle the start of a call: count it, add a `charge`, or pause the counting inside machinery."""
        known = self._known.get(id(frame.f_code)) or self._learn(frame.f_code)
        if known.name is not None:
            self._thread.counts[known.name] += 1
        elif known.code is charge.__code__:
            assert frame.f_back is not None
            caller = frame.f_back.f_code
            name = line_name(caller.co_filename, frame.f_back.f_lineno, caller.co_name + CHARGED)
            self._thread.counts[name] += int(frame.f_locals["amount"])
        elif known.code.co_name in LOADERS and self._give_up:
            self.disturbed, self._thread.is_counted = True, False
            self._stop_listening()
        else:
            self._thread.is_counted, self._thread.inside = False, frame
        return known

    def _resume_after(self, frame: FrameType) -> None:
        if self._thread.inside is frame:
            self._thread.is_counted, self._thread.inside = True, None

    def _learn(self, code: CodeType) -> Known:
        known = Known(code, None, {})
        if code is not charge.__code__ and not _is_machinery(code):
            self.disturbed = True
            known = Known(code, line_name(code.co_filename, code.co_firstlineno, code.co_name), _loops(code))
        self._known[id(code)] = known
        return known


class TracedSteps(PythonSteps):
    """The counter for Python 3.11, whose tracer reports every backward jump, even within one line."""

    def _listen_to(self, call: Callable[[], Any]) -> Any:
        # One frame swaps the tracer and puts it back. Coverage and debuggers keep a stack of frames, and
        # would lose their place if they saw a frame start and not end.
        previous, set_tracer = sys.gettrace(), tracer_setter()
        set_tracer(self._on_call)
        try:
            return call()
        finally:
            set_tracer(previous)

    def _stop_listening(self) -> None:
        tracer_setter()(None)

    def _on_new_thread(self, frame: FrameType, event: str, argument: Any) -> Tracer | None:
        self._thread.is_counted = True
        tracer_setter()(self._on_call)
        return self._on_call(frame, event, argument)

    def _on_call(self, frame: FrameType, event: str, argument: Any) -> Tracer | None:
        if not self._thread.is_counted:
            return None
        if loops := self._count_call(frame).loops:
            return partial(_count_round, self._thread.counts, loops)
        frame.f_trace_lines = False
        return self._until_return if self._thread.inside else None

    def _until_return(self, frame: FrameType, event: str, argument: Any) -> None:
        if event == "return":
            self._resume_after(frame)


def _count_round(counts: dict[str, int], loops: dict[int, str], frame: FrameType, event: str, _: Any) -> None:
    """Trace one frame, and count each arrival at a loop's head. Python keeps a tracer that returns None."""
    if frame.f_lasti in loops and event == "line":
        counts[loops[frame.f_lasti]] += 1


class MonitoredSteps(PythonSteps):
    """The counter for Python 3.12 and later, where `sys.monitoring` reports each backward jump itself."""

    def __init__(self) -> None:
        super().__init__()
        self._monitoring: Any = vars(sys)["monitoring"]
        self._tool = TOOL_IDS[0]

    def _listen_to(self, call: Callable[[], Any]) -> Any:
        monitoring, events = self._monitoring, self._monitoring.events
        callbacks = {
            **dict.fromkeys([events.PY_START, events.PY_RESUME, events.PY_THROW], self._on_call),
            **dict.fromkeys([events.PY_RETURN, events.PY_YIELD], self._on_return),
            events.PY_UNWIND: self._on_unwind,
            events.JUMP: self._on_jump,
        }
        if not (free := [tool for tool in TOOL_IDS if monitoring.get_tool(tool) is None]):
            raise CannotCount("steps cannot be counted: other tools hold every slot of sys.monitoring")
        self._tool = tool = free[0]
        monitoring.use_tool_id(tool, "locbench")
        try:
            for event, callback in callbacks.items():
                monitoring.register_callback(tool, event, callback)
            monitoring.restart_events()  # the slot's last holder may have switched some off
            monitoring.set_events(tool, sum(callbacks))
            return call()
        finally:
            self._stop_listening()
            for event in callbacks:
                monitoring.register_callback(tool, event, None)
            monitoring.free_tool_id(tool)

    def _stop_listening(self) -> None:
        self._monitoring.set_events(self._tool, 0)

    def _on_new_thread(self, frame: FrameType, event: str, argument: Any) -> None:
        """Mark a new thread as part of the call.

        Monitoring reports every thread, and only marked ones count.
        """
        self._thread.is_counted = True
        tracer_setter()(None)

    def _on_call(self, code: CodeType, offset: int, thrown: Any = None) -> None:
        if self._thread.is_counted:
            self._count_call(sys._getframe(1))

    def _on_return(self, code: CodeType, offset: int, value: Any) -> Any:
        if not _is_machinery(code):
            return self._monitoring.DISABLE
        return self._resume_after(sys._getframe(1))

    def _on_unwind(self, code: CodeType, offset: int, error: BaseException) -> None:
        self._resume_after(sys._getframe(1))

    def _on_jump(self, code: CodeType, source: int, target: int) -> Any:
        if target > source:
            return self._monitoring.DISABLE
        if self._thread.is_counted and (known := self._known.get(id(code))) and known.name:
            self._thread.counts[known.loops.get(target, known.name)] += 1
        return None


def python_steps() -> PythonSteps:
    """A new counter of the kind that this Python needs."""
    return MonitoredSteps() if hasattr(sys, "monitoring") else TracedSteps()


def _is_harness(line: str) -> bool:
    return line.startswith(HARNESS) and not line.startswith(f"{HARNESS}meters/known_loops.py")


def _is_machinery(code: CodeType) -> bool:
    return portable_name(code.co_filename).startswith(MACHINERY)


def _loops(code: CodeType) -> dict[int, str]:
    """Map the offset of each loop's head to its line.

    A `while` may be tested at its end, so the line is the earliest among the head and its backward jumps.
    """
    instructions = list(dis.get_instructions(code))
    lines = {i.offset: (i.positions and i.positions.lineno) or sys.maxsize for i in instructions}
    first_lines: dict[int, int] = {}
    for jump in instructions:
        if jump.opcode in dis.hasjrel and (head := jump.argval) <= jump.offset:
            first_lines[head] = min(first_lines.get(head, lines[head]), lines[jump.offset])
    return {
        head: line_name(code.co_filename, line if line < sys.maxsize else code.co_firstlineno, code.co_name)
        for head, line in first_lines.items()
    }
