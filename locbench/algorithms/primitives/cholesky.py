"""Cholesky factorisation of a positive semidefinite matrix."""

import math

from locbench.algorithms.runtime.jit import REORDER_SUMS, kernel
from locbench.common.arrays import Floats

LOST_PIVOT_OF_DIAGONAL = 1e-15  # a smaller pivot is rounding


@kernel(fastmath=REORDER_SUMS)
def cholesky(matrix: Floats) -> None:
    """Overwrite the lower triangle with its factor. A pivot lost to rounding becomes infinite.

    Solving then sets that unknown to zero, which gives one solution of a consistent singular system.
    """
    for j in range(len(matrix)):
        lost = LOST_PIVOT_OF_DIAGONAL * matrix[j, j]
        for i in range(j, len(matrix)):
            total = 0.0
            for k in range(j):
                total += matrix[i, k] * matrix[j, k]
            rest = matrix[i, j] - total
            if i > j:
                matrix[i, j] = rest / matrix[j, j]
            else:
                matrix[j, j] = math.sqrt(rest) if rest > lost else math.inf


@kernel(fastmath=REORDER_SUMS)
def cholesky_solve(factor: Floats, vector: Floats) -> None:
    """Overwrite the right-hand side with the solution."""
    for i in range(len(factor)):
        total = 0.0
        for k in range(i):
            total += factor[i, k] * vector[k]
        vector[i] = (vector[i] - total) / factor[i, i]
    for i in range(len(factor) - 1, -1, -1):
        value = vector[i] = vector[i] / factor[i, i]
        for k in range(i):
            vector[k] -= factor[i, k] * value
