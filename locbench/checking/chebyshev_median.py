"""The Chebyshev median. A matching within the weights proves its own length."""

from typing import Any

import numpy as np

from locbench.checking.evidence import (
    FEASIBLE,
    Findings,
    floats,
    require,
    some_rows,
    weights_or_ones,
)
from locbench.common.arrays import Floats


def chebyshev_median(solution: Any, points: Any, weights: Any = None, **_: Any) -> Findings:
    points, weights = floats(points), weights_or_ones(weights, len(points))

    def cost(x: Floats) -> float:
        return float((weights * np.abs(points - x).max(axis=1)).sum())

    ceiling = min(cost(points[row]) for row in some_rows(weights))
    if solution.witness is not None:
        pairs, amounts = solution.witness
        require(amounts >= 0, "the matching has a negative amount")
        loads = np.bincount(pairs.ravel(), np.repeat(amounts, 2), len(points))
        require(loads <= weights * FEASIBLE, "the matching takes more than a point's weight")
        ceiling = min(
            ceiling, (amounts * np.abs(points[pairs[:, 0]] - points[pairs[:, 1]]).max(axis=1)).sum()
        )
    return Findings(cost(solution.x), ceiling)
