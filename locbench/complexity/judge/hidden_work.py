"""Whether time grows faster than a count. If so, some work goes uncounted."""

import numpy as np

from locbench.complexity.judge.series import Series
from locbench.complexity.judge.thresholds import MARGIN, MIN_SIZES, SLIGHT, STANDS_OUT


def time_drift(times: Series, counts: Series) -> float | None:
    """Return the power of n by which the time for each counted operation grows, or None unless it is large.

    This is a sign, and asks less than a refutation by time does. Caches alone come close to it.
    """
    if len(counts.sizes) < MIN_SIZES:
        return None
    judgement = times.judge(curve := counts.curve()).judgement
    ratios = times.costs / np.array([curve(size) for size in times.sizes])
    is_steep = judgement.excess > MARGIN and judgement.interval[0] > SLIGHT
    return judgement.excess if is_steep and ratios[-1] > STANDS_OUT * ratios.min() else None
