"""Capacities over candidate sites. Demand may be split, and centers may share a site.

A greedy plan comes first, so that there is one whenever the time runs out. A mixed-integer program then
decides each radius, and a maximum flow checks its plans and gives the amounts.
"""

import bisect
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from locbench.algorithms.costs.sources import FARTHEST
from locbench.algorithms.runtime.causes import ROUNDING_LIMIT, Undecided
from locbench.algorithms.runtime.integer_programs import minimise
from locbench.algorithms.runtime.progress import report
from locbench.algorithms.runtime.stopping import GRACE_SECONDS, interruptibly, require_time
from locbench.algorithms.sites.capacity_program import CapacityProgram
from locbench.algorithms.sites.max_flow import NOBODY, first_unserved, rivals_of
from locbench.algorithms.sites.problem import NoPlan, Plan
from locbench.algorithms.sites.tolerances import LOAD_SLACK
from locbench.common.arrays import Bools, Floats, Ints

METHOD = "auto: capacitated mixed-integer program"
GREEDY_RADII = 10


class Loads(NamedTuple):
    """The weighted costs to the clients from each site and each existing center, and what those can serve."""

    costs: Floats
    fixed: Floats
    fixed_capacity: Floats
    demand: Floats


def flow_within(
    costs: Floats, limit: float, capacities: Floats, demand: Floats, deadline: float
) -> tuple[int, Floats]:
    """A client that these centers cannot serve within the limit, or NOBODY; and the flow."""
    last_moment = deadline + 2 * GRACE_SECONDS
    require_time(last_moment)
    flow = np.empty(costs.shape)
    arguments = np.ascontiguousarray(costs), math.nextafter(limit, math.inf), capacities, demand, flow
    return interruptibly(
        costs.size * sum(costs.shape), first_unserved, *arguments, deadline=last_moment
    ), flow


def open_centers(
    reaches: Bools,
    demand: Floats,
    new: Floats,
    fixed: Floats,
    deadline: float,
    *,
    each: bool,
    at_least: Callable[[int], None] | None = None,
) -> tuple[Ints | None, bool]:
    """The sites of centers with the `new` capacities that serve all, if any do; and whether HiGHS finished.

    `reaches` has a row for each site, then for each existing center. With `each`, every capacity gets a
    site, in order. With `at_least`, there are as few of one capacity as can be, and it is told the bounds.
    """
    sites = len(reaches) - len(fixed)
    sizes, counts = np.unique(new, return_counts=True)
    arguments = reaches, demand, sizes, None if at_least else counts, fixed
    model = interruptibly(
        100 * int(np.count_nonzero(reaches)), CapacityProgram, *arguments, deadline=deadline
    )
    while answer := minimise(model.program(), deadline, gap=0.0 if at_least else 1.0):
        if at_least:
            at_least(math.ceil(answer.bound - 1e-6))
        opened = model.opened(answer.x)
        by_size = [np.repeat(np.arange(sites), row) for row in opened]
        rows = by_size[0]
        if each:
            rows = np.zeros(len(new), np.int64)
            for size, chosen in zip(sizes, by_size, strict=True):
                rows[np.flatnonzero(new == size)[: len(chosen)]] = chosen
        open_reaches = np.vstack([reaches[rows], reaches[sites:]])
        capacities = np.append(new if each else np.full(len(rows), sizes[0]), fixed)
        client, flow = flow_within(np.where(open_reaches, 0.0, 1.0), 0.0, capacities, demand, deadline)
        if client == NOBODY:
            return rows, answer.finished
        model.cut_off(opened, rivals_of(client, open_reaches, flow))
    return None, True


class Capacitated:
    """Plans have a site for each capacity that they are given, in order."""

    def __init__(self, loads: Loads, deadline: float) -> None:
        self.loads, self.deadline = loads, deadline

    def any_plan(self, new: Floats, hint: Ints | None = None) -> Plan:
        """One that serves all the demand, at the sites of the `hint` if they will do."""
        plan = self._within(hint, new, FARTHEST) if hint is not None and len(hint) == len(new) else None
        if plan := plan or self._greedy(FARTHEST, new) or self._exactly(FARTHEST, new):
            return plan
        raise NoPlan

    def smallest_radius(self, new: Floats, low: float) -> Plan:
        """`low` is a bound on the radius. Raises `NoPlan`, or `Undecided` if none is found in time."""
        radii = np.unique(np.vstack(self.loads[:2]))
        radii = radii[: np.searchsorted(radii, math.inf)]
        best = self.any_plan(new)
        first, cause = int(np.searchsorted(radii, low * (1 - 1e-10))), None
        try:
            best, last = self._tightened(best, new, radii)
            failed = first
            for _ in range(GREEDY_RADII):
                require_time(self.deadline)
                if failed < last and (plan := self._greedy(radii[(failed + last) // 2], new)):
                    best, last = self._tightened(plan, new, radii)
                else:
                    failed = (failed + last) // 2 + 1
            middle = first  # loose capacities often cost nothing
            while first < last:
                report(radii[last], radii[first])
                if plan := self._exactly(radii[middle], new):
                    best, last = self._tightened(plan, new, radii)
                else:
                    first = middle + 1
                middle = (first + last) // 2
        except Undecided as stop:
            cause = stop.cause
        return best._replace(lower_bound=float(radii[first]), cause=cause)

    def fewest(self, radius: float, offered: Floats) -> Plan:
        """The fewest of the offered capacities, which come largest first."""
        short = self.loads.demand.sum() * (1 - 2 * LOAD_SLACK) - self.loads.fixed_capacity.sum()
        low, cause = int(np.searchsorted(np.append(0, np.cumsum(offered)), short)), None
        best = self._greedy(radius, offered, spares=False) or self._exactly(radius, offered)
        if best is None:
            raise NoPlan
        try:
            while low < len(best.sites):
                report(len(best.sites), low)
                middle = (low + len(best.sites)) // 2
                if plan := self._exactly(radius, offered[:middle]):
                    best = plan
                else:
                    low = middle + 1
            radii = np.unique(self._costs(best.sites))
            best = self._tightened(best, offered[: len(best.sites)], radii[radii <= radius])[0]
        except Undecided as stop:
            cause = stop.cause
        return best._replace(lower_bound=min(low, len(best.sites)), cause=cause)

    def _costs(self, sites: Ints) -> Floats:
        return np.vstack([self.loads.costs[sites], self.loads.fixed])

    def _within(self, sites: Ints, new: Floats, radius: float) -> Plan | None:
        capacities = np.append(new, self.loads.fixed_capacity)
        client, flow = flow_within(self._costs(sites), radius, capacities, self.loads.demand, self.deadline)
        return Plan(sites, METHOD, 0.0, flow=flow) if client == NOBODY else None

    def _tightened(self, plan: Plan, new: Floats, radii: Floats) -> tuple[Plan, int]:
        """The best assignment to these sites, and the position of its radius."""
        assert plan.flow is not None
        top = int(np.searchsorted(radii, self._costs(plan.sites)[plan.flow > 0].max()))
        least = bisect.bisect_left(radii[:top], True, key=lambda r: bool(self._within(plan.sites, new, r)))
        return (self._within(plan.sites, new, radii[least]) if least < top else None) or plan, least

    def _exactly(self, radius: float, new: Floats) -> Plan | None:
        costs, fixed, fixed_capacity, demand = self.loads
        if not len(new):
            return self._within(np.empty(0, np.int64), new, radius)
        reach = costs <= radius
        useful = np.unique(np.packbits(reach, axis=1), axis=0, return_index=True)[1]
        reaches = np.vstack([reach[useful], fixed <= radius])
        rows, _ = open_centers(reaches, demand, new, fixed_capacity, self.deadline, each=True)
        if rows is None:
            return None
        if plan := self._within(useful[rows], new, radius):
            return plan
        raise Undecided(ROUNDING_LIMIT)

    def _greedy(self, radius: float, new: Floats, spares: bool = True) -> Plan | None:
        """Fill centers in turn, largest first, each near whoever has the fewest sites left to choose from."""
        costs, fixed, fixed_capacity, demand = self.loads
        reach, waiting = costs <= radius, demand.copy()
        options, order = reach.sum(axis=0), np.argsort(-new, kind="stable")

        def fill(reached: Bools, room: float) -> Floats:
            queue = np.flatnonzero(reached & (waiting > 0))
            queue = queue[np.argsort(options[queue], kind="stable")]
            wanted, flow = waiting[queue], np.zeros(len(demand))
            left = room - (np.cumsum(wanted) - wanted)
            flow[queue] = np.where(wanted <= left + room * LOAD_SLACK / 2, wanted, np.maximum(left, 0))
            waiting[queue] -= flow[queue]
            return flow

        old = [fill(row <= radius, room) for row, room in zip(fixed, fixed_capacity.tolist(), strict=True)]
        sites: list[int] = []
        flows: list[Floats] = []
        while waiting.any():
            client = np.where(waiting > 0, options, math.inf).argmin()
            if len(sites) == len(new) or not options[client]:
                return None
            near = np.flatnonzero(reach[:, client])
            sites.append(near[(reach[near] @ waiting).argmax()])
            flows.append(fill(reach[sites[-1]], float(new[order[len(flows)]])))
        count = len(new) if spares else len(sites)
        chosen, flow = np.zeros(count, np.int64), np.zeros((count + len(old), len(demand)))
        for center, site, row in zip(order, sites, flows, strict=False):
            chosen[center], flow[center] = site, row
        flow[count:] = np.reshape(old, (len(old), len(demand)))
        return Plan(chosen, METHOD, 0.0, flow=flow)
