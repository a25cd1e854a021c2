"""`locbench solve p-center`, `cover` and `p-median`."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

import locbench as lb
from locbench.cli.answers import Answer
from locbench.cli.inputs import (
    MaxWork,
    Method,
    Seed,
    TimeLimit,
    Vertex,
    given,
    option,
    require_nodes_only,
)
from locbench.cli.site_inputs import (
    Capacity,
    Count,
    Existing,
    center_options,
    count_of,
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
    seed: Seed = 0,
    max_work: MaxWork = None,
) -> Answer:
    """The p sites, or places on a network, with the least greatest weighted cost to a customer."""
    options = given(method=method, time_limit=time_limit, seed=seed, max_work=max_work)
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
    seed: Seed = 0,
    max_work: MaxWork = None,
) -> Answer:
    """The fewest sites, or places on a network, that serve every customer within a radius."""
    options = given(method=method, time_limit=time_limit, seed=seed, max_work=max_work)
    weights = data.costs.weights if hasattr(data, "costs") else data.node_weight
    scaled = [
        f"the weights scale the radius: a customer of weight w needs a site within {radius:g} / w. "
        "For a plain distance, leave out --weight"
    ] * bool(weights is not None and ((weights != 1) & (weights != 0)).any())
    try:
        answer = _solved(lb.cover, data, radius, vertex, capacity, existing, options)
    except lb.Infeasible as error:
        raise lb.Infeasible("; ".join([str(error), *scaled])) from None
    return replace(answer, facts={"radius": answer.solution.radius}, notes=[*answer.notes, *scaled])


@problem("p-median", sites_or_network, assigns=True)
def p_median(
    data: "NetworkData | SiteData",
    p: Count = None,
    vertex: Annotated[
        bool, option("Changes nothing: some optimum is always at nodes.", None, "--vertex")
    ] = False,
    capacity: Capacity = None,
    existing: Existing = None,
    method: Annotated[str, option("auto or naive.", "M")] = "auto",
    time_limit: TimeLimit = None,
    seed: Seed = 0,
    max_work: MaxWork = None,
) -> Answer:
    """The p sites or nodes with the least sum of weighted costs to the customers."""
    from locbench.files.sites import SiteData, from_network

    data = data if isinstance(data, SiteData) else from_network(data)
    options = given(method=method, time_limit=time_limit, seed=seed, max_work=max_work)
    return _solved(lb.p_median, data, count_of(data, p), vertex, capacity, existing, options)


def _solved(
    solver: Any,
    data: Any,
    limit: float,
    vertex: bool,
    capacity: str | None,
    existing: str | None,
    options: dict[str, Any],
) -> Answer:
    from locbench.cli.site_answers import network_answer, site_answer
    from locbench.files.sites import SiteData, from_network

    if not isinstance(data, SiteData) and data.network.zones is not None:
        require_nodes_only(vertex or data.network.directed)
        answer = _solved(solver, from_network(data), limit, vertex, capacity, existing, options)
        return replace(answer, x=[vars(lb.NetworkPoint(node)) for node in answer.solution.x])
    if isinstance(data, SiteData):
        options |= center_options(data.costs.sites, capacity, existing)
        call = partial(solver, data.costs, limit, demand=data.demand, **options)
        answer, weights = site_answer(data, call, call()), data.costs.weights
    else:
        options |= center_options(data.network.labels, capacity, existing)
        options |= {"absolute": not vertex, "node_weight": data.node_weight, "demand": data.demand}
        call = partial(solver, data.network, limit, **options)
        answer, weights = network_answer(data, call, call()), data.node_weight
    if capacity is not None and data.demand is None and weights is not None and (weights != 1).any():
        counted = "--capacity counts each customer as 1; to count weights, name their column with --demand"
        return replace(answer, notes=[*answer.notes, counted])
    return answer
