"""The data of a fit, and its loss."""

from typing import Any, NamedTuple

import numpy as np

from locbench.algorithms.primitives.accurate import any_residuals
from locbench.algorithms.runtime.jit import REORDER_SUMS, kernel
from locbench.algorithms.runtime.views import kernel_view
from locbench.common import checks
from locbench.common.arrays import NO_WEIGHTS, Floats, Ints

PROVED_VERTEX_GAP = 1e-11  # the most by which a vertex may miss the bound of its dual values


class Table(NamedTuple):
    """Checked input with positive weights. `lead` is 1 if an intercept leads the coefficients, else 0.

    X is an array. Only the interior-point method also takes it in compressed sparse rows.
    """

    X: Any
    y: Floats
    weights: Floats
    lead: int
    quantile: float

    @property
    def is_sparse(self) -> bool:
        return not isinstance(self.X, np.ndarray)

    def take(self, rows: Ints) -> "Table":
        weights = self.weights[rows] if len(self.weights) else NO_WEIGHTS
        X = self.X[rows] if self.is_sparse else self.X.take(rows, axis=0)
        return Table(X, self.y[rows], weights, self.lead, self.quantile)

    def dense(self, what: str, steps: float, max_work: float) -> "Table":
        """Return the table with X as an array. Raises `TooLarge`, naming `what`, if that is unaffordable."""
        if not self.is_sparse:
            return self
        size, width = self.X.shape
        checks.require_affordable(what, steps, max_work, 16.0 * size * width)
        return self._replace(X=kernel_view(self.X.toarray()))

    def residuals(self, x: Floats) -> Floats:
        return any_residuals(self.X, self.y, x)

    def all_weights(self) -> Floats:
        return self.weights if len(self.weights) else np.ones(len(self.y))

    def design(self, center: Floats) -> Floats:
        """Return the design matrix: a column of ones if there is an intercept, and then X − center."""
        design = np.ones((len(self.y), self.lead + self.X.shape[1]))
        np.subtract(self.X, center, out=design[:, self.lead :])
        return design


class Fit(NamedTuple):
    """A method's answer: coefficients, the rows that fix them, dual values, the loss and its bound."""

    x: Floats
    rows: Ints
    duals: Floats
    objective: float
    bound: float
    optimal: bool
    algorithm: str = "simplex on a band of rows"
    fallback: str | None = None


@kernel
def all_finite(X: Floats, y: Floats) -> bool:
    """Whether no value is NaN or infinite. On a small table this is several times quicker than NumPy."""
    flat, finite = X.reshape(X.size), True
    for i in range(len(flat)):
        finite &= abs(flat[i]) < np.inf
    for i in range(len(y)):
        finite &= abs(y[i]) < np.inf
    return finite


@kernel(fastmath=REORDER_SUMS)
def loss(residual: Floats, weights: Floats, quantile: float, duals: Floats) -> tuple[float, float]:
    """Return the objective, and the lower bound Σ u_i r_i.

    That equals Σ u_i y_i, but its terms do not cancel.
    """
    objective = bound = 0.0
    for i in range(len(residual)):
        weight = weights[i] if len(weights) else 1.0
        objective += 2 * weight * residual[i] * (quantile - 1 if residual[i] < 0 else quantile)
        bound += duals[i] * residual[i]
    return objective, bound
