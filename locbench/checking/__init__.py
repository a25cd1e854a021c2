"""A checker for each problem, from its definition in NumPy and SciPy. None shares a kernel with a solver.

Each has its solver's name, takes a solution and then that solver's own arguments, and returns `Findings`.
`check(partial(solver, ...))` makes the call and raises `CheckFailed` unless the answer stands.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from locbench.checking import (
    chebyshev_median,
    euclidean_center,
    l1_fit,
    ordered_median,
    p_center,
    p_median,
    rectilinear,
    sphere_center,
    sum_of_norms,
)
from locbench.checking.evidence import AGREEMENT, CheckFailed, Findings, require

__all__ = ["CHECKERS", "CheckFailed", "Findings", "check"]

CHECKERS: dict[str, Callable[..., Findings]] = {
    "chebyshev_median": chebyshev_median.chebyshev_median,
    "euclidean_center": euclidean_center.euclidean_center,
    "l1_fit": l1_fit.l1_fit,
    "ordered_median": ordered_median.ordered_median,
    "discrete_ordered_median": ordered_median.discrete_ordered_median,
    "p_center": p_center.p_center,
    "cover": p_center.cover,
    "p_median": p_median.p_median,
    "rectilinear_ordered_median": rectilinear.rectilinear_ordered_median,
    "sphere_center": sphere_center.sphere_center,
    "sum_of_norms": sum_of_norms.sum_of_norms,
    "geometric_median": sum_of_norms.geometric_median,
    "multifacility": sum_of_norms.multifacility,
    "steiner_network": sum_of_norms.steiner_network,
}


def check(call: "partial[Any]", solution: Any = None) -> Any:
    """The solution of this call, or the one given, once its objective, witness and bound are confirmed."""
    solution = call() if solution is None else solution
    objective, ceiling, rounding = CHECKERS[call.func.__name__](solution, *call.args, **call.keywords)
    slack = AGREEMENT * abs(objective) + rounding
    require(
        abs(solution.objective - objective) <= slack,
        f"the objective is given as {solution.objective!r}, but x has {objective!r}",
    )
    if solution.lower_bound is not None:
        most = min(ceiling, objective)
        require(
            solution.lower_bound <= most + slack,
            f"the lower bound {solution.lower_bound!r} is above {most!r}",
        )
    return solution
