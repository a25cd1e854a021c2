"""The reference: the linear program (1)–(4) of Hatzl and Karrenbauer, handed to SciPy."""

import numpy as np

from locbench.algorithms.runtime.causes import Undecided, highs_failure
from locbench.algorithms.runtime.highs import run_highs
from locbench.common.arrays import Floats

FEASIBILITY_OF_EXTENT = 1e-10


def median_by_linear_program(points: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Minimise Σ w_i z_i subject to z_i ≥ ±(p_ik − y_k). The simplex method ends on a vertex.

    Also returns the dual values: how much of each weight pulls along each axis, either way, as a
    (2, n, d) array. Raises `Undecided` if HiGHS fails.
    """
    from scipy import sparse

    size, dimension = points.shape
    y_part = sparse.kron(np.ones((size, 1)), sparse.eye_array(dimension))
    z_part = sparse.kron(sparse.eye_array(size), np.ones((dimension, 1)))
    matrix = sparse.block_array([[-y_part, -z_part], [y_part, -z_part]], format="csr")
    keywords = {
        "c": np.concatenate([np.zeros(dimension), weights]),
        "A_ub": matrix,
        "b_ub": np.concatenate([-points.ravel(), points.ravel()]),
        "bounds": [(None, None)] * dimension + [(0, None)] * size,
        "method": "highs-ds",
    }
    options = {
        "primal_feasibility_tolerance": FEASIBILITY_OF_EXTENT,
        "dual_feasibility_tolerance": FEASIBILITY_OF_EXTENT,
    }
    for presolve in (True, False):
        result = run_highs("linprog", {**keywords, "options": {**options, "presolve": presolve}}, matrix.nnz)
        if result.status == 0:
            return result.x[:dimension], np.maximum(-result.ineqlin.marginals, 0).reshape(2, size, dimension)
    raise Undecided(highs_failure(f"with and without presolve: {result.message}"))
