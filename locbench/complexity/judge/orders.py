"""Naming the order of growth: the least of the usual classes that the evidence does not refute."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from locbench.complexity.judge.evidence import Evidence
from locbench.complexity.judge.measurements import COARSE
from locbench.complexity.judge.samples import ALLOCATED
from locbench.complexity.judge.series import Judged, Series, upper_slope
from locbench.complexity.judge.thresholds import MARGIN, MIN_SIZES, RISING, SLIGHT, STEEPEST_USUAL_POWER
from locbench.complexity.judge.verdicts import bound_function

UNKNOWN = "unknown"
POLYNOMIAL = (
    *("1", "log n", "log^2 n", "n^0.5", "n", "n log n", "n log^2 n", "n^1.5"),
    *("n^2", "n^2 log n", "n^3", "n^3 log n", "n^4", "n^5", "n^6"),
)
ONE_LOG_MORE = {"1": "log n", "n": "n log n", "n^2": "n^2 log n", "n^3": "n^3 log n"}
EXPLOSIVE = ("2^n", "n 2^n", "n^2 2^n", "3^n", "4^n", "n!", "n n!")


class Order(NamedTuple):
    """The name of an order, or `UNKNOWN`, with the series that shows it.

    `above` is the greatest of the usual classes that was refuted, if any.
    """

    name: str
    above: str | None
    series: Series


def order_of(evidence: Evidence) -> Order:
    """Name the least class that is not refuted, if the cost reaches it, and otherwise a fitted one."""
    leading, above = evidence.series[0], None
    # Over a few small sizes an exponential is close to some power, so the curve's shape decides first.
    for name in EXPLOSIVE if is_exponential(leading) else POLYNOMIAL:
        if (judged := in_size(evidence, name)).judgement.verdict != "refuted":
            break
        above = name
    # Nothing usual lies between a class and one log factor more, however much of the cost has no such factor.
    is_next = judged.judgement.passes and ONE_LOG_MORE.get(str(above)) == name and leading.meter not in COARSE
    if is_next or _is_reached(judged, name):
        return Order(name, above, leading)
    if above in POLYNOMIAL and (copying := _order_of_copying(evidence, str(above))):
        return copying
    can_fit = judged.judgement.verdict != "inconclusive" and leading.meter not in COARSE
    fitted = (name for name in _fitted(leading) if can_fit and _is_reached(in_size(evidence, name), name))
    return Order(next(fitted, UNKNOWN), above, leading)


def in_size(evidence: Evidence, order: str) -> Judged:
    """Judge against an order in which n is the size, whatever the samples' variables say."""
    return evidence.judge(bound_function(order))


def is_exponential(series: Series) -> bool:
    """Whether the cost is steep, and nearer to straight against n than against log n."""
    if len(series.sizes) <= MIN_SIZES or series.power < STEEPEST_USUAL_POWER:
        return False
    axes = np.array(series.sizes, float), np.log(series.sizes)
    against_size, against_log = (np.polyfit(x, np.log(series.costs), 1, full=True)[1][0] for x in axes)
    return bool(against_size < against_log)


def _is_reached(judged: Judged, order: str) -> bool:
    """Whether the cost keeps an order, and grows as fast as it in total or on one line.

    This asks less than "tight" does. A line that only reads the input counts, and so does a fixed cost that
    is dying away.
    """
    if judged.judgement.verdict != "holds" or judged.series.meter in COARSE:
        return judged.judgement.verdict == "tight"
    return any(line.keeps_pace for line in judged.lines) or _falls_to_a_limit(judged.series, order)


def _falls_to_a_limit(series: Series, order: str) -> bool:
    """Whether a falling ratio of cost to order is levelling off above zero.

    Its falls must shrink as fast as those of a term smaller by √n would. The limit is estimated from the last
    three sizes, by Aitken's extrapolation, and little of the fall may be still to come.
    """
    sizes, of_size = series.sizes[-MIN_SIZES:], bound_function(order)
    ratios = series.costs[-MIN_SIZES:] / [of_size(size) for size in sizes]
    earlier, later = -np.diff(ratios)
    if min(earlier, later) <= 0:
        return False
    decay = later / earlier
    dying_power = -2 * math.log(decay) / math.log(sizes[-1] / sizes[0])
    return bool(dying_power > MARGIN and later * decay / (1 - decay) < SLIGHT * ratios[-1])


def _order_of_copying(evidence: Evidence, above: str) -> Order | None:
    """Name the whole power of n at which the steepest line allocates, if those bytes refuted the last class.

    A copy may be too small a share of the instructions to show in them at any size that can be run.
    """
    if (judged := in_size(evidence, above)).series.meter != ALLOCATED:
        return None
    costs = judged.lines[0].steps if judged.judgement.on_one_line else judged.series.costs
    sizes = judged.series.sizes
    power = math.log(costs[-1] / costs[-2]) / math.log(sizes[-1] / sizes[-2])
    name = "n" if round(power) == 1 else f"n^{round(power)}"
    is_higher = name in POLYNOMIAL[POLYNOMIAL.index(above) + 1 :]
    return Order(name, above, judged.series) if is_higher and abs(power - round(power)) < SLIGHT else None


def _fitted(series: Series) -> Iterator[str]:
    if is_exponential(series):
        yield f"{math.exp(upper_slope(np.array(series.sizes, float), series.costs)):.2f}^n"
    elif len(series.sizes) > MIN_SIZES and series.power > 2 * RISING:
        yield f"n^{round(series.power, 2):g}"
