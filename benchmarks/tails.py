"""The slowest seed of each point solver on each kind of input. Run: python -m benchmarks.tails [--write]"""

import argparse
import statistics
from collections.abc import Callable
from functools import partial
from typing import Any

import locbench as lb
from benchmarks.page import duration, line, replace_section, table
from locbench.complexity.meters.one_measurement import instance_of, timed
from locbench.generators import points, regression, sphere

SEEDS, TARGET = 10, 5
HEADER = ["solver", "n", "median on the first kind", "slowest run", "on", "ratio", "kinds over 5×"]
PLANAR = points.POINT_SETS
SPATIAL = {name: partial(make, d=3) for name, make in PLANAR.items()}
SPHERICAL = {make.__name__: make for make in (sphere.cap, sphere.two_clusters, sphere.whole_sphere)}
TABLES = {
    make.__name__: make
    for make in (regression.gaussian, regression.fanning, regression.mostly_exact, regression.dummies)
}
CASES: list[tuple[str, Callable[[Any], Any], int, dict[str, Any]]] = [
    ("`euclidean_center`", lb.euclidean_center, 10**6, PLANAR),
    ("`geometric_median`", lb.geometric_median, 10**6, PLANAR),
    ("`chebyshev_median`, d = 3", lb.chebyshev_median, 4 * 10**5, SPATIAL),
    (
        "`rectilinear_ordered_median`, k = n/10",
        partial(lb.rectilinear_ordered_median, lambdas="k-centrum:5000"),
        5 * 10**4,
        PLANAR,
    ),
    ("`sphere_center`", lb.sphere_center, 2 * 10**5, SPHERICAL),
    ("`l1_fit`", lambda data: lb.l1_fit(*data), 2 * 10**5, TABLES),
]


def row(name: str, solve: Callable[[Any], Any], size: int, kinds: dict[str, Any]) -> list[str]:
    seconds = {}
    for kind, make in kinds.items():
        runs = [timed(solve, instance_of(make, size, seed))[0] for seed in range(SEEDS)]
        # The slowest runs again, so that neither compiling nor another process counts as a tail.
        again = set()
        while (seed := runs.index(max(runs))) not in again:
            runs[seed] = min(runs[seed], timed(solve, instance_of(make, size, seed))[0])
            again.add(seed)
        seconds[kind] = runs
    usual = statistics.median(next(iter(seconds.values())))
    ratios = {kind: max(runs) / usual for kind, runs in seconds.items()}
    worst = max(ratios, key=ratios.__getitem__)
    over = ", ".join(f"{kind} ({ratio:.1f}×)" for kind, ratio in ratios.items() if ratio > TARGET)
    slowest = [duration(max(seconds[worst])), worst, f"{ratios[worst]:.1f}×"]
    return [name, f"{size:,}", duration(usual), *slowest, f"**{over}**" if over else "none"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="rewrite the table in docs/speed.md")
    options, rows = parser.parse_args(), []
    for case in CASES:
        rows.append(row(*case))
        print(line(rows[-1]), flush=True)
    if options.write:
        replace_section("tails", table(HEADER, rows))


if __name__ == "__main__":
    main()
