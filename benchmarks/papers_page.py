"""Copy bounds and verdicts from docs/claims.md into docs/papers.md. Run: python -m benchmarks.papers_page"""

import re

from benchmarks.claims_page import CLAIMS_PAGE, rows_in
from benchmarks.page import PAGE, line

PAPERS_PAGE = PAGE.with_name("papers.md")
PAPER_ROW = re.compile(r"^\| ([^|]+) \| ([^|]+) \| `([^`]+)` \|[^|]*\|[^|]*\| (.+) \|$", re.M)


def with_verdicts(papers: str, claims: str) -> str:
    """The text of the papers' page, with each row's bound and verdict as the claims' page has them."""
    measured = {claim: (row.bound, row.verdict) for claim, row in rows_in(claims).items()}

    def refreshed(row: re.Match[str]) -> str:
        result, function, claim, correction = row.groups()
        bound, verdict = measured[claim]
        sweeps = [
            f"`{sweep.removeprefix(claim)}` {other}"
            for sweep, (_, other) in measured.items()
            if sweep.startswith(f"{claim}:") and other != verdict
        ]
        return line([result, function, f"`{claim}`", bound, "; ".join([verdict, *sweeps]), correction])

    return PAPER_ROW.sub(refreshed, papers)


if __name__ == "__main__":
    texts = (page.read_text(encoding="utf-8") for page in (PAPERS_PAGE, CLAIMS_PAGE))
    PAPERS_PAGE.write_text(with_verdicts(*texts), encoding="utf-8")
