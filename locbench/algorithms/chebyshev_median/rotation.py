"""The planar median in O(n) time (Hatzl and Karrenbauer, Theorem 2.1).

max(|a|, |b|) = (|a + b| + |a − b|) / 2, so the problem splits into a weighted median along each diagonal.
"""

import numpy as np

from locbench.algorithms.primitives.arrays import Floats
from locbench.algorithms.primitives.counting import Ops, tick
from locbench.algorithms.primitives.selection import weighted_select


def planar_median(points: Floats, weights: Floats, ops: Ops) -> Floats:
    x, y = points.T
    half = weights.sum() / 2
    rising, falling = (weighted_select(diagonal, weights.copy(), half, ops) for diagonal in (x + y, x - y))
    tick(ops, 5 * len(points))
    return np.array([rising + falling, rising - falling]) / 2
