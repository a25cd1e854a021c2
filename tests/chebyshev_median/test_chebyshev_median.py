import math
import pickle
import tracemalloc

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import locbench as lb
from locbench.algorithms.chebyshev_median.solve import METHODS
from locbench.generators.points import POINT_SETS, WEIGHTS

every_method = pytest.mark.parametrize("method", METHODS)
every_point_set = pytest.mark.parametrize("kind", POINT_SETS)
every_weighting = pytest.mark.parametrize("weighting", WEIGHTS)


@st.composite
def lattices(draw):
    rows = draw(st.lists(st.lists(st.integers(-5, 5), min_size=4, max_size=4), min_size=1, max_size=14))
    weights = draw(
        st.lists(st.sampled_from([0, 1, 1, 2, 0.1, math.pi]), min_size=len(rows), max_size=len(rows)).filter(
            any
        )
    )
    return np.array(rows, float)[:, : draw(st.integers(1, 4))], np.array(weights, float)


def proved_objective(points, weights, **options):
    """The objective, once the witness is confirmed to be a feasible matching of the same length."""
    solution = lb.chebyshev_median(points, weights, **options)
    assert solution.objective == pytest.approx(weights @ np.abs(points - solution.x).max(axis=1), rel=1e-11)
    pairs, amounts = solution.witness
    assert (amounts > 0).all()
    assert options or len(pairs) <= 4 * len(points)
    used = np.bincount(pairs.ravel(), np.repeat(amounts, 2), len(points))
    assert (used <= weights + 1e-13 * weights.sum()).all()
    length = amounts @ np.abs(points[pairs[:, 0]] - points[pairs[:, 1]]).max(axis=1)
    assert length == pytest.approx(solution.objective, rel=1e-9)
    return solution.objective


@every_point_set
@every_weighting
@pytest.mark.parametrize("method", ["auto", "paper", "flow"])
def test_agrees_with_the_linear_program(kind, weighting, method):
    for seed, (n, d) in enumerate([(1, 3), (2, 2), (9, 1), (30, 2), (25, 3), (20, 7)]):
        rng = np.random.default_rng(seed)
        points, weights = POINT_SETS[kind](n, rng, d), WEIGHTS[weighting](n, rng)
        expected = lb.chebyshev_median(points, weights, method="naive").objective
        assert proved_objective(points, weights, method=method) == pytest.approx(expected, rel=1e-9)


@every_point_set
@every_weighting
@pytest.mark.parametrize("d", [1, 2, 3, 10])
def test_sampling_and_folding_stay_exact(kind, weighting, d):
    rng = np.random.default_rng(d)
    assert proved_objective(POINT_SETS[kind](20_000, rng, d), WEIGHTS[weighting](20_000, rng)) > 0


@pytest.mark.parametrize("seed", range(5))
def test_flow_agrees_with_networkx(seed):
    rng = np.random.default_rng(seed)
    points, weights = rng.integers(0, 50, (15, 4)), rng.integers(1, 1000, 15)
    graph = nx.DiGraph()
    for i, weight in enumerate(weights.tolist()):
        graph.add_node(("source", i), demand=-weight)
        graph.add_node(("sink", i), demand=weight)
        for j in range(15):
            graph.add_edge(("source", i), ("sink", j), weight=-int(np.abs(points[i] - points[j]).max()))
    assert lb.chebyshev_median(points, weights, method="paper").objective == -nx.min_cost_flow_cost(graph) / 2


@every_method
@given(lattices())
def test_integer_points_have_a_half_integral_median(method, instance):
    """Theorem 4.1."""
    solution = lb.chebyshev_median(*instance, method=method)
    assert (2 * solution.x % 1 == 0).all()
    assert solution.objective == pytest.approx(proved_objective(*instance), rel=1e-12)


@pytest.mark.parametrize("kind", ["circle", "repeated", "collinear", "grid"])
def test_slivers_of_weight_do_not_shuttle_between_tied_hubs(kind):
    for seed in range(40):
        rng = np.random.default_rng(seed)
        n = (40, 300, 3000)[seed % 3]
        points = np.round(POINT_SETS[kind](n, rng, seed % 7 + 2), 1)
        assert proved_objective(points, WEIGHTS["nearly-equal"](n, rng)) > 0


def test_half_integral_after_sampling():
    points = np.random.default_rng(0).integers(-1000, 1000, (50_000, 5))
    assert (2 * lb.chebyshev_median(points).x % 1 == 0).all()


@every_method
@given(lattices(), st.sampled_from([1e-150, 1e-9, 1e9, 1e150]), st.sampled_from([1e-100, 1.0, 1e100]))
def test_scale_offset_and_order(method, instance, scale, weight_scale):
    points, weights = instance
    expected = lb.chebyshev_median(points, weights).objective * scale * weight_scale
    found = lb.chebyshev_median((points[::-1] + 1e4) * scale, weights[::-1] * weight_scale, method=method)
    assert found.objective == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("method", ["auto", "flow"])
def test_weights_over_many_orders_of_magnitude(method):
    rng = np.random.default_rng(0)
    points, weights = (
        rng.random((40, 3)),
        np.repeat(10.0 ** -np.arange(0, 100, 10), 4) * rng.uniform(1, 1.5, 40),
    )
    assert proved_objective(points, weights, method=method) > 0
    weights[7] = 1e18
    assert (lb.chebyshev_median(points, weights, method=method).x == points[7]).all()


def test_memory_is_linear():
    points = np.random.default_rng(0).random((200_000, 3))
    lb.chebyshev_median(points[:1000])
    tracemalloc.start()
    lb.chebyshev_median(points)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 * points.nbytes


def test_an_unused_witness_survives_pickling():
    solution = pickle.loads(pickle.dumps(lb.chebyshev_median([[0, 0], [3, 1]], method="paper")))
    assert solution.witness.pairs.tolist() == [[0, 1]]


def test_bad_input():
    with pytest.raises(lb.InputError, match="points: row 1, column 0 is nan"):
        lb.chebyshev_median([[0, 0], [math.nan, 1]])
    with pytest.raises(lb.InputError, match="weights: row 0 is -1"):
        lb.chebyshev_median([[0, 0], [1, 1]], [-1, 1])
    with pytest.raises(lb.InputError, match="overflow"):
        lb.chebyshev_median([[-1e308, 0], [1e308, 1]])
    with pytest.raises(lb.TooLarge):
        lb.chebyshev_median(np.ones((100_000, 3)), method="paper")
