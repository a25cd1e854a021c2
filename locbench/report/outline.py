"""The chapters of a report: one for each paper, one for our own estimates, and one for all other claims."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from locbench.report.saved import with_defaults

Entry = dict[str, Any]


@dataclass
class Chapter:
    """What one page shows. Its `key` names its file. Only a paper's has a `citation`.

    `expected` has the ids of all its claims, measured or not. `featured` is the id of the claim whose plot
    stands for it, and `contrasting` those of the claims whose naive method is of a much higher order.
    """

    key: str
    name: str
    subject: str
    citation: str = ""
    featured: str = ""
    contrasting: list[str] = field(default_factory=list)
    expected: list[str] = field(default_factory=list)
    claims: list[Entry] = field(default_factory=list)
    races: list[Entry] = field(default_factory=list)
    reproductions: list[Entry] = field(default_factory=list)

    @property
    def as_stated(self) -> list[Entry]:
        """The claims that were judged against their own bound, and not against one given by --bound."""
        return [claim for claim in self.claims if claim["bound"] == claim["stated_bound"]]

    @property
    def headline(self) -> Entry | None:
        """The claim to show on the chapter's card: the featured one if it was measured, or else the first."""
        drawn = [claim for claim in self.claims if not claim["error"]]
        return min(drawn, key=lambda claim: claim["id"] != self.featured, default=None)

    @property
    def contrasts(self) -> list[Entry]:
        drawn = {claim["id"]: claim for claim in self.as_stated if claim["naive"] and not claim["error"]}
        return [drawn[claim_id] for claim_id in self.contrasting if claim_id in drawn]

    @property
    def unmeasured(self) -> int:
        return len(set(self.expected) - {claim["id"] for claim in self.claims})

    @property
    def families(self) -> list[tuple[Entry | None, list[Entry], list[Entry]]]:
        """The claims and races of each family. A paper's claims are not divided."""
        found: dict[str, tuple[Entry | None, list[Entry], list[Entry]]] = {}
        for entry in (*self.claims, *self.races):
            family = None if self.citation else entry.get("family")
            _, claims, races = found.setdefault(family["title"] if family else "", (family, [], []))
            (claims if "verdict" in entry else races).append(entry)
        return list(found.values())


def chapters(document: Mapping[str, Any]) -> list[Chapter]:
    """Divide a report's entries into chapters, and leave out those that stay empty."""
    papers = {paper["name"]: _chapter_of(paper) for paper in document.get("papers", [])}
    ours = Chapter(
        "estimates",
        "Our own estimates",
        "These are the costs of locbench's default and reference methods. No paper claims them.",
    )
    others = Chapter("claims", "Your claims", "These bounds were stated in your own files, or by --bound.")

    in_print = {claim_id: paper.name for paper in papers.values() for claim_id in paper.expected}

    def home(entry: Entry) -> Chapter:
        name = entry.get("paper", in_print.get(entry["id"]))  # a stored entry may lack the key
        return papers.get(name) or (ours if entry.get("family") else others)

    place = {claim_id: k for k, claim_id in enumerate(in_print)}
    for claim in sorted(document["claims"], key=lambda claim: place.get(claim["id"], len(place))):
        home(claim).claims.append(_as_shown(claim))
    for race in document["races"]:
        home(race).races.append(race)
    for paper in papers.values():
        paper.reproductions = [r for r in document.get("reproductions", []) if r["paper"] == paper.key]
    everything = [*papers.values(), ours, others]
    return [chapter for chapter in everything if chapter.claims or chapter.races or chapter.reproductions]


def _as_shown(entry: Entry) -> Entry:
    """A bound on iterations says nothing of the steps within them, so such a claim shows no lines."""
    claim = with_defaults(entry)
    return claim if claim["counts"] == "operations" else claim | {"lines": []}


def _chapter_of(paper: Mapping[str, Any]) -> Chapter:
    return Chapter(
        key=paper["key"],
        name=paper["name"],
        subject=paper["subject"],
        citation=paper["citation"],
        featured=paper["headline"],
        contrasting=paper["contrasts"],
        expected=paper["claims"],
    )


def stands(claim: Mapping[str, Any]) -> bool:
    """Whether a verdict is as it should be. A finding must be refuted, and a published bound decided."""
    if claim["finding"]:
        return bool(claim["verdict"] == "refuted")
    if claim["verdict"] == "inconclusive":
        return not claim["paper"]
    return claim["verdict"] in ("tight", "holds")
