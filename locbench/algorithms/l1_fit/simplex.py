"""The exact L1 fit by the simplex method with long steps, in O(n d) time for each pivot.

A vertex passes through d rows. Each pivot releases one of them along the steepest edge, and moves to the
lowest point of that edge, a weighted median. Residuals are updated, never recomputed, so their rounding
errors act as a small change of y. One that cancels is given a random value of the size of that error:
no two rows then tie, which is what prevents cycling.

Barrodale and Roberts, "An improved algorithm for discrete l1 linear approximation".
"""

import math
from typing import NamedTuple

import numpy as np

from locbench.algorithms.l1_fit.columns import orthonormal_columns
from locbench.algorithms.l1_fit.table import PROVED_VERTEX_GAP, Fit, Table, loss
from locbench.algorithms.primitives.accurate import residuals
from locbench.algorithms.primitives.selection import weighted_select
from locbench.algorithms.primitives.tolerances import EPSILON
from locbench.algorithms.primitives.vectors import add_multiple, dot, scale
from locbench.algorithms.runtime.jit import kernel, step
from locbench.common.arrays import Floats, Ints

FREE = -1  # in place of a row, until the first pivots have reached a vertex
LEAST_PIVOT_OF_LENGTHS = 1e-12  # the smallest pivot allowed, relative to the lengths of the row and the edge
FLAT_SLOPE_FACTOR = 1 - 1e-9  # a step stops before a flat stretch, whose far end rounding would pick
IMBALANCE_OF_WEIGHTS = 1e-10  # the error allowed in Σ u_i x_i = 0, relative to the weights
ATTEMPTS = 4


class Vertex(NamedTuple):
    """The simplex method's state. The fit passes through `rows`.

    Moving along edges[k] changes the fitted value by 1 at rows[k], and by 0 at the other rows of the vertex.
    `pull` is Σ u_i x_i over all rows outside the vertex.
    """

    rows: Ints
    edges: Floats
    pull: Floats
    residual: Floats
    duals: Floats


def simplex_fit(table: Table, start: Floats | None) -> Fit:
    """Return the optimum of a whole table, starting from these coefficients or from zero."""
    zeros = np.zeros(table.lead + table.X.shape[1])
    return folded_fit(table, zeros[table.lead :], zeros, zeros if start is None else start)


def folded_fit(table: Table, center: Floats, folded: Floats, start: Floats) -> Fit:
    """Return the optimum when rows outside the table add −folded · b to the loss.

    `folded` is in coordinates about `center`. The problem may be unbounded, and the fit is then not
    `optimal`.
    """
    basis, mixtures = orthonormal_columns(table.X, center, table.lead)
    X, y, weights, _, quantile = table
    return Fit(*_solve(X, y, weights, quantile, basis, mixtures, center, folded, start))


@kernel
def _solve(
    X: Floats,
    y: Floats,
    given_weights: Floats,
    quantile: float,
    basis: Floats,
    mixtures: Floats,
    center: Floats,
    folded: Floats,
    start: Floats,
) -> tuple[Floats, Ints, Floats, float, float, bool]:
    rank, size = basis.shape
    lead = len(start) - len(center)
    weights, outside = np.empty(size), np.empty(rank)
    for i in range(size):
        weights[i] = given_weights[i] if len(given_weights) else 1.0
    for k in range(rank):
        outside[k] = dot(mixtures[k], folded)
        mixtures[k, 0] -= lead * dot(mixtures[k][lead:], center)
    residual = residuals(X, y, start)
    for attempt in range(ATTEMPTS):
        vertex = Vertex(
            np.empty(rank, np.int64), np.zeros((rank, rank)), np.empty(rank), residual, np.empty(size)
        )
        _begin(vertex, basis, weights, quantile, outside)
        optimal = _descend(vertex, basis, weights, quantile, outside)
        x = _coefficients(vertex, X, y, weights, mixtures) if optimal else np.zeros(len(start))
        residual = residuals(X, y, x)
        objective, bound = loss(residual, weights, quantile, vertex.duals)
        if not optimal:
            break
        # A distant start leaves large errors in the residuals; beginning again from x removes them.
        imbalance = 0.0
        for k in range(rank):
            imbalance += abs(outside[k] + dot(basis[k], vertex.duals))
        optimal = imbalance <= IMBALANCE_OF_WEIGHTS * math.sqrt(dot(weights, weights))
        if optimal and (attempt > 0 or objective - bound <= PROVED_VERTEX_GAP * objective):
            break
    return x, vertex.rows, vertex.duals, objective, bound, optimal


@step
def _begin(vertex: Vertex, basis: Floats, weights: Floats, quantile: float, outside: Floats) -> None:
    """Set up a vertex with no rows yet. Zero residuals are perturbed, so that every row has a sign."""
    residual = vertex.residual
    smallest = 1.0
    for i in range(len(residual)):
        if 0 < abs(residual[i]) < smallest:
            smallest = abs(residual[i])
    for i in range(len(residual)):
        if residual[i] == 0:
            residual[i] = smallest * _jitter(i)
        vertex.duals[i] = 2 * weights[i] * (quantile - (residual[i] < 0))
    for k in range(len(basis)):
        vertex.rows[k], vertex.edges[k, k] = FREE, 1.0
        vertex.pull[k] = outside[k] + dot(basis[k], vertex.duals)


@step
def _descend(vertex: Vertex, basis: Floats, weights: Floats, quantile: float, outside: Floats) -> bool:
    """Pivot until no edge descends, and fill in the dual values of the vertex's rows.

    Returns False if an edge descends without end, or if the pivots run out.
    """
    rank, size = basis.shape
    rates, lengths, steps, gains = np.empty(size), np.zeros(size), np.empty(size), np.empty(size)
    for k in range(rank):
        for i in range(size):
            lengths[i] += abs(basis[k, i])
    noise = 8 * EPSILON * math.sqrt(dot(weights, weights))
    for turn in range(1000 + 200 * rank):
        leaving, descent = _steepest_edge(vertex, weights, quantile, noise)
        if leaving < 0:
            # Recompute the pull, since updates leave the rounding of heavy rows that came and went.
            for k in range(rank):
                vertex.pull[k] = outside[k] + dot(basis[k], vertex.duals)
            for k in range(rank):
                weight, dual = 2 * weights[vertex.rows[k]], -dot(vertex.pull, vertex.edges[k])
                vertex.duals[vertex.rows[k]] = min(max(dual, (quantile - 1) * weight), quantile * weight)
            return True
        edge = vertex.edges[leaving]
        for i in range(size):
            rates[i] = 0.0
        for k in range(rank):
            add_multiple(rates, edge[k], basis[k])
        for k in range(rank):
            if vertex.rows[k] != FREE:
                rates[vertex.rows[k]] = k == leaving
        length = math.sqrt(dot(edge, edge))
        sign = math.copysign(1.0, dot(vertex.pull, edge))
        for _ in range(2):
            count, total = _crossings(
                vertex, rates, sign, lengths, LEAST_PIVOT_OF_LENGTHS * length, weights, steps, gains
            )
            if count or vertex.rows[leaving] != FREE:
                break
            sign = -sign  # a level edge may meet rows on its other side only
        if count == 0 or total < descent * FLAT_SLOPE_FACTOR - 1e3 * noise * length:
            return False
        distance = sign * weighted_select(steps[:count], gains[:count], descent * FLAT_SLOPE_FACTOR)
        entering = _move(vertex, basis, weights, quantile, rates, distance, turn * size)
        _exchange(vertex, basis, leaving, entering)
    return False


@step
def _steepest_edge(vertex: Vertex, weights: Floats, quantile: float, noise: float) -> tuple[int, float]:
    """Return the edge to leave by, or −1 if none descends, and how fast the objective falls along it.

    Edges that have no row yet go first.
    """
    best, best_descent, best_slope, best_free = -1, 0.0, 0.0, False
    for k in range(len(vertex.rows)):
        edge, free = vertex.edges[k], vertex.rows[k] == FREE
        pull, length = dot(vertex.pull, edge), math.sqrt(dot(edge, edge))
        weight = 0.0 if free else 2 * weights[vertex.rows[k]]
        descent = max(pull - (1 - quantile) * weight, -pull - quantile * weight)
        steeper = descent / length > best_slope and descent > noise * length + 1e-13 * weight
        if free > best_free or (free == best_free and steeper):
            best, best_descent, best_slope, best_free = k, descent, descent / length, free
    return best, best_descent


@step
def _crossings(
    vertex: Vertex,
    rates: Floats,
    sign: float,
    lengths: Floats,
    least_rate: float,
    weights: Floats,
    steps: Floats,
    gains: Floats,
) -> tuple[int, float]:
    """List the steps along the edge at which residuals change sign, and the slope that each adds.

    Returns their number and their total slope.
    """
    residual, duals = vertex.residual, vertex.duals
    count, total = 0, 0.0
    for i in range(len(rates)):
        rate = sign * rates[i]
        ahead = (duals[i] * rate > 0) & (abs(rate) > least_rate * lengths[i])
        gain = 2 * weights[i] * abs(rate)
        steps[np.uint64(count)], gains[np.uint64(count)] = residual[i] / rate, gain
        total += gain * ahead
        count += ahead
    return count, total


@step
def _move(
    vertex: Vertex, basis: Floats, weights: Floats, quantile: float, rates: Floats, distance: float, salt: int
) -> int:
    """Step along the edge, updating residuals and dual values, and return the row that the fit meets.

    Of several rows, it returns the one with the largest pivot.
    """
    residual, duals, pull = vertex.residual, vertex.duals, vertex.pull
    entering, pivot = 0, 0.0
    for i in range(len(rates)):
        before = residual[i]
        after = before - distance * rates[i]
        if abs(after) <= 2 * EPSILON * abs(before):
            if rates[i] == 0:
                continue
            if abs(rates[i]) > pivot and duals[i] != 0:
                entering, pivot = i, abs(rates[i])
            after = before * _jitter(salt + i)
        residual[i] = after
        dual = 2 * weights[i] * (quantile - (after < 0))
        if dual != duals[i]:
            for k in range(len(pull)):
                pull[k] += (dual - duals[i]) * basis[k, i]
            duals[i] = dual
    return entering


@step
def _exchange(vertex: Vertex, basis: Floats, leaving: int, entering: int) -> None:
    """Replace one row of the vertex by the entering row, and update the edges."""
    row, edges = np.empty(len(basis)), vertex.edges
    for k in range(len(basis)):
        row[k] = basis[k, entering]
    add_multiple(vertex.pull, -vertex.duals[entering], row)
    vertex.rows[leaving], vertex.residual[entering], vertex.duals[entering] = entering, 0.0, 0.0
    scale(edges[leaving], 1 / dot(edges[leaving], row))
    for k in range(len(basis)):
        if k != leaving:
            add_multiple(edges[k], -dot(edges[k], row), edges[leaving])


@step
def _coefficients(vertex: Vertex, X: Floats, y: Floats, weights: Floats, mixtures: Floats) -> Floats:
    """Return the hyperplane through the vertex's rows, by iterative refinement to its last digit."""
    rank, width = mixtures.shape
    points, values, x = np.empty((rank, X.shape[1])), np.empty(rank), np.zeros(width)
    heaviest = 0
    for k in range(rank):
        values[k] = y[vertex.rows[k]]
        if weights[vertex.rows[k]] > weights[vertex.rows[heaviest]]:
            heaviest = k
        for j in range(X.shape[1]):
            points[k, j] = X[vertex.rows[k], j]
    for _ in range(3):
        error, change, correction = residuals(points, values, x), np.zeros(rank), np.zeros(width)
        for k in range(rank):
            add_multiple(change, error[k], vertex.edges[k])
        for k in range(rank):
            add_multiple(correction, change[k], mixtures[k])
        for j in range(width):
            # Refinement shrinks a coefficient that should be zero but never reaches it, so set that to zero.
            x[j] = 0.0 if abs(x[j] + correction[j]) < 1e-9 * abs(x[j]) else x[j] + correction[j]
    if width > X.shape[1]:
        # The intercept takes up the rounding of the slopes, in the row where that would cost most.
        x[0] += residuals(points, values, x)[heaviest]
    return x


@step(forceinline=True)
def _jitter(key: int) -> float:
    """Return a value within ±ε that looks random and is never zero."""
    z = np.uint64(key + 1) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(31))) * np.uint64(0xBF58476D1CE4E5B9)
    return ((z >> np.uint64(12)) + 0.5 - 2.0**51) * 2.0**-51 * EPSILON
