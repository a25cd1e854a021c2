"""Time, count and peak memory for the leading workloads of every claim, in a class for each claim."""

from itertools import count as counter
from typing import Any

from locbench.claims.catalog import ClaimCatalog
from locbench.complexity.asv.judging import benchmark_name
from locbench.complexity.asv.versions import benchmark_version
from locbench.complexity.claim import LEADING, Claim
from locbench.complexity.meters.catalog import kind_of
from locbench.complexity.meters.one_measurement import instance_of, uncounted
from locbench.complexity.meters.workers import Worker
from locbench.complexity.runs import tasks

CATALOG = ClaimCatalog()


def _benchmarks(claim: Claim) -> type:
    subjects = {w.name: tasks.Subject(CATALOG, claim.id, k) for k, w in enumerate(claim.workloads[:LEADING])}
    sizes, seeds = claim.sizes_for(full=False), counter()
    call: Any = None
    instance: Any = None

    def skip_if_too_large(name: str, size: int) -> None:
        if size not in claim.sizes_for(False, subjects[name].find()[1]):
            raise NotImplementedError  # asv's way to skip a case

    def prepare(name: str, size: int) -> None:
        """asv calls this before every timed call, so each gets compiled code and a fresh instance."""
        nonlocal call, instance
        skip_if_too_large(name, size)
        tasks.warm_up_timing(subjects[name])
        workload = subjects[name].find()[1]
        call, instance = uncounted(claim, workload), instance_of(workload.make_input, size, next(seeds))

    def prepare_for_memory(name: str, size: int) -> None:
        """Compile in another process, so that the compiler's memory is no part of this one's peak."""
        with Worker() as worker:
            worker.call(tasks.warm_up_timing, subjects[name])
        prepare(name, size)

    def time_call(self: object, name: str, size: int) -> None:
        call(instance)

    def peakmem_call(self: object, name: str, size: int) -> None:
        call(instance)

    def track_count(self: object, name: str, size: int) -> int:
        with Worker(kind_of(subjects[name].measured_by)) as worker:
            counts = worker.call(tasks.count_seeds, subjects[name], size, range(claim.seeds))["value"][
                "costs"
            ]
        return round(sum(counts) / len(counts))

    meter = claim.meter or ("steps" if claim.counts == "operations" else claim.counts)
    vars(time_call).update(setup=prepare, number=1, warmup_time=0, rounds=1, repeat=(5, 20, 1.0))
    vars(peakmem_call).update(setup=prepare_for_memory, params=[list(subjects), sizes[-1:]])
    vars(track_count).update(setup=skip_if_too_large, unit=meter)
    members = {}
    for function, measured_by in ((time_call, "seconds"), (peakmem_call, "memory"), (track_count, meter)):
        vars(function).update(version=benchmark_version(claim, measured_by))
        members[function.__name__] = function
    settings = {
        "params": [list(subjects), sizes],
        "param_names": ["workload", claim.variable],
        "timeout": 600,
    }
    return type(benchmark_name(claim), (), {**members, **settings, "__module__": __name__})


globals().update({benchmark_name(claim): _benchmarks(claim) for claim in CATALOG.claims})
