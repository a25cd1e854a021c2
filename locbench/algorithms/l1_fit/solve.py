"""`l1_fit`: check the input, run a method, and build the result."""

import math
import numbers
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from locbench.algorithms.l1_fit import naive, prune_and_search
from locbench.algorithms.l1_fit.columns import orthonormal_columns
from locbench.algorithms.l1_fit.heavy_rows import (
    at_true_weights,
    lightened_fit,
    off_plane,
    with_far_rows_shrunk,
)
from locbench.algorithms.l1_fit.result import FitSolution, FitWitness
from locbench.algorithms.l1_fit.table import Fit, Table, all_finite, loss
from locbench.algorithms.primitives.accurate import residuals
from locbench.algorithms.primitives.finishing import finish, is_proved
from locbench.algorithms.primitives.frame import binary_unit, weights_that_matter
from locbench.algorithms.primitives.randomness import new_stream
from locbench.algorithms.primitives.tolerances import CLOSED_GAP, EPSILON, OPTIMAL_GAP
from locbench.algorithms.runtime.causes import Cause
from locbench.algorithms.runtime.stopping import interruptibly
from locbench.algorithms.runtime.views import kernel_view
from locbench.common import checks
from locbench.common.arrays import NO_WEIGHTS, Floats
from locbench.common.charges import charge, sort_cost
from locbench.common.errors import InputError
from locbench.inputs.doubts import index_of, warn_if_misaligned
from locbench.inputs.regressors import as_amounts, densified, encoded, labels_of

METHODS = {
    "auto": "auto: simplex on a band of rows",
    "paper": "paper: Megiddo–Dyer prune and search",
    "naive": "naive: every hyperplane through d rows",
}
RESIDUAL_ROUNDING_OF_TERMS = 4 * EPSILON  # of a residual, relative to its terms
UNPROVED = Cause("rounding", "rounding errors kept the fit from being proved optimal; rescale the columns")
COARSE_COEFFICIENTS = Cause(
    "rounding",
    "float64 has too few digits for the coefficients, since a row is very heavy, or the columns are nearly "
    "dependent or far from zero. Subtract a typical value from each",
)


def l1_fit(
    X: ArrayLike,
    y: ArrayLike,
    weights: ArrayLike | None = None,
    *,
    intercept: bool = True,
    quantile: float = 0.5,
    method: str = "auto",
    seed: int | None = 0,
    max_work: float = checks.MAX_WORK,
) -> FitSolution:
    """The hyperplane that minimises Σ w_i |y_i − x_i·b|, or the quantile regression at any other level.

    Args:
        X: An (n, k) array, sparse matrix or DataFrame,
            or n values of one regressor. A column that earlier ones
            explain gets the coefficient 0. A table may also hold categories, booleans and dates.
        y: n values.
        weights: n non-negative numbers, not all zero. The default is all ones.
        intercept: Whether to fit a constant, which comes first in `x`.
        quantile: q in (0, 1). A residual r costs 2q·r above the fit and 2(1 − q)·|r| below it.
        method: "auto" (any size), "paper" (O(n) for a fixed number d of coefficients, with a constant
            that explodes in d) or "naive" (O(n^(d+1))).
        seed: For the sampling. The same seed gives the same result.
        max_work: The number of steps beyond which a call is refused.

    Returns:
        A `FitSolution`, with `names` and `predict`, whose `witness` is a `FitWitness`.

    >>> l1_fit([0, 1, 2, 3, 4], [1, 3, 5, 70, 9]).x
    array([1., 2.])
    """
    checks.require_choice(method, METHODS)
    stream = new_stream(seed)
    warn_if_misaligned(X=index_of(X), y=index_of(y), weights=index_of(weights))
    regressors, terms = encoded(densified(X, max_work), bool(intercept))
    whole = _as_table(regressors, y, weights, intercept, quantile)
    table, kept, weight_unit = whole, None, 1.0
    if weights is not None:
        rows, scaled, weight_unit = weights_that_matter(whole.weights, 1e-200)
        if len(rows) < len(whole.y):
            kept, table = rows, whole.take(rows)
        table = table._replace(weights=scaled)
    _require_affordable(table, method, max_work)

    name, width = METHODS[method], table.lead + table.X.shape[1]
    shrunk, factors = with_far_rows_shrunk(table)
    lightened, fit = interruptibly(len(table.y) * width * (4 + width), lightened_fit, shrunk, stream)
    if method == "auto":
        name = f"auto: {fit.algorithm}"
    else:
        own, optimal = _certified(lightened, (paper_fit if method == "paper" else _naive_fit)(lightened), fit)
        if optimal or method == "naive":  # a reference must not borrow the answer that it is to check
            fit = own._replace(fallback=None)
        else:
            fit = fit._replace(fallback="pivoting")
            name += ", finished by pivoting after a rounding error"
    if factors is not None:
        fit = fit._replace(duals=fit.duals * factors)
    if lightened is not table:
        fit = at_true_weights(table, fit)
    # The sums of the residuals round, and so do the dual values that balance them.
    fit = fit._replace(bound=fit.bound - (len(table.y) ** 0.5 + 16 * width) * EPSILON * abs(fit.bound))
    objective, rows, duals = fit.objective * weight_unit, fit.rows, fit.duals
    if not objective < math.inf:
        raise InputError("X, y and weights: the coefficients or the loss overflow float64; rescale them")
    bound = max(fit.bound * weight_unit, 0.0) if fit.optimal else 0.0
    # A fit through every row needs no proof: its loss is nothing but rounding.
    is_exact = fit.optimal and not is_proved(objective, bound) and not off_plane(table, fit.x).any()
    if weights is not None:
        duals *= weight_unit
    if kept is not None:
        rows, duals = kept[rows], np.zeros(len(whole.y))
        duals[kept] = fit.duals
    rows.sort()
    charge(sort_cost(len(rows)))
    draft = FitSolution(
        fit.x,
        objective,
        name,
        lower_bound=bound,
        proof=FitWitness(rows, duals) if fit.optimal else None,
        intercept=bool(intercept),
        quantile=table.quantile,
        columns=labels_of(X),
        terms=terms,
    )
    cause = COARSE_COEFFICIENTS if fit.optimal else UNPROVED
    return finish(draft, "l1_fit", cause, noise=objective * is_exact, fallback=fit.fallback)


def paper_fit(table: Table) -> Floats:
    """The coefficients by prune and search. A quantile only changes the linear term that it starts with."""
    mixtures = orthonormal_columns(table.X, np.zeros(table.X.shape[1]), table.lead)[1]
    columns = [int(np.flatnonzero(mixture)[-1]) for mixture in mixtures]
    frame = _Standardized(table)
    rows = np.column_stack([frame.design[:, columns], frame.y]) * table.all_weights()[:, None]
    rows = np.ascontiguousarray(rows)
    linear = (1 - 2 * table.quantile) * rows[:, :-1].sum(axis=0)
    mass = float(np.abs(rows[:, :-1]).sum())
    if not columns:
        return frame.restore(columns, linear)
    longest_call = 500 * len(rows) if len(columns) <= 2 else 0  # with more, Python leads the search
    return frame.restore(columns, interruptibly(longest_call, prune_and_search.minimize, rows, linear, mass))


def _naive_fit(table: Table) -> Floats:
    frame = _Standardized(table)
    magnitudes = np.abs(table.design(np.zeros(table.X.shape[1]))).max(axis=0) / frame.units
    columns = naive.independent_columns(frame.design, magnitudes)
    design = np.ascontiguousarray(frame.design[:, columns])
    return frame.restore(
        columns, naive.enumerate_hyperplanes(design, frame.y, table.all_weights(), table.quantile)
    )


class _Standardized:
    """The design and y in units of about 1, and about a middle entry where an intercept allows it."""

    def __init__(self, table: Table) -> None:
        middle = len(table.y) // 2
        self.lead = table.lead
        self.center = np.partition(table.X, middle, axis=0)[middle] * table.lead
        self.level = np.partition(table.y, middle)[middle] * table.lead
        design = table.design(self.center)
        self.units = np.array([binary_unit(largest) for largest in np.abs(design).max(axis=0)])
        self.y_unit = binary_unit(np.abs(table.y - self.level).max())
        self.design, self.y = design / self.units, (table.y - self.level) / self.y_unit

    def restore(self, columns: list[int], coefficients: Floats) -> Floats:
        x = np.zeros(len(self.units))
        with np.errstate(over="ignore"):
            x[columns] = coefficients * self.y_unit / self.units[columns]
        if self.lead:
            x[0] = residuals(self.center[None], np.array([self.level]), np.append(-x[0], x[1:]))[0]
        return x + 0.0


def _certified(table: Table, x: Floats, best: Fit) -> tuple[Fit, bool]:
    """x with the default method's dual values, and whether they show that it is optimal."""
    residual = residuals(table.X, table.y, x)
    objective = loss(residual, table.weights, table.quantile, best.duals)[0]
    rounding = RESIDUAL_ROUNDING_OF_TERMS * (
        np.abs(table.design(np.zeros(table.X.shape[1]))) @ np.abs(best.x) + np.abs(table.y)
    )
    slack = float(table.all_weights() @ rounding)
    if slack > OPTIMAL_GAP / 2 * best.objective and off_plane(table, best.x).any():
        slack = OPTIMAL_GAP / 2 * best.objective
    optimal = bool(objective <= best.objective * (1 + CLOSED_GAP) + slack)
    on_plane = np.flatnonzero(np.abs(residual) <= 256 * rounding)
    return best._replace(x=x, rows=on_plane, objective=objective), optimal


def _as_table(X: Any, y: Any, weights: ArrayLike | None, intercept: bool, quantile: float) -> Table:
    if not isinstance(quantile, float | numbers.Real) or not 0 < quantile < 1:
        raise InputError(f"quantile must be a number strictly between 0 and 1, not {quantile!r}")
    if not isinstance(intercept, bool | np.bool_):
        raise InputError(f"intercept must be True or False, not {intercept!r}")
    X, y = checks.as_floats(X, "X"), as_amounts(y, "y")
    X = X[:, None] if X.ndim == 1 else X
    if X.ndim != 2:
        raise InputError(f"X must have shape (n, k), a row for each observation, not {X.shape}")
    if len(X) == 0 or X.shape[1] + intercept == 0:
        raise InputError(f"X is empty: its shape is {X.shape}")
    y = checks.as_vector(y[:, 0] if y.shape == (len(X), 1) else y, len(X), "y")
    X, y = kernel_view(X), kernel_view(y)
    if not all_finite(X, y):
        checks.require_finite(X, "X")
        checks.require_finite(y, "y")
    given = NO_WEIGHTS if weights is None else checks.as_weights(weights, len(X))
    return Table(X, y, given, int(intercept), float(quantile))


def _require_affordable(table: Table, method: str, max_work: float) -> None:
    size = len(table.y)
    width = min(table.lead + table.X.shape[1], size)
    if method == "auto":
        steps = size * width**2 / 8 + width**3
    elif method == "naive":
        steps = min(math.comb(size, width), 10**200) * (size * width + width**3)
    else:
        # Measured: each further coefficient costs up to 100 times more, and less on very few rows.
        steps = 1000 * size * float(min(100, 4 * size)) ** min(width - 2, 100)
    checks.require_affordable(f"{method} on {size} rows and {width} coefficients", steps, max_work)
