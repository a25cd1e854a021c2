"""The two consoles, and the exit statuses that every command shares."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial

from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.text import Text

from locbench.inputs.labels import printable

DONE, REFUTED_OR_INFEASIBLE, BAD_INPUT_OR_ERROR, INTERRUPTED = 0, 1, 2, 130

# Markup is off because labels and file names are the user's text, brackets included.
out = Console(markup=False, highlight=False, emoji=False)
err = Console(markup=False, highlight=False, emoji=False, stderr=True)


def warn(message: object) -> None:
    err.print(f"warning: {printable(message)}", style="yellow", soft_wrap=True)


def complain(message: object) -> None:
    err.print(f"error: {printable(message)}", style="red", soft_wrap=True)


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[object]], styles: Mapping[str, str] | None = None
) -> None:
    """Columns that are never wrapped or cut, so that they can be piped. `styles` colours cells by text."""
    cells = [[printable(cell).replace("\n", "\\n") for cell in row] for row in (header, *rows)]
    # Rich takes far longer over a row than a solver does over a small group.
    plain = not styles and all("".join(row).isascii() for row in cells)
    widths = [max(map(len if plain else cell_len, column)) for column in zip(*cells, strict=True)]
    for k, row in enumerate(cells[:1] if plain else cells):
        padded = [
            (set_cell_size(cell, w), (styles or {}).get(cell, ""))
            for cell, w in zip(row, widths, strict=True)
        ]
        line = Text("  ").join(Text(*part) for part in padded)
        line.rstrip()
        out.print(line, style="" if k else "bold", soft_wrap=True)
    if plain:
        out.file.writelines("  ".join(map(str.ljust, row, widths)).rstrip() + "\n" for row in cells[1:])


@contextmanager
def progress(total: int | None) -> Iterator[Callable[..., None]]:
    """A live line on a terminal. Yields `update(description=…, advance=…)`."""
    from rich import progress as parts

    bar = [parts.BarColumn(20), parts.MofNCompleteColumn()] if total else []
    text = parts.TextColumn("{task.description}", markup=False)
    columns = [parts.SpinnerColumn(), *bar, parts.TimeElapsedColumn(), text]
    with parts.Progress(
        *columns, console=err, transient=True, disable=not err.is_terminal, redirect_stdout=False
    ) as live:
        yield partial(live.update, live.add_task("", total=total))
