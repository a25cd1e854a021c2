"""The four benchmarks of a claim: its time, peak memory, count, and growth beyond its bound."""

import html
from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import Any, TypeVar

from locbench.claims.catalog import ClaimCatalog
from locbench.complexity.asv.judging import benchmark_name
from locbench.complexity.asv.versions import benchmark_version, instances_version
from locbench.complexity.claim import LEADING, Claim
from locbench.complexity.meters.workers import Worker
from locbench.complexity.runs import tasks

from ._counts import shared_counts
from ._released import as_released
from ._selection import claims_of, timed_sizes

Function = TypeVar("Function", bound=Callable[..., Any])

REPEAT = (3, 20, 0.2)  # the fewest and the most timed calls of a case, and the seconds after which it stops
TIMEOUT = 600  # seconds for one case; the first of a claim may compile, and counts all sizes


def benchmarks_of_family(solver: str, *modules: str) -> dict[str, type]:
    """Make a class for each claim that these modules of `locbench.claims` have on the solver's family."""
    catalog, claims = claims_of(solver, modules)
    return {benchmark_name(claim): _benchmarks_of(claim, catalog) for claim in claims}


def _attributes(**values: Any) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        vars(function).update(values)
        return function

    return decorate


_not_shown = _attributes(pretty_source="")  # asv would add its source to a benchmark's description


@_not_shown
def _shared_folder() -> Path:
    """asv runs a `setup_cache` in a new folder, which it keeps until the run ends."""
    return Path.cwd()


def _benchmarks_of(claim: Claim, catalog: ClaimCatalog) -> type:
    leading = claim.workloads[:LEADING]
    kinds = {each.name: tasks.Listed(catalog, claim.id, k) for k, each in enumerate(leading)}
    sizes_by_kind = {each.name: claim.sizes_for(False, each) for each in leading}
    meter = claim.meter_of(leading[0])
    unit = {"memory": "bytes", "ticks": claim.counts}.get(meter, meter)
    instances, seeds = instances_version(claim), count()
    call: Any = None

    def described(title: str, text: str, measure: str, **settings: Any) -> Callable[[Function], Function]:
        """Give a benchmark its name, what the site shows of it, and a version that follows its `measure`."""
        lines = [text, f"What runs: {claim.summary}.", f"The bound: {claim.bound}."]

        def decorate(function: Function) -> Function:
            name = f"claims.{benchmark_name(claim)}.{function.__name__}"
            function.__qualname__ = function.__name__  # asv would put its class before the description
            return _attributes(
                benchmark_name=name,
                pretty_name=f"{claim.id}: {title}",
                pretty_source=html.escape("\n".join(lines), quote=False),
                version=as_released(name, benchmark_version(instances, measure)),
                **settings,
            )(function)

        return decorate

    def skip_unless_measured(kind: str, size: int) -> None:
        if size not in sizes_by_kind[kind]:
            raise NotImplementedError  # asv's way to skip a case

    @_not_shown
    def prepare_call(kind: str, size: int) -> None:
        """asv calls this before every timed call, so each gets compiled code and a fresh instance."""
        nonlocal call
        skip_unless_measured(kind, size)
        kinds[kind].warm_up("seconds")
        call = kinds[kind].open().call(size, next(seeds)).run

    @_not_shown
    def compile_apart(kind: str, size: int) -> None:
        """Compile in another process, so that the compiler's memory is no part of this one's peak."""
        with Worker() as worker:
            worker.call(tasks.warm_up, kinds[kind], "seconds")
        prepare_call(kind, size)

    @_not_shown
    def prepare_count(folder: Path, kind: str, size: int) -> None:
        skip_unless_measured(kind, size)

    class Benchmarks:
        params = (list(kinds), claim.sizes_for(full=False))
        param_names = ("workload", claim.variable)
        timeout = TIMEOUT

        @described(
            "time",
            "The time of one call on a fresh instance.",
            "seconds",
            setup=prepare_call,
            params=(list(kinds), timed_sizes(claim)),
            number=1,
            repeat=REPEAT,
            rounds=1,
            warmup_time=0,
        )
        def time_call(self, kind: str, size: int) -> None:
            call()

        @described(
            "peak memory",
            "The peak memory of a process that makes one call at the largest size.",
            "peak of the process",
            setup=compile_apart,
            params=([leading[0].name], sizes_by_kind[leading[0].name][-1:]),
        )
        def peakmem_call(self, kind: str, size: int) -> None:
            call()

        @described(
            unit,
            f"The mean {unit} of a call, on the same seeded instances in every run.",
            meter,
            setup_cache=_shared_folder,
            setup=prepare_count,
            unit=unit,
        )
        def track_count(self, folder: Path, kind: str, size: int) -> int:
            counts = shared_counts(folder, claim, kinds)[kind]
            return round(counts.costs[sizes_by_kind[kind].index(size)])

        @described(
            "growth beyond the bound",
            f"How far {unit} ÷ bound has risen by the largest size. A lost order raises it.",
            f"{meter} over {claim.bound} at {list(sizes_by_kind.values())}",
            setup_cache=_shared_folder,
            params=(list(kinds),),
            unit="factor",
        )
        def track_growth(self, folder: Path, kind: str) -> float:
            return shared_counts(folder, claim, kinds)[kind].growth

    return Benchmarks
