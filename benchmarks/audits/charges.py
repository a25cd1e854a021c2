"""Audit each `charge` against machine instructions. Run: python -m benchmarks.audits.charges

A charge is audited on the workload where it has the largest share of the steps. If it grew too slowly, or
a library call beside it had none, the instructions for each step would rise with the size.
"""

import re
import sys
from collections import defaultdict
from typing import NamedTuple

from benchmarks.page import line, table
from locbench.claims.catalog import ClaimCatalog
from locbench.complexity.judge.samples import Sample
from locbench.complexity.meters.instructions import BEFOREHAND, under_valgrind
from locbench.complexity.meters.workers import COUNTING, Worker
from locbench.complexity.runs import tasks
from locbench.complexity.runs.subject import Subject
from locbench.complexity.source_lines import CHARGED, PACKAGE, split_name

MOST_STEPS = 2e7  # about a second under Valgrind
ALLOWED_RISE = 1.5
HEADER = ["claim", "charges", "their share", "sizes", "instructions for each step"]


class Case(NamedTuple):
    subject: tasks.Listed
    small: Sample
    large: Sample


def sample(worker: Worker, subject: tasks.Listed, meter: str, size: int) -> Sample:
    return worker.call(tasks.ask, subject, meter, (), Subject.take, meter, size, 1)


def cases(worker: Worker) -> list[Case]:
    """Each claim's first workload, at the largest size that Valgrind can take and at one well below."""
    catalog, found = ClaimCatalog(), []
    for claim in catalog.claims:
        if claim.meter_of(claim.workloads[0]) == "steps":
            subject, samples = tasks.Listed(catalog, claim.id, 0), list[Sample]()
            for size in claim.sizes_for(False, claim.workloads[0]):
                samples.append(sample(worker, subject, "steps", size))
                if len(samples) > 2 and samples[-1].cost > MOST_STEPS / 4:
                    break
            found.append(Case(subject, samples[max(len(samples) - 4, 0)], samples[-1]))
    return found


def main() -> None:
    best: dict[str, tuple[float, Case]] = {}
    with Worker(COUNTING) as counting:
        for case in cases(counting):
            for name, steps in case.large.lines.items():
                (where, function), share = split_name(name), steps / case.large.cost
                if function.endswith(CHARGED) and share > best.get(where, (0,))[0]:
                    best[where] = share, case
    shares = defaultdict(list)
    for share, case in best.values():
        shares[case.subject.claim_id].append(share)
    rising = 0
    print(table(HEADER, []))
    with Worker(BEFOREHAND) as compiling, Worker(under_valgrind()) as valgrind:
        for claim_id, (subject, *samples) in sorted(
            {case.subject.claim_id: case for _, case in best.values()}.items()
        ):
            sample(compiling, subject, "seconds", samples[-1].size)
            first, last = (
                sample(valgrind, subject, "instructions", each.size).cost / each.cost for each in samples
            )
            rising += last > ALLOWED_RISE * first
            cost = f"{first:.3g} to {last:.3g}" + " **rising**" * (last > ALLOWED_RISE * first)
            sizes = f"{samples[0].size:,} to {samples[1].size:,}"
            together = f"{sum(shares[claim_id]):.1%}"
            print(line([f"`{claim_id}`", str(len(shares[claim_id])), together, sizes, cost]), flush=True)
    sources = (path.read_text(encoding="utf-8") for path in PACKAGE.glob("algorithms/**/*.py"))
    total = sum(len(re.findall(r"^\s*charge\(", source, re.M)) for source in sources)
    print(f"The claims reach {len(best)} of the {total} charges. A step grows dearer in {rising} rows.")
    sys.exit(bool(rising))


if __name__ == "__main__":
    main()
