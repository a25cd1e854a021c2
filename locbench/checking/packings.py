"""The p-center and the cover. Clients whose balls do not meet need a center each."""

import heapq
import math
from typing import Any

import numpy as np

from locbench.algorithms.network.inputs import node_values
from locbench.checking.evidence import (
    FEASIBLE,
    Findings,
    floats,
    require,
)
from locbench.checking.networks import Roads
from locbench.common.arrays import Floats

WITHIN = 1e-10  # of a radius


def p_center(solution: Any, graph: Any, p: int, **options: Any) -> Findings:
    roads, weights, reached = _served(solution, graph, **options)
    require(len(solution.x) <= p, f"there are more than {p} centers")
    if solution.witness is not None:
        require(len(solution.witness) > p, "the witness has too few nodes")
        _require_apart(
            solution, roads, weights, solution.lower_bound * (1 - WITHIN), options.get("absolute", True)
        )
    return Findings(reached)


def cover(solution: Any, graph: Any, radius: float, **options: Any) -> Findings:
    roads, weights, reached = _served(solution, graph, **options)
    require(reached <= radius * (1 + 10 * WITHIN), f"the centers need a radius of {reached!r}")
    if solution.witness is None:
        return Findings(len(solution.x))
    _require_apart(solution, roads, weights, radius, options.get("absolute", True))
    return Findings(len(solution.x), len(solution.witness))


def _served(
    solution: Any,
    graph: Any,
    *,
    absolute: bool = True,
    capacity: Any = None,
    demand: Any = None,
    length: str | None = None,
    node_weight: Any = None,
    **_: Any,
) -> tuple[Roads, Floats, float]:
    """The network, the weights, and the radius within which the plan serves everyone."""
    roads, centers = Roads(graph, length), solution.x + solution.existing
    weights = node_values(graph, roads.network, node_weight, "node_weight")
    require(absolute or all(place.v is None for place in solution.x), "a center is not at a node")
    if capacity is None:
        return (
            roads,
            weights,
            float((weights[weights > 0] * roads.distances(centers)[weights > 0]).max(initial=0)),
        )
    node, center, amount, _unused = solution.assignment
    wanted, limits = node_values(graph, roads.network, demand, "demand"), solution.capacities
    require(amount >= 0, "an amount is negative")
    require(
        np.abs(np.bincount(node, amount, len(wanted)) - wanted) <= 1e-11 * wanted, "some demand is not served"
    )
    offered = np.sort(floats(capacity).ravel())[::-1] if np.ndim(capacity) else np.full(len(limits), capacity)
    require(np.sort(limits)[::-1] <= offered[: len(limits)], "a center has more capacity than was given")
    require(np.bincount(center, amount, len(centers)) <= limits * FEASIBLE, "a center is overloaded")
    reached = 0.0
    for k in np.unique(center).tolist():
        nodes = node[center == k]
        reached = max(reached, float((weights[nodes] * roads.distances([centers[k]])[nodes]).max()))
    return roads, weights, reached


def _require_apart(solution: Any, roads: Roads, weights: Floats, radius: float, absolute: bool) -> None:
    """Grow a ball around each node of the witness. No place may lie in two, and no existing center in one."""
    tails, heads, spans = roads.arcs
    order = np.argsort(tails)
    starts = np.searchsorted(tails[order], np.arange(len(weights) + 1)).tolist()
    arcs = list(zip(heads[order].tolist(), spans[order].tolist(), strict=True))
    owner, slack = np.full(len(weights), -1), np.full(len(weights), -math.inf)
    to_existing, shared = roads.distances(solution.existing), "two nodes of the witness can share a center"
    for number, client in enumerate(map(roads.network.index, solution.witness)):
        reach = min(radius / float(weights[client]), 1e300) if weights[client] else 1e300
        require(to_existing[client] > reach, "an existing center serves a node of the witness")
        heap = [(0.0, client)]
        while heap:
            distance, v = heapq.heappop(heap)
            if owner[v] == number:
                continue
            if owner[v] >= 0:
                require(False, shared)
            owner[v], slack[v] = number, reach - distance
            for other, span in arcs[starts[v] : starts[v + 1]]:
                if distance + span <= reach:
                    heapq.heappush(heap, (distance + span, other))
    if absolute:
        require((owner[tails] == owner[heads]) | (slack[tails] + slack[heads] < spans * FEASIBLE), shared)
