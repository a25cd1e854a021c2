"""Sums of Euclidean norms. Short dual vectors that balance prove Σ y·(c − A x)."""

from typing import Any

import numpy as np

from locbench.checking.evidence import (
    FEASIBLE,
    Findings,
    floats,
    lengths,
    require,
    weights_or_ones,
)
from locbench.checking.residuals import RESIDUAL_ERROR, precise_residuals
from locbench.common.arrays import Floats, Ints

BALANCED = 1e-10
REWEIGHTINGS = 8
MOST_WORK = 1e8  # of one least-squares fit


def sum_of_norms(solution: Any, A: Any, c: Any, **_: Any) -> Findings:
    """Nearly dependent columns hide an imbalance from any tolerance, so least-squares fits are tried too."""
    c, duals = floats(c), solution.witness
    A = A.tocsr() if hasattr(A, "tocsr") else floats(A).reshape(c.size, -1)

    def residuals(x: Floats) -> Floats:
        return precise_residuals(A, x, c.ravel()).reshape(c.shape)

    def rounding(x: Floats) -> float:
        return float(RESIDUAL_ERROR * (np.abs(c).sum() + (abs(A) @ np.abs(x)).sum()))

    require(lengths(duals) <= FEASIBLE, "a dual vector is too long")
    require(
        np.abs(A.T @ duals.ravel()) <= BALANCED * (abs(A).T @ np.ones(c.size)),
        "the dual vectors do not balance",
    )
    ceiling = float((duals * residuals(solution.x)).sum())
    if c.size * A.shape[1] ** 2 <= MOST_WORK:
        dense, roots = A.toarray() if hasattr(A, "toarray") else A, np.ones(c.size)
        for _round in range(REWEIGHTINGS):
            x = np.linalg.lstsq(dense * roots[:, None], c.ravel() * roots, rcond=1e-14)[0]
            norms = floats(lengths(residuals(x)))
            ceiling = min(ceiling, norms.sum() + rounding(x))
            roots = np.repeat(np.maximum(norms, 1e-9 * norms.max() + 1e-300) ** -0.5, c.shape[1])
    return Findings(float(lengths(residuals(solution.x)).sum()), ceiling, rounding(solution.x))


def geometric_median(solution: Any, points: Any, weights: Any = None, **_: Any) -> Findings:
    size = len(points)
    ends = np.column_stack([np.full(size, size), np.arange(size)])
    return _tied(floats(points), solution.x[None], ends, weights_or_ones(weights, size), solution.witness)


def multifacility(solution: Any, points: Any, weights: Any, interactions: Any = None, **_: Any) -> Findings:
    from scipy import sparse

    points, (ends, vectors) = floats(points), solution.witness
    between = sparse.csr_array((len(solution.x),) * 2 if interactions is None else _matrix(interactions))
    ties = sparse.hstack([_matrix(weights), sparse.triu(between.maximum(between.T), 1)], "csr")
    require(
        len(np.unique(ends, axis=0)) == len(ends) == ties.count_nonzero(),
        "the witness does not list each tie once",
    )
    strengths = ties[ends[:, 0] - len(points), ends[:, 1]]
    require(strengths > 0, "the witness lists a tie that was not given")
    return _tied(points, solution.x, ends, strengths, vectors)


def steiner_network(solution: Any, terminals: Any, edges: Any = None, **_: Any) -> Findings:
    from scipy.sparse import coo_array, csgraph

    ends, size = solution.edges, len(terminals) + len(solution.x)
    require(
        edges is None or np.array_equal(ends, np.reshape(edges, (-1, 2))), "the topology is not the one given"
    )
    parts = csgraph.connected_components(coo_array((np.ones(len(ends)), ends.T), shape=(size, size)), False)[
        0
    ]
    require(parts == 1, "the edges do not connect the terminals")
    return _tied(floats(terminals), solution.x, ends, np.ones(len(ends)), solution.witness)


def _matrix(values: Any) -> Any:
    from scipy import sparse

    return sparse.csr_array(values if hasattr(values, "tocsr") else floats(values), dtype=float)


def _tied(points: Floats, x: Floats, ends: Ints, weights: Floats, vectors: Floats) -> Findings:
    """An imbalance beyond rounding is charged, as far as the box of the points lets its end move."""
    places = np.concatenate([points, x])
    spans = places[ends[:, 1]] - places[ends[:, 0]]
    require(lengths(vectors) <= weights * FEASIBLE, "a dual vector is too long")
    pulls = np.zeros_like(places)
    np.add.at(pulls, ends[:, 0], vectors)
    np.subtract.at(pulls, ends[:, 1], vectors)
    forces = np.bincount(ends.ravel(), np.repeat(lengths(vectors), 2), len(places))
    excess = np.maximum(lengths(pulls) - BALANCED * forces, 0)[len(points) :].sum()
    proved = (vectors * spans).sum() - excess * lengths(np.ptp(places, axis=0))
    return Findings(float((weights * lengths(spans)).sum()), max(float(proved), 0.0))
