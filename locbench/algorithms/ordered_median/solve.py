"""`ordered_median` and `discrete_ordered_median`: check the input, run a method, and build the result."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from locbench.algorithms.costs.costs import Costs
from locbench.algorithms.network.cactus import ROOT, Forest, spanning_forest
from locbench.algorithms.network.centroids import view_from
from locbench.algorithms.network.graph import NetworkPoint
from locbench.algorithms.network.inputs import (
    LARGEST_TOTAL,
    as_network,
    describe_sizes,
    node_values,
    require_no_overflow,
)
from locbench.algorithms.network.places import AT_NODE, Place, as_columns, to_point
from locbench.algorithms.network.shortest_paths import distances_from, first_steps, hops_from
from locbench.algorithms.ordered.inputs import METHODS, as_signed_weights, largest_factor
from locbench.algorithms.ordered.lambdas import OrderedSum, as_lambdas
from locbench.algorithms.ordered_median import centroid_search
from locbench.algorithms.ordered_median.bounded_search import BoundedSearch
from locbench.algorithms.ordered_median.cases import case_of
from locbench.algorithms.ordered_median.cut_searches import is_small_world_median, median_by_cut_searches
from locbench.algorithms.ordered_median.each_node import best_of_rows
from locbench.algorithms.ordered_median.naive import try_every_point, try_every_row
from locbench.algorithms.ordered_median.problem import Candidate, Problem
from locbench.algorithms.ordered_median.unreachable import finite_sites
from locbench.algorithms.primitives.finishing import finish
from locbench.algorithms.primitives.randomness import Stream, new_stream
from locbench.algorithms.primitives.rounding import rounding_of_place
from locbench.algorithms.primitives.solution import Solution
from locbench.algorithms.primitives.tolerances import CLOSED_GAP
from locbench.algorithms.primitives.vectors import inner
from locbench.algorithms.runtime.causes import Undecided
from locbench.algorithms.runtime.stopping import GRACE_SECONDS, deadline_after, limit_reached
from locbench.common import checks
from locbench.common.charges import charge
from locbench.common.errors import InputError
from locbench.inputs.doubts import aligned, index_of

ENTRIES_AT_ONCE = 2**16


def ordered_median(
    graph: Any,
    lambdas: str | ArrayLike,
    *,
    absolute: bool = True,
    length: str | None = None,
    node_weight: Any = None,
    method: str = "auto",
    seed: int | None = 0,
    time_limit: float | None = None,
    max_work: float = checks.MAX_WORK,
) -> Solution[NetworkPoint]:
    """Find the place x on a network that minimises Σ λ_i · (i-th smallest weighted distance to a node).

    Args:
        graph: A connected networkx graph, SciPy sparse matrix or `Network`. If it is directed, it must be
            strongly connected, and a distance is the round trip.
        lambdas: A non-negative number for each rank, the nearest first. Or a name: "median", "center",
            "k-centrum:K" (the sum of the K greatest), "centdian:MU" (a blend of median and center) or
            "trimmed:A:B" (all but the A nearest and B farthest).
        absolute: Whether x may lie inside an edge. False keeps it at a node.
        length: The edge attribute of a networkx graph that holds lengths: by default "length", else "weight",
            else all 1.
        node_weight: The name of a node attribute, a mapping by label, or an array in node order. The default
            is 1. A node of negative weight wants x far away.
        method: "auto", "paper" (the algorithm of Kalcsics, Nickel, Puerto and Tamir for the case) or "naive"
            (every point where two distances meet).
        seed: Seeds the random choices of "paper" on trees. The same seed gives the same result.
        time_limit: Seconds after which the search returns its best place with a `lower_bound`. None is no
            limit.
        max_work: The number of steps beyond which "paper" and "naive" are refused, and at which "auto" stops
            as it does at `time_limit`. `math.inf` lifts the limit.

    Returns:
        A `Solution` whose `x` is a `NetworkPoint`. It has no witness.

    Raises:
        InputError: If an argument is malformed, or the graph is not connected.
        TooLarge: If "paper" or "naive" would pass `max_work` or the free memory.

    Warns:
        NotConverged: If the search stops at `time_limit` or `max_work`.

    Examples:
        >>> import locbench as lb
        >>> road = lb.Network.from_edges(["a", "b"], ["b", "c"], [2, 6])
        >>> lb.ordered_median(road, "center").x
        NetworkPoint(u='c', v='b', offset=4.0)
    """
    checks.require_choice(method, METHODS)
    deadline, max_work = deadline_after(time_limit), checks.as_positive(max_work, "max_work")
    stream, network = new_stream(seed), as_network(graph, length)
    weights = node_values(graph, network, node_weight, "node_weight", signed=True)
    total = OrderedSum(as_lambdas(lambdas, len(network)))
    require_no_overflow(network, largest_factor(weights, total.lambdas))
    problem = Problem(network, weights, total, bool(absolute))
    tree, fallback = _as_tree(problem), None
    try:
        name, best, bound = _run(problem, tree, method, stream, max_work, deadline)
    except Undecided:  # these methods have no bound until they end, and the default has one at once
        fallback, best, bound = _run(problem, tree, "auto", stream, max_work, deadline + GRACE_SECONDS)
        name = f"cut short; finished by {fallback}"
    value, agreement = _measured(problem, tree, best.place)
    draft = Solution(
        to_point(network, best.place),
        value,
        f"{method}: {name}",
        lower_bound=_settled(float(best.value), value, agreement) if bound is None else bound,
    )
    cause = None if bound is None else limit_reached(deadline)

    def rounding() -> float:
        """A place inside an edge is only as exact as the edge's length."""
        length = 0.0 if best.place.edge == AT_NODE else network.lengths[best.place.edge]
        return rounding_of_place(np.array([length]), largest_factor(weights, total.lambdas))

    return finish(draft, "ordered_median", cause, rounding=rounding, fallback=fallback)


def _measured(problem: Problem, tree: Forest | None, place: Place) -> tuple[float, float]:
    """Measure the objective at a place by a new shortest-path search.

    Also returns the difference that rounding may explain, which is larger where terms cancel.
    """
    network, weights, total, _ = problem
    if place.edge == AT_NODE and not (tree or network.directed) and np.all(network.lengths == 1):
        distances = hops_from(network.adjacency, place.node).astype(float)
    elif tree is None or not (place.edge == AT_NODE or place.edge in tree.edge):
        distances = distances_from(network, place)
    else:  # a tree needs no heap
        distances = np.full(len(network), math.inf)
        starts = first_steps(network, as_columns([place]))[0][tree.node]
        along, branch, weights = np.empty(len(network)), np.empty(len(network), np.int64), weights[tree.node]
        for end in np.flatnonzero(starts < math.inf).tolist():
            view_from(tree, end, along, branch)
            np.minimum(distances, along + starts[end], out=distances)
    values = weights * distances
    charge(6 * len(values))
    objective = total(values) + 0.0
    size = objective if problem.attractive else inner(total.ranked(values), np.abs(values))
    return objective, CLOSED_GAP * size


def _settled(found: float, measured: float, rounding: float) -> float:
    """Return a finished search's bound: the value it found, or the measured one if they nearly agree."""
    return measured if abs(found - measured) <= rounding else found


def _run(
    problem: Problem, tree: Forest | None, method: str, stream: Stream, max_work: float, deadline: float
) -> tuple[str, Candidate, float | None]:
    """Return the algorithm's name, its best place, and a lower bound if it stopped early, or else None."""
    network, size = problem.network, len(problem.network)
    if method == "naive":
        points = size + 2 * size**2 * len(network.tails) * (problem.absolute and not network.directed)
        checks.require_affordable(f"naive on {size} nodes", size**3 + points * size, max_work, 100 * size**2)
        return "every candidate point", try_every_point(problem, deadline), None
    if method == "paper":
        case = case_of(problem, tree, stream, deadline)
        checks.require_affordable(
            f"paper ({case.name}) on {size} nodes", case.steps, max_work, case.memory_bytes
        )
        return case.name, case.run(), None
    if tree and problem.attractive and problem.total.convex:
        return "centroid search", centroid_search.by_default(problem, tree), None
    if is_small_world_median(problem := problem.drawn_in()):
        name = "searches from the hubs first, cut off by a bound"
        return name, *median_by_cut_searches(problem, max_work, deadline)
    search = BoundedSearch(problem, max_work, deadline)
    return "branch and bound with landmarks", search.run(), search.lower_bound


def discrete_ordered_median(
    distances: Any, lambdas: str | ArrayLike, weights: ArrayLike | None = None, *, method: str = "auto"
) -> Solution[int]:
    """Choose the one site that minimises Σ λ_i · (i-th smallest weighted distance to a customer).

    Args:
        distances: A matrix of non-negative numbers, with a row for each site and a column for each customer,
            in which inf marks an unreachable pair. Or `Costs`.
        lambdas: A non-negative number for each rank, the nearest first. Or a name: "median", "center",
            "k-centrum:K" (the sum of the K greatest), "centdian:MU" (a blend of median and center) or
            "trimmed:A:B" (all but the A nearest and B farthest).
        weights: A number of either sign for each customer. The default is the weights of `Costs`, or else all
            ones.
        method: "auto", "paper" or "naive". Each looks at every row, but "auto" sorts only if λ needs it.

    Returns:
        A `Solution` whose `x` is the index of the best row, or a position among the `sites` of `Costs`.

    Raises:
        InputError: If an argument is malformed, or a customer of negative weight is unreachable.
        Infeasible: If every site misses more customers than λ has zeros at its end.

    Examples:
        >>> import locbench as lb
        >>> lb.discrete_ordered_median([[0, 1, 9], [4, 4, 4]], "center").x
        1
    """
    checks.require_choice(method, METHODS)
    if isinstance(distances, Costs):
        distances, weights = distances.matrix(), distances.weights if weights is None else weights
    table = checks.as_floats(distances, "distances")
    if table.ndim != 2 or not table.size:
        raise InputError(
            f"distances must have a row for each site and a column for each customer, not shape {table.shape}"
        )
    weights = aligned(weights, index_of(distances, "columns"), "weights", "distances")
    signed = as_signed_weights(weights, table.shape[1])
    total = OrderedSum(as_lambdas(lambdas, table.shape[1]))
    table, sites = finite_sites(table, signed, total.lambdas)
    if not float(table.max()) * largest_factor(signed, total.lambdas) < LARGEST_TOTAL:
        raise InputError("distances and weights: the weighted distances overflow float64; scale them down")
    if method == "auto":
        rows = max(ENTRIES_AT_ONCE // table.shape[1], 1)
        sums = np.concatenate(
            [total.of_rows(table[i : i + rows] * signed) for i in range(0, len(table), rows)]
        )
        value, site = float(sums.min()), int(sums.argmin())
    else:
        value, site = (best_of_rows if method == "paper" else try_every_row)(table, signed, total.lambdas)
    draft = Solution(int(sites[site]), value + 0.0, f"{method}: each site", lower_bound=value)
    return finish(draft, "discrete_ordered_median")


def _as_tree(problem: Problem) -> Forest | None:
    """Return the network as a `Forest` if it is a tree, and else None. Raises unless it is connected."""
    network = problem.network
    ways = [network.adjacency, network.reverse_adjacency] if network.directed else [network.adjacency]
    # A negative weight may be best served from a loop or from the longer of parallel edges.
    edges = len(ways[0].edge) // 2 if problem.attractive or not problem.absolute else len(network.tails)
    forest = spanning_forest(ways[0]) if edges == len(network) - 1 and not network.directed else None
    if forest:
        connected = np.count_nonzero(forest.parent == ROOT) == 1
    else:
        connected = all(hops_from(rows, 0).min() == 0 for rows in ways)
    if not connected:
        kind = "strongly connected" if network.directed else "connected"
        raise InputError(
            f"graph is not {kind}: it has {describe_sizes(network.components())}. Keep the largest with "
            "network.subnetwork(network.largest_component()) (--largest-component)"
            + (", or ignore directions with to_undirected() (--undirected)" if network.directed else "")
        )
    return forest
