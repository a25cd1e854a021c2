"""Run the comparisons: python -m benchmarks.peers [FAMILY...] [--only TEXT] [--one-core] [--write]."""

import argparse
import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from pathlib import Path

from benchmarks.page import duration, line, replace_section, table
from benchmarks.peers.comparison import Outcome, measure
from locbench.complexity.runs.document import describe_machine

FAMILIES = sorted({path.stem for path in Path(__file__).parent.glob("[!_]*.py")} - {"comparison"})
HEADER = ["case", "n", "locbench", "peer", "its time", "ratio", "extra memory", "time at 10n"]


def run(family: str, index: int, grow: bool) -> Outcome:
    return measure(import_module(f"benchmarks.peers.{family}").COMPARISONS[index], grow=grow)


def speedup(ratio: float) -> str:
    return f"{float(f'{ratio:.3g}'):,g}× faster" if ratio >= 1 else f"{1 / ratio:.3g}× its time"


def row(outcome: Outcome) -> list[str]:
    versus = ["", "", ""]
    if outcome.peer and outcome.peer_seconds:
        ratio = outcome.peer_seconds / outcome.seconds
        versus = [outcome.peer, duration(outcome.peer_seconds), speedup(ratio)]
    growth = f"{outcome.growth:.1f}×" if outcome.growth else ""
    memory = f"{outcome.peak_bytes / 1e6:.1f} MB"
    return [outcome.name, f"{outcome.size:,}", duration(outcome.seconds), *versus, memory, growth]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", metavar="FAMILY", help=", ".join(FAMILIES))
    parser.add_argument("--no-growth", action="store_true", help="skip the runs at ten times the size")
    parser.add_argument("--one-core", action="store_true", help="keep locbench and the peer to one core")
    scope = parser.add_mutually_exclusive_group()
    scope.add_argument("--only", default="", help="run the cases whose name has this text")
    scope.add_argument("--write", action="store_true", help="rewrite the tables in docs/speed.md")
    options = parser.parse_args()
    if unknown := set(options.families) - set(FAMILIES):
        parser.error(f"no family {unknown.pop()}; choose from {', '.join(FAMILIES)}")
    if options.one_core and options.write:
        parser.error("the tables in docs/speed.md are for all cores; drop --one-core or --write")
    if options.one_core:
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    print(table(HEADER, []))
    for family in options.families or FAMILIES:
        rows = []
        for index, comparison in enumerate(import_module(f"benchmarks.peers.{family}").COMPARISONS):
            if options.only in comparison.name:
                # A process for each: some peers bundle native libraries that clash with one another.
                with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                    task = import_module("benchmarks.peers.__main__").run
                    rows.append(row(pool.submit(task, family, index, not options.no_growth).result()))
                print(line(rows[-1]), flush=True)
        if options.write:
            machine = ", ".join(f"{key} {value}" for key, value in describe_machine().items())
            replace_section("machine", f"Measured with: {machine}.")
            replace_section(family, table(HEADER, rows))


if __name__ == "__main__":
    main()
