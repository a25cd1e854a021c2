"""`sphere_center` and `in_hemisphere`: check the input, run a method, and build the result."""

import math
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from locbench.algorithms.primitives.finishing import finish
from locbench.algorithms.primitives.frame import weights_that_matter
from locbench.algorithms.primitives.randomness import Stream, new_stream
from locbench.algorithms.primitives.solution import Solution
from locbench.algorithms.runtime.causes import OUT_OF_TIME
from locbench.algorithms.runtime.stopping import deadline_after, interruptibly
from locbench.algorithms.sphere_center.coordinates import as_directions, as_vectors, nearest_centers
from locbench.algorithms.sphere_center.core_cover import CoreCover, farthest_first
from locbench.algorithms.sphere_center.hemisphere import hemisphere_pole
from locbench.algorithms.sphere_center.incremental import smallest_cap
from locbench.algorithms.sphere_center.inputs import sphere_input
from locbench.algorithms.sphere_center.naive import enumerate_center_pairs, enumerate_centers
from locbench.algorithms.sphere_center.one_center import FINEST_GAP, IN_A_HEMISPHERE, Found, one_center
from locbench.algorithms.sphere_center.rims import RIM_SLACK_OF_RADIUS
from locbench.algorithms.sphere_center.rotating_planes import sweep_planes
from locbench.algorithms.sphere_center.sampling import sampled_cap
from locbench.algorithms.sphere_center.two_center_search import search_two_centers
from locbench.common import checks
from locbench.common.arrays import Floats
from locbench.common.errors import InputError

METHODS = ("auto", "paper", "naive")
RESOLUTION_RADIANS = 2e-14  # angles that differ by less cannot be told apart


def in_hemisphere(points: ArrayLike, *, seed: int | None = 0) -> bool:
    """Test whether one closed hemisphere holds all the points, in expected O(n) time.

    Args:
        points: Places on the sphere, in any form that `sphere_center` takes.
        seed: Seeds the random choices, so that a call repeats exactly. None draws a fresh seed.

    Returns:
        True if some hemisphere holds them, allowing 10⁻¹² radians beyond its rim.

    Raises:
        InputError: If the shape is wrong, or a vector is zero or not finite.

    Examples:
        >>> import locbench as lb
        >>> lb.in_hemisphere([[1, 0, 0], [-1, 0, 0], [0, 1, 0]])
        True
    """
    return bool(hemisphere_pole(as_directions(sphere_input(points)[0]), new_stream(seed)).any())


def sphere_center(
    points: ArrayLike,
    weights: ArrayLike | None = None,
    *,
    p: int = 1,
    method: str = "auto",
    tol: float = 1e-9,
    time_limit: float | None = 300.0,
    seed: int | None = 0,
    max_work: float = checks.MAX_WORK,
) -> Solution[Floats]:
    """Place p centers on the sphere, to minimise the greatest weighted angle from a point to its nearest.

    Args:
        points: An (n, 3) array of vectors of any length but zero, such as `unit_vectors` makes. Or geometries
            in degrees, or a table with columns named for latitude and longitude.
        weights: n non-negative numbers, not all zero. Unequal ones need method="auto".
        p: The number of centers. More than two need method="auto".
        method: "auto", "paper" (expected O(n) time within a hemisphere; O(n³) for p = 2) or "naive" (O(n⁴);
            O(n⁷) for p = 2).
        tol: The relative gap to prove, where the method is a search: with unequal weights, with p ≥ 3, or on
            many points all over the sphere. The finest is 10⁻¹¹.
        time_limit: Seconds after which "auto" returns its best answer with a lower bound. None is no limit.
        seed: Seeds the random choices, so that a call repeats exactly. None draws a fresh seed.
        max_work: The number of steps beyond which "paper" and "naive" are refused. `math.inf` lifts it.

    Returns:
        A `Solution` whose `x` holds the centers as (p, 3) unit vectors, with the objective in radians. Where
        there is a `witness`, it is the rows of a few points that by themselves need `lower_bound`.

    Raises:
        InputError: If an argument is malformed, or if "paper" or "naive" gets unequal weights or p ≥ 3.
        TooLarge: If "paper" or "naive" would pass `max_work` or the free memory.

    Warns:
        NotConverged: If the time runs out, or rounding leaves a gap above `tol`.

    Examples:
        >>> import locbench as lb
        >>> points = lb.unit_vectors(lat=[0, 0], lon=[170, -160])
        >>> lat, lon = lb.lat_lon(lb.sphere_center(points).x)
        >>> lon.round(9)
        array([-175.])
    """
    checks.require_choice(method, METHODS)
    p, stream = checks.as_count(p, "p"), new_stream(seed)
    tol = min(max(checks.as_positive(tol, "tol"), FINEST_GAP), 1.0)
    deadline = deadline_after(time_limit)
    points, weights = sphere_input(points, weights)
    vectors = as_vectors(points)
    if method == "auto" and p == 1 and weights is None and (cap := sampled_cap(vectors, stream)):
        center, radius, rows, proved = cap
        draft = Solution(
            np.array([center]), radius, f"auto: {IN_A_HEMISPHERE}", lower_bound=proved, proof=rows
        )
        return finish(draft, "sphere_center", tol=tol, noise=RESOLUTION_RADIANS)
    directions, all_weights = as_directions(vectors), checks.as_weights(weights, len(vectors))
    kept, scaled, unit = weights_that_matter(all_weights, 1e-300)
    directions = directions[kept]
    if method == "auto":
        found = _automatic(directions, scaled, p, tol, deadline, stream)
    elif p > 2 or scaled.min() < scaled.max():
        raise InputError(f"method={method!r} takes equal weights and p ≤ 2; use 'auto'")
    else:
        found = (_by_the_thesis if method == "paper" else _by_enumeration)(directions, p, stream, max_work)
    centers = np.resize(found.centers, (p, 3))  # spare centers repeat the others
    angles = interruptibly(len(kept) * len(found.centers), nearest_centers, directions, found.centers)[1]
    objective = float((scaled * angles).max() * unit)
    bound = objective if found.lower_bound is None else found.lower_bound * unit
    witness = None if found.rows is None else kept[found.rows]
    draft = Solution(centers, objective, f"{method}: {found.algorithm}", lower_bound=bound, proof=witness)
    return finish(
        draft,
        "sphere_center",
        found.cause,
        tol=tol,
        noise=objective - float((scaled * (angles - RESOLUTION_RADIANS)).max() * unit),
        rounding=partial(_rounding, angles, all_weights[kept]),
        fallback=found.fallback,
    )


def _rounding(angles: Floats, weights: Floats) -> float:
    """Estimate the error of the weighted angles. The searches compare chords, which hardly change near π."""
    of_chords = np.minimum(4 * RIM_SLACK_OF_RADIUS * np.tan(angles / 2), 4 * RIM_SLACK_OF_RADIUS**0.5)
    return float((weights * (RESOLUTION_RADIANS + of_chords)).max())


def _automatic(points: Floats, weights: Floats, p: int, tol: float, deadline: float, stream: Stream) -> Found:
    if p == 1:
        return one_center(points, weights, tol, deadline, stream)
    if p >= len(points):
        return Found(points, "a center at every point", 0.0)
    if p > 2 or weights.min() < weights.max():
        return CoreCover(points, weights, p, tol, deadline, stream).solve()
    centers, proved = search_two_centers(points, deadline)
    rows, bound = (None, None) if proved else farthest_first(points, weights, p)
    return Found(centers, "branching on the worst-served point", bound, rows, OUT_OF_TIME)


def _by_the_thesis(points: Floats, p: int, stream: Stream, max_work: float) -> Found:
    size = len(points)
    if p == 2:
        checks.require_affordable(f"the sweep of planes on {size} points", 40 * size**3, max_work)
        return Found(sweep_planes(points, stream), "planes turning around each point")
    center, radius2, _ = smallest_cap(points, np.arange(size), stream)
    if radius2 < math.inf:
        return Found(np.array([center]), "quadratic program, randomised incremental")
    pole = hemisphere_pole(points, stream)
    if pole.any():
        return Found(pole[None], "hemisphere test, exactly 90°")
    centers = _by_enumeration(points, 1, stream, max_work).centers
    return Found(centers, "enumeration, beyond a hemisphere", fallback="enumeration")


def _by_enumeration(points: Floats, p: int, stream: Stream, max_work: float) -> Found:
    size = len(points)
    candidates = size**3 / 3
    steps, memory = (candidates * size, 0.0) if p == 1 else (candidates**2 / 2 * size, 8 * candidates * size)
    checks.require_affordable(f"enumeration on {size} points", steps, max_work, memory)
    if p == 1:
        return Found(enumerate_centers(points), "every candidate")
    return Found(enumerate_center_pairs(points), "every pair of candidates")
