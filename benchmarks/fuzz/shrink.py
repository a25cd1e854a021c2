"""Making a failing case small: fewer thresholds, fewer rows, and plainer numbers."""

import time
from collections.abc import Iterator
from itertools import chain

import numpy as np

from benchmarks.fuzz.case import Case
from benchmarks.fuzz.judge import Finding, judge
from benchmarks.fuzz.problems import PROBLEMS


def shrunk(case: Case, finding: Finding, seconds: float) -> tuple[Case, Finding]:
    """Take any simpler case that fails in the same way, until none does or the time is up."""
    deadline = time.monotonic() + seconds
    while True:
        for simpler in chain(
            _with_fewer_thresholds(case), _with_fewer_rows(case), _with_plainer_numbers(case)
        ):
            if time.monotonic() > deadline:
                return case, finding
            if (again := _finding_in(simpler)) and again.kind == finding.kind:
                case, finding = simpler, again
                break
        else:
            return case, finding


def _finding_in(case: Case) -> Finding | None:
    try:
        judge(case)
    except Finding as finding:
        return finding
    return None


def _with_fewer_thresholds(case: Case) -> Iterator[Case]:
    for name in case.lowered:
        yield case._replace(lowered=tuple(other for other in case.lowered if other != name))


def _with_fewer_rows(case: Case) -> Iterator[Case]:
    """Without a half of some axis, then without a quarter, and so on down to single rows."""
    problem = PROBLEMS[case.problem]
    for letter, size in problem.sizes(case.fields).items():
        for width in (size >> halvings for halvings in range(1, size.bit_length())):
            for first in range(0, size, width):
                yield case._replace(fields=problem.without(case.fields, letter, slice(first, first + width)))


def _with_plainer_numbers(case: Case) -> Iterator[Case]:
    for name, values in case.fields.items():
        if isinstance(values, np.ndarray) and values.dtype == float and values.size:
            for digits in (0, 2, 5):
                rounded = np.vectorize(lambda value, digits=digits: float(f"{value:.{digits}e}"))(values)
                if (rounded != values).any():
                    yield case._replace(fields=case.fields | {name: rounded})
