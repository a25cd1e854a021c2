"""The defaults' paths for wide, clustered and small-world input, against references that share no code."""

import multiprocessing
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from unittest.mock import Mock

import numpy as np
import pytest
from scipy import optimize, sparse
from scipy.sparse import csgraph
from scipy.spatial import ConvexHull

import locbench as lb
from locbench.algorithms.chebyshev_median import sampling
from locbench.algorithms.euclidean_center import working_set
from locbench.algorithms.runtime import threads
from locbench.algorithms.sum_of_norms import median_wide
from locbench.checking.check import confirm
from locbench.claims.shapes import CLAIMS
from locbench.generators import networks, points, regression, sphere

rng = np.random.default_rng
SHAPES = [points.normal, points.cone, points.shifted, points.decaying, points.alternating, points.repeated]


def proved(solver, *arguments, by, **options):
    solution = confirm(partial(solver, *arguments, **options))
    assert by in solution.method
    assert solution.lower_bound == pytest.approx(solution.objective, rel=1.1e-9)
    return solution


@pytest.mark.parametrize("make", [*SHAPES, points.circle])
@pytest.mark.parametrize("weighted", [False, True])
def test_a_ball_in_many_dimensions_is_proved(make, weighted):
    weights = rng(1).uniform(1, 1.3, 300) if weighted else None
    proved(lb.euclidean_center, make(300, rng(0), 80), weights, by="auto")


def test_the_ball_around_the_axes_has_its_known_radius():
    solution = proved(lb.euclidean_center, np.eye(200), by="working set")
    assert solution.objective == pytest.approx(np.sqrt(1 - 1 / 200), rel=1e-12)


def test_copies_of_a_point_with_unequal_products_do_not_enter_the_support():
    gram = np.full((5, 5), 7.0)
    gram[4, 4] = np.nextafter(7.0, 8)
    support = working_set.Support(
        np.zeros(6, np.int64), np.ones(6), np.zeros((6, 6)), np.zeros(1, np.int64), 7.0
    )
    working_set._solve(gram, np.ones(5), support)
    assert support.members[: support.size[0]].tolist() == [0]


@pytest.mark.parametrize("seed", range(4))
def test_rounding_between_two_places_costs_the_median_no_pass(seed, monkeypatch):
    monkeypatch.setattr(median_wide, "_survey", survey := Mock(wraps=median_wide._survey))
    places = rng(seed).normal(size=(2, 200))
    solution = lb.geometric_median(np.repeat(places, [180, 420], axis=0))
    assert solution.x.tolist() == places[1].tolist()
    assert survey.call_count == len(solution.history.cost)


@pytest.mark.parametrize("bad", [np.nan, np.inf])
@pytest.mark.parametrize("solver", [lb.euclidean_center, lb.geometric_median])
def test_wide_input_with_a_bad_value_is_refused(solver, bad):
    rows = points.normal(600, rng(0), 200)
    rows[170, 99] = bad
    with pytest.raises(lb.InputError):
        solver(rows)


@pytest.mark.parametrize(("shift", "scale"), [(1e6, 1), (0, 1e-200), (0, 1e200)])
@pytest.mark.parametrize("solver", [lb.euclidean_center, lb.geometric_median])
def test_wide_input_can_be_moved_and_scaled(solver, shift, scale):
    rows = points.normal(600, rng(0), 200)
    assert solver(rows * scale + shift).objective / scale == pytest.approx(solver(rows).objective, rel=1e-8)


@pytest.mark.parametrize("make", SHAPES)
@pytest.mark.parametrize(("n", "d"), [(40, 3000), (600, 200)])
def test_a_median_in_many_dimensions_is_proved(make, n, d):
    proved(lb.geometric_median, make(n, rng(0), d), rng(1).uniform(1, 3, n), by="L-BFGS")


def test_a_heavy_point_is_the_median_in_many_dimensions():
    rows, weights = points.normal(600, rng(0), 200), np.append(500.0, np.ones(599))
    assert proved(lb.geometric_median, rows, weights, by="L-BFGS").x == pytest.approx(rows[0], abs=1e-6)


@pytest.mark.parametrize(("seed", "draw"), [(5, "exponential"), (0, "normal")])
def test_rounding_in_a_long_sum_does_not_stop_newton(seed, draw):
    assert "Newton" in lb.geometric_median(getattr(rng(seed), draw)(size=(10**6, 2))).method


@pytest.mark.parametrize("size", [5000, 5001])
@pytest.mark.parametrize("weighted", [False, True])
def test_points_on_a_line_need_no_bisection(size, weighted):
    weights = rng(1).uniform(1, 3, size) if weighted else None
    solution = proved(lb.geometric_median, points.collinear(size, rng(0)), weights, by="Newton")
    assert len(solution.history.cost) <= 2


def loss_by_highs(X, y, weights, quantile):
    design = np.column_stack([np.ones(len(y)), X])
    bounds = np.column_stack([2 * (quantile - 1) * weights, 2 * quantile * weights])
    return -optimize.linprog(-y, A_eq=design.T, b_eq=np.zeros(design.shape[1]), bounds=bounds).fun


@pytest.mark.parametrize("make", [regression.gaussian, regression.fixed_effects])
@pytest.mark.parametrize(("quantile", "weighted"), [(0.5, False), (0.9, True)])
def test_a_fit_with_many_columns_agrees_with_highs(make, quantile, weighted):
    X, y = make(640, rng(0), 64)
    weights = rng(1).uniform(1, 5, 640) if weighted else np.ones(640)
    solution = proved(lb.l1_fit, X, y, weights=weights, quantile=quantile, by="interior-point")
    assert solution.objective == pytest.approx(loss_by_highs(X, y, weights, quantile), rel=1e-8)


def test_a_sparse_design_with_a_repeated_column_gives_the_same_loss():
    X, y = regression.fixed_effects(640, rng(0), 64)
    wider = sparse.csr_array(np.column_stack([X, X[:, 5]]))
    assert lb.l1_fit(wider, y).objective == pytest.approx(lb.l1_fit(X, y).objective, rel=1e-10)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("lengths", [False, True])
@pytest.mark.parametrize("weighted", [False, True])
def test_the_median_of_a_small_world_agrees_with_scipy(seed, lengths, weighted):
    graph = networks.small_world(400, rng(seed))
    ends = np.unique(np.sort(np.column_stack([graph.tails, graph.heads])), axis=0).T
    costs = rng(seed).uniform(0.1, 9, len(ends[0])) if lengths else np.ones(len(ends[0]))
    weights = rng(seed).lognormal(0, 1.5, 400) if weighted else np.ones(400)
    matrix = sparse.csr_array((costs, tuple(ends)), (400, 400))
    distances = csgraph.dijkstra(matrix, directed=False)
    solution = lb.ordered_median(matrix + matrix.T, "median", node_weight=weights)
    assert "cut" in solution.method
    assert solution.objective == pytest.approx((distances @ weights).min(), rel=1e-12)


@pytest.mark.parametrize("seed", range(4))
def test_the_center_of_the_whole_sphere_is_opposite_the_nearest_facet(seed):
    vectors = sphere.whole_sphere(3000, rng(seed))
    radius = np.pi - np.arccos(-ConvexHull(vectors).equations[:, 3].max())
    assert proved(lb.sphere_center, vectors, by="cells").objective == pytest.approx(radius, rel=1e-9)


@pytest.mark.parametrize("spread", [1e-3, 0.1, 1])
def test_no_sampled_place_beats_the_weighted_center_of_the_whole_sphere(spread):
    vectors, weights = sphere.whole_sphere(1500, rng(0)), 1 + spread * rng(1).random(1500)
    solution = proved(lb.sphere_center, vectors, weights, by="cells")
    angles = np.arccos(np.clip(sphere.whole_sphere(5000, rng(2)) @ vectors.T, -1, 1))
    assert solution.objective <= (angles * weights).max(axis=1).min()


@pytest.mark.parametrize("size", [40000, 40001, 40100])
def test_two_far_clusters_leave_few_items_for_the_flow(size, monkeypatch):
    rows, moved, balance = points.alternating(2 * size, rng(0), 3), [], sampling.balance
    rows = np.vstack([rows[:80000:2], rows[1::2]])
    monkeypatch.setattr(
        sampling, "balance", lambda items, *rest: moved.append(len(items.ids)) or balance(items, *rest)
    )
    proved(lb.chebyshev_median, rows, by="auto")
    assert max(moved) < len(rows)


def threaded_answers():
    return [
        lb.geometric_median(points.decaying(3000, rng(0), 400)).x.tolist(),
        lb.sphere_center(sphere.whole_sphere(50000, rng(0))).x.tolist(),
        lb.ordered_median(networks.small_world(1500, rng(0)), "median").objective,
    ]


def test_answers_do_not_depend_on_threads(monkeypatch):
    monkeypatch.setattr(threads, "usable_cores", lambda: 1)
    alone = threaded_answers()
    monkeypatch.setattr(threads, "usable_cores", lambda: 3)
    monkeypatch.setattr(threads, "WORTH_THREADS", 0)
    with ThreadPoolExecutor(2) as callers:
        assert list(callers.map(lambda _: threaded_answers(), range(2))) == [alone, alone]


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_gives_the_same_answers():
    here = threaded_answers()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(threaded_answers).get(120) == here


@pytest.mark.parametrize("name", threads.LIMITS)
def test_the_usual_thread_limits_are_obeyed(name, monkeypatch):
    monkeypatch.setenv(name, "1")
    assert threads.usable_cores() == 1


PATHS = {
    "euclidean-center": "working set",
    "geometric-median": "with L-BFGS",
    "l1-fit": "interior-point",
    "ordered-median": "cut off",
    "sphere-center": "cells",
    "steiner-network": "heuristic",
}


@pytest.mark.slow
@pytest.mark.parametrize("claim", CLAIMS, ids=lambda claim: claim.id)
def test_a_claim_about_a_path_draws_instances_that_take_it(claim):
    for workload in claim.workloads:
        for size in claim.sizes[:2]:
            solution = workload.make_input(size, np.random.default_rng(0)).call()
            assert PATHS[claim.id.partition("/")[0]] in solution.method
