"""Residuals are accurate with doubles alone, since on some systems a long double is only a double."""

from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

import locbench as lb
from locbench.algorithms.sum_of_norms.general import _residuals
from locbench.checking.residuals import RESIDUAL_ERROR, precise_residuals, precise_sums


@pytest.mark.parametrize("scale", [1e-200, 1, 1e290])
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("residuals", [precise_residuals, lambda A, x, c: _residuals(A, c, x)])
def test_residuals_match_exact_fractions(residuals, form, scale):
    rng = np.random.default_rng(0)
    A = rng.normal(size=(30, 40)) * (rng.random((30, 40)) < np.linspace(0, 1, 30)[:, None])
    x = scale * 1e13 * rng.normal(size=40)
    c = A @ x + scale * rng.normal(size=30)
    fitted = [sum(Fraction(a) * Fraction(b) for a, b in zip(row, x, strict=True)) for row in A]
    exact = np.array([float(Fraction(given) - fit) for given, fit in zip(c, fitted, strict=True)])
    allowed = 2.0**-80 * (np.abs(A) @ np.abs(x)) + np.spacing(np.abs(exact))
    assert (np.abs(residuals(form(A), x, c) - exact) <= allowed).all()
    assert not (np.abs(c - A @ x - exact) <= allowed).all()


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_the_checker_s_sums_are_right_however_much_cancels(form):
    rng = np.random.default_rng(0)
    half, sizes = rng.normal(size=(30, 6)), rng.normal(size=6) * 10.0 ** np.arange(0, 90, 15)
    A, x, c = np.hstack([half, half]), np.append(sizes, -sizes), rng.normal(size=30)
    assert precise_residuals(form(A), x, c) == pytest.approx(c, rel=RESIDUAL_ERROR)
    sums, errors = precise_sums(form(A.T), x)
    assert (np.abs(sums) <= errors).all() and errors.max() < 1e-26 * np.abs(x).max()


def test_the_package_uses_no_long_double():
    sources = (path.read_text(encoding="utf-8") for path in Path(lb.__file__).parent.rglob("*.py"))
    assert not any("longdouble" in source or "float128" in source for source in sources)
