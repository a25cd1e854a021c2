"""Write a report's verdicts into docs/claims.md, and their tally into the README.

Run: python -m benchmarks.claims_page [results.json]
"""

import json
import re
import sys
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.page import PAGE, replace_section, table
from locbench.claims._papers import paper_of
from locbench.claims.catalog import ClaimCatalog

CLAIMS_PAGE = PAGE.with_name("claims.md")
README = PAGE.parents[1] / "README.md"


class Row(NamedTuple):
    """The cells of one claim in the page's table, named as its columns are."""

    claim: str
    bound: str
    verdict: str
    detects: str
    sizes: str


def rows_in(page: str) -> dict[str, Row]:
    """Read the table back from the page's text, by claim id."""
    rows = (Row(*cells.split(" | ")) for cells in re.findall(r"^\| (`.+) \|$", page, re.M))
    return {row.claim.strip("`"): row for row in rows}


def row_of(claim: dict[str, Any]) -> Row:
    sizes = [size for kind in claim["workloads"] for size in kind["sizes"]]
    return Row(
        f"`{claim['id']}`",
        claim["bound"],
        claim["verdict"],
        claim["detects"] or "none",
        f"{min(sizes):,}–{max(sizes):,}",
    )


def instances(claims: list[dict[str, Any]]) -> str:
    kinds = sum(len(claim["workloads"]) for claim in claims)
    screened = sum(len(claim["screened"]) for claim in claims)
    return f"The claims run on {kinds:,} kinds of instance, and screen {screened:,} more."


def tally(page: str) -> str:
    """The README's sentences on how many claims have each verdict, from the text of the claims' page."""
    rows = rows_in(page)
    published, own = list[Row](), list[Row]()
    for claim in ClaimCatalog().claims:
        (published if paper_of(claim.id, claim.source) else own).append(rows[claim.id])
    sharp = sum(row.detects == "log n" for row in published)
    return (
        f"The verdicts on the {len(published)} [published bounds](docs/claims.md) are {_counted(published)}, "
        f"and {sharp} of them would notice an extra log n.\n"
        f"Those on the {len(own)} bounds of our own are {_counted(own)}."
    )


def _counted(rows: list[Row]) -> str:
    verdicts = Counter(row.verdict for row in rows).most_common()
    *first, last = (f"{count} `{verdict}`" for verdict, count in verdicts)
    return f"{', '.join(first)} and {last}" if first else last


def main() -> None:
    saved = json.loads(Path(sys.argv[1] if sys.argv[1:] else "report/results.json").read_bytes())
    by_id = {claim["id"]: claim for claim in saved["claims"]}
    claims = [by_id[claim.id] for claim in ClaimCatalog().claims]
    replace_section("claims", table(Row._fields, map(row_of, claims)), CLAIMS_PAGE)
    replace_section("instances", instances(claims), CLAIMS_PAGE)
    replace_section("tally", tally(CLAIMS_PAGE.read_text(encoding="utf-8")), README)


if __name__ == "__main__":
    main()
