"""The default for the geometric median in many dimensions: L-BFGS, scaled by Weiszfeld's step.

A pass takes O(n d) time, and needs no d × d matrix.

Nocedal, "Updating quasi-Newton matrices with limited storage".
"""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from locbench.algorithms.primitives.vectors import add_multiple, inner
from locbench.algorithms.runtime.jit import REORDER_SUMS, kernel
from locbench.algorithms.runtime.threads import row_blocks, side_by_side
from locbench.algorithms.sum_of_norms.median_newton import level_within
from locbench.common.arrays import Floats
from locbench.common.charges import charge

LEAST_DIMENSION, LEAST_ENTRIES = 24, 10**5
MEMORY = 8
MOST_PASSES = 80
FEW_ROWS = 200
KINK = 0.3  # a point with this share of the curvature is tried as the answer
# Copies of a point split that share among them, so the nearest point is also tried this often.
PASSES_BETWEEN_TRIALS = 8
# A curvature below this share of the greatest possible is rounding, as it is between points on a line.
FLAT_OF_CLOSENESS = 1e-10


class Survey(NamedTuple):
    """The totals of one pass at a place, named as in median_newton.py.

    `bend` is the greatest weight over distance, and `nearest` is the row that has it.
    """

    place: Floats
    pull: Floats
    cost: float
    resting: float
    closeness: float
    bend: float
    nearest: int

    @property
    def excess(self) -> float:
        return max(math.sqrt(inner(self.pull, self.pull)) - self.resting, 0.0)


def is_wide(points: Floats) -> bool:
    return points.shape[1] >= LEAST_DIMENSION and points.size >= LEAST_ENTRIES


def wide_median(points: Floats, weights: Floats, tol: float, max_passes: int) -> tuple[Floats, Floats]:
    """Return the last iterate, and the cost and gap of each.

    Very near a data point, it may stall short of `tol`.
    """
    total = float(weights.sum()) if len(weights) else len(points)
    with np.errstate(all="ignore"):
        here, history, tried = _survey(points, weights, _start(points, weights)), [], {-1}
        memory: deque[tuple[Floats, Floats, float]] = deque(maxlen=MEMORY)
        for _ in range(min(max_passes, MOST_PASSES) + 1):
            share = min(2 * here.excess / total, 1.0)
            history.append((here.cost, here.cost * share))
            if not (share > tol and here.cost < math.inf) or len(history) > min(max_passes, MOST_PASSES):
                break
            is_suspect = here.bend > KINK * here.closeness or len(history) % PASSES_BETWEEN_TRIALS == 0
            if is_suspect and here.nearest not in tried:
                tried.add(here.nearest)
                if (trial := _survey(points, weights, points[here.nearest].copy())).cost <= here.cost:
                    here = trial
                    continue
            trial = _survey(points, weights, here.place + _direction(here, memory))
            if memory and not trial.cost <= here.cost * (1 + level_within(len(points))):
                memory.clear()  # Weiszfeld's own step always descends
                trial = _survey(points, weights, here.place + _direction(here, memory))
            move, change = trial.place - here.place, here.pull - trial.pull
            curvature = inner(move, change)
            if curvature > FLAT_OF_CLOSENESS * here.closeness * inner(move, move) and not here.resting:
                memory.append((move, change, curvature))
            here = trial
    return here.place, np.array(history)


def _start(points: Floats, weights: Floats) -> Floats:
    """Return a starting point.

    For few rows it is Weiszfeld's answer, found from their Gram matrix alone, and otherwise it is the mean of
    a sample.
    """
    size = len(points)
    if size <= min(FEW_ROWS, points.shape[1] // 8):
        charge(size * points.size // 2)
        gram, shares = points @ points.T, np.full(size, 1 / size)
        for _ in range(MOST_PASSES):
            charge(gram.size)
            products, last = gram @ shares, shares
            shares = (weights if len(weights) else 1) / np.sqrt(
                gram.diagonal() - 2 * products + shares @ products
            )
            shares /= shares.sum()
            if not np.abs(shares - last).sum() > 1e-12:
                break
        if np.isfinite(shares).all():
            return _combined(points, shares)
    return points[:: size // 32 | 1].mean(axis=0)


@kernel
def _combined(points: Floats, shares: Floats) -> Floats:
    place = np.zeros(points.shape[1])
    for i in range(len(points)):
        add_multiple(place, shares[i], points[i])
    return place


def _direction(here: Survey, memory: deque[tuple[Floats, Floats, float]]) -> Floats:
    """Return the L-BFGS step, by the two-loop recursion. With an empty memory it is Weiszfeld's step."""
    direction, shares = here.pull * (here.excess / (here.excess + here.resting)), []
    for move, change, curvature in reversed(memory):
        shares.append(inner(move, direction) / curvature)
        _add(direction, -shares[-1], change)
    direction /= here.closeness
    for (move, change, curvature), share in zip(memory, reversed(shares), strict=True):
        _add(direction, share - inner(change, direction) / curvature, move)
    return direction


def _survey(points: Floats, weights: Floats, place: Floats) -> Survey:
    blocks = row_blocks(len(points), 4)
    parts = side_by_side(lambda rows: _sums(points[rows], weights[rows], place), blocks, points.size)
    pull, cost, resting, closeness = (sum(part[k] for part in parts) for k in range(4))
    bend, nearest = max((part[4], rows.start + part[5]) for part, rows in zip(parts, blocks, strict=True))
    charge(len(blocks) * len(place))
    return Survey(place, np.asarray(pull), float(cost), float(resting), float(closeness), bend, nearest)


@kernel(fastmath=REORDER_SUMS)
def _sums(points: Floats, weights: Floats, place: Floats) -> tuple[Floats, float, float, float, float, int]:
    pull = np.zeros(len(place))
    cost = resting = closeness = bend = 0.0
    nearest = 0
    for i in range(len(points)):
        row, weight, squared = points[i], weights[i] if len(weights) else 1.0, 0.0
        for k in range(len(place)):
            squared += (row[k] - place[k]) ** 2
        cost += weight * math.sqrt(squared)
        if squared == 0:
            resting += weight
            continue
        near = weight / math.sqrt(squared)
        closeness += near
        if near > bend:
            bend, nearest = near, i
        for k in range(len(place)):
            pull[k] += near * (row[k] - place[k])
    return pull, cost, resting, closeness, bend, nearest


@kernel
def _add(target: Floats, factor: float, source: Floats) -> None:
    add_multiple(target, factor, source)
