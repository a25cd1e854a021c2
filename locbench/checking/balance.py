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
from locbench.checking.matrices import column, gram_of, row_lengths, scaled, units_of, with_columns
from locbench.checking.residuals import RESIDUAL_ERROR, precise_residuals, precise_sums
from locbench.common.arrays import Floats, Ints

# An imbalance beyond these is a fault of the witness. The second is for a column whose terms cancel.
IMBALANCE_OF_COLUMN, IMBALANCE_OF_MIXTURE = 1e-9, 256 * EPSILON
APART_OF_SQUARE = 3e-3  # a column stays as it is if the others leave this share of its squared length
# A column depends on the others if they explain it to this share. Coefficients that could use so slight a
# difference would lose 100,000 times more by being rounded.
DEPENDENT_OF_COLUMN = 1e-21
REFINEMENTS = 3  # each gains about ten digits
ROUNDS = 8  # of replacing columns; powers of one variable can need a round each
# Beyond these, a better basis would take minutes.
MOST_COLUMNS = 2500
MOST_ENTRIES = 1e8  # those of the matrix, once for each column that is replaced


class Basis(NamedTuple):
    """Columns of about unit length that span those of an original matrix.

    Attributes:
        matrix: The columns, dense or sparse. Each is an original one, less a combination of others.
        sources: The number of each one's original.
        mixtures: A row for each, with the approximate combination of originals that makes it.
        errors: The length of each one's distance from an exact combination.
        least: A lower bound on the least singular value. It is 0 if no well-conditioned basis was found.
    """

    matrix: Any
    sources: Ints
    mixtures: Any
    errors: Floats
    least: float = 0.0


def proved_bound(stated: float, objective: float, share: float) -> float:
    """The bound that holds, given the `stated` u·r and the `share` θ."""
    return max((stated - share * objective) / (1 + share), 0.0) if share < 1 else 0.0


def correction(matrix: Any, duals: Floats, grains: Floats | float = 0.0) -> float:
    """Bound the largest entry of v, for dual values of size up to about 1. It is infinite if that fails.

    Raises `CheckFailed` if they are out of balance by more than rounding, which includes the `grains` by
    which the caller knows that each column's sum may be off.
    """
    if not duals.any() or not abs(matrix).sum():
        return 0.0
    basis = _basis(matrix)
    sums, errors = precise_sums(basis.matrix, duals)
    terms = abs(basis.mixtures).sum(axis=1)
    allowed = (IMBALANCE_OF_COLUMN + IMBALANCE_OF_MIXTURE * terms) * math.sqrt(len(duals))
    allowed += abs(basis.mixtures) @ (grains / units_of(matrix, 0))[abs(matrix).sum(axis=0) > 0]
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
    from scipy import linalg, sparse

    original = _of_unit_length(matrix[:, np.flatnonzero(abs(matrix).sum(axis=0))])
    size, width = original.shape
    basis = Basis(original, np.arange(width), sparse.eye_array(width, format="csr"), np.zeros(width))
    if width > MOST_COLUMNS:
        return basis
    gram = gram_of(original)
    for _ in range(ROUNDS):
        factor, order, rank, _ = linalg.lapack.dpstrf(gram, tol=APART_OF_SQUARE)
        if not 0 < (len(gram) - rank) * (original.size + size) <= MOST_ENTRIES:
            break
        basis = _separated(original, basis, order - 1, factor[:rank, :rank])
        gram = gram_of(basis.matrix)
    eigenvalue = np.linalg.eigvalsh(gram)[0] - (size + width) * EPSILON * np.trace(gram)
    least = math.sqrt(max(eigenvalue, 0.0)) - float(np.linalg.norm(basis.errors))
    return basis._replace(least=max(least, 0.0))


def _separated(original: Any, basis: Basis, order: Ints, factor: Floats) -> Basis:
    """Keep the first columns in this order, whose Cholesky `factor` is given, and reduce the rest by them.

    A reduction subtracts original columns, with twice the precision. So it inherits no error from the basis,
    and a column that depends on others shrinks to nothing.
    """
    from scipy import linalg, sparse

    kept = order[: len(factor)]
    matrix, known = basis.matrix[:, kept], basis.mixtures[kept]
    columns, sources, mixtures, errors = [], [*basis.sources[kept]], [known], [*basis.errors[kept]]
    for source in basis.sources[order[len(factor) :]]:
        rest, mixture, error = column(original, source), np.eye(1, original.shape[1], source), 0.0
        for _ in range(REFINEMENTS):
            parts = linalg.cho_solve((factor, False), rest @ matrix) @ known
            rest = precise_residuals(original, parts, rest)
            mixture -= parts
            length = float(np.linalg.norm(rest))
            error += RESIDUAL_ERROR * length
        if length > DEPENDENT_OF_COLUMN:
            unit = math.ldexp(1.0, math.frexp(length)[1])
            columns.append(rest / unit)
            sources.append(source)
            mixtures.append(sparse.csr_array(mixture / unit))
            errors.append(error / unit)
    return Basis(
        with_columns(matrix, columns), np.array(sources), sparse.vstack(mixtures, "csr"), np.array(errors)
    )


def _of_unit_length(matrix: Any) -> Any:
    """Scale each column by a power of two, which is exact, to a length between ½ and 1."""
    matrix = scaled(matrix, 1 / units_of(matrix, 0), 0)
    return scaled(matrix, np.ldexp(1.0, -np.frexp(row_lengths(matrix.T))[1]), 0)
