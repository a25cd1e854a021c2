"""The witness of a p-center or a cover on a network: clients whose balls do not meet need a center each."""

import heapq
import math
from typing import Any

import numpy as np

from locbench.checking.evidence import (
    CheckFailed,
    require,
)
from locbench.checking.networks import Roads
from locbench.common.arrays import Bools, Floats
from locbench.common.errors import InputError

# Balls are grown by this share beyond the radius, so that two which just touch do not pass for apart.
TOUCHING_OF_RADIUS = 2e-12


def require_apart(
    solution: Any, roads: Roads, weights: Floats, needy: Bools, radius: float, absolute: bool
) -> None:
    """Require that each node of the witness is `needy`, and needs a new center of its own.

    It grows the ball of each node's reach, and fails if two balls meet or an existing center lies in one.
    """
    radius *= 1 + TOUCHING_OF_RADIUS
    tails, heads, spans = roads.arcs
    order = np.argsort(tails)
    starts = np.searchsorted(tails[order], np.arange(len(weights) + 1)).tolist()
    arcs = list(zip(heads[order].tolist(), spans[order].tolist(), strict=True))
    owner, slack = np.full(len(weights), -1), np.full(len(weights), -math.inf)
    to_existing, shared = roads.distances(solution.existing), "two nodes of the witness can share a center"
    for number, client in enumerate(_nodes(roads, solution.witness)):
        require(needy[client] or not needy.any(), "a node of the witness needs no center")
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
        require(
            (owner[tails] == owner[heads]) | (slack[tails] + slack[heads] < spans),
            shared,
        )


def _nodes(roads: Roads, labels: Any) -> list[int]:
    try:
        return [*map(roads.network.index, labels)]
    except InputError:
        raise CheckFailed("the witness has a node that is not on this network") from None
