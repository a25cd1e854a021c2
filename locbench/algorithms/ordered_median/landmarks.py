"""Lower bounds on the objective at every node, from a few shortest-path searches.

By the triangle inequality, a customer k is at least |d(s, k) − d(s, v)| from v for each landmark s, and at
most d(s, k) + d(s, v). That bounds the objective at v with no search from v. The bound is a function of
v's distances to the landmarks alone, so it also says something of every other node: it is convex where
λ is, and has a tangent plane; and it is never steeper than the objective can be.
"""

import math

import numpy as np

from locbench.algorithms.ordered_median.problem import Problem
from locbench.algorithms.primitives.vectors import inner
from locbench.algorithms.runtime.jit import REORDER_SUMS, kernel
from locbench.common.arrays import Floats
from locbench.common.charges import charge

KEPT, RECENT = 6, 18  # the first landmarks lie far apart and stay; the later ones take turns


class Landmarks:
    """`bounds[v]` is never above the objective at node v."""

    def __init__(self, problem: Problem) -> None:
        self.weights, self.total = problem.weights, problem.total
        self.attractive = problem.attractive
        self.steepest = self.total.steepest(self.weights)
        size = len(self.weights)
        self.rows, self.added = np.empty((KEPT + RECENT, size)), 0
        self.bounds = np.full(size, 0.0 if self.attractive else -math.inf)
        self.nearest, self.scratch = np.empty(size), np.empty(size)

    def add(self, row: Floats, value: float) -> None:
        """Take in a node's distances and the objective there."""
        self.rows[self.added if self.added < KEPT else KEPT + (self.added - KEPT) % RECENT] = row
        self.added += 1
        np.maximum(self.bounds, value - self.steepest * row, out=self.bounds)
        charge(2 * len(row))

    def refine(self, node: int) -> None:
        """Work out the bound at this node from all the landmarks, and pass on what it implies."""
        rows, nearest, weights = self.rows[: self.added], self.nearest, self.weights
        _greatest_gap(rows, node, nearest)
        if self.attractive and self.total.convex:
            pulls = self.total.ranked(weights * nearest) * weights
            _raise_to_tangent(rows, node, nearest, pulls, inner(pulls, nearest), self.scratch, self.bounds)
        else:
            distances = nearest
            if not self.attractive:
                _shortest_detour(rows, node, self.scratch)
                distances = np.where(weights < 0, self.scratch, nearest)
            np.maximum(
                self.bounds, self.total(weights * distances) - self.steepest * nearest, out=self.bounds
            )
            if weights[node] < 0:  # its own distance is zero, which says nothing of other nodes
                distances[node] = 0.0
                self.bounds[node] = max(self.bounds[node], self.total(weights * distances))
        charge(3 * len(nearest))


@kernel
def _greatest_gap(rows: Floats, node: int, gap: Floats) -> None:
    for s in range(len(rows)):
        row, here = rows[s], rows[s, node]
        for k in range(len(row)):
            gap[k] = max(gap[k] if s else 0.0, abs(row[k] - here))


@kernel
def _shortest_detour(rows: Floats, node: int, detour: Floats) -> None:
    for s in range(len(rows)):
        row, here = rows[s], rows[s, node]
        for k in range(len(row)):
            detour[k] = min(detour[k] if s else math.inf, row[k] + here)


@kernel(fastmath=REORDER_SUMS - {"contract"})
def _raise_to_tangent(
    rows: Floats, node: int, gap: Floats, pulls: Floats, value: float, plane: Floats, bounds: Floats
) -> None:
    """Each customer's pull goes to the first landmark that gave its gap. This uses up `pulls`."""
    for k in range(len(plane)):
        plane[k] = value
    for s in range(len(rows)):
        row, here, slope = rows[s], rows[s, node], 0.0
        for k in range(len(row)):
            difference = row[k] - here
            taken = pulls[k] if abs(difference) >= gap[k] else 0.0
            slope += math.copysign(taken, difference)
            pulls[k] -= taken
        if slope != 0:
            for k in range(len(row)):
                plane[k] -= slope * (row[k] - here)
    for k in range(len(plane)):
        bounds[k] = max(bounds[k], plane[k])
