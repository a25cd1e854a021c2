"""What a checker returns, and the helpers that checkers share."""

import math
from typing import Any, NamedTuple

import numpy as np

from locbench.common import checks
from locbench.common.arrays import Floats
from locbench.inputs.points import planar_input

AGREEMENT_OF_OBJECTIVE = 2e-10  # the stated objective and the measured one may differ by this share
EXCESS_OF_LIMIT = 1e-11  # a dual value or a load may pass its limit by this share

ROUNDING_OF_PROOF = 3e-11  # covers that excess, and the error of the sums that give an objective and a bound


class CheckFailed(Exception):
    """Raised when an answer, its witness or its bound is wrong."""


class Evidence(NamedTuple):
    """What a checker has measured.

    The input must limit `rounding` and `noise`, or a bad enough answer would excuse itself.

    Attributes:
        objective: That of x.
        ceiling: No stated lower bound may pass this: what the witness supports, or a rival's objective.
        rounding: By how much the stated objective and bound may be off. It has no part in a proof.
        proved: A lower bound that the checker has computed, less any error beyond `ROUNDING_OF_PROOF`.
        noise: A gap within this is no more than the rounding of the input.
    """

    objective: float
    ceiling: float = math.inf
    rounding: float = 0.0
    proved: float = -math.inf
    noise: float = 0.0


def require(holds: Any, fault: str) -> None:
    """Raise `CheckFailed` with this fault, unless the condition holds in every entry."""
    if not np.all(holds):
        raise CheckFailed(fault)


def coordinates(solution: Any, shape: tuple[int, ...]) -> Floats:
    """The solution's x, which must be finite numbers of this shape."""
    x = floats(solution.x)
    require(x.shape == shape, f"x has the shape {x.shape}, but these arguments need {shape}")
    require(np.isfinite(x), "x is not finite")
    return x


def weighted_points(points: Any, weights: Any, *, vertices: bool = False) -> tuple[Floats, Floats]:
    """The input of a solver in flat space, as that solver reads it."""
    points, weights = planar_input(points, weights, vertices=vertices)
    points = checks.as_points(points)
    return points, checks.as_weights(weights, len(points))


def floats(values: Any) -> Floats:
    return np.asarray(values, np.float64)


def lengths(vectors: Floats) -> Floats:
    """The Euclidean lengths along the last axis, without overflow."""
    return np.hypot.reduce(np.abs(vectors), axis=-1)


def some_rows(weights: Floats, count: int = 8) -> list[int]:
    """The heaviest row and a few others. Their points are rival answers, which no lower bound may pass."""
    return [int(np.abs(weights).argmax()), *range(0, len(weights), len(weights) // count + 1)]


def ordered_sum(values: Floats, lambdas: Any) -> tuple[float, float]:
    """Σ λ_i · (i-th smallest value), and the rounding where terms of either sign cancel."""
    factors = _named(lambdas, len(values)) if isinstance(lambdas, str) else floats(lambdas)
    terms = np.sort(values)[factors > 0] * factors[factors > 0]  # a rank that does not count may be infinite
    return float(terms.sum()), 1e-13 * float(np.abs(terms[np.isfinite(terms)]).sum())


def _named(lambdas: str, size: int) -> Floats:
    """The λ that a name such as "k-centrum:3" stands for, written out apart from the solver's own parser."""
    name, *numbers = lambdas.strip().lower().split(":")
    (first, second), rank = (*map(float, numbers), 0.0, 0.0)[:2], np.arange(size)
    factors = {
        "median": rank >= 0,
        "center": rank == size - 1,
        "k-centrum": rank >= size - first,
        "centdian": np.where(rank == size - 1, 1, first),
        "trimmed": (first <= rank) & (rank < size - second),
    }
    return floats(factors[name])
