"""One kind of instance in a hunt, and the sizes at which a search can try recipes on it."""

import math
from typing import NamedTuple

from locbench.complexity.claim import doubling
from locbench.complexity.judge.series import Series
from locbench.complexity.judge.thresholds import MIN_SIZES
from locbench.complexity.runs.bench import Bench
from locbench.complexity.runs.study import Plan
from locbench.complexity.runs.thresholds import (
    LEAST_RANGE,
    QUICK_TRIAL,
    SLOW_TRIAL,
    SMALL_SIZE,
    WATCHED_SIZE,
    WIDE_SIZE,
)
from locbench.complexity.search.scoring import Sizes


class Quarry(NamedTuple):
    """One kind of instance to steer, the plan for measuring a recipe on it, and its range of sizes."""

    bench: Bench
    plan: Plan
    smallest: float = 0
    largest: float = math.inf

    @property
    def least_size(self) -> int:
        return self.plan.sizes[0] if self.plan.sizes else self.bench.warm_up(self.bench.home)

    def scoring_meter(self, typical: Series) -> str:
        """Choose the meter of the trials, from random input's series by the bench's own.

        The clock scores where instructions would be too slow, and where the steps are too few even to read
        the input, so that the work is all inside C.
        """
        is_inside_c = (
            self.plan.meter == "auto" and typical.unseen and 2 * typical.costs[-1] < typical.sizes[-1]
        )
        return "seconds" if is_inside_c or typical.meter == "instructions" else typical.meter

    def ranges(self, typical: Series, seconds: float) -> list[Sizes]:
        """List the sizes that a search of so many seconds could use, the best first.

        The others are for a generator that takes only multiples of four, or only the sizes already measured.
        """
        least, most, known = self.least_size, self._largest_size(typical, seconds), typical.sizes
        ranges = [Sizes.between(least, most, self.plan.sizes)]
        if most > 2 * LEAST_RANGE * least:
            top = most - most % 4
            ranges.append(Sizes([least + 4], [top - 4, top - 12]))
        known_top = max(size for size in known if size <= max(most, known[1]))
        return [*ranges, Sizes(known[:1], [known_top, known_top])]

    def _largest_size(self, typical: Series, seconds: float) -> int:
        """Return the largest size at which a trial is quick."""
        given, top = self.plan.sizes, typical.sizes[-1]
        if not given and top < SMALL_SIZE:
            return typical.sizes[-MIN_SIZES]
        meter = self.scoring_meter(typical)
        by_clock = meter == "seconds"
        most, *larger = given[1:] or doubling(SMALL_SIZE, min(WATCHED_SIZE if by_clock else WIDE_SIZE, top))
        for size in larger:
            trials = [self.bench.trial(meter, most, seed, None, False) for seed in range(2)]
            whole = min(trial.seconds for trial in trials) * size / most
            call = min(trial.cost for trial in trials) * size / most if by_clock else whole
            allowed = SLOW_TRIAL if given and size <= LEAST_RANGE * given[0] else QUICK_TRIAL
            # Where the sizes are ours to choose, a recipe that costs n times the usual must be bearable too.
            is_bearable = given or call * min(size, WIDE_SIZE) <= SLOW_TRIAL * seconds
            if whole > allowed * seconds or not is_bearable:
                break
            most = size
        return most
