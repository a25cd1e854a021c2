"""Small awkward networks, and distances on them by networkx, for the tests of every network solver."""

import networkx as nx
import numpy as np

import locbench as lb
from locbench.generators.networks import NETWORKS

TREES = ["tree", "path", "star", "caterpillar"]
CACTI = [*TREES, "ring", "small-cycles", "large-cycles"]
UNDIRECTED = [*CACTI, "road-grid", "roads", "random-graph"]


def awkward(kind, n, rng):
    """A generated network, shuffled, often with whole and zero lengths, a loop and a parallel edge."""
    plain = NETWORKS[kind](n, rng)
    tails, heads, lengths = plain.tails, plain.heads, plain.lengths
    style = rng.integers(4)
    if style:
        lengths = rng.integers(style > 1, 4, len(tails)) * (0.1 if style == 3 else 1.0)
    if len(tails) and rng.random() < 0.25:
        tails, heads = np.append(tails, [0, tails[-1]]), np.append(heads, [0, heads[-1]])
        lengths = np.append(lengths, rng.integers(1, 5, 2))
    name, order = rng.permutation(n), rng.permutation(len(tails))
    return lb.Network.from_edges(
        name[tails][order], name[heads][order], lengths[order], directed=plain.directed, labels=range(n)
    )


def awkward_weights(n, rng):
    return [np.ones(n), rng.integers(0, 4, n) * 1.0, rng.integers(1, 4, n) * 1.0, rng.lognormal(0, 1, n)][
        rng.integers(4)
    ]


def as_networkx(network):
    graph = nx.MultiDiGraph() if network.directed else nx.MultiGraph()
    graph.add_nodes_from(range(len(network)))
    graph.add_weighted_edges_from(
        zip(network.tails.tolist(), network.heads.tolist(), network.lengths, strict=True)
    )
    return graph


def distances(network, points):
    """A row for each NetworkPoint; the round trip if the network is directed."""
    table = nx.floyd_warshall_numpy(as_networkx(network))
    rows = np.empty((len(points), len(network)))
    for row, point in zip(rows, points, strict=True):
        u = network.index(point.u)
        v, length = (u, 0.0) if point.v is None else (network.index(point.v), network.lengths[point.edge])
        assert point.v is None or {u, v} == {network.tails[point.edge], network.heads[point.edge]}
        assert 0 <= point.offset <= length
        if network.directed:
            row[:] = length + table[v] + table[:, u]
        else:
            row[:] = np.minimum(point.offset + table[u], length - point.offset + table[v])
    return rows
