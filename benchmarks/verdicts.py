"""Compare a report's verdicts with docs/claims.md, and fail if any differs or shows too little.

Run: python -m benchmarks.verdicts [results.json]
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.claims_page import CLAIMS_PAGE, rows_in

LEAST_COMPILED = 0.8  # the rest of a claim's steps are Python's, or charges that were placed by hand
SHARP = ("log n", "n^0.25", "n^0.5")


def differences(claims: list[dict[str, Any]], page: str) -> Iterator[str]:
    """Describe each claim whose verdict in a report is not the page's, or that one of the two lacks."""
    listed = rows_in(page)
    # An entry with a machine of its own was kept from an earlier run, and says nothing of today's code.
    measured = {claim["id"]: claim for claim in claims if "machine" not in claim}
    for claim_id in listed | measured:
        if claim_id not in measured:
            yield f"{claim_id} was not measured in this run"
        elif claim_id not in listed:
            yield f"{claim_id} is not on the page"
        else:
            claim, row = measured[claim_id], listed[claim_id]
            if (claim["bound"], claim["verdict"]) != (row.bound, row.verdict):
                yield (
                    f"{claim_id} measures as {claim['verdict']} for {claim['bound']} "
                    f"({claim['error'] or claim['growth']}), "
                    f"but the page has {row.verdict} for {row.bound}"
                )


def shortfalls(claims: list[dict[str, Any]]) -> Iterator[str]:
    """Describe each published claim that mostly counts Python and formulas, or that detects little."""
    for claim in (claim for claim in claims if claim.get("paper")):
        if claim["compiled"] is not None and claim["compiled"] < LEAST_COMPILED:
            yield f"{claim['id']}: compiled code takes only {claim['compiled']:.0%} of its steps"
        if claim["detects"] not in SHARP and "loose" not in claim["summary"]:
            yield f"{claim['id']} would not notice an extra n^0.5, and does not say that its bound is loose"


def main(results: str = "report/results.json") -> int:
    claims = json.loads(Path(results).read_bytes())["claims"]
    if found := list(differences(claims, CLAIMS_PAGE.read_text(encoding="utf-8"))):
        print(*found, "If the code is right, `make claims` rewrites docs/claims.md.", sep="\n")
        return 1
    if found := list(shortfalls(claims)):
        print(*found, sep="\n")
        return 1
    print(f"All {len(claims)} verdicts are those of docs/claims.md.")
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
