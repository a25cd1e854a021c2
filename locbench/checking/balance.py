"""The lower bound that dual values prove, although rounding keeps them from balancing exactly.

Dual values u bound a sum of residuals r = y − A x by u·r, provided that Aᵀu = 0. In floating point there is
always an imbalance. Let v be the projection of u onto the columns of A, so that u − v balances. If v·r is at
most a share θ of the objective f at any x, then the optimum is at least (u·r − θ f) / (1 + θ).

A small Aᵀu does not make v small: where columns nearly repeat each other, as a timestamp does the intercept,
v lies along their difference. So v is measured on a well-conditioned basis of the columns.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from locbench.algorithms.primitives.tolerances import EPSILON
from locbench.checking.evidence import require
from locbench.checking.matrices import column, row_lengths, scaled, units_of, with_columns
from locbench.checking.residuals import RESIDUAL_ERROR, precise_residuals, precise_sums
from locbench.common.arrays import Floats

IMBALANCE_OF_COLUMN = 1e-9  # a greater imbalance is a fault of the witness, and not its rounding
APART_OF_SQUARE = 1e-4  # a column stays as it is if the others leave this share of its squared length
# A column depends on the others if they explain it to this share. Coefficients that could use so slight a
# difference would lose 100,000 times more by being rounded.
DEPENDENT_OF_COLUMN = 1e-21
REFINEMENTS = 3  # each gains eight digits or more
ROUNDS = 6  # of replacing columns; each gains two digits or more
# Beyond these, a basis would take minutes, and nothing is proved.
MOST_COLUMNS = 2500
MOST_ENTRIES = 1e8  # those of the matrix, once for each column that is replaced


class Basis(NamedTuple):
    """Columns of about unit length that span those of a matrix.

    Attributes:
        matrix: The columns, dense or sparse.
        errors: The length of each one's own error.
        shares: What share of an original column each one is, after the others' part in it has been taken out.
        least: A lower bound on the least singular value. It is 0 if no well-conditioned basis was found.
    """

    matrix: Any
    errors: Floats
    shares: Floats
    least: float = 0.0


def proved_bound(stated: float, objective: float, share: float) -> float:
    """The bound that holds, given the `stated` u·r and the `share` θ."""
    return max((stated - share * objective) / (1 + share), 0.0) if share < 1 else 0.0


def correction(matrix: Any, duals: Floats) -> float:
    """Bound the largest entry of v, for dual values of size up to about 1. It is infinite if that fails.

    Raises `CheckFailed` if they are out of balance by more than rounding.
    """
    if not duals.any() or not abs(matrix).sum():
        return 0.0
    basis = _basis(matrix)
    sums, errors = precise_sums(basis.matrix, duals)
    allowed = (IMBALANCE_OF_COLUMN + 1024 * EPSILON / basis.shares) * math.sqrt(len(duals))
    require(np.abs(sums) <= allowed, "the dual values do not balance")
    if not basis.least or _has_lost_a_column(matrix, basis):
        return math.inf
    imbalance = np.linalg.norm(np.abs(sums) + errors + basis.errors * np.linalg.norm(duals))
    longest_row = row_lengths(basis.matrix).max() + np.linalg.norm(basis.errors)
    return float(imbalance / basis.least * min(longest_row / basis.least, 1.0))


def _has_lost_a_column(matrix: Any, basis: Basis) -> bool:
    """Whether a column was taken for dependent only because heavy rows drown those in which it differs."""
    if len(basis.errors) == matrix.shape[1]:
        return False
    for axis in (1, 0, 1):
        matrix = scaled(matrix, 1 / units_of(matrix, axis), axis)
    even = _basis(matrix)
    return not even.least or len(even.errors) > len(basis.errors)


def _basis(matrix: Any) -> Basis:
    """Replace each column that the others nearly explain by what they leave of it, until none is left."""
    from scipy import linalg

    matrix = _of_unit_length(matrix[:, np.flatnonzero(abs(matrix).sum(axis=0))])
    size, width = matrix.shape
    basis = Basis(matrix, np.zeros(width), np.ones(width))
    for _ in range(ROUNDS if width <= MOST_COLUMNS else 0):
        gram = basis.matrix.T @ basis.matrix
        gram = gram if isinstance(gram, np.ndarray) else gram.toarray()
        factor, order, rank, _ = linalg.lapack.dpstrf(gram, tol=APART_OF_SQUARE)
        if rank == len(gram):
            eigenvalue = np.linalg.eigvalsh(gram)[0] - (size + rank) * EPSILON * np.trace(gram)
            least = math.sqrt(max(eigenvalue, 0.0)) - float(np.linalg.norm(basis.errors))
            return basis._replace(least=max(least, 0.0))
        if (len(gram) - rank) * (basis.matrix.size + size) > MOST_ENTRIES:
            break
        if (separated := _separated(basis, order - 1, factor[:rank, :rank])) is None:
            break
        basis = separated
    return basis


def _separated(basis: Basis, order: Any, factor: Floats) -> Basis | None:
    """Keep the first columns in this order, whose Cholesky `factor` is given, and reduce the rest by them.

    Returns None if it cannot be told whether one of the rest depends on them.
    """
    from scipy import linalg

    kept = order[: len(factor)]
    matrix = basis.matrix[:, kept]
    columns, errors, shares = [], [*basis.errors[kept]], [*basis.shares[kept]]
    for j in order[len(factor) :]:
        rest, error = column(basis.matrix, j), basis.errors[j]
        for _ in range(REFINEMENTS):
            parts = linalg.cho_solve((factor, False), rest @ matrix)
            rest = precise_residuals(matrix, parts, rest)
            error += np.abs(parts) @ basis.errors[kept] + RESIDUAL_ERROR * np.linalg.norm(rest)
        length = float(np.linalg.norm(rest))
        if length * basis.shares[j] <= DEPENDENT_OF_COLUMN:
            continue
        if length <= 8 * error:
            return None
        unit = math.ldexp(1.0, math.frexp(length)[1])
        columns.append(rest / unit)
        errors.append(error / unit)
        shares.append(basis.shares[j] * unit)
    return Basis(with_columns(matrix, columns), np.array(errors), np.array(shares))


def _of_unit_length(matrix: Any) -> Any:
    """Scale each column by a power of two, which is exact, to a length between ½ and 1."""
    matrix = scaled(matrix, 1 / units_of(matrix, 0), 0)
    return scaled(matrix, np.ldexp(1.0, -np.frexp(row_lengths(matrix.T))[1]), 0)
