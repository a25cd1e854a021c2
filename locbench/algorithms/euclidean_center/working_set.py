"""The default for the weighted Euclidean 1-center in many dimensions: an active set on a working set.

Solve a small working set of points through its Gram matrix, add the points farthest from that center, and
repeat. As in basis.py, multipliers μ prove radius² ≥ Σ μ_i ‖p_i − x‖² / Σ μ_i s_i, for s_i = 1/w_i². Here the
support's Cholesky factor is updated, so a pivot takes O(k (k + m)) time for a support of k among m working
points, whatever the dimension.
"""

import math
from typing import NamedTuple

import numpy as np

from locbench.algorithms.primitives.vectors import add_multiple, dot
from locbench.algorithms.runtime.jit import REORDER_SUMS, kernel, step
from locbench.algorithms.runtime.stopping import interruptibly
from locbench.algorithms.runtime.threads import row_blocks, side_by_side
from locbench.common.arrays import Floats, Ints
from locbench.common.charges import charge

LEAST_DIMENSION = 24
FIRST_ROWS = 96
MOST_PASSES = 60
COVERED_SQUARE_FACTOR = 1 + 1e-11  # of squared distances
DEPENDENT_OF_DIAGONAL = 1e-11  # a squared pivot below this share of its diagonal entry
# A squared distance below this share of it is rounding: BLAS may give copies of a point unequal entries.
ZERO_OF_DIAGONAL = 1e-13


class Support(NamedTuple):
    """The current support: the first size[0] of `members`, which index the working set.

    `shares` are their multipliers. `factor` is the Cholesky factor of their Gram matrix with `lift` added to
    every entry, which makes it definite if the points are affinely independent.
    """

    members: Ints
    shares: Floats
    factor: Floats
    size: Ints
    lift: float


@np.errstate(all="ignore")  # a NaN fails every test below
def wide_center(points: Floats, weights: Floats) -> tuple[Floats, float, Ints, Floats] | None:
    """Return the center, objective, support and multipliers, or None for bad values.

    Rounding may stall it early, so test the bound of the multipliers. Every weight must be positive.
    """
    size, dimension = points.shape
    squares = weights**2 if len(weights) else np.ones(size)
    # The origin is a weighted mean of these rows, since light points may lie far away.
    probe = slice(None, None, size // 64 | 1)
    origin = np.einsum("i,ij->j", squares[probe] / squares[probe].sum(), points[probe])
    reach = _reach(points, squares, origin)
    lift = float(reach.max() / squares.max())
    if not 0 < lift < math.inf:
        return None
    room, rows = min(size, dimension + 1) + 1, np.array([reach.argmax()])
    support = Support(
        np.zeros(room, np.int64), np.ones(room), np.zeros((room, room)), np.zeros(1, np.int64), lift
    )
    radius2 = -1.0  # the first working set may hold only copies of one point, whose radius of 0 is no stall
    for _ in range(MOST_PASSES):
        working = _with_farthest(rows, reach, radius2)
        local = points[working] - origin
        charge(len(working) * local.size // 2)
        steps = len(working) ** 3
        interruptibly(steps, _solve, local @ local.T, 1 / squares[working], support)
        members, shares = (
            support.members[: support.size[0]].copy(),
            support.shares[: support.size[0]].copy(),
        )
        rows, support.members[: len(members)] = working[members], np.arange(len(members))
        center = origin + np.einsum("i,ij->j", shares / shares.sum(), local[members])
        reach = _reach(points, squares, center)
        previous, radius2 = (
            radius2,
            float(shares @ (reach[rows] / squares[rows]) / (shares @ (1 / squares[rows]))),
        )
        if reach.max() <= radius2 * COVERED_SQUARE_FACTOR**2 or radius2 <= previous:
            return center, math.sqrt(reach.max()), rows[shares > 0], shares[shares > 0] / shares.sum()
        if not radius2 > previous:
            break
    return None


def _with_farthest(rows: Ints, reach: Floats, radius2: float) -> Ints:
    """Return the next working set: the support's rows, and then those of the farthest other points.

    Once few points are outside the ball, it also takes those that are nearly so.
    """
    outside, others = int(np.count_nonzero(reach > radius2)), int(np.count_nonzero(reach)) - len(rows)
    count = min(max(FIRST_ROWS, min(3 * outside, 3 * len(rows) // 2)), others)
    reach[rows] = -1.0
    charge(3 * len(reach))
    return np.append(rows, np.argpartition(-reach, count - 1)[:count]) if count > 0 else rows


def _reach(points: Floats, squares: Floats, center: Floats) -> Floats:
    """Return the squared weighted distances from the center. `squares` are the squared weights."""
    parts = side_by_side(
        lambda rows: _squared_distances(points[rows], center), row_blocks(len(points), 4), points.size / 4
    )
    return np.concatenate(parts) * squares


@kernel(fastmath=REORDER_SUMS)
def _squared_distances(points: Floats, center: Floats) -> Floats:
    result = np.empty(len(points))
    for i in range(len(points)):
        row, total = points[i], 0.0
        for k in range(len(center)):
            total += (row[k] - center[k]) ** 2
        result[i] = total
    return result


@kernel
def _solve(gram: Floats, slack: Floats, support: Support) -> None:
    """Pivot until the support's ball holds the working set. `slack` holds s_i = 1/w_i²."""
    members, shares, factor, count, lift = support
    along, column = np.empty(len(gram)), np.empty(len(shares))
    if count[0] == 0:
        factor[0, 0], count[0] = math.sqrt(gram[0, 0] + lift), 1
    for _ in range(20 * len(gram) + 100):
        for j in range(len(gram)):
            along[j] = 0.0
        for k in range(count[0]):
            add_multiple(along, shares[k], gram[members[k]])
        middle = spread = total = 0.0
        for k in range(count[0]):
            middle += shares[k] * along[members[k]]
            spread += shares[k] * gram[members[k], members[k]]
            total += shares[k] * slack[members[k]]
        radius2 = max(spread - middle, 0.0) / total
        entering, worst = -1, radius2 * COVERED_SQUARE_FACTOR
        for j in range(len(gram)):
            distance2 = gram[j, j] - 2 * along[j] + middle
            if distance2 > max(worst * slack[j], ZERO_OF_DIAGONAL * gram[j, j]):
                entering, worst = j, distance2 / slack[j]
        if entering < 0:
            return
        is_new = True
        for k in range(count[0]):
            is_new &= members[k] != entering
        if is_new and not _enter(gram, support, entering, column):
            return
        _settle(gram, slack, support, radius2, column)


@step
def _enter(gram: Floats, support: Support, entering: int, column: Floats) -> bool:
    """Add a point to the support.

    If it lies in the others' affine hull, it replaces one of them. Returns False if rounding prevents that.
    """
    members, shares, factor, count, lift = support
    share = 0.0
    for _ in range(2):
        size = count[0]
        for k in range(size):
            column[k] = (gram[entering, members[k]] + lift - dot(factor[k, :k], column[:k])) / factor[k, k]
        rest = gram[entering, entering] + lift - dot(column[:size], column[:size])
        if rest > DEPENDENT_OF_DIAGONAL * (gram[entering, entering] + lift) and size + 1 < len(shares):
            for k in range(size):
                factor[size, k] = column[k]
            factor[size, size], members[size], shares[size], count[0] = (
                math.sqrt(rest),
                entering,
                share,
                size + 1,
            )
            return True
        _solve_back(factor, column[:size])
        for k in range(size):
            column[k] = -column[k]
        share += _move(support, column, math.inf)
    return False


@step
def _settle(gram: Floats, slack: Floats, support: Support, radius2: float, target: Floats) -> None:
    """Head for the best multipliers on the support's affine hull, and drop any that reaches zero."""
    members, shares, factor, count, _ = support
    ones, length = np.empty(len(shares)), 0.0
    while length < 1:
        size = count[0]
        for k in range(size):
            gain = gram[members[k], members[k]] - radius2 * slack[members[k]]
            target[k] = (gain / 2 - dot(factor[k, :k], target[:k])) / factor[k, k]
            ones[k] = (1 - dot(factor[k, :k], ones[:k])) / factor[k, k]
        add_multiple(
            target[:size], (1 - dot(ones[:size], target[:size])) / dot(ones[:size], ones[:size]), ones
        )
        _solve_back(factor, target[:size])
        add_multiple(target[:size], -1.0, shares)
        length = _move(support, target, 1.0)


@step
def _solve_back(factor: Floats, vector: Floats) -> None:
    for k in range(len(vector) - 1, -1, -1):
        vector[k] /= factor[k, k]
        add_multiple(vector[:k], -vector[k], factor[k])


@step
def _move(support: Support, direction: Floats, length: float) -> float:
    """Move the multipliers along `direction` by `length`, or until one reaches zero and leaves the support.

    Returns the length moved.
    """
    members, shares, factor, count, _ = support
    size, leaving = count[0], -1
    for k in range(size):
        if direction[k] < 0 and shares[k] < -length * direction[k]:
            leaving, length = k, shares[k] / -direction[k]
    for k in range(size):
        shares[k] = max(shares[k] + length * direction[k], 0.0)
    if leaving < 0:
        return length
    # The rows below move up, and rotations of their columns make the factor triangular again.
    cosines, sines = np.empty(size), np.empty(size)
    for k in range(leaving, size - 1):
        members[k], shares[k], row, below = members[k + 1], shares[k + 1], factor[k], factor[k + 1]
        for j in range(leaving):
            row[j] = below[j]
        carried = below[leaving]
        for j in range(leaving, k):
            row[j], carried = (
                cosines[j] * carried + sines[j] * below[j + 1],
                cosines[j] * below[j + 1] - sines[j] * carried,
            )
        row[k] = math.sqrt(carried**2 + below[k + 1] ** 2)
        cosines[k], sines[k] = carried / row[k], below[k + 1] / row[k]
    count[0] = size - 1
    return length
