"""A series: the samples that one meter took of one workload, at growing sizes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from locbench.common.arrays import Floats
from locbench.complexity.judge.bounds import Astronomical, Bound
from locbench.complexity.judge.coarse import typical_time
from locbench.complexity.judge.judgement import Course, Judgement
from locbench.complexity.judge.measurements import Line, Measurements
from locbench.complexity.judge.samples import Sample
from locbench.complexity.judge.thresholds import DOUBTFUL_SHARE, MIN_SIZES
from locbench.complexity.judge.verdicts import BoundLike, bound_function


class Judged(NamedTuple):
    """A judgement, with the series that decided it and that series' main lines."""

    judgement: Judgement
    series: "Series"
    lines: list[Line]


@dataclass(frozen=True)
class Series:
    """The samples of one meter. Without `by_line`, their lines are shown but not judged.

    `unseen` is the greatest factor, "log n" or "n", that may lie in work which this meter misses.
    """

    meter: str
    samples: Sequence[Sample]
    by_line: bool = True
    unseen: str | None = None

    @cached_property
    def sizes(self) -> list[int]:
        """The distinct sizes, in ascending order."""
        return sorted({sample.size for sample in self.samples})

    @cached_property
    def costs(self) -> Floats:
        """The cost at each size: the mean count, or the typical time."""
        return self.by_size([sample.cost for sample in self.samples])

    def by_size(self, values: Sequence[float]) -> Floats:
        """Summarise a value of each sample at each size, as the costs are."""
        sizes, array = np.array([sample.size for sample in self.samples]), np.array(values, float)
        summary: Callable[[Floats], float] = typical_time if self.meter == "seconds" else np.mean
        return np.array([summary(array[sizes == size]) for size in self.sizes])

    @property
    def power(self) -> float:
        """The power of the size that fits the upper half of the sizes best."""
        return upper_slope(np.log(self.sizes), self.costs)

    @property
    def growing_costs(self) -> Floats:
        """The costs without nearly all of the least one, which may be a fixed cost that hides growth."""
        return self.costs - (1 - DOUBTFUL_SHARE) * self.costs.min()

    def curve(self) -> Callable[[int], float]:
        """Return the cost as a function of the size.

        Below the least size it goes on at its first slope, and beyond the largest as its growing part does.
        """
        log_sizes, log_costs = np.log(self.sizes), np.log(self.costs)
        first_power = max((log_costs[1] - log_costs[0]) / (log_sizes[1] - log_sizes[0]), 0)
        last_power = max(self.power, upper_slope(log_sizes, self.growing_costs), 0)

        def cost(size: int) -> float:
            x = math.log(size)
            outside = first_power * min(x - log_sizes[0], 0) + last_power * max(x - log_sizes[-1], 0)
            return math.exp(np.interp(x, log_sizes, log_costs) + outside)

        return cost

    def limits(self, bound: BoundLike) -> list[float]:
        """Return the bound's value on each sample."""
        return [sum(terms) for terms in terms_of(bound, self.samples)]

    def judge(self, bound: BoundLike) -> Judged:
        for earlier, judgement, lines in self._judged:
            if earlier == bound:
                return Judged(judgement, self, lines)
        try:
            judgement, lines = self._beside(bound).judge()
        except Astronomical:  # no cost that was measured comes near such a bound
            judgement, lines = Judgement("holds", -math.inf, (-math.inf, -math.inf)), []
        # The curve alone leaves a doubt. But this meter sees the sort or the search that the function calls.
        if self.meter == "instructions" and self.unseen and judgement.course is Course.MAY_KEEP_RISING:
            judgement = replace(judgement, verdict="refuted", course=Course.KEEPS_RISING)
        self._judged.append((bound, judgement, lines))
        return Judged(judgement, self, lines)

    def detects(self, bound: BoundLike) -> str | None:
        is_tight = self.judge(bound).judgement.verdict == "tight"
        try:
            return self._beside(bound).detects(self.unseen, is_tight=is_tight)
        except Astronomical:
            return None

    @cached_property
    def _judged(self) -> list[tuple[BoundLike, Judgement, list[Line]]]:
        """The judgements so far. Naming an order asks for the same ones several times."""
        return []

    def _beside(self, bound: BoundLike) -> Measurements:
        mixed = isinstance(bound, str) and len(Bound(bound).variables) > 1
        terms = terms_of(bound, self.samples)
        return Measurements.of(self.meter, self.samples, terms, mixed=mixed, by_line=self.by_line)


def terms_of(bound: BoundLike, samples: Sequence[Sample]) -> list[list[float]]:
    """Return the values of the bound's additive terms on each sample.

    A function is one of the size. So is text in one variable, under any name, if the samples have no others.
    """
    if isinstance(bound, str):
        parsed, known = Bound(bound), samples[0].variables.keys()
        if parsed.variables <= known or len(parsed.variables) > 1 or len(known) > 1:
            return [parsed.terms(**sample.variables) for sample in samples]
    of_size = bound_function(bound)
    return [[of_size(sample.size)] for sample in samples]


def upper_slope(x: Floats, costs: Floats) -> float:
    """Return the slope of the logarithm of the costs on x, over the upper half of them."""
    upper = slice(max(min(len(x) // 2, len(x) - MIN_SIZES), 0), None)
    return float(np.polyfit(x[upper], np.log(costs[upper]), 1)[0])
