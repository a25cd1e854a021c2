"""The slowest seed of each point solver on each kind of input. Run: python -m benchmarks.tails [--write]"""

import argparse
import statistics
from collections.abc import Callable
from functools import partial
from typing import Any

from numpy.random import Generator

import locbench as lb
from benchmarks.page import duration, line, replace_section, table
from locbench.common.arrays import Floats
from locbench.complexity.claim import MakeInput, instance_of
from locbench.complexity.meters.clock import timed
from locbench.generators import points, regression, sphere

SEEDS, TARGET = 10, 5
HEADER = ["solver", "n", "median on the first kind", "slowest run", "on", "ratio", "kinds over 5×"]
PLANAR = points.POINT_SETS | points.AWKWARD_SETS | {"narrow road": partial(points.road, noise=1e-7)}
SPATIAL = {name: partial(make, d=3) for name, make in PLANAR.items()}
REPEATING = {name: PLANAR[name] for name in ("road", "one-place", "two-places", "half-unknown")}


def on_the_globe(make: MakeInput, n: int, rng: Generator) -> Floats:
    lat, lon = 20 * make(n, rng).T
    return lb.unit_vectors(lat=lat, lon=lon)


def as_table(make: MakeInput, n: int, rng: Generator) -> regression.Data:
    x, y = make(n, rng).T.copy()
    return x[:, None], y


IN_A_HEMISPHERE = {"cap": sphere.cap} | {
    name: partial(on_the_globe, make) for name, make in REPEATING.items()
}
BEYOND_A_HEMISPHERE = {
    name: sphere.SPHERE_SETS[name] for name in ("whole-sphere", "two-clusters", "two-parallels")
}
TABLES = {
    name: regression.REGRESSIONS[name] for name in ("gaussian", "fanning", "mostly-exact", "dummies", "ties")
} | {name: partial(as_table, make) for name, make in REPEATING.items()}
CASES: list[tuple[str, Callable[[Any], Any], int, dict[str, Any]]] = [
    ("`euclidean_center`", lb.euclidean_center, 10**6, PLANAR),
    ("`geometric_median`", lb.geometric_median, 10**6, PLANAR),
    ("`geometric_median`", lb.geometric_median, 10**5, PLANAR),
    ("`chebyshev_median`, d = 3", lb.chebyshev_median, 4 * 10**5, SPATIAL),
    (
        "`rectilinear_ordered_median`, k = n/10",
        partial(lb.rectilinear_ordered_median, lambdas="k-centrum:5000"),
        5 * 10**4,
        PLANAR,
    ),
    ("`sphere_center`, within a hemisphere", lb.sphere_center, 2 * 10**5, IN_A_HEMISPHERE),
    ("`sphere_center`, beyond one", lb.sphere_center, 2 * 10**5, BEYOND_A_HEMISPHERE),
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
