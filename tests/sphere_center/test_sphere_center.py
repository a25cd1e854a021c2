import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

import locbench as lb
from locbench.algorithms.primitives.randomness import new_stream
from locbench.algorithms.sphere_center.sampling import sampled_cap
from locbench.algorithms.sphere_center.solve import METHODS
from locbench.generators import sphere
from locbench.generators.sphere import SPHERE_SETS
from tests.counting import steps

every_method = pytest.mark.parametrize("method", METHODS)
every_kind = pytest.mark.parametrize("kind", SPHERE_SETS)
lattice = st.lists(st.tuples(*[st.integers(-2, 2)] * 3).filter(any), min_size=1, max_size=9)
METRE = 1 / 6_371_000
OCTAHEDRON = np.vstack([np.eye(3), -np.eye(3)])


def close(value):
    return pytest.approx(value, rel=1e-9, abs=1e-14)


def angles(centers, points):
    """A row for each center. Chords keep their precision near 0 and π, where a cosine would not."""
    centers, points = (np.asarray(a, float) for a in (centers, points))
    centers, points = (a / np.hypot.reduce(a, axis=1, keepdims=True) for a in (centers, points))
    chords = [np.sqrt(((centers[:, None] + sign * points) ** 2).sum(axis=2)) for sign in (-1, 1)]
    return 2 * np.arctan2(*chords)


def radius(points, weights=None, **options):
    """The objective, once it is confirmed from the definition."""
    solution = lb.sphere_center(points, weights, **options)
    assert solution.x.shape == (options.get("p", 1), 3)
    served = angles(solution.x, points).min(axis=0) * (1 if weights is None else weights)
    assert solution.objective == close(served.max())
    if solution.lower_bound is not None:
        assert solution.lower_bound == pytest.approx(solution.objective, rel=1e-9, abs=1e-13)
    return solution.objective


def best_partition(points, weights, p):
    n = len(points)
    subsets = [s for size in range(1, n + 1) for s in itertools.combinations(range(n), size)]
    cost = {s: lb.sphere_center(points[list(s)], weights[list(s)], tol=1e-11).objective for s in subsets} | {
        (): 0
    }
    labellings = itertools.product(range(p), repeat=n)
    return min(max(cost[tuple(i for i in range(n) if of[i] == k)] for k in range(p)) for of in labellings)


@every_kind
@pytest.mark.parametrize("method", ["auto", "paper"])
@pytest.mark.parametrize(("p", "sizes"), [(1, [1, 2, 3, 4, 5, 9, 40]), (2, [1, 2, 3, 4, 6, 9, 12])])
def test_agrees_with_enumeration(kind, method, p, sizes):
    for seed, n in enumerate(sizes * 3):
        points = SPHERE_SETS[kind](n, np.random.default_rng(seed))
        assert radius(points, p=p, method=method, seed=seed) == close(radius(points, p=p, method="naive"))


@pytest.mark.parametrize("method", ["auto", "paper"])
@pytest.mark.parametrize("p", [1, 2])
@given(lattice, st.integers(0, 9))
def test_ties_repeats_antipodes_and_rotation(method, p, rows, seed):
    rng = np.random.default_rng(seed)
    expected = radius(rows, p=p, method="naive")
    turned = rng.permutation(rows + rows[:2]) @ sphere.random_rotation(rng)
    assert radius(rows, p=p, method=method) == close(expected)
    assert radius(turned * 10.0 ** rng.integers(-200, 200), p=p, method=method) == close(expected)


@every_kind
def test_two_centers_of_many_points(kind):
    points = SPHERE_SETS[kind](70, np.random.default_rng(0))
    assert radius(points, p=2) == close(radius(points, p=2, method="paper"))


@pytest.mark.parametrize("size", [METRE, 1e-3, 1.0, math.pi / 2 - 1e-6])
def test_large_caps_by_sampling(size):
    rng = np.random.default_rng(1)
    points = sphere.cap(30_000, rng, size) * rng.uniform(0.5, 2, (30_000, 1))
    solution = lb.sphere_center(points)
    assert radius(points) == close(radius(points, method="paper"))
    assert radius(points[solution.witness], method="naive") == close(solution.objective)


def test_points_all_on_one_parallel():
    points = lb.unit_vectors(lat=50, lon=np.random.default_rng(0).uniform(-180, 180, 20_000))
    assert radius(points) == close(math.radians(40))


def test_sampling_ends_when_rounding_orders_the_points_on_the_rim():
    for seed in range(300):
        points = sphere.parallel(2048, np.random.default_rng(seed))
        assert sampled_cap(points, new_stream(seed))[1] == close(math.acos(0.8))
        assert steps(sampled_cap, points, new_stream(seed)) < 40 * len(points)


@every_method
def test_known_radii(method):
    tetrahedron = [[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]
    assert math.degrees(radius(tetrahedron, method=method)) == pytest.approx(109.4712206345)
    assert radius([[1, 2, 3], [-1, -2, -3]], method=method) == close(math.pi / 2)
    assert radius(OCTAHEDRON[:5], method=method) == close(math.pi / 2)
    assert radius(OCTAHEDRON, p=2, method=method) == close(math.acos(3**-0.5))


@every_method
@pytest.mark.parametrize("size", [METRE, math.pi / 2 - METRE])
def test_accuracy_a_metre_from_either_extreme(method, size):
    turns = np.radians([10, 140, 255])
    rim = np.column_stack(
        [math.sin(size) * np.cos(turns), math.sin(size) * np.sin(turns), [math.cos(size)] * 3]
    )
    for seed in range(10):
        assert radius(
            rim @ sphere.random_rotation(np.random.default_rng(seed)), method=method
        ) == pytest.approx(size, abs=1e-15)


@pytest.mark.parametrize("thickness", [1e-15, 1e-12, 1e-11, 1e-8])
def test_nearly_flat_hulls(thickness):
    rng = np.random.default_rng(0)
    points = sphere.great_circle(40, rng) + thickness * rng.standard_normal((40, 3))
    assert radius(points) == close(radius(points, method="naive"))


def test_paper_says_when_it_enumerates():
    assert lb.sphere_center(OCTAHEDRON, method="paper").fallback == "enumeration"
    assert "90°" in lb.sphere_center(OCTAHEDRON[:5], method="paper").method


@given(lattice, st.integers(0, 9))
def test_hemisphere_test_agrees_with_linear_programs(rows, seed):
    def feasible(axis, sign):
        bounds = [(sign, sign) if k == axis else (None, None) for k in range(3)]
        return optimize.linprog(np.zeros(3), -np.array(rows), np.zeros(len(rows)), bounds=bounds).success

    expected = any(feasible(axis, sign) for axis in range(3) for sign in (1, -1))
    assert lb.in_hemisphere(rows) is expected
    assert (
        lb.in_hemisphere(rows * 2 @ sphere.random_rotation(np.random.default_rng(seed)), seed=seed)
        is expected
    )


def test_the_hemisphere_is_closed():
    circle = sphere.great_circle(5000, np.random.default_rng(0))
    pole = np.cross(circle[0], circle[1])
    assert lb.in_hemisphere([*circle, pole])
    assert not lb.in_hemisphere([*circle, pole, circle[0] - 1e-9 * pole])


@every_kind
def test_weighted_center_is_global(kind):
    rng = np.random.default_rng(2)
    points, weights = SPHERE_SETS[kind](25, rng), rng.uniform(1, 1.5, 25)

    def objective(vector):
        return (weights * angles([vector], points)).max()

    starts = np.vstack([sphere.whole_sphere(4000, rng), points])
    starts = starts[np.argsort((weights * angles(starts, points)).max(axis=1))[:12]]
    options = {"xatol": 1e-12, "fatol": 1e-14}
    local = min(optimize.minimize(objective, s, method="Nelder-Mead", options=options).fun for s in starts)
    assert local * (1 - 1e-3) <= radius(points, weights) <= local * (1 + 1e-9)
    witness = lb.sphere_center(points, weights).witness
    assert radius(points[witness], weights[witness]) == close(radius(points, weights))


@given(lattice)
def test_nearly_equal_weights_match_equal_ones(rows):
    weights = 1 + 1e-13 * np.arange(len(rows))
    assert radius(rows, weights) == close(radius(rows, method="naive"))


def test_weighted_antipodes_and_zero_weights():
    assert radius([[0, 0, 1], [0, 0, -1], [1, 0, 0]], np.array([3, 1, 0])) == close(3 * math.pi / 4)
    assert radius(OCTAHEDRON, np.array([2, 2, 0, 0, 0, 0]), method="paper") == close(math.pi / 2)


@every_kind
@pytest.mark.parametrize(("p", "weighted"), [(2, True), (3, False), (3, True)])
def test_set_cover_agrees_with_every_partition(kind, p, weighted):
    rng = np.random.default_rng(p)
    points, weights = SPHERE_SETS[kind](7, rng), rng.uniform(1, 3, 7) if weighted else np.ones(7)
    assert radius(points, weights, p=p) == close(best_partition(points, weights, p))


def test_more_centers_than_places():
    assert radius(np.repeat(OCTAHEDRON[:2], 3, axis=0), p=4) == close(0)


@pytest.mark.parametrize(("p", "n"), [(2, 20_000), (12, 300)])
def test_time_limit_gives_an_honest_bound(p, n):
    points = sphere.whole_sphere(n, np.random.default_rng(0))
    with pytest.warns(lb.NotConverged, match="time limit"):
        solution = lb.sphere_center(points, p=p, time_limit=1e-9)
    assert solution.objective == close(angles(solution.x, points).min(axis=0).max())
    assert 0 < solution.lower_bound < solution.objective
    assert radius(points[solution.witness], p=p) >= solution.lower_bound * (1 - 1e-9)


def test_lifted_points_tend_to_the_planar_center():
    points = np.random.default_rng(0).random((50, 2))
    planar = lb.euclidean_center(points)
    errors = [
        np.abs(lb.sphere_center(sphere.lift(points, r)).x[0, :2] * r - planar.x).max()
        for r in (10, 100, 1e3, 1e4)
    ]
    assert (np.diff(np.log10(errors)) < -1.5).all()
    assert lb.sphere_center(sphere.lift(points, 1e4)).objective * 1e4 == pytest.approx(planar.objective)


def test_degrees_round_trip_across_the_antimeridian():
    lat, lon = lb.lat_lon(lb.sphere_center(lb.unit_vectors(lat=[0, 0], lon=[170, -160])).x)
    assert (lat[0], lon[0]) == pytest.approx((0, -175))
    assert lb.lat_lon(5 * lb.unit_vectors(lat=-89.9999999, lon=12)) == pytest.approx(
        (-89.9999999, 12), abs=1e-9
    )


@every_method
@pytest.mark.parametrize("n", [3, 10_000])
@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (0, "row 2 is the zero vector"),
        (math.nan, "row 2, column 0 is nan"),
        (math.inf, "row 2, column 0 is inf"),
    ],
)
def test_a_vector_without_direction(method, n, bad, message):
    points = sphere.cap(n, np.random.default_rng(0))
    points[2] = bad
    with pytest.raises(lb.InputError, match=message):
        lb.sphere_center(points, method=method)


def test_other_bad_input():
    with pytest.raises(lb.InputError, match=r"row 1 is 120.*swapped"):
        lb.unit_vectors(lat=[10, 120], lon=[50, 60])
    with pytest.raises(lb.InputError, match="unit_vectors"):
        lb.sphere_center([[50, 8], [51, 9]])
    with pytest.raises(lb.InputError, match="p must be a whole number"):
        lb.sphere_center(OCTAHEDRON, p=0)
    with pytest.raises(lb.InputError, match="equal weights and p ≤ 2"):
        lb.sphere_center(OCTAHEDRON, p=3, method="paper")
    with pytest.raises(lb.TooLarge):
        lb.sphere_center(np.ones((1000, 3)), p=2, method="naive")
