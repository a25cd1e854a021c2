"""Judging times and allocated bytes. They show a power of n, but no log factor, and so are never "tight"."""

import math

import numpy as np

from locbench.common.arrays import Floats
from locbench.complexity.judge.judgement import UNJUDGED, Judgement, Verdict
from locbench.complexity.judge.ratios import fit_slope
from locbench.complexity.judge.thresholds import MARGIN, MIN_SIZES, SLIGHT, STANDS_OUT, SURGE, TINY_SIZE

UNIT = "powers of n"


def typical_time(seconds: Floats | list[float]) -> float:
    """Summarise the times of several calls of one size: the mean without the slowest fifth, rounded up.

    A stall only adds time. But a shared core also switches between speeds, so the fastest call and the median
    are both a matter of luck.
    """
    kept = max(len(seconds) - math.ceil(len(seconds) / 5), 1)
    return float(np.sort(seconds)[:kept].mean())


def judge_times(sizes: Floats, ratios: Floats) -> Judgement:
    """Judge time ÷ bound, at distinct ascending sizes.

    The slope is taken over the last three doublings, where a hidden term shows first. To refute, the ratio
    must be rising there, and must have risen by more than caches and other jobs can explain.
    """
    if len(sizes) < MIN_SIZES:
        return UNJUDGED
    top = slice(-max(int((sizes >= sizes[-1] / 2**MIN_SIZES).sum()), MIN_SIZES), None)
    excess, (low, high) = fit_slope(np.log(sizes[top]), np.log(ratios[top]))
    has_surged = ratios[-1] > SURGE * ratios.min()
    verdict: Verdict = "holds" if high < MARGIN and not has_surged else "inconclusive"
    if low > MARGIN and has_surged:
        verdict = "refuted"
    return Judgement(verdict, excess, (low, high), unit=UNIT)


def judge_bytes(sizes: Floats, ratios: Floats) -> Judgement:
    """Judge allocated bytes ÷ bound, at distinct ascending sizes, by its slopes over the last two doublings.

    Bytes have no noise, but Python enlarges a container in steps, and reuses small blocks. So the ratio must
    rise steeply over both, and must not be slowing down. At tiny sizes, where sets and dictionaries first
    outgrow their smallest tables, it must also have risen a long way.
    """
    if len(sizes) < MIN_SIZES:
        return UNJUDGED
    middle = max(np.searchsorted(sizes, sizes[-1] / 2, "right") - 1, 1)
    first = max(np.searchsorted(sizes, sizes[middle] / 2, "right") - 1, 0)
    ends = [first, middle, -1]
    earlier, later = (np.diff(np.log(ratios[ends])) / np.diff(np.log(sizes[ends]))).tolist()
    keeps_rising = earlier > 0 and later > max(earlier - SLIGHT, SLIGHT)
    verdict: Verdict = "inconclusive" if keeps_rising else "holds"
    least_rise = SURGE if sizes[-1] < TINY_SIZE else STANDS_OUT
    if keeps_rising and min(earlier, later) > MARGIN and ratios[-1] > least_rise * ratios.min():
        verdict = "refuted"
    return Judgement(verdict, later, (min(earlier, later), max(earlier, later)), unit=UNIT)
