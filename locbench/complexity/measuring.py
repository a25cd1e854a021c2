"""Single measurements: counts and seconds of one workload at one size."""

import math
import statistics
import time
from collections.abc import Callable
from typing import Any, TypedDict

import numpy as np

from locbench.algorithms.primitives.counting import new_counter
from locbench.complexity.claim import Claim, MakeInput, Workload

TIMED_CALLS = 3
ENOUGH_SECONDS = 0.05  # after this long, instances included, a size is not timed again


class Disagreement(Exception):
    """Two methods gave different objectives on one instance."""


class Count(TypedDict):
    size: int
    operations: int
    variables: dict[str, float]


def instance_of(make_input: MakeInput, size: int, seed: int) -> Any:
    return make_input(size, np.random.default_rng([size, seed]))


def count(claim: Claim, workload: Workload, size: int, seed: int) -> Count:
    """Count one run. The first instance of each size is also solved by the claim's other method."""
    instance = instance_of(workload.make_input, size, seed)
    variables = claim.variables(instance) if claim.variables else {claim.variable: size}
    ops = new_counter()
    objective = workload.run(instance, ops)
    if ops[0] <= 0:
        raise ValueError(f"{workload.name} counted nothing at size {size}: the kernel must tick `ops`")
    if claim.check and seed == 0:
        other = claim.check(instance_of(workload.make_input, size, seed))
        require_agreement({workload.name: objective, "the check": other}, size, claim.tolerance)
    values = {name: float(value) for name, value in variables.items()}
    return Count(size=size, operations=int(ops[0]), variables=values)


def require_agreement(objectives: dict[str, float | None], size: int, tolerance: float) -> None:
    values = [math.nan if value is None else value for value in objectives.values()]
    if not all(math.isclose(value, values[0], rel_tol=tolerance) for value in values):
        answers = ", ".join(f"{name} gives {value}" for name, value in objectives.items())
        raise Disagreement(f"methods disagree at size {size}: {answers}")


def timed(call: Callable[[Any], Any], instance: Any) -> tuple[float, Any]:
    start = time.perf_counter()
    result = call(instance)
    return time.perf_counter() - start, result


def median_seconds(call: Callable[[Any], Any], make_input: MakeInput, size: int) -> tuple[float, Any]:
    """The median time of a compiled call, and its result on the first instance.

    Each call gets a fresh instance: on a repeated one the processor learns the branches.
    """
    deadline = time.perf_counter() + ENOUGH_SECONDS
    runs = []
    for seed in range(TIMED_CALLS):
        runs.append(timed(call, instance_of(make_input, size, seed)))
        if time.perf_counter() > deadline:
            break
    return statistics.median(seconds for seconds, _ in runs), runs[0][1]
