"""The checkers of maximal cover, and of problems with a share, opening costs or capacities of sites.

A call with none of those goes on to its checker in sites.py.
"""

import math
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from locbench.algorithms.costs.arguments import as_list
from locbench.algorithms.network.graph import NetworkPoint
from locbench.algorithms.sites.arguments import Switches, as_new_count, as_radius
from locbench.algorithms.sites.result import Assignment
from locbench.algorithms.sites.tolerances import loosened
from locbench.checking import sites
from locbench.checking.evidence import EXCESS_OF_LIMIT, CheckFailed, Evidence, require
from locbench.checking.territories import territory_of
from locbench.common.arrays import Floats
from locbench.common.errors import InputError


def check_p_center(solution: Any, graph: Any, p: int, **options: Any) -> Evidence:
    if not _switches(options).in_use(options.get("capacity")):
        return sites.check_p_center(_as_plan(solution), graph, p, **options)
    plan = _Plan(solution, graph, options, p)
    return Evidence(plan.in_full().radius, proved=0.0)


def check_p_median(solution: Any, costs: Any, p: int | None = None, **options: Any) -> Evidence:
    if not _switches(options).in_use(options.get("capacity")):
        return sites.check_p_median(_as_plan(solution), costs, p, **options)
    plan = _Plan(solution, costs, options, p, by_weight=True)
    return Evidence(plan.in_full().total + (plan.fee or 0.0), proved=0.0)


def check_cover(solution: Any, graph: Any, radius: float, **options: Any) -> Evidence:
    if not _switches(options).in_use(options.get("capacity")):
        return sites.check_cover(_as_plan(solution), graph, radius, **options)
    plan, radius = _Plan(solution, graph, options, None), as_radius(radius)
    if plan.share is None:
        _require_within(plan.in_full().radius, radius)
    else:
        demand = plan.territory.demand
        missed = demand @ plan.in_part(plan.territory.weights, radius, demand)
        allowed = demand.sum() * (1 - plan.share + EXCESS_OF_LIMIT)
        require(missed <= allowed, f"a share of {1 - missed / demand.sum()} is served, not {plan.share}")
    return Evidence(len(solution.x) if plan.fee is None else plan.fee, proved=0)


def check_max_cover(solution: Any, costs: Any, p: int, radius: float, **options: Any) -> Evidence:
    plan, radius = _Plan(solution, costs, options, p, by_weight=True), as_radius(radius)
    territory = plan.territory
    worth = territory.weights * (1.0 if plan.limits is None else territory.demand > 0)
    missed = plan.in_part(np.ones(len(worth)), radius, worth)
    if plan.limits is not None:  # a customer's shares add up only to within their rounding
        shared = np.bincount(plan.solution.assignment.customer, minlength=len(worth)) > 0
        in_doubt = EXCESS_OF_LIMIT * float(worth[shared & (missed > 0)].sum())
        return Evidence(float(worth @ missed), rounding=in_doubt, proved=0.0)

    def left_out(weighted_costs: Floats, axis: int) -> Floats:
        return (weighted_costs >= np.nextafter(worth[worth > 0] * radius, math.inf)) @ worth[worth > 0]

    return Evidence(float(worth @ missed), sites.best_swap(plan.solution, territory, left_out), proved=0.0)


def _as_plan(solution: Any) -> Any:
    """The solution with lists of centers and an assignment of arrays, whichever sequences it came with."""
    try:
        x, existing = as_list(solution.x, "x"), as_list(solution.existing, "the existing centers")
    except InputError as error:
        raise CheckFailed(str(error)) from None
    rows = None if solution.assignment is None else Assignment(*map(np.asarray, solution.assignment))
    return replace(solution, x=x, existing=existing, assignment=rows)


def _switches(options: dict[str, Any]) -> Switches:
    return Switches(**{name: options[name] for name in Switches._fields if name in options})


def _require_within(reached: float, radius: float) -> None:
    require(
        reached <= radius * (1 + sites.EXCESS_OF_RADIUS),
        f"the centers need a radius of {reached}, not {radius}",
    )


class _Plan:
    """A solution whose sites have been checked against the arguments. `fee` is their opening cost, if any."""

    def __init__(
        self, solution: Any, given: Any, options: dict[str, Any], p: int | None, *, by_weight: bool = False
    ) -> None:
        solution = _as_plan(solution)
        switches = _switches(options).with_attributes_of(given)
        existing = _labels(
            () if options.get("existing") is None else as_list(options["existing"], "existing")
        )
        options = options | {"existing": existing}
        self.territory = territory_of(given, by_label=True, by_weight=by_weight, **options)
        self.solution = replace(solution, x=_labels(solution.x), existing=_labels(solution.existing))
        self.split, position = switches.split, {label: k for k, label in enumerate(self.territory.sites)}
        for label in (*self.solution.x, *existing):
            require(isinstance(label, Hashable) and label in position, f"{label!r} is not one of the sites")
        new, old = (np.array([*map(position.get, each)], np.int64) for each in (self.solution.x, existing))
        capacities, fees, self.share = switches.checked(self.territory.sites, old)
        require(self.solution.existing == existing, "the existing centers are not those given")
        require(len(np.setdiff1d(new, old)) == len(new), "a site is opened twice")
        if p is not None:
            p = as_new_count(p, None, len(old))
            least = 0 if fees is None else min(p, len(position) - len(np.unique(old)))
            require(least <= len(new) <= p, f"there are {len(new)} new centers, but p is {p}")
        self.fee, self.limits = None if fees is None else float(fees[new].sum()), None
        if capacities is not None:
            require(solution.assignment is not None, "there is no assignment to hold to the capacities")
            self.capacities = capacities[np.append(new, old)]
            self.limits = np.zeros(len(new) + len(old))  # a site that is listed twice has its capacity once
            places, first = np.unique(np.append(new, old), return_index=True)
            self.limits[first] = capacities[places] * (1 + EXCESS_OF_LIMIT)

    def in_full(self) -> sites.Service:
        """Measure a plan that must serve everyone."""
        if self.limits is None:
            return sites.service(self.solution, self.territory)
        return self._shared(in_part=False)

    def in_part(self, scale: Floats, radius: float, worth: Floats) -> Floats:
        """The part of each customer that is not served within the radius, once its costs are scaled."""
        solution, territory = self.solution, self.territory
        if self.limits is None:
            least = territory.nearest([*solution.x, *territory.existing])
            missed = np.where(scale * least <= loosened(radius), 0.0, 1.0)
            if solution.assignment is not None:
                rows = np.bincount(solution.assignment.customer, minlength=len(worth))
                require(rows <= 1 - missed, "the assignment has a customer twice, or one beyond the radius")
                sites.require_nearest(solution, territory, least, (missed == 0) & (worth > 0))
        else:
            self._shared(in_part=True)
            customer, _, amount, cost = solution.assignment
            _require_within(float((scale[customer] * cost).max(initial=0)), radius)
            missed = np.ones(len(worth)) - np.bincount(
                customer, amount / territory.demand[customer], len(worth)
            )
            missed[missed <= EXCESS_OF_LIMIT] = 0
        if solution.assignment is not None:
            customer, _, _, cost = solution.assignment
            sites.require_radius(solution, float((scale[customer] * cost).max(initial=0)))
            self._require_stated(worth, missed)
        return missed

    def _require_stated(self, worth: Floats, missed: Floats) -> None:
        """Require that the result's `covered`, `share` and `missed` agree with what was measured."""
        solution, covered = self.solution, float(worth @ (1 - missed))
        for name, value in (("covered", covered), ("share", covered / worth.sum() if worth.any() else 1)):
            stated = getattr(solution, name)
            require(
                math.isclose(stated, value, rel_tol=1e-9), f"{name} is given as {stated}, but x has {value}"
            )
        require(np.shape(solution.missed) == missed.shape, "`missed` does not have a part for each customer")
        agrees = np.abs(solution.missed - missed * (worth > 0)) <= 2 * EXCESS_OF_LIMIT
        sites.require_of_each(self.territory, agrees, "is left out by another part than `missed` says")

    def _shared(self, *, in_part: bool) -> sites.Service:
        assert self.limits is not None
        solution, territory = self.solution, self.territory
        service = sites.shared(solution, territory, self.limits, in_part=in_part)
        sites.require_capacities(solution, self.capacities)
        customer, _, amount, _ = solution.assignment
        if not self.split:
            parts = np.bincount(
                customer, amount < territory.demand[customer] * (1 - EXCESS_OF_LIMIT), len(territory.demand)
            )
            sites.require_of_each(territory, parts == 0, "is split")
        if not in_part:
            sites.require_radius(solution, service.radius)
        return service


def _labels(places: Any) -> list[Any]:
    """The labels of these centers. On a graph each is a `NetworkPoint`, which must be a node."""
    require(
        all(place.v is None for place in places if isinstance(place, NetworkPoint)),
        "a center is not at a node",
    )
    return [place.u if isinstance(place, NetworkPoint) else place for place in places]
