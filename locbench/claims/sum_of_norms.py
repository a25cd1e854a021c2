"""Claims about sums of Euclidean norms: the general problem, one facility, many, and Steiner networks."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from locbench.algorithms.primitives.arrays import Floats, Ints
from locbench.algorithms.primitives.counting import Ops, tick
from locbench.algorithms.sum_of_norms import solve
from locbench.algorithms.sum_of_norms.certificate import lengths
from locbench.algorithms.sum_of_norms.facilities import tie_system
from locbench.algorithms.sum_of_norms.links import LinkSystem
from locbench.algorithms.sum_of_norms.median_newton import MAX_PASSES, NO_WEIGHTS, newton_median
from locbench.algorithms.sum_of_norms.potential_reduction import PotentialReduction
from locbench.algorithms.sum_of_norms.predictor_corrector import predictor_corrector
from locbench.algorithms.sum_of_norms.systems import DenseSystem, System
from locbench.algorithms.sum_of_norms.tree import TreeSystem
from locbench.complexity.claim import Claim, Race, Workload, doubling, spread
from locbench.generators import norms, points

XUE_YE = "Xue and Ye, An efficient algorithm for minimizing a sum of Euclidean norms with applications"
NESTEROV_TODD = "Nesterov and Todd, Primal-dual interior-point methods for self-scaled cones"
ITERATIONS = "√m (log(c̄/ε) + log m)"
EPS, TOL = 1e-3, 1e-9


class Instance(NamedTuple):
    """A Newton system, the sizes that the bounds name, and the absolute gap to reach."""

    system: System
    sizes: dict[str, int]
    eps: float = EPS


def variables(instance: Instance) -> dict[str, float]:
    c = instance.system.c
    shared = {"m": len(c), "d": c.shape[1], "n": instance.system.unknowns}
    return {**shared, "c": float(lengths(c).max()), "eps": instance.eps, **instance.sizes}


def general(m: int, rng: Generator, n: int = 8, d: int = 2) -> Instance:
    A, c = norms.general(m, rng, n, d)
    return Instance(DenseSystem(A.reshape(m * d, n), c), {})


def facilities(size: int, rng: Generator, count: int = 1, d: int = 2, pull: float = 1) -> Instance:
    places, weights, interactions = norms.facilities(size, rng, count, d)
    ties = np.hstack([weights, pull * interactions])
    ends = np.argwhere(ties) + np.array([size, 0])
    return Instance(LinkSystem(*tie_system(places, ends, ties[ties > 0], count)[:2]), {"M": size, "N": count})


def topology(size: int, rng: Generator, d: int = 2) -> tuple[Floats, Ints]:
    return points.uniform(size, rng, d), norms.full_topology(size, rng)


def tree(size: int, rng: Generator, d: int = 2, eps: float = EPS) -> Instance:
    return Instance(TreeSystem(*topology(size, rng, d), None), {"N": size}, eps)


def tree_of_terms(m: int, rng: Generator) -> Instance:
    return tree((m + 3) // 2, rng)


def tree_to_accuracy(reciprocal: int, rng: Generator) -> Instance:
    return tree(10, rng, eps=1 / reciprocal)


def dense_tree(size: int, rng: Generator) -> Instance:
    system = TreeSystem(*topology(size, rng), None)
    return Instance(DenseSystem(system.links.matrix(2).toarray(), system.c), {"N": size})


def one_step(instance: Instance, ops: Ops) -> None:
    PotentialReduction(instance.system, "dual", False, ops).iterate()


def whole_solve(instance: Instance, ops: Ops) -> float:
    return PotentialReduction(instance.system, "dual", False, ops).run(0.0, eps=instance.eps).cost


def iterations(scaling: str, instance: Instance, ops: Ops) -> float:
    outcome = PotentialReduction(instance.system, scaling, False, None).run(0.0, eps=instance.eps)
    if outcome.trace[-1][1] > 1.001 * instance.eps:
        raise ArithmeticError(f"stopped at a gap of {outcome.trace[-1][1]:g}, short of {instance.eps:g}")
    tick(ops, len(outcome.trace) - 1)
    return outcome.cost


def default(instance: Instance, ops: Ops = None) -> float:
    return predictor_corrector(instance.system, TOL, None, ops).cost


def newton(places: Floats, ops: Ops) -> float:
    return newton_median(places, NO_WEIGHTS, TOL, MAX_PASSES, ops)[2][-1, 0]


def iteration_claims(scaling: str, algorithm: str, theorem: str) -> list[Claim]:
    claim = partial(
        Claim,
        bound=ITERATIONS,
        source=f"{XUE_YE}, Theorem {theorem} and Corollary 5.1",
        variables=variables,
        counts="iterations",
        check=default,
        tolerance=0.01,  # the runs stop at an absolute gap of ε
    )
    name, run = f"sum-of-norms/iterations-{scaling}", partial(iterations, scaling)
    return [
        claim(
            id=name,
            summary=f"Algorithm {algorithm} with its theoretical steps, γ = 1",
            workloads=[Workload("random full Steiner topology", tree_of_terms, run)],
            sizes=(33, 65, 129, 257, 513),
            full_sizes=tuple(m + 1 for m in doubling(64, 8192)),
            variable="m",
        ),
        claim(
            id=f"{name}:eps",
            summary=f"Algorithm {algorithm} on 17 terms, as the gap shrinks",
            workloads=[Workload("random full Steiner topology", tree_to_accuracy, run)],
            sizes=spread(2**8, 2**32, 5),
            full_sizes=spread(2**8, 2**36, 8),
            seeds=2,
            variable="1/ε",
        ),
        claim(
            id=f"{name}:d",
            summary=f"Algorithm {algorithm} on 16 terms: the count does not grow with the dimension",
            workloads=[Workload("normal A and c", lambda d, rng: general(16, rng, 4, d), run)],
            sizes=spread(4, 256, 4),
            full_sizes=doubling(4, 2048),
            seeds=2,
            variable="d",
        ),
    ]


def step_claim(
    claim_id: str,
    bound: str,
    source: str,
    variable: str,
    workload: tuple[str, Any],
    sizes: tuple[int, int, int],
) -> Claim:
    """One iteration of Algorithm PDD. `sizes` are the first, the last, and the last under --full."""
    first, last, full_last = sizes
    return Claim(
        id=claim_id,
        bound=bound,
        summary=f"one iteration, as {variable} grows",
        source=f"{XUE_YE}, {source}",
        workloads=[Workload(*workload, one_step)],
        sizes=tuple(2 * half for half in spread(first // 2, last // 2, 6)),
        full_sizes=tuple(2 * half for half in spread(first // 2, full_last // 2, 9)),
        variable=variable,
        variables=variables,
        naive="steiner-network/naive-step" if claim_id == "steiner-network/step" else None,
    )


GENERAL = ("n³ + m n² d", "Theorem 5.2")
SINGLE = ("d³ + d² M", "Theorem 6.1")
MULTIPLE = ("d³N³ + M N d²", "Theorem 6.2")
FEW_ITERATIONS = (
    "No bound is proved for Mehrotra's corrector. The one here allows a logarithmic number of iterations, "
    "and on every kind of instance tried they grow more slowly."
)

CLAIMS = [
    *iteration_claims("dual", "PDD", "4.1"),
    *iteration_claims("primal", "PDP", "4.2"),
    *iteration_claims("joint", "PDJ", "4.3"),
    step_claim("sum-of-norms/step", *GENERAL, "m", ("n = 8, d = 2", general), (64, 2**14, 2**19)),
    step_claim(
        "sum-of-norms/step:n",
        *GENERAL,
        "n",
        ("m = 2n, d = 2", lambda n, rng: general(2 * n, rng, n)),
        (32, 400, 1400),
    ),
    step_claim(
        "sum-of-norms/step:d",
        *GENERAL,
        "d",
        ("m = 64, n = 8", lambda d, rng: general(64, rng, 8, d)),
        (8, 512, 8192),
    ),
    step_claim("geometric-median/step", *SINGLE, "M", ("d = 2", facilities), (64, 2**16, 2**20)),
    step_claim(
        "geometric-median/step:d",
        *SINGLE,
        "d",
        ("M = 64", lambda d, rng: facilities(64, rng, 1, d)),
        (16, 512, 2048),
    ),
    step_claim(
        "multifacility/step",
        *MULTIPLE,
        "N",
        ("M = 32, d = 2", lambda n, rng: facilities(32, rng, n)),
        (16, 256, 1024),
    ),
    step_claim(
        "multifacility/step:M",
        *MULTIPLE,
        "M",
        ("N = 4, d = 2", partial(facilities, count=4)),
        (64, 2**14, 2**18),
    ),
    step_claim(
        "multifacility/step:d",
        *MULTIPLE,
        "d",
        ("M = 32, N = 4", lambda d, rng: facilities(32, rng, 4, d)),
        (8, 128, 512),
    ),
    step_claim(
        "steiner-network/step", "N", "section 6.3", "N", ("random full topology", tree), (64, 2**15, 2**20)
    ),
    step_claim(
        "steiner-network/step:d",
        "N d³",
        "section 6.3",
        "d",
        ("N = 32", lambda d, rng: tree(32, rng, d)),
        (4, 64, 192),
    ),
    step_claim(
        "steiner-network/naive-step",
        "N^3",
        "Theorem 5.2",
        "N",
        ("random full topology", dense_tree),
        (16, 256, 768),
    ),
    Claim(
        id="steiner-network/paper",
        bound="N √N (log(c̄/ε) + log N)",
        summary="the whole solve, by Algorithm PDD with its theoretical steps",
        source=f"{XUE_YE}, Theorem 6.4",
        workloads=[Workload("random full topology", tree, whole_solve)],
        sizes=doubling(16, 256),
        full_sizes=doubling(32, 4096),
        variable="N",
        variables=variables,
        check=default,
        tolerance=0.01,
    ),
    Claim(
        id="steiner-network/paper:eps",
        bound="N √N (log(c̄/ε) + log N)",
        summary="the whole solve on 10 terminals, as the gap shrinks",
        source=f"{XUE_YE}, Theorem 6.4",
        workloads=[Workload("random full topology", tree_to_accuracy, whole_solve)],
        sizes=spread(2**8, 2**32, 5),
        full_sizes=spread(2**8, 2**36, 8),
        seeds=2,
        variable="1/ε",
        variables=variables,
        check=default,
        tolerance=0.01,
    ),
    Claim(
        id="steiner-network/auto",
        bound="N log N",
        summary="the whole solve, by the predictor–corrector method",
        source=NESTEROV_TODD,
        note=FEW_ITERATIONS,
        workloads=[
            Workload("random full topology", tree, default),
            Workload(
                "caterpillar",
                lambda n, rng: Instance(
                    TreeSystem(points.uniform(n, rng), norms.caterpillar(n, rng), None), {}
                ),
                default,
            ),
        ],
        sizes=doubling(64, 4096),
        full_sizes=doubling(64, 2**16),
        seeds=4,
        variable="N",
    ),
    Claim(
        id="multifacility/auto",
        bound="M log M",
        summary="four facilities, by the predictor–corrector method",
        source=NESTEROV_TODD,
        note=FEW_ITERATIONS,
        workloads=[
            Workload("weighted square", partial(facilities, count=4), default),
            Workload(
                "strong interactions, so that facilities merge",
                partial(facilities, count=4, pull=20),
                default,
            ),
        ],
        sizes=doubling(64, 8192),
        full_sizes=doubling(64, 2**17),
        seeds=4,
        variable="M",
    ),
    Claim(
        id="sum-of-norms/auto",
        bound="m log m",
        summary="eight unknowns, by the predictor–corrector method",
        source=NESTEROV_TODD,
        note=FEW_ITERATIONS,
        workloads=[
            Workload("normal A and c", general, default),
            Workload("d = 1, so that terms vanish", partial(general, d=1), default),
        ],
        sizes=doubling(64, 8192),
        full_sizes=doubling(64, 2**17),
        seeds=4,
        variable="m",
    ),
    Claim(
        id="geometric-median/auto",
        bound="M",
        summary="Newton's method in a trust region",
        source="locbench",
        note="The number of passes falls slightly as the objective grows smoother, which can give `holds`.",
        workloads=[
            Workload("square", points.uniform, newton),
            Workload("clusters", points.clustered, newton),
        ],
        sizes=doubling(128, 2**15),
        full_sizes=doubling(128, 2**20),
        seeds=8,
        variable="M",
    ),
]


def race(name: str, instances: str, make_input: Callable[..., tuple[Any, ...]], last: int) -> Race:
    solver = getattr(solve, name.replace("-", "_"))

    def solved(method: str, arguments: tuple[Any, ...]) -> float:
        return solver(*arguments, method=method).objective

    methods = {method: partial(solved, method) for method in ("naive", "paper", "auto")}
    return Race(id=name, instances=instances, make_input=make_input, methods=methods, sizes=doubling(4, last))


RACES = [
    race("sum-of-norms", "normal A and c, 8 unknowns", lambda m, rng: norms.general(m + 4, rng), 2**16),
    race("geometric-median", "square", lambda n, rng: (points.uniform(n, rng),), 2**20),
    race("multifacility", "five facilities in a weighted square", norms.facilities, 2**16),
    race("steiner-network", "random full topology", topology, 2**17),
]
