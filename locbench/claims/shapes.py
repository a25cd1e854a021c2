"""Claims about what `auto` runs on wide, clustered and small-world input, and about the Steiner search."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from locbench.algorithms.euclidean_center.solve import euclidean_center
from locbench.algorithms.l1_fit.solve import l1_fit
from locbench.algorithms.network.graph import Network
from locbench.algorithms.ordered_median.solve import ordered_median
from locbench.algorithms.sphere_center.solve import sphere_center
from locbench.algorithms.steiner.solve import steiner_network
from locbench.algorithms.sum_of_norms.solve import geometric_median
from locbench.checking.evidence import require
from locbench.claims._checks import (
    WITNESS_GAP,
    Objective,
    after,
    confirmed,
    objective,
    small_instances,
    workloads,
)
from locbench.claims._kinds import Kinds, with_unweighted_forms
from locbench.claims._weighted_points import shapes
from locbench.complexity.claim import Claim, MakeInput, doubling, spread
from locbench.complexity.meters.answers import require_agreement
from locbench.generators import networks, points, regression, sphere

ANY_SHAPE = (points.uniform, points.clustered, points.exponential, points.alternating)
BY_DEFINITION = "the objective and the witness, from the problem's definition"


class Instance(NamedTuple):
    """A public call. `sizes` has the values of the variables in the bounds."""

    call: "partial[Any]"
    sizes: dict[str, float]


def solved(instance: Instance) -> Objective:
    return objective(lambda _, given: given.call, "auto", instance)


def checked(instance: Instance, answer: Objective) -> float:
    return confirmed(instance.call, answer)


def ball(make: Callable[..., Any], n: int, rng: Generator, d: int) -> Instance:
    return Instance(partial(euclidean_center, make(n, rng, d)), {"n": n, "d": d})


def median(make: Callable[..., Any], n: int, rng: Generator, d: int) -> Instance:
    return Instance(partial(geometric_median, make(n, rng, d)), {"n": n, "d": d})


def fit(make: Callable[..., Any], n: int, rng: Generator, d: int) -> Instance:
    return Instance(partial(l1_fit, *make(n, rng, d)), {"n": n, "d": d})


def small_world(n: int, rng: Generator, *, lengths: bool) -> Instance:
    graph = networks.small_world(n, rng)
    graph = graph if lengths else Network.from_edges(graph.tails, graph.heads)
    return Instance(partial(ordered_median, graph, "median"), {"n": n})


def whole_sphere(n: int, rng: Generator, spread_of_weights: float) -> Instance:
    vectors, weights = sphere.whole_sphere(n, rng), 1 + spread_of_weights * rng.random(n)
    return Instance(partial(sphere_center, vectors, weights), {"n": n})


def one_heavier_point(n: int, rng: Generator) -> Instance:
    return Instance(partial(sphere_center, sphere.whole_sphere(n, rng), 1.0 + (np.arange(n) == 0)), {"n": n})


def terminals(make: Callable[..., Any], n: int, rng: Generator) -> Instance:
    return Instance(partial(steiner_network, make(n, rng), exact=False), {"n": n})


def steiner_trial(kinds: Kinds) -> None:
    """Check the search for a topology on small instances, against `naive` and the spanning tree.

    A witness cannot do that, since it proves a tree shortest only for its own topology.
    """
    from scipy.sparse.csgraph import minimum_spanning_tree
    from scipy.spatial import distance_matrix

    for instance, size in small_instances(kinds.values(), [7]):
        exact = partial(instance.call, exact=True)
        shortest = confirmed(partial(exact, method="naive"))
        require_agreement({"auto": confirmed(exact), "naive": shortest}, size, WITNESS_GAP)
    for instance, _ in small_instances(kinds.values(), [40]):
        places = np.unique(instance.call.args[0], axis=0)
        spanning = minimum_spanning_tree(distance_matrix(places, places)).sum()
        found = confirmed(instance.call)
        require(found <= spanning * (1 + WITNESS_GAP), f"a spanning tree is shorter than the {found!r} found")


def steiner_search() -> Claim:
    kinds = {name: partial(terminals, make) for name, make in shapes().items()}
    claim = estimate(
        "steiner-network/auto-search",
        "n log n",
        "the search for a short tree where an exact one would take too long",
        "An estimate: a bounded number of rounds, each of which looks at near neighbors alone.",
        kinds,
        (spread(1024, 6144, 5), spread(1024, 2**15, 9)),
    )
    return replace(
        claim,
        minor_largest=2600,
        starts_late="Up to 1,000 terminals the spanning tree is Prim's, which is quicker there but takes n².",
        check=after(partial(steiner_trial, with_unweighted_forms(kinds)), checked),
        checked_by=f"{BY_DEFINITION}; on each kind, the spanning tree at n = 40 and `naive` at n = 7",
    )


def estimate(
    claim_id: str,
    bound: str,
    summary: str,
    note: str,
    kinds: Mapping[str, Callable[..., Instance]],
    sizes: tuple[Sequence[int], Sequence[int]],
) -> Claim:
    """Build a claim about a bound that is our own estimate.

    `sizes` is a pair: the sizes of a default run, and those under --full.
    """
    return Claim(
        id=claim_id,
        bound=bound,
        summary=summary,
        source="locbench",
        note=note,
        workloads=workloads(with_unweighted_forms(kinds), solved),
        sizes=sizes[0],
        full_sizes=sizes[1],
        variable="d" if claim_id.endswith(":d") else "n",
        variables=lambda instance: instance.sizes,
        check=checked,
        checked_by=BY_DEFINITION,
    )


def both_ways(
    claim_id: str,
    bound: str,
    summary: str,
    note: str,
    instance: Callable[..., Instance],
    makers: Sequence[Callable[..., Any]],
    rows: tuple[int, int],
    columns: tuple[int, int],
) -> list[Claim]:
    """Build two claims about one bound: one as n grows at the least d, and one as d grows.

    The second has kinds with n fixed, and one with n = 8d. `rows` and `columns` are the (least, most) of n
    and of d.
    """

    def by_dimension(make: Callable[..., Any], d: int, rng: Generator) -> Instance:
        return instance(make, 4 * rows[0], rng, d)

    def sizes(least: int, most: int) -> tuple[Sequence[int], Sequence[int]]:
        return spread(least, most, 5), spread(least, 2 * most, 8)

    by_rows = {f"{m.__name__}, d = {columns[0]}": partial(instance, m, d=columns[0]) for m in makers}
    by_columns: dict[str, MakeInput] = {
        f"{m.__name__}, n = {4 * rows[0]}": partial(by_dimension, m) for m in makers
    }
    by_columns[f"{makers[0].__name__}, n = 8d"] = lambda d, rng: instance(makers[0], 8 * d, rng, d)
    return [
        estimate(claim_id, bound, summary, note, by_rows, sizes(*rows)),
        estimate(f"{claim_id}:d", bound, summary, note, by_columns, sizes(*columns)),
    ]


CLAIMS = [
    *both_ways(
        "euclidean-center/auto-wide",
        "n d log n + d³",
        "an active set on a growing working set, in many dimensions",
        "An estimate: a few passes over the points, and a factorisation for a support of up to d + 1 of "
        "them. Random points have a far smaller support, so the growth stays below the bound.",
        ball,
        [points.normal, points.cone, *ANY_SHAPE],
        (512, 8192),
        (64, 1024),
    ),
    *both_ways(
        "geometric-median/auto-wide",
        "n d log n",
        "Weiszfeld's step with L-BFGS, in many dimensions",
        "An estimate: a pass takes n d. The number of passes has no proved bound. On two clusters of equal "
        "weight it rises with n, which refutes n d. On one cloud it is constant. On four places in a row it "
        "is 9 or 11, and five sizes are too few to tell that from growth.",
        median,
        [points.shifted, points.decaying, *ANY_SHAPE],
        (512, 16384),
        (256, 2048),
    ),
    *both_ways(
        "l1-fit/auto-wide",
        "(n d² + d³) log n",
        "the interior-point method, then a vertex, for many columns",
        "An estimate that allows a logarithmic number of iterations. They grow more slowly, and sparse "
        "columns make each one cheaper.",
        fit,
        [regression.gaussian, regression.fixed_effects, regression.outliers, regression.fanning],
        (1024, 16384),
        (64, 256),
    ),
    estimate(
        "ordered-median/auto-small-world",
        "n² log n",
        "the median by searches that a bound cuts off",
        "The bound is that of a whole search from every node. The cut keeps well below it.",
        {
            "Barabási–Albert, unit lengths": partial(small_world, lengths=False),
            "Barabási–Albert, random lengths": partial(small_world, lengths=True),
        },
        (doubling(256, 4096), doubling(256, 2**15)),
    ),
    estimate(
        "sphere-center/auto-cells",
        "n log n",
        "the 1-center of points all over the sphere, by branch and bound over cells",
        "An estimate: each point is listed in a few cells at each level, and some cells close early.",
        {
            "equal weights": partial(whole_sphere, spread_of_weights=0),
            "weights within 0.1%": partial(whole_sphere, spread_of_weights=1e-3),
            "one heavier point": one_heavier_point,
        },
        (doubling(2**11, 2**16), doubling(2**11, 2**20)),
    ),
    steiner_search(),
]
