"""The one way in which readers decide what a column is.

A sure reading goes ahead, a likely one gets a note, and a doubtful one is refused with the flag that
settles it. The readers supply the candidates, from names and from content.
"""

from collections.abc import Sequence

from locbench.files.formats.table import Table

Candidates = Sequence[Sequence[int]]


def decide(
    table: Table, role: str, flag: str, *, sure: Candidates = (), likely: Candidates = ()
) -> list[int]:
    """The columns for `role`: the one sure candidate or, if there is none, the one likely candidate."""
    candidates = sure or likely
    if len(candidates) != 1:
        verb = "column is" if candidates and len(candidates[0]) == 1 else "columns are"
        rivals = " or ".join(quoted(table, columns) for columns in candidates[:4])
        raise table.ambiguous(f"cannot tell which {verb} {role}{f': {rivals}' if rivals else ''}", flag)
    if not sure:
        table.guessed = True
        assume(table, f"took {quoted(table, candidates[0])} for {role}", flag)
    return list(candidates[0])


def assume(table: Table, reading: str, flag: str) -> None:
    """Go ahead with a likely reading, and say how to overrule it."""
    table.source.notes.append(f"{reading} (otherwise, pass {flag})")


def quoted(table: Table, columns: Sequence[int]) -> str:
    return ", ".join(repr(table.names[k]) for k in columns[:8]) + ", …" * (len(columns) > 8)
