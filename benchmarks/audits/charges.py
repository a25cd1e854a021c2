"""Audit each `charge` against machine instructions. Run: python -m benchmarks.audits.charges [--write]

A charge is audited on the workload where it has the largest share of the steps. If it grew too slowly, or
a library call beside it had none, the instructions for each step would rise with the size.
"""

import linecache
import re
import sys
from collections import defaultdict
from typing import NamedTuple

from benchmarks.page import PAGE, line, replace_section, table
from locbench.claims.catalog import ClaimCatalog
from locbench.complexity.judge.samples import Sample
from locbench.complexity.meters.instructions import BEFOREHAND, under_valgrind
from locbench.complexity.meters.workers import COUNTING, Worker
from locbench.complexity.runs import tasks
from locbench.complexity.source_lines import PACKAGE, split_name

MOST_STEPS = 2e7  # about a second under Valgrind
ALLOWED_RISE = 1.5
HEADER = ["claim", "charges", "their share", "sizes", "instructions for each step"]


class Case(NamedTuple):
    subject: tasks.Subject
    small: Sample
    large: Sample


def is_charge(where: str) -> bool:
    file, _, number = where.rpartition(":")
    return linecache.getline(str(PACKAGE.parent / file), int(number)).lstrip().startswith("charge(")


def sample(worker: Worker, subject: tasks.Subject, size: int) -> Sample:
    return tasks.samples_in(worker.call(tasks.count_seeds, subject, size, range(1, 2))["value"], size)[0]


def cases(worker: Worker) -> list[Case]:
    """Each claim's first workload, at the largest size that Valgrind can take and at one well below."""
    catalog, found = ClaimCatalog(), []
    for claim in catalog.claims:
        if claim.meter_of(claim.workloads[0]) == "steps":
            subject, samples = tasks.Subject(catalog, claim.id, 0), list[Sample]()
            for size in claim.sizes_for(False, claim.workloads[0]):
                samples.append(sample(worker, subject, size))
                if len(samples) > 2 and samples[-1].cost > MOST_STEPS / 4:
                    break
            found.append(Case(subject, samples[max(len(samples) - 4, 0)], samples[-1]))
    return found


def main() -> None:
    best: dict[str, tuple[float, Case]] = {}
    with Worker(COUNTING) as counting:
        for case in cases(counting):
            for name, steps in case.large.lines.items():
                where, share = split_name(name)[0], steps / case.large.cost
                if is_charge(where) and share > best.get(where, (0,))[0]:
                    best[where] = share, case
    shares = defaultdict(list)
    for share, case in best.values():
        shares[case.subject.claim_id].append(share)
    rows, rising = [], 0
    with Worker(BEFOREHAND) as compiling, Worker(under_valgrind()) as valgrind:
        for claim_id, (subject, *samples) in sorted(
            {case.subject.claim_id: case for _, case in best.values()}.items()
        ):
            compiling.call(tasks.time_size, subject, samples[-1].size)
            slow = subject._replace(meter="instructions")
            first, last = (sample(valgrind, slow, each.size).cost / each.cost for each in samples)
            rising += last > ALLOWED_RISE * first
            cost = f"{first:.3g} to {last:.3g}" + " **rising**" * (last > ALLOWED_RISE * first)
            sizes = f"{samples[0].size:,} to {samples[1].size:,}"
            rows.append(
                [f"`{claim_id}`", str(len(shares[claim_id])), f"{sum(shares[claim_id]):.1%}", sizes, cost]
            )
            print(line(rows[-1]), flush=True)
    sources = (path.read_text(encoding="utf-8") for path in PACKAGE.glob("algorithms/**/*.py"))
    total = sum(len(re.findall(r"^\s*charge\(", source, re.M)) for source in sources)
    summary = f"The claims reach {len(best)} of the {total} charges. A step grows dearer in {rising} rows."
    print(summary)
    if "--write" in sys.argv:
        replace_section("charges", f"{summary}\n\n{table(HEADER, rows)}", PAGE.with_name("verdicts.md"))
    sys.exit(bool(rising))


if __name__ == "__main__":
    main()
