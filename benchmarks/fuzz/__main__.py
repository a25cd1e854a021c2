"""Try seed after seed, and print each new kind of failure as a small case that can be run again."""

import argparse
import faulthandler
import itertools
import secrets
import sys
import time
import zlib
from collections import Counter

import numpy as np

from benchmarks.fuzz.case import Case
from benchmarks.fuzz.judge import Finding, judge
from benchmarks.fuzz.problems import PROBLEMS
from benchmarks.fuzz.shrink import shrunk
from benchmarks.fuzz.thresholds import paths_in

HUNG_SECONDS = 600


def case_of(problem: str, seed: int) -> Case:
    rng = np.random.default_rng([zlib.crc32(problem.encode()), seed])
    fields, share = PROBLEMS[problem].draw(rng), rng.choice([0.3, 0.6, 0.9])
    return Case(
        problem, fields, tuple(name for name in paths_in(PROBLEMS[problem].folders) if rng.random() < share)
    )


def as_source(case: Case) -> str:
    """Python for `judge`, given NumPy's `array` and `inf`."""

    def source(value: object) -> str:
        if not isinstance(value, np.ndarray):
            return repr(value)
        return (
            f"array({value.tolist()})"
            if value.size
            else f"array([], {str(value.dtype)!r}).reshape{value.shape}"
        )

    fields = ", ".join(f"{name}={source(value)}" for name, value in case.fields.items())
    return f"Case({case.problem!r}, dict({fields}), {case.lowered})"


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.fuzz", description=__doc__)
    parser.add_argument(
        "patterns", nargs="*", help="parts of the names of the problems to try; by default all"
    )
    parser.add_argument("--seconds", type=float, default=60, help="how long to go on")
    parser.add_argument(
        "--seed", type=int, default=secrets.randbelow(10**12), help="the first; by default a new one"
    )
    parser.add_argument("--seeds", type=int, help="how many to try, in place of --seconds")
    parser.add_argument("--shrink", type=float, default=20, help="the seconds for shrinking each failure")
    options = parser.parse_args()
    names = [name for name in PROBLEMS if any(part in name for part in options.patterns or [""])]
    if not names:
        parser.error(f"no problem matches; they are {', '.join(PROBLEMS)}")
    print(f"from seed {options.seed}", flush=True)
    tallies, failures = {name: Counter[str]() for name in names}, Counter[tuple[str, ...]]()
    seconds, start = Counter[str](), time.monotonic()
    for done in itertools.count():
        if done == options.seeds or (options.seeds is None and time.monotonic() - start > options.seconds):
            break
        for name in names:
            faulthandler.dump_traceback_later(HUNG_SECONDS + options.shrink, exit=True)
            case, began = case_of(name, options.seed + done), time.monotonic()
            try:
                judge(case, tallies[name])
            except Finding as finding:
                failures[name, *finding.kind] += 1
                if failures[name, *finding.kind] == 1:
                    small, shown = shrunk(case, finding, options.shrink)
                    again = f"python -m benchmarks.fuzz {name!r} --seed {options.seed + done} --seeds 1"
                    print(f"\n{name}, {shown}\n  {again}\n  {as_source(small)}", flush=True)
            seconds[name] += round(1000 * (time.monotonic() - began))
    faulthandler.cancel_dump_traceback_later()
    print(f"\n{done} seeds of each problem in {time.monotonic() - start:.0f} s")
    for name, tally in tallies.items():
        answers = ", ".join(f"{number} {status}" for status, number in tally.most_common())
        print(f"  {name} ({seconds[name] / 1000:.0f} s): {answers}")
    for kind, number in failures.items():
        print(f"FAILED {number} times: {', '.join(kind)}")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
