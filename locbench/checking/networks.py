"""Distances on a network by SciPy, for the checkers of both network families."""

import math
from typing import Any

import numpy as np

from locbench.algorithms.network.graph import NetworkPoint
from locbench.algorithms.network.inputs import as_network
from locbench.checking.evidence import (
    CheckFailed,
    require,
)
from locbench.common.arrays import Floats, Ints
from locbench.common.errors import InputError


class Roads:
    """A graph's arcs, as its solver reads them. On a directed graph, a distance is the round trip.

    Only a solver that chooses among sites keeps its paths out of zones, which `obeys_zones` says.
    """

    def __init__(self, graph: Any, length: str | None, *, obeys_zones: bool) -> None:
        self.network = network = as_network(graph, length, obeys_zones=True)  # the solver has warned
        self.zones = network.zones if obeys_zones else None
        tails, heads, spans = network.tails, network.heads, network.lengths
        if not network.directed:
            tails, heads, spans = np.append(tails, heads), np.append(heads, tails), np.tile(spans, 2)
        self.arcs = tails, heads, spans

    def distances(self, places: list[NetworkPoint]) -> Floats:
        """The distance from each node to the nearest of these places."""
        network, (tails, heads, spans) = self.network, self.arcs
        nearest, starts = np.full(len(network), math.inf), []
        for place in places:
            u, v, span = self._ends(place)
            if network.directed:
                trips = self._search(tails, heads, spans, [(v, span)]) + self._search(
                    heads, tails, spans, [(u, 0.0)]
                )
                nearest = np.minimum(nearest, trips)
            else:
                starts += [(u, place.offset), (v, span - place.offset)]
        return self._search(tails, heads, spans, starts) if starts else nearest

    def one_way(self, node: int, *, backwards: bool) -> Floats:
        """The distance from this node to every node or, if `backwards`, from every node to it."""
        tails, heads, spans = self.arcs
        return self._search(*((heads, tails) if backwards else (tails, heads)), spans, [(node, 0.0)])

    def _ends(self, place: NetworkPoint) -> tuple[int, int, float]:
        """The ends and the length of a place's edge. A node is an edge of no length."""
        network = self.network
        require(isinstance(place, NetworkPoint), f"{place!r} is not a NetworkPoint")
        try:
            u, v = (network.index(end) for end in (place.u, place.u if place.v is None else place.v))
        except InputError:
            raise CheckFailed(f"{place} is not on this network") from None
        if place.v is None:
            require(place.offset == 0, f"{place} has an offset, but no edge")
            return u, v, 0.0
        edges = np.arange(len(network.lengths)) if place.edge is None else np.array([place.edge])
        tails, heads = network.tails[edges], network.heads[edges]
        joins = ((tails == u) & (heads == v)) | ((tails == v) & (heads == u) & (not network.directed))
        span = float(network.lengths[edges[joins]].min(initial=math.inf))
        require(0 <= place.offset <= span < math.inf, f"{place} is not on an edge")
        return u, v, span

    def _search(self, tails: Ints, heads: Ints, spans: Floats, starts: list[tuple[int, float]]) -> Floats:
        """The distance to each node from the nearest of the `starts`, which are (node, head start) pairs.

        It searches from one extra node, which has an arc to each start. Of parallel arcs, the shortest is
        kept.
        """
        from scipy.sparse import csgraph, csr_array

        size, (nodes, leads) = len(self.network), zip(*starts, strict=True)
        if self.zones is not None:  # a path leaves a zone only where it begins
            passable = ~self.zones[tails] | np.isin(tails, nodes)
            tails, heads, spans = tails[passable], heads[passable], spans[passable]
        keys = np.append(tails * size + heads, size * size + np.array(nodes))
        spans = np.append(spans, leads)
        order = np.argsort(spans)
        keys, first = np.unique(keys[order], return_index=True)
        matrix = csr_array((spans[order[first]], np.divmod(keys, size)), shape=(size + 1, size + 1))
        return csgraph.dijkstra(matrix, indices=size)[:size]
