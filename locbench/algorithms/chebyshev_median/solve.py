"""`chebyshev_median`: check the input, run a method, and build the result."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from locbench.algorithms.chebyshev_median.far_points import drawn_in
from locbench.algorithms.chebyshev_median.matching import Matching, length_of, made_feasible, of_pulls, star
from locbench.algorithms.chebyshev_median.naive import median_by_linear_program
from locbench.algorithms.chebyshev_median.orlin import median_by_flow
from locbench.algorithms.chebyshev_median.rotation import planar_median
from locbench.algorithms.chebyshev_median.sampling import (
    HubSolution,
    for_each_row,
    hub_bound,
    hub_matching,
    solve_hubs,
)
from locbench.algorithms.primitives.finishing import finish
from locbench.algorithms.primitives.frame import binary_unit, central_row, weighted_rows
from locbench.algorithms.primitives.randomness import Stream, new_stream
from locbench.algorithms.primitives.repeats import Repeats, repeats_in
from locbench.algorithms.primitives.rounding import rounding_of_place
from locbench.algorithms.primitives.solution import Deferred, Solution
from locbench.algorithms.primitives.tolerances import EPSILON
from locbench.algorithms.runtime.causes import Cause, Undecided
from locbench.algorithms.runtime.jit import kernel
from locbench.algorithms.runtime.stopping import interruptibly
from locbench.common import checks
from locbench.common.arrays import Floats, Ints
from locbench.common.errors import InputError
from locbench.inputs.points import planar_input

METHODS = ("auto", "paper", "flow", "naive")
ROTATE_BELOW = 5000  # planar points; with more, the flow is the faster
LARGEST_OBJECTIVE = 1e300  # leaves room for the potentials
DOMINANT = 0.7  # a place with this share of the weight is the median, and would drown the rest in rounding
BLOCK = 4096  # terms are summed in blocks of this size, to keep the rounding small


class Problem(NamedTuple):
    """The rows of positive weight; an `origin` amid them, the objective there, and the total weight."""

    points: Floats
    weights: Floats
    origin: Floats
    cost: float
    total: float


class Found(NamedTuple):
    """What a method found. `failure` is set where it gave no answer, and x is then only an input point."""

    x: Floats
    name: str
    bound: float
    matching: Callable[[], Matching] | None = None
    failure: Cause | None = None


def chebyshev_median(
    points: ArrayLike,
    weights: ArrayLike | None = None,
    *,
    method: str = "auto",
    seed: int | None = 0,
    max_work: float = checks.MAX_WORK,
) -> Solution[Floats]:
    """Find the point x that minimises Σ w_i ‖x − p_i‖∞, the weighted sum of Chebyshev distances.

    If the points have whole coordinates, those of x are multiples of ½.

    Args:
        points: An (n, d) array, a table, geometries, or what `read_points` returns.
        weights: n non-negative numbers, not all zero. The default is all ones.
        method: "auto" (near-linear time for fixed d), "paper" (Hatzl and Karrenbauer: O(n) for d = 2, and
            otherwise their flow, O(n³ log n)), "flow" (that flow for any d) or "naive" (a linear program).
        seed: Seeds the random choices, so that a call repeats exactly. None draws a fresh seed.
        max_work: The number of steps beyond which the flow and "naive" are refused. `math.inf` lifts it.

    Returns:
        A `Solution` whose `x` has shape (d,). Its `witness` is a fractional matching, with `pairs` of rows
        and their `amounts`, whose length equals the objective. The witness is built from the input on first
        use, so leave the input unchanged until then.

    Raises:
        InputError: If an argument is malformed, or the weighted distances overflow float64.
        TooLarge: If the method would pass `max_work` or the free memory.

    Examples:
        >>> import locbench as lb
        >>> lb.chebyshev_median([[0, 0, 0], [4, 0, 1], [1, 3, 0]]).objective
        5.0
    """
    checks.require_choice(method, METHODS)
    points, weights = planar_input(points, weights)
    points = checks.as_points(points)
    weights = checks.as_weights(weights, len(points))
    stream = new_stream(seed)
    rows, points, weights = weighted_rows(points, weights)
    origin = points[central_row(points, weights)].copy()
    cost, total, resting = _survey(points, weights, origin)
    if not cost < LARGEST_OBJECTIVE or not 2 * total < math.inf:
        raise InputError("points and weights: the weighted distances overflow float64; scale them down")
    problem = Problem(points, weights, origin, cost, total)
    _require_affordable(problem, method, max_work)
    if resting >= DOMINANT * total:
        name, bound = f"{method}: the place with most of the weight", cost * (1 - _rounding(len(points)))
        found = Found(origin, name, bound, partial(star, points, weights, origin))
    else:
        found = _run(problem, method, stream)
    x, objective = found.x, _survey(points, weights, found.x)[0]
    if cost <= objective:
        x, objective = origin, cost  # a very heavy point magnifies any rounding in x
    proof = Deferred(partial(_witness, found.matching, points, weights, rows)) if found.matching else None
    draft = Solution(x, objective, found.name, lower_bound=max(found.bound, 0.0), proof=proof)
    rounding = partial(rounding_of_place, x, total)
    fallback = "an input point" if found.failure else None
    return finish(draft, "chebyshev_median", found.failure, rounding=rounding, fallback=fallback)


def _require_affordable(problem: Problem, method: str, max_work: float) -> None:
    size, dimension = problem.points.shape
    if method == "auto" and dimension != 2:
        checks.require_affordable(f"auto in {dimension} dimensions", 0, max_work, 600 * dimension**2)
    elif method == "naive":
        checks.require_affordable(f"naive on {size} points", 10 * size**2 * dimension, max_work)
    elif method == "flow" or (method == "paper" and dimension != 2):
        steps = 4 * size**3 * math.log2(size + 1)
        checks.require_affordable(f"the flow on {size} points", steps, max_work, 40 * size**2)


def _run(problem: Problem, method: str, stream: Stream) -> Found:
    points, weights, origin = problem[:3]
    size, dimension = points.shape
    if dimension == 2 and (method == "paper" or (method == "auto" and size < ROTATE_BELOW)):
        x, bound = planar_median(points, weights, origin)
        return Found(x, f"{method}: rotation and weighted medians", bound, partial(_any_matching, problem))
    if method == "auto":
        return _by_hubs(problem, stream)
    local, frame = drawn_in(points, weights, origin)
    if method == "naive":
        try:
            # HiGHS's tolerance on the costs is absolute, so they are made large.
            unit = binary_unit(weights.max()) / 1024
            offset, pulls = median_by_linear_program(local, weights / unit)
        except Undecided as stop:
            return Found(
                origin, "naive: an input point, as the linear program failed", 0.0, failure=stop.cause
            )
        x = frame.to_world(offset)
        # For integer points the program's vertices are half-integral, apart from rounding.
        x = np.round(2 * x) / 2 if (points % 1 == 0).all() else x
        flow, name = of_pulls(pulls * unit), "naive: linear program"
    else:
        offset, flow = median_by_flow(local, weights)
        x, name = frame.to_world(offset), "paper: transportation problem, Orlin's scaling"
    bound = length_of(flow := made_feasible(flow, points, weights), points) * (1 - _rounding(size))
    return Found(x, name, bound, partial(Matching, *flow))


def _by_hubs(problem: Problem, stream: Stream) -> Found:
    points, weights, origin, cost, total = problem
    if repeats := repeats_in(points):
        points, weights = points.take(repeats.rows, axis=0), repeats.totals(weights)
    hubs = interruptibly(points.size * len(origin), solve_hubs, points, weights, origin, cost, stream)
    bound = hub_bound(weights, hubs.settled, *hubs.items, cost, total)
    if repeats:  # the totals of the weights are rounded
        bound *= 1 - EPSILON * (len(problem.points) - len(points)) ** 0.5
    matching = partial(_matching_of_hubs, problem, hubs, repeats)
    return Found(origin + hubs.offset, "auto: flow through the signed axes", bound, matching)


def _matching_of_hubs(problem: Problem, hubs: HubSolution, repeats: Repeats | None) -> Matching:
    return hub_matching(*problem[:3], for_each_row(hubs, repeats, problem.weights) if repeats else hubs)


def _any_matching(problem: Problem) -> Matching:
    """Find a witness by the default flow. Any optimal matching proves any optimal median."""
    build = _by_hubs(problem, new_stream(0)).matching
    assert build is not None
    return build()


def _witness(build: Callable[[], Matching], points: Floats, weights: Floats, rows: Ints | None) -> Matching:
    matching = made_feasible(build(), points, weights)
    return matching if rows is None else matching._replace(pairs=rows[matching.pairs])


def _rounding(size: int) -> float:
    """Bound the relative error of a sum of `size` non-negative terms."""
    return (min(size, BLOCK) + size / BLOCK + 8) * EPSILON


@kernel
def _survey(points: Floats, weights: Floats, x: Floats) -> tuple[float, float, float]:
    """Return the objective at x, the total weight, and the weight of the points at x itself."""
    cost = total = resting = 0.0
    for first in range(0, len(points), BLOCK):
        block_cost = 0.0
        for i in range(first, min(first + BLOCK, len(points))):
            distance, weight = 0.0, weights[np.uint64(i)]
            for axis in range(len(x)):
                distance = max(distance, abs(points[np.uint64(i), axis] - x[axis]))
            block_cost += weight * distance
            total += weight
            resting += 0.0 if distance > 0 else weight
        cost += block_cost
    return cost, total, resting
