"""`lb.check`: does an answer stand, and does its witness prove it optimal?"""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from locbench.algorithms.chebyshev_median.solve import chebyshev_median
from locbench.algorithms.euclidean_center.solve import euclidean_center
from locbench.algorithms.l1_fit.solve import l1_fit
from locbench.algorithms.ordered_median.solve import discrete_ordered_median, ordered_median
from locbench.algorithms.p_center.solve import cover, p_center
from locbench.algorithms.primitives.solution import Solution
from locbench.algorithms.primitives.tolerances import OPTIMAL_GAP
from locbench.algorithms.rectilinear.solve import rectilinear_ordered_median
from locbench.algorithms.sites.solve import max_cover, p_median
from locbench.algorithms.sphere_center.solve import sphere_center
from locbench.algorithms.steiner.solve import steiner_network
from locbench.algorithms.sum_of_norms.solve import geometric_median, multifacility, sum_of_norms
from locbench.checking.chebyshev_median import check_chebyshev_median
from locbench.checking.euclidean_center import check_euclidean_center
from locbench.checking.evidence import AGREEMENT_OF_OBJECTIVE, ROUNDING_OF_PROOF, CheckFailed, Evidence
from locbench.checking.l1_fit import check_l1_fit
from locbench.checking.ordered_median import check_discrete_ordered_median, check_ordered_median
from locbench.checking.rectilinear import check_rectilinear_ordered_median
from locbench.checking.site_models import check_cover, check_max_cover, check_p_center, check_p_median
from locbench.checking.sphere_center import check_sphere_center
from locbench.checking.sum_of_norms import (
    check_geometric_median,
    check_multifacility,
    check_steiner_network,
    check_sum_of_norms,
)
from locbench.common.errors import InputError

# A checker takes a solution and then its solver's own arguments. It raises `CheckFailed` at the first fault.
CHECKERS: dict[Callable[..., Any], Callable[..., Evidence]] = {
    chebyshev_median: check_chebyshev_median,
    cover: check_cover,
    discrete_ordered_median: check_discrete_ordered_median,
    euclidean_center: check_euclidean_center,
    geometric_median: check_geometric_median,
    l1_fit: check_l1_fit,
    max_cover: check_max_cover,
    multifacility: check_multifacility,
    ordered_median: check_ordered_median,
    p_center: check_p_center,
    p_median: check_p_median,
    rectilinear_ordered_median: check_rectilinear_ordered_median,
    sphere_center: check_sphere_center,
    steiner_network: check_steiner_network,
    sum_of_norms: check_sum_of_norms,
}
SOLVERS = {solver.__name__: solver for solver in CHECKERS}


@dataclass(frozen=True)
class Checked:
    """What `check` found. As a condition, it is true if `ok` is.

    Attributes:
        ok: The answer is feasible, it has the stated objective, and nothing contradicts its lower bound.
        proved: It is also optimal, by a lower bound that the check has computed. False says nothing against
            it: a p-median, for one, has no short proof.
        findings: What is wrong, a sentence for each fault. It is empty if `ok`.

    Examples:
        >>> import locbench as lb
        >>> points = [[0, 0], [6, 0], [3, 1]]
        >>> found = lb.check(lb.euclidean_center(points), points)
        >>> bool(found), found.proved, found.findings
        (True, True, ())
    """

    ok: bool
    proved: bool
    findings: tuple[str, ...]

    def __bool__(self) -> bool:
        return self.ok


def check(solution: Solution[Any], *arguments: Any, **options: Any) -> Checked:
    """Check an answer against the definition of its problem, with none of the solver's kernels.

    Args:
        solution: What any solver returned. To check an answer from elsewhere, put its `x` and `objective` in
            with `dataclasses.replace`.
        *arguments: The positional arguments of the call that made it.
        **options: Its keyword arguments. Those that only steer the search, such as `method`, may be left out.

    Returns:
        A `Checked`, which says whether the answer stands, whether it is proved optimal, and what is wrong.

    Raises:
        InputError: If the arguments are ones that the solver would refuse to read.

    Examples:
        >>> import locbench as lb
        >>> points = [[0, 0], [6, 0], [3, 1]]
        >>> lb.check(lb.euclidean_center(points), points)
        Checked(ok=True, proved=True, findings=())
        >>> lb.check(lb.euclidean_center(points), points, weights=[1, 2, 1]).findings
        ('the objective is given as 3.0, but x has 6.0',)
    """
    checker = _checker_for(solution, arguments, options)
    try:
        with np.errstate(all="ignore"):  # a spoilt answer may overflow, and then fails a comparison
            evidence = checker(solution, *arguments, **options)
    except CheckFailed as fault:
        return Checked(False, False, (str(fault),))
    except InputError:
        raise
    except (LookupError, ValueError, AttributeError, TypeError, OverflowError) as error:
        return Checked(False, False, (f"the answer or its witness does not fit these arguments: {error}",))
    objective, findings = evidence.objective, []
    slack = AGREEMENT_OF_OBJECTIVE * abs(objective) + evidence.rounding
    if not (math.isfinite(objective) and abs(solution.objective - objective) <= slack):
        findings.append(f"the objective is given as {solution.objective}, but x has {objective}")
    most = min(evidence.ceiling, objective)
    if solution.lower_bound is not None and not solution.lower_bound <= most + slack:
        findings.append(f"the lower bound is given as {solution.lower_bound}, but at most {most} can stand")
    return Checked(not findings, not findings and _is_proof(evidence, options.get("tol", 0)), tuple(findings))


def _is_proof(evidence: Evidence, tol: float) -> bool:
    """Whether the checker's own lower bound meets the objective, once its rounding is counted against it."""
    gap = evidence.objective - evidence.proved + ROUNDING_OF_PROOF * abs(evidence.objective)
    allowed = (max(tol, OPTIMAL_GAP) + AGREEMENT_OF_OBJECTIVE) * abs(evidence.objective)
    return bool(gap <= allowed + evidence.noise)


def confirm(call: "partial[Any]", solution: Any = None) -> Any:
    """Return a call's answer, and make the call if none is given. Raises `CheckFailed` unless it stands."""
    solution = call() if solution is None else solution
    if solution.status == "fault":
        raise CheckFailed(solution.message)
    if findings := check(solution, *call.args, **call.keywords).findings:
        raise CheckFailed("; ".join(findings))
    return solution


def _checker_for(
    solution: Any, arguments: tuple[Any, ...], options: dict[str, Any]
) -> Callable[..., Evidence]:
    """The checker of the solution's problem, once the arguments fit its solver's signature.

    Otherwise a misspelt option would pass for a constraint that was checked.
    """
    if not isinstance(solution, Solution):
        raise InputError(f"solution must be what a solver returned, not {type(solution).__name__}")
    if solution.problem not in SOLVERS:
        raise InputError(f"solution.problem must be one of {', '.join(SOLVERS)}, not {solution.problem!r}")
    solver = SOLVERS[solution.problem]
    try:
        inspect.signature(solver).bind(*arguments, **options)
    except TypeError as error:
        raise InputError(
            f"check takes the solution and then the arguments of {solution.problem}: {error}"
        ) from None
    return CHECKERS[solver]
