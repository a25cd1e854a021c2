"""Every solver and method, on rows of no weight, any order, heavy weights and ties, and far outliers.

LOCBENCH_EXAMPLES sets the seeds for each problem and twist.
"""

import os
import warnings
from functools import partial

import numpy as np
import pytest
from scipy import sparse

import locbench as lb
from locbench.checking.check import confirm
from locbench.generators import norms
from locbench.generators.networks import NETWORKS

SEEDS = range(int(os.environ.get("LOCBENCH_EXAMPLES", "3")))
TWISTS = ["weightless", "heavy", "far", "far and light", "fading"]
THREE = ["auto", "paper", "naive"]


def twisted(twist, n, d, rng):
    """Points away from the origin and weights, with one extreme row."""
    points, weights = rng.random((n, d)) + rng.uniform(1, 3, d), rng.uniform(1, 2, n) ** rng.integers(2)
    row, size = rng.integers(n), 10.0 ** rng.choice([3, 6, 8, 10, 12, 15])
    if twist in ("weightless", "far", "far and light"):
        points[row] *= size * rng.choice([-1, 1], d)
    weights[row] *= {"weightless": 0, "heavy": size, "far and light": 1 / size}.get(twist, 1)
    return points, weights * (size ** -np.linspace(0, 1, n) if twist == "fading" else 1)


def orders(weights, rng, drop=True):
    """All rows, all in another order, and those that have weight."""
    kept = [np.flatnonzero(weights)] * (drop and not weights.all())
    return [np.arange(len(weights)), rng.permutation(len(weights)), *kept]


def on_points(solver, methods, d, twist, rng, n=9, **options):
    points, weights = twisted(twist, n, d, rng)
    return [
        partial(solver, points[o], weights[o], method=m, **options)
        for o in orders(weights, rng)
        for m in methods
    ]


def rectilinear(discrete, twist, rng):
    points, weights = twisted(twist, 6, 2, rng)
    lambdas = rng.choice(["median", "center", "k-centrum:3", "centdian:0.3", "trimmed:2:2", "trimmed:0:1"])
    solve = partial(
        lb.rectilinear_ordered_median, discrete=discrete, norm=str(rng.choice(["l1", "chebyshev"]))
    )
    return [
        partial(solve, points[o], lambdas, weights[o], method=m)
        for o in orders(weights, rng, False)
        for m in THREE
    ]


def fit(twist, rng):
    table, weights = twisted(twist, 10, int(rng.integers(2, 4)), rng)
    solve = partial(lb.l1_fit, quantile=rng.choice([0.5, 0.2]))
    return [
        partial(solve, table[o, 1:], table[o, 0], weights[o], method=m)
        for o in orders(weights, rng)
        for m in THREE
    ]


def general(twist, rng):
    c, weights = twisted(twist, 10, 2, rng)
    A, c = rng.normal(size=(10, 2, 3)) * weights[:, None, None], c * weights[:, None]
    calls = [partial(lb.sum_of_norms, A[o], c[o], method=m) for o in orders(weights, rng) for m in THREE]
    return [
        *calls,
        partial(
            lb.sum_of_norms, sparse.csr_array(A.reshape(20, 3)), c, method="weiszfeld", max_iterations=30
        ),
    ]


def facilities(twist, rng):
    points, weights = twisted(twist, 7, 2, rng)
    weights = (
        weights * rng.uniform(0.5, 1, (4, 7)) * (rng.random((4, 7)) < 0.7)
        + np.diag(weights)[:4]
        + np.diag(weights)[3:]
    )
    ties = np.triu(np.where(rng.random((4, 4)) < 0.4, 10.0 ** rng.choice([0, 4, 7, 9, 12, 15]), 1), 1)
    solve = partial(lb.multifacility, interactions=ties)
    return [
        partial(solve, points[o], weights[:, o], method=m)
        for o in orders(weights.sum(axis=0), rng)
        for m in THREE
    ]


def steiner(twist, rng):
    points, edges = twisted(twist, 5, 2, rng)[0], norms.full_topology(5, rng)
    if rng.random() < 0.3:
        return [partial(lb.steiner_network, points[o]) for o in orders(np.ones(5), rng)]
    return [partial(lb.steiner_network, points, edges, method=m) for m in THREE]


def sphere(twist, rng):
    points, weights = twisted(twist, 7, 3, rng)
    p, methods = int(rng.integers(1, 4)), ["auto"]
    if p < 3 and np.ptp(weights[weights > 0]) == 0:
        methods = THREE
    return [
        partial(lb.sphere_center, points[o], weights[o], p=p, method=m)
        for o in orders(weights, rng)
        for m in methods
    ]


def graphs(kind, twist, rng, n=7):
    """One network with a twisted node, numbered in two ways; each with its weights."""
    network, (points, weights) = NETWORKS[kind](n, rng), twisted(twist, n, 1, rng)
    stretch = np.where(np.abs(points[:, 0]) > 10, np.abs(points[:, 0]), 1)
    lengths = network.lengths * np.maximum(stretch[network.tails], stretch[network.heads])
    for names in (np.arange(n), rng.permutation(n)):
        yield (
            lb.Network.from_edges(names[network.tails], names[network.heads], lengths),
            weights[np.argsort(names)],
        )


def centers(covering, twist, rng):
    kind = rng.choice(["tree", "ring", "small-cycles", "random-graph"])
    options = {"absolute": bool(rng.integers(2)), "capacity": 4 if rng.random() < 0.4 else None}
    methods = THREE if kind == "tree" or (kind != "random-graph" and not options["capacity"]) else THREE[::2]
    pair = list(graphs(kind, twist, rng, 8))
    solve, given = lb.p_center, 2
    if covering:
        solve, given = (
            lb.cover,
            1.01 * lb.p_center(pair[0][0], 2, node_weight=pair[0][1], method="naive", **options).objective,
        )
    return [
        partial(solve, graph, given, node_weight=w, method=m, **options) for graph, w in pair for m in methods
    ]


def network_median(twist, rng):
    lambdas = rng.choice(["median", "center", "k-centrum:3", "centdian:0.3", "trimmed:2:2", "trimmed:4:1"])
    pair = graphs(rng.choice(["tree", "ring", "random-graph"]), twist, rng)
    return [
        partial(lb.ordered_median, graph, lambdas, node_weight=w, method=m)
        for graph, w in pair
        for m in THREE
    ]


def matrix_median(twist, rng):
    columns, weights = twisted(twist, 6, 5, rng)
    solve, table = lb.discrete_ordered_median, np.abs(columns).T
    return [
        partial(solve, table[:, o], "trimmed:1:1", weights[o], method=m)
        for o in orders(weights, rng, False)
        for m in THREE
    ]


PROBLEMS = {
    "euclidean_center": partial(on_points, lb.euclidean_center, THREE, 2),
    "chebyshev_median": partial(on_points, lb.chebyshev_median, THREE, 3),
    "chebyshev_median, planar": partial(on_points, lb.chebyshev_median, [*THREE, "flow"], 2),
    "chebyshev_median, sampled": partial(on_points, lb.chebyshev_median, ["auto"], 3, n=600),
    "geometric_median": partial(on_points, lb.geometric_median, THREE, 2),
    "geometric_median, first order": partial(
        on_points, lb.geometric_median, ["auto", "weiszfeld", "hap"], 2, max_iterations=40
    ),
    "multifacility": facilities,
    "steiner_network": steiner,
    "sum_of_norms": general,
    "l1_fit": fit,
    "sphere_center": sphere,
    "rectilinear": partial(rectilinear, False),
    "rectilinear, discrete": partial(rectilinear, True),
    "p_center": partial(centers, False),
    "cover": partial(centers, True),
    "ordered_median": network_median,
    "discrete_ordered_median": matrix_median,
}
# No float64 coefficients fit a very heavy or very far row exactly.
MAY_WARN = {"l1_fit", "sum_of_norms", "geometric_median, first order"}


@pytest.mark.parametrize("twist", TWISTS)
@pytest.mark.parametrize("problem", PROBLEMS)
def test_no_bound_is_false_and_no_answer_is_wrong_in_silence(problem, twist):
    for seed in SEEDS:
        found = []
        for call in PROBLEMS[problem](twist, np.random.default_rng([seed, TWISTS.index(twist)])):
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", lb.NotConverged)
                found.append((confirm(call), [str(warning.message) for warning in caught]))
        best = min(solution.objective for solution, _ in found)
        for solution, warned in found:
            assert (solution.lower_bound or 0) <= best * (1 + 2e-10), (seed, solution)
            assert warned or solution.objective <= best * (1 + 2e-9), (seed, solution, best)
            assert not warned or problem in MAY_WARN, (seed, solution, warned)
