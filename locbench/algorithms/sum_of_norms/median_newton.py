"""The default for one facility: Newton's method in a trust region, a few passes over the points.

The objective has a kink at each data point, so whenever progress slows the nearest one is tried. The
iterate is kept as an offset from an anchor, which that point then becomes: directions to it stay accurate
however close the optimum is. Points at distance 0 offset the pull of the others by up to their weight.
"""

import math
from typing import NamedTuple

import numpy as np

from locbench.algorithms.primitives.cholesky import cholesky, cholesky_solve
from locbench.algorithms.primitives.selection import weighted_select
from locbench.algorithms.runtime.jit import REORDER_SUMS, kernel, step
from locbench.common.arrays import Floats
from locbench.common.charges import charge

NO_START = np.empty(0)
MAX_PASSES = 150
MANY_POINTS, SAMPLE = 512, 8192
ALWAYS_NEWTON = 3  # in more dimensions, Weiszfeld's cheaper step goes first


class Survey(NamedTuple):
    """What one pass finds, besides the pull Σ w e and the matrix Σ w e eᵀ / r, for unit vectors e."""

    cost: float
    weight: float
    resting: float  # the weight at distance 0
    closeness: float  # Σ w / r
    excess: float  # the pull that the resting weight leaves over


@step
def level_within(terms: int) -> float:
    """Sums of so many terms that are this close, relatively, cannot be ranked."""
    return 1e-14 + 1e-15 * math.sqrt(terms)


def newton_median(
    points: Floats, weights: Floats, tol: float, max_passes: int
) -> tuple[Floats, Floats, Floats]:
    """The anchor, the offset, and the cost and gap of each iterate. The cost is not finite for bad input."""
    start = _along_a_line(points, weights) if len(points) >= MANY_POINTS else NO_START
    if len(points) > 4 * SAMPLE and not len(start):
        stride = len(points) // SAMPLE | 1
        sample, sample_weights = points[::stride].copy(), weights[::stride].copy()
        charge(sample.size)
        anchor, offset, _ = _descend(sample, sample_weights, start, 1e-3, 8)
        start = anchor + offset if np.isfinite(offset).all() else start
    return _descend(points, weights, start, tol, max_passes)


def _along_a_line(points: Floats, weights: Floats) -> Floats:
    """The median along it, if a few rows lie on one. Newton's method sees no curvature there, and bisects."""
    with np.errstate(all="ignore"):
        apart = points[:: len(points) // 16 | 1] - points[0]
        squares = (apart * apart).sum(axis=1)
        direction = apart[squares.argmax()] / np.sqrt(squares.max())
        if not (squares - (apart @ direction) ** 2).max() < 1e-12 * squares.max():
            return NO_START
        along = points @ direction
    charge(points.size + 4 * len(along))
    if not np.isfinite(along).all():
        return NO_START
    shares = weights.copy() if len(weights) else np.ones(len(along))
    return points[(along == weighted_select(along.copy(), shares, shares.sum() / 2)).argmax()].copy()


@kernel
def _descend(
    points: Floats, weights: Floats, start: Floats, tol: float, max_passes: int
) -> tuple[Floats, Floats, Floats]:
    d, rounding = points.shape[1], level_within(len(points))
    # Row 0 of each is the iterate, and row 1 the trial.
    anchors, offsets, pulls = np.zeros((2, d)), np.zeros((2, d)), np.zeros((2, d))
    order = d if d <= ALWAYS_NEWTON else 0
    matrix, newton, history = np.zeros((order, order)), np.zeros(d), np.zeros((max_passes + 1, 2))
    _first_trial(points, weights, start, anchors[1], offsets[1])
    here = Survey(math.inf, 0.0, 0.0, 0.0, math.inf)
    radius, length, tried, on_point, kept = math.inf, 0.0, -1, False, 0
    for _ in range(max_passes + 1):
        trial = _survey(points, weights, anchors[1], offsets[1], pulls[1], matrix)
        level = trial.cost <= here.cost * (1 + rounding) and trial.excess < here.excess
        slow = not trial.excess < here.excess / 2
        if kept == 0 or level or trial.cost < here.cost * (1 - rounding):
            here = trial
            for k in range(d):
                anchors[0, k], offsets[0, k], pulls[0, k] = anchors[1, k], offsets[1, k], pulls[1, k]
            # Spreading the excess over all dual vectors costs at most this share of the bound.
            share = min(2 * here.excess / here.weight, 1.0)
            history[kept, 0], history[kept, 1] = here.cost, here.cost * share
            kept += 1
            if not (share > tol and here.cost < math.inf):
                break
            _newton_step(here, pulls[0], matrix, newton)
            radius = min(radius if slow else 2 * radius, 2 * here.cost / here.weight)
        elif not on_point:
            radius, slow = length / 3, True
        if slow and len(matrix) < d <= len(points):
            matrix = np.zeros((d, d))
        nearest = _nearest(points, weights, anchors[0], offsets[0]) if slow and not on_point else tried
        on_point, tried = nearest != tried, nearest
        length = 0.0
        for k in range(d):
            length += newton[k] ** 2
        shrink = min(radius / math.sqrt(length), 1.0)
        length = shrink * math.sqrt(length)
        for k in range(d):
            anchors[1, k] = points[nearest, k] if on_point else anchors[0, k]
            offsets[1, k] = 0.0 if on_point else offsets[0, k] + shrink * newton[k]
    return anchors[0], offsets[0], history[:kept]


@step
def _first_trial(points: Floats, weights: Floats, start: Floats, anchor: Floats, offset: Floats) -> None:
    """The given start, or else the centroid, as an offset from the heaviest point."""
    if len(start):
        for k in range(len(start)):
            anchor[k] = start[k]
        return
    heaviest, total = 0, 0.0
    for i in range(len(weights)):
        heaviest = i if weights[i] > weights[heaviest] else heaviest
    for i in range(len(points)):
        weight = weights[i] if len(weights) else 1.0
        total += weight
        for k in range(len(anchor)):
            offset[k] += weight * (points[i, k] - points[heaviest, k])
    for k in range(len(anchor)):
        anchor[k], offset[k] = points[heaviest, k], offset[k] / total


@step
def _newton_step(here: Survey, pull: Floats, matrix: Floats, result: Floats) -> None:
    """The Hessian is closeness · I − matrix. From a data point, the step is the best one along the pull."""
    d, order = len(pull), len(matrix)
    damping = 1e-12 * here.closeness
    if here.resting > 0 or order == 0:
        force, bending = here.excess + here.resting, 0.0
        for j in range(order):
            for k in range(j + 1):
                bending += (1 + (k < j)) * matrix[j, k] * (pull[j] / force) * (pull[k] / force)
        for k in range(d):
            result[k] = pull[k] / force * here.excess / max(here.closeness - bending, damping)
    else:
        for j in range(d):
            result[j] = pull[j]
            for k in range(j + 1):
                matrix[j, k] = (j == k) * (here.closeness + damping) - matrix[j, k]
        cholesky(matrix)
        cholesky_solve(matrix, result)


@step
def _survey(
    points: Floats, weights: Floats, anchor: Floats, offset: Floats, pull: Floats, matrix: Floats
) -> Survey:
    if len(anchor) == 2:
        cost, weight, resting, closeness = _planar_sums(
            points.reshape(points.size), weights, anchor, offset, pull, matrix
        )
    else:
        cost, weight, resting, closeness = _sums(points, weights, anchor, offset, pull, matrix)
    force = 0.0
    for k in range(len(pull)):
        force += pull[k] ** 2
    return Survey(cost, weight, resting, closeness, max(math.sqrt(force) - resting, 0.0))


@step(fastmath=REORDER_SUMS)
def _planar_sums(
    flat: Floats, weights: Floats, anchor: Floats, offset: Floats, pull: Floats, matrix: Floats
) -> tuple[float, float, float, float]:
    """`_sums` with every total in a register, so that the loop vectorises."""
    cost = total = resting = closeness = pull_x = pull_y = xx = xy = 0.0
    anchor_x, anchor_y, offset_x, offset_y = anchor[0], anchor[1], offset[0], offset[1]
    for i in range(len(flat) // 2):
        weight = weights[i] if len(weights) else 1.0
        x, y = (
            _apart(flat[np.uint64(2 * i)], anchor_x, offset_x),
            _apart(flat[np.uint64(2 * i + 1)], anchor_y, offset_y),
        )
        distance = math.sqrt(x * x + y * y)
        inverse = 1 / distance if distance > 0 else 0.0
        x, y, near = x * inverse, y * inverse, weight * inverse
        cost += weight * distance
        total += weight
        resting += 0.0 if distance > 0 else weight
        closeness += near
        pull_x += weight * x
        pull_y += weight * y
        xx += near * x * x
        xy += near * x * y
    pull[0], pull[1], matrix[0, 0], matrix[1, 0], matrix[1, 1] = pull_x, pull_y, xx, xy, closeness - xx
    return cost, total, resting, closeness


@step(fastmath=REORDER_SUMS)
def _sums(
    points: Floats, weights: Floats, anchor: Floats, offset: Floats, pull: Floats, matrix: Floats
) -> tuple[float, float, float, float]:
    """Fill the pull and the matrix's lower triangle. A block is transposed so that the loops run along it."""
    d, size = len(anchor), min(len(points), 128)
    block, near, bend = np.zeros((d, size)), np.zeros(size), np.zeros(size)
    cost = total = resting = closeness = 0.0
    for j in range(d):
        pull[j] = 0.0
    for j in range(len(matrix)):
        for k in range(j + 1):
            matrix[j, k] = 0.0
    for start in range(0, len(points), size):
        rows, row_weights = points[start : start + size], weights[start : start + size]
        for i in range(size):
            near[i] = 0.0
        for k in range(d):
            base, shift = anchor[k], offset[k]
            for i in range(len(rows)):
                value = block[k, i] = _apart(rows[i, k], base, shift)
                near[i] += value * value
        for i in range(len(rows)):
            weight, distance = row_weights[i] if len(weights) else 1.0, math.sqrt(near[i])
            inverse = 1 / distance if distance > 0 else 0.0
            near[i], bend[i] = weight * inverse, weight * inverse**3
            cost += weight * distance
            total += weight
            resting += 0.0 if distance > 0 else weight
            closeness += weight * inverse
        for j in range(d):
            part = 0.0
            for i in range(len(rows)):
                part += near[i] * block[j, i]
            pull[j] += part
            for k in range(min(j + 1, len(matrix))):
                part = 0.0
                for i in range(len(rows)):
                    part += bend[i] * block[j, i] * block[k, i]
                matrix[j, k] += part
    return cost, total, resting, closeness


@step(forceinline=True)
def _apart(coordinate: float, anchor: float, offset: float) -> float:
    """In this order, even in a caller that reorders its sums."""
    return coordinate - anchor - offset


@step
def _nearest(points: Floats, weights: Floats, anchor: Floats, offset: Floats) -> int:
    """The point with the greatest weight over distance, which bends the objective most."""
    best, least = 0, math.inf
    for i in range(len(points)):
        squared = 0.0
        for k in range(len(anchor)):
            squared += _apart(points[i, k], anchor[k], offset[k]) ** 2
        weight = weights[i] ** 2 if len(weights) else 1.0
        if squared < least * weight:
            best, least = i, squared / weight
    return best
