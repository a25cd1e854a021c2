"""The origin and the units in which kernels work, taken from the rows that matter.

A row of no weight sets neither, and an outlier is never the origin. Units are powers of two.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from locbench.algorithms.primitives.selection import weighted_select
from locbench.algorithms.runtime.jit import REORDER_SUMS, kernel
from locbench.common import checks
from locbench.common.arrays import NO_WEIGHTS, Floats, Ints
from locbench.common.charges import charge
from locbench.common.errors import InputError

ORDINARY_SCALE = 1e30  # within this factor of 1, no power or product in a kernel leaves float64
NEGLIGIBLE_OF_HEAVIEST = 1e-60  # a lighter weight counts as none
SAMPLES = 15
FAR = 16  # times the points' mean distance from their middle


def binary_unit(largest: float) -> float:
    """The power of two that brings `largest` into [1, 2). Dividing by it loses nothing."""
    return math.ldexp(1.0, math.frexp(largest)[1] - 1) if largest > 0 else 1.0


class Frame(NamedTuple):
    """Local coordinates: (point − origin) / unit."""

    origin: Floats
    unit: float

    def to_world(self, local: Floats) -> Floats:
        return self.origin + local * self.unit

    def best_float(
        self, local: Floats, objective: Callable[[Floats], float], enough: float
    ) -> tuple[Floats, float]:
        """The point in the world, and its objective. If that is above `enough`, two others are tried.

        A heavy point at the origin magnifies any rounding away from it. So they are the point rounded
        towards the origin, and the origin itself.
        """
        x = self.to_world(local) + 0.0
        if (value := objective(x)) > enough:
            outward = np.abs(x - self.origin) > np.abs(local * self.unit)
            for trial in (np.where(outward, np.nextafter(x, self.origin), x), self.origin.copy()):
                if (trial_value := objective(trial)) < value:
                    x, value = trial, trial_value
        return x, value


def weights_that_matter(
    weights: Floats, negligible: float = NEGLIGIBLE_OF_HEAVIEST
) -> tuple[Ints, Floats, float]:
    """The rows whose weight is above this share of the heaviest, their weights at unit size, and the unit."""
    unit = binary_unit(weights.max())
    scaled = weights / unit
    rows = np.flatnonzero(scaled > negligible)
    return rows, scaled if len(rows) == len(scaled) else scaled[rows], unit


def weighted_rows(points: Floats, weights: Floats) -> tuple[Ints | None, Floats, Floats]:
    """The rows that have weight, or None if all do; and their points and weights. Only then is there a copy.

    The weights may be empty, for all ones. If any is not positive, all the input is checked first.
    """
    if not len(weights) or weights.min() > 0:
        return None, points, weights
    checks.require_finite(points, "points")
    rows = np.flatnonzero(checks.as_weights(weights, len(points)))
    charge(2 * points.size)
    return rows, points[rows], weights[rows]


def localize(points: Floats, origin: Floats) -> tuple[Floats, Frame]:
    """A copy of the points within (−2, 2)ᵈ, and its frame. An input point as origin keeps ties exact."""
    with np.errstate(over="ignore"):
        local = points - origin
    extent = max(local.max(), -local.min())
    if extent == math.inf:
        raise InputError("points: their differences overflow float64; scale them down")
    frame = Frame(origin, binary_unit(extent))
    local /= frame.unit
    return local, frame


def localize_if_far(points: Floats, weights: Floats = NO_WEIGHTS) -> tuple[Floats, Frame]:
    """As `localize` about the `central_row`; but points whose bulk is near zero are only scaled."""
    local, frame = localize(points, points[central_row(points, weights)])
    sizes = np.abs(local).sum(axis=1)
    mean = float((sizes * weights).sum() / weights.sum() if len(weights) else sizes.mean())
    if np.abs(frame.origin).max() > FAR * mean * frame.unit:
        return local, frame
    return points / frame.unit, Frame(np.zeros(points.shape[1]), frame.unit)


def exact_origin(points: Floats) -> Floats:
    """An origin near the points, from which every difference is exact: each axis moves only if it is far."""
    low, high = np.array([(axis.min(), axis.max()) for axis in points.T]).T
    return np.where(low > high / 2, low, np.where(high < low / 2, high, 0.0))


def bulk_unit(distances: Floats, weights: Floats) -> float:
    """A unit such that the least weighted sum of distances is within it of where these are measured from.

    Three quarters of the weight lie within some r, so any place beyond 3r is worse than that origin.
    """
    return 8 * binary_unit(weighted_select(distances.copy(), weights.copy(), 0.75 * float(weights.sum())))


@kernel(fastmath=REORDER_SUMS)
def central_row(points: Floats, weights: Floats) -> int:
    """A row amid the bulk of the weight: the medoid of a few, taken at even steps of the running total."""
    total = 0.0 if len(weights) else float(len(points))
    for i in range(len(weights)):
        total += weights[i]
    rows, row, passed = np.empty(SAMPLES, np.int64), 0, weights[0] if len(weights) else 1.0
    for k in range(SAMPLES):
        while passed <= (k + 0.5) / SAMPLES * total and row + 1 < len(points):
            row += 1
            passed += weights[row] if len(weights) else 1.0
        rows[k] = row
    best, least = rows[0], math.inf
    for candidate in rows:
        spread = 0.0
        for j in rows:
            for axis in range(points.shape[1]):
                spread += abs(points[candidate, axis] - points[j, axis])
        if spread < least:
            best, least = candidate, spread
    return best
