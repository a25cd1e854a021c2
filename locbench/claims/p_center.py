"""Claims about the p-center on trees, cacti and other networks."""

from functools import partial

from locbench.algorithms.network.cactus import all_distances, cactus_of
from locbench.claims._center_checks import (
    EQUAL_CAPACITIES,
    ON_A_CACTUS,
    ON_A_TREE,
    call,
    with_capacities,
    with_small_networks,
)
from locbench.claims._center_instances import (
    Instance,
    by_centers,
    instances,
    kinds,
    sizes_of,
    tree_kinds,
)
from locbench.claims._checks import (
    answer,
    capped,
    naive_with_paper,
    with_witness,
    workloads,
)
from locbench.claims._kinds import with_forms
from locbench.claims._networks import CACTI, CHORDED, CYCLES, DIRECTED, GENERAL, TREES
from locbench.claims._sources import CENTER_THESIS
from locbench.complexity.claim import Claim, Race, doubling, spread
from locbench.generators import networks as generate


def sum_of_distances(instance: Instance) -> float:
    return float(all_distances(cactus_of(instance.problem.network)).sum())


def sum_by_scipy(instance: Instance) -> float:
    from scipy.sparse import csgraph, csr_array

    network = instance.problem.network
    matrix = csr_array((network.lengths, (network.tails, network.heads)), shape=(len(network),) * 2)
    return float(csgraph.dijkstra(matrix, directed=False).sum())


PAIR_OF_NODES = instances(generate.small_cycles, absolute=False, p=2)

CLAIMS = [
    Claim(
        id="cactus/distances",
        bound="n^2",
        summary="the distances between all pairs",
        source=f"{CENTER_THESIS}, section 2.3",
        hypotheses="A cactus with non-negative lengths.",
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
        source=f"{CENTER_THESIS}, Table 3.1, after Chandrasekaran and Tamir",
        hypotheses=ON_A_TREE,
        naive="p-center/naive",
        sizes=doubling(128, 2048),
        full_sizes=spread(256, 4096, 7),
        seeds=2,
        **with_witness(
            call,
            "paper",
            with_forms(
                tree_kinds(),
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
        hypotheses=ON_A_CACTUS,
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
        hypotheses=ON_A_CACTUS,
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
        hypotheses=EQUAL_CAPACITIES,
        sizes=doubling(256, 2048),
        full_sizes=spread(512, 4096, 6),
        seeds=2,
        variables=sizes_of,
        **with_capacities(call, "paper", tree_kinds(p=2, capacitated=True)),
    ),
    Claim(
        id="p-center/capacitated:p",
        bound="n^2 + p n log n",
        summary="the same as p grows; n = 512, or n = 8p",
        source=f"{CENTER_THESIS}, section 3.3",
        hypotheses=EQUAL_CAPACITIES,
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
