"""Finding claims: those of every family in this package, or those in a user's own files."""

import runpy
import sys
import traceback
from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from fnmatch import fnmatchcase
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from locbench.claims._families import grouping
from locbench.claims._findings import with_findings
from locbench.claims._papers import PAPERS, paper_named, paper_of
from locbench.claims._results import place_in_print
from locbench.common.errors import InputError
from locbench.common.fingerprint import fingerprint
from locbench.complexity.claim import Claim, Race

PAPER_KEYS = ("key", "name", "citation", "subject", "headline", "contrasts")


@dataclass(frozen=True)
class ClaimCatalog:
    """The claims in `files`, or the built-in ones if there are none.

    With `modules`, only those modules of this package are imported, and only their claims are listed.
    """

    files: tuple[Path, ...] = ()
    modules: tuple[str, ...] = ()

    @property
    def claims(self) -> list[Claim]:
        return [item for item, _ in _load(self) if isinstance(item, Claim)]

    @property
    def declares_library_work(self) -> bool:
        return not self.files

    def claim(self, claim_id: str) -> Claim:
        return next(claim for claim in self.claims if claim.id == claim_id)

    def race(self, race_id: str) -> Race:
        return next(item for item, _ in _load(self) if isinstance(item, Race) and item.id == race_id)

    def version(self, item: Claim | Race) -> str:
        key = type(item), item.id  # a hunt measures a copy of the claim, with other sizes
        return next(version for other, version in _load(self) if (type(other), other.id) == key)

    def matching(self, pattern: str) -> list[Claim]:
        return [claim for claim in self.claims if self._selects(pattern, claim)]

    def group(self, entries: Sequence[dict[str, Any]]) -> None:
        """Mark the report's entries of built-in claims and races with their family and their paper."""
        for entry in entries:
            entry.update({"family": None, "paper": None, "result": None} if self.files else grouping(entry))

    def papers(self) -> list[dict[str, Any]]:
        """Describe the five papers for the report, each with the ids of its claims in their order."""
        return (
            []
            if self.files
            else [
                {
                    **{key: getattr(paper, key) for key in PAPER_KEYS},
                    "claims": sorted((claim.id for claim in self.matching(paper.key)), key=place_in_print),
                }
                for paper in PAPERS
            ]
        )

    def reproductions(self, patterns: Sequence[str]) -> list[str]:
        """Return the ids of the reproductions that a pattern names, or names the paper of."""
        if self.files:
            return []
        from locbench.claims.reproductions import REPRODUCTIONS  # late, since it loads the solvers

        keys = {paper.key for paper in map(paper_named, patterns) if paper}
        return [
            each.id
            for each in REPRODUCTIONS
            if each.paper in keys or any(_matches(each.id, pattern) for pattern in patterns or ["*"])
        ]

    def select(self, patterns: Sequence[str]) -> tuple[list[Claim], list[Race]]:
        """Return the claims and the races that match any pattern, or all of them if there is none.

        A pattern is a paper's name, a family, a glob, or an id, which also matches its sweeps such as `ID:p`.
        """
        for pattern in patterns:
            if not self.matching(pattern) and not self.reproductions([pattern]):
                names = [claim.id for claim in self.claims] + [paper["key"] for paper in self.papers()]
                near = get_close_matches(pattern, names, n=3, cutoff=0.5)
                hint = f" Did you mean {' or '.join(near)}?" if near else ""
                raise InputError(f"no claim matches {pattern!r}.{hint} `locbench claims` lists them.")
        chosen = [item for item, _ in _load(self) if any(self._selects(p, item) for p in patterns or ["*"])]
        claims = [item for item in chosen if isinstance(item, Claim)]
        races = [item for item in chosen if isinstance(item, Race)]
        return claims, races

    def _selects(self, pattern: str, item: Claim | Race) -> bool:
        paper = None if self.files else paper_named(pattern)
        if paper and isinstance(item, Claim):
            return paper_of(item.id, item.source) == paper.name
        return _matches(item.id, pattern)


def _matches(item_id: str, pattern: str) -> bool:
    return any(fnmatchcase(item_id, pattern.rstrip("/") + tail) for tail in ("", "/*", ":*"))


@cache
def _load(catalog: ClaimCatalog) -> list[tuple[Claim | Race, str]]:
    """Every claim and race, with the fingerprint of the code behind it."""
    files, here = catalog.files, Path(__file__)
    families = [here.with_stem(module) for module in catalog.modules]
    families = families or sorted(set(here.parent.glob("[!_]*.py")) - {here})
    found: list[tuple[Claim | Race, str]] = []
    for path in files or families:
        names = _run(path) if files else vars(import_module(f"locbench.claims.{path.stem}"))
        values = [*names.get("CLAIMS", ()), *names.get("RACES", ())] or list(names.values())
        items = [value for value in values if isinstance(value, Claim | Race)]
        if not items:
            raise InputError(f"{path} has no claim. Define CLAIMS = [locbench.Claim(...), ...]")
        if not files:
            items = [_built_in(item) if isinstance(item, Claim) else item for item in items]
        version = fingerprint(path)
        found += [(item, version) for item in items]
    ids = [item.id for item, _ in found if isinstance(item, Claim)]
    if repeated := sorted({claim_id for claim_id in ids if ids.count(claim_id) > 1}):
        raise InputError(f"more than one claim has the id {repeated[0]}")
    return found


def _built_in(claim: Claim) -> Claim:
    """Add the kinds that hunts have found. The solvers declare their work inside C, so steps see it all.

    Our own estimates run on far larger instances than the papers' bounds, so they screen no further forms.
    """
    if not paper_of(claim.id, claim.source):
        claim = replace(claim, workloads=[workload for workload in claim.workloads if not workload.screened])
    is_auto = claim.meter_of(claim.workloads[0]) == "auto"
    return replace(with_findings(claim), meter="steps" if is_auto else claim.meter)


def _run(path: Path) -> dict[str, Any]:
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    sys.path.insert(0, str(path.resolve().parent))  # as for a script, so that it finds its neighbours
    try:
        return runpy.run_path(str(path))
    except (Exception, SystemExit) as error:
        lines = [
            frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)
        ]
        where = f", line {lines[-1]}" if lines else ""
        raise InputError(f"{path}{where}: {type(error).__name__}: {error}") from None
