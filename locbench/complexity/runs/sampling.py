"""The sampling loop: double the seeds until the verdict settles, or the seeds or the seconds run out."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from locbench.complexity.judge.evidence import Evidence
from locbench.complexity.judge.judgement import UNJUDGED, Judgement
from locbench.complexity.judge.orders import UNKNOWN, order_of
from locbench.complexity.judge.samples import ALLOCATED, Sample
from locbench.complexity.judge.series import Series, upper_slope
from locbench.complexity.judge.thresholds import MIN_SIZES, SLIGHT, TINY_SIZE
from locbench.complexity.judge.verdicts import BoundLike, bound_function
from locbench.complexity.meters.workers import TimedOut
from locbench.complexity.runs.bench import Bench
from locbench.complexity.runs.budget import Budget
from locbench.complexity.runs.thresholds import (
    AMPLE_SIZE,
    CONFIRMATIONS,
    MOST_SEEDS,
    OVER_OVERHEAD,
    SEED_FACTOR,
)


class Seeds(NamedTuple):
    """How many instances of each size to measure: `first` at once, and from `least` to `most` in all.

    A sign of growth is always followed up. But a "holds" that might yet become "tight" stops at `for_holds`,
    and a verdict that is open through noise alone at `for_noise`.
    """

    first: int = 1
    least: int = 2
    most: int = MOST_SEEDS
    for_holds: float = SEED_FACTOR**2
    for_noise: float = math.inf

    def suffice(self, count: int, judgement: Judgement) -> bool:
        if judgement.verdict == "holds" and not judgement.settled:
            return count >= self.for_holds
        if judgement.is_only_noisy:
            return count >= self.for_noise
        return judgement.settled


# Whatever the plan, these meters have their own seeds. The first two have little noise, and are slow. One
# time alone may be a stall.
FEW_SEEDS = Seeds(least=1, most=SEED_FACTOR, for_holds=0)
SEEDS_OF_METER = {
    "instructions": FEW_SEEDS,
    ALLOCATED: FEW_SEEDS,
    "seconds": Seeds(least=SEED_FACTOR, most=SEED_FACTOR**2, for_holds=0),
}


@dataclass(frozen=True)
class Sampler:
    """Samples by one meter, to judge a `bound`, or to name the order if that is None."""

    bench: Bench
    meter: str
    bound: BoundLike | None
    seeds: Seeds
    by_line: bool = True
    unseen: str | None = None
    _made: dict[tuple[int, ...], Series] = field(default_factory=dict)
    _stuck: set[int] = field(default_factory=set)

    def sample(
        self, sizes: Sequence[int], budget: Budget | None = None, limit: float | None = None
    ) -> Series:
        """Measure at these sizes. With a budget, only the first seeds may outlast it.

        A size is left out if those take over `limit` seconds.
        """
        seeds = SEEDS_OF_METER.get(self.meter, self.seeds)
        count, refutations = seeds.first, 0
        sizes = self._started(sizes, count, budget, limit)
        while True:
            series = self.series(sizes)
            if count > 1 and len({(sample.size, sample.cost) for sample in series.samples}) == len(sizes):
                return series  # the costs repeat exactly
            if count >= seeds.least:
                judgement = self._judgement(series)
                refutations = refutations + 1 if judgement.verdict == "refuted" else 0
                if seeds.suffice(count, judgement) and not 0 < refutations < CONFIRMATIONS:
                    return series
            wanted = self._next_count(sizes, count, seeds.most, budget)
            if wanted == count:
                return series
            try:
                self._take(sizes, count := wanted, budget, 2 * budget.left if budget else None)
            except TimedOut:
                return self.series(sizes)

    def series(self, sizes: Sequence[int]) -> Series:
        """All the samples that the bench has at these sizes."""
        samples = [sample for size in sizes for sample in self.bench.taken(self.meter, size)]
        if self.meter == "seconds" and mostly_waits(samples):
            samples = [replace(sample, cost=sample.elapsed) for sample in samples]
        # A series remembers its judgements, which take a while if it has many lines.
        return self._made.setdefault(
            (*sizes, len(samples)), Series(self.meter, samples, self.by_line, self.unseen)
        )

    def affordable(self, sizes: Sequence[int], budget: Budget) -> list[int]:
        """Take one sample at each size in turn while the budget lasts, and return the sizes reached."""
        reached = []
        with suppress(TimedOut):
            for size in sizes:
                self.bench.take_within(self.meter, size, 1, budget, budget.left)
                reached.append(size)
                if SEED_FACTOR * self.bench.taken(self.meter, size)[0].spent > budget.left:
                    break
        return reached

    def needs_larger_sizes(self, series: Series) -> bool:
        """Whether the verdict is open, or may come from the sizes being small.

        A pass may, if a fixed cost hides a part that outgrows the bound. A refutation may, if it is gentle
        or the sizes are tiny.
        """
        if (bound := self._bound_to_judge(series)) is None:
            return True
        judgement, _, lines = series.judge(bound)
        if judgement.verdict == "inconclusive":
            return True
        if self.meter == ALLOCATED or judgement.degree is not None:
            return self.meter == ALLOCATED and not judgement.passes
        log_sizes, limits = np.log(series.sizes), series.by_size(series.limits(bound))
        if judgement.passes:
            is_mostly_fixed = series.costs[-1] < OVER_OVERHEAD * series.costs.min()
            return is_mostly_fixed and upper_slope(log_sizes, series.growing_costs / limits) > SLIGHT
        costs = np.array(lines[0].steps) if judgement.on_one_line else series.costs
        is_gentle = costs.min() <= 0 or upper_slope(log_sizes, costs / limits) < SLIGHT
        return series.sizes[-1] < (AMPLE_SIZE if is_gentle else TINY_SIZE)

    def _started(
        self, sizes: Sequence[int], count: int, budget: Budget | None, limit: float | None
    ) -> list[int]:
        """Take the first seeds, and return the sizes at which they ended in time."""
        if budget is None or limit is None:
            self._take(sizes, count, budget, None)
            return list(sizes)
        for size in sorted(set(sizes) - self._stuck):
            try:
                self.bench.take_within(self.meter, size, count, budget, limit)
            except TimedOut:
                self._stuck.add(size)
        return [size for size in sizes if size not in self._stuck]

    def _take(self, sizes: Sequence[int], count: int, budget: Budget | None, limit: float | None) -> None:
        if budget is None:
            self.bench.take(self.meter, sizes, count)
            return
        for size in sizes:
            self.bench.take_within(self.meter, size, count, budget, limit)

    def _next_count(self, sizes: Sequence[int], count: int, most: int, budget: Budget | None) -> int:
        """Return twice the count, or as many seeds as the budget can pay for."""
        if 2 * count > most:
            return count
        if budget is None:
            return 2 * count
        taken = [self.bench.taken(self.meter, size) for size in sizes]
        rates = [(len(samples), np.mean([sample.spent for sample in samples])) for samples in taken]
        for wanted in range(2 * count, count, -1):
            if sum(max(wanted - have, 0) * seconds for have, seconds in rates) <= budget.left:
                return wanted
        return count

    def _judgement(self, series: Series) -> Judgement:
        bound = self._bound_to_judge(series)
        return UNJUDGED if bound is None else series.judge(bound).judgement

    def _bound_to_judge(self, series: Series) -> BoundLike | None:
        """Return the bound. To name an order is to refute the class below it, so that stands in for one."""
        if self.bound is not None:
            return self.bound
        if len(series.sizes) < MIN_SIZES or (order := order_of(Evidence([series]))).name == UNKNOWN:
            return None
        return bound_function(order.above or order.name)


def mostly_waits(times: Sequence[Sample]) -> bool:
    """Whether the largest calls spent their time waiting, as for a server. Processor time would miss that."""
    top = max((sample.size for sample in times), default=0)
    largest = [sample for sample in times if sample.size == top]
    return bool(largest) and all(sample.waits for sample in largest)
