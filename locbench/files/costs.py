"""`read_costs`: the cost from each site to each customer, from a wide table, a long one, or TSPLIB."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from locbench.algorithms.costs.arguments import per_customer
from locbench.common import checks
from locbench.common.arrays import Floats, Ints
from locbench.files.contents import Contents, Selection, factorize, lookalikes
from locbench.files.formats.cells import GAP, parse_cost
from locbench.files.formats.json_tables import routing_table
from locbench.files.formats.loading import read_table
from locbench.files.formats.source import FilePath, ReadOptions, Source, open_source
from locbench.files.formats.table import ColumnName, Field, Table
from locbench.files.formats.tsplib import read_tsplib_costs
from locbench.files.roles import cost_layout, evidence, long_costs, wide_costs
from locbench.files.roles.cost_layout import LONG, Lists
from locbench.files.roles.deciding import Reading, evident
from locbench.files.roles.gaps import MEANINGS, Grid, without_gaps
from locbench.inputs.cost_axes import Axis
from locbench.inputs.doubts import warn_caller

NO_AMOUNTS = (
    "--weight and --demand name columns of a table with a row for each customer or pair, "
    "or of the file given with --customers"
)


@dataclass(frozen=True, eq=False)
class CostData(Contents):
    """`costs` has a row for each site and a column for each customer, and inf is an unreachable pair.

    Labels are text as the file has it. Where it has none, they are the positions from 0.
    """

    sites: Sequence[Any]
    customers: Sequence[Any]
    costs: Floats
    weights: Floats | None = None
    demand: Floats | None = None


@dataclass(frozen=True)
class Given:
    """What the user said of a cost table, and what their other files show."""

    columns: str | Sequence[ColumnName] | None
    layout: str | None
    label: ColumnName | None
    missing: str | None
    amounts: dict[str, ColumnName]
    lists: Lists


def read_costs(
    path: FilePath,
    *,
    columns: str | Sequence[ColumnName] | None = None,
    layout: str | None = None,
    weight: ColumnName | None = None,
    demand: ColumnName | None = None,
    label: ColumnName | None = None,
    missing: str | None = None,
    **options: Any,
) -> CostData:
    """Read a cost table in any table format, an OSRM table response, or the distances of a TSPLIB file.

    Args:
        path: The file, or "-" for standard input.
        columns: The columns of costs in a wide table, or the site, customer and cost of a long one.
        layout: "wide" has a row for each site, "transposed" for each customer, and "long" for each pair.
            By default it is detected.
        weight: The column of the customers' weights. A long table repeats each customer's.
        demand: Likewise, of their demands.
        label: The column that labels the rows of a wide table, or "none".
        missing: What a pair without a cost is: "unreachable", "symmetric" (as the way back) or "zero".
        options: Those of `ReadOptions`.
    """
    if layout is not None:
        checks.require_choice(layout, ("wide", "transposed", "long"), "layout")
    if missing is not None:
        checks.require_choice(missing, MEANINGS, "missing")
    amounts = {role: name for role, name in (("weight", weight), ("demand", demand)) if name is not None}
    given = Given(columns, layout, label, missing, amounts, options.pop("lists", Lists()))
    source = open_source(path, ReadOptions(**options))
    if source.format == "tsplib":
        return _read_tsplib(source, given)
    if source.format == "json" and (response := routing_table(source, columns)):
        return _read_response(*response, given)
    table = read_table(source)
    if not table.preview:
        raise source.error("has no data rows")
    if layout != "long":
        table = cost_layout.with_ids_as_header(table)
    chosen = None if columns is None else table.find_all(columns)
    taken = {role: table.find(name, f"--{role}") for role, name in amounts.items()}
    detect = layout is None and label is None and source.format != "npy"
    first, *rivals = cost_layout.layouts(table, chosen) if detect else [None]
    if layout == "long" or first == LONG:
        return _read_long(table, chosen, taken, given)
    if amounts and layout == "wide":
        raise source.error(NO_AMOUNTS)
    return _read_wide(table, chosen, taken, given, [rival for rival in rivals if rival])


def _cost_field(column: int) -> Field:
    return Field(column, low=0, rule="is negative, which a distance cannot be", parse=parse_cost)


def _read_tsplib(source: Source, given: Given) -> CostData:
    if given.amounts:
        raise source.error(NO_AMOUNTS)
    if given.columns is not None:
        raise source.error("a TSPLIB file has no columns to choose with --columns")
    labels, costs, section = read_tsplib_costs(source)
    return CostData(labels, labels, costs, columns={"distance": [section]}, notes=source.notes)


def _read_response(table: Table, key: str, given: Given) -> CostData:
    if given.amounts:
        raise table.source.error(NO_AMOUNTS)
    selection = Selection(table)
    selection.roles["distance"] = [_cost_field(k) for k in range(len(table.names))]
    values, contents = selection.read()
    costs = np.column_stack(values["distance"])
    grid = _filled(table, Grid(range(len(costs)), range(costs.shape[1]), costs), given)
    axes = Axis("source", grid.rows), Axis("", grid.columns)
    layout = given.layout or wide_costs.orientation(table, *axes, grid.costs, given.lists, [])
    contents["columns"] = {"distance": [key]}
    return CostData(*_turned(grid, layout), **contents)


def _read_wide(
    table: Table, chosen: list[int] | None, amounts: dict[str, int], given: Given, rivals: list[Reading]
) -> CostData:
    label, columns = wide_costs.wide_columns(table, chosen, given.label, list(amounts.values()))
    selection, source = Selection(table), table.source
    selection.roles["distance"] = [_cost_field(k) for k in columns]
    if label is not None:
        selection.roles["site"] = [Field(label, text=True)]
        table.refuses_totals = False
    for role, column in amounts.items():
        selection.add_amounts(role, [column])
    if evidence.is_staircase(table):
        table.exact_width = False
    else:
        table.refuses_short_rows = source.format == "text" and given.missing is None
    values, contents = selection.read()
    costs = np.column_stack(values["distance"])
    rows: Sequence[Any] = range(len(costs))
    if label is not None:
        rows = [str(name) for name in values["site"][0].tolist()]
        while len(rows) > 1 and cost_layout.is_summary(rows[-1]):
            source.notes.append(f"left out the row {rows[-1]!r}, as no costs")
            rows, costs = rows[:-1], costs[:-1]
        if chosen is None and len(set(rows)) < len(rows):
            twice = next(name for k, name in enumerate(rows) if rows.index(name) < k)
            raise table.ambiguous(f"{twice!r} has several rows, as in a long table", long_costs.FLAG)
        if wide_costs.ends_in_sums(costs.T):
            source.notes.append(f"the row {rows[-1]!r} is kept, but is the sum of the others")
    names = [table.names[k] for k in columns] if table.has_header else range(len(columns))
    grid = _filled(table, Grid(rows, names, costs), given)
    if chosen is None:
        wide_costs.confirm_costs(table, label, columns, costs)
    if (layout := given.layout) is None and amounts:  # only customers have weights
        layout = evident(source, "transposed", layout="transposed")
    corner = table.names[label] if label is not None and table.has_header else ""
    axes = Axis(corner, grid.rows), Axis("", grid.columns)
    layout = layout or wide_costs.orientation(table, *axes, grid.costs, given.lists, rivals)
    if layout == "transposed" and label is not None:
        contents["columns"]["customer"] = contents["columns"].pop("site")
        if table.left_out:
            _warn_of_lost_customers(source, table.left_out[len(columns)].tolist())
    weights, demand = (
        values[role][0][: len(rows)] if role in values else None for role in ("weight", "demand")
    )
    return CostData(*_turned(grid, layout), weights, demand, **contents)


def _filled(table: Table, grid: Grid, given: Given) -> Grid:
    empty = grid.costs == GAP
    grid.costs[empty] = np.nan
    return without_gaps(table.source, grid, given.missing, has_empty_cells=bool(empty.any()))


def _turned(grid: Grid, layout: str) -> Grid:
    return Grid(grid.columns, grid.rows, grid.costs.T) if layout == "transposed" else grid


def _read_long(table: Table, chosen: list[int] | None, amounts: dict[str, int], given: Given) -> CostData:
    source = table.source
    if chosen is not None and len(set(chosen)) != 3:
        raise table.ambiguous("a long table takes three different columns", long_costs.FLAG)
    if given.label is not None:
        raise source.error(f"--label is for a wide table; name a long table's with {long_costs.FLAG}")
    site, customer, cost = chosen or long_costs.long_columns(table, list(amounts.values()), given.lists)
    selection = Selection(table)
    selection.roles["site"] = [Field(site, text=True, coded=True)]
    selection.roles["customer"] = [Field(customer, text=True, coded=True)]
    selection.roles["distance"] = [_cost_field(cost)]
    for role, column in amounts.items():
        selection.add_amounts(role, [column])
    table.refuses_short_rows = source.format == "text" and given.missing is None
    values, contents = selection.read()
    (rows,), (places,), (paid,) = values["site"], values["customer"], values["distance"]
    sites, customers = table.coded(site).labels, table.coded(customer).labels
    if table.left_out:
        values = _with_stranded_customers(table, values, customers)
        (paid,), (rows, sites) = values["distance"], _in_use(values["site"][0], sites)
        places, customers = _in_use(values["customer"][0], customers)
    size = len(sites) * len(customers)
    source.require_memory(f"{len(sites)} sites by {len(customers)} customers", 9 * size)
    costs, cells = np.full(size, np.nan), rows * len(customers) + places
    costs[cells] = paid
    repeated = size - np.count_nonzero(np.isnan(costs)) < len(cells)
    if repeated and len(clashes := np.flatnonzero(costs[cells] != paid)):
        pair = f"{sites[rows[clashes[0]]]!r} and {customers[places[clashes[0]]]!r}"
        raise table.ambiguous(f"{pair} have several rows with different costs", long_costs.FLAG)
    source.notes.append(f"read as a long table of {len(sites)} sites and {len(customers)} customers")
    source.notes += lookalikes(sites, "sites") + lookalikes(customers, "customers")
    grid = _filled(table, Grid(sites, customers, costs.reshape(len(sites), -1)), given)
    position = {label: k for k, label in enumerate(customers if amounts else ())}
    if amounts and len(grid.columns) > len(customers):
        raise source.error("a triangle has no row with one place's weight; give the weights with --customers")
    order = [position[label] for label in grid.columns] if amounts else []
    weights, demand = (
        per_customer(values[role][0], places, customers, f"--{role}")[order] if role in amounts else None
        for role in ("weight", "demand")
    )
    return CostData(*grid, weights, demand, **contents)


def _with_stranded_customers(table: Table, values: dict[str, Any], customers: list[str]) -> dict[str, Any]:
    """Keep, as unreachable, each customer whose every row was skipped for its cost alone."""
    rows, places, _, *amounts = table.left_out
    stranded = ~np.isin(places, values["customer"][0]) & np.isin(rows, values["site"][0])
    stranded &= np.array([bool(customers[place]) for place in places.tolist()])
    kept = stranded & np.all([np.isfinite(column) & (column >= 0) for column in amounts], axis=0)
    _warn_of_lost_customers(
        table.source, [customers[k] for k in np.setdiff1d(places[stranded], places[kept])]
    )
    columns = [rows, places, np.full(len(rows), np.inf), *amounts]
    return {
        role: [np.append(own[0], column[kept])]
        for (role, own), column in zip(values.items(), columns, strict=True)
    }


def _in_use(codes: Ints, labels: list[str]) -> tuple[Ints, list[str]]:
    codes, used = factorize(codes)
    return codes, [labels[k] for k in used.tolist()]


def _warn_of_lost_customers(source: Source, labels: list[str]) -> None:
    if labels:
        named = ", ".join(map(repr, labels[:5])) + ", …" * (len(labels) > 5)
        warn_caller(f"{source.name}: the skipped rows take these customers with them, unserved: {named}")
