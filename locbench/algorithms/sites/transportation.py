"""The cheapest way for given centers to serve all demand, by successive shortest paths between centers.

A full center has a price for each unit of its capacity. For any prices v ≥ 0, no flow costs less than
Σ_j min_i (cost_ij + v_i · demand_j) − Σ_i v_i · capacity_i. That bound is worked out afresh, so it holds
whatever rounding did to the search. A cost that no path takes never enters a price, however large it is.
"""

import math
from typing import NamedTuple

import numpy as np

from locbench.algorithms.primitives.finishing import is_proved
from locbench.algorithms.primitives.frame import binary_unit
from locbench.algorithms.primitives.tolerances import CLOSED_GAP, EPSILON, PRUNING_GAP
from locbench.algorithms.runtime.causes import ROUNDING_LIMIT, Undecided
from locbench.algorithms.runtime.jit import inner_step, kernel
from locbench.algorithms.runtime.stopping import SLICE_STEPS, require_time
from locbench.algorithms.sites.tolerances import SLACK_OF_CAPACITY
from locbench.common.arrays import Bools, Floats, Ints
from locbench.common.charges import charge, sort_cost

NOBODY = -1
CRUMB_OF_CAPACITY = 64 * EPSILON
PATHS_PER_PAIR = 100  # far above need; only rounding could send a crumb back and forth so often


class Shipment(NamedTuple):
    """flow[center, client] costs `total`, and no flow within the capacities costs less than `bound`."""

    flow: Floats
    total: float
    bound: float


class Depots(NamedTuple):
    """rates[client, center] is the cost of a unit. mover[a, b] is a's cheapest client to move to b."""

    rates: Floats
    flow: Floats
    room: Floats
    prices: Floats
    mover: Ints


class Paths(NamedTuple):
    """For each center: how dear it is to reach, and which client would come to it from which center."""

    distance: Floats
    settled: Bools
    previous: Ints
    arriving: Ints


def cheapest_flow(costs: Floats, capacities: Floats, demand: Floats, deadline: float) -> Shipment | None:
    """costs[center, client] is that of a client's whole demand. None if the centers cannot serve all.

    The slack of the capacities is used only if the flow or its proof needs it, so that amounts stay round.
    """
    exact = _solved(costs, capacities, capacities, demand, deadline)
    if exact and is_proved(exact.total, exact.bound, CLOSED_GAP / 2):
        return exact
    return _solved(costs, capacities, capacities * (1 + SLACK_OF_CAPACITY / 2), demand, deadline) or exact


def total_of(costs: Floats, flow: Floats, demand: Floats) -> float:
    center, client = np.nonzero(flow)
    charge(flow.size)
    return float((costs[center, client] * (flow[center, client] / demand[client])).sum())


def _solved(
    costs: Floats, capacities: Floats, room: Floats, demand: Floats, deadline: float
) -> Shipment | None:
    # Small demands have steep rates. Served last, they push others aside and seldom set a price.
    order, centers = np.argsort(-demand, kind="stable"), len(costs)
    sizes = demand / binary_unit(demand.max())
    with np.errstate(all="ignore"):
        rates = np.ascontiguousarray(((costs - costs.min(axis=0)) / sizes).T)
    if (np.isfinite(rates) != np.isfinite(costs.T)).any():
        raise Undecided(ROUNDING_LIMIT)
    charge(6 * costs.size + sort_cost(len(order)))
    mover, left, served = np.full((centers, centers), NOBODY), demand.copy(), 0
    depots = Depots(rates, np.zeros(costs.shape), room.copy(), np.zeros(centers), mover)
    paths_left = PATHS_PER_PAIR * costs.size
    while served < len(order):
        require_time(deadline if served else math.inf)
        served, paths = _serve(depots, order, left, served, SLICE_STEPS)
        if served == NOBODY:
            return None
        if served < len(order) and (paths_left := paths_left - paths) < 0:
            raise Undecided(ROUNDING_LIMIT)
    flow = _without_crumbs(depots.flow, capacities, demand)
    total = total_of(costs, flow, demand)
    with np.errstate(all="ignore"):
        paid = math.fsum((costs + depots.prices[:, None] * sizes).min(axis=0))
        earned = math.fsum(
            depots.prices * (np.minimum(capacities, 2 * demand.sum()) / binary_unit(demand.max()))
        )
    bound = paid - earned - 4 * EPSILON * (paid + earned)
    return Shipment(flow, total, min(bound, total) if bound > 0 else 0.0)


def _without_crumbs(flow: Floats, capacities: Floats, demand: Floats) -> Floats:
    """What rounding alone has split off goes back to the client's main center."""
    main = flow.argmax(axis=0)
    crumbs = np.where(flow <= np.minimum(CRUMB_OF_CAPACITY * capacities[main], PRUNING_GAP * demand), flow, 0)
    flow -= crumbs
    flow[main, np.arange(len(main))] += crumbs.sum(axis=0)
    return flow


@kernel
def _serve(depots: Depots, order: Ints, left: Floats, served: int, steps: int) -> tuple[int, int]:
    """Go on through the order for about so many steps.

    Returns how many clients are served, or NOBODY if the next cannot be; and how many paths it took.
    """
    centers = len(depots.room)
    paths = Paths(
        np.empty(centers),
        np.empty(centers, np.bool_),
        np.empty(centers, np.int64),
        np.empty(centers, np.int64),
    )
    members, taken = np.empty(len(order), np.int64), 0
    while served < len(order) and steps > 0:
        client = order[served]
        end, looked_at = _nearest_room(depots, client, paths)
        if end == NOBODY:
            return NOBODY, taken
        amount, center = min(left[client], depots.room[end]), end
        while paths.previous[center] != NOBODY:
            amount = min(amount, depots.flow[paths.previous[center], paths.arriving[center]])
            center = paths.previous[center]
        depots.room[end] -= amount
        left[client] -= amount
        while end != NOBODY:
            _arrive(depots, end, paths.arriving[end], amount)
            if paths.previous[end] != NOBODY:
                steps -= _leave(depots, paths.previous[end], paths.arriving[end], amount, members)
            end = paths.previous[end]
        served += left[client] <= 0
        steps -= 4 * centers * looked_at
        taken += 1
    return served, taken


@inner_step
def _nearest_room(depots: Depots, client: int, paths: Paths) -> tuple[int, int]:
    """Dijkstra's search for a center with room, which raises the prices of the full ones on the way.

    Returns that center or NOBODY, and how many it looked at.
    """
    rates, _, room, prices, mover = depots
    distance, settled, previous, arriving = paths
    for c in range(len(room)):
        distance[c], settled[c], previous[c], arriving[c] = (
            rates[client, c] + prices[c],
            False,
            NOBODY,
            client,
        )
    for count in range(1, len(room) + 1):
        here, least = NOBODY, math.inf
        for c in range(len(room)):
            if not settled[c] and (distance[c] < least or (distance[c] == least and room[c] > 0)):
                here, least = c, distance[c]
        if least == math.inf:
            break
        if room[here] > 0:
            for c in range(len(room)):
                prices[c] += least - distance[c] if settled[c] else 0.0
            return here, count
        settled[here] = True
        for c in range(len(room)):
            moving = mover[here, c]
            # A client who has just arrived could have gone straight on; its share here is no bottleneck.
            if moving != NOBODY and moving != arriving[here] and not settled[c]:
                extra = (rates[moving, c] - rates[moving, here]) + (prices[c] - prices[here])
                if least + max(extra, 0.0) < distance[c]:
                    distance[c], previous[c], arriving[c] = least + max(extra, 0.0), here, moving
    return NOBODY, 0


@inner_step
def _arrive(depots: Depots, center: int, client: int, amount: float) -> None:
    depots.flow[center, client] += amount
    for other in range(len(depots.room)):
        _consider(depots, center, other, client)


@inner_step
def _leave(depots: Depots, center: int, client: int, amount: float, members: Ints) -> int:
    """If none of the client is left, find new movers in its place. Returns the steps taken."""
    depots.flow[center, client] -= amount
    if depots.flow[center, client] > 0:
        return 0
    count, steps = 0, len(members)
    for candidate in range(len(members)):
        members[count] = candidate
        count += depots.flow[center, candidate] > 0
    for other in range(len(depots.room)):
        if depots.mover[center, other] == client:
            depots.mover[center, other], steps = NOBODY, steps + 4 * count
            for k in range(count):
                _consider(depots, center, other, members[k])
    return steps


@inner_step
def _consider(depots: Depots, center: int, other: int, client: int) -> None:
    rates, rival = depots.rates, depots.mover[center, other]
    least = math.inf if rival == NOBODY else rates[rival, other] - rates[rival, center]
    if other != center and rates[client, other] - rates[client, center] < least:
        depots.mover[center, other] = client
