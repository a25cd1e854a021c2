"""The manual's generated tables are current, and the checks of its verdicts and tutorials can fail."""

import json
import re

import pytest

import locbench as lb
from benchmarks import tutorials, verdicts
from benchmarks.claims_page import CLAIMS_PAGE, README, rows_in, tally
from benchmarks.papers_page import PAPER_ROW, PAPERS_PAGE, with_verdicts
from locbench.claims._papers import paper_of
from locbench.claims.catalog import ClaimCatalog

PAPERS, CLAIMS = (page.read_text(encoding="utf-8") for page in (PAPERS_PAGE, CLAIMS_PAGE))


def test_the_manual_lists_every_claim():
    listed = [(claim_id, row.bound) for claim_id, row in rows_in(CLAIMS).items()]
    assert listed == [(claim.id, claim.bound) for claim in ClaimCatalog().claims]


def test_the_readme_has_the_current_tally():
    assert tally(CLAIMS) in README.read_text(encoding="utf-8"), "run make claims"
    assert "2 `refuted`" in tally(CLAIMS.replace("| tight |", "| refuted |", 1))


@pytest.mark.parametrize(
    ("change", "status", "words"),
    [
        ({}, 0, "verdicts are those of"),
        ({"verdict": "holds"}, 1, "cover/tree measures as holds for n (+0), but the page has tight"),
        ({"verdict": "failed", "error": "it crashed"}, 1, "it crashed"),
        ({"bound": "n log n"}, 1, "tight for n log n"),
        ({"machine": {}}, 1, "cover/tree was not measured"),
        ({"id": "cover/forest"}, 1, "cover/forest is not on the page"),
        ({"paper": "A", "compiled": 0.79, "detects": "log n"}, 1, "takes only 79%"),
        ({"paper": "A", "compiled": None, "detects": "n", "summary": ""}, 1, "its bound is loose"),
        ({"paper": "A", "compiled": 0.8, "detects": None, "summary": "loose"}, 0, "verdicts are those of"),
    ],
)
def test_a_report_must_have_the_manual_s_verdicts(change, status, words, tmp_path, capsys):
    claims = {
        claim_id: {"id": claim_id, "bound": row.bound, "verdict": row.verdict, "growth": "+0", "error": None}
        for claim_id, row in rows_in(CLAIMS).items()
    }
    claims["cover/tree"] |= change
    (results := tmp_path / "results.json").write_text(json.dumps({"claims": list(claims.values())}))
    assert verdicts.main(str(results)) == status
    assert words in capsys.readouterr().out


def test_the_table_of_papers_has_the_current_verdicts():
    assert with_verdicts(PAPERS, CLAIMS) == PAPERS, "run python -m benchmarks.papers_page"


def test_a_changed_verdict_reaches_the_table_of_papers():
    changed = re.sub(r"(`cover/(tree|capacitated:p)` .*?)\| tight \|", r"\1| refuted |", CLAIMS)
    rows = set(with_verdicts(PAPERS, changed).splitlines()) - set(PAPERS.splitlines())
    assert sorted(row.split(" | ")[4] for row in rows) == ["refuted", "tight; `:p` refuted"]


def test_the_table_of_papers_lists_every_published_result():
    published = {
        claim.id.partition(":")[0] for claim in ClaimCatalog().claims if paper_of(claim.id, claim.source)
    }
    rows = PAPER_ROW.findall(PAPERS)
    assert sorted(claim for _, _, claim, _ in rows) == sorted(published)
    assert {name for _, cell, _, _ in rows for name in re.findall(r"`(\w+)`", cell)} <= {*lb.__all__, "naive"}


def test_the_page_on_choosing_names_every_solver():
    page = PAPERS_PAGE.with_name("choosing.md").read_text(encoding="utf-8")
    solvers = [name for name in lb.__all__ if name.islower() and "    method: " in getattr(lb, name).__doc__]
    assert "p_center" in solvers and [name for name in solvers if f"`{name}" not in page] == []


def test_a_tutorial_that_makes_no_picture_fails(tmp_path):
    page = tmp_path / "page.md"
    page.write_text('```text title="a.txt"\nA\n```\n<!-- picture: b.png -->\n![B](b.png)\n')
    with pytest.raises(SystemExit, match="does not make its pictures"):
        tutorials.follow(page, tmp_path, write=False)
    assert (tmp_path / "a.txt").read_text() == "A\n"
