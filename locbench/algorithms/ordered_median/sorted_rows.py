"""A finite set of sites, each in O(n log n): sort its weighted distances (section 4 of the paper).

This is the whole algorithm at nodes only; for concave λ; and on a directed network, where the round trip
is the same from every inner point of an arc.
"""

import math

import numpy as np

from locbench.algorithms.network.graph import Network
from locbench.algorithms.network.places import Place
from locbench.algorithms.network.shortest_paths import one_way
from locbench.algorithms.ordered_median.problem import Candidate, Problem, better
from locbench.algorithms.primitives.arrays import Floats, Ints
from locbench.algorithms.primitives.counting import Ops, tick
from locbench.algorithms.primitives.jit import kernel
from locbench.algorithms.primitives.sorting import argsort


def one_way_table(network: Network, ops: Ops) -> Floats:
    table = np.empty((len(network), len(network)))
    for node in range(len(network)):
        table[node] = one_way(network.adjacency, node, ops)
    return table


def best_node(problem: Problem, table: Floats, ops: Ops) -> Candidate:
    """`table` holds the one-way distances."""
    if problem.network.directed:
        table = np.ascontiguousarray(table + table.T)
        tick(ops, table.size)
    value, node = best_row(table, problem.weights, problem.total.lambdas, ops)
    return Candidate(value, Place(node))


def best_node_or_arc(problem: Problem, table: Floats, arcs: Ints, ops: Ops) -> Candidate:
    network, best = problem.network, best_node(problem, table, ops)
    for arc in arcs.tolist():
        tail, length = network.tails[arc], network.lengths[arc]
        trips = length + table[network.heads[arc]] + table[:, tail]
        tick(ops, len(trips))
        value, _ = best_row(trips[None], problem.weights, problem.total.lambdas, ops)
        best = better(best, Candidate(value, Place(tail, arc, length / 2)))
    return best


@kernel
def best_row(distances: Floats, weights: Floats, lambdas: Floats, ops: Ops) -> tuple[float, int]:
    """The least ordered sum among the rows, and the first row that has it."""
    values = np.empty(len(weights))
    best, best_index = math.inf, 0
    for row in range(len(distances)):
        for k in range(len(values)):
            values[k] = weights[k] * distances[row, k]
        order, total = argsort(values, ops), 0.0
        for rank in range(len(values)):
            total += lambdas[rank] * values[order[rank]]
        tick(ops, 2 * len(values))
        if total < best:
            best, best_index = total, row
    return best, best_index
