"""The checker of centers on the sphere.

The witness is a few points that need the whole radius. If a smaller radius could serve them, some best
centers would lie on the rim of a point's cap, or where two rims cross. All of those are tried. Rims that
nearly touch cross vaguely in float64, so that is done in decimals of many digits.
"""

import itertools
import math
from decimal import Decimal, localcontext
from typing import Any

import numpy as np

from locbench.algorithms.primitives.tolerances import EPSILON
from locbench.algorithms.sphere_center.inputs import sphere_input
from locbench.checking.evidence import Evidence, coordinates, lengths, require
from locbench.common import checks
from locbench.common.arrays import Bools, Floats
from locbench.common.errors import InputError

SHORT_OF_RADIUS = 1e-10  # a better answer is sought this far under the bound
MOST_ROWS = 40
ANGLE_ROUNDING = 16 * EPSILON  # radians; the error of measuring an angle
PLACE_ROUNDING = 8 * ANGLE_ROUNDING  # how far the rounding of the input and of x can move a place
# Rims around neighbouring floats cross with some 70 digits fewer, which leaves these cosines well apart.
DIGITS, SAME_COSINE = 150, Decimal("1e-70")


def check_sphere_center(solution: Any, points: Any, weights: Any = None, *, p: int = 1, **_: Any) -> Evidence:
    vectors, weights = sphere_input(points, weights)
    vectors = checks.as_points(vectors)
    points = vectors / lengths(vectors)[:, None]
    if points.shape[1] != 3 or not np.isfinite(points).all():
        raise InputError("points must be (n, 3) vectors, of which none is zero")
    weights, x = checks.as_weights(weights, len(points)), coordinates(solution, (p, 3))
    require(np.abs(lengths(x) - 1) < 1e-12, "x is not made of unit vectors")
    angles = np.minimum.reduce([_angles(center / lengths(center), points) for center in x])
    objective = float((weights * np.where(angles > 4 * EPSILON, angles, 0)).max())
    rounding = float((weights * (angles + ANGLE_ROUNDING)).max()) - objective
    # Each point is allowed the same small angle, so a heavy one excuses nothing at another.
    noise = objective - float((weights * (angles + ANGLE_ROUNDING - PLACE_ROUNDING)).max())
    evidence = Evidence(objective, math.inf, rounding, 0.0, noise)
    bound = solution.lower_bound
    if solution.witness is None or len(solution.witness) > MOST_ROWS or not bound or not 0 < bound < math.inf:
        return evidence
    rows = np.asarray(solution.witness)
    require(len(rows) and (weights[rows] > 0).all(), "the witness is empty, or has a row of no weight")
    require(
        not can_do_better(vectors[rows], weights[rows], p, bound),
        f"the lower bound is given as {bound}, but the points of the witness need less",
    )
    least = bound * (1 - SHORT_OF_RADIUS) - ANGLE_ROUNDING * float(weights[rows].max())
    return evidence._replace(proved=max(least, 0.0))


def can_do_better(vectors: Floats, weights: Floats, p: int, radius: float) -> bool:
    """Whether p centers serve these few points within a little less than the radius."""
    radii = np.minimum(radius * (1 - SHORT_OF_RADIUS) / weights - ANGLE_ROUNDING, math.pi)
    if radii.min() < 0:
        return False
    with localcontext(prec=DIGITS):
        points = [_unit(np.array([*map(Decimal, row)])) for row in vectors.tolist()]
        cosines = [_cosine(angle) for angle in radii.tolist()]
        caps = [*zip(points, cosines, strict=True)]
        places = [_on_rim(*cap) for cap in caps]
        places += [place for a, b in itertools.combinations(caps, 2) for place in _crossings(*a, *b)]
        served = np.array(places) @ np.array(points).T >= np.array(cosines) - SAME_COSINE
    return _can_cover(served, p)


def _angles(center: Floats, points: Floats) -> Floats:
    return 2 * np.arctan2(lengths(center - points), lengths(center + points))


def _unit(vector: Any) -> Any:
    return vector / (vector @ vector).sqrt()


def _cosine(angle: float) -> Decimal:
    """The cosine by way of the half angle, which keeps every digit of an angle near 0 or π."""
    cos, sin = Decimal(math.cos(angle / 2)), Decimal(math.sin(angle / 2))
    return (cos**2 - sin**2) / (cos**2 + sin**2)


def _on_rim(point: Any, cosine: Decimal) -> Any:
    axis = np.array([Decimal(int(k == abs(point).argmin())) for k in range(3)])
    return cosine * point + (1 - cosine**2).sqrt() * _unit(axis - (axis @ point) * point)


def _crossings(a: Any, cosine_a: Decimal, b: Any, cosine_b: Decimal) -> list[Any]:
    """The two places where the rims of two caps cross, or none."""
    overlap = a @ b
    if (area := 1 - overlap**2) < SAME_COSINE:
        return []
    foot = ((cosine_a - overlap * cosine_b) * a + (cosine_b - overlap * cosine_a) * b) / area
    if (height := 1 - foot @ foot) < -SAME_COSINE:
        return []
    rise = np.cross(a, b) * (abs(height) / area).sqrt()
    return [foot + rise, foot - rise]


def _can_cover(sets: Bools, p: int) -> bool:
    """Whether at most p rows of `sets` have every column between them."""
    from scipy.optimize import milp

    if p == 1 or not sets.any(axis=0).all():
        return bool(sets.all(axis=1).any())
    sets = np.unique(sets, axis=0)
    return milp(np.ones(len(sets)), integrality=1, constraints=(sets.T * 1.0, 1, math.inf)).fun < p + 0.5
