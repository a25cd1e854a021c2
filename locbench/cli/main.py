"""The `locbench` command. Commands import what they need when they run, so that --help is quick."""

import gc
import os
import pkgutil
import sys
import traceback
from contextlib import suppress
from importlib import import_module
from typing import Annotated

import typer

import locbench
from locbench.cli import generate, problems, solve, verify
from locbench.cli.compile import compile_kernels
from locbench.cli.terminal import BAD_INPUT_OR_ERROR, INTERRUPTED, REFUTED_OR_INFEASIBLE, complain
from locbench.common.errors import Infeasible, InputError, Unbounded

app = typer.Typer(
    no_args_is_help=True, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False
)
app.add_typer(solve.app, name="solve")
app.command()(verify.verify)
app.command()(verify.claims)
app.command()(generate.generate)
app.command("compile")(compile_kernels)
for family in pkgutil.iter_modules(problems.__path__):
    import_module(f"{problems.__name__}.{family.name}")


@app.callback(invoke_without_command=True)
def locbench_command(
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Solve facility-location problems exactly, and verify their published complexity.

    Exit status: 0 done, 1 refuted or infeasible, 2 bad input or any other error.
    """
    if version:
        print(f"locbench {locbench.__version__}")
        raise typer.Exit


def run(arguments: list[str]) -> int:
    """Run a command line, and return its exit status."""
    try:
        status = _dispatch(arguments)
        sys.stdout.flush()  # a full disk may show only now
        return status
    except (Infeasible, Unbounded) as error:
        return _failed(error, REFUTED_OR_INFEASIBLE)
    except InputError as error:
        return _failed(error)
    except OSError as error:
        return _failed(": ".join(str(part) for part in (error.filename, error.strerror or error) if part))
    except MemoryError:
        return _failed("the input needs more memory than is free")
    except KeyboardInterrupt:
        return INTERRUPTED


def _dispatch(arguments: list[str]) -> int:
    try:
        app(arguments, prog_name="locbench")
    except SystemExit as done:
        # Typer and Rich answer a closed pipe with the status 1, which here would mean "refuted".
        if isinstance(done.__context__, BrokenPipeError):
            raise done.__context__ from None
        return int(done.code or 0)
    return 0


def _failed(message: object, status: int = BAD_INPUT_OR_ERROR) -> int:
    with suppress(OSError, SystemExit):  # standard error may be what is full or closed
        complain(message)
    return status


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    gc.set_threshold(100_000)  # importing and compiling make millions of objects and little garbage
    try:
        status = run(sys.argv[1:])
    except Exception:  # a fault of ours must not end with Python's status 1 either
        traceback.print_exc()
        status = BAD_INPUT_OR_ERROR
    if status == INTERRUPTED:
        print("interrupted", file=sys.stderr, flush=True)
        os._exit(status)  # a compiled kernel cannot be stopped, so do not wait for its thread
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:  # Python would try once more on its way out, and change the status
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    gc.freeze()  # spares a last collection on the way out
    sys.exit(status)
