"""How often the judge errs, on simulated series whose growth is known.

Run: python -m benchmarks.audits.simulated [--write]
"""

import sys
from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from benchmarks.page import CONTRIBUTING, replace_section, table
from locbench.common.arrays import Floats
from locbench.complexity.judge.verdicts import judge_values

SERIES = 2000  # for each row
BOUNDS = [(1, 0), (1, 1), (1, 2), (1.5, 0), (2, 0), (2, 1), (3, 0)]  # the powers of n and of log n
# By how much the true growth exceeds the bound, in the same powers.
EXCESSES = {
    "a log factor under the bound": (0, -1),
    "as the bound": (0, 0),
    "log n over it": (0, 1),
    "n^0.25 over it": (0.25, 0),
    "n^0.5 over it": (0.5, 0),
    "n over it": (1, 0),
}
VERDICTS = ("tight", "holds", "inconclusive", "refuted")


class Series(NamedTuple):
    sizes: Floats
    costs: Floats
    limits: Floats


def simulated(excess: tuple[float, float], rng: Generator) -> Series:
    """Each trouble is drawn apart from the others, so many series have several."""
    first, count = rng.integers(5, 11), rng.integers(5, 13)
    n: Floats = np.exp2(np.arange(first, first + count, dtype=float))
    power, logs = BOUNDS[rng.integers(len(BOUNDS))]
    limits = n**power * np.log2(n) ** logs
    leading = limits * n ** excess[0] * np.log2(n) ** excess[1]
    costs = leading.copy()
    if rng.random() < 0.6:  # a lower-order term, of −0.7 to 3 times the leading one at the first size
        smaller = [first / np.log2(n), np.sqrt(n[0] / n), n[0] / n][rng.integers(3)]
        costs += leading * smaller * rng.uniform(-0.7, 3)
    if rng.random() < 0.3:  # a fixed cost, as large as the leading term at a size in the lower half
        costs += leading[rng.integers(count // 2)]
    if rng.random() < 0.3:  # a jump up or down, of 1.3 to 30 times
        costs[rng.integers(1, count) :] *= np.exp(rng.choice([-1, 1]) * rng.uniform(np.log(1.3), np.log(30)))
    noise, seeds = [(0, 1), (0.01, 1), (0.05, 1), (0.05, 5), (0.15, 20), (0.4, 20)][rng.integers(6)]
    n, costs, limits = (np.repeat(each, seeds) for each in (n, costs, limits))
    return Series(n, costs * rng.lognormal(0, noise, len(n)), limits)


def verdicts(excess: tuple[float, float], count: int = SERIES) -> Counter[str]:
    rng = np.random.default_rng(0)
    return Counter(judge_values(*simulated(excess, rng)).verdict for _ in range(count))


def main() -> None:
    tallies = {name: verdicts(excess) for name, excess in EXCESSES.items()}
    rows = ([name, *(f"{tally[each] / SERIES:.1%}" for each in VERDICTS)] for name, tally in tallies.items())
    print(text := table(["true growth", *VERDICTS], rows))
    if "--write" in sys.argv:
        replace_section("rates", text, CONTRIBUTING)


if __name__ == "__main__":
    main()
