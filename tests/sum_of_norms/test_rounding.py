"""Where a run on a sum of norms stalls: another takes over, or rounding must account for the gap."""

import numpy as np
import pytest
from scipy import sparse

import locbench as lb
from benchmarks.fuzz.thresholds import taking


def test_a_direction_that_only_light_terms_see_does_not_spoil_the_heavy_ones():
    A = np.array([[-1, 1, -1], [1e-20, 1e-20, 1e-20], [5e-21, 5e-21, -5e-21]]) * 0.3157
    c = np.array([[0.7233], [6.7e-21], [4.5e-21]])
    with pytest.warns(lb.NotConverged):
        solution = lb.sum_of_norms(A, c)
    assert solution.objective < 1e-15 and solution.status == "rounding" and solution.fallback


def test_a_sparse_system_that_stalls_hands_over_to_a_dense_one():
    A = np.array(
        [[-2, -1, -1], [2, 0, -3], [-5e4, -1e5, 5e4], [-3e4, -1e4, 1e4], [-20, 20, 40], [50, -20, -20]]
    )
    A, c = sparse.csr_array(A * 1e-8), np.array([[-9e-8, -9e-8], [2e-3, 2e-3], [8e-7, 8e-7]])
    with taking("sum_of_norms: sparse systems"):
        solution = lb.sum_of_norms(A, c)
    assert (solution.status, solution.fallback) == ("optimal", "a dense system")


def test_weiszfeld_hands_over_where_its_own_bound_is_false():
    ties = np.array([[0, 0.132, 0.0805], [0, 0, 1.45e14], [0, 0, 0]])
    arguments = [[1e6], [-3e5]], [[0, 0.4], [0, 0], [0.04, 0.4]], ties
    solution = lb.multifacility(*arguments, method="weiszfeld")
    assert solution.status == "optimal" and solution.objective == pytest.approx(52_000)
    assert solution.fallback == "predictor–corrector"
