import pickle
import tracemalloc
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

import locbench as lb
from locbench.algorithms.l1_fit.simplex import simplex_fit
from locbench.algorithms.l1_fit.solve import METHODS
from locbench.algorithms.l1_fit.table import Table
from locbench.algorithms.primitives.accurate import residuals
from locbench.checking.residuals import precise_residuals
from locbench.common.arrays import NO_WEIGHTS
from locbench.generators.regression import REGRESSIONS

every_method = pytest.mark.parametrize("method", METHODS)
every_kind = pytest.mark.parametrize("kind", REGRESSIONS)
small_tables = st.lists(
    st.tuples(st.integers(-3, 3), st.integers(-2, 2), st.integers(-4, 4), st.integers(1, 3)),
    min_size=1,
    max_size=14,
).map(lambda rows: np.array(rows, float))


def make(kind, n, d, seed=0):
    return REGRESSIONS[kind](n, np.random.default_rng(seed), d)


def assert_proved_optimal(X, y, weights, solution):
    """The objective is right, and the dual values prove that no fit does better."""
    assert "rounding error" not in solution.method
    q, weights = solution.quantile, np.ones(len(y)) if weights is None else weights
    design = np.column_stack([np.ones((len(y), int(solution.intercept))), X])
    residual = precise_residuals(design, solution.x, np.asarray(y, float))
    terms = np.abs(design) @ np.abs(solution.x) + np.abs(y)
    close = {"rel": 1e-9, "abs": 1e-14 * float(weights @ terms)}
    rows, duals = solution.witness
    assert solution.objective == pytest.approx(
        2 * weights @ np.maximum(q * residual, (q - 1) * residual), **close
    )
    assert (np.abs(duals - (2 * q - 1) * weights) <= weights * (1 + 1e-12)).all()
    assert (np.abs(duals @ design) <= 1e-10 * (weights @ np.abs(design))).all()
    assert solution.lower_bound == pytest.approx(duals @ residual, **close)
    assert solution.lower_bound == pytest.approx(solution.objective, **close)
    assert (np.abs(residual[rows]) <= 1e-12 * terms.max()).all()


def linear_program(X, y, weights, q):
    design = np.column_stack([np.ones(len(y)), X - X[0]])
    bounds = np.column_stack([2 * (q - 1) * weights, 2 * q * weights])
    return -optimize.linprog(-y, A_eq=design.T, b_eq=np.zeros(design.shape[1]), bounds=bounds).fun


@every_method
@every_kind
@pytest.mark.parametrize("d", [1, 2, 3])
def test_methods_match_a_linear_program(method, kind, d):
    for n, q in [(1, 0.5), (d + 1, 0.3), (9, 0.9), (16, 0.5)]:
        X, y = make(kind, n, d, n)
        weights = np.random.default_rng(n).integers(1, 4, n).astype(float)
        solution = lb.l1_fit(X, y, weights, quantile=q, method=method)
        assert_proved_optimal(X, y, weights, solution)
        assert solution.objective == pytest.approx(linear_program(X, y, weights, q), rel=1e-7, abs=1e-5)


@every_kind
@pytest.mark.parametrize(("n", "d", "intercept"), [(3000, 1, False), (2000, 1, True), (200, 2, True)])
def test_paper_on_many_rows(kind, n, d, intercept):
    X, y = make(kind, n, d)
    assert_proved_optimal(X, y, None, lb.l1_fit(X, y, intercept=intercept, method="paper"))


@every_kind
@pytest.mark.parametrize(
    ("n", "d", "q"), [(30_000, 2, 0.5), (20_000, 12, 0.9), (40_000, 1, 0.01), (400, 60, 0.25)]
)
def test_default_on_many_rows_and_columns(kind, n, d, q):
    X, y = make(kind, n, d)
    for weights in (None, np.random.default_rng(1).integers(0, 4, n).astype(float)):
        solution = lb.l1_fit(X, y, weights, quantile=q)
        assert_proved_optimal(X, y, weights, solution)
        used = X if weights is None else X[weights > 0]
        assert len(solution.witness.rows) == 1 + np.linalg.matrix_rank(used - used[0])


def test_columns_that_the_sample_misses():
    X, y = make("gaussian", 50_000, 2)
    rare = np.zeros((len(y), 3))
    rare[[5, 6, 7], 0] = rare[[8, 9], 1] = rare[10, 2] = 1
    X, y = np.column_stack([X, rare]), y + rare @ [100, -50, 7]
    solution = lb.l1_fit(X, y)
    assert_proved_optimal(X, y, None, solution)
    assert solution.x == pytest.approx(simplex_fit(Table(X, y, NO_WEIGHTS, 1, 0.5), None).x, abs=5)
    assert len(solution.witness.rows) == 6


def test_a_few_rows_hold_most_of_the_weight():
    X, y = make("gaussian", 50_000, 2)
    weights = np.ones(len(y))
    weights[np.argsort(y)[-4:]] = 1e5
    assert_proved_optimal(X, y, weights, lb.l1_fit(X, y, weights))


@given(small_tables, st.sampled_from([0.25, 0.5, 0.9]), st.booleans())
def test_methods_agree_on_ties_and_repeats(rows, q, intercept):
    X, y, weights = rows[:, :2], rows[:, 2], rows[:, 3]
    solutions = [lb.l1_fit(X, y, weights, intercept=intercept, quantile=q, method=m) for m in METHODS]
    for solution in solutions:
        assert_proved_optimal(X, y, weights, solution)
        assert solution.objective == pytest.approx(solutions[-1].objective, abs=1e-11)


@every_method
@given(small_tables, st.integers(-150, 150), st.integers(-100, 100), st.randoms())
def test_scaling_translation_and_permutation(method, rows, x_power, y_power, random):
    expected = lb.l1_fit(rows[:, :2], rows[:, 2], rows[:, 3], method="naive").objective
    rows = rows[random.sample(range(len(rows)), len(rows))]
    X, y = (rows[:, :2] + 100) * [2.0 ** (3 * x_power), 1], (rows[:, 2] - 50) * 10.0**y_power
    objective = lb.l1_fit(X, y, rows[:, 3] * 10.0**x_power, method=method).objective
    assert objective / 10.0 ** (x_power + y_power) == pytest.approx(expected, abs=1e-9)


@every_method
@pytest.mark.parametrize("offset", [1.7e9, 2e14])
@pytest.mark.filterwarnings("ignore:.*too few digits for the coefficients")
def test_regressors_far_from_zero(method, offset):
    steps = np.arange(15.0)
    y = 3 + 2 * steps + np.where(steps % 5 == 1, 40, 0)
    solution = lb.l1_fit(offset + steps, y, method=method)
    assert solution.x == pytest.approx([3 - 2 * offset, 2], rel=1e-15)
    assert solution.objective == pytest.approx(120, abs=0 if method == "auto" else 4e-15 * offset)
    assert solution.predict([offset + 1]) == pytest.approx([5], abs=4e-16 * offset)


def test_a_column_of_ones_serves_as_well_as_the_intercept():
    X, y = make("timestamps", 30_000, 2)
    own = lb.l1_fit(np.column_stack([X, np.ones(len(y))]), y, intercept=False)
    assert own.objective == pytest.approx(lb.l1_fit(X, y).objective, rel=1e-11)


@every_method
def test_a_dependent_column_gets_zero(method):
    groups = np.repeat([0, 1, 2], 3)
    solution = lb.l1_fit(np.eye(3)[groups], [1, 2, 9, 4, 5, 6, 0, 10, 11], method=method)
    assert solution.x == pytest.approx([10, -8, -5, 0])


@every_method
def test_fewer_rows_than_columns(method):
    X, y = make("gaussian", 3, 7)
    assert lb.l1_fit(X, y, method=method).predict(X) == pytest.approx(y)


@every_method
def test_no_regressors_give_a_weighted_quantile(method):
    solution = lb.l1_fit(np.empty((4, 0)), [1, 2, 3, 4], [1, 1, 5, 1], quantile=0.3, method=method)
    assert solution.x.tolist() == [3]


def test_a_wild_row_with_no_weight_changes_nothing():
    X, y = make("gaussian", 30, 2)
    padded = lb.l1_fit(np.vstack([[1e300, -1e300], X]), [1e300, *y], [0] + [1] * 30)
    assert padded.x == pytest.approx(lb.l1_fit(X, y).x)
    assert padded.witness.rows.tolist() == (lb.l1_fit(X, y).witness.rows + 1).tolist()


def test_residuals_survive_cancellation():
    X, y = make("timestamps", 20, 2)
    x = np.array([-1.7e9 / 3, 1 / 3, 0.1])
    exact = [
        float(Fraction(v) - Fraction(x[0]) - Fraction(a) * Fraction(x[1]) - Fraction(b) * Fraction(x[2]))
        for (a, b), v in zip(X, y, strict=True)
    ]
    assert residuals(X, y, x) == pytest.approx(exact, rel=1e-15)


def test_coefficients_that_float64_cannot_hold_give_a_warning():
    X, y = make("gaussian", 9, 1)
    with pytest.warns(lb.NotConverged, match="Subtract a typical value"):
        lb.l1_fit(2e14 + np.round(3 * X), y)


def test_data_frames_keep_their_names():
    frame = pd.DataFrame({"age": [1, 2, 3, 5], "urban": [True, False, True, False], "pay": [3, 4, 7, 10]})
    solution = pickle.loads(pickle.dumps(lb.l1_fit(frame[["age", "urban"]], frame["pay"])))
    assert solution.names == ("intercept", "age", "urban")
    assert solution.predict(frame[["pay", "urban", "age"]]) == pytest.approx(frame["pay"])
    assert solution.predict([10, 1]) == pytest.approx([21])
    assert lb.l1_fit(frame["age"], frame[["pay"]], intercept=False).names == ("age",)
    assert lb.l1_fit(np.eye(2), [1, 2]).names == ("intercept", "x0", "x1")
    with pytest.raises(lb.InputError, match="lacks the column 'urban'"):
        solution.predict(frame[["age", "pay"]])
    with pytest.raises(lb.InputError, match="must have 2 columns"):
        solution.predict(np.ones((2, 3)))


@every_method
def test_input_is_left_alone(method):
    arrays = (*make("outliers", 12, 1), np.arange(1.0, 13))
    copies = [array.copy() for array in arrays]
    lb.l1_fit(*arrays, method=method)
    assert all(map(np.array_equal, arrays, copies))


def test_read_only_columns_need_no_second_compilation():
    X, y = make("gaussian", 12, 1)
    expected, compiled = lb.l1_fit(X, y).x, len(residuals.signatures)
    X.flags.writeable = y.flags.writeable = False
    assert lb.l1_fit(X, y).predict(X) == pytest.approx(expected[0] + X @ expected[1:])
    assert len(residuals.signatures) == compiled


def test_extra_memory_is_under_twice_the_input():
    X, y = make("gaussian", 400_000, 1)
    lb.l1_fit(X, y)
    tracemalloc.start()
    lb.l1_fit(X, y)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * (X.nbytes + y.nbytes)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"X": [[1], [np.nan]]}, "X: row 1, column 0 is nan"),
        ({"y": [1, np.inf]}, "y: row 1 is inf"),
        ({"y": [1, 2, 3]}, r"y must have shape \(2,\)"),
        ({"X": [[1], ["a"]]}, "X: row 1 is not numeric"),
        ({"X": [], "y": []}, "X is empty"),
        ({"X": np.ones((2, 2, 2))}, "X must have shape"),
        ({"weights": [1, -1]}, "weights: row 1"),
        ({"quantile": 1}, "strictly between 0 and 1"),
        ({"intercept": "no"}, "intercept must be True or False"),
        ({"method": "simplex"}, "method must be one of"),
        ({"X": [1e-200, 2e-200], "y": [1e200, 3e200]}, "overflow"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(lb.InputError, match=message):
        lb.l1_fit(**{"X": [[1], [2]], "y": [1, 2], **arguments})


@pytest.mark.parametrize("method", ["paper", "naive"])
def test_hopeless_calls_are_refused(method):
    with pytest.raises(lb.TooLarge, match="max_work"):
        lb.l1_fit(*make("gaussian", 500, 7), method=method)


@pytest.mark.parametrize("copied", [0, 1], ids=["zero elsewhere", "a copy elsewhere"])
def test_a_column_that_the_sample_misses_when_most_rows_tie(copied):
    for seed in range(40):
        X, y = make("mostly-exact", 2200, 12, seed)
        X = np.column_stack([X, copied * X[:, 0]])
        X[0, -1], y[0] = X[0, -1] + 1, y[0] + 1000
        # The last column fits row 0 at no cost to the others.
        assert lb.l1_fit(X, y).objective == pytest.approx(lb.l1_fit(X[1:, :-1], y[1:]).objective)


def test_naive_keeps_a_wrong_answer_and_warns(monkeypatch):
    monkeypatch.setattr("locbench.algorithms.l1_fit.naive.enumerate_hyperplanes", lambda *_: np.zeros(2))
    with pytest.warns(lb.NotConverged):
        solution = lb.l1_fit([0, 1, 2, 3, 4], [1, 3, 5, 70, 9], method="naive")
    assert (solution.witness, solution.lower_bound) == (None, 0)
    assert solution.objective > 64


def test_paper_says_so_when_pivoting_mends_its_answer(monkeypatch):
    monkeypatch.setattr("locbench.algorithms.l1_fit.prune_and_search.minimize", lambda *_: np.zeros(2))
    solution = lb.l1_fit([0, 1, 2, 3, 4], [1, 3, 5, 70, 9], method="paper")
    assert (solution.objective, solution.fallback) == (pytest.approx(63), "pivoting")


@pytest.mark.parametrize("method", ["paper", "naive"])
@pytest.mark.parametrize("quantile", [0.5, 0.2])
@pytest.mark.parametrize("d", [0, 1, 2])
def test_a_search_proves_its_own_answer_among_ties(monkeypatch, method, quantile, d):
    monkeypatch.delattr("locbench.algorithms.l1_fit.solve.banded_fit")
    for seed in range(8):
        rng = np.random.default_rng(seed)
        X, y, weights = rng.integers(3, size=(24, d)), rng.integers(3, size=24), rng.integers(3, size=24)
        solution = lb.l1_fit(X, y, weights, quantile=quantile, method=method)
        assert lb.check(solution, X, y, weights, quantile=quantile).proved
