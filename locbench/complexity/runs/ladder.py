"""Choosing the sizes for a function of unknown growth, which may be factorial."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from locbench.complexity.claim import doubling
from locbench.complexity.judge.orders import is_exponential
from locbench.complexity.judge.samples import ALLOCATED, Sample
from locbench.complexity.judge.series import Series
from locbench.complexity.judge.thresholds import MIN_SIZES, SLIGHT
from locbench.complexity.meters.workers import TimedOut
from locbench.complexity.runs.bench import Bench
from locbench.complexity.runs.budget import Budget
from locbench.complexity.runs.thresholds import (
    BRIEF_SECONDS,
    ENOUGH_SIZES,
    FEW_READINGS,
    LAST_SIZE,
    NOTICEABLE_SECONDS,
    OVER_OVERHEAD,
    SMALL_SIZE,
    STEP_FACTOR,
    WIDE_SIZE,
)

# Sizes come from fixed grids, with one, two or four in each doubling. So a slower or a busier machine
# measures the same ones, if not as many. From 8 on they are even, as some generators need.
POWERS = doubling(4, LAST_SIZE)
HALVES = sorted({*POWERS, *doubling(6, LAST_SIZE)})
QUARTERS = sorted({*HALVES, *doubling(5, SMALL_SIZE), *doubling(7, SMALL_SIZE)})


@dataclass
class Ladder:
    """Takes one reading, a *rung*, at each of a row of growing sizes. `notes` say why it stopped early."""

    bench: Bench
    meter: str
    last: int = LAST_SIZE
    avoided: Collection[int] = ()
    rungs: list[Sample] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    _is_hasty: bool = False  # whether it doubles even a small size

    def climb(self, budget: Budget, limit: float, reach: int = 0) -> None:
        """Grow the size until the next reading would take over `limit` seconds.

        A fixed cost of each call is no reason to stop, so the readings may always grow to twice the first.
        Up to the size `reach`, one may take the whole budget.
        """
        while (step := self._next())[0] <= self.last:
            size, seconds = step
            is_brief = len(self.rungs) < ENOUGH_SIZES or seconds < max(limit, 2 * self.rungs[0].spent)
            if size <= reach and seconds < budget.seconds:
                self._take(size, budget, budget.seconds)
            elif (is_brief and seconds < budget.left / 2) or (len(self.rungs) < MIN_SIZES and budget.left):
                # A size that hangs must leave some time for the others.
                self._take(size, budget, min(max(budget.left / 2, 2 * seconds), budget.left))
            else:
                return
            if len(self.rungs) == 1 and self.rungs[0].size == size:
                self._is_hasty = self._should_hurry(limit)

    def _should_hurry(self, limit: float) -> bool:
        """Whether every reading is so slow that small steps would use up the budget.

        Only a worker can be stopped if a wide step turns out to be too wide.
        """
        is_slow = self.meter == ALLOCATED or self.rungs[0].spent > max(limit / FEW_READINGS, BRIEF_SECONDS)
        return is_slow and self.bench.workers.is_apart

    def extend(self, budget: Budget) -> bool:
        """Climb on, to twice the size if the budget allows. Returns whether that has added a size."""
        before, goal = self.sizes, 2 * self.rungs[-1].size
        while (step := self._next())[0] <= min(goal, self.last) and step[1] < budget.left / 2:
            self._take(step[0], budget, budget.left, is_optional=True)
        return self.sizes != before

    @property
    def sizes(self) -> list[int]:
        """The sizes to sample, up to the highest rung. They are empty if there are too few to judge."""
        if len(self.rungs) < MIN_SIZES:
            return []
        sizes = self._spread()
        sizes = _if_enough([size for size in sizes if size not in self.avoided], sizes)
        return self._above_overhead(sizes) if self.meter in ("memory", "instructions") else sizes

    def _above_overhead(self, sizes: list[int]) -> list[int]:
        """Drop the sizes whose cost is mostly that of any call. If nearly all are, widen the range."""
        floor = OVER_OVERHEAD * min(rung.cost for rung in self.rungs)
        last_low = max(rung.size for rung in self.rungs if rung.cost < floor)
        widest = [size for size in POWERS if self.rungs[0].size < size <= sizes[-1]]
        otherwise = widest if sizes[-1] >= WIDE_SIZE else sizes
        return _if_enough([size for size in sizes if size > last_low], otherwise)

    def _spread(self) -> list[int]:
        """Choose sizes over as wide a range as the growth allows, without the smallest ones.

        Counts over a wide range use powers of two, and so does a cost that rises in stairs. There the cost of
        code that halves its input, pads it or doubles a table grows smoothly. Each range spans enough
        doublings for about ten sizes of its grid.
        """
        first, top = self.rungs[0].size, self.rungs[-1].size
        climbed = [rung.size for rung in self.rungs]
        if self._rises_in_stairs():
            powers = [size for size in POWERS if max(first, top // 64) <= size <= top]
            return _if_enough(powers, climbed, MIN_SIZES)
        if is_exponential(Series(self.meter, self.rungs)):
            stride = math.ceil(2 * top / SMALL_SIZE)
            return sorted(range(top, first - 1, -stride)[: 2 * ENOUGH_SIZES])
        if self._is_hasty or self.meter == ALLOCATED:  # readings are dear, so only the rungs are used
            return _if_enough([size for size in climbed if size in POWERS], climbed, MIN_SIZES + 1)
        if top < WIDE_SIZE:
            grid = QUARTERS if top <= SMALL_SIZE else HALVES
            least = max(top // 16, 8)
        elif self.meter == "seconds":  # times are noisy, so their slope needs more sizes
            grid = HALVES
            least = top // 256
        else:
            grid = list(POWERS)
            least = max(top // 1024, 32)
        return _if_enough([size for size in grid if max(first, least) <= size <= top], climbed)

    def _take(self, size: int, budget: Budget, limit: float, *, is_optional: bool = False) -> None:
        """Add a rung, or give the size up.

        The function's own error reaches the caller only from the first climb by the bench's own meter. The
        others go on to sizes that its generator may not have been made for.
        """
        try:
            self.bench.take_within(self.meter, size, 1, budget, limit)
        except Exception as error:
            is_too_large = isinstance(error, TimedOut | RecursionError | MemoryError)
            if not (is_too_large or is_optional or self.meter != self.bench.home):
                raise
            was_hasty = self._is_hasty and self.rungs and SMALL_SIZE > size == 2 * self.rungs[-1].size
            self._is_hasty = False
            if was_hasty:
                del self.rungs[1:]  # to climb again in small steps
            else:
                self.notes.append(f"size {size} was given up ({type(error).__name__})")
                self.last = 0
        else:
            self.rungs.append(self.bench.taken(self.meter, size)[0])

    def _next(self) -> tuple[int, float]:
        """Return the next size, and the seconds that it is expected to take.

        Both come from the rise over the last doubling, which one stall or one stair changes little. The step
        is small enough to be safe even if the cost is exponential.
        """
        if not self.rungs:
            return self.bench.warm_up(self.meter), 0.0
        top = self.rungs[-1]
        half = next((rung for rung in reversed(self.rungs) if 2 * rung.size <= top.size), self.rungs[0])
        rise = self._rise(half, top)
        if self._rises_in_stairs() or top.size >= WIDE_SIZE:
            size = _above(top.size, POWERS)
        else:
            size = _above(top.size, POWERS if self._is_hasty or top.size >= SMALL_SIZE else QUARTERS)
            if rise > 1:
                safe = top.size + max(int((top.size - half.size) * math.log(STEP_FACTOR) / math.log(rise)), 1)
                size = max((n for n in QUARTERS if top.size < n <= min(size, safe)), default=safe)
        power = math.log(rise) / math.log(top.size / half.size) if rise > 1 else 0
        fixed = min(rung.spent for rung in self.rungs)
        return size, fixed + (top.spent - fixed) * (size / top.size) ** power

    def _rise(self, lower: Sample, upper: Sample) -> float:
        """How many times dearer one rung is than another: in its count, or in time if that is measurable."""
        counted = 1.0 if self.meter in ("seconds", "memory") else upper.cost / lower.cost
        return max(counted, upper.spent / lower.spent if upper.spent > NOTICEABLE_SECONDS else 1.0)

    def _rises_in_stairs(self) -> bool:
        """Whether one step makes nearly all the rise, in each of the last two doublings climbed in steps."""
        found = []
        for low in POWERS:
            costs = [rung.cost for rung in self.rungs if low <= rung.size <= 2 * low]
            if len(costs) > MIN_SIZES and 2 * low <= self.rungs[-1].size:
                *others, stair = np.sort(np.abs(np.diff(np.log(costs))))
                found.append(sum(others) < SLIGHT * stair and costs[-1] > costs[0])
        return len(found) > 1 and all(found[-2:])


def _above(size: int, grid: Collection[int]) -> int:
    """The next size of a grid."""
    return next((each for each in grid if each > size), 2 * size)


def _if_enough(sizes: list[int], otherwise: list[int], least: int = ENOUGH_SIZES) -> list[int]:
    return sizes if len(sizes) >= least else otherwise
