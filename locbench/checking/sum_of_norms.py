"""The checkers of sums of Euclidean norms, and of the problems built on them.

The witness has a dual vector y for each term. If none is longer than 1 and they balance, then Σ y·(c − A x)
is a lower bound.
"""

import math
from typing import Any

import numpy as np

from locbench.checking.balance import correction, proved_bound
from locbench.checking.evidence import (
    EXCESS_OF_LIMIT,
    Evidence,
    coordinates,
    floats,
    lengths,
    require,
    weighted_points,
)
from locbench.checking.exact_fits import OBJECTIVE_OF_TARGETS, is_exact
from locbench.checking.residuals import precise_residuals, precise_sums
from locbench.common import checks
from locbench.common.arrays import Floats, Ints
from locbench.common.errors import InputError
from locbench.inputs.doubts import aligned_columns, index_of

BALANCED_OF_FORCES = 1e-10
REWEIGHTINGS = 8
MOST_WORK = 1e8  # of one least-squares fit


def check_sum_of_norms(solution: Any, A: Any, c: Any, **_: Any) -> Evidence:
    c = checks.as_points(c, "c")
    A = _matrix(A, "A") if hasattr(A, "tocsr") else checks.as_floats(A, "A")
    if math.prod(A.shape[:-1]) != c.size:
        raise InputError(f"A has the shape {A.shape}, which does not fit that of c, {c.shape}")
    A = A.reshape(c.size, -1)
    residuals = precise_residuals(A, coordinates(solution, A.shape[1:]), c.ravel())
    objective = float(lengths(residuals.reshape(c.shape)).sum())
    evidence = Evidence(
        objective,
        ceiling=_best_reweighted(A, c),
        rounding=float((OBJECTIVE_OF_TARGETS * np.abs(c)).sum()),
        proved=0.0,
        noise=objective if is_exact(A, c.ravel(), residuals) else 0.0,
    )
    if solution.witness is None:
        return evidence
    duals = _vectors(solution.witness, np.ones(len(c)), c.shape[1]).ravel()
    stated = max(float((duals * residuals).sum()), 0.0)
    share = correction(A, duals) * math.sqrt(c.shape[1])
    return evidence._replace(
        ceiling=min(stated, evidence.ceiling), proved=proved_bound(stated, objective, share)
    )


def _best_reweighted(A: Any, c: Floats) -> float:
    """The least objective among some reweighted least-squares fits, which no lower bound may pass."""
    least = math.inf
    if c.size * A.shape[1] ** 2 <= MOST_WORK:
        dense, roots = A.toarray() if hasattr(A, "toarray") else A, np.ones(c.size)
        for _ in range(REWEIGHTINGS):
            x = np.linalg.lstsq(dense * roots[:, None], c.ravel() * roots, rcond=1e-14)[0]
            norms = lengths(precise_residuals(A, x, c.ravel()).reshape(c.shape))
            least = min(least, float(norms.sum()))
            roots = np.repeat(np.maximum(norms, 1e-9 * norms.max() + 1e-300) ** -0.5, c.shape[1])
    return least


def _vectors(given: Any, weights: Floats, dimension: int) -> Floats:
    """The witness's dual vectors, of which none may be longer than its term's weight."""
    vectors = floats(given)
    require(vectors.shape == (len(weights), dimension), "the witness does not have a vector for each term")
    require(lengths(vectors) <= weights * (1 + EXCESS_OF_LIMIT), "a dual vector is too long")
    return vectors


def check_geometric_median(solution: Any, points: Any, weights: Any = None, **_: Any) -> Evidence:
    points, weights = weighted_points(points, weights)
    ends = np.column_stack([np.full(len(points), len(points)), np.arange(len(points))])
    return _tied(points, coordinates(solution, points.shape[1:])[None], ends, weights, solution.witness)


def check_multifacility(
    solution: Any, points: Any, weights: Any, interactions: Any = None, **_: Any
) -> Evidence:
    from scipy import sparse

    weights = aligned_columns(weights, index_of(points), "weights", "points")
    points, weights = weighted_points(points, None)[0], _matrix(weights, "weights")
    if weights.shape[1] != len(points):
        raise InputError(f"weights must have a column for each of the {len(points)} points")
    x = coordinates(solution, (weights.shape[0], points.shape[1]))
    between = (
        sparse.csr_array((len(x),) * 2) if interactions is None else _matrix(interactions, "interactions")
    )
    ties = sparse.hstack([weights, sparse.triu(between.maximum(between.T), 1)], "csr")
    ties.eliminate_zeros()
    listed = ties.tocoo()
    ends = np.column_stack([listed.row + len(points), listed.col]).astype(np.int64)
    if solution.witness is None:
        return _tied(points, x, ends, listed.data, None)
    stated, vectors = map(np.asarray, solution.witness)
    ours, theirs = np.lexsort(ends.T), np.lexsort(stated.T)
    require(np.array_equal(ends[ours], stated[theirs]), "the witness does not list each tie once")
    require(len(vectors) == len(ends), "the witness does not have a vector for each term")
    return _tied(points, x, ends[ours], listed.data[ours], vectors[theirs])


def check_steiner_network(solution: Any, terminals: Any, edges: Any = None, **_: Any) -> Evidence:
    """Check that the tree is connected, and shortest for its topology.

    That no other topology is better has no short proof.
    """
    from scipy.sparse import coo_array, csgraph

    terminals = weighted_points(terminals, None)[0]
    x = coordinates(solution, (len(solution.x), terminals.shape[1]))
    ends, size = np.reshape(solution.edges, (-1, 2)), len(terminals) + len(x)
    require(
        edges is None or np.array_equal(ends, np.reshape(edges, (-1, 2))), "the topology is not the one given"
    )
    parts = csgraph.connected_components(coo_array((np.ones(len(ends)), ends.T), shape=(size, size)), False)[
        0
    ]
    require(parts == 1, "the edges do not connect the terminals")
    evidence = _tied(terminals, x, ends, np.ones(len(ends)), solution.witness)
    return evidence if edges is not None else evidence._replace(proved=0.0)


def _matrix(values: Any, name: str) -> Any:
    from scipy import sparse

    return sparse.csr_array(
        values if hasattr(values, "tocsr") else checks.as_floats(values, name), dtype=float
    )


def _tied(points: Floats, x: Floats, ends: Ints, weights: Floats, vectors: Floats | None) -> Evidence:
    """The evidence for facilities x, tied to the points and to each other by weighted pairs of `ends`.

    `vectors` are the ties' dual vectors. An imbalance lowers the bound by its size times the distance that
    its facility could move. That is within the box of the points that have ties, and no farther than its ties
    to them can pay for. A stated bound is not held to the imbalance that rounding leaves, but a proof is.
    """
    from scipy import sparse

    places = np.concatenate([points, x])
    spans = places[ends[:, 1]] - places[ends[:, 0]]
    objective = float((weights * lengths(spans))[weights > 0].sum())
    if vectors is None:
        return Evidence(objective, proved=0.0)
    vectors = _vectors(vectors, weights, points.shape[1])
    stated = float((vectors * spans)[weights > 0].sum())
    signs, starts = np.tile([1.0, -1.0], len(ends)), np.arange(0, ends.size + 1, 2)
    incidence = sparse.csr_array((signs, ends.ravel(), starts), (len(ends), len(places)))[:, len(points) :]
    pulls = np.transpose([np.abs(precise_sums(incidence, axis)).sum(axis=0) for axis in vectors.T])
    imbalance = lengths(pulls)
    if not imbalance.any():
        return Evidence(objective, max(stated, 0.0), proved=stated)
    box = lengths(np.ptp(np.vstack([x, places[ends[weights > 0].ravel()]]), axis=0))
    reach = np.fmin(2 * objective * _looseness(len(points), len(x), ends, weights), box)
    beyond_rounding = np.maximum(imbalance - BALANCED_OF_FORCES * (lengths(vectors) @ abs(incidence)), 0)
    ceiling, proved = (max(stated - float(each @ reach), 0.0) for each in (beyond_rounding, imbalance))
    return Evidence(objective, ceiling, proved=proved)


def _looseness(size: int, count: int, ends: Ints, weights: Floats) -> Floats:
    """How far each facility can move for a unit of cost: the least Σ 1/w along ties from the points."""
    from scipy.sparse import csgraph, csr_array

    merged = np.sort(np.maximum(ends[weights > 0] - size + 1, 0), axis=1)  # all the points are node 0
    ties = csr_array((weights[weights > 0], tuple(merged.T.astype(np.int32))), shape=(count + 1, count + 1))
    ties.data = 1 / ties.data
    return csgraph.dijkstra(ties, directed=False, indices=0)[1:]
