"""`p_center` and `cover`: check the input, run a method, and build the result."""

from collections.abc import Iterable
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from locbench.algorithms.costs.arguments import as_list
from locbench.algorithms.costs.costs import Costs
from locbench.algorithms.network.graph import NetworkPoint
from locbench.algorithms.network.inputs import as_network, node_values, require_no_overflow
from locbench.algorithms.network.places import as_places, each, to_point
from locbench.algorithms.p_center.methods import fewest_centers, smallest_radius, structure_of
from locbench.algorithms.p_center.problem import Plan, Problem, ample_radius
from locbench.algorithms.p_center.result import Assignment, Centers, assign, radius_of, with_spares
from locbench.algorithms.p_center.searches import DEFAULT_SEARCH, SEARCHES, require_in_scope
from locbench.algorithms.primitives.rounding import rounding_of_place
from locbench.algorithms.runtime.causes import Undecided
from locbench.algorithms.sites.arguments import (
    TIME_LIMIT,
    Switches,
    as_capacity,
    as_new_count,
    as_offer,
    as_options,
    as_radius,
    capacities_of,
)
from locbench.algorithms.sites.handover import handing_over
from locbench.algorithms.sites.result import Siting, closed_bound, finish_plan
from locbench.algorithms.sites.solve import center_of, cover_of, on_costs
from locbench.common import checks
from locbench.common.errors import InputError, TooLarge


@handing_over
def p_center(
    graph: Any,
    p: int,
    *,
    absolute: bool = True,
    site_capacity: Any = None,
    split: bool = True,
    capacity: ArrayLike | None = None,
    demand: Any = None,
    existing: Iterable[Any] = (),
    length: str | None = None,
    node_weight: Any = None,
    method: str = "auto",
    search: str = DEFAULT_SEARCH,
    time_limit: float | None = TIME_LIMIT,
    seed: int | None = 0,
    max_work: float = checks.MAX_WORK,
) -> Centers | Siting:
    """The p places that minimise the greatest weighted distance from a node to the center that serves it.

    Args:
        graph: A networkx graph, a SciPy sparse matrix or a `Network`. If it is directed, a distance is
            the round trip. Or `Costs`, to choose among its sites for its customers; `x` is then their labels.
        p: How many new centers to place.
        absolute: Whether a center may lie inside an edge.
        site_capacity: The demand that each site can serve: one number, an array in the sites' order, or a
            mapping or Series by label. A site opens at most once. On a graph the sites are the nodes, so it
            needs `absolute=False`, and it may name a node attribute.
        split: With `site_capacity`, whether several sites may share one customer.
        capacity: The demand that a center can serve: one number, or one for each new center and then
            for each existing one. A node's demand may be split, and centers may share a place.
        demand: Of each node, given as `node_weight` is. The default is 1.
        existing: Nodes or `NetworkPoint`s that already have a center.
        length: The edge attribute that holds lengths: by default "length", else "weight", else all 1.
        node_weight: A node attribute, a mapping, or an array in node order. The default is 1.
        method: "auto" (any network), "paper" (a cactus, whose cycles may have a chord each; with
            capacities, a tree) or "naive" (tiny ones).
        search: How "paper" searches over the radii. "selection" and "sorted" list all of them. On a tree,
            "centroids" (equal weights, or centers at nodes), "matrices" (equal weights) and "parametric"
            (centers anywhere) list none, and take nearly linear time.
        time_limit: Seconds after which the search stops, with a `NotConverged` warning, the best
            centers found and a `lower_bound`. None is no limit.
        seed: For the local searches. The same seed gives the same result, unless the time runs out.
        max_work: The number of steps beyond which a call is refused.

    Returns:
        `Centers`. On a tree without capacities, its `witness` is p + 1 nodes, no two of which can share
        a center at a smaller radius. For `Costs` it is a `Siting`.

    Raises:
        Infeasible: If p centers cannot reach every node, or their capacities cannot hold the demand.
        TooLarge: If the call would pass `max_work`, or the time runs out before any plan is found.
        InputError: If an argument is malformed, or `method="paper"` does not apply to the network.

    Examples:
        >>> import locbench as lb
        >>> lb.p_center(lb.Network.from_edges(["a", "b"], ["b", "c"], [2, 6]), 1).x
        [NetworkPoint(u='c', v='b', offset=4.0)]
    """
    options = as_options(method, time_limit, max_work, seed)
    checks.require_choice(search, SEARCHES, "search")
    if search != DEFAULT_SEARCH and method != "paper":
        raise InputError(f"search belongs to method='paper', not {method!r}")
    switches = Switches(site_capacity, split)
    if switches.in_use(capacity) or isinstance(graph, Costs):
        existing = _existing_sites(graph, existing, absolute, switches)
        costs, demand, switches = on_costs(graph, demand, switches, length, node_weight)
        return _as_given(graph, center_of(costs, p, existing, capacity, demand, switches, options))
    problem = as_problem(graph, absolute, capacity, demand, existing, length, node_weight)
    p = as_new_count(p, problem.capacity, len(problem.existing.node))
    cactus = structure_of(problem, method)
    require_in_scope(problem, cactus, search)
    try:
        plan = smallest_radius(problem, cactus, p, options, search)
    except Undecided as stop:
        raise TooLarge(f"no way to serve all the demand was found: {stop}") from None
    assignment = assign(problem, cactus, plan)
    if problem.capacity is None and len(plan.places.node) < p:
        plan = with_spares(problem, plan, assignment, p)
        assignment = assign(problem, cactus, plan)
    draft, clients = _draft(problem, plan, assignment), np.flatnonzero(problem.clients)

    def rounding() -> float:
        """A distance is an offset along an edge, or a difference of two long paths."""
        return rounding_of_place(problem.network.lengths.sum(keepdims=True), problem.weights.max())

    return finish_plan(
        draft, "p_center", clients, problem.demand, plan.cause, rounding=rounding, fallback=plan.fallback
    )


@handing_over
def cover(
    graph: Any,
    radius: float,
    *,
    absolute: bool = True,
    share: float | None = None,
    opening_cost: Any = None,
    site_capacity: Any = None,
    split: bool = True,
    capacity: ArrayLike | None = None,
    demand: Any = None,
    existing: Iterable[Any] = (),
    length: str | None = None,
    node_weight: Any = None,
    method: str = "auto",
    time_limit: float | None = TIME_LIMIT,
    seed: int | None = 0,
    max_work: float = checks.MAX_WORK,
) -> Centers | Siting:
    """The fewest new centers that serve every node within a weighted distance of `radius`.

    Args:
        graph: A networkx graph, a SciPy sparse matrix or a `Network`. If it is directed, a distance is
            the round trip. Or `Costs`, to choose among its sites for its customers; `x` is then their labels.
        radius: The greatest weighted distance allowed from a node to the center that serves it.
        absolute: Whether a center may lie inside an edge.
        share: Serve only this part of the demand, such as 0.95. The result is then a `PartialCover`.
        opening_cost: Find the cheapest cover, where each new site costs so much. It is given as
            `site_capacity` is. On a graph, it and `share` need `absolute=False`.
        site_capacity: The demand that each site can serve: one number, an array in the sites' order, or a
            mapping or Series by label. A site opens at most once. On a graph the sites are the nodes, so it
            needs `absolute=False`, and it may name a node attribute.
        split: With `site_capacity`, whether several sites may share one customer.
        capacity: The demand that a center can serve: one number, or a list of the centers on offer and
            then the existing ones. The largest on offer are used first.
        demand: Of each node, given as `node_weight` is. The default is 1.
        existing: Nodes or `NetworkPoint`s that already have a center.
        length: The edge attribute that holds lengths: by default "length", else "weight", else all 1.
        node_weight: A node attribute, a mapping, or an array in node order. The default is 1.
        method: "auto", "paper" or "naive", as for `p_center`.
        time_limit: Seconds after which the search stops, with a `NotConverged` warning, the best
            cover found and a `lower_bound`. None is no limit.
        seed: For the local searches. The same seed gives the same result, unless the time runs out.
        max_work: The number of steps beyond which a call is refused.

    Returns:
        `Centers`, whose `objective` is how many, or what they cost. On a tree without capacities, its
        `witness` is as many nodes, no two of which can share a center. For `Costs` it is a `Siting`.

    Raises:
        Infeasible: If no site is within the radius of some customer, or the capacities do not suffice.
        TooLarge: If the call would pass `max_work`, or the time runs out before any plan is found.
        InputError: If an argument is malformed, or `method="paper"` does not apply to the network.

    Examples:
        >>> import locbench as lb
        >>> lb.cover(lb.Network.from_edges([0, 1, 2], [1, 2, 3]), 0.5).objective
        2
    """
    options = as_options(method, time_limit, max_work, seed)
    radius = as_radius(radius)
    switches = Switches(site_capacity, split, opening_cost, share)
    if switches.in_use(capacity) or isinstance(graph, Costs):
        existing = _existing_sites(graph, existing, absolute, switches)
        costs, demand, switches = on_costs(graph, demand, switches, length, node_weight)
        return _as_given(graph, cover_of(costs, radius, existing, capacity, demand, switches, options))
    problem = as_problem(graph, absolute, capacity, demand, existing, length, node_weight)
    radius = min(radius, ample_radius(problem))
    cactus = structure_of(problem, method)
    if isinstance(problem.capacity, np.ndarray):
        problem = problem._replace(capacity=as_offer(problem.capacity, len(problem.existing.node)))
    plan = fewest_centers(problem, cactus, radius, options)
    draft = _draft(problem, plan, assign(problem, cactus, plan), len(plan.places.node))
    clients = np.flatnonzero(problem.clients)
    return finish_plan(
        draft, "cover", clients, problem.demand, plan.cause, radius=radius, fallback=plan.fallback
    )


def _existing_sites(graph: Any, existing: Any, absolute: bool, switches: Switches) -> Any:
    """The labels of the existing sites, for a call that chooses among sites.

    On a graph the sites are its nodes, so `absolute` and centers inside edges are refused.
    """
    if isinstance(graph, Costs):
        return existing
    if absolute:
        raise InputError(
            f"{switches.in_use(None)[0]} needs a list of sites, and the inside of an edge is none. Pass "
            "absolute=False to choose among the nodes, or pass Costs.from_network(graph)"
        )
    places = as_list(() if existing is None else existing, "existing")
    if inside := [place for place in places if isinstance(place, NetworkPoint) and place.v is not None]:
        raise InputError(f"existing: {inside[0]} is inside an edge, but here the sites are the nodes")
    return [place.u if isinstance(place, NetworkPoint) else place for place in places]


def _as_given(graph: Any, found: Siting) -> Siting:
    """The result in the form that the input calls for: on a graph, sites become `NetworkPoint`s."""
    if isinstance(graph, Costs):
        return found
    parts = {field.name: getattr(found, field.name) for field in fields(found)}
    parts |= {name: [*map(NetworkPoint, parts[name])] for name in ("x", "existing")}
    parts["assignment"] = Assignment(*found.assignment)
    return (Centers if type(found) is Siting else type(found))(**parts)


def as_problem(
    graph: Any,
    absolute: bool = True,
    capacity: Any = None,
    demand: Any = None,
    existing: Iterable[Any] = (),
    length: str | None = None,
    node_weight: Any = None,
) -> Problem:
    """Check the arguments of `p_center` or `cover` on a graph, and gather them in a `Problem`."""
    network = as_network(graph, length)
    weights = node_values(graph, network, node_weight, "node_weight")
    demands = node_values(graph, network, demand, "demand")
    require_no_overflow(network, float(weights.max()))
    places = as_places(network, () if existing is None else existing, "existing")
    clients = weights > 0 if capacity is None else demands > 0
    if not clients.any():
        if capacity is not None:
            raise InputError("demand: every node's is zero, so there is nothing to serve")
        clients[0] = not len(places.node)
    return Problem(network, weights, demands, clients, places, bool(absolute), as_capacity(capacity, demands))


def _draft(problem: Problem, plan: Plan, assignment: Assignment, count: int | None = None) -> Centers:
    """The result, before `finish_plan` checks it.

    Its objective is `count` for a cover, or else the radius.
    """
    network, radius = problem.network, radius_of(problem, assignment)
    objective = radius if count is None else count
    capacity, counts = problem.capacity, (len(plan.places.node), len(problem.existing.node))
    return Centers(
        [to_point(network, place) for place in each(plan.places)],
        objective,
        plan.method,
        lower_bound=closed_bound(objective, plan.lower_bound),
        proof=None if plan.apart is None else [network.labels[node] for node in plan.apart.tolist()],
        radius=radius,
        existing=[to_point(network, place) for place in each(problem.existing)],
        assignment=assignment,
        capacities=None if capacity is None else capacities_of(capacity, *counts),
        labels=network.labels,
    )
