"""Copy verdicts from docs/claims.md, and corrections from the package, into docs/papers.md.

Run: python -m benchmarks.papers_page
"""

import re

from benchmarks.claims_page import CLAIMS_PAGE, rows_in
from benchmarks.page import PAGE, line
from locbench.claims._results import RESULTS

PAPERS_PAGE = PAGE.with_name("papers.md")
PAPER_ROW = re.compile(r"^\| ([^|]+) \| ([^|]+) \| `([^`]+)` \|[^|]*\|[^|]*\| (.+) \|$", re.M)


def with_verdicts(papers: str, claims: str) -> str:
    """The text of the papers' page, with each row's bound and verdict as the claims' page has them."""
    measured = {claim: (row.bound, row.verdict) for claim, row in rows_in(claims).items()}
    corrections = _corrections([claim for _, _, claim, _ in PAPER_ROW.findall(papers)])

    def refreshed(row: re.Match[str]) -> str:
        result, function, claim, _ = row.groups()
        bound, verdict = measured[claim]
        sweeps = [
            f"`{sweep.removeprefix(claim)}` {other}"
            for sweep, (_, other) in measured.items()
            if sweep.startswith(f"{claim}:") and other != verdict
        ]
        verdicts = "; ".join([verdict, *sweeps])
        return line([result, function, f"`{claim}`", bound, verdicts, corrections[claim]])

    return PAPER_ROW.sub(refreshed, papers)


def _corrections(claims: list[str]) -> dict[str, str]:
    """The cell of each row. One that repeats the row above says so."""
    cells, above = {}, ""
    for claim in claims:
        correction = RESULTS[claim].correction.replace("|", r"\|")
        is_repeated = bool(correction) and correction == above
        cells[claim] = "The same." if is_repeated else correction or "None."
        above = correction
    return cells


if __name__ == "__main__":
    texts = (page.read_text(encoding="utf-8") for page in (PAPERS_PAGE, CLAIMS_PAGE))
    PAPERS_PAGE.write_text(with_verdicts(*texts), encoding="utf-8")
