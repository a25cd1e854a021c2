"""`locbench verify` and `locbench claims`."""

import glob
import math
import shlex
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from locbench.cli.terminal import (
    REFUTED_OR_INFEASIBLE,
    err,
    print_table,
    printable,
    progress,
)
from locbench.common.cores import available_cores
from locbench.common.errors import InputError

if TYPE_CHECKING:
    from locbench.claims.catalog import ClaimCatalog
    from locbench.complexity.runs.claim_hunt import ClaimHunt
    from locbench.complexity.runs.results import ClaimResult, RaceResult
    from locbench.complexity.runs.schedule import Run

Patterns = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[PATTERN]...",
        help="Claim ids, families, globs or papers' authors; your own .py files of claims; "
        "or, with --from-asv, benchmarks.",
    ),
]
MAX_DEFAULT_JOBS = 4
CLAIMS_WORTH_WORKERS = 4  # the plots of fewer are drawn before a worker has started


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
    meter: Annotated[
        str | None,
        typer.Option(
            metavar="M",
            help="auto, steps, ticks, instructions, memory or seconds. Default: each claim's own.",
        ),
    ] = None,
    jobs: Annotated[
        int | None,
        typer.Option(min=1, help="Processes that count. Default: one for each free core, up to 4."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Count on this Dask cluster.")
    ] = None,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="Fail a claim if one size of it takes longer.")
    ] = 900.0,
    hunt: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Search this long for an instance that breaks each claim."),
    ] = None,
    fresh: Annotated[bool, typer.Option("--fresh", help="Measure again what earlier runs saved.")] = False,
    from_asv: Annotated[
        bool, typer.Option("--from-asv", help="Judge results that asv saved; measure nothing.")
    ] = False,
    asv_results: Annotated[
        Path, typer.Option(metavar="PATH", help="asv's results folder, or one file of it.")
    ] = Path(".asv/results"),
    rows: Annotated[
        bool, typer.Option("--rows", help="Print a row for every claim of a whole run, not a summary.")
    ] = False,
) -> None:
    """Measure complexity claims, judge them, and write a report."""
    from locbench.cli.verdict_tables import conclude, print_rows, print_summary
    from locbench.common.checks import as_positive, require_choice
    from locbench.complexity.claim import METERS
    from locbench.complexity.meters.workers import WorkerPool
    from locbench.complexity.runs.document import as_document, describe_machine
    from locbench.complexity.runs.journal import Journal
    from locbench.complexity.runs.schedule import Run, digest, with_naive
    from locbench.complexity.runs.verification import Verifier, require_usable_bound
    from locbench.report.pages import write_report
    from locbench.report.saved import lock_of

    catalog, names = _catalog(patterns)
    timeout = as_positive(timeout, "--timeout")
    if meter is not None:
        require_choice(meter, METERS, "--meter")
    jobs = jobs or min(available_cores(), MAX_DEFAULT_JOBS)
    if hunt is not None and (from_asv or not math.isfinite(as_positive(hunt, "--hunt"))):
        raise InputError("--hunt needs a finite time, and cannot be used with --from-asv")
    interrupted = False
    if from_asv:
        results, machine = _judge_saved(
            asv_results, catalog, names, bound, None if meter == "auto" else meter
        )
        _open_folder(folder)
        document = as_document(with_naive(results, results), [], machine)
    else:
        chosen, races = catalog.select(names)
        for claim in chosen if bound is not None else ():
            require_usable_bound(claim, bound or "")
        machine = describe_machine()
        journal_file = _open_folder(folder)
        with lock_of(folder):  # a folder that cannot be written fails here, before anything is measured
            journal = Journal(journal_file)
            if fresh:
                journal.forget([claim.id for claim in chosen] + [race.id for race in races])
        verifier = Verifier(catalog, journal, full, digest(machine), meter)
        run = Run(verifier, chosen, races, bound, jobs, scheduler, timeout)
        results, raced = _measure(run)
        if hunt:
            results, interrupted = _hunt(run, results, hunt)
        with lock_of(folder):
            journal.pack()
        document = as_document(results, raced, machine)
    catalog.group([*document["claims"], *document["races"]])
    flags = {
        "--full": full,
        "--bound": bound,
        "--meter": meter,
        "--hunt": hunt,
        "--from-asv": from_asv,
        "--asv-results": from_asv and asv_results,
    }
    for entry in document["claims"]:
        entry["command"] = _command(entry["id"], patterns or [], flags)
    document["papers"] = catalog.papers()
    with WorkerPool(jobs) as workers:
        rebuilt = [] if from_asv or interrupted else catalog.reproductions(names)
        document["reproductions"] = list(workers.map(_reproduce, rebuilt))
        write_report(document, folder, workers if len(document["claims"]) > CLAIMS_WORTH_WORKERS else None)
    (print_rows if rows or patterns else print_summary)(document)
    is_sound = conclude(document, folder, must_decide=not from_asv)
    if interrupted:
        raise KeyboardInterrupt
    if not is_sound:
        raise typer.Exit(REFUTED_OR_INFEASIBLE)


def _reproduce(reproduction_id: str) -> dict[str, Any]:
    from locbench.claims.reproductions import reproduce

    return reproduce(reproduction_id)


def _command(claim_id: str, patterns: list[str], flags: Mapping[str, object]) -> str:
    """The command that judges one claim again as this run did. A flag whose value is True takes none."""
    words = [
        "locbench",
        "verify",
        *(each for each in patterns if each.endswith(".py")),
        glob.escape(claim_id),
    ]
    for flag, value in flags.items():
        if value:
            words += [flag] if value is True else [flag, str(value)]
    return shlex.join(words)


def _open_folder(folder: Path) -> Path:
    """Make the report's folder, and return the path of its journal of measurements."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (journal := folder / "measurements.jsonl").open("ab").close()
    except OSError as error:
        raise InputError(f"--out {folder}: {error.strerror}") from None
    return journal


def _judge_saved(
    path: Path, catalog: "ClaimCatalog", patterns: list[str], bound: str | None, meter: str | None
) -> tuple[list["ClaimResult"], dict[str, Any]]:
    """Judge the results that asv saved. Returns the verdicts and the machine that made them.

    A pattern names claims if it can, and otherwise another project's benchmarks.
    """
    from locbench.complexity.asv import judging
    from locbench.complexity.asv.saved_files import read_results

    saved, machine = read_results(path)
    results: dict[str, ClaimResult] = {}
    for pattern in patterns or ["*"]:
        found = [judging.judge_claim(saved, claim, bound, meter) for claim in catalog.matching(pattern)]
        others = [] if any(found) else judging.benchmarks_named(saved, pattern, meter)
        if others and bound is None:
            raise InputError(f"{path}: give --bound, such as --bound 'n log n', to judge {others[0].name}")
        found += [judging.judge_benchmark(benchmark, bound or "") for benchmark in others]
        if not any(found):
            raise InputError(
                f"{path} has no results for {pattern!r}{f' by {meter}' if meter else ''}. A benchmark "
                "needs a numeric parameter with three or more values"
            )
        results |= {result.claim.id: result for result in found if result}
    return list(results.values()), machine


def _measure(run: "Run") -> tuple[list["ClaimResult"], list["RaceResult"]]:
    with progress(run.length) as update:

        def finished(phase: str, item_id: str) -> None:
            update(advance=1, description=printable(f"{phase} {item_id}"))
            if not err.is_terminal:
                err.print(printable(f"{phase} {item_id}"), soft_wrap=True)

        update(description="compiling and counting")
        return run.measure(finished)


def _hunt(run: "Run", results: list["ClaimResult"], seconds: float) -> tuple[list["ClaimResult"], bool]:
    """Hunt the claims under a progress bar of seconds.

    Returns the results, and whether it was interrupted.
    """
    with progress(math.ceil(seconds * len(results))) as update:

        def report(hunts: Sequence["ClaimHunt"], moved: "ClaimHunt") -> None:
            spent = sum(seconds if h.found.finished else min(h.found.seconds, seconds) for h in hunts)
            update(
                completed=int(spent),
                description=printable(f"hunting {moved.claim.id}: {moved.found.tried:,} recipes"),
            )
            if moved.found.finished and not err.is_terminal:
                err.print(printable(f"hunted {moved.claim.id}"), soft_wrap=True)

        update(description="starting the hunt")
        return run.hunt(results, seconds, report)


def _catalog(patterns: list[str] | None) -> tuple["ClaimCatalog", list[str]]:
    """The catalog with the claims of any .py files among the patterns, and the other patterns."""
    from locbench.claims.catalog import ClaimCatalog

    files = tuple(Path(pattern).absolute() for pattern in patterns or () if pattern.endswith(".py"))
    return ClaimCatalog(files), [pattern for pattern in patterns or () if not pattern.endswith(".py")]
