"""What `locbench verify` prints when it ends: a row for each claim, or a summary of each paper."""

import os
import textwrap
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from locbench.cli.terminal import complain, out, print_table, printable, warn
from locbench.report.outline import Chapter, chapters, stands
from locbench.report.wording import VERDICTS, verdict_in_words

VERDICT_STYLES = {
    "tight": "green",
    "holds": "blue",
    "inconclusive": "yellow",
    "refuted": "red",
    "failed": "red",
}
FEW_KINDS = 4
WIDTH = 100  # columns that a summary fits in


def print_summary(document: dict[str, Any]) -> None:
    """Print the tally of each chapter, and then each claim that needs attention."""
    outline = [chapter for chapter in chapters(document) if chapter.claims or chapter.reproductions]
    verdicts = [each for each in VERDICTS if any(claim["verdict"] == each for claim in document["claims"])]
    header = ["paper", *verdicts, "reproduced" * bool(document["reproductions"])]
    print_table(header, [_tally_row(chapter, verdicts) for chapter in outline])
    for claim in document["claims"]:
        if remarks := " ".join(_remarks(claim)):
            out.print()
            out.print(printable(f"{claim['id']}: {claim['verdict']}"), style=VERDICT_STYLES[claim["verdict"]])
            indented = textwrap.fill(printable(remarks), WIDTH, initial_indent="  ", subsequent_indent="  ")
            out.print(indented, soft_wrap=True)


def _tally_row(chapter: Chapter, verdicts: list[str]) -> list[object]:
    counts = Counter(claim["verdict"] for claim in chapter.claims)
    agreeing = sum(each["agrees"] for each in chapter.reproductions)
    reproduced = f"{agreeing} of {len(chapter.reproductions)}" if chapter.reproductions else ""
    return [chapter.name.partition(":")[0], *(counts[each] or "" for each in verdicts), reproduced]


def _remarks(claim: dict[str, Any]) -> Iterator[str]:
    """Say what needs attention in a claim. Most have nothing."""
    if claim["verdict"] not in ("tight", "holds"):
        yield str(verdict_in_words(claim))
    if claim["finding"]:
        yield f"The bound is known to be false. {claim['finding']}"
    elif claim["verdict"] in ("refuted", "inconclusive"):
        yield f"The worst kind is {claim['workload']!r}: {claim['growth']}."
    if claim["verdict"] == "refuted" and claim["where"] and claim["counts"] == "operations":
        yield f"See {claim['where']}."
    if claim["starts_late"]:
        yield f"It starts late: {claim['starts_late']}"


def print_rows(document: dict[str, Any]) -> None:
    """Print a row for each claim and each reproduction, and the notes that do not fit in a row."""
    claims = document["claims"]
    if claims:
        header = [
            "claim",
            "verdict",
            "bound",
            "growth beyond the bound",
            "detects",
            "kinds",
            "sizes",
            "where",
        ]
        print_table(header, [row for claim in claims for row in _rows(claim)], VERDICT_STYLES)
    if document["reproductions"]:
        out.print(end="\n" * bool(claims))
        header = ["reproduction", "agrees", "largest difference"]
        print_table(header, map(_reproduction_row, document["reproductions"]))
    for claim in claims:
        if claim["starts_late"]:
            out.print(printable(f"{claim['id']} starts late: {claim['starts_late']}"), soft_wrap=True)
        if claim["finding"] and claim["verdict"] == "refuted":
            out.print(printable(f"{claim['id']} is known to be false: {claim['finding']}"), soft_wrap=True)


def _reproduction_row(entry: dict[str, Any]) -> list[object]:
    difference = "" if entry["error"] else f"{entry['largest_difference']:.2g}, {entry['difference_of']}"
    return [entry["id"], "yes" if entry["agrees"] else "no", difference]


def conclude(document: dict[str, Any], folder: Path, *, must_decide: bool = True) -> bool:
    """Print hunts, warnings, failures and the tally. Returns whether all is as it should be.

    Saved results cannot be given more seeds, so a run that judges them need not decide every published bound.
    """
    claims = document["claims"]
    for claim in claims:
        if claim["hunt"]:
            out.print(printable(f"{claim['id']} was hunted: {claim['hunt']['summary']}"), soft_wrap=True)
        for message in claim["warnings"]:
            warn(f"{claim['id']}: {message}")
    decided = [claim for claim in claims if must_decide or claim["verdict"] != "inconclusive"]
    failures = list(_failures([*decided, *document["races"], *document["reproductions"]]))
    for message in failures:
        complain(message)
    tally = Counter(claim["verdict"] for claim in claims)
    counts = ", ".join(f"{number} {verdict}" for verdict, number in tally.most_common())
    out.print(f"\n{counts}{'. ' * bool(counts)}Report: {folder / 'index.html'}", soft_wrap=True)
    return not failures and all(map(stands, decided))


def _failures(entries: list[dict[str, Any]]) -> Iterator[str]:
    for entry in entries:
        if entry["error"]:
            yield f"{entry['id']}: {entry['error']}"
        elif entry.get("finding") and entry["verdict"] != "refuted":
            yield f"{entry['id']} has a finding, so it should be refuted, but it is {entry['verdict']}"
        elif entry.get("agrees") is False:
            yield f"{entry['id']} does not agree with the paper: {entry['title']}"


def _rows(claim: dict[str, Any]) -> list[list[object]]:
    """The claim's row of the table, and its workloads' rows if their verdicts differ.

    Of many workloads, it lists only those that make the claim refuted or inconclusive.
    """
    kinds = claim["workloads"]
    sizes = [size for kind in kinds for size in kind["sizes"]]
    span = f"{min(sizes)}–{max(sizes)}" + ", starts late" * bool(claim["starts_late"]) if sizes else ""
    where = (claim["where"] or "").removeprefix(f"{Path.cwd()}{os.sep}").removeprefix("locbench/algorithms/")
    found = [
        claim["verdict"],
        claim["bound"],
        claim.get("growth", ""),
        claim["detects"] or "none" * bool(kinds),
    ]
    still_open = sum(kind["verdict"] == "inconclusive" for kind in kinds)
    tried = f"{len(kinds) + len(claim['screened']) or ''}" + f", {still_open} open" * (
        0 < still_open < len(kinds)
    )
    rows = [[claim["id"], *found, tried, span, where]]
    if len({kind["verdict"] for kind in kinds}) > 1:
        rows += [
            [
                f"  {kind['workload']}",
                kind["verdict"],
                "",
                kind["growth"],
                kind["detects"] or "none",
                "",
                "",
                "",
            ]
            for kind in kinds
            if len(kinds) <= FEW_KINDS or kind["verdict"] == claim["verdict"] not in ("tight", "holds")
        ]
    return rows
