"""The L1 and quantile fit. Dual values within their ranges that balance every column prove Σ u·r."""

from typing import Any

import numpy as np

from locbench.checking.evidence import (
    FEASIBLE,
    Findings,
    floats,
    require,
    weights_or_ones,
)
from locbench.checking.residuals import RESIDUAL_ERROR, precise_residuals


def l1_fit(
    solution: Any,
    X: Any,
    y: Any,
    weights: Any = None,
    *,
    intercept: bool = True,
    quantile: float = 0.5,
    **_: Any,
) -> Findings:
    y, weights = floats(y).ravel(), weights_or_ones(weights, len(y))
    design = np.column_stack([np.ones((len(y), int(intercept))), floats(X).reshape(len(y), -1)])
    residuals = precise_residuals(design, solution.x, y)
    objective = float((2 * weights * residuals * (quantile - (residuals < 0))).sum())
    terms = np.abs(y) + np.abs(design) @ np.abs(solution.x)
    rounding = float(RESIDUAL_ERROR * (weights * terms).sum())
    if solution.witness is None:
        return Findings(objective, 0.0, rounding)
    duals = solution.witness.duals
    require(
        np.abs(duals) <= 2 * weights * np.abs(quantile - (duals < 0)) * FEASIBLE,
        "a dual value is out of range",
    )
    scale = np.minimum(weights, np.abs(duals).max()) @ np.abs(design)
    require(np.abs(duals @ design) <= 1e-9 * scale, "the dual values do not balance")
    return Findings(objective, float((duals * residuals).sum()), rounding)
