"""Far rows of no weight or very little, on the paths that only wide or large input takes."""

import warnings
from functools import partial

import numpy as np
import pytest

import locbench as lb
from locbench.algorithms.network.floyd_warshall import floyd_warshall
from locbench.algorithms.ordered_median import bounded_search
from locbench.checking.check import confirm
from locbench.generators.networks import roads, small_world


@pytest.mark.parametrize("solver", [lb.euclidean_center, lb.geometric_median, lb.chebyshev_median])
@pytest.mark.parametrize("shape", [(3, 24), (4200, 25)])
def test_a_far_row_of_no_weight_changes_nothing(solver, shape):
    points, weights = np.random.default_rng(1).random(shape), np.append(0, np.ones(shape[0] - 1))
    points[0] = 1e20
    found, expected = confirm(partial(solver, points, weights)), solver(points[1:], weights[1:])
    assert (found.x == expected.x).all() and found.lower_bound == expected.lower_bound and not found.fallback


def with_far_leaf(network, weight, rng):
    size = len(network)
    ends = np.append(network.tails, 0), np.append(network.heads, size)
    far = lb.Network.from_edges(*ends, np.append(network.lengths, 1e15))
    return far, np.append(rng.integers(1, 10, size) / 10, weight)


@pytest.mark.parametrize("weight", [0, 1e-15])
@pytest.mark.parametrize("seed", range(6))
def test_a_far_light_node_does_not_mislead_the_small_world_median(weight, seed):
    rng = np.random.default_rng(seed)
    network, weights = with_far_leaf(small_world(220, rng), weight, rng)
    found = lb.ordered_median(network, "median", node_weight=weights)
    assert found.objective == pytest.approx((floyd_warshall(network, np.inf) @ weights).min(), rel=1e-10)


def test_a_far_node_of_no_weight_does_not_blunt_the_bounds(monkeypatch):
    rng, searches, real = np.random.default_rng(0), [], bounded_search.one_way
    network, weights = with_far_leaf(roads(1000, rng), 0, rng)
    monkeypatch.setattr(bounded_search, "one_way", lambda *arguments: searches.append(1) or real(*arguments))
    confirm(partial(lb.ordered_median, network, "centdian:0.5", node_weight=weights))
    assert len(searches) < 100


def test_the_naive_chebyshev_median_proves_its_bound_itself(monkeypatch):
    from scipy import optimize

    points, real = np.random.default_rng(0).random((9, 3)), optimize.linprog
    best = lb.chebyshev_median(points, method="naive")
    assert lb.check(best, points).proved
    monkeypatch.setattr(optimize, "linprog", lambda c, **rest: real(c * np.arange(len(c)) / len(c), **rest))
    with pytest.warns(lb.NotConverged):
        assert lb.chebyshev_median(points, method="naive").lower_bound <= best.objective


@pytest.mark.filterwarnings("ignore::locbench.NotConverged")
@pytest.mark.parametrize("method", ["paper", "naive"])
def test_repeated_far_rows_hide_no_imbalance_of_a_fit(method):
    X, y = [[0, -1], [0, -1], [1, 2], [1e15, 1e15], [1e15, 1e15]], [-2, -2, 0, 1e15, 1e15]
    assert lb.l1_fit(X, y, intercept=False, method=method).lower_bound <= 3
    X, y = (
        [[100.215, 99.8053], [100.203, 99.8108], [1e12, 1e12], [1e12, 1e12]],
        [99.0899, 99.0825, 1e12, 1e12],
    )
    assert lb.l1_fit(X, y, method=method).lower_bound < 1e-3


@pytest.mark.filterwarnings("ignore::locbench.NotConverged")
@pytest.mark.parametrize("method", ["paper", "naive"])
def test_a_heavy_far_row_hides_no_imbalance_of_a_fit(method):
    X, y, weights = [-2e15, 2, 9e14, 0.5, 1], [4e14, 0.8, -7e13, 0.6, 0.3], [0.9, 0.9, 3e19, 0.1, 0.1]
    assert lb.l1_fit(X, y, weights, method=method).lower_bound < 8.35e13


@pytest.mark.parametrize("method", ["auto", "paper"])
def test_a_tiny_demand_fits_in_the_slack_of_a_center_on_a_tree(method):
    edge, demand = lb.Network.from_edges([0], [1], [0.1]), [0.74, 8.4e19]
    for order in (demand, demand[::-1]):
        found = lb.p_center(edge, 1, capacity=8.4e19, demand=order, node_weight=[2, 2], method=method)
        assert found.objective == pytest.approx(0.1)


def test_a_tiny_demand_takes_the_room_that_a_group_of_centers_has_left():
    edge, demand = lb.Network.from_edges([0], [1]), [2 - 2.0**-39, 2.0**-39]
    assert confirm(partial(lb.cover, edge, 9, capacity=1, demand=demand)).objective == 2


def test_a_fit_through_every_row_and_a_force_of_zero_have_sound_witnesses():
    assert confirm(partial(lb.l1_fit, [-1000, 0.2], [700, 1], quantile=0.1)).lower_bound == 0
    found = confirm(partial(lb.sum_of_norms, [[[1], [1], [0]]], [[1, 1, 1]], method="paper"))
    assert found.lower_bound == pytest.approx(1)


@pytest.mark.filterwarnings("error")
def test_a_singular_vertex_of_the_wide_fit_gives_no_warning():
    rng = np.random.default_rng(0)
    X, y = np.hstack([np.eye(32)[rng.integers(0, 32, 200)] for _ in range(2)]), rng.integers(0, 5, 200) * 1.0
    assert lb.l1_fit(X * 10.0 ** rng.integers(-6, 7, 64), y).objective == pytest.approx(
        lb.l1_fit(X, y).objective
    )


@pytest.mark.parametrize("method", ["auto", "paper", "naive"])
def test_a_fit_offers_no_dual_values_that_fail_to_balance(method):
    X, y = [0.6, *[1e15] * 4], [0.1, *[1e15] * 4]
    call = partial(lb.l1_fit, X, y, [44, 6.9e-14, 9.8e-14, 2.6e-14, 2e-14], quantile=0.1, method=method)
    with warnings.catch_warnings(action="ignore", category=lb.NotConverged):
        assert lb.check(call(), *call.args, **call.keywords).ok
