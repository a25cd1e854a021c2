"""`read_network`: a graph from an edge list with an optional node table, or a network's own format."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from locbench.algorithms.network.graph import Network, NetworkPoint, consecutive_labels
from locbench.common.arrays import Floats, Ints
from locbench.common.errors import InputError
from locbench.files.contents import Contents, Selection, factorize, lookalikes
from locbench.files.formats.loading import read_graph, read_table
from locbench.files.formats.source import FilePath, ReadOptions, open_source
from locbench.files.formats.table import ColumnName, Field, Table
from locbench.files.roles.coordinates import named_axes, with_geometry
from locbench.files.roles.deciding import decide
from locbench.files.roles.edge_columns import BACKWARD, BOTH, directions, edge_columns, one_way_column
from locbench.inputs import column_names as usual

_WHOLE_NUMBER = re.compile(r"(0|-?[1-9][0-9]{0,17})(\.0)?")


@dataclass(frozen=True, eq=False)
class NetworkData(Contents):
    """A network from a file. The arrays follow `network.labels`; `p` is an OR-Library file's own."""

    network: Network
    node_weight: Floats | None = None
    demand: Floats | None = None
    positions: Floats | None = None
    p: int | None = None

    @property
    def axes(self) -> list[str]:
        """The names of the coordinates, if the nodes have any."""
        return [] if self.positions is None else self.columns["position"]

    def position_of(self, place: NetworkPoint) -> Floats:
        """Where a place lies if its edge is drawn straight."""
        assert self.positions is not None
        start = self.positions[self.network.index(place.u)]
        if place.v is None or place.edge is None or not place.offset:
            return start
        return start + place.offset / self.network.lengths[place.edge] * (
            self.positions[self.network.index(place.v)] - start
        )

    def describe(self, place: NetworkPoint) -> dict[str, Any]:
        """A place as a row of a table."""
        coordinates = zip(self.axes, self.position_of(place).tolist(), strict=True) if self.axes else ()
        return {"node": place.u, "towards": place.v, "offset": place.offset, **dict(coordinates)}

    def largest_component(self) -> "NetworkData":
        """The largest connected part; for a directed network, the largest strongly connected one."""
        nodes = self.network.largest_component()
        inside = np.isin(self.network.tails, nodes) & np.isin(self.network.heads, nodes)
        note = f"kept the largest component: {len(nodes)} of {len(self.network)} nodes"
        return replace(self._part(nodes, np.flatnonzero(inside)), notes=[*self.notes, note])

    def split(self) -> dict[str, "NetworkData"]:
        """The network formed by the edges of each group of the `by` column."""
        tails, heads = self.network.tails, self.network.heads
        return {
            name: replace(self._part(np.union1d(tails[edges], heads[edges]), edges), groups=None)
            for name, edges in self.group_rows().items()
        }

    def _part(self, nodes: Ints, edges: Ints) -> "NetworkData":
        whole = self.network
        tails, heads = (np.searchsorted(nodes, ends[edges]) for ends in (whole.tails, whole.heads))
        labels = tuple(whole.labels[node] for node in nodes.tolist())
        rows = {"node_weight": nodes, "demand": nodes, "positions": nodes, "groups": edges}
        arrays = {
            name: getattr(self, name)[kept] for name, kept in rows.items() if getattr(self, name) is not None
        }
        return replace(
            self, network=Network(labels, tails, heads, whole.lengths[edges], whole.directed), **arrays
        )


def read_network(
    path: FilePath,
    *,
    columns: str | Sequence[ColumnName] | None = None,
    nodes: FilePath | None = None,
    weight: ColumnName | None = None,
    demand: ColumnName | None = None,
    by: ColumnName | None = None,
    directed: bool | None = None,
    signed: bool = False,
    **options: Any,
) -> NetworkData:
    """Read an edge list in any table format, GraphML, TNTP, DIMACS, SteinLib or OR-Library.

    Labels are integers if every one is written as an integer, and text otherwise.

    Args:
        path: The file, or "-" for standard input.
        columns: The edge list's from, to and length. With only two, every length is 1.
        nodes: A table with a row for each node: its label, and perhaps coordinates, weight and demand.
        weight: The node table's column, or the GraphML attribute, of node weights.
        demand: Likewise, of demands.
        by: A column of the edge list to group the edges by; see `NetworkData.split`.
        directed: By default a network's own format decides, and a table is undirected. A directed table
            obeys its `oneway` column.
        signed: Accept negative weights, as the ordered median does.
        options: Those of `ReadOptions`.
    """
    settings = ReadOptions(**options)
    source = open_source(path, settings)
    graph = read_graph(source)
    table = graph.edges if graph else read_table(source)
    selection = Selection(table, by)
    ends, length = edge_columns(selection, columns, ends_known=graph is not None)
    one_way = directed if directed is not None else bool(graph and graph.directed)
    # A directed format already lists both arcs of a two-way street.
    way = None if graph and graph.directed else one_way_column(table)
    if way is not None and one_way:
        selection.roles["oneway"] = [Field(way, text=True, optional=True)]
    elif way is not None:
        source.notes.append(f"every edge runs both ways; to obey {table.names[way]!r}, pass --directed")
    selection.roles["ends"] = [Field(k, text=True) for k in ends]
    selection.add_amounts("length", length)
    edges, contents = selection.read()

    node_table = graph.nodes if graph else None
    if nodes is not None:
        own = replace(settings, format=None, header=None, sheet=None, layer=None, instance=None)
        node_table = read_table(open_source(nodes, own))
    if node_table is None and (weight is not None or demand is not None):
        raise InputError("--weight and --demand name columns of a node table; give it with --nodes FILE")
    about: dict[str, list[NDArray[Any]]] = {}
    if node_table is not None:
        about, node_contents = read_nodes(node_table, weight, demand, signed)
        contents["columns"] |= node_contents["columns"]
        contents["crs"] = node_contents["crs"]
        contents["skipped_rows"] += node_contents["skipped_rows"]
        if nodes is not None:
            contents["notes"] += [f"{node_table.source.name}: {note}" for note in node_contents["notes"]]

    listed = about.get("node", [])
    labels, (*rows, tails, heads) = _number_nodes([*listed, *edges["ends"]])
    if node_table is not None:
        _require_one_row_each(node_table, labels, rows[0], complete=weight is not None or demand is not None)
    contents["notes"] += lookalikes(labels, "nodes")
    lengths = edges["length"][0] if length else None
    if way is not None and one_way:
        ways = directions(table, way, edges["oneway"][0])
        kept = np.concatenate([np.arange(len(ways)), np.flatnonzero(ways == BOTH)])
        turned = (ways[kept] == BACKWARD) | (np.arange(len(kept)) >= len(ways))
        tails, heads = np.where(turned, heads[kept], tails[kept]), np.where(turned, tails[kept], heads[kept])
        lengths = None if lengths is None else lengths[kept]
        contents["groups"] = None if by is None else contents["groups"][kept]
    if one_way:
        contents["notes"].append("the network is directed, so a distance is the round trip; see --undirected")
    if nodes is not None and len(rows[0]) < len(labels):
        contents["notes"].append(
            f"{nodes} lists {len(rows[0])} of the {len(labels)} nodes; the others count too"
        )
    network = Network(labels, tails, heads, lengths, one_way)
    placed = "position" in about and len(rows[0]) == len(labels)
    return NetworkData(
        network,
        about["weight"][0] if weight is not None else None,
        about["demand"][0] if demand is not None else None,
        np.column_stack(about["position"]) if placed else None,
        graph.p if graph else None,
        **contents,
    )


def read_nodes(
    table: Table, weight: ColumnName | None, demand: ColumnName | None, signed: bool
) -> tuple[dict[str, list[NDArray[Any]]], dict[str, Any]]:
    if table.geometry is not None:
        table = with_geometry(table)
    selection = Selection(table)
    plain = [usual.plain(name) for name in table.names]
    named = [[plain.index(name)] for name in (*usual.ID[:4], *usual.LABEL) if name in plain][:1]
    first = next((k for k in range(len(plain)) if k not in (table.map_axes or ())), 0)
    sure = named or ([[first]] if len(plain) == 1 else [])
    [label] = decide(table, "the nodes' labels", "a table with a column 'id'", sure=sure, likely=[[first]])
    selection.roles["node"] = [Field(label, text=True)]
    for role, column in (("weight", weight), ("demand", demand)):
        if column is not None:
            selection.add_amounts(role, [table.find(column, f"--{role}")], signed=signed and role == "weight")
    # Positions only serve pictures, so a fault in them must cost no node and stop nothing.
    try:
        selection.roles["position"] = [Field(k, optional=True) for k in named_axes(table)[:2]]
    except InputError:
        selection.roles["position"] = []
    values, contents = selection.read()
    if len(values["position"]) < 2 or not np.isfinite(values["position"]).all():
        del values["position"]
        contents["columns"].pop("position", None)
    return values, contents | {"crs": table.crs}


def _number_nodes(columns: list[NDArray[Any]]) -> tuple[Sequence[Any], list[Ints]]:
    """The labels, and each column as indices into them. The columns are the nodes, if listed, and the ends.

    Labels come in order of first appearance, except that integers with no list of nodes ascend.
    """
    if len({column.dtype for column in columns}) > 1:
        columns = [column.astype(str).astype(object) for column in columns]
    if len(columns) == 2 and columns[0].dtype != object and (consecutive := consecutive_labels(*columns)):
        return consecutive, [
            column - consecutive.start if consecutive.start else column for column in columns
        ]
    values, cuts = np.concatenate(columns), np.cumsum([len(column) for column in columns])[:-1]
    if values.dtype == object:
        codes, distinct = factorize(values)
        if not all(map(_WHOLE_NUMBER.fullmatch, distinct)):
            return tuple(distinct), np.split(codes, cuts)
        values = np.array([int(label.removesuffix(".0")) for label in distinct])[codes]
        return _number_nodes(np.split(values, cuts))
    codes, distinct = factorize(values) if len(columns) > 2 else np.unique(values, return_inverse=True)[::-1]
    return tuple(distinct.tolist()), np.split(codes, cuts)


def _require_one_row_each(table: Table, labels: Sequence[Any], rows: Ints, *, complete: bool) -> None:
    out_of_turn = np.flatnonzero(rows != np.arange(len(rows)))
    if len(out_of_turn):
        raise table.source.error(f"node {labels[rows[out_of_turn[0]]]!r} is listed twice")
    if complete and len(rows) < len(labels):
        count = len(labels) - len(rows)
        raise table.source.error(
            f"no row for node {labels[len(rows)]!r}, which the edges use ({count} such nodes)"
        )
