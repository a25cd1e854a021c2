"""`locbench solve p-center` and `cover`."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

import locbench as lb
from locbench.cli.answers import Answer, Served, drawn_by
from locbench.cli.inputs import (
    MaxWork,
    Method,
    TimeLimit,
    Vertex,
    given,
    option,
)
from locbench.cli.sites import (
    Capacity,
    Count,
    Existing,
    center_options,
    count_of,
    site_answer,
    sites_or_network,
)
from locbench.cli.solve import problem

if TYPE_CHECKING:
    from locbench.files.networks import NetworkData
    from locbench.files.sites import SiteData


@problem("p-center", sites_or_network, assigns=True)
def p_center(
    data: "NetworkData | SiteData",
    p: Count = None,
    vertex: Vertex = False,
    capacity: Capacity = None,
    existing: Existing = None,
    method: Method = "auto",
    time_limit: TimeLimit = None,
    max_work: MaxWork = None,
) -> Answer:
    """The p sites, or places on a network, with the least greatest weighted cost to a customer."""
    options = given(method=method, time_limit=time_limit, max_work=max_work)
    return _solved(lb.p_center, data, count_of(data, p), vertex, capacity, existing, options)


@problem("cover", sites_or_network, assigns=True)
def cover(
    data: "NetworkData | SiteData",
    radius: Annotated[float, option("The greatest weighted distance allowed.", "R")],
    vertex: Vertex = False,
    capacity: Capacity = None,
    existing: Existing = None,
    method: Method = "auto",
    time_limit: TimeLimit = None,
    max_work: MaxWork = None,
) -> Answer:
    """The fewest sites, or places on a network, that serve every customer within a radius."""
    options = given(method=method, time_limit=time_limit, max_work=max_work)
    answer = _solved(lb.cover, data, radius, vertex, capacity, existing, options)
    return replace(answer, facts={"radius": answer.solution.radius})


def _solved(
    solver: Any,
    data: Any,
    limit: float,
    vertex: bool,
    capacity: str | None,
    existing: str | None,
    options: dict[str, Any],
) -> Answer:
    if hasattr(data, "costs"):
        options |= center_options(data.costs.sites, capacity, existing)
        return site_answer(data, solver(data.costs, limit, demand=data.demand, **options))
    options |= center_options(data.network.labels, capacity, existing)
    options |= {"absolute": not vertex, "node_weight": data.node_weight, "demand": data.demand}
    return _answer(data, solver(data.network, limit, **options))


def _answer(data: "NetworkData", solution: Any) -> Answer:
    import numpy as np

    places, (nodes, centers, amounts, distances) = solution.x + solution.existing, solution.assignment
    rows = [data.describe(place) for place in places]
    counts, totals = (np.bincount(centers, weights, len(places)).tolist() for weights in (None, amounts))
    for k, row in enumerate(rows):
        row |= {"nodes_served": counts[k], "demand_served": totals[k]}
        row |= {"existing": k >= len(solution.x)} if solution.existing else {}
    labels = data.network.labels

    def served() -> list[dict[str, Any]]:
        return [
            {"node": labels[i], "center": k, "amount": a}
            for i, k, a in zip(nodes, centers, amounts, strict=True)
        ]

    def table() -> Served:
        names = [u if v is None else f"{offset:.12g} from {u} towards {v}" for u, v, offset in places]
        lines = None
        if data.positions is not None:
            lines = np.stack(
                [data.positions[nodes], np.array([*map(data.position_of, places)])[centers]], axis=1
            )
        return Served.of([labels[i] for i in nodes], [names[k] for k in centers], distances, amounts, lines)

    draw = drawn_by("network_plots.draw_places", data, solution.x, solution.existing, solution.assignment)
    return Answer(
        solution,
        rows,
        draw,
        data.axes,
        x=list(map(vars, solution.x)),
        details=lambda: {"assignment": served()},
        notes=_cut_off_notes(data, solution.x),
        served=table,
    )


def _cut_off_notes(data: "NetworkData", places: list[Any]) -> list[str]:
    import numpy as np

    network = data.network
    component = network.components()
    sizes = np.bincount(component)
    apart = [place.u for place in places if component[network.index(place.u)] != sizes.argmax()]
    if not apart:
        return []
    spent = "1 center is" if len(apart) == 1 else f"{len(apart)} centers are"
    return [
        f"{spent} spent on the {len(network) - sizes.max()} of {len(network)} nodes that are cut off from "
        f"the rest, such as {apart[0]!r}; --largest-component leaves those out"
    ]
