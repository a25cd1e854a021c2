"""The checker of the ordered median under a polyhedral norm. With no witness, it tries some input points."""

from typing import Any

import numpy as np

from locbench.algorithms.ordered.inputs import as_signed_weights
from locbench.algorithms.ordered.lambdas import as_lambdas
from locbench.algorithms.rectilinear.norms import as_norm
from locbench.checking.evidence import (
    AGREEMENT_OF_OBJECTIVE,
    Evidence,
    coordinates,
    floats,
    ordered_sum,
    require,
    some_rows,
)
from locbench.checking.optima import require_least
from locbench.common import checks
from locbench.common.arrays import Floats
from locbench.inputs.points import planar_input

CANCELLING_OF_RANGE = 1e-11  # the rounding of an objective that is a hundred extents from the points


def check_rectilinear_ordered_median(
    solution: Any,
    points: Any,
    lambdas: Any,
    weights: Any = None,
    *,
    discrete: bool = False,
    norm: Any = "l1",
    **_: Any,
) -> Evidence:
    points, weights = planar_input(points, weights, vertices=isinstance(lambdas, str) and lambdas == "center")
    points = checks.as_points(points)
    weights, x = as_signed_weights(weights, len(points)), coordinates(solution, points.shape[1:])
    factors = as_lambdas(lambdas, len(points))
    as_norm(norm, points.shape[1])
    require(not discrete or (points == x).all(axis=1).any(), "x is not one of the points")

    def cost(x: Floats) -> tuple[float, float]:
        return ordered_sum(np.where(weights == 0, 0, weights * _norms(x - points, norm)), lambdas)

    objective, rounding = cost(x)
    # Far from the points, terms of either sign cancel, and their rounding would pass any objective.
    steepest = float(np.abs(weights).sum() * factors.max() * _norms(np.eye(len(x)), norm).sum())
    among_points = CANCELLING_OF_RANGE * steepest * float(np.ptp(points, axis=0).max())
    require(
        rounding <= AGREEMENT_OF_OBJECTIVE * abs(objective) + among_points,
        "x is so far from the points that its objective is lost in rounding",
    )
    # Another place refutes a bound only by more than its own rounding.
    return Evidence(objective, min(sum(cost(points[row])) for row in some_rows(weights)), rounding)


def require_convex_optimum(x: Floats, points: Floats, lambdas: Floats, weights: Floats, norm: Any) -> None:
    """Require that x is optimal, by cutting planes.

    The objective must be convex: λ ascends and the weights are positive. The norm is "l1", or a unit ball in
    two dimensions or more.
    """

    def tangent(place: Floats) -> tuple[float, Floats]:
        offsets = place - points
        if isinstance(norm, str):
            slopes = np.sign(offsets)
        else:
            facets = _facets(floats(norm))
            slopes = facets[(offsets @ facets.T).argmax(axis=1)]
        values = weights * np.einsum("ij,ij->i", slopes, offsets)
        order = np.argsort(values)
        return float(lambdas @ values[order]), (lambdas * weights[order]) @ slopes[order]

    require_least(tangent, x, float(np.ptp(points, axis=0).max()))


def _norms(vectors: Floats, norm: Any) -> Floats:
    if isinstance(norm, str):
        return np.abs(vectors).sum(axis=1) if norm == "l1" else np.abs(vectors).max(axis=1)
    ball = floats(norm)
    if ball.shape[1] == 1:
        return np.maximum(vectors / ball.max(), vectors / ball.min())[:, 0]
    return (vectors @ _facets(ball).T).max(axis=1)


def _facets(ball: Floats) -> Floats:
    """A row a for each facet of the unit ball, so that the norm of v is the greatest a·v."""
    from scipy.spatial import ConvexHull

    planes = ConvexHull(ball).equations
    return planes[:, :-1] / -planes[:, -1:]
