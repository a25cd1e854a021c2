"""`rectilinear_ordered_median`: check the input, run a method, and build the result."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from locbench.algorithms.network.inputs import LARGEST_TOTAL
from locbench.algorithms.ordered.inputs import METHODS, as_signed_weights, largest_factor
from locbench.algorithms.ordered.lambdas import OrderedSum, as_lambdas
from locbench.algorithms.primitives.finishing import finish
from locbench.algorithms.primitives.frame import Frame, binary_unit, exact_origin, localize
from locbench.algorithms.primitives.randomness import new_stream
from locbench.algorithms.primitives.rounding import rounding_of_place
from locbench.algorithms.primitives.solution import Solution
from locbench.algorithms.primitives.tolerances import EPSILON, OPTIMAL_GAP, PRUNING_GAP
from locbench.algorithms.primitives.vectors import inner
from locbench.algorithms.rectilinear.methods import Found, Options, best_site
from locbench.algorithms.rectilinear.norms import as_norm
from locbench.algorithms.rectilinear.problem import Problem
from locbench.algorithms.runtime.causes import ROUNDING_LIMIT
from locbench.algorithms.runtime.stopping import deadline_after
from locbench.common import checks
from locbench.common.arrays import Floats
from locbench.common.errors import InputError, Unbounded
from locbench.inputs.points import planar_input

ORIGINS_TRIED = 128
# Solve again if the answer is this many times farther from the origin than from the points that matter.
FAR_FROM_ORIGIN = 100


def rectilinear_ordered_median(
    points: ArrayLike,
    lambdas: str | ArrayLike,
    weights: ArrayLike | None = None,
    *,
    discrete: bool = False,
    norm: str | ArrayLike = "l1",
    method: str = "auto",
    seed: int | None = 0,
    time_limit: float | None = None,
    max_work: float = checks.MAX_WORK,
) -> Solution[Floats]:
    """Find the point x that minimises Σ λ_i · (i-th smallest of the weighted distances w_j ‖x − p_j‖).

    The norm is the rectilinear one, or any other whose unit ball is a polytope.

    Args:
        points: An (n, d) array, a table, geometries, or what `read_points` returns.
        lambdas: A non-negative number for each rank, the nearest first. Or a name: "median", "center",
            "k-centrum:K" (the sum of the K greatest), "centdian:MU" (a blend of median and center) or
            "trimmed:A:B" (all but the A nearest and B farthest).
        weights: n numbers. The default is all ones. A point of negative weight wants x far away.
        discrete: Whether x must be one of the points.
        norm: "l1", "chebyshev", or the vertices of a unit ball around the origin, one in each row.
        method: "auto", "paper" (the algorithm of Kalcsics, Nickel, Puerto and Tamir for the case) or "naive".
            Unless `discrete` is set, "boxes" runs the branch and bound of "auto" alone, where that would hand
            over to the paper's algorithm.
        seed: Seeds the random choices of "paper". The same seed gives the same result.
        time_limit: Seconds after which the search returns its best point with a `lower_bound`. None is no
            limit.
        max_work: The number of steps beyond which "paper" and "naive" are refused, and at which "auto" stops
            as it does at `time_limit`. `math.inf` lifts the limit.

    Returns:
        A `Solution` whose `x` has shape (d,), also with `discrete`. It has no witness.

    Raises:
        InputError: If an argument is malformed, or the unit ball does not have the origin inside.
        TooLarge: If the method would pass `max_work` before it had any answer.
        Unbounded: If the objective falls without end as x moves away.

    Warns:
        NotConverged: If the search stops at `time_limit` or `max_work`, or rounding leaves a gap.

    Examples:
        >>> import locbench as lb
        >>> lb.rectilinear_ordered_median([[0, 0], [4, 0], [0, 2]], "center").objective
        3.0
    """
    checks.require_choice(method, METHODS if discrete else (*METHODS, "boxes"))
    options = Options(
        method, new_stream(seed), checks.as_positive(max_work, "max_work"), deadline_after(time_limit)
    )
    return _rescaled(_as_problem(points, lambdas, weights, norm), bool(discrete), options)


def objective_of(
    points: ArrayLike,
    lambdas: str | ArrayLike,
    weights: ArrayLike | None = None,
    norm: str | ArrayLike = "l1",
) -> Callable[[Floats], float]:
    """The function of x that `rectilinear_ordered_median` minimises."""
    problem = _as_problem(points, lambdas, weights, norm)
    return lambda x: problem.objective(checks.as_vector(x, problem.points.shape[1], "x"))


def _as_problem(
    points: ArrayLike, lambdas: str | ArrayLike, weights: ArrayLike | None, norm: str | ArrayLike
) -> Problem:
    points, weights = planar_input(points, weights, vertices=isinstance(lambdas, str) and lambdas == "center")
    points = checks.as_points(points)
    total = OrderedSum(as_lambdas(lambdas, len(points)))
    return Problem(points, as_signed_weights(weights, len(points)), total, as_norm(norm, points.shape[1]))


def _rescaled(problem: Problem, discrete: bool, options: Options) -> Solution[Floats]:
    """Run a method on a copy of checked input, scaled to about 1 and with an origin near the answer."""
    points, weights, total, _ = problem
    heaviest, method = int(np.abs(weights).argmax()), options.method
    if not total.lambdas.any() or not weights.any():
        return _solution(points[heaviest].copy(), 0.0, 0.0, method, Found("every point is optimal", heaviest))
    if discrete:
        local, _, height = _local(problem, exact_origin(points))
        found = best_site(local, True, options)
        x = points[int(found.site)].copy()
        return _solution(x, problem.objective(x), found.gap * height, method, found)
    # A point of no weight only takes up a rank, wherever it is.
    if not weights.all():
        problem = problem._replace(points=np.where(weights[:, None] == 0, points[heaviest], points))
    local, frame, height = _local(problem, points[heaviest])
    if weights.min() < 0 and local.far_slope() < 0:
        raise Unbounded(
            "the objective falls without end as x moves away: lambdas times the ascending weights add up to "
            f"{problem.far_slope():.6g}. With discrete=True, x is one of the points"
        )
    if not local.points.any():
        return _solution(frame.origin.copy(), 0.0, 0.0, method, Found("every point is optimal", heaviest))
    if local.convex:
        return _in_world(problem, local, frame, height, best_site(local, False, options), method)
    origin, tried = _best_of_some(problem, heaviest), []
    for _ in range(2):
        local, frame, height = _local(problem, origin)
        tried.append((local, frame, height, found := best_site(local, False, options)))
        # An answer among other points, far from the origin, has too few digits. Start again from there.
        site = np.asarray(found.site)
        apart = np.abs(local.points - site).max(axis=1)
        if found.gap or np.abs(site).max() <= FAR_FROM_ORIGIN * max(
            local.typical_distance(site), apart.min()
        ):
            break
        origin = problem.points[apart.argmin()]
    best = min(tried[::-1], key=lambda each: problem.objective(each[1].to_world(np.asarray(each[3].site))))
    return _in_world(problem, *best, method)


def _local(problem: Problem, origin: Floats) -> tuple[Problem, Frame, float]:
    """Return the problem moved to this origin and scaled, its frame, and the unit of its objective."""
    points, weights, total, norm = problem
    moved, frame = localize(points, origin)
    if not 4 * frame.unit * norm.of_cube() * largest_factor(weights, total.lambdas) < LARGEST_TOTAL:
        raise InputError("points and weights: the weighted distances overflow float64; scale them down")
    units = binary_unit(np.abs(weights).max()), binary_unit(total.lambdas.max()), binary_unit(norm.extent)
    local_norm = norm._replace(blocks=norm.blocks * units[2], extent=norm.extent / units[2])
    local = Problem(moved, weights / units[0], OrderedSum(total.lambdas / units[1]), local_norm)
    return local, frame, frame.unit * units[0] * units[1] / units[2]


def _best_of_some(problem: Problem, heaviest: int) -> Floats:
    """Return the best of a sample of the input points, to serve as the origin.

    Which points matter depends on x, and a good point lies amid those that do.
    """
    size = len(problem.points)
    stride = size // max(min(ORIGINS_TRIED, 10**6 // size), 3) + 1
    sites = problem.points[np.append(heaviest, np.arange(0, size, stride))]
    return sites[problem.total.of_rows(problem.values(sites)).argmin()]


def _in_world(
    problem: Problem, local: Problem, frame: Frame, height: float, found: Found, method: str
) -> Solution[Floats]:
    """Build the result in the caller's coordinates. What rounding to them costs is added to the gap."""
    site = np.asarray(found.site)
    x = frame.to_world(site) + 0.0
    objective = problem.objective(x)
    steepest = largest_factor(problem.weights, problem.total.lambdas) * problem.norm.of_cube()
    if local.convex and EPSILON * np.abs(x).max() * steepest <= OPTIMAL_GAP * objective:
        return _solution(x, objective, found.gap * height, method, found)
    reached = local.objective(site) * height
    x, objective = frame.best_float(site, problem.objective, reached + 1e-13 * abs(reached))
    # An optimum of zero is at an input point, and rounding must not move it off.
    nearest = problem.points[np.abs(problem.points - x).max(axis=1).argmin()].copy()
    if (value := problem.objective(nearest)) <= objective:
        x, objective = nearest, value
    values = problem.values(x[None])[0]
    gap = objective - reached + found.gap * height
    if found.gap * height > OPTIMAL_GAP / 2 * abs(reached):
        return _solution(x, objective, gap, method, found)
    # Where terms of either sign cancel, the objective is only as exact as they are. They are no larger at an
    # answer than the points' own extent allows, however far away it lies.
    terms = min(inner(problem.total.ranked(values), np.abs(values)), 4 * frame.unit * steepest)
    noise = OPTIMAL_GAP * terms + found.gap * height
    gap += PRUNING_GAP * abs(reached) * (gap > noise)
    return _solution(x, objective, gap, method, found._replace(cause=ROUNDING_LIMIT), noise, steepest)


def _solution(
    x: Floats,
    objective: float,
    gap: float,
    method: str,
    found: Found,
    noise: float = 0.0,
    steepest: float = 0.0,
) -> Solution[Floats]:
    """Build the result.

    `gap` is by how much the objective may exceed the optimum, in the caller's units. `steepest` is the
    objective's greatest slope, where x has been rounded.
    """
    draft = Solution(x, objective + 0.0, f"{method}: {found.name}", lower_bound=objective - gap)
    rounding = partial(rounding_of_place, x, steepest)
    return finish(
        draft,
        "rectilinear_ordered_median",
        found.cause,
        noise=noise,
        rounding=rounding,
        fallback=found.fallback,
    )
