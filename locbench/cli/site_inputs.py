"""The input and the options that p-center, cover and p-median share."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any

import locbench as lb
from locbench.cli.inputs import (
    By,
    Directed,
    File,
    Label,
    LargestComponent,
    Layout,
    Missing,
    Settings,
    ThroughZones,
    given,
    network,
    numbers,
    option,
)

if TYPE_CHECKING:
    from locbench.files.networks import NetworkData
    from locbench.files.sites import SiteData

SITES = "Candidate sites"
Capacity = Annotated[
    str | None, option("The demand that a center can serve, or a list with one for each.", "Q")
]
Existing = Annotated[str | None, option("Nodes or sites that already have a center.", "A,B")]
Count = Annotated[
    int | None, option("The number of new centers. Default: an OR-Library file's own.", "P", "-p")
]


def sites_or_network(
    settings: Settings,
    file: File,
    columns: Annotated[
        str | None,
        option("FROM,TO,LENGTH of edges; SITE,CUSTOMER,COST of a long table; or coordinates.", "A,B"),
    ] = None,
    nodes: Annotated[
        str | None, option("A table of nodes: label, and x, y, weights, demands.", "FILE")
    ] = None,
    weight: Annotated[str | None, option("The customers' or nodes' column of weights.", "COL")] = None,
    demand: Annotated[str | None, option("Likewise, of demands; used with --capacity.", "COL")] = None,
    directed: Directed = None,
    largest_component: LargestComponent = False,
    by: By = None,
    costs: Annotated[
        bool, option("FILE is a table of costs, not a network.", None, "--costs", panel=SITES)
    ] = False,
    points: Annotated[
        bool, option("FILE is a table of points: the customers.", None, "--points", panel=SITES)
    ] = False,
    candidates: Annotated[
        str | None, option("The sites on offer, by label or coordinates.", "FILE", panel=SITES)
    ] = None,
    customers: Annotated[str | None, option("Who is to be served, likewise.", "FILE", panel=SITES)] = None,
    layout: Layout = None,
    label: Label = None,
    missing: Missing = None,
    metric: Annotated[
        str | None,
        option("With --points: euclidean, l1, chebyshev, or km (the default for degrees).", "M", panel=SITES),
    ] = None,
    direction: Annotated[
        str | None,
        option("On one-way streets: round-trip, outward (from the site) or inward.", "WAY", panel=SITES),
    ] = None,
    through_zones: ThroughZones = False,
    existing: Existing = None,
) -> "NetworkData | SiteData":
    from locbench.files import sites

    if costs and points:
        raise lb.InputError("FILE is either --costs or --points")
    streets = not (costs or points)
    chooses = bool(candidates or customers or direction)
    for flag, value, fits, scope in (
        ("--layout", layout, costs, "--costs"),
        ("--missing", missing, costs, "--costs"),
        ("--label", label, not streets, "--costs or --points"),
        ("--through-zones", through_zones or None, streets, "a network"),
        ("--metric", metric, points, "--points"),
        ("--by", by, points or (streets and not chooses), "--points, or a network whose nodes are all alike"),
        ("--nodes", nodes, streets, "a network"),
        ("--direction", direction, streets, "a network"),
        ("--directed", directed, streets, "a network"),
        ("--largest-component", largest_component or None, streets, "a network"),
    ):
        if value is not None and not fits:
            raise lb.InputError(f"{flag} goes only with {scope}")
    named = [name.strip() for name in existing.split(",")] if existing else []
    files = sites.SideFiles(candidates, customers, weight, demand, settings, named)
    if costs:
        return sites.from_cost_table(
            file, files, **given(columns=columns, layout=layout, label=label, missing=missing)
        )
    if points:
        return sites.from_points(file, files, by, metric, **given(columns=columns, label=label))
    amounts = (None, None) if customers else (weight, demand)
    roads = network(settings, file, columns, nodes, *amounts, directed, largest_component, by, through_zones)
    return sites.from_network(roads, direction, files) if chooses else roads


def count_of(data: Any, p: int | None) -> int:
    if p is None and data.p is None:
        raise lb.InputError("say how many centers with -p")
    return data.p if p is None else p


def center_options(labels: Sequence[Any], capacity: str | None, existing: str | None) -> dict[str, Any]:
    options: dict[str, Any] = {}
    if capacity is not None:
        amounts = numbers(capacity, "--capacity")
        options["capacity"] = amounts if len(amounts) > 1 else amounts[0]
    if existing is not None:
        by_text = {str(label).removesuffix(".0"): label for label in labels}  # spreadsheets save 7 as 7.0
        by_text |= {str(label): label for label in labels}
        names = [existing] if existing in by_text else existing.split(",")
        options["existing"] = [by_text.get(name.strip(), name) for name in names]
    return options
