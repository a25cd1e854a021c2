"""The default for many columns: an interior-point method on BLAS or sparse products, then a step to a vertex.

It solves the dual: the greatest Σ u_i y_i with Σ u_i x_i = 0 and each u_i in its interval. An iteration
takes O(n d² + d³), or less where most entries are zero. The vertex is kept only if its own dual values
prove it, so where rounding prevails the simplex method takes over.

Portnoy and Koenker, "The Gaussian hare and the Laplacian tortoise"; Mehrotra, "On the implementation of a
primal-dual interior point method".
"""

from typing import Any, NamedTuple

import numpy as np

from locbench.algorithms.l1_fit.crossover import exact_vertex, proved_vertex
from locbench.algorithms.l1_fit.table import Fit, Table, loss
from locbench.algorithms.l1_fit.wide_design import Design, far_origin, moved
from locbench.algorithms.primitives.accurate import any_residuals
from locbench.algorithms.primitives.frame import exact_origin
from locbench.algorithms.runtime.jit import REORDER_SUMS, kernel
from locbench.common.arrays import Floats
from locbench.common.charges import charge

LEAST_WIDTH, MOST_ROWS_PER_COLUMN = 60, 600
MAX_ITERATIONS = 60
TO_BOUNDARY = 0.9995
SINGLE_PRECISION_GAP, CROSSOVER_GAP, LAST_GAP = 1e-3, 3e-7, 1e-13


class Point(NamedTuple):
    """An iterate.

    For each row: how far u_i is above its lower limit and below its upper limit, and the negative and
    positive parts of the residual.
    """

    above: Floats
    below: Floats
    negative: Floats
    positive: Floats


def is_wide(table: Table) -> bool:
    width = table.lead + table.X.shape[1]
    return width >= LEAST_WIDTH and 2 * width <= len(table.y)


def interior_fit(table: Table) -> Fit | None:
    """Return the optimal vertex, or None to leave the fit to the simplex method.

    That happens if the columns are nearly dependent, if a band of rows is quicker, or if no vertex is proved.
    """
    origin = far_origin(table)
    level = exact_origin(table.y[:, None]) * table.lead
    if not origin.any() and not level.any():
        return _fit_from_least_squares(table)
    X = moved(table.X, origin) if origin.any() else table.X
    if (fit := _fit_from_least_squares(table._replace(X=X, y=table.y - level))) is None:
        return None
    x = fit.x.copy()
    x[0] = any_residuals(origin[None], level, np.append(-x[0], x[1:]))[0]
    objective = loss(table.residuals(x), table.weights, table.quantile, fit.duals)[0]
    return fit._replace(x=x, objective=objective)


@np.errstate(over="ignore", invalid="ignore")  # a run that diverges proves no vertex, and is dropped
def _fit_from_least_squares(table: Table) -> Fit | None:
    design = Design.of(table, dense_too=len(table.y) <= MOST_ROWS_PER_COLUMN * table.X.shape[1])
    if design is None:
        return None
    weights, quantile = table.all_weights(), table.quantile
    least, x = 2 * (quantile - 1) * weights, design.least_squares(table.y)
    residual = table.y - design.times(x)
    if not (margin := float(np.abs(residual).mean())) > 1e-10 * float(np.abs(table.y).mean()):
        return exact_vertex(table, design, x)
    y = residual / margin  # the fit is found as a change to that of least squares
    point = Point(-least, 2 * quantile * weights, np.maximum(-y, 0) + 0.5, np.maximum(y, 0) + 0.5)
    change, scale = np.zeros(len(x)), float((weights * np.abs(y)).sum())
    for _ in range(MAX_ITERATIONS):
        gap = float((point.above * point.negative + point.below * point.positive).sum())
        nearness = 1 / (point.negative / point.above + point.positive / point.below)
        charge(8 * len(y))
        if gap < CROSSOVER_GAP * scale:
            fit = proved_vertex(table, design, x + margin * change, least + point.above, nearness / weights)
            if fit or gap < LAST_GAP * scale:
                return fit
        if (solve := design.factored(nearness, rough=gap > SINGLE_PRECISION_GAP * scale)) is None:
            return None
        change += _step(
            design, solve, point, nearness, y - design.times(change), design.sums(least + point.above), gap
        )
    return None


def _step(
    design: Design,
    solve: Any,
    point: Point,
    nearness: Floats,
    residual: Floats,
    imbalance: Floats,
    gap: float,
) -> Floats:
    """Take one predictor–corrector step, moving the point in place.

    Returns the change of the coefficients.
    """
    size = len(residual)
    shift, targets = np.zeros(size), np.zeros((2, size))
    moves, aim = np.zeros((2, size)), residual
    for corrected in (False, True):
        change = solve(design.sums(nearness * aim) + imbalance)
        np.multiply(nearness, aim - design.times(change), out=shift)
        primal, dual = _directions(point, shift, targets, moves)
        charge(4 * size)
        if not corrected:
            aim = _recentre(point, shift, moves, primal, dual, gap, residual, targets)
    _advance(point, shift, moves, TO_BOUNDARY * primal, TO_BOUNDARY * dual)
    return TO_BOUNDARY * dual * change


@kernel
def _directions(point: Point, shift: Floats, targets: Floats, moves: Floats) -> tuple[float, float]:
    """Fill `moves` with the changes of the residual's two parts, given the change `shift` of u.

    Returns the longest feasible steps, up to 1, for u and for those parts.
    """
    above, below, negative, positive = point
    primal = dual = 1.0
    for i in range(len(shift)):
        down, up = shift[i] / above[i], shift[i] / below[i]
        moves[0, i] = targets[0, i] - negative[i] * (1 + down)
        moves[1, i] = targets[1, i] - positive[i] * (1 - up)
        primal = max(primal, max(-down, up))
        dual = max(dual, max(-moves[0, i] / negative[i], -moves[1, i] / positive[i]))
    return 1 / primal, 1 / dual


@kernel(fastmath=REORDER_SUMS)
def _recentre(
    point: Point,
    shift: Floats,
    moves: Floats,
    primal: float,
    dual: float,
    gap: float,
    residual: Floats,
    targets: Floats,
) -> Floats:
    """Fill in Mehrotra's corrector `targets`, and return the corrector's right-hand side.

    Each target is that of a complementarity product, divided by the distance of u_i from its limit.
    """
    above, below, negative, positive = point
    predicted, aim = 0.0, np.empty(len(shift))
    for i in range(len(shift)):
        predicted += (above[i] + primal * shift[i]) * (negative[i] + dual * moves[0, i])
        predicted += (below[i] - primal * shift[i]) * (positive[i] + dual * moves[1, i])
    centre = (predicted / gap) ** 3 * gap / (2 * len(shift))
    for i in range(len(shift)):
        targets[0, i] = (centre - shift[i] * moves[0, i]) / above[i]
        targets[1, i] = (centre + shift[i] * moves[1, i]) / below[i]
        aim[i] = residual[i] + targets[0, i] - targets[1, i]
    return aim


@kernel
def _advance(point: Point, shift: Floats, moves: Floats, primal: float, dual: float) -> None:
    above, below, negative, positive = point
    for i in range(len(shift)):
        above[i] += primal * shift[i]
        below[i] -= primal * shift[i]
        negative[i] += dual * moves[0, i]
        positive[i] += dual * moves[1, i]
