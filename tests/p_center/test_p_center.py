import itertools
import math
import pickle

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

import locbench as lb
from locbench.algorithms.network.cactus import cactus_of
from locbench.algorithms.p_center.capacitated_network import CapacitatedNetwork
from locbench.algorithms.p_center.covering import CactusCover
from locbench.algorithms.p_center.growing_core import GrowingCore
from locbench.algorithms.p_center.solve import as_problem
from locbench.algorithms.sites.arguments import METHODS, Options
from locbench.claims.reproductions import thesis
from locbench.generators.networks import NETWORKS
from tests.network.small_networks import CACTI, TREES, awkward, awkward_weights, distances

every_method = pytest.mark.parametrize("method", METHODS)
both_forms = pytest.mark.parametrize("absolute", [True, False])
SEEDS = range(8)


def edges(*triples):
    return lb.Network.from_edges(*zip(*triples, strict=True))


def close(value):
    return pytest.approx(value, rel=1e-9, abs=1e-13)


def assert_valid(network, solution, node_weight, absolute, demand=None, capacity=None, existing=()):
    """The assignment serves everyone who needs it, within the capacities and the radius reported."""
    n = len(network)
    assert absolute or all(point.v is None for point in solution.x)
    assert len(solution.existing) == len(existing)
    table = distances(network, solution.x + solution.existing)
    node, center, amount, distance = solution.assignment
    assert distance == close(table[center, node])
    assert solution.radius == close((node_weight[node] * distance).max())
    served = np.bincount(node, amount, n)
    if capacity is None:
        assert distance == close(table.min(axis=0)[node])
        assert (served[node_weight > 0] == 1).all()
    else:
        assert served == close(demand)
        assert (np.bincount(center, amount, len(table)) <= solution.capacities * (1 + 1e-11)).all()


def compare(network, p, methods, **options):
    """All the methods agree on the radius, and `cover` agrees with it on either side."""
    solutions = [lb.p_center(network, p, method=method, **options) for method in methods]
    radius = solutions[0].objective
    for method, solution in zip(methods, solutions, strict=True):
        assert_valid(network, solution, **options)
        assert len(solution.x) <= p
        assert solution.objective == solution.radius == solution.lower_bound == close(radius)
        assert solution.method.startswith(method)
        if method != "naive" and np.ndim(options.get("capacity")) == 0:
            enough = lb.cover(network, radius, method=method, **options)
            assert_valid(network, enough, **options)
            assert enough.objective == len(enough.x) <= p
            assert enough.radius <= radius * (1 + 1e-9)
            assert (
                radius == 0 or lb.cover(network, radius * (1 - 1e-8), method=method, **options).objective > p
            )
    return radius


def some_existing(network, rng):
    edge = int(rng.integers(len(network.tails)))
    inside = lb.NetworkPoint(network.tails[edge], network.heads[edge], network.lengths[edge] / 2, edge=edge)
    return [[], [], [int(rng.integers(len(network)))], [inside, 0]][rng.integers(4)]


def some_demand(n, rng):
    demand = [np.ones(n), rng.integers(0, 5, n) * 1.0, rng.integers(1, 4, n) / 10, rng.random(n)][
        rng.integers(4)
    ]
    demand[0] = demand[0] or 1
    return demand


@both_forms
@pytest.mark.parametrize("kind", NETWORKS)
def test_methods_agree(kind, absolute, seeds=SEEDS):
    for seed in seeds:
        rng = np.random.default_rng(seed)
        n = int(rng.integers(2, 9))
        network, methods = awkward(kind, n, rng), ["naive", "auto"] + ["paper"] * (kind in CACTI)
        options = {"node_weight": awkward_weights(n, rng), "existing": some_existing(network, rng)}
        compare(network, int(rng.integers(1, 3 if absolute else 4)), methods, absolute=absolute, **options)


@both_forms
@pytest.mark.parametrize("kind", [*TREES, "ring", "random-graph", "one-way-streets"])
def test_methods_agree_with_capacities(kind, absolute, seeds=SEEDS):
    for seed in seeds if kind in TREES else seeds[::2]:
        rng = np.random.default_rng([seed, 1])
        n, p = int(rng.integers(2, 7)), int(rng.integers(1, 4 if kind in TREES or not absolute else 3))
        network, demand = awkward(kind, n, rng), some_demand(n, rng)
        existing = some_existing(network, rng) if rng.random() < 0.4 else []
        shares = rng.integers(1, 5, p + len(existing)) if rng.random() < 0.5 else np.ones(p + len(existing))
        capacity = shares / shares.sum() * demand.sum() * rng.choice([1, 1.2, 2])
        methods = ["naive", "auto"] + ["paper"] * (kind in TREES and not existing)
        options = {"node_weight": awkward_weights(n, rng), "demand": demand, "existing": existing}
        compare(
            network,
            p,
            methods,
            absolute=absolute,
            capacity=capacity if np.ptp(shares) else capacity[0],
            **options,
        )


@both_forms
@pytest.mark.parametrize("kind", CACTI)
def test_cactus_methods_agree_with_set_cover(kind, absolute, seeds=range(2)):
    for seed in seeds:
        rng = np.random.default_rng([seed, 2])
        network, weights, p = awkward(kind, 45, rng), awkward_weights(45, rng), int(rng.integers(1, 12))
        radius = compare(network, p, ["paper", "auto"], node_weight=weights, absolute=absolute)
        solver = GrowingCore(
            as_problem(network, absolute, node_weight=weights), Options("auto", math.inf, math.inf, 0)
        )
        solver.smallest_radius(p)
        assert solver.high == close(radius)


@both_forms
def test_capacitated_greedy_agrees_with_the_integer_program(absolute, seeds=range(4)):
    for seed in seeds:
        rng = np.random.default_rng([seed, 3])
        network, weights, demand = (
            awkward(TREES[seed % 4], 16, rng),
            awkward_weights(16, rng),
            some_demand(16, rng),
        )
        capacity = demand.sum() / 4.5 * (1 if seed % 2 else np.array([0.5, 0.5, 1, 1, 1.7]))
        options = {"capacity": capacity, "demand": demand, "node_weight": weights, "absolute": absolute}
        solver = CapacitatedNetwork(as_problem(network, **options), Options("auto", math.inf, math.inf, 0))
        solver.smallest_radius(5)
        assert solver.search.high == close(compare(network, 5, ["paper", "auto"], **options))


@both_forms
@pytest.mark.parametrize("kind", ["ring", "large-cycles"])
def test_ring_scan_finds_as_good_a_cut_as_trying_each(kind, absolute, seeds=range(20)):
    for seed in seeds:
        rng = np.random.default_rng([seed, 4])
        n = int(rng.integers(7, 90))
        network = awkward(kind, n, rng)
        problem = as_problem(network, absolute, node_weight=awkward_weights(n, rng))
        each, scan = (CactusCover(problem, cactus_of(network), every) for every in (True, False))
        for radius in rng.lognormal(1, 1.5, 30):
            assert scan.count(radius, n) == each.count(radius, n)


@pytest.mark.parametrize("kind", ["roads", "random-graph", "one-way-streets"])
def test_vertex_cover_agrees_with_the_full_integer_program(kind):
    network = NETWORKS[kind](150, np.random.default_rng(0))
    table = distances(network, [lb.NetworkPoint(v) for v in range(150)])

    def fewest(reaches):
        return round(optimize.milp(np.ones(150), integrality=1, constraints=(reaches * 1.0, 1, np.inf)).fun)

    radius = lb.p_center(network, 7, absolute=False).objective
    assert fewest(table <= radius * (1 + 1e-12)) <= 7 < fewest(table < radius * (1 - 1e-12))
    assert lb.cover(network, radius / 2, absolute=False).objective == fewest(
        table <= radius / 2 * (1 + 1e-12)
    )


@both_forms
@pytest.mark.parametrize("method", ["auto", "paper"])
@pytest.mark.parametrize("kind", TREES)
def test_no_two_witnesses_can_share_a_center(kind, method, absolute):
    for seed in SEEDS:
        rng = np.random.default_rng(seed)
        network, weights = awkward(kind, 30, rng), rng.integers(1, 4, 30) * 1.0
        solution = lb.p_center(network, 3, absolute=absolute, node_weight=weights, method=method)
        table = distances(network, [lb.NetworkPoint(v) for v in range(30)])

        def shared_at(u, v, table=table, weights=weights):
            if absolute:
                return table[u, v] / (1 / weights[u] + 1 / weights[v])
            return np.maximum(weights[u] * table[u], weights[v] * table[v]).min()

        assert len(set(solution.witness)) == 4
        assert min(itertools.starmap(shared_at, itertools.combinations(solution.witness, 2))) == close(
            solution.objective
        )
        half = lb.cover(
            network, solution.objective / 2, absolute=absolute, node_weight=weights, method=method
        )
        assert len(half.witness) == half.objective
        assert (
            min(itertools.starmap(shared_at, itertools.combinations(half.witness, 2)))
            > solution.objective / 2
        )


@every_method
def test_cases_that_break_the_printed_algorithms(method):
    def fewest(network, reaches, **options):
        return lb.cover(network, 12, node_weight=12 / np.array(reaches), method=method, **options).objective

    assert fewest(edges((0, 1, 1), (1, 2, 2), (2, 0, 1)), [1, 3, 1]) == 1
    assert fewest(edges((0, 1, 1), (1, 2, 3), (2, 0, 2)), [2, 3, 1]) == 1
    assert fewest(edges((0, 1, 1), (1, 2, 2), (1, 3, 4)), [4, 4, 1e-3, 3], capacity=2, absolute=False) == 2
    fork, triangle = edges((0, 1, 2), (0, 2, 1)), edges((0, 1, 1), (1, 2, 1), (2, 0, 1))
    assert lb.p_center(fork, 1, node_weight=[1, 3, 1], absolute=False, method=method).objective == 3
    assert lb.p_center(triangle, 1, node_weight=[1, 2, 2], method=method).objective == close(4 / 3)
    claw = edges((0, 1, 1), (1, 2, 1), (1, 3, 1))
    solution = lb.cover(claw, 1, capacity=1, demand=[0, 0, 2, 2], method=method)
    assert solution.objective == 4
    assert solution.radius <= 1


@pytest.mark.parametrize("method", ["auto", "naive"])
def test_centers_may_share_a_place(method):
    """Figure 3.2 of the thesis. Its reproduction runs "paper"."""
    solution = lb.p_center(nx.Graph(thesis.STAR), thesis.CENTERS, capacity=thesis.CAPACITY, method=method)
    assert (solution.x, solution.objective) == ([lb.NetworkPoint(thesis.MIDDLE)] * 2, 1)
    assert [sum(served.values()) for served in solution.served] == [thesis.CAPACITY] * 2


@pytest.mark.parametrize(
    ("method", "capacities", "nodes", "splits"),
    [
        *((method, [26, 33, 41, 30, 30, 40], 2, True) for method in METHODS),
        *((method, [26, 26, 26, 41, 41, 40], 2, False) for method in METHODS),
        ("auto", [26, 33, 41, 30, 30, 40, 27, 28, 45, 31, 32, 37], 4, True),
        ("auto", [26, 26, 26, 26, 26, 26, 40, 40, 40, 40, 41, 43], 4, False),
    ],
)
def test_radius_is_zero_just_if_a_three_partition_exists(method, capacities, nodes, splits):
    """Section 3.4 of the thesis."""
    solution = lb.p_center(
        nx.path_graph(nodes), 3 * nodes, capacity=capacities, demand=[100] * nodes, method=method
    )
    assert (solution.objective == 0) == splits
    assert [sum(served.values()) for served in solution.served] == close(capacities)


@every_method
def test_cover_takes_the_largest_capacities_on_offer(method):
    solution = lb.cover(nx.path_graph(5), 1, capacity=[1, 3, 1, 2], method=method)
    assert (solution.objective, solution.capacities.tolist()) == (2, [3, 2])
    with pytest.raises(lb.Infeasible, match=r"all 4 centers on offer need a radius of 0\.5"):
        lb.cover(nx.path_graph(5), 0.25, capacity=[1, 3, 1, 2], method=method)


@pytest.mark.parametrize("method", ["auto", "paper"])
def test_far_more_centers_than_nodes(method):
    solution = lb.cover(nx.path_graph(3), 0.5, capacity=0.1, demand=[1000.05, 0.3, 2000.05], method=method)
    assert solution.objective == 30004
    assert lb.p_center(nx.path_graph(3), 10**15, method=method).objective == 0
    with pytest.raises(lb.TooLarge):
        lb.cover(nx.path_graph(3), 1, capacity=1e-15, method=method)


@every_method
@given(
    st.sampled_from(CACTI),
    st.integers(0, 999),
    st.sampled_from([1e-150, 1e-9, 1e9, 1e150]),
    st.sampled_from([1e-90, 3.0, 1e90]),
)
def test_scale_and_numbering_change_nothing(method, kind, seed, scale, weight_scale):
    rng = np.random.default_rng(seed)
    network, weights, name = awkward(kind, 6, rng), awkward_weights(6, rng), rng.permutation(6)
    moved = lb.Network.from_edges(name[network.heads], name[network.tails], network.lengths * scale)
    found = lb.p_center(
        moved, 2, node_weight=dict(zip(name, weights * weight_scale, strict=True)), method=method
    )
    assert found.objective / scale / weight_scale == close(
        lb.p_center(network, 2, node_weight=weights).objective
    )


@every_method
@pytest.mark.parametrize("heavy", [0, 1])
def test_one_very_heavy_node(method, heavy):
    solution = lb.p_center(nx.path_graph(2), 1, node_weight={heavy: 1e12, 1 - heavy: 1}, method=method)
    assert solution.objective == pytest.approx(1e12 / (1e12 + 1), rel=1e-10)


def test_a_large_tree_with_few_capacitated_centers_is_not_refused():
    path = lb.Network.from_edges(np.arange(9999), np.arange(1, 10**4))
    assert lb.cover(path, 2000, capacity=2500, max_work=10**6).objective == 4
    with pytest.raises(lb.TooLarge):
        lb.cover(path, 2, capacity=2500, max_work=10**6)


def test_a_long_path_and_a_long_ring():
    n = 10**6
    assert lb.p_center(lb.Network.from_edges(np.arange(n - 1), np.arange(1, n)), 100).objective == 4999.5
    ring = lb.Network.from_edges(np.arange(10**5), np.roll(np.arange(10**5), 1))
    assert lb.p_center(ring, 100, absolute=False).objective == 500


@every_method
def test_labels_existing_and_spare_centers(method):
    graph = nx.path_graph(["depot", (1, 2), 7, frozenset()])
    solution = lb.p_center(graph, 1, existing=["depot"], method=method)
    assert solution.objective == 1
    assert solution.existing == [lb.NetworkPoint("depot")]
    assert sorted(map(len, pickle.loads(pickle.dumps(solution)).served)) in ([1, 3], [2, 2])
    assert lb.p_center(graph, 0, existing=[lb.NetworkPoint(7, (1, 2), 0.25)], method=method).objective == 1.75
    assert lb.cover(graph, 3, existing=["depot"], method=method).x == []
    assert len(set(lb.p_center(nx.star_graph(6), 4, method=method).x) - {lb.NetworkPoint(0)}) == 3


@every_method
def test_components_and_capacity_that_do_not_suffice(method):
    graph = nx.Graph([(0, 1), (1, 2), (3, 4)])
    graph.add_node(5)
    assert lb.p_center(graph, 3, method=method).objective == 1
    assert lb.p_center(graph, 2, existing=[5], method=method).objective == 1
    assert lb.p_center(graph, 2, node_weight=[1, 1, 1, 1, 1, 0], method=method).objective == 1
    assert lb.p_center(graph, 4, capacity=2, method=method).objective == 0.5
    assert lb.cover(graph, math.inf, method=method).objective == 3
    with pytest.raises(
        lb.Infeasible, match="3 components, of 3, 2 and 1 nodes, which need 3 new centers, but p is 2"
    ):
        lb.p_center(graph, 2, method=method)
    with pytest.raises(lb.Infeasible, match="need 4 new centers"):
        lb.p_center(graph, 3, capacity=2, method=method)
    with pytest.raises(lb.Infeasible, match="2 centers can serve 5 in all, but the demand is 6"):
        lb.p_center(graph, 2, capacity=2.5, method=method)
    with pytest.raises(lb.Infeasible, match="cannot be shared out"):
        lb.p_center(graph, 3, capacity=[1, 1, 9], method=method)


@pytest.mark.parametrize("capacity", [None, 30])
def test_time_limit_gives_a_plan_and_an_honest_bound(capacity):
    network = NETWORKS["roads"](80, np.random.default_rng(0))
    options = {"absolute": False, "capacity": capacity, "node_weight": np.ones(80), "demand": np.ones(80)}
    radius = lb.p_center(network, 3, **options).objective
    for solve, given_value, best in [(lb.p_center, 3, radius), (lb.cover, radius, 3)]:
        with pytest.warns(lb.NotConverged, match="time_limit"):
            solution = solve(network, given_value, time_limit=1e-9, **options)
        assert_valid(network, solution, **options)
        assert solution.lower_bound <= best <= solution.objective


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        (nx.complete_graph("abcd"), {"method": "paper"}, r"edge \('.', '.'\) lies on two cycles"),
        (nx.cycle_graph(3), {"method": "paper", "capacity": 3}, "needs a tree.*lies on a cycle"),
        (nx.DiGraph([(0, 1), (1, 0)]), {"method": "paper"}, "directed"),
        (nx.path_graph(2), {"method": "paper", "capacity": 2, "existing": [0]}, "existing centers"),
        (nx.path_graph(2), {"p": 0}, "p must be a whole number"),
        (nx.path_graph(2), {"capacity": [1, 1]}, "one for each of the 1 new"),
        (nx.path_graph(2), {"capacity": -1}, "capacity is -1"),
        (nx.path_graph(2), {"capacity": 1, "demand": [0, 0]}, "nothing to serve"),
        (nx.path_graph(2), {"existing": [0, 5]}, "existing: row 1: 5 is not a node"),
        (nx.path_graph(2), {"existing": 0}, "must be a list"),
        (nx.path_graph(2), {"existing": [lb.NetworkPoint(0, 1, 2)]}, "offset 2 is outside"),
        (nx.path_graph(3), {"existing": [lb.NetworkPoint(0, 2, 1)]}, r"no edge \(0, 2\)"),
        (nx.path_graph(2), {"node_weight": [1, -1]}, "node 1, row 1, has -1"),
        (edges((0, 1, 1e200)), {"node_weight": [1e200, 1]}, "overflow"),
        (nx.path_graph(200), {"p": 9, "method": "naive", "absolute": False}, "max_work"),
        (nx.cycle_graph(5000), {"method": "paper"}, "max_work"),
    ],
)
def test_bad_input_names_its_cause(graph, options, message):
    with pytest.raises(lb.InputError, match=message):
        lb.p_center(graph, **{"p": 1, **options})


@pytest.mark.parametrize("radius", [-1, math.nan, "far"])
def test_bad_radius(radius):
    with pytest.raises(lb.InputError, match="radius must be"):
        lb.cover(nx.path_graph(2), radius)
