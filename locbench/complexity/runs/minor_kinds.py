"""The sizes at which to measure a minor workload: as few as will show that it keeps the bound.

A claim has dozens of minor workloads, so they stop at small sizes. There a cost may still be rising to its
limit, and a sign of growth is therefore followed up at larger sizes.
"""

import math
from dataclasses import replace

from locbench.complexity.claim import Claim, Workload
from locbench.complexity.judge.thresholds import MIN_SIZES
from locbench.complexity.runs.bench import Bench
from locbench.complexity.runs.results import KindResult
from locbench.complexity.runs.sampling import Seeds
from locbench.complexity.runs.study import Plan, study
from locbench.complexity.runs.thresholds import FOLLOWED_POWER, LATER_SIZES, SCREENED_POWER, SCREENED_SHARE


def screened(name: str, bench: Bench, plan: Plan, full: bool) -> KindResult | None:
    """Screen a workload on one instance at each of a few sizes, and move up by a size while it seems to grow.

    Returns the screen that it passed, or None if it passed none.
    """
    width = min(MIN_SIZES + full, len(plan.sizes))
    for first in range(len(plan.sizes) - width + 1):
        screen = replace(plan, sizes=plan.sizes[first : first + width], seeds=Seeds(1, 1, 1))
        kind = KindResult.of_screen(str(plan.bound), name, study(bench, screen))
        if _steepest_power(kind) < SCREENED_POWER:
            return replace(kind, lines=[])
    return None


def later_sizes(claim: Claim, workload: Workload, kind: KindResult) -> list[int]:
    """Return the sizes at which to judge a minor workload again, or none if its verdict stands as it is."""
    judgement, measured = kind.judgement, kind.series.sizes
    if not workload.minor or kind.screened or judgement.passes or judgement.is_only_noisy:
        return []
    known = {*claim.sizes, *claim.full_sizes}
    larger = sorted(size for size in known if measured[-1] < size <= workload.largest)
    if not larger or _excess_power(kind) > FOLLOWED_POWER:
        return []
    return [*measured[-LATER_SIZES:], *larger[:LATER_SIZES]]


def _steepest_power(kind: KindResult) -> float:
    """Return the greatest power of the size by which the total, or a large line, outgrows the bound.

    It goes by the first and last sizes alone. A line shows a power of n long before the total does.
    """
    series = kind.series
    limits = series.by_size(kind.limits)
    lines = [line.steps for line in kind.lines if series.by_line and line.share > SCREENED_SHARE]
    costs = [series.costs.tolist(), *lines]
    rise = max(each[-1] / each[0] for each in costs if each[0]) * limits[0] / limits[-1]
    return math.log(rise) / math.log(series.sizes[-1] / series.sizes[0])


def _excess_power(kind: KindResult) -> float:
    """Return the power of the size by which the cost outgrows the bound.

    Around the size n, a factor of n^k has the slope of k ln n log factors.
    """
    sizes = kind.series.sizes
    return kind.judgement.excess / math.log(sizes[len(sizes) // 2])
