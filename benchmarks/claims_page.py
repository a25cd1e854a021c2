"""Write a report's verdicts into docs/claims.md. Run: python -m benchmarks.claims_page [results.json]"""

import json
import sys
import textwrap
from collections import defaultdict
from pathlib import Path
from typing import Any

from benchmarks.page import PAGE, replace_section, table
from locbench.claims.catalog import ClaimCatalog

CLAIMS_PAGE = PAGE.with_name("claims.md")


def row(claim: dict[str, Any]) -> list[str]:
    sizes = [size for kind in claim["workloads"] for size in kind["sizes"]]
    still_open = sum(kind["verdict"] == "inconclusive" for kind in claim["workloads"])
    growth = claim["growth"].replace(" log factors", "")
    return [
        f"`{claim['id']}`",
        claim["bound"],
        claim["summary"],
        claim["verdict"],
        growth,
        claim["detects"] or "none",
        f"{len(claim['workloads'])}" + f", {still_open} open" * bool(still_open),
        f"{min(sizes):,} to {max(sizes):,}" + ", starts late" * bool(claim["starts_late"]),
    ]


def reasons(claims: list[dict[str, Any]], key: str) -> str:
    by_note = defaultdict(list)
    for claim in claims:
        if claim[key]:
            by_note[claim[key]].append(f"`{claim['id']}`")
    items = (f"- {', '.join(ids)}: {note}" for note, ids in by_note.items())
    return "\n".join(
        textwrap.fill(item, 120, subsequent_indent="  ", break_on_hyphens=False) for item in items
    )


def main() -> None:
    saved = json.loads(Path(sys.argv[1] if sys.argv[1:] else "report/results.json").read_bytes())
    by_id = {claim["id"]: claim for claim in saved["claims"]}
    claims = [by_id[claim.id] for claim in ClaimCatalog().claims]
    header = ["claim", "bound", "what", "verdict", "growth", "detects", "kinds", "sizes"]
    replace_section("claims", table(header, map(row, claims)), CLAIMS_PAGE)
    replace_section("reasons", reasons([c for c in claims if c["verdict"] != "tight"], "note"), CLAIMS_PAGE)
    replace_section("late", reasons(claims, "starts_late"), CLAIMS_PAGE)


if __name__ == "__main__":
    main()
