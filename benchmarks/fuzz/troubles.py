"""Random values that mix the troubles: ties, zeros, huge and tiny values, far rows and forbidden pairs."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.random import Generator

from locbench.common.arrays import Floats

EXPONENTS = (3, 6, 9, 12, 15, 20)


def chance(rng: Generator, probability: float) -> bool:
    return bool(rng.random() < probability)


def one_of(rng: Generator, choices: Sequence[Any]) -> Any:
    return choices[int(rng.integers(len(choices)))]


def count(rng: Generator, least: int, most: int) -> int:
    return int(rng.integers(least, most + 1))


def size(rng: Generator, small: int, large: int) -> int:
    """Mostly up to `small`. Kernels keep their thresholds, so only larger sizes reach their other paths."""
    return int(small * (large / small) ** rng.random()) if chance(rng, 0.15) else count(rng, 1, small)


def huge(rng: Generator) -> float:
    return 10.0 ** one_of(rng, EXPONENTS)


def some(rng: Generator, shape: Any) -> Any:
    """A mask of one entry, a few, or about half."""
    mask = rng.random(shape) < one_of(rng, (0, 0.15, 0.5))
    if mask.size:
        mask.flat[rng.integers(mask.size)] = True
    return mask


def amounts(rng: Generator, shape: Any) -> Floats:
    """Numbers that are not negative, and not all zero: weights, lengths, demands or costs."""
    kind = rng.choice(6, p=[0.1, 0.25, 0.15, 0.15, 0.25, 0.1])
    values = (
        lambda: np.ones(shape),
        lambda: rng.integers(1, 4, shape) * 1.0,
        lambda: rng.integers(1, 100, shape) * 1.0,
        lambda: rng.integers(1, 10, shape) / 10,
        lambda: rng.uniform(0.1, 1, shape),
        lambda: 10.0 ** (rng.uniform(-1, 1, shape) * one_of(rng, (2, 4, 8))),
    )[kind]()
    if chance(rng, 0.15):
        values[some(rng, shape)] *= huge(rng) ** one_of(rng, (-1, 1))
    if chance(rng, 0.25):
        values[some(rng, shape)] = 0
    if values.size and not values.any():
        values.flat[0] = 1
    return values * unit(rng)


def unit(rng: Generator) -> float:
    return 10.0 ** one_of(rng, (-40, -15, -6, 6, 15, 40)) if chance(rng, 0.12) else 1.0


def cost_table(rng: Generator, sites: int, customers: int) -> Floats:
    """Forbidden pairs are marked with infinity or with a huge cost."""
    costs = amounts(rng, (sites, customers))
    scale = float(np.median(costs)) or 1.0
    if chance(rng, 0.08):
        costs += scale * huge(rng)
    for mark in (math.inf, scale * huge(rng)):
        if chance(rng, 0.25):
            costs[some(rng, costs.shape)] = mark
    return costs


def weighted_points(rng: Generator, rows: int, dimension: int) -> tuple[Floats, Floats]:
    """Where some points lie far away, they often have no weight or very little, as a marker would."""
    points, weights = _cloud(rng, rows, dimension), amounts(rng, rows)
    if chance(rng, 0.2):
        points[some(rng, rows)] = points[rng.integers(rows)]
    if chance(rng, 0.12):
        points += 10.0 ** count(rng, 1, 9)
    if chance(rng, 0.3):
        far, factor = some(rng, rows), huge(rng)
        points[far] = factor * (1.0 if chance(rng, 0.5) else rng.normal(size=(far.sum(), dimension)))
        lighter = np.where(far, weights * one_of(rng, (0, 0, 1 / factor, 1)), weights)
        weights = lighter if lighter.any() else weights
    return points * unit(rng), weights


def _cloud(rng: Generator, rows: int, dimension: int) -> Any:
    kind, normal = rng.integers(6), rng.normal(size=(rows, dimension))
    if kind == 0:
        return rng.integers(-2, 3, normal.shape) * 1.0
    if kind == 1:  # on a line or in a plane
        rank = count(rng, 1, 2)
        return rng.integers(-5, 6, (rows, rank)) @ rng.integers(-2, 3, (rank, dimension)) * 1.0
    if kind == 2:
        return normal / np.linalg.norm(normal, axis=1, keepdims=True)
    if kind == 3:  # clusters
        return rng.normal(size=(3, dimension))[rng.integers(3, size=rows)] + normal * 0.01
    return normal


def dependent_matrix(rng: Generator, rows: int, columns: int) -> Floats:
    """Mostly zeros, with rows that repeat, so that some columns depend on others exactly."""
    distinct = count(rng, max(columns - 2, 1), 2 * columns)
    shape, density = (distinct, columns), one_of(rng, (1.5, 2, 3)) / columns
    matrix = ((rng.random(shape) < density) * rng.integers(1, 100, shape))[rng.integers(distinct, size=rows)]
    if chance(rng, 0.3):  # sums and differences of columns
        matrix = matrix @ ((rng.random((columns, columns)) < 2 / columns) * rng.integers(-3, 4, columns))
    if chance(rng, 0.1):  # a timestamp
        matrix[:, rng.integers(columns)] += 10 ** count(rng, 3, 10)
    return matrix * (2.0 ** rng.integers(-20, 21, columns) if chance(rng, 0.2) else 1.0)


def lambdas(rng: Generator, ranks: int) -> Floats:
    rank, k = np.arange(ranks), rng.integers(ranks)
    if chance(rng, 0.4):
        values = rng.integers(0, 4, ranks) * 1.0 if chance(rng, 0.5) else rng.random(ranks)
        return one_of(rng, (values, np.sort(values), -np.sort(-values)))
    last = rank == ranks - 1
    return 1.0 * one_of(
        rng, (rank >= 0, rank >= 0, last, rank >= k, np.where(last, 1, 0.3), abs(rank - k) < 2)
    )


def with_repulsion(rng: Generator, weights: Floats) -> Floats:
    return np.where(some(rng, len(weights)), -weights, weights) if chance(rng, 0.15) else weights


def is_mild(fields: dict[str, Any]) -> bool:
    """Whether no array has so wide a range or so large an offset that float64 may fail to prove an answer."""
    for values in (each for each in fields.values() if isinstance(each, np.ndarray)):
        for column in (values.ravel(), *(values.T if values.ndim == 2 else ())):
            distinct = np.unique(column[np.isfinite(column) & (column != 0)]) * 1.0
            if len(distinct) > 1:
                spread = np.quantile(np.diff(distinct), 0.5, method="lower") * len(distinct)
                if np.abs(distinct).max() > 1e3 * min(np.abs(distinct).min(), spread):
                    return False
    return True
