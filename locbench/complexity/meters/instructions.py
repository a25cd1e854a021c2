"""The `instructions` meter: machine instructions under Valgrind's Callgrind, which sees work inside C.

A child process that ends during the call is counted too.
"""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

from locbench.common.errors import InputError
from locbench.common.processes import SCRATCH
from locbench.complexity.meters.measured_call import complete
from locbench.complexity.meters.workers import REPEATABLE, Kind

# Valgrind has no AVX-512, so kernels are compiled for a plain processor: beforehand, where they are cached.
BEFOREHAND = Kind(environment={**REPEATABLE, "NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""})
CALLGRIND = (
    *("valgrind", "--quiet", "--tool=callgrind", f"--callgrind-out-file=%q{{{SCRATCH}}}/count.%p"),
    *("--trace-children=yes", "--trace-children-skip=*/vgdb"),
)
# Calling getpgrp starts a count, and getppid ends it. A fork starts from zero. Until `_switch_on`, Valgrind
# is far quicker. These go in a variable, since a child inherits the command line, and must be counted whole.
OPTIONS = "VALGRIND_OPTS"
MARKS = "--instr-atstart=no --zero-before=getpgrp --dump-before=getppid --zero-before=PyOS_AfterFork_Child"

SETTLING_CALLS = 12  # Python specialises a function over its first few calls
LEAST_INSTRUCTIONS = 1000  # added to every count, so that the allocator's variation is a small share of it


class NoValgrind(InputError):
    pass


def has_valgrind() -> bool:
    return sys.platform == "linux" and bool(shutil.which("valgrind") and shutil.which("vgdb"))


def under_valgrind() -> Kind:
    if not has_valgrind():
        raise NoValgrind(
            "the instructions meter needs Valgrind, on Linux. Install it with `apt install valgrind`, "
            "`dnf install valgrind` or `conda install -c conda-forge valgrind`; elsewhere, use another meter"
        )
    return Kind(environment={**BEFOREHAND.environment, OPTIONS: MARKS}, launcher=CALLGRIND)


def count_instructions(call: Callable[[], Any]) -> tuple[Any, int]:
    """Return a call's result and its count of instructions. This works only in a worker `under_valgrind`."""
    overhead = _switch_on()
    _collect()  # the generator may have had children too
    result = _marked(call)
    return result, max(_collect() - overhead, 0) + LEAST_INSTRUCTIONS


def _marked(call: Callable[[], Any]) -> Any:
    """Make the call between the two system calls that start and end Callgrind's count."""
    if sys.platform == "win32":
        raise NoValgrind("the instructions meter needs Valgrind, on Linux")
    os.getpgrp()
    result = call()
    os.getppid()
    return result


def _collect() -> int:
    """Add up the counts that Callgrind has dumped, and delete the dumps."""
    dumps = list(Path(os.environ[SCRATCH]).glob("count.*"))  # one for each child, and each call of getppid
    totals = [re.search(rb"^totals: (\d+)", dump.read_bytes(), re.M) for dump in dumps]
    for dump in dumps:
        dump.unlink()
    return sum(int(total[1]) for total in totals if total)


@cache
def _switch_on() -> int:
    """Start counting. Returns the instructions of a call that does nothing."""
    nothing = partial(complete, id, None)
    for _ in range(SETTLING_CALLS):
        _marked(nothing)
    command = ["vgdb", f"--pid={os.getpid()}", "--max-invoke-ms=0", "instrumentation", "on"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as messenger:
        while messenger.poll() is None:  # Valgrind takes a message only while the program is running
            pass
    os.environ.pop(OPTIONS, None)
    _collect()
    _marked(nothing)
    if not (overhead := _collect()):
        raise RuntimeError(f"Valgrind counted no instructions of {sys.executable}")
    return overhead
