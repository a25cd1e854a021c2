"""Sums and products that stay accurate when large terms cancel, by carrying their rounding errors."""

from typing import Any

import numpy as np

from locbench.algorithms.primitives.bits import from_bits, to_bits
from locbench.algorithms.runtime.jit import kernel, step
from locbench.algorithms.runtime.views import kernel_view
from locbench.common.arrays import Floats, Ints

BLOCK = 256


@kernel(fastmath=False)
def residuals(X: Floats, y: Floats, x: Floats) -> Floats:
    """Return y − X @ x as if computed with twice the precision.

    If x has one entry more than X has columns, the first is an intercept.
    """
    result, errors = np.empty(len(y)), np.empty(BLOCK)
    block = np.empty((X.shape[1], min(BLOCK, len(y))))
    lead = len(x) - X.shape[1]
    level = x[0] if lead else 0.0
    for start in range(0, len(y), BLOCK):
        values, totals = y[start : start + BLOCK], result[start : start + BLOCK]
        transpose(X[start : start + BLOCK], block)
        for i in range(len(totals)):
            totals[i], errors[i] = two_sum(values[i], -level)
        for j in range(X.shape[1]):
            slope = x[lead + j]
            for i in range(len(totals)):
                product, product_error = two_product(block[j, i], slope)
                totals[i], sum_error = two_sum(totals[i], -product)
                errors[i] += sum_error - product_error
        for i in range(len(totals)):
            totals[i] += errors[i]
    return result


def any_residuals(X: Any, y: Floats, x: Floats) -> Floats:
    """Compute `residuals` for an array, or for a matrix in compressed sparse rows."""
    if isinstance(X, np.ndarray):
        return residuals(kernel_view(X), y, x)
    lead = len(x) - X.shape[1]
    starts, columns = X.indptr.astype(np.int64), X.indices.astype(np.int64)
    level = float(x[0]) if lead else 0.0
    return _sparse_residuals(starts, columns, kernel_view(X.data), y, kernel_view(x[lead:]), level)


@kernel(fastmath=False)
def _sparse_residuals(
    starts: Ints, columns: Ints, entries: Floats, y: Floats, x: Floats, level: float
) -> Floats:
    result = np.empty(len(y))
    for i in range(len(y)):
        total, error = two_sum(y[i], -level)
        for k in range(starts[i], starts[i + 1]):
            product, product_error = two_product(entries[k], x[columns[k]])
            total, sum_error = two_sum(total, -product)
            error += sum_error - product_error
        result[i] = total + error
    return result


@step
def transpose(rows: Floats, block: Floats) -> None:
    """Copy rows into the columns of a block, so that loops over them vectorise."""
    for j in range(rows.shape[1]):
        for i in range(len(rows)):
            block[j, i] = rows[i, j]


@step(forceinline=True)
def two_sum(a: float, b: float) -> tuple[float, float]:
    """Return a + b as rounded, and the exact error of that rounding."""
    total = a + b
    part = total - a
    return total, (a - (total - part)) + (b - part)


@step(forceinline=True)
def two_product(a: float, b: float) -> tuple[float, float]:
    """Return a · b as rounded, and the error of that rounding."""
    # Dekker's product. Halving the digits with a mask, unlike his multiplication, cannot overflow.
    upper = np.uint64(0xFFFFFFFFF8000000)
    a_high, b_high = from_bits(to_bits(a) & upper), from_bits(to_bits(b) & upper)
    a_low, b_low = a - a_high, b - b_high
    product = a * b
    return product, a_high * b_high - product + a_high * b_low + a_low * b_high + a_low * b_low
