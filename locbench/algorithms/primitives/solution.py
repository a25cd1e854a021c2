"""The result that every solver returns."""

import reprlib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np

from locbench.algorithms.runtime.causes import Status

X = TypeVar("X")


@dataclass(frozen=True)
class Deferred:
    """A witness that is built on first use. Give it a `functools.partial`, so that it pickles."""

    build: Callable[[], Any]


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Generic[X]):
    """An answer to a minimisation, and how good it is. Every solver returns one, or a subclass.

    It is frozen, and it pickles. `check` tests it without the solver's help.

    Attributes:
        x: The answer. Each solver says what form it has.
        objective: The objective, evaluated at `x`.
        method: The algorithm that ran, in words for a person.
        status: "optimal" (proved, or an exact method ran to its end), "limit" (stopped by time, work, memory
            or iterations), "rounding" (an estimate of float64's error covers the gap), "heuristic" (no proof
            was tried) or "fault" (the solver has gone wrong).
        lower_bound: No answer has a smaller objective. None only where nothing is proved.
        gap: (objective − lower_bound) / |objective|, or None with the bound. It is 0 where the two differ by
            no more than the rounding of the input, as in an exact fit.
        fallback: The method that had to finish the answer, or None.
        message: One sentence for a person. Unless the status is "optimal", it says what to do next.
        problem: The name of the solver that was called, such as "p_center".
        witness: A short proof of the lower bound, where the problem and the method have one; else None.
        proof: The witness as the solver stored it, perhaps not yet built. Read `witness` instead.

    Examples:
        >>> import locbench as lb
        >>> solution = lb.euclidean_center([[0, 0], [6, 0], [3, 1]])
        >>> solution.x, solution.objective, solution.status
        (array([3., 0.]), 3.0, 'optimal')
    """

    x: X
    objective: float
    method: str
    lower_bound: float | None = field(default=None, kw_only=True)
    proof: Any = field(default=None, kw_only=True)
    status: Status = field(default="heuristic", kw_only=True)
    gap: float | None = field(default=None, kw_only=True)
    fallback: str | None = field(default=None, kw_only=True)
    message: str = field(default="no solver has vouched for this answer; lb.check tests it", kw_only=True)
    problem: str | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if isinstance(self.x, np.ndarray):
            self.x.setflags(write=False)

    @cached_property
    def witness(self) -> Any:
        return self.proof.build() if isinstance(self.proof, Deferred) else self.proof

    def __repr__(self) -> str:
        if isinstance(self.x, np.ndarray):
            x = " ".join(np.array2string(self.x, separator=", ", threshold=24).split())
        else:
            shorten = reprlib.Repr()
            shorten.maxother = 120
            x = shorten.repr(self.x)
        bound = "" if self.lower_bound is None else f", lower_bound={self.lower_bound:.12g}"
        how = f"status={self.status!r}, method={self.method!r}"
        return f"{type(self).__name__}(x={x}, objective={self.objective:.12g}{bound}, {how})"
