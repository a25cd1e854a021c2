"""Why a search can end without a proof. Each cause carries the status that its answer then gets."""

from typing import Literal, NamedTuple

Status = Literal["optimal", "limit", "rounding", "heuristic", "fault"]


class Cause(NamedTuple):
    """A reason for stopping: the `status` that the answer gets, and `advice` on what to do next.

    A method that rounding has stopped gives as `error` the gap that this accounts for, if it knows one.
    """

    status: Status
    advice: str
    error: float = 0.0


OUT_OF_TIME = Cause("limit", "the time limit was reached; raise time_limit")
OUT_OF_WORK = Cause("limit", "the search used up max_work; lift that with max_work=math.inf (--max-work inf)")
OUT_OF_MEMORY = Cause(
    "limit", "the search needs more memory than is free; free some, or solve a smaller part"
)
ROUNDING_LIMIT = Cause(
    "rounding",
    "float64 has too few digits for these coordinates or weights; move the data nearer to the origin, "
    "or narrow the range of its values",
)


def own_fault(what: str) -> Cause:
    """A wrong or unproved answer that no limit and no estimate of the rounding error accounts for."""
    return Cause("fault", f"{what}. This is a fault in locbench; try another method, and please report it")


def highs_failure(fault: str) -> Cause:
    return Cause("fault", f"HiGHS failed ({fault}); narrow the range of the values, or try another method")


class Undecided(Exception):
    """Raised inside a search that cannot go on. Its `cause` says why."""

    def __init__(self, cause: Cause) -> None:
        super().__init__(cause)
        self.cause = cause

    def __str__(self) -> str:
        return self.cause.advice
