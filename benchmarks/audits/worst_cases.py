"""How often and how soon `worst_case` finds a hidden worst case, beside random search and Hypothesis.

Run: python -m benchmarks.audits.worst_cases [--write] [TEXT...]
"""

import math
import statistics
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

import locbench as lb
from benchmarks.audits.hidden import HIDDEN
from benchmarks.page import CONTRIBUTING, line, replace_section, table
from locbench.complexity.meters.measured_call import complete
from locbench.complexity.meters.steps import step_counter
from locbench.complexity.search.steering import StandIn

BUDGET, SEEDS = 10, 5
SIZE, DEARER = 500, 8  # an input of this size is a find if it takes this many times the usual steps
Cost = Callable[[Callable[[], Any]], int]  # the steps on the instance that a function makes


class Ended(BaseException):
    """Leaves Hypothesis at once, with no shrinking."""


def by_locbench(name: str, seed: int, cost: Cost, enough: float) -> float:
    """It must refute the bound too, and its time includes both measurements of growth."""
    function, make_input, bound = HIDDEN[name]
    start = time.perf_counter()
    found = lb.worst_case(function, make_input, BUDGET, seed, bound=bound)
    seconds = time.perf_counter() - start
    is_dear = cost(lambda: found.make_input(SIZE, np.random.default_rng(seed))) >= enough
    return seconds if found.is_worse and is_dear else math.inf


def by_chance(name: str, seed: int, cost: Cost, enough: float) -> float:
    rng, start = np.random.default_rng(seed), time.perf_counter()
    while (seconds := time.perf_counter() - start) < BUDGET:
        if cost(partial(HIDDEN[name][1], SIZE, rng)) >= enough:
            return seconds
    return math.inf


def by_hypothesis(name: str, seed: int, cost: Cost, enough: float) -> float:
    """Its strategy for arrays gives each of the generator's draws, and `target` gets the steps."""
    import hypothesis
    from hypothesis import strategies
    from hypothesis.extra.numpy import arrays

    start, found = time.perf_counter(), math.inf

    def search(data: Any) -> None:
        nonlocal found

        def shares(_: Any, shape: tuple[int, ...], span: float) -> Any:
            return data.draw(arrays(float, shape, elements=strategies.floats(0, 1)))

        instance = HIDDEN[name][1](SIZE, StandIn(np.random.default_rng(0), shares))
        steps = cost(lambda: instance)
        if (seconds := time.perf_counter() - start) > BUDGET or steps >= enough:
            found = seconds if seconds <= BUDGET else math.inf
            raise Ended
        hypothesis.target(float(steps))

    # It starts to climb after half of `max_examples`, so that is kept small, and the run is repeated.
    options = hypothesis.settings(
        max_examples=500, database=None, deadline=None, suppress_health_check=list(hypothesis.HealthCheck)
    )
    with suppress(Ended):
        for run in range(10**6):
            hypothesis.seed(seed + SEEDS * run)(options(hypothesis.given(strategies.data())(search)))()
    return found


SEARCHES = {"locbench": by_locbench, "random search": by_chance, "Hypothesis": by_hypothesis}


def steps_of(function: Callable[..., Any], make: Callable[[], Any]) -> int:
    return sum(step_counter().count(lambda: partial(complete, function, make()))[1].values())


def summary(times: list[float]) -> str:
    found = [seconds for seconds in times if seconds < math.inf]
    return f"{len(found)}, in {statistics.median(found):.1f} s (slowest {max(found):.1f})" if found else "0"


def main() -> None:
    wanted, rows = [text for text in sys.argv[1:] if text != "--write"], []
    totals: dict[str, list[float]] = {method: [] for method in SEARCHES}
    for name, (function, make_input, _) in HIDDEN.items():
        if not wanted or any(text in name for text in wanted):
            cost, rng = partial(steps_of, function), np.random.default_rng(0)
            enough = DEARER * statistics.median(cost(partial(make_input, SIZE, rng)) for _ in range(21))
            for method, search in SEARCHES.items():
                totals[method] += [search(name, seed, cost, enough) for seed in range(SEEDS)]
            rows.append([name, *(summary(times[-SEEDS:]) for times in totals.values())])
            print(line(rows[-1]), flush=True)
    shares = [f"{statistics.fmean(t < math.inf for t in times):.0%}" for times in totals.values()]
    rows.append([f"found, of {SEEDS * len(rows)}", *shares])
    print(line(rows[-1]))
    if "--write" in sys.argv:
        replace_section("found", table(["function", *SEARCHES], rows), CONTRIBUTING)


if __name__ == "__main__":
    main()
