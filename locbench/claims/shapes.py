"""Claims about the defaults' own paths for wide, clustered and small-world input, and for Steiner trees."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from numpy.random import Generator

from locbench.algorithms.euclidean_center.solve import euclidean_center
from locbench.algorithms.l1_fit.solve import l1_fit
from locbench.algorithms.network.graph import Network
from locbench.algorithms.ordered_median.solve import ordered_median
from locbench.algorithms.sphere_center.solve import sphere_center
from locbench.algorithms.steiner.solve import steiner_network
from locbench.algorithms.sum_of_norms.solve import geometric_median
from locbench.checking.check import confirm
from locbench.claims._checks import unaided
from locbench.complexity.claim import Claim, Workload, doubling, spread
from locbench.generators import networks, points, regression, sphere

BY_DEFINITION = "the objective and the witness, from the problem's definition"


class Instance(NamedTuple):
    """A public call, and the values that bounds name."""

    call: "partial[Any]"
    sizes: dict[str, float]


def solved(instance: Instance) -> float:
    return unaided(instance.call()).objective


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


def terminals(n: int, rng: Generator, d: int) -> Instance:
    return Instance(partial(steiner_network, points.uniform(n, rng, d), exact=False), {"n": n})


def estimate(
    claim_id: str,
    bound: str,
    summary: str,
    note: str,
    kinds: Mapping[str, Callable[..., Instance]],
    sizes: tuple[Sequence[int], Sequence[int]],
) -> Claim:
    """`sizes` are those by default and under --full."""
    return Claim(
        id=claim_id,
        bound=bound,
        summary=summary,
        source="locbench",
        note=note,
        workloads=[Workload(name, make, solved) for name, make in kinds.items()],
        sizes=sizes[0],
        full_sizes=sizes[1],
        variable="d" if claim_id.endswith(":d") else "n",
        variables=lambda instance: instance.sizes,
        check=lambda instance: confirm(instance.call).objective,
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
    """One sweep of n at the least d, and one of d at four times the least n. Each pair is (least, most)."""

    def by_dimension(make: Callable[..., Any], d: int, rng: Generator) -> Instance:
        return instance(make, 4 * rows[0], rng, d)

    def sizes(least: int, most: int) -> tuple[Sequence[int], Sequence[int]]:
        return spread(least, most, 5), spread(least, 2 * most, 8)

    by_rows = {f"{m.__name__}, d = {columns[0]}": partial(instance, m, d=columns[0]) for m in makers}
    by_columns = {f"{m.__name__}, n = {4 * rows[0]}": partial(by_dimension, m) for m in makers}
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
        [points.normal, points.cone],
        (512, 8192),
        (64, 1024),
    ),
    *both_ways(
        "geometric-median/auto-wide",
        "n d",
        "Weiszfeld's step with L-BFGS, in many dimensions",
        "An estimate: a pass takes n d. The number of passes has no bound. On two clusters "
        "it creeps up with n, by too little for the judge to refute the bound and too much to confirm it.",
        median,
        [points.shifted, points.decaying],
        (512, 16384),
        (256, 2048),
    ),
    *both_ways(
        "l1-fit/auto-wide",
        "n d² log n + d³",
        "the interior-point method, then a vertex, for many columns",
        "An estimate that allows a logarithmic number of iterations. They grow more slowly, and sparse "
        "columns make each one cheaper.",
        fit,
        [regression.gaussian, regression.fixed_effects],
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
        },
        (doubling(2**11, 2**16), doubling(2**11, 2**20)),
    ),
    estimate(
        "steiner-network/auto-search",
        "n log n",
        "the search for a short tree where an exact one would take too long",
        "An estimate: a bounded number of rounds, each of which looks at near neighbors alone. The sizes "
        "start above 1,000, since below that the spanning tree is Prim's, which is quicker there but n².",
        {"square": partial(terminals, d=2)},
        (spread(1024, 6144, 5), doubling(1024, 2**15)),
    ),
]
