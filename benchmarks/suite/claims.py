"""Time, operation count and peak memory for every claim: a class for each, made from the catalog."""

import subprocess
import sys
from itertools import count as counter
from typing import Any

from locbench.claims.catalog import ClaimCatalog
from locbench.complexity.asv_results import benchmark_name
from locbench.complexity.claim import Claim
from locbench.complexity.measuring import count, instance_of

_IMPORTS = """
from locbench.claims.catalog import ClaimCatalog
from locbench.complexity.verification import compile_kernels
"""


def _benchmarks(claim: Claim) -> type:
    workloads = {workload.name: workload for workload in claim.workloads}
    sizes, seeds = claim.sizes_for(full=False), counter()
    instance: Any = None

    def prepare(name: str, size: int) -> None:
        """asv calls this before every timed call, so each gets compiled code and a fresh instance."""
        nonlocal instance
        workloads[name].run(instance_of(workloads[name].make_input, sizes[0], 0), None)
        instance = instance_of(workloads[name].make_input, size, next(seeds))

    def prepare_for_memory(name: str, size: int) -> None:
        """Compile in another process, so that the compiler's memory is no part of this one's peak."""
        task = f"compile_kernels(ClaimCatalog(), {claim.id!r}, {list(workloads).index(name)})"
        subprocess.run([sys.executable, "-c", _IMPORTS + task], check=True)
        prepare(name, size)

    def time_call(self: object, name: str, size: int) -> None:
        workloads[name].run(instance, None)

    def peakmem_call(self: object, name: str, size: int) -> None:
        workloads[name].run(instance, None)

    def track_count(self: object, name: str, size: int) -> int:
        counts = [count(claim, workloads[name], size, seed)["operations"] for seed in range(claim.seeds)]
        return round(sum(counts) / len(counts))

    vars(time_call).update(setup=prepare, number=1, warmup_time=0, rounds=1, repeat=(5, 20, 1.0))
    vars(peakmem_call).update(setup=prepare_for_memory, params=[list(workloads), sizes[-1:]])
    vars(track_count).update(unit=claim.counts)
    members = {function.__name__: function for function in (time_call, peakmem_call, track_count)}
    settings = {
        "params": [list(workloads), sizes],
        "param_names": ["workload", claim.variable],
        "timeout": 600,
    }
    return type(benchmark_name(claim), (), {**members, **settings, "__module__": __name__})


globals().update({benchmark_name(claim): _benchmarks(claim) for claim in ClaimCatalog().claims})
