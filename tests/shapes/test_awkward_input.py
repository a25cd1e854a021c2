"""Roads, repeated rows and other shapes that defeat sampling: the answers are proved, and cost no more."""

from functools import partial

import numpy as np
import pytest
from scipy.spatial import ConvexHull

import locbench as lb
from locbench.algorithms.primitives.repeats import repeats_in
from locbench.claims.catalog import ClaimCatalog
from locbench.generators import points, sphere
from tests.counting import steps

SIZE = 40_001
SHAPES = points.AWKWARD_SETS | {
    "narrow road": partial(points.road, noise=1e-7),
    "line": points.collinear,
    "two fifths unknown": lambda n, rng, d=2: np.where(
        rng.random((n, 1)) < 0.4, 0.0, 40 + rng.random((n, d))
    ),
}
CALLS = {
    "center": lambda xy, weights: partial(lb.euclidean_center, xy, weights),
    "median": lambda xy, weights: partial(lb.geometric_median, xy, weights),
    "Chebyshev median": lambda xy, weights: partial(lb.chebyshev_median, xy, weights),
    "fit": lambda xy, weights: partial(lb.l1_fit, xy[:, 0], xy[:, 1], weights),
}


@pytest.mark.parametrize("weights", [None, points.skewed_weights])
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("solver", CALLS)
def test_the_witness_proves_the_answer(solver, shape, weights):
    rng = np.random.default_rng(0)
    call = CALLS[solver](SHAPES[shape](SIZE, rng), weights and weights(SIZE, rng))
    assert lb.check(solution := call(), *call.args).proved and not solution.fallback


@pytest.mark.parametrize("d", [2, 3, 5])
@pytest.mark.parametrize("noise", [1e-3, 1e-5, 1e-6, 1e-7, 1e-9])
@pytest.mark.parametrize("seeds", [range(1), pytest.param(range(1, 6), marks=pytest.mark.slow)], ids=str)
def test_the_median_of_a_road_needs_few_passes(noise, d, seeds):
    for seed in seeds:
        road = points.road(10**5 + seed, np.random.default_rng(seed), d, noise)
        solution = lb.geometric_median(road)
        assert lb.check(solution, road).proved and not solution.fallback
        assert len(solution.history.cost) <= 16


def test_the_median_of_a_road_keeps_to_its_iterations():
    with pytest.warns(lb.NotConverged):
        solution = lb.geometric_median(points.road(SIZE, np.random.default_rng(0)), max_iterations=2)
    assert len(solution.history.cost) <= 3


@pytest.mark.parametrize("shape", ["one-place", "two-places", "half-unknown"])
@pytest.mark.parametrize("solver", [*CALLS, "sphere", "k-centrum"])
def test_repeated_rows_cost_few_more_steps(solver, shape):
    make = {
        "sphere": lambda xy, _: partial(
            lb.sphere_center, lb.unit_vectors(lat=20 * xy[:, 0], lon=20 * xy[:, 1])
        ),
        "k-centrum": lambda xy, _: partial(lb.rectilinear_ordered_median, xy, "k-centrum:4000"),
        **CALLS,
    }[solver]
    usual, repeated = (
        make(each(SIZE, np.random.default_rng(1)), None) for each in (points.uniform, SHAPES[shape])
    )
    assert steps(repeated) < 4 * steps(usual)


@pytest.mark.parametrize("seed", range(3))
def test_the_median_of_two_places_is_the_heavier(seed):
    xy = points.AWKWARD_SETS["two-places"](SIZE, rng := np.random.default_rng(seed))
    weights, (places, place_of) = rng.random(SIZE), np.unique(xy, axis=0, return_inverse=True)
    totals, solution = np.bincount(place_of.ravel(), weights), lb.geometric_median(xy, weights)
    assert solution.x == pytest.approx(places[totals.argmax()]) and lb.check(solution, xy, weights).proved
    assert solution.objective == pytest.approx(totals.min() * np.linalg.norm(places[0] - places[1]))


@pytest.mark.parametrize("lambdas", ["k-centrum:700", "k-centrum:5000", "centdian:0.3", "median"])
@pytest.mark.parametrize("shape", ["two-places", "half-unknown", "two fifths unknown"])
def test_an_ordered_median_is_the_same_when_equal_rows_are_set_a_hair_apart(shape, lambdas):
    xy = SHAPES[shape](8000, rng := np.random.default_rng(2))
    merged, apart = (
        lb.rectilinear_ordered_median(each, lambdas) for each in (xy, xy + 1e-11 * rng.random(xy.shape))
    )
    assert merged.status == "optimal" and merged.objective == pytest.approx(apart.objective, rel=1e-8)


@pytest.mark.parametrize("shape", ["one-place", "two-places", "half-unknown"])
def test_the_sphere_center_is_that_of_the_distinct_points(shape):
    lat, lon = 20 * SHAPES[shape](SIZE, np.random.default_rng(3)).T
    vectors = lb.unit_vectors(lat=lat, lon=lon)
    expected = lb.sphere_center(np.unique(vectors, axis=0), method="paper").objective
    assert lb.sphere_center(vectors).objective == pytest.approx(expected, abs=1e-13)


def test_points_on_two_parallels_get_the_center_of_their_hull():
    vectors = sphere.two_parallels(1200, np.random.default_rng(0))
    solution = lb.sphere_center(vectors)
    assert solution.objective == pytest.approx(
        np.pi - np.arccos(-ConvexHull(vectors).equations[:, 3].max()), 1e-10
    )
    assert lb.check(solution, vectors) and solution.status == "optimal" and solution.witness is not None


@pytest.mark.filterwarnings("ignore::locbench.NotConverged")
@pytest.mark.parametrize("seed", range(3))
def test_nearly_dependent_columns_leave_the_dual_values_balanced(seed):
    X = (rng := np.random.default_rng(seed)).standard_normal((20_000, 5))
    X[:, 1] = X[:, 3] = -X[:, 0] + 1e-12 * X[:, 1] * (rng.random(20_000) < 0.01)
    y = X.sum(axis=1) + rng.standard_normal(20_000)
    assert lb.check(lb.l1_fit(X, y), X, y).findings == ()


@pytest.mark.parametrize("places", [1, 7, 150])
def test_only_equal_rows_are_grouped(places):
    rng = np.random.default_rng(places)
    xy, column = rng.random((places, 2))[rng.integers(places, size=SIZE)], rng.integers(2, size=SIZE) * 1.0
    rows, group = repeats_in(xy, column)
    assert (xy[rows][group] == xy).all() and (column[rows][group] == column).all()
    assert len(rows) < SIZE / 10 and repeats_in(rng.random((SIZE, 2))) is None


@pytest.mark.parametrize("counts", [(257, 256), (513, 0), (500, 13)])
@pytest.mark.parametrize("solver", [lb.euclidean_center, lb.geometric_median])
def test_one_or_two_places_in_many_dimensions_need_no_fallback(solver, counts):
    rows = np.repeat(np.random.default_rng(0).random((2, 256)), counts, axis=0)
    assert lb.check(solution := solver(rows), rows).proved and not solution.fallback


def test_a_sum_of_norms_that_needs_many_short_steps_is_proved():
    kind = ClaimCatalog().claim("sum-of-norms/auto-slow").workloads[0]
    solution = kind.run(kind.make_input(2**14, np.random.default_rng(0))).solution
    assert solution.status == "optimal" and len(solution.history.cost) > 60


@pytest.mark.parametrize("heavier", [1.5, 3])
@pytest.mark.parametrize("count", [1, 10])
def test_a_few_heavier_points_on_the_whole_sphere_go_to_cells(count, heavier, monkeypatch):
    vectors = sphere.whole_sphere(3000, np.random.default_rng(0))
    weights = np.where(np.argsort(np.argsort(vectors[:, 2])) < count, heavier, 1.0)
    solution = lb.sphere_center(vectors, weights)
    monkeypatch.setattr("locbench.algorithms.sphere_center.one_center.MOST_CAPS", np.inf)
    by_bisection = lb.sphere_center(vectors, weights)
    assert "cells" in solution.method and "bisection" in by_bisection.method and solution.status == "optimal"
    assert solution.objective == pytest.approx(by_bisection.objective, rel=2e-9)
