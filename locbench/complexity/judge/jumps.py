"""Finding a jump: one step between neighbouring sizes that the steps around it do not explain.

A single jump suggests that the code switches algorithm at that size. Several alike are not jumps: they are
growth in stairs, or noise.
"""

import math
from typing import NamedTuple

import numpy as np

from locbench.common.arrays import Floats
from locbench.complexity.judge.ratios import Ratios
from locbench.complexity.judge.thresholds import JUMP_OVER_NOISE, LEAST_JUMP, MIN_SIZES, STANDS_OUT


class Jump(NamedTuple):
    start: int  # the index of the first size after it
    height: float  # in the logarithm of the ratio


def jump_in(ratios: Ratios) -> Jump | None:
    if len(ratios) <= MIN_SIZES:
        return None
    widths = np.diff(ratios.log_l)
    slopes = np.diff(ratios.logs) / widths
    unexplained = _unexplained(slopes)
    # A jump makes the steps beside it look odd too. Take the step whose removal leaves the least unexplained.
    left = [_unexplained(slopes - repair) * widths for repair in np.diag(unexplained)]
    k = int(np.square(left).sum(axis=1).argmin())
    errors = ratios.scatter / (ratios.repeats * (ratios.repeats - 1)).clip(1)
    least = max(
        LEAST_JUMP,
        STANDS_OUT * np.abs(left[k][1:-1]).max(),
        np.abs(left[k]).max(),  # the step at an end has only one neighbour to explain it
        JUMP_OVER_NOISE * math.sqrt(errors[k] + errors[k + 1]),
    )
    if abs(unexplained[k]) * widths[k] < least:
        return None
    usual = np.mean([slopes[j] for j in (k - 1, k + 1) if 0 <= j < len(slopes)])
    return Jump(k + 1, float((slopes[k] - usual) * widths[k]))


def _unexplained(slopes: Floats) -> Floats:
    """Return how far each slope lies outside the range of its two neighbours, which on a smooth curve is 0.

    At each end, the missing neighbour is extrapolated.
    """
    before = np.append(slopes[1] + 2 * (slopes[1] - slopes[2]), slopes[:-1])
    after = np.append(slopes[1:], slopes[-2] + 2 * (slopes[-2] - slopes[-3]))
    return slopes - slopes.clip(np.minimum(before, after), np.maximum(before, after))
