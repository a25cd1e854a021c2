"""The checker of the Chebyshev median.

The witness is a matching of points that uses no more than each one's weight. Its total length is a lower
bound.
"""

from typing import Any

import numpy as np

from locbench.checking.evidence import (
    EXCESS_OF_LIMIT,
    Evidence,
    coordinates,
    require,
    some_rows,
    weighted_points,
)
from locbench.common.arrays import Floats


def check_chebyshev_median(solution: Any, points: Any, weights: Any = None, **_: Any) -> Evidence:
    points, weights = weighted_points(points, weights)
    x, proved = coordinates(solution, points.shape[1:]), 0.0

    def cost(x: Floats) -> float:
        return float((weights * np.abs(points - x).max(axis=1))[weights > 0].sum())

    ceiling = min(cost(points[row]) for row in some_rows(weights))
    if solution.witness is not None:
        pairs, amounts = map(np.asarray, solution.witness)
        require(amounts >= 0, "the matching has a negative amount")
        loads = np.bincount(pairs.ravel(), np.repeat(amounts, 2), len(points))
        require(loads <= weights * (1 + EXCESS_OF_LIMIT), "the matching takes more than a point's weight")
        proved = float((amounts * np.abs(points[pairs[:, 0]] - points[pairs[:, 1]]).max(axis=1)).sum())
        ceiling = min(ceiling, proved)
    return Evidence(cost(x), ceiling, proved=proved)
