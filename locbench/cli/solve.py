"""`locbench solve`: a command for each problem, assembled from a reader, a solver and the outputs."""

import inspect
import math
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer
from typer.core import TyperCommand

import locbench as lb
from locbench.cli import answers
from locbench.cli.advice import CommandLine, joined
from locbench.cli.answers import Answer, Outcomes
from locbench.cli.inputs import SECOND_FILES, file_options, side_parameters, side_settings
from locbench.cli.terminal import (
    BAD_INPUT_OR_ERROR,
    REFUTED_OR_INFEASIBLE,
    complain,
    err,
    printable,
    progress,
    warn,
)
from locbench.common.errors import Infeasible, InputError, NotConverged, Unbounded

T = TypeVar("T")
Solver = Callable[..., Answer]

app = typer.Typer(no_args_is_help=True, help="Solve a location problem on a file.")
PATIENCE_SECONDS = 1.0  # before progress is shown
OUTPUT = "Output"


class GroupedHelp(TyperCommand):
    """A command whose --help groups its options under headings, in plain text.

    Rich, Typer's own formatter, would print trimmed:A:B with an emoji.
    """

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        ctx.meta["words"] = list(args)  # for advice that repeats the command
        return super().parse_args(ctx, args)

    def format_options(self, ctx: Any, formatter: Any) -> None:
        groups: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                heading = getattr(parameter, "rich_help_panel", None)
                groups.setdefault(heading or f"{parameter.param_type_name.title()}s", []).append(record)
        for heading, records in groups.items():
            with formatter.section(heading):
                formatter.write_dl(records)


def problem(name: str, reader: Callable[..., Any], assigns: bool = False) -> Callable[[Solver], Solver]:
    """Register `solver(data, **its options)` as a command.

    The first parameters of the solver and of `reader(settings, file, **its options)` are supplied here.
    Their other parameters become the command's own, beside those of files and outputs.
    A solver that `assigns` customers to sites also gets --assignments.
    """

    def register(solver: Solver) -> Solver:
        parts: dict[Callable[..., Any], list[inspect.Parameter]] = {
            reader: _parameters(reader, 1),
            solver: _parameters(solver, 1),
            _deliver: [p for p in _parameters(_deliver, 2) if assigns or p.name != "assignments"],
        }
        parts[file_options] = _parameters(file_options, 0)
        parts[side_settings] = side_parameters([parameter.name for parameter in parts[reader]])

        def command(context: typer.Context, **given: Any) -> None:
            def options(part: Callable[..., Any]) -> dict[str, Any]:
                return {parameter.name: given[parameter.name] for parameter in parts[part]}

            def work() -> tuple[Any, Outcomes, dict[str, Any]]:
                settings = file_options(**options(file_options)) | side_settings(
                    given, **options(side_settings)
                )
                with _reporting(line) as (warned, doubts):
                    data = reader(settings, **options(reader))
                flags = _echo(data.flags)
                _print_notes(data.notes)
                with _reporting(line):
                    outcomes = _solve_groups(solver, data, options(solver), given["check"], warned)
                later = [
                    f"group {group}: {note}" if group else note
                    for group, outcome in outcomes.items()
                    if isinstance(outcome, Answer)
                    for note in outcome.notes
                ]
                _print_notes(later)
                data.notes.extend(later + warned)
                return data, outcomes, {"flags": flags, "doubts": doubts}

            _check_outputs(given)
            line = CommandLine(name, context.meta["words"], _flags_by_problem(context))
            _deliver(name, _in_background(work, f"solving {name}"), **options(_deliver))

        context = inspect.Parameter("context", inspect.Parameter.KEYWORD_ONLY, annotation=typer.Context)
        by_name = {parameter.name: parameter for group in parts.values() for parameter in group}
        vars(command)["__signature__"] = inspect.Signature([context, *by_name.values()])
        app.command(name, cls=GroupedHelp, help=solver.__doc__)(command)
        return solver

    return register


def _flags_by_problem(context: Any) -> dict[str, set[str]]:
    return {
        name: {flag for parameter in command.params for flag in (*parameter.opts, *parameter.secondary_opts)}
        for name, command in context.parent.command.commands.items()
    }


@contextmanager
def _reporting(line: CommandLine) -> Iterator[tuple[list[str], list[dict[str, Any]]]]:
    """Print the block's warnings, and give each doubt its commands. Yields both, for JSON."""
    from locbench.files.roles.deciding import Doubt, DoubtWarning

    texts: list[str] = []
    doubts: list[dict[str, Any]] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            yield texts, doubts
    except Doubt as doubt:
        raise InputError(line.explain(doubt.question)) from None
    finally:
        for warning in (each.message for each in caught):
            if isinstance(warning, DoubtWarning):
                doubts.append(line.as_json(warning.question))
            texts.append(
                line.explain(warning.question) if isinstance(warning, DoubtWarning) else str(warning)
            )
            warn(texts[-1])


def _echo(options: dict[str, Any]) -> str:
    """Say in one line how the files were read, as the flags that would read them so."""
    from locbench.files.roles.deciding import as_flags

    if flags := joined(as_flags(options)):
        err.print(f"read as: {printable(flags)}", soft_wrap=True)
    return flags


def _print_notes(notes: list[str]) -> None:
    for note in notes:
        err.print(f"note: {printable(note)}", soft_wrap=True)


def _parameters(function: Callable[..., Any], supplied: int) -> list[inspect.Parameter]:
    """The function's parameters after the first `supplied`, made keyword-only."""
    parameters = list(inspect.signature(function).parameters.values())[supplied:]
    return [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]


def _check_outputs(given: dict[str, Any]) -> None:
    """Refuse, before any work is done, an output that cannot be written or would overwrite an input."""
    from locbench.files.formats.writers import require_writable

    inputs = [Path(given[key]) for key in ("file", *SECOND_FILES) if given.get(key)]
    if (
        given.get("assignments")
        and given["output"]
        and given["assignments"].resolve() == given["output"].resolve()
    ):
        raise InputError("--assignments and --output name the same file")
    kinds = {
        "output": answers.TABLE_SUFFIXES,
        "plot": answers.PICTURE_SUFFIXES,
        "assignments": answers.ASSIGNMENT_SUFFIXES,
    }
    for key, suffixes in kinds.items():
        if path := given.get(key):
            require_writable(path, suffixes, f"--{key}")
            if path.exists() and any(file.exists() and file.samefile(path) for file in inputs):
                raise InputError(f"--{key} {path}: that would overwrite the input")


def _solve_groups(
    solver: Solver, data: Any, options: dict[str, Any], check: bool, warned: list[str]
) -> Outcomes:
    """Solve each group, and keep its answer or its error, so that one failure does not cost the others.

    Warnings about the input are added to `warned`.
    """
    outcomes: dict[str, Answer | Exception] = {}
    for name, part in ({"": data} if data.groups is None else data.split()).items():
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            try:
                outcomes[name] = solver(part, **options)
            except (InputError, Infeasible, Unbounded) as error:
                if data.groups is None:
                    raise
                outcomes[name] = error
        for warning in caught:
            warn(text := f"group {name}: {warning.message}" if name else str(warning.message))
            warned += [text] * (warning.category is not NotConverged)
        if check and isinstance(answer := outcomes[name], Answer):
            with warnings.catch_warnings(action="ignore"):  # reading the input again repeats them
                checked = lb.check(answer.solution, *answer.call.args, **answer.call.keywords)
            outcomes[name] = replace(answer, checked=checked)
    return outcomes


def _in_background(work: Callable[[], T], description: str) -> T:
    """Run on another thread, so that this one can show progress and answer Ctrl-C during a kernel."""
    from locbench.algorithms.runtime.progress import being_compiled, listener

    future: Future[T] = Future()
    standing = [""]

    def hear(best: float, bound: float) -> None:
        if 0 < best < math.inf:
            standing[0] = f": best {best:.7g}, bound {bound:.7g}, gap {max(1 - bound / best, 0):.2%}"

    def run() -> None:
        listener.set(hear)
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.stack_size(2**26)  # compiling recurses deeply, and some systems give threads little
    threading.Thread(target=run, daemon=True).start()
    if not wait([future], PATIENCE_SECONDS).done:
        with progress(None) as update:
            while not wait([future], 0.2).done:
                compiling = [f": compiling {name} (once)" for name in being_compiled]
                update(description=description + (compiling or standing)[0])
    return future.result()


def _deliver(
    name: str,
    result: tuple[Any, Outcomes, dict[str, Any]],
    json: Annotated[
        bool, typer.Option("--json", help="Print one JSON object.", rich_help_panel=OUTPUT)
    ] = False,
    check: Annotated[
        bool,
        typer.Option(
            "--check",
            help="Check the answer from the definition; exit 1 if it fails.",
            rich_help_panel=OUTPUT,
        ),
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Write .csv, .geojson or .json.", rich_help_panel=OUTPUT
        ),
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Draw the answer: .png, .svg or .pdf.", rich_help_panel=OUTPUT),
    ] = None,
    assignments: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Who is served by which site: .csv or .geojson.", rich_help_panel=OUTPUT
        ),
    ] = None,
) -> None:
    """Print and write the answers, and exit with the status that they call for."""
    from locbench.files.formats.writers import as_json

    data, outcomes, reading = result
    if json:
        print(as_json(answers.as_document(outcomes, data, reading)))
    else:
        answers.print_for_people(outcomes, data)
    if output:
        answers.write_table(output, outcomes, data, reading)
    if plot:
        answers.write_picture(plot, name, outcomes)
    if assignments:
        answers.write_assignments(assignments, outcomes, data)
    failures = {group: error for group, error in outcomes.items() if isinstance(error, Exception)}
    for group, error in failures.items():
        complain(f"group {group}: {error}")
    findings = [
        f"group {group}: " * bool(group) + f"the check failed: {finding}"
        for group, answer in outcomes.items()
        if check and isinstance(answer, Answer)
        for finding in answer.checked.findings
    ]
    for finding in findings:
        complain(finding)
    if failures or findings:
        bad_input = any(isinstance(error, InputError) for error in failures.values())
        raise typer.Exit(BAD_INPUT_OR_ERROR if bad_input else REFUTED_OR_INFEASIBLE)
