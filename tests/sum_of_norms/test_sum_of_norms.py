import pickle

import clarabel
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.spatial.distance import cdist

import locbench as lb
from locbench.algorithms.steiner import spanning_tree
from locbench.generators import norms
from locbench.generators.points import POINT_SETS, WEIGHTS

VARIANTS = {
    "auto": {},
    "naive": {"method": "naive"},
    **{
        f"{scaling}-{steps}": {"method": "paper", "scaling": scaling, "steps": steps}
        for scaling in ("dual", "primal", "joint")
        for steps in ("long", "theoretical")
    },
}
every_variant = pytest.mark.parametrize("options", VARIANTS.values(), ids=VARIANTS)
every_method = pytest.mark.parametrize("method", ["auto", "paper", "naive"])
every_point_set = pytest.mark.parametrize("kind", POINT_SETS)
lattice_points = st.lists(
    st.tuples(st.integers(-3, 3), st.integers(-3, 3), st.integers(1, 3)), min_size=1, max_size=12
).map(lambda rows: np.array(rows, float))


def rng(seed=0):
    return np.random.default_rng(seed)


def graph_matrix(fixed, ends, weights, free):
    """A and c of a location problem whose vertices are the fixed points, then `free` new ones."""
    incidence = sparse.coo_array(
        (np.append(weights, -weights), (np.tile(np.arange(len(ends)), 2), ends.T.ravel())),
        shape=(len(ends), len(fixed) + free),
    ).tocsr()
    A = sparse.kron(incidence[:, len(fixed) :], np.eye(fixed.shape[1]), format="csr")
    return A, -incidence[:, : len(fixed)] @ fixed


def conic_optimum(A, c):
    terms, d = c.shape
    order = np.column_stack([np.arange(terms), terms + np.arange(terms * d).reshape(terms, d)]).ravel()
    matrix = sparse.block_diag([-sparse.eye(terms), sparse.csr_matrix(A)], format="csr")[order].tocsc()
    size, settings = matrix.shape[1], clarabel.DefaultSettings()
    settings.verbose = False
    right, cones = np.column_stack([np.zeros(terms), c]).ravel(), [clarabel.SecondOrderConeT(d + 1)] * terms
    costs = 1.0 * (np.arange(size) < terms)
    return (
        clarabel.DefaultSolver(sparse.csc_matrix((size, size)), costs, matrix, right, cones, settings)
        .solve()
        .obj_val
    )


def assert_proved(A, c, duals, solution, tol=1e-9):
    """The objective is right, and the dual vectors are feasible and prove the lower bound."""
    noise = 1e-14 * np.abs(c).sum()
    residuals = c - (A @ solution.x.ravel()).reshape(c.shape)
    assert solution.objective == pytest.approx(np.linalg.norm(residuals, axis=1).sum(), rel=1e-12, abs=noise)
    assert np.linalg.norm(duals, axis=1).max() <= 1 + 1e-14
    assert (np.abs(A.T @ duals.ravel()) <= 1e-10 * abs(A).sum(axis=0)).all()
    assert solution.lower_bound <= (duals * residuals).sum() * (1 + 1e-13) + noise
    assert solution.objective - solution.lower_bound <= tol * solution.objective + noise
    assert len(solution.history.cost) == len(solution.history.gap)
    assert solution.history.cost[-1] == pytest.approx(solution.objective, rel=1e-6, abs=noise)


def check_median(points, weights, solution, tol=1e-9):
    ends = np.column_stack([np.full(len(points), len(points)), np.arange(len(points))])
    problem = graph_matrix(points, ends, weights, 1)
    assert_proved(*problem, solution.witness / np.where(weights > 0, weights, 1)[:, None], solution, tol)
    return problem


def check_network(terminals, solution, tol=1e-9):
    problem = graph_matrix(terminals, solution.edges, np.ones(len(solution.edges)), len(solution.x))
    assert_proved(*problem, solution.witness, solution, tol)
    return problem


def check_facilities(points, weights, interactions, solution, tol=1e-9):
    ties = np.hstack([weights, np.triu(interactions, 1)])
    ends, vectors = solution.witness
    strengths = ties[ends[:, 0] - len(points), ends[:, 1]]
    assert strengths.sum() == pytest.approx(ties.sum())
    problem = graph_matrix(points, ends, strengths, len(weights))
    assert_proved(*problem, vectors / strengths[:, None], solution, tol)
    return problem


def spanning_length(points):
    return sparse.csgraph.minimum_spanning_tree(cdist(points, points)).sum()


@every_variant
@every_point_set
def test_location_problems_match_a_conic_solver(options, kind):
    for d, topology in zip((2, 3, 1), norms.TOPOLOGIES.values(), strict=True):
        points, weights = POINT_SETS[kind](9, rng(d), d), WEIGHTS["whole"](27, rng(d)).reshape(3, 9)
        interactions = 9 * rng(d).random((3, 3)) * (1 - np.tri(3))
        median = lb.geometric_median(points, weights[0], **options)
        network = lb.steiner_network(points, topology(9, rng(d)), **options)
        facilities = lb.multifacility(points, weights, interactions, **options)
        for solution, problem in [
            (median, check_median(points, weights[0], median)),
            (network, check_network(points, network)),
            (facilities, check_facilities(points, weights, interactions, facilities)),
        ]:
            assert solution.objective == pytest.approx(conic_optimum(*problem), rel=1e-6)


@every_variant
@pytest.mark.parametrize("make", [norms.general, norms.rank_deficient])
@pytest.mark.parametrize(("m", "n", "d"), [(20, 6, 2), (30, 5, 1), (2, 9, 3)])
def test_general_sums_match_a_conic_solver(options, make, m, n, d):
    A, c = make(m, rng(), n, d)
    solution = lb.sum_of_norms(A * 10.0 ** np.arange(0, 4 * n, 4), c, **options)
    assert_proved(A.reshape(-1, n) * 10.0 ** np.arange(0, 4 * n, 4), c, solution.witness, solution)
    assert solution.objective == pytest.approx(conic_optimum(A.reshape(-1, n), c), rel=1e-6, abs=1e-7)


@every_method
def test_zero_matrices_and_zero_targets(method):
    A, c = norms.general(5, rng(), 3)
    assert lb.sum_of_norms(0 * A, c, method=method).objective == pytest.approx(
        np.linalg.norm(c, axis=1).sum()
    )
    assert lb.sum_of_norms(A, 0 * c, method=method).objective == 0


@pytest.mark.parametrize("repeat_columns", [False, True])
def test_a_large_sparse_system_gives_what_the_tree_does(repeat_columns):
    terminals, edges = rng().random((400, 2)), norms.full_topology(400, rng())
    A, c = graph_matrix(terminals, edges, np.ones(len(edges)), 398)
    A = sparse.hstack([A, 3 * A[:, :50], 0 * A[:, :2]], format="csr") if repeat_columns else A
    solution = lb.sum_of_norms(A, c)
    assert "sparse" in solution.method
    assert_proved(A, c, solution.witness, solution)
    assert solution.objective == pytest.approx(lb.steiner_network(terminals, edges).objective, rel=2e-9)


@pytest.mark.parametrize(("count", "structure"), [(80, "blocks"), (400, "sparse")])
def test_many_facilities_in_a_chain(count, structure):
    points, weights = rng().random((30, 2)), rng().random((count, 30)) * (rng(1).random((count, 30)) < 0.1)
    interactions = np.eye(count, k=1)
    solution = lb.multifacility(points, sparse.csr_array(weights), sparse.coo_matrix(interactions))
    assert structure in solution.method
    check_facilities(points, weights, interactions, solution)


def test_either_triangle_of_interactions_will_do():
    points, weights, upper = norms.facilities(8, rng(), 3)
    objectives = [
        lb.multifacility(points, weights, v).objective for v in (upper, upper.T, upper + upper.T + np.eye(3))
    ]
    assert objectives == pytest.approx([objectives[0]] * 3, rel=1e-12)
    alone = sum(lb.geometric_median(points, row).objective for row in weights)
    assert lb.multifacility(points, weights).objective == pytest.approx(alone, rel=2e-9)


@every_point_set
@pytest.mark.parametrize(("n", "d"), [(1, 2), (2, 2), (40_000, 2), (500, 1), (500, 3), (300, 12), (6, 500)])
def test_the_default_median_is_proved(kind, n, d):
    for weighting in ("equal", "skewed"):
        points, weights = POINT_SETS[kind](n, rng(), d), WEIGHTS[weighting](n, rng())
        solution = lb.geometric_median(points, weights)
        assert "Newton" in solution.method
        if d < 100:
            check_median(points, weights, solution)
        assert solution.objective == pytest.approx(weights @ np.linalg.norm(points - solution.x, axis=1))
        assert solution.lower_bound == pytest.approx(solution.objective, rel=1e-9)


@pytest.mark.parametrize("margin", [1e-2, 1e-6, 1e-10, 0, -1e-10, -1e-6, -1e-2])
def test_a_median_at_or_next_to_a_data_point(margin):
    points, weights = rng().random((30, 2)), np.ones(30)
    away = points[1:] - points[0]
    weights[0] = np.linalg.norm((away / np.linalg.norm(away, axis=1, keepdims=True)).sum(axis=0)) * (
        1 + margin
    )
    solution = lb.geometric_median(points, weights)
    check_median(points, weights, solution)
    if abs(margin) > 1e-9:
        assert (solution.x == points[0]).all() == (margin > 0)


def test_a_median_among_points_that_nearly_coincide():
    points = np.array([[0, 0], [1e-170, 0], [0, 1e-170], [1, 0], [0, 1], [1e-15, 3e-15], [2e-15, 1e-15]])
    for count in range(2, len(points) + 1):
        check_median(points[-count:], np.ones(count), lb.geometric_median(points[-count:]))


def test_a_median_that_stalls_newton_goes_to_the_interior_method(monkeypatch):
    monkeypatch.setattr("locbench.algorithms.sum_of_norms.median.MAX_PASSES", 1)
    points, weights = rng().random((20, 2)), np.arange(20.0)
    solution = lb.geometric_median(points, weights)
    assert solution.fallback == "predictor–corrector"
    check_median(points, weights, solution)


@every_method
@given(lattice_points, st.integers(-200, 200), st.integers(-90, 90), st.randoms())
def test_scaling_translation_and_permutation(method, rows, power, weight_power, random):
    edges = norms.any_tree(len(rows), rng())
    median, network = lb.geometric_median(rows[:, :2], rows[:, 2]), lb.steiner_network(rows[:, :2], edges)
    moved, order = (rows[:, :2] + 1000) * 10.0**power, random.sample(range(len(rows)), len(rows))
    other = lb.geometric_median(moved[order], rows[order, 2] * 10.0**weight_power, method=method)
    assert other.objective / 10.0 ** (power + weight_power) == pytest.approx(
        median.objective, rel=3e-9, abs=1e-10
    )
    other = lb.steiner_network(moved, edges[::-1, ::-1], method=method)
    assert other.objective / 10.0**power == pytest.approx(network.objective, rel=3e-9, abs=1e-10)


def all_full_topologies(n, edges=((0, 1),)):
    terminal = (len(edges) + 3) // 2
    if terminal == n:
        yield edges
        return
    for k, (a, b) in enumerate(edges):
        point = n + terminal - 2
        yield from all_full_topologies(
            n, (*edges[:k], *edges[k + 1 :], (a, point), (b, point), (terminal, point))
        )


@every_point_set
@pytest.mark.parametrize("d", [2, 3])
def test_the_search_finds_the_best_of_all_topologies(kind, d):
    terminals = POINT_SETS[kind](6, rng(d), d)
    best = min(lb.steiner_network(terminals, edges).objective for edges in all_full_topologies(6))
    solution = lb.steiner_network(terminals)
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(best, rel=2e-9)
    assert solution.lower_bound <= best
    check_network(terminals, solution)


def test_a_ladder_and_a_search_cut_short():
    ladder = np.array([(i, j) for i in range(4) for j in range(2)])
    # Chung and Graham, "Steiner trees for ladders".
    assert lb.steiner_network(ladder).objective == pytest.approx(4 * (1 + np.sqrt(3) / 2) - 1, rel=1e-9)
    with pytest.warns(lb.NotConverged, match="max_work"):
        cut_short = lb.steiner_network(ladder, max_work=1e5)
    assert cut_short.status == "limit" and cut_short.fallback
    assert cut_short.lower_bound < 6.4


@every_point_set
@pytest.mark.parametrize("d", [1, 2, 3])
def test_the_heuristic_never_exceeds_the_spanning_tree(kind, d):
    terminals = POINT_SETS[kind](200, rng(), d)
    solution = lb.steiner_network(terminals, exact=False)
    assert "heuristic" in solution.method or len(np.unique(terminals)) == 2
    limit = spanning_length(np.unique(terminals, axis=0)) * (
        0.98 if kind == "uniform" and d > 1 else 1 + 1e-12
    )
    assert solution.objective <= limit
    check_network(terminals, solution, 0.43)


@pytest.mark.parametrize("kind", ["uniform", "grid", "collinear"])
def test_both_spanning_trees_agree(kind, monkeypatch):
    points = POINT_SETS[kind](300, rng())
    monkeypatch.setattr(spanning_tree, "FEW_POINTS", {2: 10})
    a, b = spanning_tree.spanning_tree(points, 1e11).T
    assert np.linalg.norm(points[a] - points[b], axis=1).sum() == pytest.approx(spanning_length(points))


@pytest.mark.parametrize("terminals", [[[1, 2]], [[1, 2], [1, 2]], [[1, 2], [4, 6]]])
@pytest.mark.parametrize("method", ["auto", "paper", "naive", "weiszfeld", "hap"])
def test_too_few_terminals_for_a_steiner_point(terminals, method):
    solution = lb.steiner_network(terminals, method=method)
    assert solution.x.shape == (0, 2)
    assert solution.objective == np.hypot(*np.subtract(terminals[0], terminals[-1]))


@pytest.mark.parametrize("method", ["weiszfeld", "hap"])
def test_first_order_methods_prove_what_they_reach(method):
    points, weights, interactions = norms.facilities(12, rng(), 3)
    check_median(points, weights[0], lb.geometric_median(points, weights[0], method=method, tol=1e-4), 1e-4)
    solution = lb.multifacility(points, weights, interactions, method=method, tol=1e-4)
    check_facilities(points, weights, interactions, solution, 1e-4)


@pytest.mark.parametrize("method", ["auto", "paper", "naive", "weiszfeld", "hap"])
def test_a_missed_tolerance_warns_and_the_bound_still_holds(method):
    terminals, edges = norms.xue_ye_example_1()
    with pytest.warns(lb.NotConverged, match=r"after 2 iterations at a relative gap of \d") as caught:
        network = lb.steiner_network(terminals, edges, method=method, max_iterations=2)
        median = lb.geometric_median(terminals, method=method, max_iterations=2, tol=1e-14)
    assert [warning.filename for warning in caught] == [__file__] * 2
    check_network(terminals, network, 1)
    check_median(terminals, np.ones(10), median, 1)


def test_results_pickle_and_input_is_left_alone():
    terminals, edges = norms.xue_ye_example_1()
    for solution in (lb.geometric_median(terminals), lb.steiner_network(terminals, edges)):
        assert np.array_equal(pickle.loads(pickle.dumps(solution)).witness, solution.witness)
    assert all(map(np.array_equal, (terminals, edges), norms.xue_ye_example_1()))
    assert edges.flags.writeable


def test_a_large_witness_notices_changed_points():
    points = rng().random((60_000, 2))
    solution = lb.geometric_median(points)
    points *= 2
    with pytest.raises(lb.InputError, match="changed since"):
        _ = solution.witness


TRIANGLE = [[0, 0], [1, 0], [0, 1]]


@pytest.mark.parametrize(
    ("solver", "arguments", "options", "message"),
    [
        ("geometric_median", ([[0, 0], [1, np.nan]],), {}, "points: row 1, column 1 is nan"),
        ("geometric_median", ([[0, 0], [1, np.inf]], [1, 0]), {}, "points: row 1, column 1 is inf"),
        ("geometric_median", (TRIANGLE, [1, -1, 1]), {}, "weights: row 1"),
        ("geometric_median", ([[0], [1e300]], [1e300, 1e300]), {}, "overflow"),
        ("geometric_median", (TRIANGLE,), {"tol": 0}, "tol must be a positive number"),
        ("geometric_median", (TRIANGLE,), {"scaling": "joint"}, "belong to method='paper'"),
        ("geometric_median", (TRIANGLE,), {"method": "paper", "steps": "short"}, "steps must be one of"),
        ("geometric_median", (TRIANGLE,), {"max_iterations": 0}, "max_iterations must be"),
        ("steiner_network", (TRIANGLE, [[0, 1], [1, 2], [2, 0]]), {}, "must form a tree"),
        ("steiner_network", (TRIANGLE, [[0, 1], [0, 1], [2, 3]]), {}, "must form a tree"),
        ("steiner_network", (TRIANGLE, [[0, 1], [2, 2]]), {}, "must form a tree"),
        ("steiner_network", (TRIANGLE, [[0, 1]]), {}, "cannot connect 3 terminals"),
        ("steiner_network", (TRIANGLE, [[0, 4], [1, 4], [2, 4]]), {}, "edges: row 0"),
        ("steiner_network", (TRIANGLE, [[0, 1], [1.5, 2]]), {}, "edges: row 1"),
        ("steiner_network", (TRIANGLE, [[0, 1], [1, 2]]), {"exact": True}, "with edges left out"),
        ("multifacility", (TRIANGLE, [[1, 1, 1], [0, 0, 0]]), {}, "facility 1 is tied to no point"),
        ("multifacility", (TRIANGLE, np.diag([1, 0, 0]), np.diag([0, 1], 1)), {}, "facility 1 is tied to no"),
        ("multifacility", (TRIANGLE, [[1, 1]]), {}, r"weights must have shape \(N, 3\)"),
        ("multifacility", (TRIANGLE, [[1, np.nan, 1]]), {}, "weights: row 0, column 1 is nan"),
        ("multifacility", (TRIANGLE, np.ones((2, 3)), [[0, 1], [2, 0]]), {}, "row 1, column 0 differs"),
        ("sum_of_norms", (np.ones((2, 2, 3)), TRIANGLE), {}, "A must have shape"),
        ("sum_of_norms", (sparse.eye(6) * np.inf, TRIANGLE), {}, "A: row 0, column 0 is inf"),
        ("sum_of_norms", (np.eye(6), TRIANGLE), {"method": "hap"}, "for the location problems"),
    ],
)
def test_bad_input_is_named(solver, arguments, options, message):
    with pytest.raises(lb.InputError, match=message):
        getattr(lb, solver)(*arguments, **options)


def test_a_dense_system_that_would_take_hours_is_refused():
    with pytest.raises(lb.TooLarge, match="max_work"):
        lb.steiner_network(rng().random((20_000, 2)), norms.caterpillar(20_000, rng()), method="naive")
