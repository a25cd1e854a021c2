"""Paths begin and end at zones, but never pass through one."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import locbench as lb
from locbench.algorithms.network.zones import has_shortcuts


def zoned_network(seed, directed):
    rng = np.random.default_rng(seed)
    size = rng.integers(3, 9)
    tails, heads = rng.integers(size, size=(2, 3 * size))
    network = lb.Network(range(size), tails, heads, rng.integers(0, 9, len(tails)), directed)
    return network.with_zones(rng.random(size) < 0.4)


def by_networkx(network):
    table = np.full((len(network),) * 2, np.inf)
    for source in network.labels:
        graph = nx.MultiDiGraph()
        graph.add_node(source)
        for u, v, length in zip(network.tails, network.heads, network.lengths, strict=True):
            for a, b in [(u, v)] if network.directed else [(u, v), (v, u)]:
                if a == source or not network.zones[a]:
                    graph.add_edge(a, b, weight=length)
        for target, length in nx.single_source_dijkstra_path_length(graph, source).items():
            table[source, target] = length
    return table


@pytest.mark.parametrize("direction", ["outward", "inward", "round-trip"])
@given(st.integers(0, 2**32), st.booleans())
def test_costs_keep_out_of_zones(direction, seed, directed):
    network = zoned_network(seed, directed)
    there = by_networkx(network)
    expected = {"outward": there, "inward": there.T, "round-trip": there + there.T if directed else there}[
        direction
    ]
    costs = lb.Costs.from_network(network, direction=direction)
    assert np.array_equal(costs.matrix(), expected)
    assert np.array_equal(costs.source.nearest(np.array([0, 2]))[0], expected[[0, 2]].min(axis=0))
    start, sites, found = costs.source.within(np.arange(len(network)), np.full(len(network), 7.0))
    near = np.full_like(expected, np.inf)
    near[sites, np.repeat(np.arange(len(network)), np.diff(start))] = found
    assert np.array_equal(near, np.where(expected <= 7, expected, np.inf))
    unhindered = lb.Costs.from_network(network.with_zones(None), direction="outward").matrix()
    assert has_shortcuts(network) == (not np.array_equal(unhindered, there))


def test_a_solver_that_cannot_keep_out_says_so():
    network = lb.Network.from_edges([0, 1, 0], [1, 2, 2], [1, 1, 5]).with_zones(
        np.array([False, True, False])
    )
    with pytest.warns(UserWarning, match="Costs.from_network"):
        lb.ordered_median(network, "median")
    solution = lb.p_median(network, 1, node_weight=[9, 0, 1])
    assert solution.objective == 5
