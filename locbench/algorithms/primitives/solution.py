"""The result that every solver returns."""

import reprlib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np

X = TypeVar("X")


@dataclass(frozen=True)
class Deferred:
    """A witness that is built on first use. Give it a `functools.partial`, so that it pickles."""

    build: Callable[[], Any]


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Generic[X]):
    """An answer `x`, the `objective` evaluated at it, and the `method` that ran.

    Where the problem has a short proof of optimality, `witness` holds it and `lower_bound` is what it
    proves; otherwise both are None.
    """

    x: X
    objective: float
    method: str
    lower_bound: float | None = field(default=None, kw_only=True)
    proof: Any = field(default=None, kw_only=True)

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
        return f"{type(self).__name__}(x={x}, objective={self.objective:.12g}{bound}, method={self.method!r})"
