"""`p_center` and `cover`: check the input, pick a solver, and build the result."""

import math
import numbers
from collections.abc import Callable, Iterable
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from locbench.algorithms.costs.costs import Costs
from locbench.algorithms.network.cactus import ROOT, Cactus, NotACactus, cactus_of, spanning_forest
from locbench.algorithms.network.inputs import as_network, describe_sizes, node_values, require_no_overflow
from locbench.algorithms.network.places import as_places, each, to_point
from locbench.algorithms.p_center.blocks import chorded_blocks
from locbench.algorithms.p_center.capacitated import count_orders
from locbench.algorithms.sites.capacitated_search import CapacitatedMilp
from locbench.algorithms.p_center.chorded import ChordedSolver
from locbench.algorithms.sites.filling import Filling
from locbench.algorithms.p_center.growing_core import GrowingCore
from locbench.algorithms.p_center.naive import NaiveSolver
from locbench.algorithms.p_center.on_cactus import CactusSolver
from locbench.algorithms.p_center.problem import LOAD_SLACK, RADIUS_SLACK, Plan, Problem, ample_radius
from locbench.algorithms.p_center.result import Assignment, Centers, assign, radius_of, with_spares
from locbench.algorithms.primitives.finishing import finish, is_proved
from locbench.algorithms.primitives.tolerances import CLOSED_GAP
from locbench.algorithms.runtime.causes import ROUNDING_LIMIT, Cause, Undecided
from locbench.algorithms.runtime.stopping import GRACE_SECONDS, require_time
from locbench.algorithms.sites.request import as_capacity
from locbench.algorithms.sites.result import Siting
from locbench.algorithms.sites.solve import (
    TIME_LIMIT,
    Options,
    as_options,
    center_of,
    cover_of,
    refuse_graph_options,
)
from locbench.common import checks
from locbench.common.arrays import Ints
from locbench.common.errors import Infeasible, InputError, TooLarge

FEW_ORDERS = 720  # with more orders of the capacities than this, the integer program is faster
BYTES_PER_CENTER = 400

P = TypeVar("P", bound=Plan | None)


class Solver(Protocol):
    def smallest_radius(self, p: int) -> Plan | None: ...
    def fewest_centers(self, radius: float) -> Plan: ...


def p_center(
    graph: Any,
    p: int,
    *,
    absolute: bool = True,
    capacity: ArrayLike | None = None,
    demand: Any = None,
    existing: Iterable[Any] = (),
    length: str | None = None,
    node_weight: Any = None,
    method: str = "auto",
    time_limit: float | None = TIME_LIMIT,
    max_work: float = checks.MAX_WORK,
) -> Centers | Siting:
    """The p places that minimise the greatest weighted distance from a node to the center that serves it.

    Args:
        graph: A networkx graph, a SciPy sparse matrix or a `Network`. If it is directed, a distance is
            the round trip. Or `Costs`, to choose among its sites for its customers; `x` is then their labels.
        p: How many new centers to place.
        absolute: Whether a center may lie inside an edge.
        capacity: The demand that a center can serve: one number, or one for each new center and then
            for each existing one. A node's demand may be split, and centers may share a place.
        demand: Of each node, given as `node_weight` is. The default is 1.
        existing: Nodes or `NetworkPoint`s that already have a center.
        length: The edge attribute that holds lengths: by default "length", else "weight", else all 1.
        node_weight: A node attribute, a mapping, or an array in node order. The default is 1.
        method: "auto" (any network), "paper" (a cactus, whose cycles may have a chord each; with
            capacities, a tree) or "naive" (tiny ones).
        time_limit: Seconds after which the search stops, with a `NotConverged` warning, the best
            centers found and a `lower_bound`. None is no limit.
        max_work: The number of steps beyond which a call is refused.

    Returns:
        `Centers`. On a tree without capacities, its `witness` is p + 1 nodes, no two of which can share
        a center at a smaller radius.

    >>> from locbench import Network
    >>> p_center(Network.from_edges(["a", "b"], ["b", "c"], [2, 6]), 1).x
    [NetworkPoint(u='c', v='b', offset=4.0)]
    """
    options = as_options(method, time_limit, max_work)
    if isinstance(graph, Costs):
        refuse_graph_options(length, node_weight)
        return center_of(graph, p, existing, capacity, demand, options)
    problem = as_problem(graph, absolute, capacity, demand, existing, length, node_weight)
    p = checks.as_count(p, "p", least=0 if len(problem.existing.node) else 1)
    if isinstance(problem.capacity, np.ndarray) and len(problem.capacity) != p + len(problem.existing.node):
        raise InputError(
            f"capacity must be one number, or one for each of the {p} new and {len(problem.existing.node)} "
            f"existing centers, not {len(problem.capacity)} numbers"
        )
    cactus = _structure(problem, method)
    try:
        plan = _smallest_radius(problem, cactus, p, options)
    except Undecided as stop:
        raise TooLarge(f"no way to serve all the demand was found: {stop}") from None
    assignment = assign(problem, cactus, plan)
    if problem.capacity is None and len(plan.places.node) < p:
        plan = with_spares(problem, plan, assignment, p)
        assignment = assign(problem, cactus, plan)
    draft = _draft(problem, plan, assignment, radius_of(problem, assignment))
    return finish(draft, "p_center", plan.cause, fallback=plan.fallback)


def cover(
    graph: Any,
    radius: float,
    *,
    absolute: bool = True,
    capacity: ArrayLike | None = None,
    demand: Any = None,
    existing: Iterable[Any] = (),
    length: str | None = None,
    node_weight: Any = None,
    method: str = "auto",
    time_limit: float | None = TIME_LIMIT,
    max_work: float = checks.MAX_WORK,
) -> Centers | Siting:
    """The fewest new centers that serve every node within a weighted distance of `radius`.

    The other arguments are those of `p_center`. A list of capacities gives the centers on offer, and
    then the existing ones; the largest are used first.

    Returns:
        `Centers`, whose `objective` is how many. On a tree without capacities, its `witness` is as many
        nodes, no two of which can share a center.

    >>> from locbench import Network
    >>> cover(Network.from_edges([0, 1, 2], [1, 2, 3]), 0.5).objective
    2
    """
    options = as_options(method, time_limit, max_work)
    if not isinstance(radius, numbers.Real) or not float(radius) >= 0:
        raise InputError(f"radius must be a number that is not negative, not {radius!r}")
    if isinstance(graph, Costs):
        refuse_graph_options(length, node_weight)
        return cover_of(graph, float(radius), existing, capacity, demand, options)
    problem = as_problem(graph, absolute, capacity, demand, existing, length, node_weight)
    radius = min(float(radius), ample_radius(problem))
    cactus = _structure(problem, method)
    if isinstance(problem.capacity, np.ndarray):
        problem, plan = _fewest_on_offer(problem, cactus, radius, options)
    else:
        _require_room_for_centers(problem, max_work)
        plan = _ask(lambda solver: solver.fewest_centers(radius), problem, cactus, options)
    draft, flaw = _draft(problem, plan, assign(problem, cactus, plan), len(plan.places.node)), None
    if not is_proved(draft.radius, radius):
        needed = f"the centers need a radius of {draft.radius:.12g}, not {radius:.12g}"
        flaw = Cause("rounding", f"{needed}: {ROUNDING_LIMIT.advice}")
    return finish(draft, "cover", plan.cause, flaw=flaw, fallback=plan.fallback)


def as_problem(
    graph: Any,
    absolute: bool = True,
    capacity: Any = None,
    demand: Any = None,
    existing: Iterable[Any] = (),
    length: str | None = None,
    node_weight: Any = None,
) -> Problem:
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


def _structure(problem: Problem, method: str) -> Cactus | None:
    """The network as a cactus, if it is one. Where `paper` does not apply, this says why."""
    network = problem.network
    if method == "naive":
        return None
    try:
        cactus, fault = (None, "the graph is directed") if network.directed else (cactus_of(network), "")
    except NotACactus as error:
        cactus, fault = None, f"edge {network.edge_name(error.edge)} lies on two cycles"
    if cactus and problem.capacity is not None:
        if len(cactus.rings.start) > 1:
            fault = f"edge {network.edge_name(cactus.rings.edge[1])} lies on a cycle"
        elif len(problem.existing.node):
            fault = "there are existing centers"
    if fault and method == "paper" and not (problem.capacity is None and chorded_blocks(network)):
        scope = (
            "a cactus, or cycles with one chord each"
            if problem.capacity is None
            else "a tree, and only new centers, where there are capacities"
        )
        raise InputError(f"method='paper' needs {scope}, but {fault}; use 'auto'")
    return None if fault else cactus


def _ask(question: Callable[[Solver], P], problem: Problem, cactus: Cactus | None, options: Options) -> P:
    """The method's plan. Where an enumeration runs out of time, a heuristic gives one."""
    try:
        return question(_solver(problem, cactus, options))
    except Undecided as stop:
        if options.method != "naive":
            raise
        plan: Any = question(_solver(problem, None, options._replace(method="auto")))
        return plan and plan._replace(
            method="naive: cut short; centers by a greedy heuristic",
            cause=stop.cause,
            fallback="a greedy heuristic",
        )


def _solver(problem: Problem, cactus: Cactus | None, options: Options) -> Solver:
    if options.method == "naive":
        return NaiveSolver(problem, options.deadline + GRACE_SECONDS, options.max_work)
    paper = options.method == "paper"
    few_orders = (
        not isinstance(problem.capacity, np.ndarray) or count_orders(problem.capacity) <= FEW_ORDERS + 0.5
    )
    if cactus and (paper or few_orders):
        return CactusSolver(problem, cactus, paper, options.deadline, options.max_work)
    if problem.capacity is None and (blocks := chorded_blocks(problem.network)):
        limits = options.deadline, options.max_work
        return ChordedSolver(problem, blocks, paper, *limits, lambda: _general_solver(problem, options))
    return _general_solver(problem, options)


def _general_solver(problem: Problem, options: Options) -> Solver:
    general = GrowingCore if problem.capacity is None else CapacitatedMilp
    return general(problem, options.deadline, options.max_work)


def _smallest_radius(problem: Problem, cactus: Cactus | None, p: int, options: Options) -> Plan:
    _require_enough_centers(problem, _components(problem, cactus), p)
    _require_room_for_centers(problem, options.max_work)
    if isinstance(problem.capacity, float):
        p = min(p, int(np.ceil(problem.demand / problem.capacity).sum()))  # enough for a radius of zero
    plan = _ask(lambda solver: solver.smallest_radius(p), problem, cactus, options)
    if plan is None:
        raise Infeasible(
            "the capacities cannot be shared out so that each component has enough for its demand"
        )
    return plan


def _fewest_on_offer(
    problem: Problem, cactus: Cactus | None, radius: float, options: Options
) -> tuple[Problem, Plan]:
    """The first plan within the radius as the offered capacities are taken up, and the problem it solves."""
    assert isinstance(problem.capacity, np.ndarray)
    offered = len(problem.capacity) - len(problem.existing.node)
    if offered < 0:
        raise InputError(
            f"capacity must end with one for each of the {len(problem.existing.node)} existing centers"
        )
    largest_first, existing = -np.sort(-problem.capacity[:offered]), problem.capacity[offered:]
    loose, quick, count = radius * (1 + RADIUS_SLACK), None, 0

    def taking(count: int) -> Problem:
        return problem._replace(capacity=np.append(largest_first[:count], existing))

    if cactus is None and options.method == "auto":
        quick = CapacitatedMilp(problem, options.deadline, options.max_work).greedy_plan(loose, offered)
    try:
        for count in range(offered + 1):
            if quick and len(quick.places.node) == count:
                return taking(count), quick._replace(lower_bound=count)
            require_time(options.deadline + GRACE_SECONDS)
            try:
                plan = _smallest_radius(taking(count), cactus, count, options)
            except Infeasible:
                if count == offered:
                    raise
                continue
            reached = radius_of(taking(count), assign(taking(count), cactus, plan))
            if reached <= loose:
                return taking(count), plan._replace(lower_bound=count)
            if plan.cause and plan.lower_bound <= loose:
                raise Undecided(plan.cause)
    except Undecided as stop:
        quick = quick or Filling(problem, loose, None, math.inf).plan(offered)
        if quick is None:
            raise TooLarge(f"no way to serve all the demand within the radius was found: {stop}") from None
        return taking(len(quick.places.node)), quick._replace(lower_bound=count, cause=stop.cause)
    needed = f"at least {plan.lower_bound:g}" if plan.cause else f"{reached:g}"
    raise Infeasible(f"all {offered} centers on offer need a radius of {needed}, which is above {radius:g}")


def _components(problem: Problem, cactus: Cactus | None) -> Ints:
    network = problem.network
    if not network.directed:
        forest = cactus.forest if cactus else spanning_forest(network.adjacency)
        if np.count_nonzero(forest.parent == ROOT) == 1:
            return np.zeros(len(network), np.int64)
    return network.components()


def _require_enough_centers(problem: Problem, component: Ints, p: int) -> None:
    existing, count = problem.existing, int(component.max()) + 1
    if problem.capacity is not None:
        total, centers = float(problem.demand.sum()), p + len(existing.node)
        room = float(np.sum(problem.capacity)) * (1 if np.ndim(problem.capacity) else centers)
        if room * (1 + LOAD_SLACK) < total:
            raise Infeasible(
                f"{centers} centers can serve {room:.12g} in all, but the demand is {total:.12g}"
            )
    if count == 1:
        return
    needs = np.bincount(component[problem.clients], minlength=count) > 0
    if isinstance(problem.capacity, float):
        needs = np.ceil(np.bincount(component, problem.demand) / problem.capacity * (1 - LOAD_SLACK))
    # A center on an arc between two components can make a round trip to neither.
    network, inside = problem.network, existing.edge[existing.edge >= 0]
    stranded = component[
        network.tails[inside[component[network.tails[inside]] != component[network.heads[inside]]]]
    ]
    present = np.bincount(component[existing.node], minlength=count) - np.bincount(stranded, minlength=count)
    needed = int(np.maximum(needs - present, 0).sum())
    if needed > p:
        kind = "strongly connected " if network.directed else ""
        raise Infeasible(
            f"the graph has {describe_sizes(component, kind)}, which need {needed} new centers, but p is {p}"
        )


def _require_room_for_centers(problem: Problem, max_work: float) -> None:
    if isinstance(problem.capacity, float):
        count = min(float(problem.demand.sum()) / problem.capacity, 1e300)
        checks.require_affordable(
            f"a list of {count:.3g} centers", 1000 * count, max_work, BYTES_PER_CENTER * count
        )


def _draft(problem: Problem, plan: Plan, assignment: Assignment, objective: float) -> Centers:
    network = problem.network
    lower_bound = objective if is_proved(objective, plan.lower_bound, 2 * CLOSED_GAP) else plan.lower_bound
    count = len(plan.places.node) + len(problem.existing.node)
    return Centers(
        [to_point(network, place) for place in each(plan.places)],
        objective,
        plan.method,
        lower_bound=lower_bound,
        proof=None if plan.apart is None else [network.labels[node] for node in plan.apart.tolist()],
        radius=radius_of(problem, assignment),
        existing=[to_point(network, place) for place in each(problem.existing)],
        assignment=assignment,
        capacities=None if problem.capacity is None else np.full(count, problem.capacity),
        labels=network.labels,
    )
