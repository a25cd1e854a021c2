"""Choosing among candidate sites: against `naive`, against SciPy's `milp`, and by properties."""

import itertools
import math
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, sparse
from scipy.spatial.distance import cdist

import locbench as lb
from benchmarks.fuzz.thresholds import taking
from locbench.algorithms.primitives.compressed_rows import lists_of
from locbench.algorithms.runtime.progress import listener
from locbench.algorithms.set_cover.packing_bound import packing_bound
from locbench.algorithms.set_cover.reduction import reduced
from locbench.algorithms.set_cover.solve import by_program, cover_with, exactly

pytestmark = pytest.mark.filterwarnings("error::locbench.NotConverged")


def outcome(solver, *arguments, **options):
    try:
        solution = solver(*arguments, **options)
    except lb.Infeasible:
        return math.inf
    assert solution.lower_bound == solution.objective
    return solution.objective


def textbook_median(costs, p, capacity=None, demand=None):
    """The assignment program. With a capacity, several centers may share a site."""
    m, n = costs.shape
    opens, none = sparse.eye(m), sparse.csr_array((n, m))
    rows = [
        (sparse.hstack([none, sparse.kron(np.ones((1, m)), sparse.eye(n))]), 1, 1),
        (sparse.hstack([-sparse.kron(opens, np.ones((n, 1))), sparse.eye(m * n)]), -np.inf, 0),
        (np.append(np.ones(m), np.zeros(m * n))[None], 0, p),
    ]
    if capacity:
        rows.append((sparse.hstack([-capacity * opens, sparse.kron(opens, demand[None])]), -np.inf, 0))
    prices, whole = np.append(np.zeros(m), costs), np.arange(m + m * n) < m
    return optimize.milp(prices, constraints=rows, integrality=whole, options={"mip_rel_gap": 0}).fun


def textbook_cover(reaches, whole=True):
    ones = np.ones(len(reaches))
    result = optimize.milp(ones, constraints=(reaches.T * 1.0, 1, np.inf), integrality=ones * whole)
    return math.inf if result.fun is None else round(result.fun, 6)


@pytest.mark.parametrize("seed", range(60))
def test_matrices_agree_with_naive(seed):
    rng = np.random.default_rng(seed)
    m, n, p = rng.integers(1, 10), rng.integers(1, 25), int(rng.integers(1, 5))
    matrix = rng.integers(0, 9, (m, n)) if seed % 2 else rng.lognormal(0, 4, (m, n))
    matrix = np.where(rng.random((m, n)) < rng.choice([0, 0.2, 0.5]), np.inf, matrix)
    costs = lb.Costs.from_matrix(matrix, np.append(1, rng.integers(0, 4, n - 1)))
    existing = rng.integers(m, size=seed % 3).tolist()
    for solver, limit in ((lb.p_center, p), (lb.p_median, p), (lb.cover, 8)):
        expected = outcome(solver, costs, limit, existing=existing, method="naive")
        assert outcome(solver, costs, limit, existing=existing) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("seed", range(16))
def test_capacities_agree_with_naive(seed):
    rng = np.random.default_rng(seed)
    matrix = np.where(rng.random((4, 7)) < 0.1, np.inf, rng.integers(0, 12, (4, 7)))
    costs, existing = lb.Costs.from_matrix(matrix, rng.integers(1, 3, 7)), [1] * (seed % 2)
    capacity = rng.integers(3, 9, 3 + len(existing)) if seed % 4 > 1 else 6
    options = {"capacity": capacity, "demand": rng.integers(1, 4, 7), "existing": existing}
    for solver, limit in ((lb.p_center, 3), (lb.cover, 12)):
        found = outcome(solver, costs, limit, **options)
        assert found == outcome(solver, costs, limit, method="naive", **options)
        if found < math.inf:
            solution = solver(costs, limit, **options)
            customer, center, amount, _ = solution.assignment
            assert np.allclose(np.bincount(customer, amount), options["demand"])
            assert (np.bincount(center, amount, len(solution.capacities)) <= solution.capacities + 1e-9).all()


@pytest.mark.parametrize("seed", range(3))
def test_the_capacitated_median_agrees_with_the_textbook(seed):
    rng = np.random.default_rng(seed)
    matrix, demand = rng.random((6, 14)), rng.uniform(1, 3, 14)
    capacity = demand.sum() / 2.9
    found = outcome(lb.p_median, lb.Costs.from_matrix(matrix), 3, capacity=capacity, demand=demand)
    assert found == pytest.approx(textbook_median(matrix, 3, capacity, demand), rel=1e-6)


@pytest.mark.parametrize("paths", [[], ["sites: median by program"], ["sites: short lists"]], ids=str)
@pytest.mark.parametrize("seed", range(3))
def test_every_way_to_a_median_agrees_with_the_textbook(seed, paths):
    rng = np.random.default_rng(seed)
    matrix = rng.random((22, 40))  # no metric, so the bound leaves a gap
    with taking("sites: no swaps", *paths):  # without swaps, a false bound loses the optimum
        found = outcome(lb.p_median, lb.Costs.from_matrix(matrix), 4)
    assert found == pytest.approx(textbook_median(matrix, 4))


@pytest.mark.parametrize(("metric", "name"), [("euclidean",) * 2, ("l1", "cityblock"), ("chebyshev",) * 2])
def test_points_agree_with_the_textbook(metric, name):
    rng = np.random.default_rng(1)
    customers, sites, weights = rng.random((400, 2)), rng.random((50, 2)), rng.uniform(1, 2, 400)
    costs, matrix = (
        lb.Costs.from_points(customers, sites, weights, metric),
        cdist(sites, customers, name) * weights,
    )
    solution = lb.p_center(costs, 6)
    assert solution.lower_bound == pytest.approx(matrix[solution.x].min(axis=0).max())
    assert textbook_cover(matrix < solution.objective * (1 - 1e-9)) > 6
    assert outcome(lb.cover, costs, 0.5) == textbook_cover(matrix <= 0.5)


@pytest.mark.parametrize("seed", range(12))
def test_reduction_and_packing_keep_the_optimum(seed):
    rng = np.random.default_rng(seed)
    sets = cdist(rng.random((60, 2)), points := rng.random((300, 2))) < 0.25
    sets = np.vstack([sets, np.eye(len(points), dtype=bool)])
    fewest, cover = int(textbook_cover(sets)), reduced(lists_of(sets.T), len(sets), math.inf)
    assert len(cover.sets) < 60 and len(cover.elements) < 150
    assert textbook_cover(sets[cover.sets][:, cover.elements]) == fewest
    relaxed = textbook_cover(sets, whole=False)
    assert 0.9 * relaxed < packing_bound(cover, math.floor(relaxed - 1e-3), 400, math.inf) <= relaxed + 1e-6
    assert cover_with(sets, fewest - 1, math.inf) is None
    assert sets[cover_with(sets, fewest, math.inf)].any(axis=0).all()


@pytest.mark.parametrize(
    ("seed", "direction"), list(itertools.product(range(4), ["outward", "inward", "round-trip"]))
)
def test_streets_agree_with_their_matrix(seed, direction):
    rng = np.random.default_rng(seed)
    graph = nx.gnm_random_graph(150, 600, seed=seed, directed=True)
    nx.add_cycle(graph, range(150 - seed))
    nx.set_edge_attributes(
        graph, {edge: rng.random() * (rng.random() < 0.9) for edge in graph.edges}, "length"
    )
    out = nx.floyd_warshall_numpy(graph, weight="length")
    matrix = {"outward": out, "inward": out.T, "round-trip": out + out.T}[direction][:12, 5:]
    streets = lb.Costs.from_network(graph, range(5, 150), range(12), direction=direction)
    for solver, limit in ((lb.p_center, 3), (lb.p_median, 3), (lb.cover, matrix.min(axis=0).max() * 1.05)):
        expected = outcome(solver, lb.Costs.from_matrix(matrix), limit, method="naive")
        assert outcome(solver, streets, limit) == pytest.approx(expected)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), min_size=1, max_size=10),
    st.integers(1, 4),
    st.sampled_from([2.0**-600, 1e-3, 1, 2.0**600]),
    st.randoms(use_true_random=False),
)
def test_ties_scale_shift_and_order_change_nothing(points, p, scale, random):
    moved = (np.array(random.sample(points, len(points))) + 1000) * scale
    for solver in (lb.p_center, lb.p_median):
        expected = solver(lb.Costs.from_points(points), p, method="naive").objective
        solution = solver(lb.Costs.from_points(moved), p)
        assert solution.objective / scale == pytest.approx(expected, rel=1e-9)
        assert len(set(solution.x)) == min(p, len(points))


def test_labels_weights_and_the_assignment():
    frame = pd.DataFrame([[1, 5, 9], [7, 2, 3]], index=["west", "east"], columns=["a", "b", "c"])
    long = (
        frame.stack().rename_axis(["site", "customer"]).reset_index(name="cost").assign(people=[10, 1, 2] * 2)
    )
    for costs in (
        lb.Costs.from_matrix(frame, pd.Series({"c": 2, "a": 10, "b": 1})),
        lb.Costs.from_table(long, weights="people"),
    ):
        assert (lb.p_median(costs, 1).x, lb.p_median(costs, 1).objective) == (["west"], 33)
        assert lb.p_center(costs, 1, existing=["west"]).served == [{"b": 1, "c": 1}, {"a": 1}]


def test_the_globe():
    places = pd.DataFrame({"lat": [0, 0, 0], "lon": [170, -170, 180]}, index=["a", "b", "c"])
    solution = lb.p_center(lb.Costs.from_points(places, metric="km"), 1)
    assert solution.x == ["c"] and solution.objective == pytest.approx(1111.95, abs=0.01)
    vectors = lb.unit_vectors(lat=places.lat, lon=places.lon)
    assert lb.p_median(lb.Costs.from_points(vectors, metric="sphere"), 1).objective == pytest.approx(
        math.radians(20)
    )


def test_points_snap_to_nodes():
    graph = nx.path_graph(5)
    nx.set_node_attributes(graph, {node: {"x": node, "y": 0} for node in graph})
    costs = lb.Costs.from_network(graph, customers=[[0.1, 0], [0, 0.3], [4, 0]], weights=[1, 1, 3])
    assert costs.largest_snap == pytest.approx(0.3) and lb.p_median(costs, 1).x == [4]
    with pytest.warns(UserWarning, match="far from every node"):
        lb.Costs.from_network(graph, customers=np.array([[0, 40.0]]))


def test_the_unreachable_are_named():
    frame = pd.DataFrame([[1, np.inf, np.inf], [np.inf, 2, np.inf]], columns=["a", "b", "island"])
    for solver in (lb.p_center, lb.p_median, lb.cover):
        with pytest.raises(lb.Infeasible, match="'island'"):
            solver(lb.Costs.from_matrix(frame), 2)
        with pytest.raises(lb.Infeasible, match=r"'a'|'b'"):
            solver(lb.Costs.from_matrix(frame, [1, 1, 0]), 1)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: lb.Costs.from_matrix([[1, np.nan]]), "customer 1"),
        (lambda: lb.Costs.from_matrix([[1, -1]]), "customer 1"),
        (lambda: lb.Costs.from_matrix([[1, 1]], [1, -1]), "weights: customer 1"),
        (lambda: lb.Costs.from_matrix([[1e308, 1e308]]), "overflow"),
        (lambda: lb.Costs.from_table({"site": "aa", "customer": "bb"}), "list of labels"),
        (lambda: lb.Costs.from_table({"site": [1, 1], "customer": [2, 2], "cost": [3, 4]}), "another cost"),
        (lambda: lb.Costs.from_table({"site": [1], "customer": [None], "cost": [3]}), "no label"),
        (lambda: lb.Costs.from_points([[1, 2]], metric="sphere"), "unit_vectors"),
        (lambda: lb.Costs.from_points([[1, 2]], [[1, 2, 3]]), "3 coordinates"),
        (lambda: lb.Costs.from_network(nx.path_graph(2), [0, 7]), "7 is not a node"),
        (lambda: lb.Costs.from_network(nx.path_graph(2), [[0.5, 1]]), "nodes have none"),
        (lambda: lb.p_median(np.ones((2, 2)), 1), "from_matrix"),
        (lambda: lb.p_median(lb.Costs.from_matrix([[1]]), 1, existing=[3]), "existing: 3"),
        (lambda: lb.p_center(lb.Costs.from_matrix([[1]]), 1, method="paper"), "paper"),
        (lambda: lb.p_center(lb.Costs.from_matrix(np.ones((99, 9))), 9, method="naive"), "steps"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(lb.InputError, match=words):
        call()


@pytest.mark.parametrize(("solver", "limit"), [(lb.p_center, 9), (lb.p_median, 9), (lb.cover, 0.25)])
def test_a_search_cut_short_and_its_progress_are_honest(solver, limit):
    costs, heard = lb.Costs.from_points(np.random.default_rng(0).random((150, 2))), []
    token = listener.set(lambda best, bound: heard.append((best, bound)))
    optimum = outcome(solver, costs, limit)
    listener.reset(token)
    assert heard and all(
        bound <= optimum * (1 + 1e-9) and best >= optimum * (1 - 1e-9) for best, bound in heard
    )
    with warnings.catch_warnings(record=True, action="always") as caught:
        hurried = solver(costs, limit, time_limit=1e-9)
    assert hurried.lower_bound < optimum <= hurried.objective and "time limit" in str(caught[0].message)


@pytest.mark.parametrize("seed", range(20))
def test_branching_and_the_program_agree_with_the_textbook(seed):
    sets = np.random.default_rng(seed).random((25, 30)) < 0.3
    fewest, cover = int(textbook_cover(sets)), reduced(lists_of(sets.T), len(sets), math.inf)
    for decide in (exactly, by_program):
        assert decide(cover, fewest - 1, math.inf) is None
        found = decide(cover, fewest, math.inf)
        assert len(found) == fewest and sets[found].any(axis=0).all()


def test_cp_sat_decides_as_highs_does(monkeypatch):
    pytest.importorskip("ortools")
    sets = np.random.default_rng(0).random((30, 60)) < 0.25
    fewest, cover = int(textbook_cover(sets)), reduced(lists_of(sets.T), len(sets), math.inf)
    monkeypatch.setenv("LOCBENCH_SET_COVER", "cp-sat")
    assert by_program(cover, fewest - 1, math.inf) is None
    assert sets[by_program(cover, fewest, math.inf)].any(axis=0).all()
