"""`read_costs`: the cost from each site to each customer, from a wide table, a long one, or TSPLIB."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from locbench.algorithms.costs.arguments import per_customer
from locbench.common import checks
from locbench.common.arrays import Floats
from locbench.files.contents import Contents, Selection, factorize, lookalikes
from locbench.files.formats.loading import read_table
from locbench.files.formats.source import FilePath, ReadOptions, open_source
from locbench.files.formats.table import ColumnName, Field, Table, parse_cost
from locbench.files.formats.tsplib import read_tsplib_costs
from locbench.files.roles import cost_layout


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


def read_costs(
    path: FilePath,
    *,
    columns: str | Sequence[ColumnName] | None = None,
    layout: str | None = None,
    weight: ColumnName | None = None,
    demand: ColumnName | None = None,
    **options: Any,
) -> CostData:
    """Read a cost table in any table format, or the distances of a TSPLIB file.

    Args:
        path: The file, or "-" for standard input.
        columns: The customers of a wide table, or the site, customer and cost of a long one.
        layout: "wide" has a row for each site, "transposed" for each customer, and "long" for each pair.
            By default it is detected.
        weight: A long table's column that repeats each customer's weight.
        demand: Likewise, its demand.
        options: Those of `ReadOptions`.
    """
    if layout is not None:
        checks.require_choice(layout, ("wide", "transposed", "long"), "layout")
    source = open_source(path, ReadOptions(**options))
    amounts = {role: name for role, name in (("weight", weight), ("demand", demand)) if name is not None}
    no_amounts = "--weight and --demand name columns of a long table, or of the file given with --customers"
    if source.format == "tsplib":
        if amounts:
            raise source.error(no_amounts)
        if columns is not None:
            raise source.error("a TSPLIB file has no columns to choose with --columns")
        labels, costs, section = read_tsplib_costs(source)
        return CostData(labels, labels, costs, columns={"distance": [section]}, notes=source.notes)
    table = read_table(source)
    if not table.preview:
        raise source.error("has no data rows")
    if layout != "long":
        table = cost_layout.with_ids_as_header(table)
    chosen = None if columns is None else table.find_all(columns)
    if layout is None and source.format != "npy" and cost_layout.is_long(table, chosen):
        layout = "long"
    if layout == "long":
        return _read_long(table, chosen, amounts)
    if amounts:
        raise source.error(no_amounts)
    data = _read_wide(table, chosen)
    corner = data.columns.get("site", [""])[0]
    if layout is None and cost_layout.names_customers(corner):
        problem = f"{corner!r} suggests a row for each customer, where a row for each site is expected"
        raise table.ambiguous(problem, "--layout transposed or --layout wide")
    if layout == "transposed":
        used = {"customer" if role == "site" else role: names for role, names in data.columns.items()}
        return replace(data, sites=data.customers, customers=data.sites, costs=data.costs.T, columns=used)
    return data


def _cost_field(column: int) -> Field:
    return Field(column, low=0, rule="is negative, which a distance cannot be", parse=parse_cost)


def _read_wide(table: Table, chosen: list[int] | None) -> CostData:
    site, customers = cost_layout.wide_columns(table, chosen)
    selection = Selection(table)
    selection.roles["distance"] = [_cost_field(k) for k in customers]
    if site is not None:
        selection.roles["site"] = [Field(site, text=True)]
        table.refuses_totals = False
    values, contents = selection.read()
    costs = np.column_stack(values["distance"])
    sites: Sequence[Any] = range(len(costs))
    if site is not None:
        sites = [str(label) for label in values["site"][0].tolist()]
        while len(sites) > 1 and cost_layout.is_no_place(sites[-1]):
            table.source.notes.append(f"left out the row {sites[-1]!r}, as no site's costs")
            sites, costs = sites[:-1], costs[:-1]
        if chosen is None and len(set(sites)) < len(sites):
            raise table.ambiguous("a site has several rows, as in a long table", cost_layout.LONG_FLAG)
    if chosen is None and table.has_header and table.source.format != "npy" and _ends_in_sums(costs):
        problem = f"{table.names[customers[-1]]!r} is the sum of the other columns, as a Total is"
        raise table.ambiguous(problem, cost_layout.WIDE_FLAG)
    if site is not None and _ends_in_sums(costs.T):
        table.source.notes.append(f"the row {sites[-1]!r} counts as a site, but is the sum of the others")
    names = [table.names[k] for k in customers] if table.has_header else range(len(customers))
    return CostData(sites, names, costs, **contents)


def _ends_in_sums(costs: Floats) -> bool:
    if costs.shape[0] < 2 or costs.shape[1] < 3 or not costs[:, -1].all() or not costs.max() < 1e300:
        return False
    return bool(np.allclose(costs[:, :-1].sum(axis=1), costs[:, -1], rtol=1e-3, atol=0))


def _read_long(table: Table, chosen: list[int] | None, amounts: dict[str, ColumnName]) -> CostData:
    if chosen is not None and len(set(chosen)) != 3:
        raise table.ambiguous("a long table takes three different columns", cost_layout.LONG_FLAG)
    site, customer, cost = chosen or cost_layout.long_columns(table)
    selection = Selection(table)
    selection.roles["site"] = [Field(site, text=True)]
    selection.roles["customer"] = [Field(customer, text=True)]
    selection.roles["distance"] = [_cost_field(cost)]
    for role, name in amounts.items():
        selection.add_amounts(role, [table.find(name, f"--{role}")])
    values, contents = selection.read()
    (rows, sites), (places, customers) = factorize(values["site"][0]), factorize(values["customer"][0])
    site_labels, customer_labels = ([str(label) for label in found.tolist()] for found in (sites, customers))
    size, given = len(sites) * len(customers), values["distance"][0]
    table.source.require_memory(f"{len(sites)} sites by {len(customers)} customers", 9 * size)
    costs = np.full((len(sites), len(customers)), np.nan)
    costs[rows, places] = given
    if len(clashes := np.flatnonzero(costs[rows, places] != given)):
        pair = f"{site_labels[rows[clashes[0]]]!r} and {customer_labels[places[clashes[0]]]!r}"
        raise table.ambiguous(f"{pair} have several rows with different costs", cost_layout.LONG_FLAG)
    notes = table.source.notes
    notes.append(f"read as a long table of {len(sites)} sites and {len(customers)} customers")
    notes += lookalikes(site_labels, "sites") + lookalikes(customer_labels, "customers")
    if len(sites) > 1 and set(site_labels) == set(customer_labels):
        position = {label: k for k, label in enumerate(customer_labels)}
        diagonal = np.arange(len(sites)), [position[label] for label in site_labels]
        if np.isnan(costs[diagonal]).all():
            costs[diagonal] = 0
            notes.append("no place has a cost to itself, so that is taken to be 0")
    if (missing := np.isnan(costs)).any():
        costs[missing] = np.inf
        notes.append(f"{missing.sum()} of the {size} pairs have no row, and count as unreachable")
    weights, demand = (
        per_customer(values[role][0], places, customer_labels, f"--{role}") if role in amounts else None
        for role in ("weight", "demand")
    )
    return CostData(site_labels, customer_labels, costs, weights, demand, **contents)
