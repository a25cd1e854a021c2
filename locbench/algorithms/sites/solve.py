"""`p_median`, and `p_center` and `cover` on `Costs`: check the input, pick a method, and build the result."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from locbench.algorithms.costs.costs import Costs
from locbench.algorithms.costs.sources import FARTHEST
from locbench.algorithms.network.inputs import as_network, node_values
from locbench.algorithms.runtime.progress import silenced
from locbench.algorithms.runtime.stopping import GRACE_SECONDS, deadline_after, seconds_left
from locbench.algorithms.sites import naive
from locbench.algorithms.sites.capacitated import Capacitated
from locbench.algorithms.sites.capacitated_median import capacitated_median
from locbench.algorithms.sites.center_search import FewestSites, SmallestRadius
from locbench.algorithms.sites.core_cover import with_spares
from locbench.algorithms.sites.median import Median
from locbench.algorithms.sites.problem import weighted
from locbench.algorithms.sites.request import Request
from locbench.algorithms.sites.result import Siting
from locbench.algorithms.sites.tolerances import RADIUS_SLACK
from locbench.common import checks
from locbench.common.errors import Infeasible, InputError

METHODS = ("auto", "paper", "naive")
TIME_LIMIT = 300.0


class Options(NamedTuple):
    method: str
    deadline: float
    max_work: float


def as_options(method: str, time_limit: float | None, max_work: float) -> Options:
    checks.require_choice(method, METHODS)
    return Options(method, deadline_after(time_limit), checks.as_positive(max_work, "max_work"))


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
        max_work: The number of steps beyond which a call is refused.

    >>> p_median(Costs.from_matrix([[0, 4, 9], [4, 0, 5], [9, 5, 0]], weights=[2, 1, 1]), 2).x
    [0, 2]
    """
    options = as_options(method, time_limit, max_work)
    if isinstance(costs, Costs):
        refuse_graph_options(length, node_weight)
    elif hasattr(costs, "__array__") or isinstance(costs, list | tuple):
        raise InputError("costs must be Costs or a graph; use Costs.from_matrix or Costs.from_points")
    else:
        if demand is None or isinstance(demand, str):
            demand = (
                node_values(costs, as_network(costs, length), demand, "demand")
                if capacity is not None
                else None
            )
        costs = Costs.from_network(costs, weights=node_weight, length=length)
    request = _request(costs, existing, capacity, demand, options)
    p, amounts = request.count(p), costs.weights if demand is None else None
    with request.explaining(f"{p} new sites"):
        if capacity is not None:
            return _median_with_capacities(request, p, options)
        if method == "naive":
            plan = naive.best_set(request.problem, p, np.sum, options.deadline, max_work)
        else:
            plan = Median(request.problem, options.deadline, request.existing).solve(p)
    return request.result(
        plan._replace(sites=np.setdiff1d(plan.sites, request.existing)), "p_median", amounts=amounts
    )


def center_of(costs: Costs, p: int, existing: Any, capacity: Any, demand: Any, options: Options) -> Siting:
    request = _request(costs, existing, capacity, demand, options)
    p, problem, (method, deadline, max_work) = request.count(p), request.problem, options
    with request.explaining(f"{p} new sites"):
        if capacity is None and method == "naive":
            plan = naive.best_set(problem, p, np.max, deadline, max_work)
        elif capacity is None:
            plan = SmallestRadius(problem, deadline).solve(p)
        else:
            new, loads = request.new_capacities(p, max_work), request.loads(max_work)
            if method == "naive":
                return request.result(
                    naive.best_with_capacities(loads, new, deadline, max_work), "p_center", new
                )
            with silenced():  # capacities only raise the radius
                low = SmallestRadius(problem, _partway(deadline)).solve(p).lower_bound
            return request.result(Capacitated(loads, deadline).smallest_radius(new, low), "p_center", new)
    return request.result(
        plan._replace(sites=with_spares(problem, plan.sites, request.existing, p)), "p_center"
    )


def cover_of(
    costs: Costs, radius: float, existing: Any, capacity: Any, demand: Any, options: Options
) -> Siting:
    request = _request(costs, existing, capacity, demand, options)
    problem, (method, deadline, max_work) = request.problem, options
    loose, clients = min(radius * (1 + RADIUS_SLACK), FARTHEST), request.clients
    least = weighted(costs.weights[clients], costs.source.least_costs()[clients])
    if (least > loose).any():
        lost = request.named(clients[least > loose])
        raise Infeasible(f"no site is within {radius:g} of {lost}; it takes a radius of {least.max():.12g}")
    if capacity is None:
        with request.explaining("the sites"):
            if method == "naive":
                plan = naive.fewest(
                    lambda p: naive.best_set(problem, p, np.max, deadline, max_work), loose, len(costs.sites)
                )
            else:
                plan = FewestSites(problem, deadline).solve(loose)
        return request.result(plan, "cover")
    most = (
        len(request.capacity) - len(request.existing) if isinstance(request.capacity, np.ndarray) else 2**62
    )
    if most < 0:
        raise InputError(
            f"capacity must end with one for each of the {len(request.existing)} existing centers"
        )
    new, loads = -np.sort(-request.new_capacities(most, max_work)), request.loads(max_work)
    with request.explaining(f"within {radius:g}, the {len(new)} centers on offer"):
        if method == "naive":
            plan = naive.fewest(
                lambda p: naive.best_with_capacities(loads, new[:p], deadline, max_work), loose, len(new)
            )
        else:
            plan = Capacitated(loads, deadline).fewest(loose, new)
    return request.result(plan, "cover", new[: len(plan.sites)])


def refuse_graph_options(length: Any, node_weight: Any) -> None:
    if length is not None or node_weight is not None:
        raise InputError("length= and node_weight= are for graphs; give Costs its weights= when you build it")


def _request(costs: Costs, existing: Any, capacity: Any, demand: Any, options: Options) -> Request:
    if options.method == "paper":
        raise InputError(
            "method='paper' needs a cactus, and has no algorithm over candidate sites; use 'auto'"
        )
    return Request(costs, existing, capacity, demand)


def _partway(deadline: float) -> float:
    return deadline - 0.75 * seconds_left(deadline) if deadline < math.inf else deadline


def _median_with_capacities(request: Request, p: int, options: Options) -> Siting:
    method, deadline, max_work = options
    if method == "naive":
        raise InputError("method='naive' does not take capacities in p_median; use 'auto'")
    new, loads = request.new_capacities(p, max_work), request.loads(max_work)
    with silenced():  # capacities only raise the cost
        free = Median(request.problem, _partway(deadline), request.existing).solve(p)
    start = Capacitated(loads, deadline + GRACE_SECONDS).any_plan(new, free.sites)
    return request.result(
        capacitated_median(loads, new, start._replace(lower_bound=free.lower_bound), deadline),
        "p_median",
        new,
    )
