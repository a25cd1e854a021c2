"""Scoring a recipe: by what factor it costs more than random input, and how that rises with the size.

A *gain* is the logarithm of that factor. Each *signal* has its own gain. The signals are the total cost, the
steps of each source line, and the clock, which shows work inside C.
"""

import math
import time
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from locbench.complexity.judge.thresholds import STANDS_OUT
from locbench.complexity.search.recipes import RANDOM, Recipe, as_text
from locbench.complexity.search.trials import Trial

TOTAL, CLOCK = "total", "clock"
LINE_FLOOR = 0.005  # this share of the total is added to a line's steps, so that a tiny line gains little
CLOCK_FLOOR, CLOCK_NOISE = 2e-4, math.log(2)  # seconds added to each time; the gain put down to noise
PER_CHARACTER = 0.002  # the penalty on a recipe's length
RISING_POWER, STEEP_POWER, RISE_CAP = 0.15, 0.5, 0.6  # powers of n by which the factor grows
LEAST_LIMIT, LIMIT_FACTOR = 0.5, 200  # a trial's time limit: in seconds, and as a multiple of the usual time
DEAR_GAIN = math.log(STANDS_OUT)
TYPICAL_SEEDS = 3
SIZE_RATIO = 5

Bounding = Callable[[Trial, int], float]  # the bound's value on a trial's instance, of that size


class Lead(NamedTuple):
    """A recipe, with the index of the kind of generator that it steers."""

    kind: int
    recipe: Recipe

    @property
    def intricacy(self) -> tuple[int, int, str]:
        """A sort key that puts simpler recipes first, for shrinking.

        Shorter text comes first, not counting the parts that are `random`. A tie prefers `i` to `0`.
        """
        steered = tuple(columns for columns in self.recipe if columns != RANDOM)
        text = as_text(steered)
        return (
            len(text) + 2 * (self.recipe[-1] != RANDOM),
            text.count("0") - text.count("i"),
            as_text(self.recipe),
        )


class Scored(NamedTuple):
    """A recipe with its gains at a small size and at a large one."""

    lead: Lead
    low: Mapping[str, float]
    high: Mapping[str, float]
    width: float  # the logarithm of the ratio of those sizes
    length: int

    def rise(self, signal: str) -> float:
        """Return how much the gain rises from the small size to the large one.

        The rise is capped. Otherwise the winners would be the recipes that only start to work
        between the two sizes.
        """
        return min(self.high[signal] - max(self.low.get(signal, 0), 0), RISE_CAP * self.width)

    def rises(self, signal: str, power: float = RISING_POWER) -> bool:
        return self.rise(signal) > power * self.width

    def is_clear(self, signal: str) -> bool:
        """Whether it costs far more than random input, and steeply more so at the large size."""
        return self.high[signal] > DEAR_GAIN and self.rises(signal, STEEP_POWER)

    def merit(self, signal: str) -> float:
        return self.high[signal] + self.rise(signal)

    def score(self, signal: str) -> float:
        return self.merit(signal) - PER_CHARACTER * self.length


class Sizes(NamedTuple):
    """The sizes at which recipes are tried: two small and two large.

    Each pair has an odd and an even size, so that no recipe can rely on the parity.
    """

    small: list[int]
    large: list[int]

    @classmethod
    def between(cls, least: int, most: int, avoided: Collection[int] = ()) -> "Sizes":
        """Choose sizes from `least` to `most`.

        They are neither powers of two nor among the `avoided`, unless the range has too few others.
        """
        small = max(least, most // SIZE_RATIO)
        free = [*range(small + 1, min(small + 9, most)), *range(max(most - 9, small), most)]
        free = sorted({size for size in free if size not in avoided and size & (size - 1)})
        if len(free) < 3:
            return cls([small], [most, most])
        return cls(free[: min(len(free) - 2, 2)], free[-2:])


@dataclass(frozen=True)
class Scale:
    """What random input costs at each size of the search. Costs are divided by the bound, if there is one."""

    sizes: Sizes
    typical: Mapping[int, Mapping[str, float]]
    bounding: Bounding

    @classmethod
    def measure(
        cls, sizes: Sizes, run: Callable[[int, int], Trial], bounding: Bounding, seconds: float
    ) -> "Scale | None":
        """Measure random input at these sizes, by `run(size, seed)`. Returns None if any run fails."""
        deadline, trials = (
            time.perf_counter() + seconds,
            {size: list[Trial]() for size in (*sizes.small, *sizes.large)},
        )
        for seed in range(TYPICAL_SEEDS):
            for size, done in trials.items():
                done.append(run(size, seed))
                if done[-1].refused or done[-1].fault:
                    return None
            if time.perf_counter() > deadline:
                break
        return cls(sizes, {size: _means(done, size, bounding) for size, done in trials.items()}, bounding)

    @property
    def limit(self) -> float:
        """The seconds after which a trial is stopped."""
        return max(LEAST_LIMIT, LIMIT_FACTOR * self.typical[self.sizes.large[0]][CLOCK])

    def gains(self, trial: Trial, size: int) -> dict[str, float]:
        usual, bound = self.typical[size], self.bounding(trial, size)
        total, floor = math.log(trial.cost / bound / usual[TOTAL]), LINE_FLOOR * usual[TOTAL]
        lines = {
            line: math.log((steps / bound + floor) / (usual.get(line, 0) + floor))
            for line, steps in trial.lines.items()
            if steps / bound > usual.get(line, 0)
        }
        slower = math.log((trial.seconds + CLOCK_FLOOR) / (usual[CLOCK] + CLOCK_FLOOR))
        return {TOTAL: total, CLOCK: slower - max(total, 0) - CLOCK_NOISE, **lines}

    def extrapolated(self, lead: Lead, low: Mapping[str, float]) -> Scored:
        """Score a recipe that is too slow to try at the large size, as if it cost a factor of n more."""
        dearest = max((TOTAL, CLOCK), key=low.__getitem__)
        return self.scored(lead, low, {TOTAL: low[TOTAL], dearest: low[dearest] + self._width})

    def scored(self, lead: Lead, low: Mapping[str, float], high: Mapping[str, float]) -> Scored:
        return Scored(lead, low, high, self._width, lead.intricacy[0])

    @property
    def _width(self) -> float:
        return math.log(self.sizes.large[0] / self.sizes.small[0])


def _means(trials: Sequence[Trial], size: int, bounding: Bounding) -> dict[str, float]:
    sums = Counter[str]()
    for trial in trials:
        bound = bounding(trial, size) * len(trials)
        sums.update({name: cost / bound for name, cost in {**trial.lines, TOTAL: trial.cost}.items()})
    return {**sums, CLOCK: min(trial.seconds for trial in trials)}
