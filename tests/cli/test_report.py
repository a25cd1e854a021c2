"""The report of `locbench verify`: its pages, plots and tables, and the summary in the terminal."""

import csv
import json
import re
import shlex
import threading
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pytest

from locbench.claims import reproductions
from locbench.claims._papers import PAPERS
from locbench.claims._results import RESULTS
from locbench.claims.catalog import ClaimCatalog
from locbench.cli import verify
from locbench.cli.verdict_tables import print_summary
from locbench.complexity.judge.evidence import Evidence
from locbench.complexity.judge.samples import Sample
from locbench.complexity.judge.series import Series
from locbench.complexity.runs.document import as_document
from locbench.complexity.runs.results import ClaimResult, KindResult
from locbench.report import pages
from locbench.report.mathematics import as_latex, as_mathematics, as_plain
from locbench.report.wording import verdict_in_words
from tests.cli.test_verify import results, write_claims

CATALOG = ClaimCatalog()


def measured(claim_id, cost, bound=None, naive=None):
    """A built-in claim's result on made-up costs. The variables that do not grow are 2."""
    claim = CATALOG.claim(claim_id)
    fixed = dict.fromkeys(("M", "c", "eps", "p"), 2.0)
    samples = [Sample(n, cost(n), fixed | {claim.variable: n}) for n in (2**k for k in range(5, 13))]
    kind = KindResult.of(claim, bound or claim.bound, "made up", Evidence([Series("steps", samples)]))
    return ClaimResult(claim, bound or claim.bound, [kind], naive=naive)


def document_of(*found):
    document = as_document(found, [], {"cores": 1})
    CATALOG.group(document["claims"])
    return document | {"papers": CATALOG.papers(), "reproductions": []}


@pytest.fixture(scope="module")
def document():
    naive = measured("sphere-center/naive", lambda n: n**4)
    whole = document_of(
        naive,
        measured("sphere-center/paper", lambda n: n, naive=naive),
        measured("sphere-2-center/paper", lambda n: n**3),
        measured("multifacility/iterations", lambda n: n**2),
        measured("euclidean-center/auto", lambda n: n),
        ClaimResult(CATALOG.claim("cover/tree"), "n", error="it crashed"),
    )
    return whole | {"reproductions": [reproductions.reproduce("thesis/figure-3.2")]}


@pytest.fixture(scope="module")
def report(document, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    pages.write_report(document, folder)
    return folder


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.ids, self.links, self.text = set(), [], [], ""
        self.feed(path.read_text(encoding="utf-8"))
        self.text = " ".join(self.text.split())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.ids += [value for name, value in attributes if name == "id"]
        self.links += [value for name, value in attributes if name in ("href", "src") and tag != "link"]

    def handle_data(self, data):
        self.text += data


def follow_every_link(folder):
    """Return the files that can be reached from the first page. Each link must lead somewhere."""
    reached, waiting = {"index.html"}, ["index.html"]
    while waiting:
        page = Page(folder / (name := waiting.pop()))
        assert "script" not in page.tags and len(set(page.ids)) == len(page.ids)
        for link in page.links:
            file, _, anchor = link.partition("#")
            assert (folder / (file or name)).is_file(), f"{name} links to {link}"
            assert not anchor or anchor in Page(folder / (file or name)).ids, f"{name} links to {link}"
            if file.endswith(".svg"):
                assert ElementTree.parse(folder / file).getroot().tag.endswith("svg")
            if file.endswith(".html") and file not in reached:
                waiting.append(file)
            reached.add(file or name)
    return reached


def test_every_link_leads_somewhere_and_every_file_is_linked(report):
    files = {path.relative_to(report).as_posix() for path in report.rglob("[!.]*.*")}
    assert follow_every_link(report) == files
    assert {"thesis.html", "xue-ye.html", "estimates.html", "verdicts.tex"} < files


def test_the_first_page_says_what_was_found(report):
    text = Page(report / "index.html").text
    assert "Of 5 bounds, 2 are tight, 1 holds loosely, 1 is refuted and 1 could not be measured." in text
    assert "Theorem 6.2 of Xue and Ye is false as printed." in text
    assert "The naive method takes O(n4) steps, and the paper's takes O(n)." in text


def test_a_paper_s_page_has_the_statement_the_order_and_the_correction(report):
    text = Page(report / "thesis.html").text
    assert "Rotating planes find the 2-center of n points on the sphere in O(n3 log n) time." in text
    assert "the cost grows as n3; the bound allows n3 log n." in text
    assert "Points at a pole have no longitude." in text and "it crashed" in text
    assert "Figure 3.2" in text and "`" not in text


def test_another_bound_is_not_put_down_to_the_paper(tmp_path):
    own = measured("euclidean-center/auto", lambda n: n)
    pages.write_report(document_of(measured("cover/cactus", lambda n: n**2, bound="n"), own), tmp_path)
    assert "false as printed" not in Page(tmp_path / "index.html").text
    text = Page(tmp_path / "thesis.html").text
    assert "found in O(n2) time" in text and "another bound" in text and "The one bound" not in text


@pytest.mark.parametrize(
    ("cost", "words"),
    [
        (lambda n: n**2, "The cost grows as the bound does, as n²."),
        (lambda n: n, "At these sizes the cost grows as n; the bound allows n²."),
        (lambda n: n**3, "At these sizes the cost grows as n³; the bound allows only n²."),
    ],
)
def test_a_verdict_names_the_measured_order(cost, words):
    (claim,) = document_of(measured("cover/cactus", cost))["claims"]
    assert str(verdict_in_words(claim)) == words


def test_the_tables_have_every_verdict(report, document):
    with (report / "verdicts.csv").open(encoding="utf-8") as file:
        rows = {row["claim"]: row for row in csv.DictReader(file)}
    assert {name: row["verdict"] for name, row in rows.items()} == {
        claim["id"]: claim["verdict"] for claim in document["claims"]
    }
    assert rows["sphere-2-center/paper"]["measured order"] == "n^3"
    table = (report / "verdicts.tex").read_text(encoding="utf-8")
    assert r"{sphere-2-center/paper} & $n^{3} \log n$ & holds ($n^{3}$) & 4,096 \\" in table


@pytest.mark.parametrize(
    ("bound", "latex", "plain"),
    [
        ("n^(2d+1) log² n", r"n^{2d+1} \log ^{2} n", "n^(2d+1) log² n"),
        ("√(MN) log(c̄/ε)", r"\sqrt{MN} \log (\bar{c}/\varepsilon )", "√(MN) log(c̄/ε)"),
        ("γ * n**2 + sqrt m^1.5", r"\gamma \cdot n^{2} + \sqrt{m}^{1.5}", "γ * n² + sqrt m^1.5"),
    ],
)
def test_bounds_are_set_for_latex_and_plots(bound, latex, plain):
    assert (as_latex(bound), as_plain(bound)) == (latex, plain)


def test_bounds_are_set_in_html():
    assert as_mathematics("n^(2d+1) log² n < m") == (
        "<i>n</i><sup>2<i>d</i>+1</sup> log<sup>2</sup> <i>n</i> &lt; <i>m</i>"
    )


def test_a_user_s_text_stays_text_and_the_command_repeats_the_claim(cli):
    name = "=1+[x] <b>{50%}_&$"
    write_claims("", f"linear({name!r}, note='<script>`<i>`')", "linear('other')")
    assert cli("verify mine.py --jobs 1 --bound n^2").status == 0
    report = Path("report")
    assert "plots/other.png" in follow_every_link(report)
    assert name in Page(report / "index.html").text and "b" not in Page(report / "index.html").tags
    assert f"\n'{name}," in (report / "verdicts.csv").read_text(encoding="utf-8")
    assert r"{=1+[x] \textless{}b\textgreater{}\{50\%\}\_\&\$}" in (report / "verdicts.tex").read_text()
    command = shlex.split(results()[name]["command"])
    assert cli("", *command[1:], "--out", "again").status == 0
    assert [(each["id"], each["bound"]) for each in results("again").values()] == [(name, "n^2")]


def test_a_folder_of_the_first_release_is_extended(document, tmp_path):
    kept = "id bound workload verdict excess interval degree unit growth sizes bound_values"
    kept = f"{kept} operations seconds summary source note variable counts warnings error naive".split()
    (entry,) = document_of(measured("cover/cactus", lambda n: n**2))["claims"]
    workloads = [{key: kind[key] for key in kind if key in (*kept, "samples")} for kind in entry["workloads"]]
    old = {key: entry[key] for key in kept} | {"workloads": workloads}
    (tmp_path / "results.json").write_text(
        json.dumps({"format": 1, "machine": {}, "claims": [old], "races": []})
    )
    (tmp_path / "plots").mkdir()
    (outdated := tmp_path / "plots/sphere-center_paper.png").touch()
    pages.write_report(document, tmp_path)
    assert "plots/cover_cactus.svg" in follow_every_link(tmp_path) and not outdated.exists()
    assert "cover/cactus" in Page(tmp_path / "thesis.html").text
    assert results(tmp_path)["cover/cactus"] == json.loads(json.dumps(old)) | {"machine": {}}


def test_two_runs_into_one_folder_both_reach_the_page(tmp_path, monkeypatch):
    def report(claim_id):
        pages.write_report(document_of(measured(claim_id, lambda n: n)), tmp_path)

    def plot(entry, path):
        if not second.ident:  # the second run has every chance to finish while the first one draws
            second.start()
            second.join(0.5)

    second = threading.Thread(target=report, args=["cover/cactus"])
    monkeypatch.setattr(pages, "plot_cost", plot)
    report("cover/tree")
    second.join()
    assert {"cover_tree", "cover_cactus"} <= set(Page(tmp_path / "index.html").ids)


def test_the_summary_fits_a_terminal_and_names_only_what_needs_attention(document, capsys):
    print_summary(document)
    text = capsys.readouterr().out
    assert max(map(len, text.splitlines())) <= 100
    assert re.search(r"Thesis on center location +2 +1 +1 +1 of 1", text)
    named = [claim["id"] for claim in document["claims"] if claim["id"] in text]
    assert named == ["multifacility/iterations", "cover/tree"]


@pytest.mark.parametrize(("flags", "has_rows"), [("", False), ("--rows", True), ("*", True)])
def test_only_a_whole_run_is_summarised(flags, has_rows, cli, monkeypatch):
    monkeypatch.setattr(verify, "_measure", lambda run: ([measured("cover/tree", lambda n: n)], []))
    monkeypatch.setattr(ClaimCatalog, "reproductions", lambda catalog, patterns: [])
    outcome = cli(f"verify {flags}")
    assert (outcome.status, "cover/tree" in outcome.out, "Thesis" in outcome.out) == (
        0,
        has_rows,
        not has_rows,
    )


@pytest.mark.parametrize("name", ["xue-ye", "Xue and Ye", "XUE", "Xue and Ye: sums of Euclidean norms"])
def test_a_paper_s_name_selects_its_claims_and_reproductions(name):
    claims, races = CATALOG.select([name])
    families = {claim.id.partition("/")[0] for claim in claims}
    assert families == {"sum-of-norms", "geometric-median", "multifacility", "steiner-network"}
    assert not races and not [claim for claim in claims if "/auto" in claim.id]
    assert "xue-ye/hap" in CATALOG.reproductions([name]) and not CATALOG.reproductions(["sum-of-norms"])


def test_every_published_claim_has_its_result():
    published = {claim_id for paper in CATALOG.papers() for claim_id in paper["claims"]}
    assert {claim_id.partition(":")[0] for claim_id in published} == set(RESULTS)
    assert {claim_id for paper in PAPERS for claim_id in (paper.headline, *paper.contrasts)} <= published
    assert all("{bound}" in result.statement for result in RESULTS.values())


@pytest.mark.parametrize(("agrees", "status"), [(True, 0), (False, 1)])
def test_a_reproduction_that_differs_fails_the_run(agrees, status, document, cli, monkeypatch):
    entry = document["reproductions"][0] | {"agrees": agrees}
    monkeypatch.setattr(verify, "_reproduce", lambda reproduction_id: entry)
    outcome = cli("verify thesis/figure-3.2")
    assert (outcome.status, "does not agree" in outcome.err) == (status, not agrees)
    assert json.loads(Path("report/results.json").read_text())["reproductions"] == [entry]
    assert ("does not agree" in Page(Path("report/index.html")).text) != agrees
