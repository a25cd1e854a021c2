"""`geometric_median`: one facility."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from locbench.algorithms.primitives.finishing import finish
from locbench.algorithms.primitives.frame import (
    binary_unit,
    is_one_place,
    is_ordinary,
    localize,
    weighted_rows,
    weights_that_matter,
)
from locbench.algorithms.primitives.rounding import rounding_of_place
from locbench.algorithms.primitives.solution import Deferred
from locbench.algorithms.primitives.tolerances import EPSILON
from locbench.algorithms.runtime.causes import Cause
from locbench.algorithms.runtime.stopping import interruptibly
from locbench.algorithms.runtime.views import kernel_view
from locbench.algorithms.sum_of_norms.certificate import lengths
from locbench.algorithms.sum_of_norms.facilities import solve_ties
from locbench.algorithms.sum_of_norms.median_levels import newton_median
from locbench.algorithms.sum_of_norms.median_newton import MAX_PASSES, measured
from locbench.algorithms.sum_of_norms.median_wide import is_wide, wide_median
from locbench.algorithms.sum_of_norms.methods import Options, Run
from locbench.algorithms.sum_of_norms.result import History, NormsSolution
from locbench.common import checks
from locbench.common.arrays import NO_WEIGHTS, Floats, Ints
from locbench.common.charges import charge
from locbench.common.errors import InputError

NEWTON, QUASI_NEWTON = "auto: safeguarded Newton", "auto: Weiszfeld's step with L-BFGS"
COPIED_ENTRIES = 10**5  # a witness keeps its own copy of an input no larger


def solve_median(given_points: ArrayLike, given_weights: ArrayLike | None, options: Options) -> NormsSolution:
    points = checks.as_points(given_points, check_values=False)
    weights = NO_WEIGHTS if given_weights is None else checks.as_weights(given_weights, len(points))
    size, (kept, points, weights) = len(points), weighted_rows(points, weights)
    draft, cause, fallback = _solved(points, weights, options)
    if kept is not None:
        draft = replace(draft, proof=Deferred(partial(_for_all_rows, draft, kept, size)))

    def rounding() -> float:
        return rounding_of_place(draft.x, weights.sum() if len(weights) else len(points))

    return finish(draft, "geometric_median", cause, tol=options.tol, rounding=rounding, fallback=fallback)


def _solved(
    points: Floats, weights: Floats, options: Options
) -> tuple[NormsSolution, Cause | None, str | None]:
    """Return a draft, the cause of any gap, and any method that had to finish it.

    Weights must be positive.
    """
    if options.method == "auto" and (draft := _in_place(points, weights, options)):
        return draft, _cause(draft, options), draft.fallback
    checks.require_finite(points, "points")
    size, weights = len(points), weights if len(weights) else np.ones(len(points))
    by_newton = options.method == "auto" and len(weights_that_matter(weights)[0]) == size
    if by_newton and (draft := _rescaled(points, weights, options)):
        return draft, _cause(draft, options), draft.fallback
    tied, cause = solve_ties(
        points, np.column_stack([np.full(size, size), np.arange(size)]), weights, 1, options
    )
    fallback = "predictor–corrector" if by_newton else tied.fallback
    return replace(tied, x=tied.x[0], proof=tied.witness.vectors), cause, fallback


def _for_all_rows(draft: NormsSolution, kept: Ints, size: int) -> Floats:
    """Extend the witness to all the caller's rows, with zero vectors for those of zero weight."""
    duals = np.zeros((size, len(draft.x)))
    duals[kept] = draft.witness
    return duals


def _cause(draft: NormsSolution, options: Options) -> Cause | None:
    return Run(draft.lower_bound or 0.0, draft.history).cause(draft.objective, options)


def _in_place(points: Floats, weights: Floats, options: Options) -> NormsSolution | None:
    """Run the default method on the caller's arrays, unscaled.

    Returns None for bad values, extreme scales or a stall.
    """
    if len(weights) and not is_ordinary(weights.max()):
        return None
    passes = min(options.max_iterations or MAX_PASSES, MAX_PASSES)
    points, weights = kernel_view(points), kernel_view(weights)
    anchor, offset, history, name, stalled = _descend(points, weights, float(options.tol), passes)
    objective, gap = history[-1].tolist()
    if not (is_ordinary(objective) or (objective == 0 and is_one_place(points))):
        return None
    if gap > options.tol * objective and passes == MAX_PASSES:
        return None
    if points.size <= COPIED_ENTRIES:
        points, weights = points.copy(), weights.copy()
    x, bound = anchor + offset, objective * (1 - (math.sqrt(len(points)) + 16) * EPSILON) - gap
    witness = Deferred(partial(_dual_vectors, points, weights, anchor, offset, objective))
    # Rounding x moves it; that matters only where the points are far from the origin.
    largest = max(map(abs, x.tolist())) if len(x) < 32 else float(np.abs(x).max())
    if offset.any() and largest * (weights.sum() if len(weights) else len(points)) > 1e4 * objective:
        objective = float(measured(points, weights, np.array([x, np.zeros(len(x))])).history[0, 0])
    return NormsSolution(
        x,
        objective,
        name,
        lower_bound=max(bound, 0.0),
        proof=witness,
        fallback="safeguarded Newton" if stalled else None,
        history=History(*history.T),
    )


def _descend(
    points: Floats, weights: Floats, tol: float, passes: int
) -> tuple[Floats, Floats, Floats, str, bool]:
    """Run L-BFGS in many dimensions, and Newton's method otherwise or if that stalls.

    Returns the answer as an anchor and an offset, the history, the method's name, and whether L-BFGS stalled.
    """
    if wide := is_wide(points):
        x, history = wide_median(points, weights, tol, passes)
        if len(history) > passes or not history[-1, 1] > tol * history[-1, 0]:
            return x, np.zeros(len(x)), history, QUASI_NEWTON, False
    found = interruptibly(points.size * min(points.shape), newton_median, points, weights, tol, passes)
    return found.place[0], found.place[1], found.history, NEWTON + ", after L-BFGS stalled" * wide, wide


def _rescaled(points: Floats, weights: Floats, options: Options) -> NormsSolution | None:
    """Run the default method on a copy scaled to about 1, in the span of the points if that is smaller."""
    local, frame = localize(points, points[weights.argmax()])
    weight_unit = binary_unit(weights.max())
    span = np.linalg.qr(local.T).Q if local.shape[1] > len(local) else None
    charge(local.size * (1 if span is None else len(local)))
    solution = _in_place(local if span is None else local @ span, weights / weight_unit, options)
    if solution is None:
        return None
    x = frame.to_world(solution.x if span is None else span @ solution.x)
    unit = frame.unit * weight_unit
    objective = float((weights / weight_unit) @ lengths((points - x) / frame.unit)) * unit
    if not objective < math.inf:
        raise InputError("points and weights: the weighted distances overflow float64; scale them down")
    duals = (solution.witness if span is None else solution.witness @ span.T) * weight_unit
    with np.errstate(over="ignore"):
        history = History(solution.history.cost * unit, solution.history.gap * unit)
    bound = (solution.lower_bound or 0.0) * unit
    return replace(solution, x=x, objective=objective, lower_bound=bound, proof=duals, history=history)


def _dual_vectors(points: Floats, weights: Floats, anchor: Floats, offset: Floats, cost: float) -> Floats:
    """Build the witness: each point's unit direction from the answer, times its weight.

    Points at the answer itself balance the others as far as their weight allows, and any excess is shared out
    by weight.
    """
    weights = weights if len(weights) else np.ones(len(points))
    duals = points - anchor - offset
    distances = lengths(duals)
    if not math.isclose(weights @ distances, cost, rel_tol=1e-9):
        raise InputError("points or weights have changed since the call, so the witness cannot be built")
    resting = distances == 0
    duals *= (weights / np.where(resting, 1, distances))[:, None]
    pull = duals.sum(axis=0)
    if held := max(weights[resting].sum(), math.hypot(*pull)):
        duals[resting] = np.outer(weights[resting] / held, -pull)
    excess = duals.sum(axis=0) / weights.sum()
    return (duals - np.outer(weights, excess)) / (1 + math.hypot(*excess))
