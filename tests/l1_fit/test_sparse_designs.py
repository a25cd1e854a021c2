"""A design that is mostly zeros is fitted, checked and predicted without being made dense."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import locbench as lb
from locbench.generators import regression


def dummies(size, groups, seed=0):
    rng = np.random.default_rng(seed)
    group, regressor = rng.integers(groups, size=size), rng.standard_normal(size)
    indicators = sparse.csr_array((np.ones(size), group, np.arange(size + 1)), (size, groups))
    X = sparse.hstack([sparse.csr_array(regressor[:, None]), indicators], format="csr")
    return X, X @ rng.uniform(-2, 2, groups + 1) + rng.standard_normal(size), group


CHANGES = {
    "plain": lambda X, y: (X, y, None),
    "whole numbers": lambda X, y: (X[:, 1:], y.round(), None),
    "skewed weights": lambda X, y: (X, y, np.random.default_rng(0).lognormal(0, 3, len(y))),
    "some zero weights": lambda X, y: (X, y, np.arange(len(y)) % 3),
    "an exact fit": lambda X, y: (X, X @ np.arange(X.shape[1]) / 7, None),
}


@pytest.mark.parametrize("intercept", [True, False])
@pytest.mark.parametrize("quantile", [0.5, 0.9])
@pytest.mark.parametrize("change", CHANGES)
def test_the_fit_is_proved_and_equals_the_simplex_methods(change, quantile, intercept, monkeypatch):
    X, y, weights = CHANGES[change](*dummies(2000, 70)[:2])
    options = {"quantile": quantile, "intercept": intercept}
    fit = lb.l1_fit(X, y, weights, **options)
    assert fit.fallback is None and "interior" in fit.method
    assert all(lb.check(fit, each, y, weights, **options).proved for each in (X, X.toarray()))
    assert fit.predict(X) == pytest.approx(fit.predict(X.toarray()))
    monkeypatch.setattr("locbench.algorithms.l1_fit.frisch_newton.LEAST_WIDTH", 10**6)
    assert fit.objective == pytest.approx(lb.l1_fit(X, y, weights, **options).objective, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize(
    "form",
    [
        "csr_array",
        "category",
        pytest.param("csc_matrix", marks=pytest.mark.slow),
        pytest.param("coo_array", marks=pytest.mark.slow),
    ],
)
def test_memory_follows_the_nonzeros(form):
    X, y, group = dummies(40_000, 400)
    if form == "category":
        given = pd.DataFrame({"x": X[:, [0]].toarray()[:, 0], "group": pd.Categorical(group)})
    else:
        given = getattr(sparse, form)(X)
    reference = lb.l1_fit(X, y)
    assert lb.check(reference, X, y).proved and len(reference.predict(X)) == len(y)  # these load the kernels
    tracemalloc.start()
    fit = lb.l1_fit(given, y)
    is_proved, loss = lb.check(fit, given, y).proved, np.abs(fit.predict(given) - y).sum()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert is_proved and loss == pytest.approx(reference.objective) and peak < 8 * 40_000 * 400 / 3


def test_repeated_entries_add_up_and_the_input_is_left_alone():
    X, y, _ = dummies(2000, 70)
    halves = sparse.csr_array((np.repeat(X.data / 2, 2), np.repeat(X.indices, 2), 2 * X.indptr), X.shape)
    assert lb.l1_fit(halves, y).objective == pytest.approx(lb.l1_fit(X, y).objective)
    assert halves.nnz == 2 * X.nnz


def test_a_bad_entry_is_named():
    X, y, _ = dummies(2000, 70)
    X.data[X.indptr[5]] = np.inf
    with pytest.raises(lb.InputError, match="row 5, column 0 is inf"):
        lb.l1_fit(X, y)
    with pytest.raises(lb.InputError, match="real numbers"):
        lb.l1_fit(X.astype(complex), y)


@pytest.mark.parametrize("form", ["sparse", "dense"])
@pytest.mark.parametrize("offset", [1e5, -1.7e9])
def test_a_column_far_from_zero_changes_only_the_intercept(offset, form):
    X, y, _ = dummies(2000, 70)
    X.data[X.indptr[:-1]] = np.round(1000 * X.data[X.indptr[:-1]])
    far = X.copy()
    far.data[far.indptr[:-1]] += offset
    given = far if form == "sparse" else far.toarray()
    fit, near = lb.l1_fit(given, y), lb.l1_fit(X, y)
    assert fit.fallback is None and lb.check(fit, given, y).proved
    assert fit.objective == pytest.approx(near.objective, rel=1e-9)
    assert np.abs(fit.predict(given) - y).sum() == pytest.approx(fit.objective, rel=1e-9)


def test_nearly_dependent_columns_need_the_dense_method():
    X, y, _ = dummies(2000, 70)
    twin = X[:, [0]].toarray() + 1e-5 * np.random.default_rng(1).standard_normal((len(y), 1))
    X = sparse.hstack([X, sparse.csr_array(twin)], format="csr")
    assert lb.l1_fit(X, y).fallback == "pivoting"
    with pytest.raises(lb.TooLarge, match="nearly dependent"):
        lb.l1_fit(X, y, max_work=1.2e6)


def test_an_optimum_that_is_not_unique_needs_no_fallback():
    # Most groups have 100 rows. With this seed the normal equations turn singular before a vertex is proved.
    X, y = regression.fixed_effects(20_000, np.random.default_rng(1), 201)
    fit = lb.l1_fit(X, y)
    assert fit.fallback is None and lb.check(fit, X, y).proved
