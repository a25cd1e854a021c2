"""Time, count and peak memory for the leading workloads of every claim, in a class for each claim."""

from itertools import count as counter
from statistics import fmean
from typing import Any

from locbench.claims.catalog import ClaimCatalog
from locbench.complexity.asv.judging import benchmark_name
from locbench.complexity.asv.versions import benchmark_version
from locbench.complexity.claim import LEADING, Claim
from locbench.complexity.meters.workers import Worker
from locbench.complexity.runs import tasks
from locbench.complexity.runs.bench import Bench
from locbench.complexity.runs.pools import Pools

CATALOG = ClaimCatalog()


def _benchmarks(claim: Claim) -> type:
    subjects = {w.name: tasks.Listed(CATALOG, claim.id, k) for k, w in enumerate(claim.workloads[:LEADING])}
    sizes, seeds = claim.sizes_for(full=False), counter()
    call: Any = None

    def skip_if_too_large(name: str, size: int) -> None:
        if size not in subjects[name].open().sizes:
            raise NotImplementedError  # asv's way to skip a case

    def prepare(name: str, size: int) -> None:
        """asv calls this before every timed call, so each gets compiled code and a fresh instance."""
        nonlocal call
        skip_if_too_large(name, size)
        subjects[name].warm_up("seconds")
        call = subjects[name].open().call(size, next(seeds)).run

    def prepare_for_memory(name: str, size: int) -> None:
        """Compile in another process, so that the compiler's memory is no part of this one's peak."""
        with Worker() as worker:
            worker.call(tasks.warm_up, subjects[name], "seconds")
        prepare(name, size)

    def time_call(self: object, name: str, size: int) -> None:
        call()

    def peakmem_call(self: object, name: str, size: int) -> None:
        call()

    def track_count(self: object, name: str, size: int) -> int:
        counted_by = claim.meter_of(claim.workloads[subjects[name].workload])
        with Pools() as pools:
            bench = Bench(subjects[name], pools, counted_by, checked=[size])
            bench.take(counted_by, [size], claim.seeds)
        return round(fmean(sample.cost for sample in bench.taken(counted_by, size)))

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
