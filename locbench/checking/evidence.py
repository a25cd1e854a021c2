"""What a checker returns, and the little that checkers share."""

import math
from typing import Any, NamedTuple

import numpy as np

from locbench.common.arrays import Floats

AGREEMENT = 2e-10  # relative
FEASIBLE = 1 + 1e-11
EPSILON = 2.0**-52


class CheckFailed(Exception):
    """An answer, its witness or its bound does not stand."""


class Findings(NamedTuple):
    """The objective at x; the most that a lower bound may be; and the absolute rounding in both.

    The ceiling is what the witness proves, or the least objective at some other places, whichever is less.
    """

    objective: float
    ceiling: float = math.inf
    rounding: float = 0.0


def require(holds: Any, fault: str) -> None:
    if not np.all(holds):
        raise CheckFailed(fault)


def floats(values: Any) -> Floats:
    return np.asarray(values, np.float64)


def weights_or_ones(weights: Any, size: int) -> Floats:
    return np.ones(size) if weights is None else floats(weights)


def lengths(vectors: Floats) -> Floats:
    return np.hypot.reduce(np.abs(vectors), axis=-1)


def some_rows(weights: Floats, count: int = 8) -> list[int]:
    """The heaviest row and a few others, as places to try."""
    return [int(np.abs(weights).argmax()), *range(0, len(weights), len(weights) // count + 1)]


def ordered_sum(values: Floats, lambdas: Any) -> tuple[float, float]:
    """Σ λ_i · (i-th smallest value), and the rounding where terms of either sign cancel."""
    terms = np.sort(values)
    if not isinstance(lambdas, str):
        terms = terms * floats(lambdas)
    else:
        name, *numbers = lambdas.strip().lower().split(":")
        first, second = (*map(float, numbers), 0.0, 0.0)[:2]
        terms = {
            "median": terms,
            "center": terms[-1:],
            "k-centrum": terms[len(terms) - int(first) :],
            "centdian": np.append(first * terms[:-1], terms[-1]),
            "trimmed": terms[int(first) : len(terms) - int(second)],
        }[name]
    return float(terms.sum()), 1e-13 * float(np.abs(terms).sum())
