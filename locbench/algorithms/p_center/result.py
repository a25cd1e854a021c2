"""The result of `p_center` and `cover`: the centers, and who is served by whom."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from locbench.algorithms.network.cactus import Cactus, nearest_on_cactus
from locbench.algorithms.network.graph import NetworkPoint
from locbench.algorithms.network.places import at_nodes, each, join, pick
from locbench.algorithms.network.shortest_paths import NOBODY, distances_from, nearest_places
from locbench.algorithms.p_center.problem import Plan, Problem, worst_served
from locbench.algorithms.primitives.arrays import Floats, Ints
from locbench.algorithms.primitives.solution import Solution


class Assignment(NamedTuple):
    """Row k: center[k] serves amount[k] of the demand of node[k], which is distance[k] away.

    A node is an index into `labels`, and a center an index into `x + existing`. Rows are in order of node.
    """

    node: Ints
    center: Ints
    amount: Floats
    distance: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Centers(Solution[list[NetworkPoint]]):
    """The new centers `x`, beside the `existing` ones.

    `radius` is the greatest weighted distance in the `assignment`. `capacities`, if there are any, are
    those of `x + existing`.
    """

    radius: float = field(kw_only=True)
    existing: list[NetworkPoint] = field(kw_only=True)
    assignment: Assignment = field(kw_only=True)
    capacities: Floats | None = field(kw_only=True)
    labels: Sequence[Hashable] = field(kw_only=True)

    @cached_property
    def served(self) -> list[dict[Hashable, float]]:
        """For each center of `x + existing`, the amount that it serves of each node, by label."""
        served: list[dict[Hashable, float]] = [{} for _ in self.x + self.existing]
        for node, center, amount in zip(*(column.tolist() for column in self.assignment[:3]), strict=True):
            served[center][self.labels[node]] = amount
        return served


def assign(problem: Problem, cactus: Cactus | None, plan: Plan) -> Assignment:
    """Measure a plan. Without capacities, each node goes to its nearest center."""
    places = join(plan.places, problem.existing)
    if plan.shares is None:
        if cactus is None:
            distance, owner = nearest_places(problem.network, places, None)
        else:
            distance, owner = nearest_on_cactus(problem.network, cactus, places, None)
        nodes = np.flatnonzero(owner != NOBODY)
        return Assignment(nodes, owner[nodes], problem.demand[nodes], distance[nodes])
    center, node, amount = plan.shares
    distance = np.empty(len(node))
    sites, site_of = np.unique(np.column_stack(places), axis=0, return_index=True, return_inverse=True)[1:]
    by_site = np.argsort(site_of[center], kind="stable")
    groups = np.split(by_site, np.searchsorted(site_of[center[by_site]], np.arange(1, len(sites))))
    for place, rows in zip(each(pick(places, sites)), groups, strict=False):
        distance[rows] = distances_from(problem.network, place, None)[node[rows]]
    order = np.lexsort((center, node))
    return Assignment(node[order], center[order], amount[order], distance[order])


def radius_of(problem: Problem, assignment: Assignment) -> float:
    return float((problem.weights[assignment.node] * assignment.distance).max(initial=0.0))


def with_spares(problem: Problem, plan: Plan, assignment: Assignment, p: int) -> Plan:
    """Put the centers that the optimum does not need on the clients that each other one serves worst."""
    values = problem.weights[assignment.node] * assignment.distance
    rows = np.flatnonzero(values > 0)
    wanted = p - len(plan.places.node)
    chosen = worst_served(values, assignment.center, rows)[:wanted]
    if len(chosen) < wanted:
        others = np.setdiff1d(rows, chosen)
        chosen = np.append(chosen, others[np.argsort(-values[others], kind="stable")][: wanted - len(chosen)])
    return plan._replace(places=join(plan.places, at_nodes(assignment.node[chosen])))
