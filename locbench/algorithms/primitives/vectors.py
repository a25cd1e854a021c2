"""Vector operations for kernels, as loops: array expressions are slow to compile. Callers count them."""

from locbench.algorithms.primitives.arrays import Floats
from locbench.algorithms.primitives.jit import REORDER_SUMS, step


@step(fastmath=REORDER_SUMS)
def dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@step
def add_multiple(target: Floats, factor: float, source: Floats) -> None:
    """target += factor · source."""
    for i in range(len(target)):
        target[i] += factor * source[i]


@step
def scale(target: Floats, factor: float) -> None:
    for i in range(len(target)):
        target[i] *= factor
