"""A quick plan with capacities: open centers one at a time, and fill each with the demand that it reaches."""

import math
from typing import NamedTuple

import numpy as np

from locbench.algorithms.network.places import Place, at_nodes, each, pick
from locbench.algorithms.network.shortest_paths import distances_from
from locbench.algorithms.p_center.problem import LOAD_SLACK, Plan, Problem, Shares, weighted
from locbench.algorithms.runtime.stopping import expired, require_time, slices
from locbench.common.arrays import Floats, Ints
from locbench.common.charges import charge, sort_cost

METHOD = "auto: greedy filling of capacities"


class Served(NamedTuple):
    """As `Shares`, by client, with the distances. Existing centers count from −1 downwards."""

    center: Ints
    client: Ints
    amount: Floats
    distance: Floats


class Filling:
    """One run at one radius. Unequal capacities are taken up largest first, and the plan lists them so.

    With `rows`, the distances from each client to every node, a center goes where it reaches most, among
    the nodes that reach the client with the fewest. Without, it goes on the remotest client.
    """

    def __init__(self, problem: Problem, radius: float, rows: Floats | None, deadline: float) -> None:
        self.problem, self.radius, self.rows, self.deadline = problem, radius, rows, deadline
        self.nodes = np.flatnonzero(problem.clients)
        self.weights, self.waiting = problem.weights[self.nodes], problem.demand[self.nodes]
        self.sites: list[int] = []
        self.served: list[Served] = []
        self.remoteness = np.full(len(self.nodes), math.inf)
        if rows is not None:
            parts = slices(len(rows), 4 * rows.shape[1], deadline)
            self.reaches = np.vstack(
                [weighted(self.weights[a:b, None], rows[a:b]) <= radius for a, b in parts]
            )
            self.options = self.reaches.sum(axis=1)
            self.offers = np.einsum("i,ij->j", self.waiting, self.reaches)
            charge(3 * rows.size)

    def plan(self, p: int | None) -> Plan | None:
        """With at most p new centers, or None if that fails. With p None, as many as it takes."""
        capacity, existing = self.problem.capacity, self.problem.existing
        assert capacity is not None
        new = -np.sort(-capacity[:p]) if isinstance(capacity, np.ndarray) else None
        for k, place in enumerate(each(existing)):
            room = (
                capacity[len(capacity) - len(existing.node) + k]
                if isinstance(capacity, np.ndarray)
                else capacity
            )
            self._fill(-1 - k, room, distances_from(self.problem.network, place)[self.nodes], None)
        while self.waiting.any():
            if p is not None and len(self.sites) >= p:
                return None
            room = float(capacity) if new is None else new[len(self.sites)]
            if self.rows is not None:
                require_time(self.deadline)
            elif p is None and expired(self.deadline):
                left = np.flatnonzero(self.waiting)
                self._serve_on_the_spot(left, np.ceil(self.waiting[left] / room).astype(np.int64), math.inf)
                break
            self._open_next(room, new is None)
        if p is not None and len(self.sites) > p:
            return None
        center, client, amount, distance = map(np.concatenate, zip(*self.served, strict=True))
        shares = Shares(
            np.where(center < 0, len(self.sites) - 1 - center, center), self.nodes[client], amount
        )
        return Plan(at_nodes(self.sites), METHOD, shares, distances=distance)

    def _open_next(self, room: float, equal: bool) -> None:
        urgency = self.remoteness if self.rows is None else -self.options
        client = int(np.where(self.waiting > 0, urgency, -math.inf).argmax())
        if equal and self.waiting[client] > 2 * room:
            self._serve_on_the_spot(
                np.array([client]), np.array([int(self.waiting[client] / room) - 1]), room
            )
            return
        if self.rows is None:
            node = int(self.nodes[client])
            distances = distances_from(self.problem.network, Place(node))[self.nodes]
        else:
            node = int(np.where(self.reaches[client], self.offers, -math.inf).argmax())
            distances = self.rows[:, node]
        self.sites.append(node)
        self._fill(len(self.sites) - 1, room, distances, client)

    def _serve_on_the_spot(self, clients: Ints, copies: Ints, room: float) -> None:
        """So many centers on each of these clients, each with `room` of its demand or an even share."""
        each_gets = np.minimum(self.waiting[clients] / copies, room)
        of_center = np.repeat(clients, copies)
        centers = len(self.sites) + np.arange(len(of_center))
        self.served.append(Served(centers, of_center, np.repeat(each_gets, copies), np.zeros(len(centers))))
        self.sites += self.nodes[of_center].tolist()
        self._take(clients, self.waiting[clients] if room == math.inf else each_gets * copies)

    def _fill(self, center: int, room: float, distances: Floats, first: int | None) -> None:
        values = weighted(self.weights, distances)
        self.remoteness = np.minimum(self.remoteness, values)
        queue = np.flatnonzero((values <= self.radius) & (self.waiting > 0))
        keys = distances[queue] if self.rows is None else self.options[queue]
        queue = queue[np.lexsort((keys, queue != first))]
        charge(3 * len(values) + sort_cost(len(queue)))
        wanted = self.waiting[queue]
        totals = np.cumsum(wanted)
        whole = int(np.searchsorted(totals, room * (1 + LOAD_SLACK / 2), "right"))
        left = room - (totals[whole - 1] if whole else 0.0)
        amounts = wanted[:whole]
        if whole < len(queue) and left > LOAD_SLACK * room:
            amounts = np.append(amounts, left)
        queue = queue[: len(amounts)]
        self.served.append(Served(np.full(len(queue), center), queue, amounts, distances[queue]))
        self._take(queue, amounts)

    def _take(self, clients: Ints, amounts: Floats) -> None:
        self.waiting[clients] -= amounts
        if self.rows is not None:
            self.offers -= np.einsum("i,ij->j", amounts, self.reaches[clients])
            charge(len(clients) * len(self.offers))


def in_given_order(plan: Plan, problem: Problem, p: int) -> Plan:
    """The plan with a center for each of p unequal capacities, in their order. Spare ones serve nobody."""
    if not isinstance(problem.capacity, np.ndarray) or plan.shares is None:
        return plan
    used, ranked = len(plan.places.node), np.argsort(-problem.capacity[:p], kind="stable")
    places = pick(plan.places, np.minimum(np.argsort(ranked), used - 1)) if used else at_nodes([0] * p)
    numbers = np.append(ranked[:used], p + np.arange(len(problem.existing.node)))
    return plan._replace(places=places, shares=plan.shares._replace(center=numbers[plan.shares.center]))
