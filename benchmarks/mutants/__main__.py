"""Plant each fault in a copy of the package, and fail unless its claim then fails or is refuted.

Run: python -m benchmarks.mutants [--quick] [WORD...]. Words choose the faults whose names have them.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.mutants.faults import FAULTS, Fault
from locbench.complexity.meters.workers import COUNTING

ROOT = Path(__file__).parents[2]
TIMEOUT = 900  # for each claim, as in `verify`
# These show that a fault is badly written, not that a claim can fail.
MISTAKES = ("SyntaxError", "IndentationError", "NameError", "ImportError", "TypingError", "StopIteration")


def findings(folder: Path, claim_ids: list[str]) -> list[str]:
    """What is wrong with each claim under the package in this folder, or "" if nothing is."""
    search_path = os.pathsep.join([str(folder), str(ROOT)])
    done = subprocess.run(
        [sys.executable, "-B", "-m", "benchmarks.mutants.judge", *claim_ids],
        cwd=folder,
        env={**os.environ, **COUNTING.environment_here(), "PYTHONPATH": search_path},
        capture_output=True,
        text=True,
        timeout=TIMEOUT * len(claim_ids),
    )
    if done.returncode:
        sys.exit(f"judging {', '.join(claim_ids)} ended with status {done.returncode}:\n{done.stderr}")
    rows = [json.loads(line) for line in done.stdout.splitlines()]
    if not all(Path(row["package"]).samefile(folder / "locbench") for row in rows):
        sys.exit("the installed package was judged, and not the copy")
    return [row["finding"] for row in rows]


def finding_with(fault: Fault, folder: Path) -> str:
    path = folder / "locbench" / "algorithms" / fault.file
    sound = path.read_text(encoding="utf-8")
    path.write_text(fault.planted_in(sound), encoding="utf-8")
    try:
        return findings(folder, [fault.claim])[0]
    finally:
        path.write_text(sound, encoding="utf-8")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--quick", action="store_true", help="only the few faults that CI plants")
    options = parser.parse_args()
    chosen = [
        fault
        for fault in FAULTS
        if (fault.quick or not options.quick) and any(word in fault.name for word in options.words or [""])
    ]
    if not chosen:
        parser.error("no fault has such a name")
    missed = 0
    with tempfile.TemporaryDirectory(prefix="locbench-mutants-") as name:
        folder, claim_ids = Path(name), sorted({fault.claim for fault in chosen})
        if options.quick:  # CI has verified every claim, so one is enough to show that the copy is sound
            claim_ids = claim_ids[:1]
        shutil.copytree(ROOT / "locbench", folder / "locbench", ignore=shutil.ignore_patterns("__pycache__"))
        for claim_id, finding in zip(claim_ids, findings(folder, claim_ids), strict=True):
            if finding:
                sys.exit(f"{claim_id} fails with no fault planted: {finding}")
        for fault in chosen:
            start, finding = time.perf_counter(), finding_with(fault, folder)
            caught = bool(finding) and not finding.startswith(MISTAKES)
            missed += not caught
            print(f"{'caught' if caught else 'MISSED'}  {fault.name} ({time.perf_counter() - start:.0f} s)")
            print(f"        {fault.claim}: {finding.partition(chr(10))[0][:140] or 'stands'}", flush=True)
    print(f"{len(chosen) - missed} of {len(chosen)} faults caught")
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
