"""`p_median` and `max_cover`, and `p_center` and `cover` on `Costs`: check the input and pick a method."""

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
from locbench.algorithms.sites import models, naive
from locbench.algorithms.sites.arguments import (
    TIME_LIMIT,
    Options,
    Switches,
    as_new_count,
    as_offer,
    as_options,
    as_radius,
    refuse_graph_options,
    usable_count,
)
from locbench.algorithms.sites.capacitated_median import CapacitatedMedian
from locbench.algorithms.sites.capacitated_search import CapacitatedSearch
from locbench.algorithms.sites.center_search import FewestSites, SmallestRadius
from locbench.algorithms.sites.core_cover import with_spares
from locbench.algorithms.sites.handover import handing_over
from locbench.algorithms.sites.median import Median
from locbench.algorithms.sites.model import Model
from locbench.algorithms.sites.problem import OutOfReach, Plan
from locbench.algorithms.sites.request import Request
from locbench.algorithms.sites.result import PartialCover, Siting
from locbench.algorithms.sites.tolerances import loosened
from locbench.common import checks
from locbench.common.errors import Infeasible, InputError
from locbench.inputs.doubts import warn_caller

FREE_NODES = 200  # of the search without capacities, which gives the one with them a start and a bound


@handing_over
def p_median(
    costs: Any,
    p: int | None = None,
    *,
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
) -> Siting:
    """The p sites that minimise the sum of each customer's weighted cost from the site that serves it.

    Args:
        costs: `Costs`, or a graph as for `p_center`, whose nodes are then both sites and customers.
        p: How many new sites to open. With `opening_cost` it may be None, and the costs then decide.
        opening_cost: What each new site adds to the objective: one number, an array in the sites' order, or a
            mapping or Series by label. Of a graph, it may name a node attribute.
        site_capacity: The demand that each site can serve, given as `opening_cost` is. A site opens at most
            once. A customer who is split pays by its shares.
        split: With `site_capacity`, whether several sites may share one customer.
        capacity: The demand that a center can serve, where two centers may stand on one site: one number, or
            one for each new center and then for each existing one. Most plans want `site_capacity`.
        demand: Of each customer, as an array or by label. The default is 1.
        existing: The labels of sites that are open already.
        length: Of a graph, the edge attribute that holds lengths.
        node_weight: Of a graph: a node attribute, a mapping, or an array in node order.
        method: "auto", or "naive" for every set of sites.
        time_limit: Seconds after which the search stops, with a `NotConverged` warning, the best sites
            found and a `lower_bound`. None is no limit.
        seed: For the local searches. The same seed gives the same result, unless the time runs out.
        max_work: The number of steps beyond which a call is refused.

    Returns:
        A `Siting`, whose `x` lists the labels of the new sites.

    Raises:
        Infeasible: If some customer is out of reach, or the capacities cannot hold the demand.
        TooLarge: If the call would pass `max_work`.
        InputError: If an argument is malformed, or the method is "paper".

    Examples:
        >>> import locbench as lb
        >>> costs = lb.Costs.from_matrix([[0, 4, 9], [4, 0, 5], [9, 5, 0]], weights=[2, 1, 1])
        >>> lb.p_median(costs, 2).x, lb.p_median(costs, None, opening_cost=[10, 3, 9]).x
        ([0, 2], [1])
    """
    options = as_options(method, time_limit, max_work, seed)
    switches = Switches(site_capacity, split, opening_cost)
    costs, demand, switches = on_costs(costs, demand, switches, length, node_weight)
    if p is None and opening_cost is None:
        raise InputError("p must be a whole number; it may be None only with opening_cost")
    if switches.in_use(capacity):
        model = _model(costs, existing, demand, switches, options)
        p = None if p is None else as_new_count(p, None, len(model.existing))
        return models.median(model, p, costs.weights if demand is None else model.demand)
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


@handing_over
def max_cover(
    costs: Any,
    p: int,
    radius: float,
    *,
    site_capacity: Any = None,
    split: bool = True,
    demand: Any = None,
    existing: Iterable[Any] = (),
    length: str | None = None,
    node_weight: Any = None,
    method: str = "auto",
    time_limit: float | None = TIME_LIMIT,
    seed: int | None = 0,
    max_work: float = checks.MAX_WORK,
) -> PartialCover:
    """The p sites that leave the least weight of customers beyond a radius (Church and ReVelle's problem).

    Args:
        costs: `Costs`, or a graph as for `p_center`, whose nodes are then both sites and customers.
        p: How many new sites to open.
        radius: The greatest cost at which a site covers a customer. Weights never scale it.
        site_capacity: The demand that each site can serve: one number, an array in the sites' order, or a
            mapping or Series by label. A customer who is served in part counts by that part of its weight.
        split: With `site_capacity`, whether a customer may be served in part, or by several sites.
        demand: What each customer takes of a capacity, as an array or by label. The default is 1.
        existing: The labels of sites that are open already.
        length: Of a graph, the edge attribute that holds lengths.
        node_weight: Of a graph: a node attribute, a mapping, or an array in node order.
        method: "auto", or "naive" for every set of p.
        time_limit: Seconds after which the search stops, with a `NotConverged` warning, the best sites
            found and a `lower_bound`. None is no limit.
        seed: For the local searches. The same seed gives the same result, unless the time runs out.
        max_work: The number of steps beyond which a call is refused.

    Returns:
        A `PartialCover`. Its `objective` is the weight left out, and `left_out` names those customers.
        `covered` is the rest of the weight, and `share` its part of the whole.

    Raises:
        TooLarge: If the call would pass `max_work`.
        InputError: If an argument is malformed, or the method is "paper".

    Examples:
        >>> import locbench as lb
        >>> homes = lb.Costs.from_points([[0, 0], [1, 0], [2, 0], [9, 0]], weights=[3, 1, 2, 2])
        >>> best = lb.max_cover(homes, 1, radius=1)
        >>> best.x, best.objective, best.covered, best.share, best.left_out
        ([1], 2.0, 6.0, 0.75, [3])
    """
    options, radius = as_options(method, time_limit, max_work, seed), as_radius(radius)
    costs, demand, switches = on_costs(costs, demand, Switches(site_capacity, split), length, node_weight)
    switches.in_use(None)
    model = _model(costs, existing, demand, switches, options, optional=True)
    p = as_new_count(p, None, len(model.existing))
    if site_capacity is None and np.ptp(costs.weights) == 0 and np.ptp(model.demand) > 0:
        warn_caller(
            "max_cover counts weights, which are all equal here; to cover most demand, make it the weights"
        )
    found = models.max_cover(model, p, radius, costs.weights if demand is None else model.demand)
    assert isinstance(found, PartialCover)
    return found


def on_costs(
    given: Any, demand: Any, switches: Switches, length: str | None, node_weight: Any
) -> tuple[Costs, Any, Switches]:
    """Turn a graph into the `Costs` among its nodes, and look up the node attributes that options name.

    `Costs` pass through unchanged.
    """
    if isinstance(given, Costs):
        refuse_graph_options(length, node_weight)
        return given, demand, switches
    if hasattr(given, "__array__") or isinstance(given, list | tuple):
        raise InputError("costs must be Costs or a graph; use Costs.from_matrix or Costs.from_points")
    if isinstance(demand, str):
        demand = node_values(given, as_network(given, length, obeys_zones=True), demand, "demand")
    costs = Costs.from_network(given, weights=node_weight, length=length)
    return costs, demand, switches.with_attributes_of(given)


def center_of(
    costs: Costs, p: int, existing: Any, capacity: Any, demand: Any, switches: Switches, options: Options
) -> Siting:
    """`p_center` on `Costs`."""
    if switches.in_use(capacity):
        model = _model(costs, existing, demand, switches, options)
        return models.center(model, as_new_count(p, None, len(model.existing)))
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
    costs: Costs,
    radius: float,
    existing: Any,
    capacity: Any,
    demand: Any,
    switches: Switches,
    options: Options,
) -> Siting:
    """`cover` on `Costs`."""
    if switches.share is not None and demand is None and np.ptp(costs.weights) > 0:
        warn_caller(
            "share counts each customer as 1, and weights scale the radius; to count weights, pass demand="
        )
    if switches.in_use(capacity):
        return models.cover(
            _model(costs, existing, demand, switches, options, switches.share is not None), radius
        )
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
    _refuse_paper(options)
    return Request(costs, existing, capacity, demand)


def _model(
    costs: Costs, existing: Any, demand: Any, switches: Switches, options: Options, optional: bool = False
) -> Model:
    _refuse_paper(options)
    return Model(costs, existing, demand, switches, options, optional)


def _refuse_paper(options: Options) -> None:
    if options.method == "paper":
        raise InputError(
            "method='paper' needs a cactus, and has no algorithm over candidate sites; use 'auto'"
        )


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
        """A lower and an upper bound on the radius without capacities."""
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
