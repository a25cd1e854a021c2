"""Count and judge claims as `verify` does, but in this process, and without its times and its report.

Run: python -m benchmarks.mutants.judge CLAIM... It prints a line of JSON for each.
"""

import json
import sys

import locbench
from locbench.complexity.meters.steps import step_counter


def main(claim_ids: list[str]) -> None:
    step_counter()  # before any kernel is loaded
    from locbench.claims.catalog import ClaimCatalog
    from locbench.complexity.runs.pools import InProcess
    from locbench.complexity.runs.verification import Verifier

    catalog = ClaimCatalog()
    for claim_id in claim_ids:
        result = Verifier(catalog).count(catalog.claim(claim_id), None, InProcess(counts_compiled=True))
        refuted = [kind.name for kind in result.kinds if kind.judgement.verdict == "refuted"]
        finding = result.error or (f"refuted on {refuted[0]}" if refuted else "")
        print(json.dumps({"id": claim_id, "finding": finding, "package": locbench.__path__[0]}), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
