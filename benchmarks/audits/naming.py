"""How often `measure` names the growth of an unmodified function, beside the big_O package.

Run: python -m benchmarks.audits.naming [--write | --beside PROCESSES] [TEXT...]
"""

import argparse
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import Any

import numpy as np

import locbench as lb
from benchmarks.audits.judge import named_by_big_o
from benchmarks.audits.zoo import ZOO
from benchmarks.page import CONTRIBUTING, line, replace_section, table
from locbench.complexity.judge.evidence import Evidence
from locbench.complexity.judge.orders import order_of
from locbench.complexity.meters.measured_call import complete

BUDGET = 20
HEADER = ["function", "truth", "locbench", "by", "seconds", "big_O"]
BIG_O_NAMES = {
    "Constant": "1",
    "Logarithmic": "log n",
    "Linear": "n",
    "Linearithmic": "n log n",
    "Quadratic": "n^2",
    "Cubic": "n^3",
    "Polynomial": "a power",
    "Exponential": "an exponential",
}
# big_O's two open classes count as right wherever it has no closer one.
ALSO_RIGHT = {"n^0.5": "a power", "n^2.81": "a power", "2^n": "an exponential"}


def by_big_o(function: Callable[..., Any], make_input: Any, sizes: list[int]) -> str:
    """Over the sizes that locbench chose, with a fresh instance for each call, and generators consumed."""
    import big_o

    rng = np.random.default_rng(0)
    chosen = np.unique(np.linspace(min(sizes), max(sizes), 10).astype(int))
    complete(function, make_input(int(chosen[0]), rng))

    def seconds(size: int) -> float:
        call, start = partial(complete, function, make_input(size, rng)), time.perf_counter()
        call()
        return time.perf_counter() - start

    times = np.array([min(seconds(int(size)) for _ in range(3)) for size in chosen])
    return BIG_O_NAMES[named_by_big_o(chosen.tolist(), times.tolist(), big_o.complexities.ALL_CLASSES)]


def meter_of(growth: lb.Growth) -> str:
    """The meter that showed the order."""
    return order_of(Evidence(growth.evidence)).series.meter


def differing_under_load(names: list[str], processes: int) -> list[str]:
    """List the functions whose order, beside busy processes, is not the one on the page."""
    page = CONTRIBUTING.read_text(encoding="utf-8")
    rows = (text.strip("| ").split(" | ") for text in page.splitlines())
    listed, differing = {row[0]: row[2].strip("*") for row in rows if row[0] in ZOO}, []
    with ExitStack() as stack:
        for _ in range(processes):
            busy = stack.enter_context(subprocess.Popen([sys.executable, "-c", "while True: pass"]))
            stack.callback(busy.kill)
        for name in names:
            start = time.perf_counter()
            growth = lb.measure(*ZOO[name][1:], budget=BUDGET)
            spent = time.perf_counter() - start
            print(line([name, listed[name], growth.order, meter_of(growth), f"{spent:.1f}"]), flush=True)
            differing += [name] * (growth.order != listed[name])
    return differing


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("texts", nargs="*")
    parser.add_argument("--write", action="store_true")
    parser.add_argument("--beside", type=int, default=0)
    options = parser.parse_args()
    names = [name for name in ZOO if any(text in name for text in options.texts or [""])]
    if options.beside:
        differing = differing_under_load(names, options.beside)
        print(f"{len(differing)} of {len(names)} orders differ.", *differing)
        sys.exit(bool(differing))

    warnings.simplefilter("ignore")
    rows, scores = [], np.zeros(2, int)
    for name in names:
        truth, function, make_input = ZOO[name]
        start = time.perf_counter()
        growth = lb.measure(function, make_input, budget=BUDGET)
        spent, theirs = time.perf_counter() - start, by_big_o(function, make_input, growth.sizes)
        right = [growth.order == truth, theirs in (truth, ALSO_RIGHT.get(truth))]
        ours, theirs = (
            text if ok else f"**{text}**" for text, ok in zip((growth.order, theirs), right, strict=True)
        )
        scores += right
        rows.append([name, truth, ours, meter_of(growth), f"{spent:.1f}", theirs])
        print(line(rows[-1]), flush=True)
    rows.append([f"right, of {len(rows)}", "", str(scores[0]), "", "", str(scores[1])])
    print(line(rows[-1]))
    if options.write:
        replace_section("naming", table(HEADER, rows), CONTRIBUTING)


if __name__ == "__main__":
    main()
