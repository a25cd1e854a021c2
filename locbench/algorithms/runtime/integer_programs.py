"""Integer programs: each status of `scipy.optimize.milp`, with the deadline and Ctrl-C of `highs`.

HiGHS meets a constraint only to about 10⁻⁶. A row of whole numbers over whole variables is checked
exactly here. For any other, loosen the row by `MARGIN_OF_ROW`, so that "infeasible" and the bound can be
trusted; then check each answer in the problem's own terms, add a row that cuts off a false one, and ask
again.

Its tolerances on the objective are absolute. Each bound here is lowered by them, so scale the costs with
`unit_for`, by what a good answer pays.
"""

from typing import Any, NamedTuple

import numpy as np

from locbench.algorithms.runtime.causes import OUT_OF_TIME, OUT_OF_WORK, Cause, Undecided, highs_failure
from locbench.algorithms.runtime.highs import run_highs
from locbench.common.arrays import Bools, Floats

OPTIMAL, LIMIT_REACHED, INFEASIBLE, UNBOUNDED, FAILED = range(5)
MARGIN_OF_ROW = 1e-5
# HiGHS prunes a node whose bound is this near its best answer, and accepts reduced costs this far below zero.
PRUNED_OF_UNIT_COST, REDUCED_OF_UNIT_COST = 1e-6, 1e-7
SLACK_GAP = 2e-11  # what these take off a bound, once the costs are scaled


class Rows(NamedTuple):
    """low ≤ matrix @ x ≤ high. The matrix is sparse. `exact` says that it holds only whole numbers."""

    matrix: Any
    low: Any
    high: Any
    exact: bool = False


class Program(NamedTuple):
    """Minimise costs @ x over x ≥ 0. No cost is negative, so the program is never unbounded."""

    costs: Floats
    whole: Bools
    rows: list[Rows]


class Answer(NamedTuple):
    """x with its whole variables rounded, a bound on the optimum, and whether the gap asked for is met."""

    x: Floats
    bound: float
    finished: bool


def unit_for(objective: float, variables_sum: float) -> float:
    """The unit of cost in which HiGHS's tolerances are far below any gap of ours.

    `objective` is that of a good answer, and `variables_sum` about the sum of its variables.
    """
    return objective * SLACK_GAP / _slack(variables_sum)


def minimise(program: Program, deadline: float, gap: float = 0.0, nodes: int | None = None) -> Answer | None:
    """The best answer found in time, or None if there is none at all. Raises `Undecided` otherwise.

    `nodes` limits the branching. Unlike a deadline, it stops HiGHS at the same place in every run.
    """
    keywords = {
        "c": program.costs,
        "integrality": program.whole,
        "constraints": [tuple(rows[:3]) for rows in program.rows],
    }
    entries = sum(rows.matrix.nnz for rows in program.rows)
    for presolve in (True, False):  # most of HiGHS's faults are those of its presolve
        options = {"mip_rel_gap": gap, "presolve": presolve, "node_limit": nodes}
        result = run_highs("milp", {**keywords, "options": options}, entries, deadline)
        status, fault = result.status, str(result.get("message", ""))
        if status == INFEASIBLE and "model error" not in fault.lower():  # SciPy gives both one status
            return None
        if nodes is not None and "solution limit" in fault.lower():  # SciPy has no status for the nodes
            if result.x is None:
                raise Undecided(OUT_OF_WORK)
            status = LIMIT_REACHED
        if status == LIMIT_REACHED and result.x is None:
            raise Undecided(
                Cause("limit", f"HiGHS stopped ({fault}); try another seed")
                if "iteration" in fault.lower()
                else OUT_OF_TIME
            )
        if status in (OPTIMAL, LIMIT_REACHED) and result.x is not None:
            x = np.where(program.whole, np.rint(result.x), result.x)
            if all(_holds(rows, x) for rows in program.rows if rows.exact):
                bound = (result.get("mip_dual_bound") or 0.0) - _slack(float(x.sum()))
                return Answer(x, max(bound, 0.0), status == OPTIMAL)
            fault = "its answer breaks a constraint"
        elif status == UNBOUNDED:
            fault = "it took a bounded program for an unbounded one"
    raise Undecided(highs_failure(f"with and without presolve: {fault}"))


def _slack(variables_sum: float) -> float:
    return PRUNED_OF_UNIT_COST + REDUCED_OF_UNIT_COST * variables_sum


def _holds(rows: Rows, x: Floats) -> bool:
    values = rows.matrix @ x
    return bool(((rows.low <= values) & (values <= rows.high)).all())
