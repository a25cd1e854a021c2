"""Capacities on any network, with existing centers or unequal capacities.

Greedy plans come first, so that there is one whenever the time runs out. Then a mixed-integer program
decides each radius. Its plans are checked by an exact maximum flow, which also gives the amounts.
"""

import bisect
import contextlib
import math

import numpy as np

from locbench.algorithms.network.places import Places, as_columns, each, pick
from locbench.algorithms.network.shortest_paths import distance_rows
from locbench.algorithms.p_center.core import Core
from locbench.algorithms.sites.filling import Filling, in_given_order
from locbench.algorithms.p_center.growing_core import GrowingCore
from locbench.algorithms.sites.narrowing import Narrowing
from locbench.algorithms.p_center.problem import (
    LOAD_SLACK,
    RADIUS_SLACK,
    Plan,
    Problem,
    Shares,
    ample_radius,
    weighted,
)
from locbench.algorithms.runtime.causes import OUT_OF_MEMORY, OUT_OF_TIME, ROUNDING_LIMIT, Undecided
from locbench.algorithms.runtime.progress import silenced
from locbench.algorithms.runtime.stopping import GRACE_SECONDS, require_time
from locbench.algorithms.sites.capacitated import flow_within, open_centers
from locbench.algorithms.sites.max_flow import NOBODY
from locbench.common import checks
from locbench.common.arrays import Floats
from locbench.common.errors import TooLarge

METHOD = "auto: capacitated mixed-integer program"
BYTES_PER_PAIR = 200
BYTES_IN_HIGHS = 1000  # for each pair within reach
GREEDY_RADII = 8
RECENTERINGS = 8
FAILED_CLOSINGS = 32


class CapacitatedMilp(Narrowing):
    def __init__(self, problem: Problem, deadline: float, max_work: float) -> None:
        super().__init__()
        self.problem, self.deadline, self.max_work = problem, deadline, max_work
        self.clients = clients = np.flatnonzero(problem.clients)
        pairs = len(clients) * len(problem.network)
        what = f"the capacitated program of {len(clients)} clients"
        checks.require_affordable(what, 1000 * pairs, max_work, BYTES_PER_PAIR * pairs)
        self.core, self.members, self.demand = Core(problem), np.arange(len(clients)), problem.demand[clients]
        self.to_existing = distance_rows(problem.network, problem.existing)[:, clients]
        self.fixed = weighted(problem.weights[clients], self.to_existing)
        self.fewest = 0  # the new centers that `fewest_centers` is proved to need

    def smallest_radius(self, p: int) -> Plan | None:
        """Raises `Undecided` if the time runs out before any way to share out the capacities is found."""
        ample = ample_radius(self.problem)
        if not self._offer_greedy(ample, p, None):
            deadline, self.deadline = self.deadline, self.deadline + GRACE_SECONDS
            if not self.attempt(ample, p):
                return None
            self.deadline = deadline
        try:
            self._improve_greedily(p)
            # Capacities only raise the radius, and loose ones often do not.
            unlimited = GrowingCore(self.problem._replace(capacity=None), self.deadline, self.max_work)
            with silenced():
                solved = not unlimited.smallest_radius(min(p, len(self.demand))).cause
            self.low = unlimited.low
            if solved and unlimited.high < self.high:
                self.attempt(unlimited.high * (1 + RADIUS_SLACK), p)
        except Undecided as stop:
            return self.best_so_far(stop.cause)
        return self.narrow(p)

    def fewest_centers(self, radius: float) -> Plan:
        radius *= 1 + RADIUS_SLACK
        assert isinstance(self.problem.capacity, float)
        needed = math.ceil(self.demand.sum() / self.problem.capacity * (1 - LOAD_SLACK))
        self.fewest, cause = max(needed - len(self.fixed), 0), None
        self.best = self.greedy_plan(radius, None)
        assert self.best is not None
        try:
            self._close_spare_centers(radius)
            if len(self.best.places.node) > self.fewest:
                places, finished = self._open_centers(radius, None)
                if places is not None and len(places.node) < len(self.best.places.node):
                    self.best = self._assign_within(places, radius)[0]
                if places is not None and finished:
                    self.fewest = len(places.node)
                cause = ROUNDING_LIMIT if finished else OUT_OF_TIME
        except Undecided as stop:
            cause = stop.cause
        return self.best._replace(lower_bound=self.fewest, cause=cause)

    def greedy_plan(self, radius: float, p: int | None) -> Plan | None:
        """The better of the two greedy plans, or the first if there is no time for all the distances."""
        plans = [Filling(self.problem, radius, None, self.deadline + GRACE_SECONDS).plan(p)]
        with contextlib.suppress(Undecided):
            plans.append(Filling(self.problem, radius, self._rows(), self.deadline).plan(p))
        return min(filter(None, plans), key=lambda plan: len(plan.places.node), default=None)

    def attempt(self, radius: float, p: int) -> bool:
        places, _ = self._open_centers(radius, p)
        if places is None:
            above = self.fixed.min(where=self.fixed > radius, initial=math.inf)
            self.low = min(self.core.next_radius(radius), float(above))
            return False
        self._offer_recentered(*self._assign_within(places, radius))
        return True

    def _rows(self) -> Floats:
        """The distances from each client, measured on first use."""
        for node in self.clients[len(self.core.nodes) :].tolist():
            require_time(self.deadline)
            self.core.add(node)
        return self.core.rows[: len(self.clients)]

    def _offer_greedy(self, radius: float, p: int, rows: Floats | None) -> bool:
        plan = Filling(self.problem, radius, rows, self.deadline).plan(p)
        if plan is None or plan.shares is None or plan.distances is None:
            return False
        reached = float((self.problem.weights[plan.shares.node] * plan.distances).max())
        self.offer(in_given_order(plan, self.problem, p), reached)
        return True

    def _improve_greedily(self, p: int) -> None:
        rows, failed = self._rows(), 0.0
        for _ in range(GREEDY_RADII):
            if not self._offer_greedy(radius := (failed + self.high) / 2, p, rows):
                failed = radius
        assert self.best is not None
        if found := self._assign(self.best.places, self.high):
            self._offer_recentered(*found)

    def _offer_recentered(self, plan: Plan, reached: float) -> None:
        """Offer the plan; then move each center amid its clients and assign them again, while that helps."""
        self.offer(plan, reached)
        for _ in range(RECENTERINGS):
            assert plan.shares is not None
            member, moved = np.searchsorted(self.clients, plan.shares.node), []
            for center, place in enumerate(each(plan.places)):
                require_time(self.deadline + GRACE_SECONDS)
                moved.append(self.core.centered(place, member[plan.shares.center == center]))
            found = self._assign(as_columns(moved), reached)
            if found is None or not found[1] < reached:
                return
            self.offer(*found)
            plan, reached = found

    def _close_spare_centers(self, radius: float) -> None:
        """Close the least busy centers of the best plan, wherever the others can take over."""
        assert self.best is not None and self.best.shares is not None
        places, shares, failures = self.best.places, self.best.shares, 0
        count = len(places.node)
        if count <= self.fewest:
            return
        self._rows()
        is_open, costs = np.ones(count + len(self.fixed), np.bool_), self._costs(places)[0]
        for center in np.argsort(np.bincount(shares.center, shares.amount, count)[:count]).tolist():
            require_time(self.deadline)
            is_open[center] = False
            if self._flow(costs[is_open], radius)[0] != NOBODY:
                is_open[center], failures = True, failures + 1
            elif found := self._assign(pick(places, is_open[:count]), radius, shortest=False):
                self.best = found[0]._replace(method=self.best.method)
            if failures == FAILED_CLOSINGS or len(self.best.places.node) <= self.fewest:
                return

    def _open_centers(self, radius: float, p: int | None) -> tuple[Places | None, bool]:
        """p centers that serve all within the radius, or with None the fewest; and if HiGHS finished."""
        self._rows()
        places, sets = self.core.useful_places(self.members, radius, self.deadline)
        if p == 0:
            return pick(places, slice(0)) if self._flow(self.fixed, radius)[0] == NOBODY else None, True
        new = 1 if p is None else p
        capacities = np.full(new + len(self.fixed), self.problem.capacity, np.float64)
        reaches = np.vstack([sets, self.fixed <= radius])
        self._require_memory(BYTES_IN_HIGHS * int(np.count_nonzero(reaches)))
        rows, finished = open_centers(
            reaches,
            self.demand,
            capacities[:new],
            capacities[new:],
            self.deadline,
            each=isinstance(self.problem.capacity, np.ndarray),
            at_least=self._raise_fewest if p is None else None,
        )
        return None if rows is None else pick(places, rows), finished

    def _raise_fewest(self, bound: int) -> None:
        self.fewest = max(self.fewest, bound)

    def _flow(self, costs: Floats, limit: float) -> tuple[int, Floats]:
        capacities = np.full(len(costs), self.problem.capacity, np.float64)
        return flow_within(costs, limit, capacities, self.demand, self.deadline)

    def _costs(self, places: Places) -> tuple[Floats, Floats]:
        """The weighted and the plain distances from these centers, and then the existing ones."""
        self._require_memory(48 * len(places.node) * len(self.demand))
        distances = np.vstack([self.core.distances(places, self.members), self.to_existing])
        return weighted(self.core.weights, distances), distances

    def _assign(self, places: Places, radius: float, shortest: bool = True) -> tuple[Plan, float] | None:
        """A plan for these centers within the radius, by default the best, with the radius that it needs."""
        costs, distances = self._costs(places)
        radius *= 1 + RADIUS_SLACK * shortest
        limits = np.unique(costs[costs <= radius]).tolist() if shortest else [radius]
        if not limits:
            return None
        least = bisect.bisect_left(
            limits, True, hi=len(limits) - 1, key=lambda limit: self._flow(costs, limit)[0] == NOBODY
        )
        client, flow = self._flow(costs, limits[least])
        if client != NOBODY:
            return None
        center, member = np.nonzero(flow)
        shares = Shares(center, self.clients[member], flow[center, member])
        return Plan(places, METHOD, shares, distances=distances[center, member]), limits[least]

    def _assign_within(self, places: Places, radius: float) -> tuple[Plan, float]:
        """`_assign`, for centers that are known to serve all within the radius."""
        if found := self._assign(places, radius):
            return found
        raise Undecided(ROUNDING_LIMIT)

    def _require_memory(self, size: float) -> None:
        try:
            checks.require_affordable("the program", 0, self.max_work, size)
        except TooLarge:
            raise Undecided(OUT_OF_MEMORY) from None
