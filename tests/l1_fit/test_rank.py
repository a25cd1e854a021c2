"""Columns that depend on others exactly, or nearly: the rank, the fit, and what is called optimal."""

import warnings
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

import locbench as lb
from benchmarks.fuzz.thresholds import taking
from benchmarks.fuzz.troubles import dependent_matrix
from locbench.algorithms.l1_fit.columns import orthonormal_columns
from locbench.algorithms.l1_fit.table import Table
from locbench.algorithms.l1_fit.wide_design import Design


def independent_columns(design):
    """The columns that earlier ones do not explain, by elimination in exact fractions."""
    basis = {}
    for j, values in enumerate(design.T.tolist()):
        column = {i: Fraction(value) for i, value in enumerate(values) if value}
        for pivot, earlier in basis.values():
            multiple = column.get(pivot, 0) / earlier[pivot]
            for i in earlier if multiple else ():
                column[i] = column.get(i, 0) - multiple * earlier[i]
        if column := {i: value for i, value in column.items() if value}:
            basis[j] = min(column), column
    return list(basis)


def rare_levels(rng, rows, columns):
    distinct = (rng.random((columns, columns)) < 2 / columns) * rng.integers(1, 100, (columns, columns))
    return distinct[rng.integers(columns, size=rows)] * 1.0


def least_loss(design, y):
    return -linprog(-y, A_eq=design.T, b_eq=np.zeros(design.shape[1]), bounds=(-1, 1)).fun


@pytest.mark.parametrize("lead", [0, 1])
@pytest.mark.parametrize(("columns", "seeds"), [(7, 300), (60, 12)])
@pytest.mark.parametrize("is_rounded", [False, True])
def test_the_rank_is_that_of_exact_arithmetic(columns, seeds, lead, is_rounded):
    for rng in map(np.random.default_rng, range(seeds)):
        X = (rare_levels if is_rounded else dependent_matrix)(rng, columns + 3, columns)
        expected = independent_columns(np.column_stack([np.ones((len(X), lead)), X]))
        mixtures = orthonormal_columns(X / (7 if is_rounded else 1), np.zeros(columns), lead)[1]
        assert [np.flatnonzero(mixture)[-1] for mixture in mixtures] == expected


@pytest.mark.parametrize("method", ["auto", "paper", "naive"])
def test_a_small_design_of_rank_four(method):
    X = [[0, 66, 0, 0, 0], [66, 0, 0, 84, 7], [0, 0, 47, 13, 0], [52, 0, 0, 0, 0], [27, 96, 0, 0, 0]]
    X, y = [*X, X[1]], [2, 0, 9, 0, 8, 0]
    fit = lb.l1_fit(X, y, intercept=False, method=method)
    assert fit.x == pytest.approx([0, 1 / 12, 9 / 47, 0, 0]) and fit.objective == pytest.approx(3.5)
    assert lb.check(fit, X, y, intercept=False).proved


@pytest.mark.parametrize(("rows", "columns", "seeds"), [(10, 7, 150), (800, 80, 6), (3000, 12, 6)])
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_dummies_with_rare_levels_agree_with_highs(rows, columns, seeds, form):
    for rng in map(np.random.default_rng, range(seeds)):
        X, y = rare_levels(rng, rows, columns), rng.integers(0, 10, rows) * 1.0
        fit = lb.l1_fit(form(X), y)
        assert fit.objective == pytest.approx(least_loss(np.column_stack([np.ones(rows), X]), y), abs=1e-9)
        assert fit.status == "optimal" and lb.check(fit, form(X), y).proved


def design_of(X):
    return Design.of(Table(X, np.zeros(len(X)), np.zeros(0), 0, 0.5), dense_too=True)


def test_a_wide_design_is_not_taken_as_independent_for_its_large_pivots():
    chain = np.eye(40) - np.triu(np.ones((40, 40)), 1)  # every pivot is 1, and the condition is 10¹³
    assert design_of(chain) is None and design_of(chain[:9, :9]) is not None


def test_a_far_row_does_not_make_two_columns_of_a_wide_design_equal():
    assert design_of(np.array([[1e14, 1e14], [1, 1.1], [2, 1.9]])) is None
    assert design_of(np.array([[1e10, 1e10], [1, 1], [2, 2]])).columns.tolist() == [0]


@pytest.mark.filterwarnings("ignore::locbench.NotConverged")
@pytest.mark.parametrize("difference", [1e-9, 1e-12, 1e-14])
@pytest.mark.parametrize("paths", [(), ("l1_fit: bands",), ("l1_fit: interior point",)])
def test_a_nearly_repeated_column_gives_a_true_bound(difference, paths):
    for rng in map(np.random.default_rng, range(4)):
        a, b, noise = rng.normal(size=(3, 1500))
        X, y = np.column_stack([a, a + difference * b]), a + b + noise
        best = lb.l1_fit(np.column_stack([a, X[:, 1] - a]), y).objective
        with taking(*paths):
            fit = lb.l1_fit(X, y)
        assert fit.status != "fault" and fit.lower_bound <= best * (1 + 1e-10) <= fit.objective * (1 + 1e-9)
        assert fit.objective <= best * 1.01


@pytest.mark.parametrize("method", ["auto", "paper", "naive"])
def test_a_loss_within_the_rounding_of_an_offset_is_not_called_exact(method):
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=9), 2.0**50 + rng.normal(size=9)
    with pytest.warns(lb.NotConverged):
        fit = lb.l1_fit(x, y, method=method)
    best = lb.l1_fit(x, y - 2.0**50).objective
    assert fit.status == "rounding" and fit.lower_bound <= best * (1 + 1e-9) < fit.objective


def test_light_far_rows_do_not_pass_for_typical():
    X, y, weights = (
        [1e15, 1e35, 2e15, 1e35, 1e35],
        [0, 1e35, -1e15, 1e35, 1e35],
        [0.5, 3e-21, 0.1, 1e-21, 3e-21],
    )
    with warnings.catch_warnings(action="ignore", category=lb.NotConverged):
        fit = lb.l1_fit(X, y, weights)
    assert fit.objective == pytest.approx(2e14, rel=1e-6)


@pytest.mark.filterwarnings("ignore::locbench.NotConverged")
def test_the_dual_value_of_a_light_far_row_balances_a_timestamp():
    for rng in map(np.random.default_rng, range(20)):
        x, y = 1e9 + rng.normal(size=(2, 13))
        x[0] = y[0] = 1e12
        weights = np.append(2e-12, rng.integers(1, 4, 12))
        duals = lb.l1_fit(x, y, weights).witness.duals
        assert duals.any() and abs(duals @ (x - 1e9)) < 1e-9


def test_naive_counts_its_work_by_the_rank():
    X = np.random.default_rng(0).normal(size=(60, 30))
    with pytest.raises(lb.TooLarge):
        lb.l1_fit(np.hstack([X, X]), X[:, 0] ** 2, method="naive")
