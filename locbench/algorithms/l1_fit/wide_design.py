"""A design with many columns, dense or sparse, and the weighted normal equations on it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from locbench.algorithms.l1_fit.table import Table
from locbench.algorithms.primitives.accurate import any_residuals
from locbench.algorithms.primitives.cholesky import cholesky
from locbench.algorithms.primitives.frame import exact_origin
from locbench.algorithms.runtime.jit import kernel
from locbench.common.arrays import Floats, Ints
from locbench.common.charges import charge

SPARSE_SHARE = 0.06  # a design with a smaller share of nonzero entries is held as sparse
# A column is independent if earlier ones leave more than the first share of its squared norm, and dependent
# if they leave less than the second.
NEW_OF_SQUARE, EXPLAINED_OF_SQUARE = 1e-7, 1e-13
# With pivoting, every independent column must keep this share. Rounding leaves a thousand times less.
PIVOT_OF_SQUARE = 1e-10
STRAY_OF_COMBINATION = 1e-11  # a smaller term of a combination of columns is the residue of rounding
EXPLAINED_OF_TERMS = 4e-15  # what such a combination may miss in a row
SMALL_SYSTEM = 400  # LAPACK's threads gain nothing up to here, and on a busy machine lose 100-fold
# a row is left out of the normal equations below this share of the d-th largest weight
NEGLIGIBLE_OF_BASIS_WEIGHT = 1e-4
DAMPING = 1e-13


class Design:
    """The design [1, X], dense or sparse, cut down to its independent `columns`."""

    def __init__(self, matrix: Any, columns: Ints, gram: Floats) -> None:
        solve = _solver(gram)
        assert solve is not None
        self.matrix, self.columns = matrix, columns
        self._solve_gram, self._norms = solve, np.sqrt(gram.diagonal())
        self.is_dense = isinstance(matrix, np.ndarray)
        self._transposed = matrix.T if self.is_dense else matrix.T.tocsr()
        self._single = matrix.astype(np.float32) if self.is_dense else None

    @classmethod
    def of(cls, table: Table, *, dense_too: bool) -> "Design | None":
        """Build the design, or return None if rounding would decide which columns are independent.

        Without `dense_too`, it also returns None unless X is sparse.
        """
        if (matrix := _sparse_design(table)) is not None:
            gram = (matrix.T @ matrix).toarray()
        elif dense_too:
            matrix = table.design(np.zeros(table.X.shape[1]))
            gram = matrix.T @ matrix
            charge(matrix.size * len(gram) // 2)
        else:
            return None
        if not 1e-30 < gram.diagonal().max() < 1e30 or gram.diagonal()[gram.diagonal() > 0].min() < 1e-30:
            return None
        shares = _new_shares(gram.copy())
        kept, explained = np.flatnonzero(shares > NEW_OF_SQUARE), np.flatnonzero(shares < EXPLAINED_OF_SQUARE)
        gram = gram[np.ix_(kept, kept)]
        if len(kept) + len(explained) < len(shares) or not _has_full_rank(gram):
            return None
        design = cls(matrix[:, kept] if len(explained) else matrix, kept, gram)
        columns = (matrix[:, [j]] for j in explained.tolist())
        exact = (design._explains((c if design.is_dense else c.toarray()).ravel()) for c in columns)
        return design if all(exact) else None

    def times(self, x: Floats) -> Floats:
        charge(self.matrix.size)
        return self.matrix @ x

    def sums(self, values: Floats) -> Floats:
        """Return Σ values_i · x_i over the rows."""
        charge(self.matrix.size)
        return self._transposed @ values

    def rows(self, chosen: Ints) -> Floats:
        return self.matrix[chosen] if self.is_dense else self.matrix[chosen].toarray()

    def row_times(self, row: int, vectors: Floats) -> Floats:
        """Return each vector's dot product with this row of the design."""
        if self.is_dense:
            return vectors @ self.matrix[row]
        entries = slice(*self.matrix.indptr[row : row + 2])
        return vectors[:, self.matrix.indices[entries]] @ self.matrix.data[entries]

    def least_squares(self, y: Floats) -> Floats:
        x = self._solve_gram(self.sums(y))
        return x + self._solve_gram(self.sums(y - self.times(x)))

    def factored(self, weights: Floats, *, rough: bool) -> Callable[[Floats], Floats] | None:
        """Return a function that approximately solves Σ w_i x_i x_iᵀ z = b, or None if that is singular.

        A dense design saves time by single precision if `rough`, and otherwise by using only the heavy rows.
        """
        if self._single is None:
            scaled = self._transposed.copy()
            scaled.data *= weights[scaled.indices]
            charge(2 * scaled.size)
            return _damped_solver((scaled @ self.matrix).toarray())
        width = len(self.columns)
        if rough:
            roots, rows = self._single * np.sqrt(weights, dtype=np.float32)[:, None], len(weights)
        else:
            heavy = np.flatnonzero(
                weights > NEGLIGIBLE_OF_BASIS_WEIGHT * np.partition(weights, -width)[-width]
            )
            roots, rows = self.matrix[heavy] * np.sqrt(weights[heavy])[:, None], len(heavy)
        charge(rows * width**2 // 2)
        if solve := _solver((roots.T @ roots).astype(float)):
            return solve
        charge(self.matrix.size * width)
        return _damped_solver(self._transposed @ (self.matrix * weights[:, None]))

    def _explains(self, column: Floats) -> bool:
        """Whether the column is a combination of the design's columns, to within each row's own rounding."""
        x = self.least_squares(column)
        x += self._solve_gram(self.sums(any_residuals(self.matrix, column, x)))
        terms = np.abs(x) * self._norms
        x[terms < STRAY_OF_COMBINATION * terms.max()] = 0
        missed = np.abs(any_residuals(self.matrix, column, x))
        charge(3 * self.matrix.size)
        return bool((missed <= EXPLAINED_OF_TERMS * (abs(self.matrix) @ np.abs(x))).all())


def is_mostly_zero(X: Any) -> bool:
    """Whether so few entries are nonzero that X is best held as sparse. Of an array, some rows decide."""
    if isinstance(X, np.ndarray):
        probe = X[:: len(X) // 64 | 1]
        return bool(np.count_nonzero(probe) < SPARSE_SHARE * probe.size)
    return bool(X.nnz < SPARSE_SHARE * X.shape[0] * X.shape[1])


def far_origin(table: Table) -> Floats:
    """Return what to subtract from each column: 0, unless it lies far from zero, as a timestamp does.

    Such a column nearly repeats the intercept's. It has no zeros, so a sparse X stays as sparse.
    """
    origin, probe = np.zeros(table.X.shape[1]), table.X[:: len(table.y) // 64 | 1]
    if table.lead:
        columns = np.flatnonzero(exact_origin(probe.toarray() if table.is_sparse else probe))
        for column in columns.tolist():
            values = table.X[:, [column]]
            origin[column] = exact_origin(values.toarray() if table.is_sparse else values)[0]
        charge(len(columns) * len(table.y))
    return origin


def moved(X: Any, origin: Floats) -> Any:
    """Subtract `far_origin` from each row of a copy of X."""
    charge(X.size)
    if isinstance(X, np.ndarray):
        return X - origin
    X = X.copy()
    X.data -= origin[X.indices]
    return X


def _sparse_design(table: Table) -> Any:
    """Return [1, X] in compressed sparse rows, or None if X is better left dense."""
    from scipy import sparse

    size, width = table.X.shape
    if table.is_sparse:
        charge(2 * table.X.size)
        return sparse.hstack([sparse.csr_array(np.ones((size, table.lead))), table.X], format="csr")
    if is_mostly_zero(table.X):
        return sparse.csr_array(_compressed(table.X, table.lead), (size, table.lead + width))
    return None


def _has_full_rank(gram: Floats) -> bool:
    """Whether the columns are clearly independent, by Cholesky's factorisation with complete pivoting.

    Elimination in the columns' own order does not show that: after a few small pivots, its rounding can pass
    for a new column.
    """
    from scipy import linalg

    norms = np.sqrt(gram.diagonal())
    charge(len(gram) ** 3 // 6)
    return bool(linalg.lapack.dpstrf(gram / norms / norms[:, None], tol=PIVOT_OF_SQUARE)[2] == len(gram))


def _solver(matrix: Floats) -> Callable[[Floats], Floats] | None:
    """Return a function that solves with this matrix by Cholesky, or None if it is not positive definite."""
    from scipy import linalg

    if len(matrix) <= SMALL_SYSTEM:
        factor = np.array(matrix, order="C")
        cholesky(factor)
        definite = np.isfinite(factor.diagonal()).all()
        return partial(linalg.cho_solve, (factor.T, False), check_finite=False) if definite else None
    charge(len(matrix) ** 3 // 6)
    try:
        return partial(linalg.cho_solve, (np.linalg.cholesky(matrix).T, False), check_finite=False)
    except np.linalg.LinAlgError:
        return None


def _damped_solver(matrix: Floats) -> Callable[[Floats], Floats] | None:
    """Do as `_solver` does, but raise the diagonal a little if the matrix is singular to within rounding.

    It becomes so near an optimum that is not unique, as when a category has an even number of rows.
    """
    return _solver(matrix) or _solver(matrix + np.diag(DAMPING * matrix.diagonal()))


@kernel
def _compressed(X: Floats, lead: int) -> tuple[Floats, Ints, Ints]:
    """Return the values, columns and row starts of [1, X] in compressed sparse rows."""
    start, count = np.zeros(len(X) + 1, np.int64), 0
    values, columns = np.empty(X.size // 8 + X.shape[1] + 1), np.empty(X.size // 8 + X.shape[1] + 1, np.int64)
    for i in range(len(X)):
        if count + X.shape[1] + 1 > len(values):
            values, columns = np.concatenate((values, values)), np.concatenate((columns, columns))
        values[count], columns[count] = 1.0, 0
        count += lead
        for j in range(X.shape[1]):
            if X[i, j] != 0:
                values[count], columns[count] = X[i, j], j + lead
                count += 1
        start[i + 1] = count
    return values[:count], columns[:count], start


@kernel
def _new_shares(gram: Floats) -> Floats:
    """Return, for each column, the share of its squared norm that earlier columns do not explain.

    This eliminates in the Gram matrix, which it overwrites, and does not pivot on a column that is nearly
    dependent.
    """
    shares, whole = np.zeros(len(gram)), np.empty(len(gram))
    for j in range(len(gram)):
        whole[j] = gram[j, j]
    for j in range(len(gram)):
        shares[j] = gram[j, j] / whole[j] if whole[j] > 0 else 0.0
        for i in range(j + 1, len(gram) if shares[j] > NEW_OF_SQUARE else 0):
            factor, row, pivot_row = gram[j, i] / gram[j, j], gram[i, i:], gram[j, i:]
            for k in range(len(row) if factor != 0 else 0):
                row[k] -= factor * pivot_row[k]
    return shares
