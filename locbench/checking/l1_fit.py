"""The checker of the L1 and quantile fit.

The witness has a dual value u for each row. If those are within their ranges and balance every column, then
Σ u·r over the residuals r is a lower bound.
"""

from typing import Any

import numpy as np

from locbench.algorithms.primitives.tolerances import EPSILON
from locbench.checking.balance import correction, proved_bound
from locbench.checking.evidence import (
    EXCESS_OF_LIMIT,
    Evidence,
    coordinates,
    floats,
    require,
)
from locbench.checking.exact_fits import OBJECTIVE_OF_TARGETS, is_exact
from locbench.checking.matrices import scaled
from locbench.checking.residuals import precise_residuals
from locbench.common import checks
from locbench.common.arrays import Floats
from locbench.common.errors import InputError
from locbench.inputs.regressors import as_amounts, encoded, in_row_order
from locbench.inputs.sparse_regressors import is_sparse, require_finite_regressors


def check_l1_fit(
    solution: Any,
    X: Any,
    y: Any,
    weights: Any = None,
    *,
    intercept: bool = True,
    quantile: float = 0.5,
    **_: Any,
) -> Evidence:
    y, weights = in_row_order(X, y, weights)
    design, y = _design(encoded(X, bool(intercept))[0], int(intercept)), as_amounts(y, "y").ravel()
    checks.require_finite(y, "y")
    y, weights = checks.as_vector(y, design.shape[0], "y"), checks.as_weights(weights, design.shape[0])
    x = coordinates(solution, design.shape[1:])
    rows = np.flatnonzero(weights)
    design, y = design[rows], y[rows]
    residuals = precise_residuals(design, x, y)
    objective = float((2 * weights[rows] * residuals * (quantile - (residuals < 0))).sum())
    level = np.quantile(y, 0.5, method="higher") if intercept else 0.0
    evidence = Evidence(
        objective,
        ceiling=0.0,
        rounding=float(OBJECTIVE_OF_TARGETS * weights[rows] @ np.abs(y)),
        proved=0.0,
        noise=objective if is_exact(design, y, residuals, level) else 0.0,
    )
    if solution.witness is None:
        return evidence
    duals = _duals(solution.witness, weights, quantile)[rows]
    stated = max(float((duals * residuals).sum()), 0.0)
    # Powers of two stand in for the weights, so that scaling the rows is exact.
    units = np.ldexp(1.0, np.frexp(weights[rows])[1] - 1)
    # A light row's dual value is no finer than the rounding of a heavy one's.
    grains = 16 * EPSILON * np.abs(duals).max() / units.max() * _typical_entries(design)
    moved = correction(scaled(design, units / units.max(), 1), duals / units, grains)
    share = moved / (2 * min(quantile, 1 - quantile))
    return evidence._replace(ceiling=stated, proved=proved_bound(stated, objective, share))


def _duals(witness: Any, weights: Floats, quantile: float) -> Floats:
    """The witness's dual values, which must be within their ranges."""
    on_plane, duals = np.asarray(witness[0]), floats(witness[1])
    require(duals.shape == weights.shape, "the witness does not have a dual value for each row")
    require(
        len(np.intersect1d(on_plane, np.flatnonzero(weights))) == len(on_plane),
        "the witness lists a row twice, or one that has no weight or does not exist",
    )
    limits = 2 * weights * np.abs(quantile - (duals < 0))
    require(np.abs(duals) <= limits * (1 + EXCESS_OF_LIMIT), "a dual value is out of range")
    return duals


def _typical_entries(design: Any) -> Floats:
    """The median size of each column's nonzero entries."""
    if is_sparse(design):
        design = design.tocsc()
        columns = np.split(design.data, design.indptr[1:-1])
    else:
        columns = design.T
    return np.array([np.median(np.abs(each[each != 0])) if each.any() else 0.0 for each in columns])


def _design(X: Any, lead: int) -> Any:
    """Return X after `lead` columns of ones. A sparse X stays sparse."""
    X = X if is_sparse(X) else checks.as_floats(X, "X")
    if X.ndim not in (1, 2):
        raise InputError(f"X must have a row for each observation, not the shape {X.shape}")
    require_finite_regressors(X)
    ones = np.ones((X.shape[0], lead))
    if not is_sparse(X):
        return np.column_stack([ones, X])
    from scipy import sparse

    return sparse.hstack([sparse.csr_array(ones), X], format="csr")
