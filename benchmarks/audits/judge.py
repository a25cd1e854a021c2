"""How often the judge names the growth of a known kernel, beside the big_O package.

Run: python -m benchmarks.audits.judge
"""

import math
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from benchmarks.page import line, table
from locbench.algorithms.primitives.selection import select
from locbench.algorithms.primitives.sorting import argsort
from locbench.algorithms.runtime.jit import kernel
from locbench.common.arrays import Floats
from locbench.complexity.claim import spread
from locbench.complexity.judge.bounds import Bound
from locbench.complexity.judge.coarse import judge_times, typical_time
from locbench.complexity.judge.measurements import Measurements
from locbench.complexity.judge.samples import Sample
from locbench.complexity.judge.verdicts import bound_function
from locbench.complexity.meters.clock import timed
from locbench.complexity.meters.steps import step_counter
from locbench.complexity.meters.workers import COUNTING, Worker

TRIALS, SIZES, SEEDS = 5, 10, 5


def median(values: Floats) -> None:
    select(values, len(values) // 2)


@kernel
def sort_every_level(values: Floats) -> None:
    """Sorts each block of a recursive halving."""
    blocks = 1
    while blocks < len(values):
        for k in range(blocks):
            argsort(values[k * len(values) // blocks : (k + 1) * len(values) // blocks])
        blocks *= 2


@kernel
def select_many(values: Floats, times: int) -> None:
    for k in range(times):
        select(values.copy(), k * len(values) // times)


@kernel
def sort_every_row(values: Floats) -> None:
    for value in values:
        argsort(np.abs(values - value))


@kernel
def sums_below(values: Floats, limit: float) -> int:
    """How many triples add up to less than the limit."""
    found = 0
    for i in range(len(values)):
        for j in range(i):
            for k in range(j):
                found += values[i] + values[j] + values[k] < limit
    return found


# Each kernel, with the range of sizes that both tools get.
KERNELS: dict[str, tuple[Callable[[Floats], Any], int, int]] = {
    "n": (median, 256, 2**19),
    "n log n": (argsort, 256, 2**17),
    "n log^2 n": (sort_every_level, 256, 2**15),
    "n^1.5": (lambda values: select_many(values, math.isqrt(len(values))), 128, 2**14),
    "n^2": (lambda values: select_many(values, len(values)), 64, 2048),
    "n^2 log n": (sort_every_row, 64, 1024),
    "n^3": (lambda values: sums_below(values, 1.0), 64, 1024),
    "n^4": (lambda values: [sums_below(values, 1.0 + value) for value in values], 32, 256),
}


def by_counts(truth: str, rng: np.random.Generator) -> list[str]:
    """The classes that come out tight."""
    function, first, last = KERNELS[truth]
    counter, samples = step_counter(), []
    for size in spread(first, last, SIZES) * SEEDS:
        values = rng.random(size)
        lines = counter.count(lambda: partial(function, values.copy()))[1]  # noqa: B023
        samples.append(Sample(size, sum(lines.values()), {}, lines))
    terms = {bound: [Bound(bound).terms(n=sample.size) for sample in samples] for bound in KERNELS}
    verdicts = {
        bound: Measurements.of("steps", samples, terms[bound]).judge()[0].verdict for bound in KERNELS
    }
    return [bound for bound, verdict in verdicts.items() if verdict == "tight"]


def by_time(truth: str, rng: np.random.Generator) -> tuple[bool, list[str], list[str]]:
    """Whether the judge refutes the true class, and what big_O names as shipped and with all eight."""
    from big_o.complexities import ALL_CLASSES

    function, first, last = KERNELS[truth]

    function(rng.random(first))
    sizes = spread(first, last, SIZES)
    runs = [[timed(function, rng.random(size))[0] for _ in range(3)] for size in sizes]
    seconds, typical = list(map(min, runs)), list(map(typical_time, runs))  # as big_O and the judge take them
    shipped = named_by_big_o(sizes, seconds, ALL_CLASSES)
    names = {"Linear": "n", "Linearithmic": "n log n", "Quadratic": "n^2", "Cubic": "n^3"}
    classes = [_big_o_class(bound) for bound in KERNELS]
    # big_O prefers an earlier class unless a later one is better by a margin in squared seconds.
    extended = named_by_big_o(sizes, seconds, classes)
    refuted = (
        judge_times(np.array(sizes), np.divide(typical, list(map(bound_function(truth), sizes)))).verdict
        == "refuted"
    )
    return refuted, [names.get(shipped, "")], [extended]


def named_by_big_o(sizes: Sequence[int], seconds: list[float], classes: list[type]) -> str:
    """Its fit raises for a high power at large sizes. Such a class is left out, which favours big_O."""
    import big_o

    data, usable = (np.array(sizes), np.array(seconds)), []
    for candidate in classes:
        with suppress(IndexError):
            candidate().fit(*data)
            usable.append(candidate)
    return type(big_o.infer_big_o_class(*data, usable)[0]).__name__


def _big_o_class(bound: str) -> type:
    from big_o.complexities import ComplexityClass

    function = np.vectorize(bound_function(bound))
    members = {
        "order": list(KERNELS).index(bound),
        "_transform_n": lambda self, n: np.column_stack([np.ones(len(n)), function(n)]),
        "format_str": classmethod(lambda cls: "{} + {}·" + bound),
    }
    return type(bound, (ComplexityClass,), members)


def main() -> None:
    warnings.simplefilter("ignore")
    scores = ["locbench, by counts", "big_O as shipped", "big_O with all eight", "wrongly refuted by time"]
    print(table(["growth", *scores], []))
    totals, counting = np.zeros(4, int), Worker(COUNTING)
    for truth in KERNELS:
        row = np.zeros(4, int)
        for trial in range(TRIALS):
            rng = np.random.default_rng(trial)
            refuted, shipped, extended = by_time(truth, rng)
            row += [
                counting.call(by_counts, truth, rng) == [truth],
                shipped == [truth],
                extended == [truth],
                refuted,
            ]
        totals += row
        print(line([truth, *map(str, row)]), flush=True)
    print(line([f"of {TRIALS * len(KERNELS)}", *map(str, totals)]))


if __name__ == "__main__":
    main()
