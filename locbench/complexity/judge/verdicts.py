"""Judging costs against a bound.

The slope of log(cost / bound) on log log n is the number of log factors by which the cost outgrows the
bound. Its 95% interval decides, unless the ratio rises: then `offset_fit` asks whether it levels off.
docs/verdicts.md gives the reasons and the limits.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from locbench.common import checks
from locbench.common.arrays import Floats
from locbench.common.errors import InputError
from locbench.complexity.judge.bounds import Bound
from locbench.complexity.judge.offset_fit import Powers, allowed_powers

Verdict = Literal["tight", "holds", "refuted", "inconclusive"]
BoundLike = str | Callable[[int], float]

MARGIN = 0.5  # log factors: halfway to the next whole one
RISING = 0.05  # log factors
UNBOUNDED = 0.25  # a power of log n
SURGE = 16  # times
JUMP_SHARE = 0.85
CONFIDENCE = 0.95
MIN_SIZES = 3
CACHE_SLOWDOWN = 16  # how much dearer caches alone can make a step, at sizes up to a million


@dataclass(frozen=True)
class Judgement:
    """A verdict, with the excess of the cost over the bound and its interval, both in `unit`.

    `degree` is set where the costs are exactly a polynomial; then its leading term alone is judged.
    `trend` says what a rising ratio of cost to bound was found to do. Where steps were counted, `where` is
    the `file:line` that outgrows the bound, or else the one with the most steps.
    """

    verdict: Verdict
    excess: float
    interval: tuple[float, float]
    degree: int | None = None
    unit: str = "log factors"
    trend: str = ""
    where: str | None = None

    def __str__(self) -> str:
        return f"{self.verdict}: {self.growth}" + f", at {self.where}" * bool(self.where)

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
        return f"{self.excess:+.2f} [{low:+.2f}, {high:+.2f}] {self.unit}" + f", {self.trend}" * bool(
            self.trend
        )


UNJUDGED = Judgement("inconclusive", math.nan, (-math.inf, math.inf))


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
        return UNJUDGED
    log_costs, log_limits = np.log(costs), np.log(limits)
    degree, bound_degree = polynomial_degree(sizes, costs), polynomial_degree(sizes, limits)
    if mixed and bound_degree is None:
        degree = None  # the bound's own lower-order terms may be large, and could not be stripped too
    if degree is not None:
        log_costs = degree * np.log(sizes)
        log_limits = log_limits if bound_degree is None else bound_degree * np.log(sizes)
    log_l, log_ratios = _without_repeats(np.log(np.log(sizes)), log_costs - log_limits)
    excess, (low, high) = fit_slope(log_l, log_ratios)
    verdict: Verdict = "inconclusive" if high >= MARGIN else "tight" if low > -MARGIN else "holds"
    trend = ""
    if degree is not None and bound_degree is not None:
        verdict = "tight" if degree == bound_degree else "holds" if degree < bound_degree else "refuted"
    elif _surges(log_l, log_ratios):
        verdict, trend = "refuted", "not levelling off"
    elif low > RISING:
        powers = allowed_powers(log_l, log_ratios)
        if powers.least > UNBOUNDED or (low > MARGIN and _stays_steep(log_l, log_ratios, powers)):
            if _is_one_jump(log_l, log_ratios):
                verdict, trend = "inconclusive", "in one jump"
            else:
                verdict, trend = "refuted", "not levelling off"
        elif powers.greatest < 0:
            verdict, trend = "tight", "levelling off"
    return Judgement(verdict, excess, (low, high), degree, trend=trend)


def _surges(log_l: Floats, log_ratios: Floats) -> bool:
    """A rise so steep, and still steepening, that no curve need be fitted: an exponential's, say."""
    rises = _rises(log_l, log_ratios)
    slopes = rises / np.diff(np.unique(log_l))
    return bool(slopes[0] > 2 and slopes.argmin() == 0 and rises.sum() > math.log(SURGE))


def _is_one_jump(log_l: Floats, log_ratios: Floats) -> bool:
    """A rise between just two sizes is a change of algorithm, unless it is a surge at the very end."""
    rises = _rises(log_l, log_ratios)
    return bool(rises.max() > JUMP_SHARE * rises.sum() and rises[-1] < math.log(SURGE) and len(rises) > 2)


def _rises(log_l: Floats, log_ratios: Floats) -> Floats:
    """From each size to the next."""
    group = np.unique(log_l, return_inverse=True)[1]
    return np.diff(np.bincount(group, log_ratios) / np.bincount(group))


def _stays_steep(log_l: Floats, log_ratios: Floats, powers: Powers) -> bool:
    """Where noise hides the curve's bend: it may be a whole log factor, and its upper half is steep too."""
    distinct = np.unique(log_l)
    upper = log_l >= distinct[min(len(distinct) // 2, len(distinct) - MIN_SIZES)]
    slope, (low, _) = fit_slope(log_l[upper], log_ratios[upper])
    if len(distinct) == len(log_l):  # with one value a size, so few points have no useful interval
        return powers.greatest >= 1 and powers.best > UNBOUNDED and slope > MARGIN
    return powers.greatest >= 1 and low > MARGIN


def _without_repeats(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Repeats of a deterministic count are no new evidence."""
    distinct = np.unique(np.column_stack([x, y]), axis=0)
    return (distinct[:, 0], distinct[:, 1]) if len(distinct) == len(np.unique(x)) else (x, y)


def fit_slope(x: Floats, y: Floats) -> tuple[float, tuple[float, float]]:
    """The least-squares slope and its confidence interval, for three or more distinct x."""
    from scipy.special import stdtrit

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
