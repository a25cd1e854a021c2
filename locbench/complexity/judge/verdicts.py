"""Judging costs against a bound.

The slope of log(cost / bound) on log log n is the number of log factors by which the cost outgrows the
bound. Its 95% interval decides, unless the ratio rises: then `curves` asks whether it levels off.
docs/verdicts.md gives the reasons and the limits.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from locbench.common import checks
from locbench.common.arrays import Floats
from locbench.common.errors import InputError
from locbench.complexity.judge.bounds import Bound
from locbench.complexity.judge.curves import Powers, allowed_powers
from locbench.complexity.judge.judgement import UNJUDGED, Course, Judgement, Verdict
from locbench.complexity.judge.jumps import jump_in
from locbench.complexity.judge.ratios import Ratios
from locbench.complexity.judge.thresholds import MARGIN, MIN_SIZES, RISING, SLIGHT, SURGE, TINY_SIZE

BoundLike = str | Callable[[int], float]

FACTORS = {text: Bound(text) for text in ("log n", "n^0.25", "n^0.5", "n")}  # for `detects`
HIGHEST_DEGREE = 16  # it only limits the work of taking differences


def judge(sizes: ArrayLike, costs: ArrayLike, bound: BoundLike) -> Judgement:
    """Judge whether costs that you have measured grow as a bound does.

    Args:
        sizes: The size of each run, above 1. Sizes may repeat, and a verdict needs three distinct ones.
        costs: The positive cost of each run. Counts are better than times, whose noise hides log factors.
        bound: Text in one variable, such as "n log^2 n", "n^1.5", "2^n" or "n!"; or a function of the size.

    Returns:
        A judgement. Its `verdict` is "tight" (the costs grow as the bound does), "holds" (they grow no
        faster), "refuted" or "inconclusive". `excess` is the number of log factors by which they outgrow the
        bound, and `interval` is its 95% confidence interval. `detects` is the least of "log n", "n^0.25",
        "n^0.5" and "n" that would have been refuted as an extra factor, or None.

    Raises:
        InputError: If the bound cannot be parsed, the lengths differ, or a size or a cost is out of range.

    Examples:
        >>> import math
        >>> import locbench as lb
        >>> sizes = [2**k for k in range(6, 16)]
        >>> lb.judge(sizes, [n * math.log(n) for n in sizes], "n").verdict
        'refuted'
    """
    sizes = checks.as_floats(sizes, "sizes")
    sizes = _above(sizes, 1, sizes.size, "sizes")
    function = bound_function(bound)
    limits = [function(int(size) if size.is_integer() else size) for size in sizes.tolist()]
    costs = _above(costs, 0, len(sizes), "costs")
    detects = least_detected(sizes, lambda factors: judge_values(sizes, costs * factors, limits))
    return replace(judge_values(sizes, costs, limits), detects=detects)


def least_detected(
    sizes: Iterable[float], judged_with: Callable[[Floats], Judgement], unseen: str | None = None
) -> str | None:
    """Return the least of the `FACTORS` that would get the costs refuted, or None.

    `judged_with` judges the costs multiplied by a factor's value at each size. Factors up to `unseen` are
    left out, since they might be in work that the meter misses.
    """
    first = list(FACTORS).index(unseen) + 1 if unseen else 0
    for text, factor in list(FACTORS.items())[first:]:
        if judged_with(np.array([factor(n=size) for size in sizes])).verdict == "refuted":
            return text
    return None


def least_of(factors: Iterable[str | None]) -> str | None:
    found = set(factors)
    return next((factor for factor in FACTORS if factor in found), None)


def bound_function(bound: BoundLike) -> Callable[[int], float]:
    """Turn a bound, as text in one variable or as a callable, into a function of the size."""
    if callable(bound):
        return bound
    if not isinstance(bound, str):
        raise InputError(f"bound must be text such as 'n log n', or a function, not {bound!r}")
    return _function_of(bound)


@cache
def _function_of(text: str) -> Callable[[int], float]:
    parsed = Bound(text)
    variable = next(iter(parsed.variables)) if len(parsed.variables) == 1 else "n"
    return lambda size: parsed(**{variable: size})


def judge_values(
    sizes: Floats, costs: Floats, limits: ArrayLike, *, mixed: bool = False, trials: int = 1
) -> Judgement:
    """Judge costs against `limits`, the bound's value at each sample.

    A `mixed` bound has variables besides the size.
    """
    limits = _above(limits, 0, len(sizes), "bound")
    if len(set(sizes)) < MIN_SIZES:
        return UNJUDGED
    degree, bound_degree = polynomial_degree(sizes, costs), polynomial_degree(sizes, limits)
    if degree is not None and bound_degree is not None:
        excess, interval = Ratios.of(sizes, degree * np.log(sizes), bound_degree * np.log(sizes)).slope()
        verdict: Verdict = (
            "tight" if degree == bound_degree else "holds" if degree < bound_degree else "refuted"
        )
        return Judgement(verdict, excess, interval, degree)
    if mixed:
        # Judge the costs themselves, not their leading term: the bound's lower-order terms may be large, and
        # cannot be stripped to match.
        degree = None
    with np.errstate(divide="ignore"):
        log_costs = np.log(costs) if degree is None else degree * np.log(sizes)
    judgement = replace(
        _judge_across_jumps(Ratios.of(sizes, log_costs, np.log(limits), trials)), degree=degree
    )
    is_gentle = judgement.course is Course.KEEPS_RISING and judgement.excess < MARGIN and degree is None
    if judgement.verdict == "refuted" and is_gentle and sizes.max() < TINY_SIZE:
        return replace(judgement, verdict="inconclusive").noting("but at tiny sizes")
    return judgement


def _judge_across_jumps(ratios: Ratios) -> Judgement:
    """Judge a series that may have a jump.

    A bound is about large sizes, so those after the jump decide, if there are enough of them.
    """
    if (
        _surges(ratios)
        or not (jump := jump_in(ratios))
        or max(jump.start, len(ratios) - jump.start) < MIN_SIZES
    ):
        return _judge_smooth(ratios)
    before, after = ratios[: jump.start], ratios[jump.start :]
    at, is_record = f"at {after.sizes[0]:.0f}", after.logs.max() > before.logs.max()
    if len(after) < MIN_SIZES:
        judgement = replace(_judge_smooth(before), before_a_jump=True).noting(f"before a jump {at}")
        # A late jump up may be the start of a worse growth, and a late jump down the end of one.
        is_open = jump.height < 0 if judgement.verdict == "refuted" else jump.height > 0 and is_record
        return replace(judgement, verdict="inconclusive") if is_open else judgement
    judgement, is_brief = _judge_across_jumps(after).noting(f"after a jump {at}"), len(after) == MIN_SIZES
    if judgement.verdict == "inconclusive":
        joined = ratios.shifted(jump.start, -jump.height)
        judgement, is_brief = _judge_smooth(joined).noting(f"apart from a jump {at}"), True
    # A brief rise that only makes up for a drop may be one tooth of a saw.
    is_open = judgement.verdict == "refuted" and is_brief and jump.height < 0 and not is_record
    return replace(judgement, verdict="inconclusive") if is_open else judgement


def _judge_smooth(ratios: Ratios) -> Judgement:
    """Judge a series with no jump.

    The slope decides, unless the ratio rises over all the sizes or at the end. Then a fitted curve decides
    whether it levels off.
    """
    excess, (low, high) = ratios.slope()
    upper_excess, (upper_low, _) = ratios.upper_half.slope()
    by_slope = Judgement(
        "inconclusive" if high >= MARGIN else "tight" if low > -MARGIN else "holds", excess, (low, high)
    )
    refuted = replace(
        by_slope, verdict="refuted", course=Course.KEEPS_RISING if low > RISING else Course.TURNS_UPWARDS
    )
    if _surges(ratios):
        return replace(refuted, course=Course.KEEPS_RISING)
    if not (turns := _turns_upwards(ratios)) and max(low, upper_low) <= RISING:
        return by_slope
    powers = allowed_powers(ratios, falls_first=turns)
    if powers.least > SLIGHT or _stays_steep(ratios, powers):
        return refuted
    if low > RISING:
        if powers.greatest < 0 and powers.best > -math.inf:
            return replace(by_slope, verdict="tight", course=Course.LEVELS_OFF)
        may_keep_rising = by_slope.passes and powers.best > MARGIN and low > 2 * RISING
        return replace(by_slope, course=Course.MAY_KEEP_RISING) if may_keep_rising else by_slope
    may_turn = upper_low > RISING and upper_excess > MARGIN and powers.greatest >= 1
    return replace(refuted, verdict="inconclusive") if may_turn else by_slope


def _stays_steep(ratios: Ratios, powers: Powers) -> bool:
    """Whether to refute although noise hides the curve's shape.

    That needs a fit that allows a whole log factor, and a slope that is still steep over the upper half of
    the sizes.
    """
    ratios = ratios.as_single_runs() if powers.is_rough else ratios
    low, (upper_excess, (upper_low, _)) = ratios.slope()[1][0], ratios.upper_half.slope()
    # With one value a size, so few points have no useful interval.
    ends_steep = powers.best > SLIGHT and upper_excess > MARGIN if powers.is_rough else upper_low > MARGIN
    ends_steep &= len(ratios) > MIN_SIZES or powers.best > SLIGHT  # three sizes have no upper half
    has_turned = upper_low > 2 * MARGIN and ratios.logs.argmax() in (0, len(ratios) - 1)
    return powers.greatest >= 1 and ends_steep and (low > MARGIN or has_turned)


def _turns_upwards(ratios: Ratios) -> bool:
    """Whether the ratio falls at first and rises again at the end."""
    logs, log_l, lowest = ratios.logs, ratios.log_l, ratios.logs.argmin()
    return bool(logs[1] < logs[0] and logs[-1] - logs[lowest] > RISING * (log_l[-1] - log_l[lowest]))


def _surges(ratios: Ratios) -> bool:
    """Whether the ratio rises as steeply as an exponential's does, so that no curve need be fitted."""
    slopes = np.diff(ratios.logs) / np.diff(ratios.log_l)
    return bool(slopes[0] > 2 and slopes.argmin() == 0 and ratios.logs[-1] - ratios.logs[0] > math.log(SURGE))


def polynomial_degree(sizes: Floats, values: Floats) -> int | None:
    """Return the degree of the values as an exact polynomial in the size, or None if they are not one.

    Two more sizes than the polynomial needs must confirm it.
    """
    if len(set(values.tolist())) > len(set(sizes.tolist())):
        return None
    samples = sorted(set(zip(sizes.tolist(), values.tolist(), strict=True)))
    if len(samples) != len(set(sizes)):
        return None
    x, differences = [Fraction(size) for size, _ in samples], [Fraction(value) for _, value in samples]
    for degree in range(min(len(x) - 2, HIGHEST_DEGREE)):
        leading = differences[0]
        steps = range(len(differences) - 1)
        differences = [(differences[i + 1] - differences[i]) / (x[i + degree + 1] - x[i]) for i in steps]
        if not any(differences):
            return degree if leading > 0 else None
    return None


def _above(values: ArrayLike, floor: float, size: int, name: str) -> Floats:
    array = checks.as_vector(values, size, name)
    checks.require_finite(array, name)
    if (array <= floor).any():
        row = int((array <= floor).argmax())
        raise InputError(f"{name}: row {row} is {array[row]:g}, but must be above {floor}")
    return array
