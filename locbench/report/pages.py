"""The report folder: results.json, the plots, the tables, a page for each chapter, and index.html."""

import hashlib
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from locbench.files.formats.writers import as_json, write_text
from locbench.report import wording
from locbench.report.growth_plots import (
    plot_cost,
    plot_hunt,
    plot_instance,
    plot_kinds,
    plot_lines,
    plot_race,
)
from locbench.report.mathematics import as_mathematics
from locbench.report.outline import Chapter, chapters, stands
from locbench.report.reproduction_plots import plot_reproduction
from locbench.report.saved import lock_of, merged
from locbench.report.tables import verdicts_as_csv, verdicts_as_latex


class Plot(NamedTuple):
    draw: Callable[[Any, Path], None]
    entry: dict[str, Any]
    file: str


def write_report(document: dict[str, Any], folder: Path, executor: Executor | None = None) -> None:
    """Add a run's claims, races and reproductions to the folder's report."""
    with lock_of(folder):
        whole = merged(document, folder / "results.json")
        write_text(folder / "results.json", as_json(whole) + "\n")
        outline = chapters(whole)
        _draw_plots(outline, folder, executor)
        write_text(folder / "verdicts.csv", verdicts_as_csv(outline))
        write_text(folder / "verdicts.tex", verdicts_as_latex(outline))
        for name, page in _pages(outline, whole["machine"]):
            write_text(folder / name, page)


def _draw_plots(outline: Sequence[Chapter], folder: Path, executor: Executor | None) -> None:
    """Draw the plots of this run's entries, and any of earlier runs that are missing."""
    (folder / "plots").mkdir(exist_ok=True)
    jobs = []
    for plot in (plot for chapter in outline for plot in _plots(chapter)):
        path = folder / plot.file
        is_new = "machine" not in plot.entry
        if is_new:
            path.with_suffix(".png").unlink(missing_ok=True)  # it would show an earlier measurement
        if is_new or not path.exists():
            jobs.append((plot.draw, plot.entry, path))
    if executor is None:
        for draw, entry, path in jobs:
            draw(entry, path)
    else:
        for future in [executor.submit(*job) for job in jobs]:
            future.result()


def _plots(chapter: Chapter) -> Iterator[Plot]:
    for claim in chapter.claims:
        if claim["hunt"] and claim["hunt"]["recipe"]:
            yield Plot(plot_hunt, claim, plot_file(claim, "hunt"))
        if claim["error"]:
            continue
        yield Plot(plot_cost, claim, plot_file(claim))
        yield Plot(plot_kinds, claim, plot_file(claim, "kinds"))
        if claim["lines"]:
            yield Plot(plot_lines, claim, plot_file(claim, "lines"))
        if claim["instance"] and claim["instance"]["parts"]:
            yield Plot(plot_instance, claim, plot_file(claim, "instance"))
        if not claim["family"]:  # users paste their own plots where SVG is not accepted, and link to them
            yield Plot(plot_cost, claim, plot_file(claim, suffix="png"))
    for race in (race for race in chapter.races if not race["error"]):
        yield Plot(plot_race, race, plot_file(race, "race"))
    for reproduction in (each for each in chapter.reproductions if each["figure"]):
        yield Plot(plot_reproduction, reproduction, plot_file(reproduction, "reproduction"))


def _pages(outline: Sequence[Chapter], machine: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Yield the name and the text of each page. With just one chapter, the first page is that chapter's."""
    templates = Environment(
        loader=PackageLoader("locbench.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(slug=slug, math=as_mathematics, plot=plot_file, prose=_with_code)
    templates.tests.update(standing=stands)
    templates.globals.update(say=wording, chapters=outline, machine=machine)
    pages = [templates.get_template("chapter.html.jinja").render(chapter=chapter) for chapter in outline]
    yield from zip((f"{chapter.key}.html" for chapter in outline), pages, strict=True)
    yield "index.html", pages[0] if len(pages) == 1 else templates.get_template("index.html.jinja").render()


def _with_code(text: str) -> Markup:
    """Escape a note, and set what it has between backticks as code."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(text)))


def plot_file(entry: Mapping[str, Any], kind: str = "", suffix: str = "svg") -> str:
    """The path in the folder of an entry's main plot, or of its plot of another kind."""
    return "plots/" + ".".join(filter(None, [slug(entry["id"]), kind, suffix]))


def slug(item_id: str) -> str:
    """A file name that no other id shares, even where case is ignored."""
    name = re.sub(r"[^a-z0-9-]", "_", item_id.replace(":", "--").lower())
    if re.fullmatch(r"[a-z0-9/:-]+", item_id) and "--" not in item_id:
        return name
    return f"{name[:80]}_{hashlib.sha256(item_id.encode()).hexdigest()[:6]}"
