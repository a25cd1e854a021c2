"""A compiled scan for labels such as 007. It stands apart so that reading a small file loads no Numba."""

import numpy as np
from numpy.typing import NDArray

from locbench.algorithms.runtime.jit import kernel

ZERO, NINE, POINT, MINUS, EXPONENT, LOWER_CASE = b"09.-e "


@kernel
def has_leading_zeros(text: NDArray[np.uint8]) -> bool:
    """Whether a zero opens a run of digits, other than after a decimal point or in an exponent."""
    found = False
    for i in range(len(text) - 3):
        letter, before, after = text[i] | np.uint8(LOWER_CASE), text[i + 1], text[i + 3]
        inside = ((before >= POINT) & (before <= NINE)) | ((letter == EXPONENT) & (before == MINUS))
        found |= (text[i + 2] == ZERO) & (after >= ZERO) & (after <= NINE) & (not inside)
    return found
