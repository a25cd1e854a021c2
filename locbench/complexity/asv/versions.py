"""Versions for asv's benchmarks. asv joins results into one history only while the version stays the same.

So a version follows what is measured: the meter, and the values of a small instance. It does not follow the
source text, or the names and order of an instance's fields. It follows a solver only where the instance holds
one of that solver's results.
"""

import hashlib
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from locbench.complexity.claim import LEADING, Claim, Workload, instance_of
from locbench.complexity.search.sketch import named_parts

METER_REVISIONS = {"steps": 1}  # raise one when its readings come to mean something else
SMALL_SIZE = 16
DIGITS = 6  # the last bits of a sine or a power differ between machines


def instances_version(claim: Claim) -> str:
    """Hash the values of a small instance of each leading workload."""
    instances = [_small_instance(claim, workload) for workload in claim.workloads[:LEADING]]
    return _digest([sorted(set(_values(instance))) for instance in instances])


def benchmark_version(instances: str, meter: str) -> str:
    """Join the version of a claim's instances with that of a meter."""
    return _digest([instances, meter, METER_REVISIONS.get(meter, 0)])


def _digest(parts: list[Any]) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _small_instance(claim: Claim, workload: Workload) -> Any:
    """A sweep such as `ID:p` varies a quantity that may make no sense at that size, so it takes its least."""
    size = claim.sizes_for(False, workload)[0] if ":" in claim.id else SMALL_SIZE
    return instance_of(workload.make_input, size, 0)


def _values(item: Any) -> Iterator[str]:
    """Yield a hash of each array and number that the item holds. Strings name options, and are left out."""
    if isinstance(item, int | float | range | np.number | np.ndarray):
        yield _numbers(np.asarray(item))
    else:
        for name, part in named_parts(item):
            is_derived = isinstance(getattr(type(item), str(name), None), cached_property)
            if not is_derived:
                yield from _values(part)


def _numbers(array: np.ndarray) -> str:
    """Describe an array by its shape and its values, with fractions rounded relative to the largest."""
    if array.dtype.kind != "f":
        return _digest([array.shape, array.tolist()])
    scale = float(np.abs(array[np.isfinite(array)]).max(initial=0)) or 1.0
    rounded = np.round(array / scale, DIGITS) + 0.0  # the sum turns −0 into 0
    return _digest([array.shape, f"{scale:.{DIGITS}g}", rounded.tolist()])
