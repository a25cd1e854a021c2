"""Judging costs against a bound.

The slope of log(cost / bound) on log log n is the number of log factors by which the cost outgrows the
bound. The verdict says where its 95% interval lies. docs/verdicts.md gives the reasons and the limits.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from locbench.algorithms.primitives import checks
from locbench.algorithms.primitives.arrays import Floats
from locbench.algorithms.primitives.errors import InputError
from locbench.complexity.bounds import Bound

Verdict = Literal["tight", "holds", "refuted", "inconclusive"]
BoundLike = str | Callable[[int], float]

MARGIN = 0.5  # log factors: halfway to the next whole one
CONFIDENCE = 0.95
MIN_SIZES = 3
CACHE_SLOWDOWN = 16  # how much dearer caches alone can make a step, at sizes up to a million


@dataclass(frozen=True)
class Judgement:
    """A verdict, with the excess of the cost over the bound and its interval, both in `unit`.

    `degree` is set where the costs are exactly a polynomial; then its leading term alone is judged.
    """

    verdict: Verdict
    excess: float
    interval: tuple[float, float]
    degree: int | None = None
    unit: str = "log factors"

    def __str__(self) -> str:
        return f"{self.verdict}: {self.growth}"

    @property
    def settled(self) -> bool:
        """Whether more seeds would be wasted. A "holds" that reaches above −0.5 may yet become "tight"."""
        return self.verdict in ("tight", "refuted") or self.interval[1] < -MARGIN or self.degree is not None

    @property
    def growth(self) -> str:
        if self.degree is not None:
            return f"exactly degree {self.degree}"
        if math.isnan(self.excess):
            return "too few sizes"
        low, high = self.interval
        return f"{self.excess:+.2f} [{low:+.2f}, {high:+.2f}] {self.unit}"


def judge(sizes: ArrayLike, costs: ArrayLike, bound: BoundLike) -> Judgement:
    """Do these costs grow as the bound does? Sizes may repeat.

    `bound` is text in one variable, such as "n log^2 n", or a function of the size.

    >>> sizes = [2**k for k in range(6, 16)]
    >>> judge(sizes, [n * math.log(n) for n in sizes], "n").verdict
    'refuted'
    """
    sizes = checks.as_floats(sizes, "sizes")
    sizes = _above(sizes, 1, sizes.size, "sizes")
    function = bound_function(bound)
    limits = [function(int(size) if size.is_integer() else size) for size in sizes.tolist()]
    return judge_values(sizes, costs, limits)


def judge_times(sizes: Sequence[int], seconds: Sequence[float], bound: BoundLike) -> Judgement:
    """Judge times, at distinct ascending sizes, in powers of n: caches and noise hide a log factor.

    The slope is taken over the largest sizes, where a hidden term shows first. To refute, time ÷ bound
    must be rising there, and must have risen by more than caches can explain.
    """
    function = bound_function(bound)
    ratios = np.log(np.divide(seconds, _above([function(size) for size in sizes], 0, len(sizes), "bound")))
    top = slice(-max(sum(8 * size >= sizes[-1] for size in sizes), MIN_SIZES), None)
    excess, (low, high) = fit_slope(np.log(sizes)[top], ratios[top])
    rise = math.exp(ratios[-1] - ratios.min())
    verdict: Verdict = "holds" if high < MARGIN and rise < CACHE_SLOWDOWN else "inconclusive"
    if low > MARGIN and rise > CACHE_SLOWDOWN:
        verdict = "refuted"
    return Judgement(verdict, excess, (low, high), unit="powers of n")


def bound_function(bound: BoundLike) -> Callable[[int], float]:
    if callable(bound):
        return bound
    if not isinstance(bound, str):
        raise InputError(f"bound must be text such as 'n log n', or a function, not {bound!r}")
    parsed = Bound(bound)
    variable = next(iter(parsed.variables)) if len(parsed.variables) == 1 else "n"
    return lambda size: parsed(**{variable: size})


def judge_values(sizes: ArrayLike, costs: ArrayLike, limits: ArrayLike, *, mixed: bool = False) -> Judgement:
    """Judge against the bound's value at each sample. A `mixed` bound has variables besides the size."""
    sizes = _above(sizes, 1, np.size(sizes), "sizes")
    costs, limits = _above(costs, 0, len(sizes), "costs"), _above(limits, 0, len(sizes), "bound")
    if len(set(sizes)) < MIN_SIZES:
        return Judgement("inconclusive", math.nan, (-math.inf, math.inf))
    log_costs, log_limits = np.log(costs), np.log(limits)
    degree, bound_degree = polynomial_degree(sizes, costs), polynomial_degree(sizes, limits)
    if mixed and bound_degree is None:
        degree = None  # the bound's own lower-order terms may be large, and could not be stripped too
    if degree is not None:
        log_costs = degree * np.log(sizes)
        log_limits = log_limits if bound_degree is None else bound_degree * np.log(sizes)
    excess, (low, high) = fit_slope(np.log(np.log(sizes)), log_costs - log_limits)
    verdict: Verdict = "inconclusive"
    if degree is not None and bound_degree is not None:
        verdict = "tight" if degree == bound_degree else "holds" if degree < bound_degree else "refuted"
    elif low > MARGIN:
        verdict = "refuted"
    elif high < MARGIN:
        verdict = "tight" if low > -MARGIN else "holds"
    return Judgement(verdict, excess, (low, high), degree)


def fit_slope(x: Floats, y: Floats) -> tuple[float, tuple[float, float]]:
    """The least-squares slope and its confidence interval, for three or more distinct x."""
    from scipy.special import stdtrit

    distinct = np.unique(np.column_stack([x, y]), axis=0)
    if len(distinct) == len(np.unique(x)):
        x, y = distinct.T  # repeats of a deterministic count are no new evidence
    x, y = x - x.mean(), y - y.mean()
    slope = float(x @ y / (x @ x))
    freedom = len(x) - 2
    error = math.sqrt(((y - slope * x) ** 2).sum() / freedom / (x @ x))
    radius = float(stdtrit(freedom, (1 + CONFIDENCE) / 2)) * error
    return slope, (slope - radius, slope + radius)


def polynomial_degree(sizes: Floats, values: Floats) -> int | None:
    """The degree of the values as a polynomial in the size, if two spare sizes confirm it exactly."""
    samples = sorted(set(zip(sizes.tolist(), values.tolist(), strict=True)))
    if len(samples) != len(set(sizes)):
        return None
    x, differences = [Fraction(size) for size, _ in samples], [Fraction(value) for _, value in samples]
    for degree in range(min(len(x) - 2, 16)):
        leading = differences[0]
        steps = range(len(differences) - 1)
        differences = [(differences[i + 1] - differences[i]) / (x[i + degree + 1] - x[i]) for i in steps]
        if not any(differences):
            return degree if leading > 0 else None
    return None


def overall(verdicts: Iterable[Verdict]) -> Verdict:
    """A bound covers every instance: one kind that breaks it refutes it, and one that meets it is tight."""
    order: list[Verdict] = ["refuted", "inconclusive", "tight", "holds"]
    return min(verdicts, key=order.index)


def _above(values: ArrayLike, floor: float, size: int, name: str) -> Floats:
    array = checks.as_vector(values, size, name)
    checks.require_finite(array, name)
    if (array <= floor).any():
        row = int((array <= floor).argmax())
        raise InputError(f"{name}: row {row} is {array[row]:g}, but must be above {floor}")
    return array
