"""Claims about the ordered median in rectilinear space."""

from functools import partial

import numpy as np

from locbench.claims._checks import (
    answer,
    capped,
    naive_with_paper,
    with_naive,
)
from locbench.claims._kinds import with_forms, with_unweighted_forms
from locbench.claims._ordered_instances import (
    OTHER_CENTRA,
    concave,
    convex,
    convex_in_steps,
    equal_negative_weights,
    farthest_tenth,
    free,
    in_steps,
    negative_weights,
    signed_weights,
)
from locbench.claims._ordered_kinds import ANY_WEIGHTS, CONVEX_CASE, PAPER
from locbench.claims._rectilinear_kinds import (
    CIRCLE,
    CONVEX,
    CRAWLING,
    EITHER_SIGN,
    FAR_APART,
    GENERAL,
    HEXAGON,
    IN_STEPS,
    K_CENTRA,
    K_CENTRUM_CASE,
    OGRYCZAK_TAMIR,
    RANDOM_SEARCH,
    REMEMBERS,
    SQUARE,
    TINY,
    call,
    instances,
    k_centra,
    kinds,
    sizes_of,
    spread_out,
    two_towns,
    with_cutting_planes,
    with_handover,
)
from locbench.complexity.claim import Claim, Race, doubling, spread
from locbench.generators.points import equal_weights, uniform, uniform_weights

CLAIMS = [
    Claim(
        id="rectilinear/general",
        bound="n^(2d+1) log n",
        summary="every vertex of the arrangement; d = 2; the bound is loose at these sizes",
        source=f"{PAPER}, section 3",
        hypotheses=ANY_WEIGHTS,
        note="The sorts at the vertices have the order of the bound, but they overtake the O(n⁴) pairs of "
        "pieces, and the work of listing the pieces, only at the largest sizes that can be run. "
        "Similar weights make the most bisectors cross.",
        minor_largest=20,
        sizes=spread(10, 44, 8),
        seeds=2,
        variables=sizes_of,
        naive="rectilinear/naive",
        **with_naive(call, "paper", with_forms(GENERAL | IN_STEPS, SQUARE, CIRCLE) | EITHER_SIGN, TINY),
    ),
    Claim(
        id="rectilinear/convex",
        bound="n log^(2d) n",
        summary="parametric sorting that recurses on the dimension; the bound is loose unless d = 1",
        source=f"{PAPER}, Theorem 7",
        hypotheses=CONVEX_CASE,
        note=REMEMBERS,
        minor_largest=256,
        naive="rectilinear/naive",
        sizes=doubling(32, 1024),
        full_sizes=doubling(32, 2**12),
        seeds=4,
        dear=True,
        variables=sizes_of,
        **with_cutting_planes(
            "paper",
            with_forms(
                CONVEX
                | spread_out(convex)
                | {
                    "two towns on a line": two_towns,
                    "two towns in the plane": partial(two_towns, d=2),
                    "λ in steps": instances(uniform, convex_in_steps, uniform_weights),
                    "hexagonal norm": instances(uniform, convex, uniform_weights, norm=HEXAGON),
                },
                "two towns on a line",
                "weighted square",
            ),
        ),
    ),
    Claim(
        id="rectilinear/convex-3d",
        bound="n log^(2d) n",
        summary="the same for d = 3; the bound is loose",
        source=f"{PAPER}, Theorem 7",
        hypotheses=CONVEX_CASE,
        note=REMEMBERS,
        minor_largest=32,
        sizes=spread(8, 128, 9),
        full_sizes=spread(8, 256, 11),
        seeds=2,
        dear=True,
        variables=sizes_of,
        **with_cutting_planes(
            "paper",
            with_forms(
                {"two towns in space": partial(two_towns, d=3)}
                | kinds("weighted {}", convex, uniform_weights, 3)
                | spread_out(convex, 3)
            ),
        ),
    ),
    Claim(
        id="rectilinear/k-centrum",
        bound="n",
        summary="prune and search in d + 1 variables; d = 2",
        source=OGRYCZAK_TAMIR,
        hypotheses=K_CENTRUM_CASE,
        note=RANDOM_SEARCH,
        dear=True,
        minor_largest=2048,
        naive="rectilinear/naive",
        sizes=doubling(64, 2**13),
        full_sizes=doubling(64, 2**16),
        seeds=2,
        **with_cutting_planes("paper", with_forms(K_CENTRA | k_centra(), "weighted square")),
    ),
    Claim(
        id="rectilinear/k-centrum-3d",
        bound="n",
        summary="the same for d = 3",
        source=OGRYCZAK_TAMIR,
        hypotheses=K_CENTRUM_CASE,
        note=RANDOM_SEARCH,
        dear=True,
        minor_largest=512,
        sizes=doubling(32, 2048),
        full_sizes=doubling(32, 2**14),
        seeds=2,
        **with_cutting_planes("paper", with_forms(k_centra(3), "weighted cube", "weighted circle")),
    ),
    Claim(
        id="rectilinear/k-centrum-polyhedral",
        bound="n",
        summary="the same in the plane, under a hexagonal norm",
        source=OGRYCZAK_TAMIR,
        hypotheses=K_CENTRUM_CASE,
        note=RANDOM_SEARCH,
        dear=True,
        minor_largest=2048,
        sizes=doubling(64, 2**13),
        full_sizes=doubling(64, 2**16),
        seeds=2,
        **with_cutting_planes("paper", with_forms(k_centra(norm=HEXAGON))),
    ),
    Claim(
        id="rectilinear/discrete-k-centrum",
        bound="n log^2 n",
        summary="sums over each point's nearest, unweighted and planar",
        source=f"{PAPER}, section 4",
        hypotheses="Points in the plane with equal weights of either sign, and any k.",
        sizes=doubling(64, 2**12),
        full_sizes=doubling(64, 2**16),
        **with_naive(
            call,
            "paper",
            with_unweighted_forms(
                kinds("attracting {}", farthest_tenth, equal_weights, discrete=True)
                | kinds("repelling {}", farthest_tenth, lambda n, rng: -np.ones(n), discrete=True)
                | {
                    f"{pull}, {name}": instances(uniform, lambdas, weights, discrete=True)
                    for name, lambdas in OTHER_CENTRA.items()
                    for pull, weights in (
                        ("attracting", equal_weights),
                        ("repelling", equal_negative_weights),
                    )
                },
                "attracting square",
                "repelling square",
            ),
            (40, 200),
        ),
    ),
    Claim(
        id="rectilinear/discrete",
        bound="n^2 log n",
        summary="each point in turn, for any λ and weights",
        source=f"{PAPER}, section 4",
        hypotheses=ANY_WEIGHTS,
        sizes=doubling(64, 1024),
        full_sizes=doubling(64, 4096),
        **with_naive(
            call,
            "paper",
            with_forms(
                kinds("weighted {}", free, uniform_weights, discrete=True)
                | {
                    "signed weights": instances(uniform, free, signed_weights, discrete=True),
                    "negative weights": instances(uniform, in_steps, negative_weights, discrete=True),
                }
            ),
            (64,),
        ),
    ),
    Claim(
        id="rectilinear/naive",
        bound="n^(2d+1) log n",
        summary="every intersection of d candidate planes; d = 2",
        source="the definition",
        note="At these sizes the O(n⁴) intersections are a large part of the cost.",
        sizes=(5, 6, 7, 8, 9),
        full_sizes=spread(6, 16, 6),
        variables=sizes_of,
        **naive_with_paper(call, with_forms(GENERAL, SQUARE), TINY),
    ),
    Claim(
        id="rectilinear/auto-k-centrum",
        bound="n",
        summary="cutting planes in a small box around a sample's optimum",
        source="locbench",
        note="The passes over all the points are linear. The sample and the points near its optimum are a "
        "falling share of them.",
        minor_largest=2**16,
        sizes=doubling(2**13, 2**18),
        full_sizes=doubling(2**13, 2**22),
        seeds=2,
        **with_cutting_planes("auto", with_forms(K_CENTRA, "weighted square", "grid")),
    ),
    Claim(
        id="rectilinear/auto-convex",
        bound="n log n",
        summary="cutting planes, with a sort for each",
        source="locbench",
        sizes=doubling(256, 2**14),
        full_sizes=doubling(256, 2**18),
        seeds=4,
        **with_cutting_planes("auto", with_forms(CONVEX, "weighted square")),
    ),
    Claim(
        id="rectilinear/auto-general",
        bound="n^5 log n",
        summary="branch and bound over boxes, and then the arrangement if they are slower; d = 2",
        note=CRAWLING,
        source="locbench",
        minor_largest=32,
        sizes=spread(8, 64, 7),
        full_sizes=spread(8, 128, 9),
        dear=True,
        naive="rectilinear/naive",
        **capped(with_handover(with_forms(GENERAL, SQUARE, CIRCLE)), {FAR_APART: 22}),
    ),
    Claim(
        id="rectilinear/auto-clusters",
        bound="n^5 log n",
        summary="the same on two tight clusters far apart, in every form",
        note=CRAWLING,
        source="locbench",
        sizes=spread(8, 22, 5),
        full_sizes=spread(8, 36, 7),
        **with_handover(with_forms({FAR_APART: GENERAL[FAR_APART]})),
    ),
    Claim(
        id="rectilinear/auto-discrete",
        bound="n^2 log n",
        summary="the points that no bound rules out",
        source="locbench",
        note="The bound is for trying every point. On scattered points few are tried. In 40 dimensions most "
        "are, but computing the distances then outweighs sorting them.",
        minor_largest=512,
        sizes=doubling(64, 2**11),
        full_sizes=doubling(64, 2**13),
        seeds=3,
        **with_naive(
            call,
            "auto",
            with_forms(
                kinds("weighted {}", free, uniform_weights, discrete=True)
                | kinds("{} in d = 40, concave λ", concave, equal_weights, 40, True),
                "weighted square",
                "uniform in d = 40, concave λ",
            ),
            (64,),
        ),
    ),
]

RACES = [
    Race(
        id="rectilinear",
        instances="square, similar weights, any λ",
        make_input=GENERAL[SQUARE],
        methods={method: partial(answer, call, method) for method in ("naive", "paper", "auto")},
        sizes=(3, 4, 6, *doubling(8, 2048)),
    )
]
