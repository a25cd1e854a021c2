"""The report folder: results.json, a plot for each claim and race, and index.html."""

import hashlib
import re
from collections import Counter
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from locbench.files.writers import as_json, write_text
from locbench.report.growth_plots import plot_claim, plot_race


def write_report(document: dict[str, Any], folder: Path, executor: Executor | None = None) -> None:
    write_text(folder / "results.json", as_json(document) + "\n")
    (folder / "plots").mkdir(exist_ok=True)
    jobs = [
        (plot, entry, folder / "plots" / f"{slug(prefix + entry['id'])}.png")
        for plot, prefix, entries in (
            (plot_claim, "", document["claims"]),
            (plot_race, "race-", document["races"]),
        )
        for entry in entries
        if not entry["error"]
    ]
    if executor is None:
        for plot, entry, path in jobs:
            plot(entry, path)
    else:
        for future in [executor.submit(*job) for job in jobs]:
            future.result()
    templates = Environment(
        loader=PackageLoader("locbench.report", ""), autoescape=True, undefined=StrictUndefined
    )
    templates.filters["slug"] = slug
    tally = Counter(claim["verdict"] for claim in document["claims"])
    write_text(
        folder / "index.html", templates.get_template("index.html.jinja").render(**document, tally=tally)
    )


def slug(item_id: str) -> str:
    """A file name that no other id shares, even where case is ignored."""
    name = re.sub(r"[^a-z0-9-]", "_", item_id.replace(":", "--").lower())
    if re.fullmatch(r"[a-z0-9/:-]+", item_id) and "--" not in item_id:
        return name
    return f"{name[:80]}_{hashlib.sha256(item_id.encode()).hexdigest()[:6]}"
