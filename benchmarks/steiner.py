"""Steiner trees on the OR-Library's planar sets. Run: python -m benchmarks.steiner TABLE [--write]

TABLE has the tab-separated columns file, instance (from 0), length and geosteiner_seconds. Each set lies
beside it as FILE.stp.
"""

import argparse
import csv
from collections import defaultdict
from functools import partial
from pathlib import Path

import numpy as np

import locbench as lb
from benchmarks.page import duration, replace_section, table
from locbench.complexity.meters.clock import timed

HEADER = ["set", "instances", "exact, in all", "slowest", "GeoSteiner", "ratio", "heuristic, mean excess"]
exact = partial(lb.steiner_network, exact=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path)
    parser.add_argument("--write", action="store_true", help="rewrite the table in docs/speed.md")
    options, sets = parser.parse_args(), defaultdict(list)
    exact(np.random.default_rng(0).random((50, 2)))
    with options.table.open(encoding="utf-8") as lines:
        for case in csv.DictReader(lines, delimiter="\t"):
            path, length = options.table.with_name(f"{case['file']}.stp"), float(case["length"])
            terminals = lb.read_points(path, instance=str(int(case["instance"]) + 1)).points
            seconds, tree = timed(exact, terminals)
            if abs(tree.objective / length - 1) > 1e-8:
                raise AssertionError(f"{case}: locbench gives {tree.objective}")
            excess = lb.steiner_network(terminals, exact=False).objective / length - 1
            sets[case["file"]].append((seconds, float(case["geosteiner_seconds"]), excess))
    rows = []
    for name, cases in sets.items():
        ours, theirs, excesses = np.transpose(cases)
        times = map(duration, (ours.sum(), ours.max(), theirs.sum()))
        ratio = f"{ours.sum() / theirs.sum():.2f}× its time"
        rows.append([name, str(len(cases)), *times, ratio, f"{abs(excesses.mean()):.3%}"])
    print(text := table(HEADER, rows))
    if options.write:
        replace_section("steiner", text)


if __name__ == "__main__":
    main()
