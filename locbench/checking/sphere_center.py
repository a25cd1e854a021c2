"""Centers on the sphere. If the witness's points could be served within less, rims would cross there."""

import math
from typing import Any

import numpy as np

from locbench.checking.evidence import (
    EPSILON,
    Findings,
    floats,
    lengths,
    require,
    weights_or_ones,
)
from locbench.common.arrays import Floats

SHORT = 1e-7  # how far under the bound a better answer is sought; rims that only touch cross too vaguely
MOST_ROWS = 40


def sphere_center(solution: Any, points: Any, weights: Any = None, *, p: int = 1, **_: Any) -> Findings:
    points, weights = _unit(floats(points)), weights_or_ones(weights, len(points))
    require(
        solution.x.shape == (p, 3) and np.abs(lengths(solution.x) - 1).max() < 1e-12,
        "x is not p unit vectors",
    )
    angles = _angles(solution.x, points).min(axis=0)
    values = weights * np.where(angles > 4 * EPSILON, angles, 0)
    rounding = 16 * EPSILON * float(weights[weights * (angles + 16 * EPSILON) >= values.max()].max())
    ceiling, rows = math.inf, solution.witness
    is_short = rows is not None and len(rows) <= MOST_ROWS
    if is_short and can_do_better(points[rows], weights[rows], p, solution.lower_bound):
        ceiling = solution.lower_bound * (1 - SHORT)
    return Findings(float(values.max()), ceiling, rounding)


def can_do_better(points: Floats, weights: Floats, p: int, radius: float) -> bool:
    """Whether p centers serve these few unit vectors within a little less than the radius."""
    served = weights * _angles(_crossings(points, radius * (1 - SHORT) / weights), points)
    return _can_cover(served < radius * (1 - SHORT / 2), p)


def _unit(vectors: Floats) -> Floats:
    return vectors / lengths(vectors)[:, None]


def _angles(centers: Floats, points: Floats) -> Floats:
    return 2 * np.arctan2(lengths(centers[:, None] - points), lengths(centers[:, None] + points))


def _crossings(points: Floats, radii: Floats) -> Floats:
    """The points, their antipodes, and wherever the rims of two caps cross."""
    i, j = np.triu_indices(len(points), 1)
    a, b, cosines = points[i], points[j], np.cos(np.minimum(radii, math.pi))
    normal, overlap = np.cross(a, b), (a * b).sum(axis=1)
    with np.errstate(all="ignore"):
        area = (normal**2).sum(axis=1, keepdims=True)
        foot = (
            (cosines[i] - overlap * cosines[j])[:, None] * a
            + (cosines[j] - overlap * cosines[i])[:, None] * b
        ) / area
        rise = normal * np.sqrt((1 - (foot**2).sum(axis=1, keepdims=True)) / area)
        places = _unit(np.vstack([points, -points, foot + rise, foot - rise]))
    return places[np.isfinite(places).all(axis=1)]


def _can_cover(sets: Any, p: int) -> bool:
    from scipy.optimize import milp

    if p == 1 or not sets.any(axis=0).all():
        return bool(sets.all(axis=1).any())
    sets = np.unique(sets, axis=0)
    return milp(np.ones(len(sets)), integrality=1, constraints=(sets.T * 1.0, 1, math.inf)).fun < p + 0.5
