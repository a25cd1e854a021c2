"""Candidate sites and customers from files: a cost table, a table of points, or a network."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from locbench.algorithms.costs.costs import Costs
from locbench.algorithms.costs.streets import NetworkSource
from locbench.common.arrays import Floats, Ints
from locbench.common.errors import InputError
from locbench.files.contents import Contents
from locbench.files.costs import read_costs
from locbench.files.formats.loading import read_table
from locbench.files.formats.source import FilePath, ReadOptions, open_source
from locbench.files.networks import NetworkData, read_nodes
from locbench.files.points import PointData, read_points
from locbench.inputs import column_names as usual

LIST_HEADINGS = (*usual.ID[:4], *usual.LABEL, "site", "candidate", "customer")
MAIN_FILE_ONLY = ("format", "header", "sheet", "layer", "instance")


@dataclass(frozen=True, eq=False)
class SiteData(Contents):
    """`Costs`, with the coordinates of sites and customers under the names `axes`, where both have them."""

    costs: Costs
    demand: Floats | None = None
    site_points: Floats | None = None
    customer_points: Floats | None = None
    axes: Sequence[str] = ()
    streets: NetworkData | None = None
    p: int | None = None
    parts: dict[str, "SiteData"] = field(default_factory=dict)

    def split(self) -> dict[str, "SiteData"]:
        return self.parts


@dataclass(frozen=True)
class SideFiles:
    """The files that name the two sets, and the customers' columns of weights and demands."""

    candidates: FilePath | None
    customers: FilePath | None
    weight: str | None
    demand: str | None
    options: dict[str, Any]

    @property
    def own_options(self) -> dict[str, Any]:
        return {name: value for name, value in self.options.items() if name not in MAIN_FILE_ONLY}


@dataclass(frozen=True, eq=False)
class Listed(Contents):
    """A table with a row for each site or customer."""

    labels: list[str]
    points: Floats | None
    weights: Floats | None
    demand: Floats | None

    def among(self, labels: Sequence[Any], path: FilePath, what: str) -> Ints:
        index = {str(label): k for k, label in enumerate(labels)}
        if strangers := [label for label in self.labels if label not in index]:
            raise InputError(f"{path}: {strangers[0]!r} is not {what} ({len(strangers)} such rows)")
        return np.array([index[label] for label in self.labels])


def from_cost_table(path: FilePath, columns: str | None, layout: str | None, files: SideFiles) -> SiteData:
    """The side files keep some sites or customers, and may add coordinates, weights and demands."""
    amounts = {} if files.customers else {"weight": files.weight, "demand": files.demand}
    data = read_costs(path, columns=columns, layout=layout, **amounts, **files.options)
    offered, served, demand = None, None, data.demand
    if files.candidates:
        offered = _listed(files.candidates, None, None, files, data)
        rows = offered.among(data.sites, files.candidates, "a site of the cost table")
        data = replace(data, sites=[data.sites[k] for k in rows], costs=data.costs[rows])
    if files.customers:
        served = _listed(files.customers, files.weight, files.demand, files, data)
        rows, demand = (
            served.among(data.customers, files.customers, "a customer of the cost table"),
            served.demand,
        )
        data = replace(
            data,
            customers=[data.customers[k] for k in rows],
            costs=data.costs[:, rows],
            weights=served.weights,
        )
    found = SiteData(Costs.from_matrix(data), demand, **_contents(data))
    if offered is None or served is None or offered.points is None or served.points is None:
        return found
    axes = served.columns["position"]
    return replace(
        found, site_points=offered.points, customer_points=served.points, axes=axes, crs=served.crs
    )


def from_points(
    path: FilePath, columns: str | None, by: str | None, metric: str | None, files: SideFiles
) -> SiteData:
    """FILE has the customers; or the candidates, if the customers have a file of their own."""
    if files.candidates and files.customers:
        raise InputError(
            "with --points, FILE is one of the two sets; give --candidates or --customers, not both"
        )
    on_globe = metric in ("km", "sphere")
    if files.customers:
        offered: PointData | None = read_points(
            path, columns=columns, geographic=on_globe, labelled=True, **files.options
        )
        served = _points(files.customers, files, by=by, geographic=on_globe, **files.own_options)
    else:
        served = _points(path, files, columns=columns, by=by, geographic=on_globe, **files.options)
        offered = None
        if files.candidates:
            offered = read_points(files.candidates, geographic=on_globe, labelled=True, **files.own_options)
    if offered is not None:
        served.notes.extend(f"candidates: {note}" for note in offered.notes)
        served = replace(served, skipped_rows=served.skipped_rows + offered.skipped_rows)
        if offered.geographic != served.geographic or (
            offered.crs and served.crs and offered.crs != served.crs
        ):
            raise InputError("the candidates and the customers are not in the same system of coordinates")
    if metric is None and served.geographic:
        served.notes.append("these are latitudes and longitudes, so costs are kilometres on the globe")
    chosen = metric or ("km" if served.geographic else "euclidean")

    def one(part: PointData) -> SiteData:
        weights, demand = _amounts(part, files)
        costs = Costs.from_points(replace(part, weights=weights), offered, metric=chosen)
        sites, axes = (offered or part).points, part.columns["coordinates"]
        return SiteData(costs, demand, sites, part.points, axes, **_contents(part))

    if by is None:
        return one(served)
    parts = {name: one(part) for name, part in served.split().items()}
    return replace(next(iter(parts.values())), parts=parts, groups=served.groups)


def from_network(data: NetworkData, direction: str | None = None, files: SideFiles | None = None) -> SiteData:
    """A side file lists nodes, or points that snap to the nearest node."""
    offered: Any = None
    served: Any = None
    weights, demand = None, data.demand
    if files and files.candidates:
        offered = _on_network(files.candidates, replace(files, weight=None, demand=None), data)[0]
    if files and files.customers:
        served, weights, demand = _on_network(files.customers, files, data)
    costs = Costs.from_network(data, served, offered, weights, direction or "round-trip")
    if direction not in (None, "round-trip"):
        data.notes[:] = [note for note in data.notes if "round trip" not in note]
    if costs.largest_snap is not None:
        unit = " m" if any(getattr(side, "geographic", False) for side in (offered, served)) else ""
        data.notes.append(
            f"points were moved to their nearest nodes, by at most {costs.largest_snap:.6g}{unit}"
        )
    found = SiteData(costs, demand, streets=data, p=data.p, **_contents(data))
    if data.positions is None:
        return found
    assert isinstance(costs.source, NetworkSource)
    order = [1, 0] if usual.paired(data.axes, usual.LONGITUDE, usual.LATITUDE) == [(1, 0)] else [0, 1]
    sites, customers = (
        side.points[:, order] if isinstance(side, PointData) else data.positions[nodes]
        for side, nodes in ((offered, costs.source.site_nodes), (served, costs.source.customer_nodes))
    )
    return replace(found, site_points=sites, customer_points=customers, axes=data.axes)


def _on_network(
    path: FilePath, files: SideFiles, data: NetworkData
) -> tuple[Any, Floats | None, Floats | None]:
    table = read_table(open_source(path, ReadOptions(**files.own_options)))
    names = [usual.plain(name) for name in table.names]
    has_points = (
        table.geometry is not None
        or table.map_axes
        or any(
            usual.paired(table.names, *axes)
            for axes in ((usual.X, usual.Y), (usual.LONGITUDE, usual.LATITUDE))
        )
    )
    if has_points and "node" not in names and data.positions is not None:
        points = _points(path, files, **files.own_options)
        data.notes.extend(f"{path}: {note}" for note in points.notes)
        return replace(points, weights=None), *_amounts(points, files)
    if has_points and not {"node", "nodeid", "osmid"} & set(names):
        raise InputError(
            f"{path} has coordinates, but the nodes have none; give --nodes FILE, or a column 'node'"
        )
    listed = _listed(path, files.weight, files.demand, files, data)
    nodes = listed.among(data.network.labels, path, "a node of the network")
    return [data.network.labels[node] for node in nodes], listed.weights, listed.demand


def _points(path: FilePath, files: SideFiles, **options: Any) -> PointData:
    amounts = list(dict.fromkeys(name for name in (files.weight, files.demand) if name is not None))
    return read_points(path, weight=amounts or None, labelled=True, vertices=False, **options)


def _amounts(data: PointData, files: SideFiles) -> tuple[Floats | None, Floats | None]:
    if data.weights is None:
        return None, None
    return None if files.weight is None else data.weights[
        :, 0
    ], None if files.demand is None else data.weights[:, -1]


def _listed(
    path: FilePath, weight: str | None, demand: str | None, files: SideFiles, main: Contents
) -> Listed:
    table = read_table(open_source(path, ReadOptions(**files.own_options)))
    first = usual.plain(str(table.preview[0][0])) if table.preview and len(table.names) == 1 else ""
    if not table.has_header and first in LIST_HEADINGS:  # one column of text gives no other sign of a header
        table = read_table(open_source(path, ReadOptions(**files.own_options, header=True)))
    values, contents = read_nodes(table, weight, demand, signed=False)
    main.notes.extend(f"{path}: {note}" for note in contents["notes"])
    points = np.column_stack(values["position"]) if "position" in values else None
    weights, demands = (values[role][0] if role in values else None for role in ("weight", "demand"))
    return Listed([str(label) for label in values["node"][0].tolist()], points, weights, demands, **contents)


def _contents(data: Contents) -> dict[str, Any]:
    return {name: getattr(data, name) for name in ("columns", "notes", "skipped_rows", "crs")}
