"""The two consoles, and the exit statuses that every command shares."""

from rich.console import Console

DONE, REFUTED_OR_INFEASIBLE, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130

# Markup is off because labels and file names are the user's text, brackets included.
out = Console(markup=False, highlight=False, emoji=False)
err = Console(markup=False, highlight=False, emoji=False, stderr=True)


def printable(text: object) -> str:
    """The text with control characters escaped, so that a label cannot drive the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in str(text))


def warn(message: object) -> None:
    err.print(f"warning: {printable(message)}", style="yellow", soft_wrap=True)
