"""Floats as bit patterns, for maxima that vectorise.

LLVM will not vectorise a float maximum, but non-negative floats order as their unsigned patterns do.
Infinity, NaN and every negative number come out above all finite non-negative ones, so the same
maximum also finds bad input.
"""

import numpy as np

from locbench.algorithms.runtime.jit import step


@step(forceinline=True)
def to_bits(value: float) -> np.uint64:
    return np.float64(value).view(np.uint64)


@step(forceinline=True)
def from_bits(pattern: np.uint64) -> float:
    return np.uint64(pattern).view(np.float64)
