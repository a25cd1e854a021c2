"""The result of a choice among candidate sites: which, and who is served by each."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from locbench.algorithms.primitives.finishing import is_proved
from locbench.algorithms.primitives.solution import Solution
from locbench.algorithms.primitives.tolerances import CLOSED_GAP
from locbench.common.arrays import Floats, Ints


class Assignment(NamedTuple):
    """Row k: center[k] serves amount[k] of customer[k], at cost[k] before weighting.

    A customer is an index into `labels`, and a center into `x + existing`. Rows are in order of customer.
    """

    customer: Ints
    center: Ints
    amount: Floats
    cost: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Siting(Solution[list[Any]]):
    """The labels `x` of the new sites, beside the `existing` ones.

    `radius` is the greatest weighted cost in the `assignment`. `capacities`, if there are any, are those of
    `x + existing`. `labels` are the customers'.
    """

    radius: float = field(kw_only=True)
    existing: list[Any] = field(kw_only=True)
    assignment: Assignment = field(kw_only=True)
    capacities: Floats | None = field(kw_only=True)
    labels: Sequence[Hashable] = field(kw_only=True)

    @cached_property
    def served(self) -> list[dict[Hashable, float]]:
        """For each center of `x + existing`, the amount that it serves of each customer, by label."""
        served: list[dict[Hashable, float]] = [{} for _ in self.x + self.existing]
        for customer, center, amount in zip(
            *(column.tolist() for column in self.assignment[:3]), strict=True
        ):
            served[center][self.labels[customer]] = amount
        return served


def closed_bound(objective: float, bound: float) -> float:
    """The objective itself where a search has closed its gap, since the last of that gap is rounding."""
    return objective if is_proved(objective, bound, 2 * CLOSED_GAP) else bound
