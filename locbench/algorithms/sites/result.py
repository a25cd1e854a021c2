"""The result of a choice among candidate sites, and the check that it meets the constraints."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from locbench.algorithms.primitives.finishing import finish, is_proved
from locbench.algorithms.primitives.solution import Solution
from locbench.algorithms.primitives.tolerances import CLOSED_GAP
from locbench.algorithms.runtime.causes import Cause, own_fault
from locbench.algorithms.sites.tolerances import ROUNDING_OF_AMOUNT
from locbench.common.arrays import Floats, Ints
from locbench.common.charges import charge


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
    """A choice of sites, and who is served by each. It is a `Solution` whose `x` lists the new sites' labels.

    Attributes:
        radius: The greatest weighted cost in the assignment.
        existing: The sites that were open already.
        assignment: Who serves whom, in the arrays `customer`, `center`, `amount` and `cost`. A customer is an
            index into `labels`, and a center an index into `x + existing`. Costs are before weighting.
        capacities: Those of `x + existing`, or None if there are no capacities.
        labels: The labels of the customers.
        served: For each center of `x + existing`, the amount that it serves of each customer, by label.

    Examples:
        >>> import locbench as lb
        >>> plan = lb.p_median(lb.Costs.from_matrix([[0, 4, 9], [9, 5, 0]]), 2)
        >>> plan.x, plan.served
        ([0, 1], [{0: 1.0, 1: 1.0}, {2: 1.0}])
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


@dataclass(frozen=True, eq=False, repr=False)
class PartialCover(Siting):
    """A `Siting` that may leave customers out, as `max_cover` returns, and `cover` with a `share`.

    A customer who is left out has no row in the `assignment`, or amounts that fall short of its demand.

    Attributes:
        covered: The weight that `max_cover` reaches, or the demand that `cover` does.
        share: `covered` as a part of the whole.
        missed: For each customer, the part of it that is left out, from 0 to 1.
        left_out: The labels of the customers who need a site, and are not served in full.

    Examples:
        >>> import locbench as lb
        >>> best = lb.max_cover(lb.Costs.from_matrix([[0, 1, 9], [9, 8, 0]]), 1, radius=2)
        >>> best.covered, best.left_out
        (2.0, [2])
    """

    covered: float = field(kw_only=True)
    share: float = field(kw_only=True)
    missed: Floats = field(kw_only=True)

    @cached_property
    def left_out(self) -> list[Hashable]:
        """The labels of the customers who need a site, and are not served in full."""
        return [self.labels[customer] for customer in np.flatnonzero(self.missed).tolist()]


def closed_bound(objective: float, bound: float) -> float:
    """The lower bound to report: the objective itself, if the bound is short of it only by rounding."""
    return (
        objective if bound < objective < math.inf and is_proved(objective, bound, 2 * CLOSED_GAP) else bound
    )


def finish_plan(
    draft: Siting,
    problem: str,
    clients: Ints,
    demand: Floats,
    cause: Cause | None,
    *,
    radius: float = math.inf,
    fallback: str | None = None,
    noise: float = 0.0,
    rounding: Callable[[], float] = lambda: 0.0,
    fault: str | None = None,
) -> Siting:
    """Check a result's assignment against the problem's constraints, and pass it to `finish`.

    `clients` are the customers who must be served, and `radius` is the one that a cover must keep. `fault` is
    one that the caller has found. A fault keeps the result from being called optimal.
    """
    fault = fault or _fault(draft, clients, demand, radius)
    flaw = own_fault(fault) if fault else None
    return finish(draft, problem, cause, noise=noise, rounding=rounding, flaw=flaw, fallback=fallback)


def _fault(plan: Siting, clients: Ints, demand: Floats, radius: float) -> str | None:
    """A sentence on the first constraint that the plan breaks, or None."""
    customer, center, amount, cost = plan.assignment
    charge(len(demand) + len(customer))
    if plan.capacities is None:
        served = np.zeros(len(demand), np.bool_)
        served[customer] = cost < math.inf
    else:
        received = np.bincount(customer, np.where(cost < math.inf, amount, 0), len(demand))
        served = np.abs(received - demand) <= ROUNDING_OF_AMOUNT * demand
        loads = np.bincount(center, amount, len(plan.capacities))
        if len(full := np.flatnonzero(loads > plan.capacities * (1 + ROUNDING_OF_AMOUNT))):
            name, load, room = [*plan.x, *plan.existing][full[0]], loads[full[0]], plan.capacities[full[0]]
            return f"center {name!r} serves {load:.12g}, but its capacity is {room:.12g}"
    if len(lost := clients[~served[clients]]):
        return f"customer {plan.labels[lost[0]]!r} is not served in full"
    if not is_proved(plan.radius, radius):
        return f"the centers need a radius of {plan.radius:.12g}, not {radius:.12g}"
    return None
