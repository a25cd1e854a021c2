"""The checker of the Euclidean 1-center.

The witness has a multiplier μ for each point p of weight w. They prove the lower bound √(Σ μ‖p − p̄‖² / Σ
μ/w²), where p̄ is the mean of the points under μ.
"""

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
    rows, shares = map(np.asarray, solution.witness)
    require(
        rows.ndim == 1 and rows.shape == shares.shape, "the support does not have a multiplier for each row"
    )
    require(
        (shares >= 0) & (weights[rows] > 0), "the support has a negative multiplier, or a row of no weight"
    )
    offsets = points[rows] - points[rows[shares.argmax()]]
    offsets -= shares @ offsets / shares.sum()
    proved = lengths(np.sqrt(shares) * lengths(offsets)) / lengths(np.sqrt(shares) / weights[rows])
    return Evidence(objective, float(proved), proved=float(proved))
