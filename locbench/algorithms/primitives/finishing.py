"""The one exit of every solver. It says how good the answer is, and warns if it is not proved optimal."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from locbench.algorithms.primitives.solution import Solution
from locbench.algorithms.primitives.tolerances import EPSILON, OPTIMAL_GAP
from locbench.algorithms.runtime.causes import ROUNDING_LIMIT, Cause, own_fault
from locbench.common.errors import NotConverged
from locbench.inputs.doubts import warn_caller

S = TypeVar("S", bound=Solution[Any])

PROVED = "no answer is better: the lower bound meets the objective"


def is_proved(objective: float, bound: float, tol: float = OPTIMAL_GAP) -> bool:
    """Whether the lower bound is within the relative gap `tol` of the objective, allowing for rounding."""
    return objective - bound <= (tol + 64 * EPSILON) * abs(objective)


def finish(
    draft: S,
    problem: str,
    cause: Cause | None = None,
    *,
    tol: float = OPTIMAL_GAP,
    noise: float = 0.0,
    rounding: Callable[[], float] = lambda: 0.0,
    flaw: Cause | None = None,
    fallback: str | None = None,
    warn: bool = True,
) -> S:
    """Fill in the draft's `status`, `gap`, `fallback`, `message` and `problem`, and return it.

    Args:
        draft: A new result, with its objective measured at x on the caller's whole input. An exact method
            that ran to its end gives the value that it found as the `lower_bound`. A bound above the
            objective is refuted by it, and is dropped.
        problem: The name of the public solver, by which `lb.check` finds the checker.
        cause: Why a gap is left, if one is. The default is rounding, which stands only if the estimate of
            `rounding` covers the gap.
        tol: The gap that counts as optimal.
        noise: A difference within this is no gap, so an exact fit is optimal although its loss is 1e-16
            and its bound 0. The caller's input must limit it, or a bad enough answer would excuse itself.
        rounding: Estimates by how much rounding can have moved the objective and the bound. It never makes
            an answer optimal, and it is called only if a gap is left.
        flaw: Something that keeps the answer from being optimal, however small its gap.
        fallback: The method that had to finish the answer.
        warn: False where the caller did not ask for a proof.
    """
    objective, bound, gap, closed = draft.objective, draft.lower_bound, None, False
    excess = math.inf if bound is None else objective - bound
    if bound is not None and -excess <= max(tol, OPTIMAL_GAP) * abs(objective) + noise:
        bound = min(float(bound), objective) + 0.0
        closed = is_proved(objective, bound, tol)
        if excess <= 0 or (not closed and excess <= noise):
            gap, closed = 0.0, True
        else:
            gap = excess / abs(objective) if 0 < abs(objective) < math.inf else math.inf
    else:
        bound = None
    status, message = "optimal", PROVED
    if flaw:
        status, message = flaw.status, flaw.advice
    elif not closed:
        status, advice, _ = _explained(objective, excess, cause or ROUNDING_LIMIT, rounding)
        proved = "no lower bound" if bound is None else f"a lower bound of {bound:.12g}"
        message = f"stopped at an objective of {objective:.12g}, with {proved}: {advice}"
    # Nobody else has seen the draft, and a copy would add a tenth to the time of a small call.
    vars(draft).update(
        lower_bound=bound, status=status, gap=gap, fallback=fallback, message=message, problem=problem
    )
    if warn and status != "optimal":
        warn_caller(message, NotConverged)
    return draft


def _explained(objective: float, excess: float, cause: Cause, rounding: Callable[[], float]) -> Cause:
    """Return what accounts for an objective that is `excess` above the search's bound, or else a fault."""
    if excess > 0 and cause.status != "rounding":
        return cause
    with np.errstate(over="ignore"):
        error = rounding() + cause.error + OPTIMAL_GAP * abs(objective)
    if abs(excess) <= error:
        return cause if excess > 0 else ROUNDING_LIMIT
    if excess > 0:
        return own_fault(f"rounding can explain a gap of only {error:.1e}")
    return own_fault(f"the search gave a bound of {objective - excess:.12g}, which its own answer refutes")
