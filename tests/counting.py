"""Counting the steps of a call, in one worker that the tests of a process share."""

import atexit
import copy
from functools import partial

from locbench.complexity.meters.catalog import Call, read
from locbench.complexity.meters.workers import COUNTING, Worker

WORKER = Worker(COUNTING)
atexit.register(WORKER.close)


def _count(function, arguments):
    return read("steps", lambda: Call(partial(function, *copy.deepcopy(arguments)), None)).lines


def steps_by_line(function, *arguments):
    return WORKER.call(_count, function, arguments, timeout=600)


def steps(function, *arguments):
    return sum(steps_by_line(function, *arguments).values())
