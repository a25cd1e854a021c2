"""The Euclidean 1-center. Multipliers μ prove √(Σ μ‖p − p̄‖² / Σ μ/w²), where p̄ is their mean point."""

from typing import Any

import numpy as np

from locbench.checking.evidence import (
    Findings,
    floats,
    lengths,
    require,
    weights_or_ones,
)


def euclidean_center(solution: Any, points: Any, weights: Any = None, **_: Any) -> Findings:
    points, weights = floats(points), weights_or_ones(weights, len(points))
    rows, shares = solution.witness
    require(
        (shares >= 0) & (weights[rows] > 0), "the support has a negative multiplier, or a row of no weight"
    )
    offsets = points[rows] - points[rows[shares.argmax()]]
    offsets -= shares @ offsets / shares.sum()
    proved = lengths(np.sqrt(shares) * lengths(offsets)) / lengths(np.sqrt(shares) / weights[rows])
    return Findings(float((weights * lengths(points - solution.x)).max()), float(proved))
