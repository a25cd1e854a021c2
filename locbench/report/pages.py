"""The report folder: results.json, a plot for each claim and race, and index.html."""

import hashlib
import re
from collections import defaultdict
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from locbench.files.formats.writers import as_json, write_text
from locbench.report.growth_plots import plot_claim, plot_hunt, plot_race
from locbench.report.mathematics import as_mathematics
from locbench.report.saved import lock_of, merged, with_defaults

AXIS = (-2.0, 1.0)  # the log factors that the opening chart spans
ENOUGH_FOR_CARDS_TO_CLOSE = 6


def write_report(document: dict[str, Any], folder: Path, executor: Executor | None = None) -> None:
    """Add a run's claims and races to the folder's report."""
    with lock_of(folder):
        whole = merged(document, folder / "results.json")
        write_text(folder / "results.json", as_json(whole) + "\n")
        _draw_plots(whole, folder, executor)
        write_text(folder / "index.html", _page(whole))


def _draw_plots(whole: dict[str, Any], folder: Path, executor: Executor | None) -> None:
    """Draw the plots of this run's entries, and any of earlier runs that are missing."""
    (folder / "plots").mkdir(exist_ok=True)
    jobs = [
        (plot, entry, path)
        for plot, prefix, entries in (
            (plot_claim, "", [entry for entry in whole["claims"] if not entry["error"]]),
            (plot_race, "race-", [entry for entry in whole["races"] if not entry["error"]]),
            (
                plot_hunt,
                "hunt-",
                [entry for entry in whole["claims"] if (entry.get("hunt") or {}).get("recipe")],
            ),
        )
        for entry in entries
        if not (path := folder / "plots" / f"{slug(prefix + entry['id'])}.png").exists()
        or "machine" not in entry
    ]
    if executor is None:
        for plot, entry, path in jobs:
            plot(entry, path)
    else:
        for future in [executor.submit(*job) for job in jobs]:
            future.result()


def _page(document: dict[str, Any]) -> str:
    templates = Environment(
        loader=PackageLoader("locbench.report", ""), autoescape=True, undefined=StrictUndefined
    )
    templates.filters.update(slug=slug, math=as_mathematics, bar=_bar)
    claims = [with_defaults(entry) for entry in document["claims"]]
    papers, families = defaultdict(list), dict[str, Any]()
    for claim in claims:
        if claim["paper"]:
            papers[claim["paper"]].append(claim)
    for kind, entries in (("claims", claims), ("races", document["races"])):
        for entry in entries:
            family = entry.get("family") or {"title": "Claims", "problem": ""}
            families.setdefault(family["title"], {**family, "claims": [], "races": []})[kind].append(entry)
    return templates.get_template("index.html.jinja").render(
        machine=document["machine"],
        papers=dict(sorted(papers.items(), key=lambda paper: -len(paper[1]))),
        published=[claim for claim in claims if claim["paper"]],
        own=[claim for claim in claims if not claim["paper"]],
        families=list(families.values()),
        cards_open=len(claims) < ENOUGH_FOR_CARDS_TO_CLOSE,
    )


def _bar(claim: dict[str, Any]) -> str:
    """The style that places a claim's interval on the axis. What lies beyond it is held at its edge."""
    ends = [end if end is not None else edge for end, edge in zip(claim["interval"], AXIS, strict=True)]
    low, high = (100 * (min(max(end, AXIS[0]), AXIS[1]) - AXIS[0]) / (AXIS[1] - AXIS[0]) for end in ends)
    return f"left:{low:.1f}%;right:{100 - high:.1f}%"


def slug(item_id: str) -> str:
    """A file name that no other id shares, even where case is ignored."""
    name = re.sub(r"[^a-z0-9-]", "_", item_id.replace(":", "--").lower())
    if re.fullmatch(r"[a-z0-9/:-]+", item_id) and "--" not in item_id:
        return name
    return f"{name[:80]}_{hashlib.sha256(item_id.encode()).hexdigest()[:6]}"
