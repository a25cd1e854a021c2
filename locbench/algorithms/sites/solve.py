"""`p_median`, and `p_center` and `cover` on `Costs`: check the input, pick a method, and build the result."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from locbench.algorithms.costs.costs import Costs
from locbench.algorithms.network.inputs import as_network, node_values
from locbench.algorithms.runtime.causes import Undecided
from locbench.algorithms.runtime.progress import silenced
from locbench.algorithms.runtime.stopping import GRACE_SECONDS
from locbench.algorithms.sites import naive
from locbench.algorithms.sites.arguments import (
    TIME_LIMIT,
    Options,
    as_new_count,
    as_offer,
    as_options,
    refuse_graph_options,
    usable_count,
)
from locbench.algorithms.sites.capacitated_median import CapacitatedMedian
from locbench.algorithms.sites.capacitated_search import CapacitatedSearch
from locbench.algorithms.sites.center_search import FewestSites, SmallestRadius
from locbench.algorithms.sites.core_cover import with_spares
from locbench.algorithms.sites.median import Median
from locbench.algorithms.sites.problem import OutOfReach, Plan
from locbench.algorithms.sites.request import Request
from locbench.algorithms.sites.result import Siting
from locbench.algorithms.sites.tolerances import loosened
from locbench.common import checks
from locbench.common.errors import Infeasible, InputError

FREE_NODES = 200  # of the search without capacities, which gives the one with them a start and a bound


def p_median(
    costs: Any,
    p: int,
    *,
    capacity: ArrayLike | None = None,
    demand: Any = None,
    existing: Iterable[Any] = (),
    length: str | None = None,
    node_weight: Any = None,
    method: str = "auto",
    time_limit: float | None = TIME_LIMIT,
    seed: int | None = 0,
    max_work: float = checks.MAX_WORK,
) -> Siting:
    """The p sites that minimise the sum of each customer's weighted cost from the site that serves it.

    Args:
        costs: `Costs`, or a graph as for `p_center`, whose nodes are then both sites and customers.
        p: How many new sites to open.
        capacity: The demand that a center can serve: one number, or one for each new center and then for
            each existing one. A customer may be split, and then pays by its shares.
        demand: Of each customer, as an array or by label. The default is 1.
        existing: The labels of sites that are open already.
        length: Of a graph, the edge attribute that holds lengths.
        node_weight: Of a graph: a node attribute, a mapping, or an array in node order.
        method: "auto", or "naive" for every set of p.
        time_limit: Seconds after which the search stops, with a `NotConverged` warning, the best sites
            found and a `lower_bound`. None is no limit.
        seed: For the local searches. The same seed gives the same result, unless the time runs out.
        max_work: The number of steps beyond which a call is refused.

    >>> p_median(Costs.from_matrix([[0, 4, 9], [4, 0, 5], [9, 5, 0]], weights=[2, 1, 1]), 2).x
    [0, 2]
    """
    options = as_options(method, time_limit, max_work, seed)
    if isinstance(costs, Costs):
        refuse_graph_options(length, node_weight)
    elif hasattr(costs, "__array__") or isinstance(costs, list | tuple):
        raise InputError("costs must be Costs or a graph; use Costs.from_matrix or Costs.from_points")
    else:
        if isinstance(demand, str):
            demand = node_values(costs, as_network(costs, length, obeys_zones=True), demand, "demand")
        costs = Costs.from_network(costs, weights=node_weight, length=length)
    request = _request(costs, existing, capacity, demand, options)
    p, amounts = (
        as_new_count(p, request.capacity, len(request.existing)),
        costs.weights if demand is None else None,
    )
    with request.explaining(f"{p} new sites"):
        if capacity is not None:
            return _median_with_capacities(request, p, options)
        if method == "naive":
            plan = naive.best_set(request.problem, p, np.sum, options.deadline, max_work)
        else:
            plan = Median(request.problem, options.deadline, options.seed, request.existing).solve(p)
    sites = with_spares(request.problem, plan.sites, request.existing, p, options.deadline)
    return request.result(plan._replace(sites=sites), "p_median", amounts=amounts)


def center_of(costs: Costs, p: int, existing: Any, capacity: Any, demand: Any, options: Options) -> Siting:
    request = _request(costs, existing, capacity, demand, options)
    p, problem = as_new_count(p, request.capacity, len(request.existing)), request.problem
    with request.explaining(f"{p} new sites"):
        if capacity is not None:
            return request.result(_center_with_capacities(request, p, options), "p_center")
        if options.method == "naive":
            plan = naive.best_set(problem, p, np.max, options.deadline, options.max_work)
        else:
            plan = SmallestRadius(problem, options.deadline, options.seed).solve(p)
    return request.result(
        plan._replace(sites=with_spares(problem, plan.sites, request.existing, p, options.deadline)),
        "p_center",
    )


def cover_of(
    costs: Costs, radius: float, existing: Any, capacity: Any, demand: Any, options: Options
) -> Siting:
    request = _request(costs, existing, capacity, demand, options)
    problem, (method, deadline, max_work, seed) = request.problem, options
    loose = loosened(radius)
    if capacity is not None or method == "naive":  # these measure every pair anyway
        request.require_within(radius, deadline)
    if capacity is not None:
        return request.result(_cover_with_capacities(request, radius, options), "cover", within=radius)
    with request.explaining("the sites"):
        if method == "naive":
            plan = naive.fewest(
                lambda p: naive.best_set(problem, p, np.max, deadline, max_work), loose, len(costs.sites)
            )
        else:
            try:
                plan = FewestSites(problem, deadline, seed).solve(loose)
            except OutOfReach as failure:
                request.require_within(radius, deadline)
                raise Infeasible(
                    f"no site is within {radius:g} of {request.named(failure.customers)}"
                ) from None
    return request.result(plan, "cover", within=radius)


def _request(costs: Costs, existing: Any, capacity: Any, demand: Any, options: Options) -> Request:
    if options.method == "paper":
        raise InputError(
            "method='paper' needs a cactus, and has no algorithm over candidate sites; use 'auto'"
        )
    return Request(costs, existing, capacity, demand)


def _usable(request: Request, p: float, options: Options) -> int:
    assert request.capacity is not None
    return usable_count(p, request.capacity, request.demand, len(request.existing), options.max_work)


def _search(request: Request, capacity: Any, deadline: float, max_work: float) -> CapacitatedSearch:
    return CapacitatedSearch(
        request.candidates(), request.demand[request.clients], capacity, deadline, max_work
    )


def _center_with_capacities(request: Request, p: int, options: Options) -> Plan:
    count, (method, deadline, max_work, seed) = _usable(request, p, options), options
    if method == "naive":
        loads = request.loads(request.candidates(), max_work, deadline)
        return naive.best_with_capacities(loads, request.capacities(count)[:count], deadline, max_work)
    search = _search(request, request.capacity, deadline, max_work)

    def unlimited() -> tuple[float, float]:
        free = SmallestRadius(request.problem, deadline, seed)
        with silenced():
            plan = free.solve(p)
        return plan.lower_bound, math.inf if plan.cause else free.high

    return search.smallest_radius(count, unlimited)


def _cover_with_capacities(request: Request, radius: float, options: Options) -> Plan:
    assert request.capacity is not None
    request.capacity = as_offer(request.capacity, len(request.existing))
    most, (method, deadline, max_work, _) = _usable(request, math.inf, options), options
    with request.explaining(f"within {radius:g}, the {most} centers on offer"):
        if method == "naive":
            loads, new = request.loads(request.candidates(), max_work, deadline), request.capacities(most)
            return naive.fewest(
                lambda p: naive.best_with_capacities(loads, new[:p], deadline, max_work),
                loosened(radius),
                most,
            )
        search = _search(request, request.capacity, deadline, max_work)
        return search.tightened(search.fewest_centers(radius), radius)


def _median_with_capacities(request: Request, p: int, options: Options) -> Siting:
    method, deadline, max_work, seed = options
    count = _usable(request, p, options)
    capacities = request.capacities(count)
    search, new = _search(request, capacities, deadline + GRACE_SECONDS, max_work), capacities[:count]
    if method == "naive":
        loads = request.loads(search.candidates, max_work, deadline)
        return request.result(naive.cheapest_with_capacities(loads, new, deadline, max_work), "p_median")
    with silenced():  # capacities only raise the cost
        free = Median(request.problem, deadline, seed, request.existing).solve(p, FREE_NODES)
    start = search.any_plan(count, free.sites)._replace(lower_bound=free.lower_bound)
    try:
        loads = request.loads(search.candidates, max_work, deadline)
    except Undecided as stop:
        return request.result(start._replace(cause=stop.cause), "p_median")
    return request.result(CapacitatedMedian(loads, new, start, deadline, max_work).solve(), "p_median")
