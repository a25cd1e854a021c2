"""`locbench verify` and `locbench claims`."""

import os
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from locbench.algorithms.primitives.errors import InputError
from locbench.cli.terminal import REFUTED_OR_INFEASIBLE, complain, out, print_table, warn

if TYPE_CHECKING:
    from locbench.claims.catalog import ClaimCatalog

Patterns = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[PATTERN]...",
        help="Claim ids, families or globs, or your own .py files of claims. Default: all.",
    ),
]
VERDICT_STYLES = {
    "tight": "green",
    "holds": "blue",
    "inconclusive": "yellow",
    "refuted": "red",
    "failed": "red",
}
MAX_DEFAULT_JOBS = 4


def claims(patterns: Patterns = None) -> None:
    """List the claims."""
    catalog, names = _catalog(patterns)
    print_table(["claim", "bound", "what"], [(c.id, c.bound, c.summary) for c in catalog.select(names)[0]])


def verify(
    patterns: Patterns = None,
    folder: Annotated[Path, typer.Option("--out", metavar="DIR", help="Where the report goes.")] = Path(
        "report"
    ),
    full: Annotated[bool, typer.Option("--full", help="Go to larger sizes and more seeds.")] = False,
    bound: Annotated[
        str | None, typer.Option(metavar="EXPR", help="Judge against this bound, e.g. 'n^2 log n'.")
    ] = None,
    jobs: Annotated[int | None, typer.Option(min=1, help="Processes that count. Default: up to 4.")] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Count on this Dask cluster.")
    ] = None,
    fresh: Annotated[bool, typer.Option("--fresh", help="Measure again what earlier runs saved.")] = False,
    from_asv: Annotated[
        bool, typer.Option("--from-asv", help="Judge results that asv saved; measure nothing.")
    ] = False,
    asv_results: Annotated[
        Path, typer.Option(metavar="PATH", help="asv's results folder, or one file of it.")
    ] = Path(".asv/results"),
) -> None:
    """Measure complexity claims, judge them, and write a report."""
    from locbench.cli import measurement
    from locbench.complexity.asv_results import judge_saved
    from locbench.complexity.journal import Journal
    from locbench.complexity.results import as_document, describe_machine
    from locbench.complexity.verification import Verifier, require_usable_bound
    from locbench.report.pages import write_report

    catalog, names = _catalog(patterns)
    chosen, races = catalog.select(names)
    for claim in chosen if bound is not None else ():
        require_usable_bound(claim, bound or "")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (saved := folder / "measurements.jsonl").open("w" if fresh else "a").close()
    except OSError as error:
        raise InputError(f"--out {folder}: {error.strerror}") from None
    if from_asv:
        results, machine = judge_saved(asv_results, chosen, bound)
        document = as_document(measurement.with_naive(results, results), [], machine)
        write_report(document, folder)
    else:
        machine = describe_machine()
        jobs = jobs or min(os.cpu_count() or 1, MAX_DEFAULT_JOBS, len(chosen))
        with measurement.local_workers(jobs) as local, measurement.cluster(scheduler) as remote:
            verifier = Verifier(catalog, Journal(saved), remote or local, full, measurement.digest(machine))
            document = as_document(
                *measurement.measure(verifier, chosen, races, bound, max(jobs, 4 * bool(remote))), machine
            )
            write_report(document, folder, local)
    if not _summarize(document, folder):
        raise typer.Exit(REFUTED_OR_INFEASIBLE)


def _catalog(patterns: list[str] | None) -> tuple["ClaimCatalog", list[str]]:
    from locbench.claims.catalog import ClaimCatalog

    files = tuple(Path(pattern).absolute() for pattern in patterns or () if pattern.endswith(".py"))
    return ClaimCatalog(files), [pattern for pattern in patterns or () if not pattern.endswith(".py")]


def _summarize(document: dict[str, Any], folder: Path) -> bool:
    """Print a row for each claim. Returns whether nothing was refuted and nothing failed."""
    rows = []
    for claim in document["claims"]:
        sizes = f"{claim['sizes'][0]}–{claim['sizes'][-1]}" if claim["sizes"] else ""
        rows.append((claim["id"], claim["verdict"], claim["bound"], claim.get("growth", ""), sizes))
    print_table(["claim", "verdict", "bound", "growth beyond the bound", "sizes"], rows, VERDICT_STYLES)
    for claim in document["claims"]:
        for message in claim["warnings"]:
            warn(f"{claim['id']}: {message}")
    failures = [entry for entry in (*document["claims"], *document["races"]) if entry["error"]]
    for entry in failures:
        complain(f"{entry['id']}: {entry['error']}")
    tally = Counter(claim["verdict"] for claim in document["claims"])
    counts = ", ".join(f"{number} {verdict}" for verdict, number in tally.most_common())
    out.print(f"\n{counts}. Report: {folder / 'index.html'}", soft_wrap=True)
    return not (failures or tally["refuted"])
