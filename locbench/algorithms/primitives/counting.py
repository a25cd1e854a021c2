"""Operation counts. A kernel takes `ops`; when that is None, its ticks compile to nothing."""

import math

import numpy as np

from locbench.algorithms.primitives.arrays import Ints
from locbench.algorithms.primitives.jit import step

Ops = Ints | None


def new_counter() -> Ints:
    """A counter to pass as `ops`. Read it as `ops[0]`."""
    return np.zeros(1, np.int64)


@step(forceinline=True)
def tick(ops: Ops, amount: int) -> None:
    """Count `amount` operations: the length of a loop that ran, never a figure from the bound."""
    if ops is not None:
        ops[0] += amount


def tick_library_sort(ops: Ops, size: int) -> None:
    """Count a sort done by NumPy, whose comparisons cannot be seen, at the n log₂ n that it needs."""
    if ops is not None and size > 1:
        ops[0] += round(size * math.log2(size))
