"""Whether a fit meets every target as closely as float64 can. Its optimum is then zero but for rounding.

How close that is follows from the input alone. The coefficients under test have no say, since huge ones that
cancel would excuse any loss.
"""

from typing import Any

import numpy as np

from locbench.algorithms.primitives.tolerances import EPSILON
from locbench.checking.matrices import scaled, units_of
from locbench.common.arrays import Bools, Floats

MISSED_OF_TARGET = 2e-11  # however ill-conditioned the matrix is, a greater residual is not just rounding
MISSED_OF_TERMS = 64 * EPSILON
# A solver that measures its objective with twice the precision may be off by this share of the targets.
OBJECTIVE_OF_TARGETS = 2.0**-80
MOST_ITERATIONS = 200  # only the size of the least-squares coefficients matters


def is_exact(matrix: Any, targets: Floats, residuals: Floats, level: float = 0.0) -> bool:
    """Whether each residual is negligible beside its target, and within the rounding of a least-squares fit.

    `level` is an offset of the targets that costs nothing to fit, and so earns no tolerance.
    """
    from scipy.sparse.linalg import lsmr

    matrix = scaled(matrix, 1 / units_of(matrix, 0), 0)
    row_units = units_of(matrix, 1)
    missed = np.abs(residuals) / row_units
    apart = np.abs(targets - level)
    counted = apart > MISSED_OF_TERMS * np.abs(targets)
    if not (missed <= MISSED_OF_TARGET * _with_floor(apart / row_units, counted)).all():
        return False
    matrix, targets = scaled(matrix, 1 / row_units, 1), targets / row_units
    unit = np.abs(targets).max() or 1.0
    x = lsmr(matrix, targets / unit, atol=0, btol=0, conlim=0, maxiter=MOST_ITERATIONS)[0] * unit
    terms = np.abs(targets) + abs(matrix) @ np.abs(x)
    return bool((missed <= MISSED_OF_TERMS * _with_floor(terms, targets != 0)).all())


def _with_floor(sizes: Floats, counted: Bools) -> Floats:
    """Add to each size the lower quartile of the `counted` ones, whose rounding also reaches a small row."""
    return sizes + (np.quantile(sizes[counted], 0.25, method="lower") if counted.any() else 0.0)
