"""What all reproductions share: a printed value beside ours, and how far apart the two may be."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from locbench.algorithms.primitives.solution import Solution


@dataclass(frozen=True)
class Difference:
    """How far our value is from the paper's. `of` names the quantity, as in "in the cost"."""

    size: float
    tolerance: float
    of: str

    def __post_init__(self) -> None:
        if not math.isfinite(self.size):
            raise ArithmeticError(f"the difference {self.of} is {self.size}")


class Cell(NamedTuple):
    """Two values as they are shown. A cell with no `difference` has no part in the verdict."""

    printed: str
    ours: str
    difference: Difference | None = None


class Comparison(NamedTuple):
    """A table with a cell for each column in each row, and the data of a figure if there is one."""

    row_label: str
    columns: list[str]
    rows: dict[str, list[Cell]]
    figure: dict[str, Any] | None = None


@dataclass(frozen=True)
class Reproduction:
    """A printed result, and the function that rebuilds it. The id starts with the key of the paper."""

    id: str
    title: str
    summary: str
    call: str
    note: str
    compare: Callable[[], Comparison]

    @property
    def paper(self) -> str:
        return self.id.partition("/")[0]


def number(printed: float, ours: float, decimals: int, of: str, tolerance: float | None = None) -> Cell:
    """Compare with a number printed to so many decimals. The default tolerance is half of the last one.

    Ours is shown with two more decimals, so that a reader sees the difference.
    """
    allowed = 0.5 / 10**decimals if tolerance is None else tolerance
    difference = Difference(abs(float(ours) - printed), allowed, of)
    return Cell(f"{printed:.{decimals}f}", f"{ours:.{decimals + 2}f}", difference)


def exact(printed: float, ours: float, of: str) -> Cell:
    """Compare a count, or another value that has no rounding."""
    return Cell(f"{printed:g}", f"{ours:g}", Difference(abs(float(ours) - printed), 0.0, of))


def listed(values: dict[str, Cell], figure: dict[str, Any] | None = None) -> Comparison:
    """Make a table that has a row for each quantity."""
    return Comparison("quantity", ["value"], {name: [cell] for name, cell in values.items()}, figure)


def require_own_optimum(solution: Solution[Any]) -> None:
    """Refuse an answer that is not proved, or that another method had to finish."""
    if solution.fallback:
        raise RuntimeError(f"the method did not finish, and fell back on {solution.fallback}")
    if solution.status != "optimal":
        raise RuntimeError(f"the answer is not proved optimal: {solution.message}")
