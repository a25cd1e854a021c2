"""Nearly dependent columns of A, where a slight imbalance in a dual point would prove a false bound."""

import math
from typing import Any

import numpy as np

from locbench.algorithms.primitives.accurate import residuals
from locbench.algorithms.primitives.tolerances import EPSILON
from locbench.algorithms.runtime.stopping import interruptibly
from locbench.algorithms.sum_of_norms.newton_systems import DenseSystem, Scaling, SparseSystem
from locbench.common.arrays import Floats
from locbench.common.charges import charge

SAFE_OF_GREATEST_EIGENVALUE = 1e-4  # if the least eigenvalue of AᵀA is larger, A is well conditioned
CANCELLING = 1e3  # a product whose terms are this many times its size is taken with twice the precision
PROBE_ROUNDS = 24
FAINT_OF_GREATEST_VALUE = 1e-10  # unknowns along a singular value this small keep six digits


def dense_system(A: Floats, c: Floats) -> tuple[DenseSystem, Floats | None]:
    """Build a dense system on A, or on a well-conditioned basis of its columns if A is not well conditioned.

    Also returns the combinations of columns that make that basis, or None.

    The Newton system squares the condition number, which nearly dependent columns cannot afford.
    """
    basis, mixtures, least = interruptibly(A.size * min(A.shape), _conditioned, A)
    # A change of u moves the residuals by at most twice the cost.
    return DenseSystem(
        basis, c, lambda pull, _, cost: 2 * cost * float(np.linalg.norm(pull)) / least
    ), mixtures


def rough_system(A: Floats, c: Floats) -> tuple[DenseSystem, Floats]:
    """Build a dense system without the directions in which A is faint, and return it with its combinations.

    It gives an answer of moderate size. Its bound holds only for the directions that it has.
    """
    values, axes = _singular(A)
    kept = values > FAINT_OF_GREATEST_VALUE * values[0]
    mixtures = axes[kept].T / values[kept]
    return DenseSystem(_product(A, mixtures), c, lambda *_: 0.0), mixtures


def sparse_system(A: Any, c: Floats) -> tuple[SparseSystem, bool]:
    """Build a sparse system on A, and say whether it can prove a bound.

    It cannot if columns are almost but not exactly dependent, since the factorisation misses such a
    direction. To test for one, take a random vector and remove every part that the factorisation can solve
    for. A must take what is left to zero.
    """
    system = SparseSystem(A, c, lambda *_: math.inf)
    system.factor(Scaling.isotropic(np.ones(len(c)), c.shape[1]))
    factors, row_sizes = system.factors, abs(A).sum(axis=1)
    probe = np.random.default_rng(0).standard_normal(A.shape[1])
    for _ in range(PROBE_ROUNDS):
        image = A @ probe
        charge(2 * A.nnz + factors.nnz)
        if (np.abs(image) <= (1e-17 + 64 * EPSILON * np.abs(probe).max()) * row_sizes).all():
            system.sway = lambda pull, _, cost: 4 * cost * float(np.linalg.norm(A @ factors.solve(pull)))
            return system, True
        probe -= factors.solve(A.T @ image)
    return system, False


def _conditioned(A: Floats) -> tuple[Floats, Floats | None, float]:
    """Return a well-conditioned basis, its combinations of columns, and its least singular value."""
    if A.shape[0] >= A.shape[1]:
        eigenvalues = np.linalg.eigvalsh(A.T @ A)
        charge(A.size * A.shape[1] // 2 + A.shape[1] ** 3)
        if eigenvalues[0] > SAFE_OF_GREATEST_EIGENVALUE * eigenvalues[-1]:
            return A, None, math.sqrt(eigenvalues[0])
    # Judge the rank with all rows scaled alike, or one heavy term would hide the others.
    even = A / _units(A, 1)[:, None]
    column_units = _units(even, 0)
    values, axes = _singular(even / column_units)
    kept = values > 4 * EPSILON * math.sqrt(max(A.shape)) * values[0]
    mixtures = axes[kept].T / values[kept] / column_units[:, None]
    basis = _product(A, mixtures)
    if not kept.any():
        return basis, mixtures, 1.0
    values, axes = _singular(basis)
    for _ in range(3):
        if values[-1] > values[0] / 4:
            break
        mixtures = mixtures @ (axes.T / np.maximum(values, EPSILON * values[0]))
        # Start from A again: transforming the last basis would magnify its error outside the span of A.
        basis = _product(A, mixtures)
        values, axes = _singular(basis)
    return basis, mixtures, max(float(values[-1]), 1e-300)


def _units(A: Floats, axis: int) -> Floats:
    return np.ldexp(1.0, np.frexp(np.abs(A).max(axis=axis))[1])


def _singular(A: Floats) -> tuple[Floats, Floats]:
    charge(A.size * min(A.shape))
    return np.linalg.svd(np.linalg.qr(A, mode="r"), full_matrices=False)[1:]


def _product(A: Floats, B: Floats) -> Floats:
    """Return A @ B, with twice the precision where terms cancel, so that it stays in the span of A."""
    product = A @ B
    charge(2 * A.size * B.shape[1])
    terms, sizes = (np.abs(A) @ np.abs(B)).max(axis=0), np.abs(product).max(axis=0)
    for j in np.flatnonzero(terms > CANCELLING * sizes):
        product[:, j] = residuals(np.ascontiguousarray(A), np.zeros(len(A)), -B[:, j])
    return product
