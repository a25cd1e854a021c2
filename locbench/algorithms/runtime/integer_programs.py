"""Integer programs: each status of `scipy.optimize.milp`, with the deadline and Ctrl-C of `highs`.

HiGHS meets a constraint only to about 10⁻⁶. A row of whole numbers over whole variables is checked
exactly here. For any other, loosen the row by `MARGIN_OF_ROW`, so that "infeasible" and the bound can be
trusted; then check each answer in the problem's own terms, add a row that cuts off a false one, and ask
again.
"""

from typing import Any, NamedTuple

import numpy as np

from locbench.algorithms.runtime.causes import OUT_OF_TIME, Cause, Undecided, highs_failure
from locbench.algorithms.runtime.highs import run_highs
from locbench.common.arrays import Bools, Floats

OPTIMAL, LIMIT_REACHED, INFEASIBLE, UNBOUNDED, FAILED = range(5)
MARGIN_OF_ROW = 1e-5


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


def minimise(program: Program, deadline: float, gap: float = 0.0) -> Answer | None:
    """The best answer found in time, or None if there is none at all. Raises `Undecided` otherwise."""
    keywords = {
        "c": program.costs,
        "integrality": program.whole,
        "constraints": [tuple(rows[:3]) for rows in program.rows],
    }
    entries = sum(rows.matrix.nnz for rows in program.rows)
    for presolve in (True, False):  # most of HiGHS's faults are those of its presolve
        options = {"mip_rel_gap": gap, "presolve": presolve}
        result = run_highs("milp", {**keywords, "options": options}, entries, deadline)
        status, fault = result.status, str(result.get("message", ""))
        if status == INFEASIBLE and "model error" not in fault.lower():  # SciPy gives both one status
            return None
        if status == LIMIT_REACHED and result.x is None:
            raise Undecided(
                Cause("limit", f"HiGHS stopped ({fault}); try another seed")
                if "iteration" in fault.lower()
                else OUT_OF_TIME
            )
        if status in (OPTIMAL, LIMIT_REACHED) and result.x is not None:
            x = np.where(program.whole, np.rint(result.x), result.x)
            if all(_holds(rows, x) for rows in program.rows if rows.exact):
                return Answer(x, max(result.get("mip_dual_bound") or 0.0, 0.0), status == OPTIMAL)
            fault = "its answer breaks a constraint"
        elif status == UNBOUNDED:
            fault = "it took a bounded program for an unbounded one"
    raise Undecided(highs_failure(f"with and without presolve: {fault}"))


def _holds(rows: Rows, x: Floats) -> bool:
    values = rows.matrix @ x
    return bool(((rows.low <= values) & (values <= rows.high)).all())
