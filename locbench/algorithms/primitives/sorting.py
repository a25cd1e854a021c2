"""A counted sort for kernels. Fast paths in Python should call NumPy's, and `tick_library_sort`."""

import numpy as np

from locbench.algorithms.primitives.arrays import Floats, Ints
from locbench.algorithms.primitives.counting import Ops, tick
from locbench.algorithms.primitives.jit import kernel, step


@kernel
def sort_indices(indices: Ints, keys: Floats, ops: Ops) -> None:
    """Reorder `indices` in place so that keys[indices] ascends: a stable merge sort, O(n log n)."""
    size = len(indices)
    source, target = indices, np.empty(size, np.int64)
    width, passes = 1, 0
    while 1 << passes < size:
        passes += 1
    if passes % 2:  # pairs sort in place, and an even number of passes then ends in `indices`
        for i in range(1, size, 2):
            if not keys[indices[i - 1]] <= keys[indices[i]]:
                indices[i - 1], indices[i] = indices[i], indices[i - 1]
        tick(ops, size)
        width = 2
    while width < size:
        for start in range(0, size, 2 * width):
            _merge(source, target, keys, start, min(start + width, size), min(start + 2 * width, size))
        tick(ops, size)
        source, target = target, source
        width *= 2


@kernel
def argsort(keys: Floats, ops: Ops) -> Ints:
    """The stable ascending order of `keys`."""
    order = np.empty(len(keys), np.int64)
    for i in range(len(keys)):
        order[i] = i
    tick(ops, len(keys))
    sort_indices(order, keys, ops)
    return order


@step(forceinline=True)
def _merge(source: Ints, target: Ints, keys: Floats, start: int, middle: int, stop: int) -> None:
    left, right = start, middle
    for out in range(start, stop):
        if right == stop or (left < middle and keys[source[left]] <= keys[source[right]]):
            target[out] = source[left]
            left += 1
        else:
            target[out] = source[right]
            right += 1
