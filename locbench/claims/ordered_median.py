"""Claims about the ordered median on networks and trees."""

from functools import partial

from locbench.claims._checks import (
    answer,
    confirmed,
    naive_with_paper,
    with_check,
    with_naive,
)
from locbench.claims._kinds import with_forms, with_unweighted_forms
from locbench.claims._networks import DIRECTED, NOT_TREES, TREES
from locbench.claims._ordered_instances import (
    OTHER_CENTRA,
    concave,
    concave_in_steps,
    convex,
    crossing_star,
    dense,
    denser,
    edges_drawn,
    equal_negative_weights,
    even_ring,
    farthest_tenth,
    free,
    in_steps,
    instances,
    long_bridge,
    matrix,
    odd_tenth,
    signed_weights,
    sizes_of,
)
from locbench.claims._ordered_kinds import (
    ALL_TREES,
    ANY_NETWORK,
    ANY_WEIGHTS,
    BRIDGE,
    CONVEX_CASE,
    CONVEX_TREES,
    CROSSING,
    DENSE,
    EQUAL_K_CENTRUM,
    EVERY_ROW,
    FARTHEST_TENTHS,
    K_CENTRA,
    NEAREST_ONLY,
    ONE_WAY,
    PAPER,
    SMALL,
    SPOKES,
    STRONGLY_CONNECTED,
    TWO_TREES,
    at_nodes,
    call,
    kinds,
    matrix_call,
    of_any_sign,
    on_convex_trees,
    varied,
)
from locbench.complexity.claim import Claim, Race, doubling, spread
from locbench.generators import networks as generate
from locbench.generators.points import equal_weights, uniform_weights

CLAIMS = [
    Claim(
        id="ordered-median/network",
        bound="m n^2 log n",
        summary="a sweep over each edge, for any λ and weights",
        source=f"{PAPER}, Theorem 3",
        hypotheses=ANY_WEIGHTS,
        sizes=doubling(24, 192),
        full_sizes=doubling(32, 512),
        variables=sizes_of,
        naive="ordered-median/naive",
        **with_naive(call, "paper", ANY_NETWORK, SMALL),
    ),
    Claim(
        id="ordered-median/network:m",
        bound="m n^2 log n",
        summary="the same as m grows; n = 32, or m = n²/4",
        source=f"{PAPER}, Theorem 3",
        hypotheses=ANY_WEIGHTS,
        sizes=doubling(128, 2048),
        variable="m",
        variables=edges_drawn,
        **with_naive(
            call,
            "paper",
            with_forms(
                {
                    SPOKES: lambda m, rng: crossing_star(32, rng, extra_spokes=m - 31),
                    "random graph": denser(generate.random_graph, 32, free, signed_weights),
                    DENSE: dense(generate.random_graph, free, signed_weights),
                }
            ),
            SMALL,
            ANY_NETWORK,
        ),
    ),
    Claim(
        id="ordered-median/directed",
        bound="m n log n",
        summary="each node and one point of each arc, for any weights",
        source=f"{PAPER}, Theorem 3",
        hypotheses=STRONGLY_CONNECTED,
        sizes=doubling(64, 1024),
        full_sizes=doubling(64, 4096),
        variables=sizes_of,
        **with_naive(call, "paper", ONE_WAY, (*SMALL, 64)),
    ),
    Claim(
        id="ordered-median/directed:m",
        bound="m n log n",
        summary="the same as m grows; n = 32, or m = n²/4",
        source=f"{PAPER}, Theorem 3",
        hypotheses=STRONGLY_CONNECTED,
        sizes=doubling(512, 2**14),
        variable="m",
        variables=edges_drawn,
        **with_naive(
            call,
            "paper",
            with_forms(
                {
                    "one-way streets": denser(generate.one_way_streets, 32, free, signed_weights),
                    DENSE: dense(generate.one_way_streets, free, signed_weights),
                }
            ),
            SMALL,
            ONE_WAY,
        ),
    ),
    Claim(
        id="ordered-median/directed-nonnegative",
        bound="n^2 log n",
        summary="each node, with the distances given",
        source=f"{PAPER}, Theorem 3",
        hypotheses="A strongly connected network with its distances, any λ ≥ 0, and non-negative weights.",
        sizes=doubling(64, 1024),
        full_sizes=doubling(64, 4096),
        **at_nodes(DIRECTED, free),
    ),
    Claim(
        id="ordered-median/concave",
        bound="n^2 log n",
        summary="each node, with the distances given",
        source=f"{PAPER}, Theorem 3",
        hypotheses="A network with its distances, non-negative weights, and λ ≥ 0 that never rises.",
        naive="ordered-median/naive",
        sizes=doubling(64, 1024),
        full_sizes=doubling(64, 4096),
        **at_nodes(NOT_TREES | TREES, concave),
    ),
    Claim(
        id="ordered-median/network-k-centrum",
        bound="m n log n",
        summary="the k-level on each edge, unweighted",
        source=f"{PAPER}, Table 1",
        hypotheses=EQUAL_K_CENTRUM,
        minor_largest=512,
        naive="ordered-median/naive",
        sizes=doubling(64, 1024),
        full_sizes=doubling(64, 4096),
        variables=sizes_of,
        **with_naive(call, "paper", K_CENTRA, (*SMALL, 40)),
    ),
    Claim(
        id="ordered-median/network-k-centrum:m",
        bound="m n log n",
        summary="the same as m grows; n = 128, or m = n²/4",
        source=f"{PAPER}, Table 1",
        hypotheses=EQUAL_K_CENTRUM,
        sizes=doubling(512, 4096),
        variable="edges drawn",
        variables=sizes_of,
        **with_naive(
            call,
            "paper",
            with_unweighted_forms(
                {
                    "random graph": denser(generate.random_graph, 128, farthest_tenth, equal_weights),
                    DENSE: dense(generate.random_graph, farthest_tenth, equal_weights),
                }
            ),
            SMALL,
            K_CENTRA,
        ),
    ),
    Claim(
        id="ordered-median/tree",
        bound="n^3 log n",
        summary="a sweep over each edge, for any λ and weights",
        source=f"{PAPER}, Theorem 6",
        hypotheses=ANY_WEIGHTS,
        naive="ordered-median/naive",
        sizes=doubling(24, 192),
        full_sizes=doubling(32, 512),
        **with_naive(
            call,
            "paper",
            with_forms(
                {
                    CROSSING: crossing_star,
                    **kinds(ALL_TREES, free, signed_weights),
                    **of_any_sign("random tree", generate.random_tree),
                }
            ),
            SMALL,
        ),
    ),
    Claim(
        id="ordered-median/tree-unweighted",
        bound="n^2 log n",
        summary="midpoints by centroid decomposition",
        source=f"{PAPER}, Theorem 6",
        hypotheses="Any λ ≥ 0, and equal weights of either sign.",
        naive="ordered-median/naive",
        sizes=spread(64, 1024, 6),
        full_sizes=spread(64, 4096, 9),
        **with_naive(
            call,
            "paper",
            with_unweighted_forms(
                kinds(ALL_TREES, free, equal_weights)
                | {
                    f"{name}, negative weights": make
                    for name, make in kinds(TREES, free, equal_negative_weights).items()
                }
                | varied("random tree", generate.random_tree, {"λ in steps": in_steps}, equal_weights)
                # These keep away from the nearest nodes alone, so their optima lie inside edges.
                | varied("path, negative weights", generate.path, NEAREST_ONLY, equal_negative_weights),
                "path",
            ),
            SMALL,
        ),
    ),
    Claim(
        id="ordered-median/tree-concave",
        bound="n^2",
        summary="merged lists of distances, unweighted",
        source=f"{PAPER}, Theorem 6",
        hypotheses="Equal positive weights, and λ ≥ 0 that never rises.",
        naive="ordered-median/naive",
        sizes=doubling(64, 2048),
        full_sizes=doubling(64, 2**14),
        **with_naive(
            call,
            "paper",
            with_unweighted_forms(
                kinds(ALL_TREES, concave, equal_weights)
                | varied(
                    "random tree", generate.random_tree, {"λ in steps": concave_in_steps}, equal_weights
                ),
                "random tree",
            ),
            SMALL,
        ),
    ),
    Claim(
        id="ordered-median/tree-convex",
        bound="n log^2 n",
        summary="centroid search, then the edge; expected cost",
        note="On the edge, tests at random crossings stand in for parametric search over a sorting network.",
        source=f"{PAPER}, Theorem 6 and section 4",
        hypotheses=CONVEX_CASE,
        naive="ordered-median/naive",
        sizes=doubling(64, 2**12),
        full_sizes=doubling(64, 2**15),
        seeds=12,
        **on_convex_trees("paper", with_forms(CONVEX_TREES, TWO_TREES, BRIDGE)),
    ),
    Claim(
        id="ordered-median/tree-k-centrum",
        bound="n log n",
        summary="centroid search with selection, then the edge by parametric quickselect; expected cost",
        source=f"{PAPER}, section 2.1.2",
        hypotheses="Non-negative weights, and the sum of the k greatest distances for any k.",
        naive="ordered-median/naive",
        sizes=doubling(128, 2**13),
        full_sizes=doubling(128, 2**17),
        seeds=12,
        **on_convex_trees(
            "paper",
            with_forms(
                kinds(ALL_TREES, odd_tenth, uniform_weights)
                | varied(BRIDGE, long_bridge, OTHER_CENTRA, uniform_weights),
                TWO_TREES,
                BRIDGE,
            ),
        ),
    ),
    Claim(
        id="ordered-median/discrete",
        bound="n^2 log n",
        summary="each row of a matrix of distances",
        source=f"{PAPER}, section 4",
        hypotheses=ANY_WEIGHTS,
        sizes=doubling(64, 1024),
        full_sizes=doubling(64, 4096),
        **with_check(
            matrix_call,
            "paper",
            with_forms({"random matrix": matrix}),
            lambda given: confirmed(matrix_call("paper", given)),
            EVERY_ROW,
        ),
    ),
    Claim(
        id="ordered-median/naive",
        bound="m n^3 log n",
        summary="a sort at every candidate point",
        source="the definition",
        sizes=spread(16, 48, 5),
        full_sizes=spread(32, 128, 5),
        variables=sizes_of,
        **naive_with_paper(call, ANY_NETWORK, SMALL),
    ),
    Claim(
        id="ordered-median/auto-tree",
        bound="n log^2 n",
        summary="centroid search, then tangents on the edge, for convex λ",
        note="The tangents on the edge close the gap in a number of steps that hardly grows with n, and they "
        "are much of the cost at these sizes.",
        source="locbench",
        sizes=doubling(128, 2**14),
        full_sizes=doubling(128, 2**19),
        seeds=4,
        **on_convex_trees("auto", with_forms(CONVEX_TREES, TWO_TREES, BRIDGE)),
    ),
    Claim(
        id="ordered-median/auto-network",
        bound="n^2 log n",
        summary="branch and bound with landmarks, on sparse networks",
        source="locbench",
        sizes=doubling(64, 2048),
        full_sizes=doubling(64, 8192),
        seeds=2,
        **with_naive(
            call,
            "auto",
            {f"{name}, k-centrum": make for name, make in with_unweighted_forms(FARTHEST_TENTHS).items()}
            | with_forms({"weighted roads, convex λ": instances(generate.roads, convex, uniform_weights)})
            | {"cycle of equal edges, concave λ": instances(even_ring, concave, equal_weights)},
            SMALL,
        ),
    ),
]

RACES = [
    Race(
        id="ordered-median",
        instances="roads, weighted, convex λ",
        make_input=instances(generate.roads, convex, uniform_weights),
        methods={method: partial(answer, call, method) for method in ("naive", "paper", "auto")},
        sizes=doubling(4, 2**14),
    )
]
