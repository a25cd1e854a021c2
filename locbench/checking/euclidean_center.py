"""The Euclidean 1-center. Multipliers μ prove √(Σ μ‖p − p̄‖² / Σ μ/w²), where p̄ is their mean point."""

from typing import Any

import numpy as np

from locbench.checking.evidence import (
    Evidence,
    coordinates,
    lengths,
    require,
    weighted_points,
)


def check_euclidean_center(solution: Any, points: Any, weights: Any = None, **_: Any) -> Evidence:
    points, weights = weighted_points(points, weights, vertices=True)
    objective = float(
        (weights * lengths(points - coordinates(solution, points.shape[1:])))[weights > 0].max()
    )
    if solution.witness is None:
        return Evidence(objective, proved=0.0)
    rows, shares = solution.witness
    require(
        (shares >= 0) & (weights[rows] > 0), "the support has a negative multiplier, or a row of no weight"
    )
    offsets = points[rows] - points[rows[shares.argmax()]]
    offsets -= shares @ offsets / shares.sum()
    proved = lengths(np.sqrt(shares) * lengths(offsets)) / lengths(np.sqrt(shares) / weights[rows])
    return Evidence(objective, float(proved), proved=float(proved))
