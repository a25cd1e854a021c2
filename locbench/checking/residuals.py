"""Residuals and sums that stay accurate where large terms cancel, in plain doubles and with no kernel.

A long double would not do: on Windows and on Apple's processors it is a double. The methods are those of
Ogita, Rump and Oishi, "Accurate sum and dot product" and "Accurate floating-point summation".
"""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from locbench.algorithms.primitives.tolerances import EPSILON
from locbench.common.arrays import Floats, Ints

RESIDUAL_ERROR = 2.0**-44  # as a share of the residual itself, however large its terms are


def precise_residuals(matrix: Any, x: Floats, targets: Floats) -> Floats:
    """targets − matrix @ x, each to within `RESIDUAL_ERROR`. The matrix is dense or CSR.

    Twice the precision is enough for nearly every row. The others are summed exactly.
    """
    totals = targets.copy()
    errors, doubts = np.zeros((2, len(targets)))
    for rows, entries, factors in _term_by_term(matrix, x):
        products, lost = _exact_product(entries, -factors)
        before = totals[rows]
        after = before + products
        added = after - before
        lost += (before - (after - added)) + (products - added)
        errors[rows] += lost
        doubts[rows] += np.abs(lost) + np.abs(errors[rows])
        totals[rows] = after
    totals += errors
    if len(rows := np.flatnonzero(2 * EPSILON * doubts > RESIDUAL_ERROR * np.abs(totals))):
        totals[rows] = _exact_residuals(matrix[rows], x, targets[rows])
    return totals


def precise_sums(matrix: Any, factors: Floats) -> tuple[Floats, Floats]:
    """factors @ matrix, for a dense or a sparse matrix, and a bound on the error of each entry."""
    if isinstance(matrix, np.ndarray):
        one_group = np.zeros(len(factors), np.int64)
        sums, errors = np.hstack([_grouped_sums(column, factors, one_group, 1) for column in matrix.T])
    else:
        entries = matrix.tocoo()
        sums, errors = _grouped_sums(entries.data, factors[entries.row], entries.col, matrix.shape[1])
    return sums, errors


def _grouped_sums(a: Floats, b: Floats, groups: Ints, count: int) -> Floats:
    """Two rows: the sum of a · b in each group, and its error.

    Each product is rounded to a grid so coarse that its group adds up exactly. What is left over is tiny.
    """
    products, lost = _exact_product(a, b)
    ceilings = np.ldexp(2.0, np.frexp(np.bincount(groups, np.abs(products), count))[1])[groups]
    coarse = (ceilings + products) - ceilings
    rest = (products - coarse) + lost
    sums = np.bincount(groups, coarse, count) + np.bincount(groups, rest, count)
    return np.array([sums, EPSILON * (np.abs(sums) + len(a) * np.bincount(groups, np.abs(rest), count))])


def _exact_residuals(matrix: Any, x: Floats, targets: Floats) -> list[float]:
    from scipy import sparse

    matrix = sparse.csr_array(matrix, dtype=float)
    products, lost = (part.tolist() for part in _exact_product(matrix.data, -x[matrix.indices]))
    spans = itertools.starmap(slice, itertools.pairwise(matrix.indptr.tolist()))
    return [
        math.fsum([target, *products[span], *lost[span]]) for target, span in zip(targets, spans, strict=True)
    ]


def _term_by_term(matrix: Any, x: Floats) -> Iterator[tuple[Any, Floats, Any]]:
    """For each k: the rows that have a k-th entry, those entries, and the unknowns that they multiply."""
    if isinstance(matrix, np.ndarray):
        yield from ((slice(None), column, factor) for column, factor in zip(matrix.T, x, strict=True))
        return
    lengths, rows = np.diff(matrix.indptr), np.arange(matrix.shape[0])
    for k in range(lengths.max(initial=0)):
        rows = rows[lengths[rows] > k]
        places = matrix.indptr[rows] + k
        yield rows, matrix.data[places].astype(float), x[matrix.indices[places]]


def _exact_product(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """The rounded product, and what rounding lost."""
    (a_high, a_low), (b_high, b_low), product = _halves(a), _halves(b), a * b
    return product, a_high * b_high - product + a_high * b_low + a_low * b_high + a_low * b_low


def _halves(values: Floats) -> tuple[Floats, Floats]:
    """Split each value into two of 26 bits each, so that products of the parts are exact."""
    fractions, exponents = np.frexp(values)
    high = np.ldexp(np.rint(fractions * 2**26), exponents - 26)
    return high, values - high
