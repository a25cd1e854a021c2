"""Extreme input with a known optimum."""

import os
from functools import partial

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import locbench as lb
from locbench.checking.check import confirm

every_method = pytest.mark.parametrize("method", ["auto", "paper", "naive"])
SQUARE = [[1, 1], [2, 1], [1, 2], [2, 2]]
POINTS = np.random.default_rng(0).random((9, 3))


@every_method
@pytest.mark.parametrize("tie", [1e7, 1e12, 1e15])
def test_tied_facilities_act_as_one(tie, method):
    call = partial(lb.multifacility, SQUARE, [[1, 1, 0, 0], [0, 0, 1, 1]], [[0, tie], [0, 0]], method=method)
    assert confirm(call).objective == pytest.approx(8**0.5, rel=2e-9)


@pytest.mark.filterwarnings("ignore::locbench.NotConverged")  # x is near 1e13, so rounding may leave a gap
@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (1, 2, 3))])
def test_nearly_dependent_sparse_columns(seed):
    rng = np.random.default_rng(seed)
    A = sparse.random_array((2000, 120), density=0.03, rng=rng).toarray()
    c = rng.normal(size=(1000, 2)) + 10 * A[:, -1].reshape(-1, 2)
    A[:, -1] = A[:, 0] + 1e-12 * A[:, -1]
    best = lb.sum_of_norms(np.c_[A[:, :-1], A[:, -1] - A[:, 0]], c).objective  # the subtraction is exact
    solution = confirm(partial(lb.sum_of_norms, sparse.csr_array(A), c))
    assert best * (1 - 1e-8) <= solution.lower_bound <= best <= solution.objective * (1 + 1e-9)
    with pytest.warns(lb.NotConverged, match="nearly dependent"):
        assert lb.sum_of_norms(sparse.csr_array(A), c, max_work=1e6).lower_bound == 0


@every_method
@pytest.mark.parametrize("ratio", [1e3, 1e8, 1e15])
def test_a_heavy_point_away_from_the_origin(method, ratio):
    call = partial(lb.euclidean_center, [[4, 5], [1, 1], [2, 1], [1, 0]], [1, ratio, 1, 1], method=method)
    assert confirm(call).objective == pytest.approx(5 * ratio / (1 + ratio), rel=1e-12)


@every_method
def test_a_heavy_row_of_a_fit(method):
    call = partial(lb.l1_fit, [1, 2, 3, 4, 5], [2, 3, 4, 5, 9], [1, 1, 1, 1, 1e15], method=method)
    assert confirm(call).objective == pytest.approx(4)


@pytest.mark.parametrize("method", ["auto", "paper"])
def test_the_row_of_a_trimmed_outlier_does_not_matter(method):
    for seed in range(12):
        points = np.random.default_rng(seed).random((7, 2))
        points[-1] *= 1e10
        last, first = (
            lb.rectilinear_ordered_median(order, "trimmed:2:2", method=method)
            for order in (points, points[::-1])
        )
        assert (first.objective, first.status) == (pytest.approx(last.objective, rel=1e-9), "optimal")


@pytest.mark.parametrize("capacity", [4e6, [4e6, 4e6, 4e6, 1]])
def test_demand_one_over_a_fit(capacity):
    options = {"capacity": capacity, "demand": [1e6 + 1] + [1e6] * 7, "absolute": False}
    assert confirm(partial(lb.cover, nx.cycle_graph(8), 2, **options)).lower_bound == 3


@pytest.mark.parametrize("seed", range(int(os.environ.get("LOCBENCH_EXAMPLES", "6"))))
def test_near_fits_agree_with_enumeration(seed):
    rng = np.random.default_rng(seed)
    unit = 10.0 ** rng.integers(5, 10)
    capacity = unit * (np.array([3, 2, 2]) if seed % 2 else 3)
    options = {"capacity": capacity, "demand": unit + rng.integers(-1, 2, 6), "absolute": False}
    graph = lb.Network.from_edges(range(6), np.roll(range(6), 1), rng.random(6))
    found = [
        confirm(partial(lb.p_center, graph, 3, method=m, **options)).objective for m in ("auto", "naive")
    ]
    assert found[0] == pytest.approx(found[1])


def test_the_arrangement_takes_over_from_slow_boxes(monkeypatch):
    monkeypatch.setattr("locbench.algorithms.rectilinear.boxes.STEPS_IN_A_BOX", 10**9)
    solve = partial(lb.rectilinear_ordered_median, POINTS[:, :2], "trimmed:3:2")
    assert "arrangement" in solve().fallback
    assert solve().objective == pytest.approx(solve(method="naive").objective)
