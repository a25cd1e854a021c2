"""What the columns of an edge list are: its ends, its length, and which way each edge runs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from locbench.common.arrays import Ints
from locbench.files.contents import Selection, factorize
from locbench.files.formats.geometry_columns import geometry_columns
from locbench.files.formats.table import ColumnName, Table, as_label, cell_at
from locbench.files.roles.coordinates import exact_axes
from locbench.files.roles.deciding import decide
from locbench.inputs import column_names as usual

FLAG = "--columns FROM,TO,LENGTH"
ENDS = "the ends of the edges"
ONE_WAY = ("oneway", "isoneway", "directed")
FORWARD, BOTH, BACKWARD = 1, 0, -1
_WAYS = {
    **dict.fromkeys(("true", "t", "yes", "y", "1", "ft", "forward"), FORWARD),
    **dict.fromkeys(("false", "f", "no", "n", "0", "", "b", "both", "reversible", "alternating"), BOTH),
    **dict.fromkeys(("-1", "tf", "reverse", "backward"), BACKWARD),
}
_NO_NODES = {*usual.X, *usual.Y, *usual.Z, *usual.LATITUDE, *usual.LONGITUDE, "time", "date"}
_EDGE_WORDS = {"edge", "edgeid", "link", "linkid", "arc", "line", "road", "street", "name", *usual.ID}
_NO_LENGTHS = {*ONE_WAY, "lanes", "speed", "maxspeed", "speedlimit", "capacity", "type", "year", "timestamp"}


def edge_columns(
    selection: Selection, columns: str | Sequence[ColumnName] | None, *, ends_known: bool
) -> tuple[list[int], list[int]]:
    """The two end columns, and the length column if there is one."""
    table = selection.table
    if columns is not None:
        chosen = table.find_all(columns)
        if len(chosen) not in (2, 3):
            raise table.ambiguous(f"an edge list takes two or three columns, not {len(chosen)}", FLAG)
        return chosen[:2], chosen[2:]
    taken = {field.column for fields in selection.roles.values() for field in fields}
    length = table.named(usual.LENGTH, FLAG)
    length = table.named(usual.EDGE_COST, FLAG) if length is None else length
    free = [k for k in range(len(table.names)) if k not in taken and k != length]
    ends = [0, 1] if ends_known else _named_ends(table) or _unnamed_ends(table, free)
    if length is not None:
        return ends, [length]
    if table.has_header:
        others = [k for k in selection.free_numeric_columns() if k not in ends]
        others = [k for k in others if usual.plain(table.names[k]) not in ONE_WAY]
        worded = [k for k in others if set(usual.words(table.names[k])) & {*usual.LENGTH, "leng"}]
        if len(others) == 1 and usual.plain(table.names[others[0]]) in _NO_LENGTHS:
            raise table.ambiguous(f"{table.names[others[0]]!r} is hardly a length", f"{FLAG} or FROM,TO")
        candidates = [[k] for k in worded or others]
    else:
        candidates = [[k] for k in free if k not in ends][:1]
    if not candidates:
        table.source.notes.append("no length column, so every edge has length 1")
        return ends, []
    usual_order = not table.has_header and len(free) == 3
    return ends, decide(table, "the length", FLAG, sure=candidates if usual_order else (), likely=candidates)


def _named_ends(table: Table) -> list[int]:
    if not table.has_header:
        return []
    tail, head = table.named(usual.TAIL, FLAG), table.named(usual.HEAD, FLAG)
    if tail is not None and head is not None:
        return [tail, head]
    pairs = usual.paired(table.names, (*usual.TAIL, "init"), (*usual.HEAD, "term"))
    pairs = pairs or [
        pair
        for first, second in ("ab", "ft", "ij", "12")
        for pair in usual.paired(table.names, (first, f"{first}node"), (second, f"{second}node"))
        if "node" in table.names[pair[0]].casefold()
    ]
    words = {pair: set(usual.words(table.names[pair[0]])) for pair in pairs}
    pairs = [pair for pair in pairs if not words[pair] & _NO_NODES]
    pairs = [pair for pair in pairs if words[pair] & {"node", "id", "vertex"}] or pairs
    return decide(table, ENDS, FLAG, likely=pairs) if pairs else []


def _unnamed_ends(table: Table, free: list[int]) -> list[int]:
    """The first two columns that can be, unless a later pair shares more labels, as ends do."""
    if table.has_header and len(free) > 2 and _names_the_edge(*(table.names[k] for k in free[:2])):
        free = free[1:]
    placed = any({*usual.words(table.names[k])} & _NO_NODES for k in free[:2])
    if len(free) < 2 or (
        table.has_header and (placed or len(exact_axes(table)) > 1 or geometry_columns(table))
    ):
        return decide(table, ENDS, FLAG)
    if not table.has_header and len(free) <= 3:
        return decide(table, ENDS, FLAG, sure=[free[:2]])
    labels = [{as_label(cell_at(row, k)) for row in table.preview} for k in free[:3]]
    candidates = [free[:2]]
    if len(free) > 2:
        first, later = len(labels[0] & labels[1]), len(labels[1] & labels[2])
        one_each = len(labels[0]) == len(table.preview) > 2 and len(free) + table.has_header > 3
        if (later and not first) or (one_each and later > first):
            candidates.append(free[1:3])
    return decide(table, ENDS, FLAG, likely=candidates)


def _names_the_edge(name: str, following: str) -> bool:
    """As "street" does, and any id but a node's that is not followed by another."""
    words = set(usual.words(name)) - {"unnamed", "0"}
    if words & {"node", "nodeid", "vertex", *usual.TAIL}:
        return False
    return words <= _EDGE_WORDS or (usual.is_identifier(name) and not usual.is_identifier(following))


def one_way_column(table: Table) -> int | None:
    plain = [usual.plain(name) for name in table.names] if table.has_header else []
    return next((plain.index(name) for name in ONE_WAY if name in plain), None)


def directions(table: Table, column: int, cells: NDArray[Any]) -> Ints:
    """FORWARD, BACKWARD or BOTH for each edge."""
    codes, distinct = factorize(cells)
    words = [str(cell).casefold().removesuffix(".0") for cell in distinct.tolist()]
    # Beside B for both, as in Geofabrik's extracts, F and T are no booleans.
    ways = _WAYS | ({"f": FORWARD, "t": BACKWARD} if "b" in words else {})
    if unknown := [word for word in words if word not in ways]:
        raise table.source.error(
            f"column {table.names[column]!r}: {unknown[0]!r:.60} is none of yes, no and -1 (against the edge)"
        )
    return np.array([ways[word] for word in words])[codes]
