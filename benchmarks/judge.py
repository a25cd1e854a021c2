"""How often the judge names the growth of a known kernel, beside the big_O package.

Run: python -m benchmarks.judge
"""

import math
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

import locbench as lb
from benchmarks.page import line, table
from locbench.algorithms.primitives.arrays import Floats
from locbench.algorithms.primitives.counting import Ops, new_counter, tick
from locbench.algorithms.primitives.jit import kernel
from locbench.algorithms.primitives.selection import select
from locbench.algorithms.primitives.sorting import argsort
from locbench.complexity.claim import spread
from locbench.complexity.measuring import timed
from locbench.complexity.verdicts import bound_function, judge_times

TRIALS, SIZES, SEEDS = 5, 10, 5


def median(values: Floats, ops: Ops) -> None:
    select(values, len(values) // 2, ops)


@kernel
def sort_every_level(values: Floats, ops: Ops) -> None:
    """Sorts each block of a recursive halving."""
    blocks = 1
    while blocks < len(values):
        for k in range(blocks):
            argsort(values[k * len(values) // blocks : (k + 1) * len(values) // blocks], ops)
        blocks *= 2


@kernel
def select_many(values: Floats, times: int, ops: Ops) -> None:
    for k in range(times):
        select(values.copy(), k * len(values) // times, ops)


@kernel
def sort_every_row(values: Floats, ops: Ops) -> None:
    for value in values:
        argsort(np.abs(values - value), ops)


@kernel
def sums_below(values: Floats, limit: float, ops: Ops) -> int:
    """How many triples add up to less than the limit."""
    found = 0
    for i in range(len(values)):
        for j in range(i):
            for k in range(j):
                found += values[i] + values[j] + values[k] < limit
            tick(ops, j)
    return found


# Each kernel, with the range of sizes that both tools get.
KERNELS: dict[str, tuple[Callable[[Floats, Ops], Any], int, int]] = {
    "n": (median, 256, 2**19),
    "n log n": (argsort, 256, 2**17),
    "n log^2 n": (sort_every_level, 256, 2**15),
    "n^1.5": (lambda values, ops: select_many(values, math.isqrt(len(values)), ops), 128, 2**14),
    "n^2": (lambda values, ops: select_many(values, len(values), ops), 64, 2048),
    "n^2 log n": (sort_every_row, 64, 1024),
    "n^3": (lambda values, ops: sums_below(values, 1.0, ops), 64, 1024),
    "n^4": (lambda values, ops: [sums_below(values, 1.0 + value, ops) for value in values], 32, 256),
}


def by_counts(truth: str, rng: np.random.Generator) -> list[str]:
    """The classes that come out tight."""
    function, first, last = KERNELS[truth]
    sizes, costs = spread(first, last, SIZES) * SEEDS, []
    for size in sizes:
        function(rng.random(size), ops := new_counter())
        costs.append(int(ops[0]))
    return [bound for bound in KERNELS if lb.judge(sizes, costs, bound).verdict == "tight"]


def by_time(truth: str, rng: np.random.Generator) -> tuple[bool, list[str], list[str]]:
    """Whether the judge refutes the true class, and what big_O names as shipped and with all eight."""
    from big_o.complexities import ALL_CLASSES

    function, first, last = KERNELS[truth]

    def call(values: Floats) -> None:
        function(values, None)

    call(rng.random(first))
    sizes = spread(first, last, SIZES)
    seconds = [min(timed(call, rng.random(size))[0] for _ in range(3)) for size in sizes]
    shipped = _named_by_big_o(sizes, seconds, ALL_CLASSES)
    names = {"Linear": "n", "Linearithmic": "n log n", "Quadratic": "n^2", "Cubic": "n^3"}
    classes = [_big_o_class(bound) for bound in KERNELS]
    # big_O prefers an earlier class unless a later one is better by a margin in squared seconds.
    extended = _named_by_big_o(sizes, seconds, classes)
    refuted = judge_times(sizes, seconds, truth).verdict == "refuted"
    return refuted, [names.get(shipped, "")], [extended]


def _named_by_big_o(sizes: Sequence[int], seconds: list[float], classes: list[type]) -> str:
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
    totals = np.zeros(4, int)
    for truth in KERNELS:
        row = np.zeros(4, int)
        for trial in range(TRIALS):
            rng = np.random.default_rng(trial)
            refuted, shipped, extended = by_time(truth, rng)
            row += [by_counts(truth, rng) == [truth], shipped == [truth], extended == [truth], refuted]
        totals += row
        print(line([truth, *map(str, row)]), flush=True)
    print(line([f"of {TRIALS * len(KERNELS)}", *map(str, totals)]))


if __name__ == "__main__":
    main()
