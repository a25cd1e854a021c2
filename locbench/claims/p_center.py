"""Claims about covering and the p-center on trees, cacti and other networks."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from locbench.algorithms.network.cactus import all_distances, cactus_of
from locbench.algorithms.p_center.capacitated import CapacitatedCover
from locbench.algorithms.p_center.on_cactus import NO_LIMIT
from locbench.algorithms.p_center.problem import Problem
from locbench.algorithms.p_center.solve import cover, p_center
from locbench.checking.evidence import require
from locbench.claims._center_instances import (
    Instance,
    Networks,
    by_centers,
    heavier_demand,
    heavy_demand,
    instances,
    kinds,
    sizes_of,
    uneven_demand,
)
from locbench.claims._checks import (
    WITNESS_GAP,
    Call,
    Measured,
    after,
    answer,
    capped,
    confirmed,
    naive_with_paper,
    objective,
    small_instances,
    with_check,
    with_witness,
    workloads,
)
from locbench.claims._kinds import Kinds, prepared, with_forms
from locbench.claims._networks import CACTI, CHORDED, CYCLES, DIRECTED, GENERAL, TREES
from locbench.claims._sources import CENTER_THESIS
from locbench.complexity.claim import Claim, MakeInput, Race, doubling, spread
from locbench.complexity.meters.answers import require_agreement
from locbench.generators import networks as generate

KARIV_HAKIMI = "Kariv and Hakimi, An algorithmic approach to network location problems. I: The p-centers"
SMALL = ((8, 3, True), (12, 2, True), (14, 3, False), (16, 4, False))  # n, p and `absolute`, for `naive`
BY_NAIVE = f"`naive` on each kind, up to n = {max(SMALL)[0]}"


def at_least_radius(instance: Instance) -> Instance:
    """Set the instance's radius to the optimum for its p centers, so that a cover needs about p."""
    return instance._replace(radius=objective(call, "auto", instance))


def covering_test(instance: Instance) -> tuple[CapacitatedCover, int]:
    """Run the covering test alone, and return it with its count of centers.

    `cover` itself would go on to list all p centers, which the bound does not allow for.
    """
    test = CapacitatedCover(instance.problem, cactus_of(instance.problem.network).forest)
    return test, test.count(instance.radius, NO_LIMIT)


def counted_centers(instance: Instance) -> int:
    return covering_test(instance)[1]


def centers_in_ledger(instance: Instance) -> int:
    """Check the covering test's own record of its centers, and return how many it has.

    The record lists groups of identical centers. They must serve all the demand, and none may be overloaded.
    """
    (test, _), problem = covering_test(instance), instance.problem
    _, copies, shares, (groups, rows, _) = test.ledger
    group, node, amount = shares.center[:rows], test.forest.node[shares.client[:rows]], shares.amount[:rows]
    served = np.bincount(node, amount * copies[group], len(problem.demand))
    require(np.isclose(served, problem.demand, rtol=1e-10), "some demand is not served")
    require(
        np.bincount(group, amount) <= np.multiply(problem.capacity or 0, 1 + 1e-5), "a center is overloaded"
    )
    return int(copies[:groups].sum())


def sum_of_distances(instance: Instance) -> float:
    return float(all_distances(cactus_of(instance.problem.network)).sum())


def sum_by_scipy(instance: Instance) -> float:
    from scipy.sparse import csgraph, csr_array

    network = instance.problem.network
    matrix = csr_array((network.lengths, (network.tails, network.heads)), shape=(len(network),) * 2)
    return float(csgraph.dijkstra(matrix, directed=False).sum())


def options_of(method: str, problem: Problem) -> dict[str, Any]:
    options = {"absolute": problem.absolute, "node_weight": problem.weights, "method": method}
    return (
        options
        if problem.capacity is None
        else options | {"capacity": problem.capacity, "demand": problem.demand}
    )


def call(method: str, instance: Instance) -> "partial[Any]":
    return partial(p_center, instance.problem.network, instance.p, **options_of(method, instance.problem))


def cover_call(method: str, instance: Instance) -> "partial[Any]":
    return partial(cover, instance.problem.network, instance.radius, **options_of(method, instance.problem))


def against_naive(method: str, networks: Networks, make: Callable[..., MakeInput]) -> None:
    """Check a method against `naive` on small networks.

    The two must find the same least radius. A cover must need at most p centers at that radius, and more than
    p just below it.
    """
    for n, p, absolute in SMALL:
        among = with_forms(kinds(networks, make, absolute=absolute, p=p))
        for instance, _ in small_instances(among.values(), [n]):
            radii = {name: confirmed(call(name, instance)) for name in (method, "naive")}
            require_agreement(dict(radii), n, WITNESS_GAP)
            enough, too_few = (
                confirmed(cover_call(method, instance._replace(radius=radii["naive"] * share)))
                for share in (1, 1 - WITNESS_GAP)
            )
            require(
                enough <= p < too_few or not radii["naive"],
                f"covers take {enough} and {too_few} centers, for p = {p}",
            )


def with_small_networks(
    ask: Call,
    method: str,
    networks: Networks,
    among: Kinds,
    small: Callable[..., MakeInput] = instances,
) -> Measured:
    """Build workloads that are checked from the definition, and against `naive` on small networks.

    `ask` is the call to measure, and `among` its kinds. `small` makes the instances for `naive` from
    `networks`.
    """
    test = after(
        partial(against_naive, method, networks, small),
        lambda instance, answer: confirmed(ask(method, instance), answer),
    )
    return with_check(ask, method, among, test, f"the plan, from the definition; {BY_NAIVE}")


def any_demands(make: Callable[..., Instance]) -> Measured:
    return Measured(
        workloads=workloads(
            with_forms({name: partial(make, tree) for name, tree in TREES.items()}), counted_centers
        ),
        check=after(partial(against_naive, "paper", TREES, uneven_demand), centers_in_ledger),
        checked_by=f"the loads and the demand served, from the definition; {BY_NAIVE}",
    )


def with_capacities(ask: Call, method: str, among: Kinds) -> Measured:
    """Build workloads on trees with capacities.

    A cover is given the optimal radius for the instance's p, so that it places about p centers.
    """
    among = prepared(at_least_radius, with_forms(among)) if ask is cover_call else with_forms(among)
    return with_small_networks(ask, method, TREES, among, partial(instances, capacitated=True))


PAIR_OF_NODES = instances(generate.small_cycles, absolute=False, p=2)

CLAIMS = [
    Claim(
        id="cover/tree",
        bound="n",
        summary="Kariv–Hakimi covering",
        source=f"{KARIV_HAKIMI}; {CENTER_THESIS}, appendix 2.6",
        minor_largest=2**13,
        sizes=doubling(128, 2**15),
        full_sizes=doubling(128, 2**19),
        **with_witness(cover_call, "paper", with_forms(kinds(TREES), "random tree", "path")),
    ),
    Claim(
        id="cover/cactus",
        bound="n^2",
        summary="a spanning tree for each edge of a cycle",
        source=f"{CENTER_THESIS}, Algorithm 2.1",
        minor_largest=2**12,
        sizes=doubling(256, 2**13),
        full_sizes=doubling(256, 2**16),
        **with_small_networks(
            cover_call, "paper", CACTI, with_forms(kinds(CACTI), "four large cycles", "small cycles")
        ),
    ),
    Claim(
        id="cover/chorded",
        bound="n^3",
        summary="every spanning tree of each cycle with a chord",
        source=f"{CENTER_THESIS}, section 2.4",
        sizes=spread(48, 384, 7),
        full_sizes=spread(64, 1024, 9),
        **with_small_networks(
            cover_call, "paper", CHORDED, with_forms(kinds(CHORDED), "one cycle with a chord")
        ),
    ),
    Claim(
        id="cover/capacitated",
        bound="p n",
        summary="covering a tree with capacities, for unit demands; p = 5",
        source=f"{CENTER_THESIS}, Algorithm 3.1",
        sizes=doubling(128, 2**13),
        full_sizes=doubling(128, 2**17),
        seeds=3,
        variables=sizes_of,
        **with_capacities(cover_call, "paper", kinds(TREES, capacitated=True)),
    ),
    Claim(
        id="cover/capacitated:p",
        bound="p n",
        summary="the same as p grows; n = 1024, or n = 8p",
        source=f"{CENTER_THESIS}, Algorithm 3.1",
        minor_largest=128,
        sizes=doubling(8, 512),
        variable="p",
        variables=sizes_of,
        **with_capacities(cover_call, "paper", by_centers(1024)),
    ),
    Claim(
        id="cover/capacitated-demands",
        bound="n^2",
        summary="covering a tree with capacities, for any demands; p ≈ 1000 n",
        source=f"{CENTER_THESIS}, Algorithm 3.3",
        sizes=doubling(64, 2**12),
        full_sizes=doubling(64, 2**14),
        **any_demands(heavy_demand),
    ),
    Claim(
        id="cover/capacitated-demands:p",
        bound="n^2",
        summary="the same as p grows, which should cost nothing; n = 256",
        source=f"{CENTER_THESIS}, Algorithm 3.3",
        sizes=spread(2**11, 2**30, 8),
        seeds=3,
        variable="p",
        variables=sizes_of,
        **any_demands(heavier_demand),
    ),
    Claim(
        id="cactus/distances",
        bound="n^2",
        summary="the distances between all pairs",
        source=f"{CENTER_THESIS}, section 2.3",
        sizes=doubling(64, 2**11),
        full_sizes=doubling(64, 2**13),
        workloads=workloads(with_forms(kinds(CACTI), "small cycles", "four large cycles"), sum_of_distances),
        check=sum_by_scipy,
        checked_by="the sum of all distances, by SciPy's Dijkstra",
    ),
    Claim(
        id="p-center/tree",
        bound="n^2",
        summary="median search over the radii, with Kariv and Hakimi's test",
        source=f"{KARIV_HAKIMI}; {CENTER_THESIS}, section 2.3",
        sizes=doubling(128, 2048),
        full_sizes=spread(256, 4096, 7),
        seeds=2,
        **with_witness(
            call,
            "paper",
            with_forms(
                kinds(TREES) | {"random tree, at nodes": instances(generate.random_tree, absolute=False)},
                "random tree",
                "random tree, at nodes",
            ),
        ),
    ),
    Claim(
        id="p-center/cactus-vertex",
        bound="n^2 log n",
        summary="median search over the radii, with centers at nodes",
        source=f"{CENTER_THESIS}, section 2.3",
        note="The log factor is there, but the O(n²) distances and selections are about half of the cost at "
        "these sizes, which pulls the slope down.",
        sizes=spread(64, 512, 5),
        full_sizes=spread(512, 4096, 5),
        naive="p-center/naive",
        **with_small_networks(
            call, "paper", CACTI, with_forms(kinds(CACTI, absolute=False), "one cycle", "four large cycles")
        ),
    ),
    Claim(
        id="p-center/cactus-absolute",
        bound="m n^2",
        summary="median search over the radii, with centers anywhere",
        source=f"{CENTER_THESIS}, section 2.3",
        sizes=spread(32, 128, 7),
        full_sizes=spread(32, 320, 9),
        seeds=4,
        variables=sizes_of,
        **with_small_networks(call, "paper", CYCLES, with_forms(kinds(CYCLES), "small cycles")),
    ),
    Claim(
        id="p-center/capacitated",
        bound="n^2 + p n log n",
        summary="median search over the radii, with capacities; p = 2",
        source=f"{CENTER_THESIS}, section 3.3",
        sizes=doubling(256, 2048),
        full_sizes=spread(512, 4096, 6),
        seeds=2,
        variables=sizes_of,
        **with_capacities(call, "paper", kinds(TREES, p=2, capacitated=True)),
    ),
    Claim(
        id="p-center/capacitated:p",
        bound="n^2 + p n log n",
        summary="the same as p grows; n = 512, or n = 8p",
        source=f"{CENTER_THESIS}, section 3.3",
        minor_largest=128,
        sizes=doubling(16, 256),
        seeds=4,
        variable="p",
        variables=sizes_of,
        **with_capacities(call, "paper", by_centers(512)),
    ),
    Claim(
        id="p-center/naive",
        bound="n^3",
        summary="every set of p = 2 nodes",
        source="the definition",
        sizes=spread(64, 320, 6),
        full_sizes=spread(64, 1024, 8),
        **naive_with_paper(call, with_forms(kinds(CACTI, absolute=False, p=2), "small cycles"), (12,)),
    ),
    Claim(
        id="p-center/auto-cactus",
        bound="n",
        summary="at most 64 covering tests, each linear even on long cycles",
        source="locbench",
        sizes=doubling(128, 2**14),
        full_sizes=doubling(128, 2**19),
        naive="p-center/naive",
        **with_small_networks(
            call, "auto", CACTI, with_forms(kinds(CACTI), "random tree", "small cycles", "one cycle")
        ),
    ),
    Claim(
        id="p-center/auto-chorded",
        bound="n^2",
        summary="at most 64 covering tests, each with a few edges of a block deleted in turn; p = 50",
        source="locbench",
        note="A test tries about n/p edges of the block, in O(n) each.",
        sizes=spread(512, 2896, 6),
        full_sizes=doubling(512, 2**14),
        **with_small_networks(
            call, "auto", CHORDED, with_forms(kinds(CHORDED, p=50), "one cycle with a chord")
        ),
    ),
    Claim(
        id="p-center/auto-capacitated",
        bound="p n",
        summary="at most 64 covering tests with capacities; p = 5",
        source="locbench",
        sizes=doubling(128, 2**13),
        full_sizes=doubling(128, 2**17),
        seeds=2,
        variables=sizes_of,
        **with_capacities(call, "auto", kinds(TREES, capacitated=True)),
    ),
    Claim(
        id="p-center/auto-network",
        bound="n log^2 n",
        summary="set cover on a growing core; p = 2, at nodes",
        source="locbench",
        note="The problem is NP-hard, so this says nothing of other instances, and work inside HiGHS is not "
        "counted. The core grows more slowly than log n here.",
        sizes=doubling(64, 2**12),
        full_sizes=doubling(64, 2**16),
        seeds=3,
        **capped(
            with_small_networks(
                call,
                "auto",
                GENERAL,
                with_forms(kinds(GENERAL | DIRECTED, absolute=False, p=2), "roads", "grid"),
            ),
            dict.fromkeys(["random graph", "small world", *DIRECTED], 2**12),
        ),
    ),
]

RACES = [
    Race(
        id="p-center",
        instances="cactus of small cycles, p = 2, at nodes",
        make_input=PAIR_OF_NODES,
        methods={method: partial(answer, call, method) for method in ("naive", "paper", "auto")},
        sizes=doubling(4, 2**16),
    )
]
