"""How much of a gap float64 can account for, and how much of a loss an exact fit may have."""

import math

import numpy as np

from locbench.algorithms.primitives.tolerances import EPSILON
from locbench.common.arrays import Floats

ROUNDING_OF_TERMS = 64 * EPSILON  # the error of a short computation, as a share of its terms
# An exact fit misses no target by more than this share. That leaves five digits for terms that cancel, as an
# intercept and a date do.
EXACT_OF_TARGET = 1e-11
SMALL_TARGETS = 0.1  # a quantile so low that far rows excuse nothing in the others, even if they are most


def rounding_of_place(x: Floats, steepness: float) -> float:
    """Estimate what rounding a place costs, if the objective changes by `steepness` for each unit moved."""
    return steepness * 4 * math.hypot(*np.spacing(np.abs(x)))


def meets_targets(residuals: Floats, targets: Floats, row_sizes: Floats | float = 1.0) -> bool:
    """Whether every residual is as small as an exact fit's must be. No coefficient has a say in that.

    A row is held to its own target, or to a small one among the others if its own is smaller still.
    `row_sizes` are the units in which the rows' targets are compared.
    """
    sizes = np.abs(targets)
    with np.errstate(all="ignore"):
        compared = (sizes / row_sizes)[(sizes > 0) & (row_sizes > 0)]
        small = np.quantile(compared, SMALL_TARGETS, method="lower") if len(compared) else 0.0
        return bool((np.abs(residuals) <= EXACT_OF_TARGET * (sizes + small * row_sizes)).all())
