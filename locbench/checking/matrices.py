"""The few operations on which NumPy's arrays and SciPy's sparse arrays differ."""

from typing import Any

import numpy as np

from locbench.common.arrays import Floats


def units_of(matrix: Any, axis: int) -> Floats:
    """For each column (axis 0) or row (axis 1), the power of two just under its largest entry."""
    largest = abs(matrix).max(axis=axis)
    largest = largest if isinstance(largest, np.ndarray) else largest.toarray().ravel()
    return np.ldexp(1.0, np.maximum(np.frexp(largest)[1] - 1, -1022))


def scaled(matrix: Any, factors: Floats, axis: int) -> Any:
    """Multiply each column (axis 0) or row (axis 1) by its factor. A sparse result is in CSR."""
    product = matrix * np.expand_dims(factors, axis)
    return product if isinstance(product, np.ndarray) else product.tocsr()


def row_lengths(matrix: Any) -> Floats:
    return np.sqrt((matrix * matrix).sum(axis=1))


def gram_of(matrix: Any) -> Floats:
    gram = matrix.T @ matrix
    return gram if isinstance(gram, np.ndarray) else gram.toarray()


def column(matrix: Any, j: int) -> Floats:
    return matrix[:, j] if isinstance(matrix, np.ndarray) else matrix[:, [j]].toarray().ravel()


def with_columns(matrix: Any, columns: list[Floats]) -> Any:
    """The matrix followed by these columns."""
    from scipy import sparse

    if isinstance(matrix, np.ndarray):
        return np.column_stack([matrix, *columns])
    return sparse.hstack([matrix, *(sparse.csr_array(each[:, None]) for each in columns)], format="csr")
