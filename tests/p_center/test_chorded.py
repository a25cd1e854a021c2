from functools import partial

import networkx as nx
import numpy as np
import pytest

import locbench as lb
from locbench.algorithms.p_center.blocks import chorded_blocks
from locbench.checking.check import confirm
from locbench.generators.networks import chorded_cycles, chorded_ring

both_forms = pytest.mark.parametrize("absolute", [True, False])


def blocks_with_chords(rng, count, longest):
    """Edges, cycles, and three paths between two junctions, with whole lengths and shuffled nodes."""
    graph = nx.empty_graph(1)
    for block in range(count):
        first, paths = len(graph), 3 if block == 0 else rng.integers(1, 4)
        piece = nx.empty_graph([first, first + 1])
        for path in range(paths):
            inner = first + len(piece) + np.arange(rng.integers(path > 0, longest + 1))
            nx.add_path(piece, [first, *inner.tolist(), first + 1])
        piece = nx.relabel_nodes(piece, {int(rng.choice(list(piece))): int(rng.integers(first))})
        graph = nx.convert_node_labels_to_integers(nx.compose(graph, piece))
    ends = rng.permutation(len(graph))[np.array(graph.edges)]
    return lb.Network.from_edges(*ends.T, rng.integers(0, 7, len(ends)))


def radius(network, p, method, **options):
    solution = confirm(partial(lb.p_center, network, p, method=method, **options))
    assert method == "naive" or "chords" in solution.method
    assert solution.lower_bound == solution.objective
    return solution.objective


@both_forms
@pytest.mark.parametrize("seed", range(20))
def test_both_methods_agree_with_brute_force(seed, absolute):
    rng = np.random.default_rng(seed)
    network = blocks_with_chords(rng, 2, 2)
    weights = rng.integers(0, 4, len(network)) + np.eye(len(network))[0]
    options = {"absolute": absolute, "node_weight": weights, "existing": [1] * (seed % 3 == 0)}
    for p in (1, 2, 3):
        least = radius(network, p, "naive", **options)
        for method in ("paper", "auto"):
            assert radius(network, p, method, **options) == pytest.approx(least, rel=1e-9)
            assert confirm(partial(lb.cover, network, least, method=method, **options)).objective <= p


@both_forms
@pytest.mark.parametrize("seed", range(20))
def test_the_default_s_few_edges_are_as_good_as_every_spanning_tree(seed, absolute):
    rng = np.random.default_rng(seed)
    network = blocks_with_chords(rng, 4, 15)
    options = {"absolute": absolute, "node_weight": rng.integers(1, 4, len(network))}
    for reach in (0, 2, 5, 9, 14, 20, 30, 45, 70, 120):
        paper, auto = (lb.cover(network, reach, method=m, **options) for m in ("paper", "auto"))
        assert auto.objective == paper.objective
        assert max(auto.radius, paper.radius) <= reach * (1 + 1e-10)


def test_a_long_ring_with_a_chord_is_solved_by_its_blocks_unless_the_centers_are_few():
    network = chorded_ring(3000, np.random.default_rng(0))
    least = radius(network, 50, "auto")
    assert lb.cover(network, least).objective <= 50 < lb.cover(network, least * (1 - 1e-8)).objective
    assert "chords" not in lb.p_center(network, 1, absolute=False).method


def test_a_second_chord_is_refused():
    graph = nx.cycle_graph(8)
    graph.add_edges_from([(0, 2), (4, 6)])
    with pytest.raises(lb.InputError, match="one chord each"):
        lb.cover(graph, 1, method="paper")


@pytest.mark.parametrize("make", [chorded_ring, chorded_cycles])
def test_the_generators_have_chords(make):
    assert all(chorded_blocks(make(n, np.random.default_rng(n))) for n in range(4, 30))
